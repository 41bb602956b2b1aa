"""Questions that can be bought, and the trades that an answer calls for."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.carrying import Carried
from fsdcore.analysis.question import SEARCH, Question
from fsdcore.errors import InputError
from fsdcore.limits.kinds import share_text
from fsdcore.problem import outline_of
from fsdcore.result import Result
from fsdcore.studies.buy.sweeps import EFFORT, Swept
from fsdcore.studies.buy.trades import Brief

STEP, SMALLEST, MOST_HOLDINGS = 0.01, 0.02, 10
USUAL_COST = 10.0  # Basis points.
_UNLIMITED = {"weight_step": None, "min_position": None, "max_holdings": None}


def is_buyable(question: Question) -> bool:
    """Once the user has such limits, they are theirs to adjust."""
    return sum(getattr(question.terms, keyword) is not None for keyword in _UNLIMITED) == len(_UNLIMITED)


def buyable(question: Question) -> Carried:
    """Whole percents, none under 2%, at most 10 holdings. Stricter limits stay, and one that cannot hold gives way."""
    terms, assets = question.terms, len(question.selection.assets)
    wishes: dict[str, list[Any]] = {
        "weight_step": [max(STEP, terms.weight_step or 0), 0.005, 0.001],
        "min_position": [max(SMALLEST, terms.min_position or 0), 0.01, 0.005],
        "max_holdings": [min(MOST_HOLDINGS, terms.max_holdings or MOST_HOLDINGS)],
    }
    wishes["max_holdings"] += [count for count in (12, 15, 20, 25, 30, 40, 50, 100) if count < assets] + [assets]
    notes = []
    if question.search.method == "paper":
        question = question.searching(method="auto", max_iterations=None)
        notes.append("The paper's method cannot keep such limits, so the automatic one is used.")
    for keyword, values in wishes.items():
        value = next((value for value in values if _can_hold(question.asking(**{keyword: value}))), None)
        question = question if value is None else question.asking(**{keyword: value})
        if value != values[0]:
            wish = {"weight_step": "steps of {}", "min_position": "no position under {}"}.get(keyword)
            wish = f"at most {values[0]} holdings" if wish is None else wish.format(share_text(values[0]))
            notes.append(f"Your other limits do not allow {wish}, so that was {'loosened' if value else 'left out'}.")
    return Carried(question, notes)


def _can_hold(question: Question) -> bool:
    try:
        outline_of(question.active_terms, question.selection.assets)
    except InputError:
        return False
    return True


def before_buyable(answer: Answer, answers: Iterable[Answer]) -> Answer | None:
    """The latest answer to the same question without limits on holdings, positions and steps."""
    free = answer.question.asking(**_UNLIMITED)
    if not free.changes_from(answer.question):
        return None
    return next((one for one in reversed(list(answers)) if not one.question.changes_from(free, [SEARCH])), None)


def same_but_for(keyword: Swept, first: Question, second: Question) -> bool:
    level = {keyword: 1}
    return not first.asking(**level).changes_from(second.asking(**level), [SEARCH])


def swept_answers(keyword: Swept, question: Question, results: Iterable[Result]) -> list[Answer]:
    quick = question.searching(method="auto", effort=EFFORT, seed=0, max_iterations=None)
    return [Answer(quick.asking(**{keyword: getattr(result.problem, keyword)}), result) for result in results]


def worth_of(question: Question) -> float | None:
    """Of the starting point, if that is known in money. Raises InputError."""
    return question.my_portfolio.worth(question.data) if question.starts_from_mine else None


def usual_budget(question: Question) -> float:
    prices = pd.Series(question.my_portfolio.share_prices(question.data), dtype=float)
    return 1e8 if "KRW" in question.data.currencies.values() or prices.median() > 5_000 else 1e5


def order_of(question: Question, result: Result, weights: pd.Series, settings: Mapping[str, Any]) -> Brief:
    """`question` is the result's own, but for the user's portfolio, which may have been entered since."""
    question.require_my_portfolio()
    budget = worth_of(question) or settings.get("budget", usual_budget(question))
    prices = question.my_portfolio.share_prices(question.data)
    held = dict((question.terms.current_weights or {}).items()) if question.starts_from_mine else {}
    return Brief(result.problem, weights, held, prices, budget, settings.get("cost", USUAL_COST))
