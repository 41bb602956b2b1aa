"""Questions that can be bought, and the trades that an answer calls for."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from fsdcore.analysis.adaptation import Carried
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.changes import Change
from fsdcore.analysis.question import Question
from fsdcore.constraints.kinds import share_text
from fsdcore.data.currencies.money import Money
from fsdcore.data.dataset import Dataset
from fsdcore.data.gaps import Gaps, require_complete
from fsdcore.data.holdings.portfolio import MyPortfolio
from fsdcore.data.holdings.pricing import last_prices
from fsdcore.data.selection import window
from fsdcore.errors import InputError, list_names
from fsdcore.problem import Problem, outline_of
from fsdcore.studies.buy.trades import TradeRequest, Trades, trades_for

STEP, SMALLEST, MOST_HOLDINGS = 0.01, 0.02, 10
USUAL_TURNOVER, _TIDYING = 0.2, 0.07
_LEAST_HISTORY = 0.5  # Of the window.
USUAL_COST = 10.0  # Basis points.
_UNLIMITED = {"weight_step": None, "min_position": None, "max_holdings": None}


def is_buyable(question: Question) -> bool:
    """Once the user has such limits, they are theirs to adjust."""
    return sum(getattr(question.terms, keyword) is not None for keyword in _UNLIMITED) == len(_UNLIMITED)


def buyable(question: Question, obstacle: str = "Your other limits do not allow") -> Carried:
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
            notes.append(f"{obstacle} {wish}, so that was {'loosened' if value else 'left out'}.")
    return Carried(question, notes)


def improving(question: Question, mine: MyPortfolio) -> Carried:
    """Against my portfolio, for risk-averse investors, buyable, and trading at most 20% of it. Raises InputError.

    The user's other limits stay. Earlier limits on holdings, positions, steps and turnover were for another start.
    """
    notes: list[str] = []
    question, mine = question.asking(order=2, max_turnover=None, **_UNLIMITED), mine.matched_to(question.data)
    question = _with_history(question, mine, notes)
    spare = 1 - sum(question.mine.weights(question.data).values())
    if spare >= SMALLEST and question.dataset.cash not in question.selection.assets:
        question = question.with_cash(question.cash or 0.0)
        notes.append(
            f"The {share_text(round(spare, 3))} in cash is one of the assets, so that not all of it has to be invested."
        )
    outline_of(question.active_terms, question.selection.assets)
    forced = next((cap / 100 for cap in range(0, 205, 5) if _can_hold(question.asking(max_turnover=cap / 100))), 2.0)
    cap = max(USUAL_TURNOVER, round(forced + USUAL_TURNOVER / 2, 2))
    if cap > USUAL_TURNOVER:
        notes.append(f"Your other limits take up to {share_text(forced)} of turnover, so {share_text(cap)} is allowed.")
    # Most of the turnover is for improving, and not for tidying up.
    tidy = buyable(question.asking(max_turnover=min(forced + _TIDYING, 2.0)), "It would take too much trading to have")
    return Carried(tidy.question.asking(max_turnover=min(cap, 2.0)), [*notes, *tidy.notes])


def _with_history(question: Question, mine: MyPortfolio, notes: list[str]) -> Question:
    """As the benchmark, it needs returns for all that it holds. What is left out is neither sold nor counted."""
    rows, weights = window(question.dataset, *question.edges), mine.weights(question.data)
    scant = [name for name in weights if name not in rows or rows[name].notna().mean() < _LEAST_HISTORY]
    if len(scant) == len(weights):
        raise InputError(
            f"The data has too little history of what you hold ({list_names(scant)}). Load or fetch its prices, or"
            " match the codes to the data's."
        )
    if scant:
        named = list_names((f"{name} ({share_text(round(weights[name], 3))})" for name in scant), 12)
        notes.append(f"Left out of your portfolio for want of history, and not to be traded: {named}.")
        mine = mine.without(scant)
    held = [name for name in weights if name not in scant]
    if added := [name for name in held if name not in question.selection.assets]:
        notes.append(f"Added to the assets, as you hold {'them' if added[1:] else 'it'}: {list_names(added)}.")
    question = question.choosing(benchmark=()).holding(mine).starting_from_mine(True)
    assets = (*question.selection.assets, *added)
    try:
        require_complete(question.dataset, replace(question.selection, assets=tuple(held)))
    except Gaps as gaps:
        if (mended := gaps.remedies.skip or gaps.remedies.shorten) is None:
            raise
        question = replace(question, selection=mended)
        notes.append(f"{gaps} So {'such dates are skipped' if gaps.remedies.skip else 'the window was shortened'}.")
    periods = replace(question.selection, assets=tuple(held)).rows(question.dataset).index
    complete = question.dataset.returns.loc[periods].notna().all()
    if gappy := [name for name in assets if name not in held and not complete[name]]:
        notes.append(f"Left out of the assets for missing returns: {list_names(gappy)}.")
    return question.choosing(assets=[name for name in assets if name not in gappy])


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
    return next((one for one in reversed(list(answers)) if not one.question.changes_from(free, [Change.SEARCH])), None)


def worth_of(question: Question) -> Money | None:
    """Of the starting point, if that is known in money. Raises InputError."""
    return question.my_portfolio.worth(question.data) if question.starts_from_mine else None


def budget_of(question: Question, settings: Mapping[str, Any]) -> Money:
    """The account's worth plus the setting `added`. Where no worth is known, the setting `budget`, or a usual one."""
    if (worth := worth_of(question)) is not None:
        added = settings.get("added")
        return Money(round(worth.amount + added, 6), worth.currency) if added else worth
    currency, budget = question.my_portfolio.currency_in(question.data), settings.get("budget")
    return Money(_usual_budget(question.data, currency) if budget is None else budget, currency)


def settings_for(question: Question, budget: float) -> dict[str, float]:
    """Those that give this budget. What is added outlasts a change of prices, where a total would not."""
    worth = worth_of(question)
    return {"budget": budget} if worth is None else {"added": budget - worth.amount}


def _usual_budget(data: Dataset, currency: str | None) -> float:
    if currency is None:
        return 1e8 if pd.Series(last_prices(data), dtype=float).median() > 5_000 else 1e5
    return {"KRW": 1e8, "JPY": 1e7, "GBX": 1e7}.get(currency, 1e5)


def trades_of_answer(answer: Answer, question: Question, weights: pd.Series, settings: Mapping[str, Any]) -> Trades:
    """New prices give my portfolio new weights, and the orders are checked against those. Raises InputError."""
    problem = question.problem() if question.is_repriced_from(answer.question) else answer.result.problem
    return trades_of(question, problem, weights, settings)


def trades_of(question: Question, problem: Problem, weights: pd.Series, settings: Mapping[str, Any]) -> Trades:
    """For an answer's weights, or any others. The settings are `budget_of`'s, and `cost`. Raises InputError.

    `question` is the problem's own, but for the user's portfolio, which may have been entered since.
    """
    question.require_my_portfolio()
    mine, data, budget = question.my_portfolio, question.data, budget_of(question, settings)
    worth = worth_of(question) or budget
    held = mine.values(data, worth) if question.starts_from_mine else {}
    weights = weights.reindex(problem.returns.columns, fill_value=0.0)
    quotes = mine.quotes(data, dict.fromkeys([*weights.index[weights != 0], *held]))
    cost, cash = settings.get("cost", USUAL_COST), question.dataset.cash
    return trades_for(
        TradeRequest(problem, weights, held, quotes.prices, worth, budget, cost, cash, tuple(quotes.notes))
    )
