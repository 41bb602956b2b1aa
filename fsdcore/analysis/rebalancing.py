"""Preset constraints that make a portfolio practical to trade, and the budget and trades for an answer."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from fsdcore.analysis.adaptation import AdaptedQuestion
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.changes import Change
from fsdcore.analysis.question import Question
from fsdcore.constraints.kinds import share_text
from fsdcore.data.currencies.money import Money
from fsdcore.data.dataset import Dataset
from fsdcore.data.gaps import MissingReturnsError, require_complete
from fsdcore.data.holdings.portfolio import CurrentPortfolio
from fsdcore.data.holdings.pricing import last_prices
from fsdcore.data.selection import window
from fsdcore.errors import InputError, list_names
from fsdcore.problem import Problem, problem_without_data
from fsdcore.studies.buy.trades import TradeRequest, Trades, trades_for

# These defaults are round numbers for a private investor's account, and are not fitted to any data.
PRESET_WEIGHT_STEP, PRESET_MIN_POSITION, PRESET_MAX_HOLDINGS = 0.01, 0.02, 10
DEFAULT_MAX_TURNOVER = 0.2
DEFAULT_COST_BPS = 10.0  # The transaction cost, in basis points of each trade.
_TURNOVER_FOR_PRESETS = (
    0.07  # Meeting the presets may use this much turnover, which is about a third of the default cap.
)
_MIN_HISTORY = 0.5  # A holding needs returns for this share of the window to stay in the benchmark.
_NO_PRESETS = {"weight_step": None, "min_position": None, "max_holdings": None}


def has_trading_presets(question: Question) -> bool:
    """Return whether the weight step, the minimum position and the cardinality constraint are all set."""
    return sum(getattr(question.terms, keyword) is not None for keyword in _NO_PRESETS) == len(_NO_PRESETS)


def with_trading_presets(question: Question, obstacle: str = "Your other limits do not allow") -> AdaptedQuestion:
    """Constrain the portfolio to whole percentages, no position under 2% and at most 10 holdings.

    Stricter constraints that the user has set are kept. A preset that conflicts with the other constraints is loosened
    or omitted, with a note that begins with `obstacle`.
    """
    terms, assets = question.terms, len(question.selection.assets)
    # Each keyword has its preferred value, followed by looser ones.
    candidates: dict[str, list[Any]] = {
        "weight_step": [max(PRESET_WEIGHT_STEP, terms.weight_step or 0), 0.005, 0.001],
        "min_position": [max(PRESET_MIN_POSITION, terms.min_position or 0), 0.01, 0.005],
        "max_holdings": [min(PRESET_MAX_HOLDINGS, terms.max_holdings or PRESET_MAX_HOLDINGS)],
    }
    candidates["max_holdings"] += [count for count in (12, 15, 20, 25, 30, 40, 50, 100) if count < assets] + [assets]
    notes = []
    if question.search.method == "paper":
        question = question.with_search(method="auto", max_iterations=None)
        notes.append("The paper's method cannot keep such limits, so the automatic one is used.")
    for keyword, values in candidates.items():
        value = next(
            (value for value in values if _has_valid_constraints(question.with_terms(**{keyword: value}))), None
        )
        question = question if value is None else question.with_terms(**{keyword: value})
        if value != values[0]:
            wording = {"weight_step": "steps of {}", "min_position": "no position under {}"}.get(keyword)
            wording = f"at most {values[0]} holdings" if wording is None else wording.format(share_text(values[0]))
            notes.append(f"{obstacle} {wording}, so that was {'loosened' if value else 'left out'}.")
    return AdaptedQuestion(question, notes)


def improvement_question(question: Question, mine: CurrentPortfolio) -> AdaptedQuestion:
    """Build the question that asks for an improvement on the user's portfolio.

    The portfolio becomes both the benchmark and the starting point, at second order, with the presets of
    `with_trading_presets` and a cap on turnover of 20%. The cap is raised if the other constraints force more trading.
    Earlier constraints on cardinality, position size, weight step and turnover are replaced, since they were set for
    another starting point. Raises InputError if the portfolio cannot be valued, has too little history, or the
    remaining constraints conflict.
    """
    notes: list[str] = []
    question, mine = question.with_terms(order=2, max_turnover=None, **_NO_PRESETS), mine.matched_to(question.data)
    question = _with_portfolio_as_benchmark(question, mine, notes)
    uninvested = 1 - sum(question.mine.weights(question.data).values())
    if uninvested >= PRESET_MIN_POSITION and question.dataset.cash not in question.selection.assets:
        question = question.with_cash(question.cash or 0.0)
        notes.append(
            f"The {share_text(round(uninvested, 3))} in cash is one of the assets, so that not all of it has to be"
            " invested."
        )
    problem_without_data(question.active_terms, question.selection.assets)
    # This is the least turnover, in steps of 5%, that the other constraints allow.
    forced = next(
        (cap / 100 for cap in range(0, 205, 5) if _has_valid_constraints(question.with_terms(max_turnover=cap / 100))),
        2.0,
    )
    cap = max(DEFAULT_MAX_TURNOVER, round(forced + DEFAULT_MAX_TURNOVER / 2, 2))
    if cap > DEFAULT_MAX_TURNOVER:
        notes.append(f"Your other limits take up to {share_text(forced)} of turnover, so {share_text(cap)} is allowed.")
    # The presets are chosen under a tighter cap, which leaves most of the turnover for improving the portfolio.
    constrained = with_trading_presets(
        question.with_terms(max_turnover=min(forced + _TURNOVER_FOR_PRESETS, 2.0)),
        "It would take too much trading to have",
    )
    return AdaptedQuestion(constrained.question.with_terms(max_turnover=min(cap, 2.0)), [*notes, *constrained.notes])


def _with_portfolio_as_benchmark(question: Question, mine: CurrentPortfolio, notes: list[str]) -> Question:
    """Make the user's portfolio the benchmark, on periods in which all of its holdings have returns.

    A holding with too little history is left out, so it is neither counted nor sold. Each adjustment is appended to
    `notes`.
    """
    rows, weights = window(question.dataset, *question.window_bounds), mine.weights(question.data)
    too_short = [name for name in weights if name not in rows or rows[name].notna().mean() < _MIN_HISTORY]
    if len(too_short) == len(weights):
        raise InputError(
            f"The data has too little history of what you hold ({list_names(too_short)}). Load or fetch its prices, or"
            " match the codes to the data's."
        )
    if too_short:
        named = list_names((f"{name} ({share_text(round(weights[name], 3))})" for name in too_short), 12)
        notes.append(f"Left out of your portfolio for want of history, and not to be traded: {named}.")
        mine = mine.without(too_short)
    held = [name for name in weights if name not in too_short]
    if added := [name for name in held if name not in question.selection.assets]:
        notes.append(f"Added to the assets, as you hold {'them' if added[1:] else 'it'}: {list_names(added)}.")
    question = question.with_selection(benchmark=()).holding(mine).with_start_from_my_portfolio(True)
    assets = (*question.selection.assets, *added)
    try:
        require_complete(question.dataset, replace(question.selection, assets=tuple(held)))
    except MissingReturnsError as gaps:
        if (remedy := gaps.remedies.skip or gaps.remedies.shorten) is None:
            raise
        question = replace(question, selection=remedy)
        notes.append(f"{gaps} So {'such dates are skipped' if gaps.remedies.skip else 'the window was shortened'}.")
    periods = replace(question.selection, assets=tuple(held)).rows(question.dataset).index
    complete = question.dataset.returns.loc[periods].notna().all()
    if incomplete := [name for name in assets if name not in held and not complete[name]]:
        notes.append(f"Left out of the assets for missing returns: {list_names(incomplete)}.")
    return question.with_selection(assets=[name for name in assets if name not in incomplete])


def _has_valid_constraints(question: Question) -> bool:
    """Return whether the constraints pass validation. This does not look at the returns or at dominance."""
    try:
        problem_without_data(question.active_terms, question.selection.assets)
    except InputError:
        return False
    return True


def answer_without_presets(answer: Answer, answers: Iterable[Answer]) -> Answer | None:
    """Return the latest answer to the same question without constraints on cardinality, position size and step."""
    free = answer.question.with_terms(**_NO_PRESETS)
    if not free.changes_from(answer.question):
        return None
    return next((one for one in reversed(list(answers)) if not one.question.changes_from(free, [Change.SEARCH])), None)


def account_value(question: Question) -> Money | None:
    """Return the value of the portfolio from which trades start, or None if there is none or it has only weights.

    Raises InputError if the holdings cannot be valued.
    """
    return question.my_portfolio.worth(question.data) if question.starts_from_my_portfolio else None


def budget_of(question: Question, settings: Mapping[str, Any]) -> Money:
    """Return the money to invest, which is the account's value plus the setting `added`.

    If the account's value is unknown, it is the setting `budget`, or else an example amount.
    """
    if (worth := account_value(question)) is not None:
        added = settings.get("added")
        return Money(round(worth.amount + added, 6), worth.currency) if added else worth
    currency, budget = question.my_portfolio.currency_in(question.data), settings.get("budget")
    return Money(_example_budget(question.data, currency) if budget is None else budget, currency)


def settings_for_budget(question: Question, budget: float) -> dict[str, float]:
    """Return the settings for which `budget_of` gives `budget`.

    Where the account has a value, the deposit is stored instead of the total, because it stays right when prices
    change.
    """
    worth = account_value(question)
    return {"budget": budget} if worth is None else {"added": budget - worth.amount}


def _example_budget(data: Dataset, currency: str | None) -> float:
    """Return a round example amount. Without a currency, high share prices suggest a small unit such as the won."""
    if currency is None:
        return 1e8 if pd.Series(last_prices(data), dtype=float).median() > 5_000 else 1e5
    return {"KRW": 1e8, "JPY": 1e7, "GBX": 1e7}.get(currency, 1e5)


def trades_of_answer(answer: Answer, question: Question, weights: pd.Series, settings: Mapping[str, Any]) -> Trades:
    """Compute the trades for an answer, as `trades_of` does.

    If prices have changed since the answer was found, the user's portfolio has new weights, and the trades are checked
    against the problem with those weights.
    """
    problem = question.problem() if question.is_repriced_from(answer.question) else answer.result.problem
    return trades_of(question, problem, weights, settings)


def trades_of(question: Question, problem: Problem, weights: pd.Series, settings: Mapping[str, Any]) -> Trades:
    """Compute the trades in whole shares that lead to `weights`. Raises InputError if they cannot be priced.

    `question` is the one that gave `problem`, except that the user's portfolio may have been entered since. `settings`
    holds those of `budget_of`, and `cost` in basis points.
    """
    question.require_my_portfolio()
    mine, data, budget = question.my_portfolio, question.data, budget_of(question, settings)
    worth = account_value(question) or budget
    held = mine.values(data, worth) if question.starts_from_my_portfolio else {}
    weights = weights.reindex(problem.returns.columns, fill_value=0.0)
    quotes = mine.quotes(data, dict.fromkeys([*weights.index[weights != 0], *held]))
    cost, cash = settings.get("cost", DEFAULT_COST_BPS), question.dataset.cash
    return trades_for(
        TradeRequest(problem, weights, held, quotes.prices, worth, budget, cost, cash, tuple(quotes.notes))
    )
