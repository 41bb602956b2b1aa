"""The questions that suit someone who will trade, and the budget and trades for an answer."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from fsdcore.analysis.adaptation import AdaptedQuestion, to_frequency
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.changes import Change
from fsdcore.analysis.no_trade import current_weights, keeps_current
from fsdcore.analysis.outcome import proposed_weights
from fsdcore.analysis.question import Question, at_frequency
from fsdcore.constraints.kinds import share_text
from fsdcore.data.currencies.money import Money
from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.gaps import MissingReturnsError, require_complete
from fsdcore.data.holdings.cash import cash_column
from fsdcore.data.holdings.portfolio import CurrentPortfolio
from fsdcore.data.holdings.pricing import last_prices
from fsdcore.data.selection import Selection, as_period, period_at, trailing_window_start
from fsdcore.errors import InputError, list_names, period_label
from fsdcore.problem import Problem, problem_without_data
from fsdcore.studies.buy.frictions import DEFAULT_COST_BPS as DEFAULT_COST_BPS
from fsdcore.studies.buy.frictions import Frictions
from fsdcore.studies.buy.trade_list import trades_for
from fsdcore.studies.buy.trades import Purpose, TradeRequest, Trades
from fsdcore.studies.statistics import periods_a_year

# These defaults are round numbers for a private investor's account, and are not fitted to any data.
PRESET_WEIGHT_STEP, PRESET_MIN_POSITION, PRESET_MAX_HOLDINGS = 0.01, 0.02, 10
DEFAULT_MAX_TURNOVER = 0.2
ADVICE_YEARS = 10  # Advice that rests on a longer history changes less from one quarter to the next.
_FEWEST_PERIODS = 60  # Ten years hold too few quarters or years, so such data goes further back.
_YEARS_FOR_WEEKS = 2  # A shorter history has too few weeks, so its daily returns are used.
_USUAL_PERIODS_A_YEAR = 52  # This stands in where the data does not say how long a period is.
_CASH_AS_ASSET = 0.02  # Less cash than this is invested.
_TURNOVER_CAPS = [percent / 100 for percent in range(0, 205, 5)]
_LIMIT_PHRASES = {
    "weight_step": "weights in steps of {}",
    "min_position": "a minimum position of {}",
    "max_holdings": "a limit of {} holdings",
    "max_turnover": "a cap of {} on turnover",
}
_NO_PRESETS = {"weight_step": None, "min_position": None, "max_holdings": None}
_NO_TRADING_LIMITS = {**_NO_PRESETS, "max_turnover": None}


def with_trading_presets(
    question: Question, max_holdings: int | None = None, max_turnover: float | None = None
) -> AdaptedQuestion:
    """Constrain the portfolio so that it is simpler to trade.

    It gets at most `max_holdings` holdings, which by default is 10 or the user's own stricter limit. A new portfolio
    also gets whole percentages and no position under 2%. One that starts from the user's does not, since those would
    cause trades of their own, and it takes `max_turnover` instead if that is given. A limit that conflicts with the
    other constraints is loosened or omitted, with a note.
    """
    terms, assets, notes = question.terms, len(question.selection.assets), list[str]()
    most = max_holdings or min(PRESET_MAX_HOLDINGS, terms.max_holdings or PRESET_MAX_HOLDINGS)
    # Each keyword has its preferred value, followed by looser ones.
    candidates: dict[str, list[Any]] = {}
    if not question.starts_from_my_portfolio:
        candidates["weight_step"] = [max(PRESET_WEIGHT_STEP, terms.weight_step or 0), 0.005, 0.001]
        candidates["min_position"] = [max(PRESET_MIN_POSITION, terms.min_position or 0), 0.01, 0.005]
    elif max_turnover is not None:
        candidates["max_turnover"] = [max_turnover, *(cap for cap in _TURNOVER_CAPS if cap > max_turnover)]
    candidates["max_holdings"] = [most, *range(most + 1, min(assets, 30))]
    candidates["max_holdings"] += [count for count in (30, 40, 50, 100) if most < count < assets] + [assets]
    question = _with_automatic_search(question, notes).with_terms(**dict.fromkeys(candidates))
    for keyword, values in candidates.items():
        value = next(
            (value for value in values if _has_valid_constraints(question.with_terms(**{keyword: value}))), None
        )
        question = question.with_terms(**{keyword: value})
        if value != values[0]:
            limit = _LIMIT_PHRASES[keyword].format(most if keyword == "max_holdings" else share_text(values[0]))
            notes.append(f"Your other limits do not allow {limit}, so that was {'loosened' if value else 'left out'}.")
    return AdaptedQuestion(question, notes)


def _with_automatic_search(question: Question, notes: list[str]) -> Question:
    if question.search.method != "paper":
        return question
    notes.append("The paper's method cannot keep limits on trading, so the automatic one is used.")
    return question.with_search(method="auto", max_iterations=None)


def improvement_question(question: Question, mine: CurrentPortfolio) -> AdaptedQuestion:
    """Build the question that asks for a less volatile portfolio that dominates the user's at second order.

    The user's portfolio becomes both the benchmark and the starting point, and the window is up to ten years of weekly
    returns. Turnover is capped at 20%, or at more if the other constraints force more trading. Constraints on
    cardinality, position size and weight step are removed, since they would cause trades of their own. Raises
    InputError if the portfolio cannot be valued, has too little history, or the remaining constraints conflict.
    """
    notes: list[str] = []
    question = _with_automatic_search(for_least_volatility(question), notes).with_terms(order=2, **_NO_TRADING_LIMITS)
    mine = _without_short_histories(question.data, mine.matched_to(question.data), notes)
    held = list(mine.weights(question.data))
    question = _with_portfolio_as_benchmark(_with_long_window(question, held, notes), mine, notes)
    notes.insert(0, _window_note(question))
    uninvested = 1 - sum(question.mine.weights(question.data).values())
    can_hold_cash = periods_a_year(question.dataset.returns.index) is not None
    if can_hold_cash and uninvested >= _CASH_AS_ASSET and question.dataset.cash not in question.selection.assets:
        question = question.with_cash(question.cash or 0.0)
        notes.append(
            f"The {share_text(round(uninvested, 3))} that you hold in cash may stay in cash, or may be invested."
        )
    problem_without_data(question.active_terms, question.selection.assets)
    forced = next((cap for cap in _TURNOVER_CAPS if _has_valid_constraints(question.with_terms(max_turnover=cap))), 2.0)
    cap = min(max(DEFAULT_MAX_TURNOVER, round(forced + DEFAULT_MAX_TURNOVER / 2, 2)), 2.0)
    if cap > DEFAULT_MAX_TURNOVER:
        notes.append(f"Your other limits take up to {share_text(forced)} of turnover, so {share_text(cap)} is allowed.")
    return AdaptedQuestion(question.with_terms(max_turnover=cap), notes)


def for_most_return(question: Question) -> Question:
    return question.with_terms(objective="max_return", risk_aversion=None)


def for_least_volatility(question: Question) -> Question:
    return question.with_terms(objective="min_volatility", risk_aversion=None)


def _year_of(data: Dataset) -> int:
    return periods_a_year(data.returns.index) or _USUAL_PERIODS_A_YEAR


def _without_short_histories(data: Dataset, mine: CurrentPortfolio, notes: list[str]) -> CurrentPortfolio:
    """Leave out the holdings that have returns for less than half of the last year, so they are not counted or sold.

    With monthly or longer periods, the last 24 are looked at instead.
    """
    rows, weights = data.returns.tail(max(_year_of(data), 24)), mine.weights(data)
    too_short = [name for name in weights if name not in rows or rows[name].notna().mean() < 0.5]
    if len(too_short) == len(weights):
        raise InputError(
            f"The data has too little history of what you hold ({list_names(too_short)}). Load or fetch its prices, or"
            " match the codes to the data's."
        )
    if not too_short:
        return mine
    named = list_names((f"{name} ({share_text(round(weights[name], 3))})" for name in too_short), 12)
    notes.append(f"These holdings have too little history, so they are left out and will not be traded: {named}.")
    return mine.without(too_short)


def _with_long_window(question: Question, held: list[str], notes: list[str]) -> Question:
    """Take the last ten years, by the week if the holdings have enough daily returns, or else as the data has them."""
    data, frequency = question.data, None
    shared = int(data.returns[held].notna().all(axis="columns").sum())
    if data.dated and period_name(data.returns.index) == "day" and shared >= _YEARS_FOR_WEEKS * _year_of(data):
        frequency = "week"
    dataset = at_frequency(data, frequency)
    if frequency != question.frequency:
        adapted = to_frequency(question, frequency)
        question = adapted.question
        notes += adapted.notes[2:]  # The first two describe the window, which is replaced here.
    first = trailing_window_start(dataset, max(ADVICE_YEARS * _year_of(dataset), _FEWEST_PERIODS))
    return question.with_selection(first=first, last=period_at(dataset, -1), shared_dates=False)


def _window_note(question: Question) -> str:
    periods, period = question.selection.rows(question.dataset).index, question.period
    note = f"The advice rests on {len(periods):,} {period}s, from {period_label(periods[0])} to"
    note += f" {period_label(periods[-1])}."
    if period == "day" and question.data.dated:
        note += f" Your holdings share less than {_YEARS_FOR_WEEKS} years of history, which is too little for weekly"
        return f"{note} returns, so the advice may change a good deal when you ask again."
    return note


def _with_portfolio_as_benchmark(question: Question, mine: CurrentPortfolio, notes: list[str]) -> Question:
    """Make the user's portfolio the benchmark, on periods in which all of its holdings have returns."""
    held = list(mine.weights(question.data))
    if added := [name for name in held if name not in question.selection.assets]:
        notes.append(f"You hold {list_names(added)}, so {'they were' if added[1:] else 'it was'} added to the assets.")
    question = question.with_selection(benchmark=()).holding(mine).with_start_from_my_portfolio(True)
    assets = (*question.selection.assets, *added)
    try:
        require_complete(question.dataset, replace(question.selection, assets=tuple(held)))
    except MissingReturnsError as gaps:
        question = replace(question, selection=_without_gaps(question, held, gaps, notes))
    periods = replace(question.selection, assets=tuple(held)).rows(question.dataset).index
    complete = question.dataset.returns.loc[periods].notna().all()
    if incomplete := [name for name in assets if name not in held and not complete[name]]:
        notes.append(f"These assets lack returns in the window, so they are left out: {list_names(incomplete)}.")
    return question.with_selection(assets=[name for name in assets if name not in incomplete])


def _without_gaps(question: Question, held: list[str], gaps: MissingReturnsError, notes: list[str]) -> Selection:
    """Shorten the window to the span that the holdings share, and skip any short gaps that remain inside it."""
    selection = replace(question.selection, assets=tuple(held))
    shared = selection.rows(question.dataset).dropna().index
    if len(shared) < 2:
        raise gaps
    selection = replace(selection, first=as_period(shared[0]), last=as_period(shared[-1]))
    done = ["the window was shortened"] if (selection.first, selection.last) != question.window_bounds else []
    try:
        require_complete(question.dataset, selection)
    except MissingReturnsError as inside:
        if (remedy := inside.remedies.skip or inside.remedies.shorten) is None:
            raise
        selection = remedy
        done = [*done, "dates without a price are skipped"] if inside.remedies.skip else ["the window was shortened"]
    notes.append(f"{gaps} So {' and '.join(done)}.")
    return selection


def _has_valid_constraints(question: Question) -> bool:
    """Return whether the constraints pass validation. This does not look at the returns or at dominance."""
    try:
        problem_without_data(question.active_terms, question.selection.assets)
    except InputError:
        return False
    return True


def answer_without_presets(answer: Answer, answers: Iterable[Answer]) -> Answer | None:
    """Return the latest answer to the same question with looser limits on trading, or None if there is none."""
    own = {keyword: getattr(answer.question.terms, keyword) for keyword in _NO_TRADING_LIMITS}

    def is_looser(other: Question) -> bool:
        differing = {keyword: value for keyword in own if (value := getattr(other.terms, keyword)) != own[keyword]}
        relaxed = (
            value is None or (keyword.startswith("max_") and own[keyword] is not None and value > own[keyword])
            for keyword, value in differing.items()
        )
        is_same = not other.with_terms(**own).changes_from(answer.question, [Change.SEARCH])
        return bool(differing) and all(relaxed) and is_same

    return next((one for one in reversed(list(answers)) if is_looser(one.question)), None)


def account_value(question: Question) -> Money | None:
    """Return the value of the portfolio from which trades start, or None if there is none or it has only weights.

    Raises InputError if the holdings cannot be valued.
    """
    return question.my_portfolio.worth(question.data) if question.starts_from_my_portfolio else None


def budget_of(question: Question, settings: Mapping[str, Any]) -> Money:
    """Return the money to invest, which is the account's value plus the setting `added`.

    It is zero with the setting `withdraw_all`. If the account's value is unknown, it is the setting `budget`, or else
    an example amount.
    """
    if (worth := account_value(question)) is not None:
        if settings.get("withdraw_all"):
            return worth * 0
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
    if worth is None:
        return {"budget": budget}
    return {"added": budget - worth.amount} if budget else {"withdraw_all": True}


def _example_budget(data: Dataset, currency: str | None) -> float:
    """Return a round example amount. Without a currency, high share prices suggest a small unit such as the won."""
    if currency is None:
        return 1e8 if pd.Series(last_prices(data), dtype=float).median() > 5_000 else 1e5
    return {"KRW": 1e8, "JPY": 1e7, "GBX": 1e7}.get(currency, 1e5)


def advised_trades(answer: Answer, question: Question, settings: Mapping[str, Any]) -> Trades | None:
    """Compute the trades to the answer's proposed portfolio, or those for keeping or closing the current one.

    Return None if the answer advises nothing, unless the whole account is withdrawn, which needs no advice.
    """
    proposed, assets = proposed_weights(answer.result), answer.result.problem.returns.columns
    if proposed is not None:
        return trades_of_answer(answer, question, pd.Series(proposed, assets), settings)
    if keeps_current(answer) or (settings.get("withdraw_all") and account_value(question) is not None):
        return trades_of_answer(answer, question, pd.Series(0.0, assets), settings)
    return None


def trades_of_answer(answer: Answer, question: Question, weights: pd.Series, settings: Mapping[str, Any]) -> Trades:
    """Compute the trades for an answer, as `trades_of` does. If it `keeps_current`, `weights` are not used.

    If prices have changed since the answer was found, the user's portfolio has new weights, and the trades are checked
    against the problem with those weights.
    """
    problem = question.problem() if question.is_repriced_from(answer.question) else answer.result.problem
    if not keeps_current(answer):
        return trades_of(question, problem, weights, settings)
    current = current_weights(problem)
    request = _request(question, problem, current / max(current.sum(), 1), settings)  # Cash may be slightly overdrawn.
    return trades_for(replace(request, purpose=Purpose.KEEP))


def trades_of(question: Question, problem: Problem, weights: pd.Series, settings: Mapping[str, Any]) -> Trades:
    """Compute the trades in whole lots that lead to `weights`. Raises InputError if they cannot be priced.

    `question` is the one that gave `problem`, except that the user's portfolio may have been entered since. `settings`
    holds those of `budget_of` and of `Frictions`.
    """
    return trades_for(_request(question, problem, weights, settings))


def _request(question: Question, problem: Problem, weights: pd.Series, settings: Mapping[str, Any]) -> TradeRequest:
    question.require_my_portfolio()
    mine, data, budget = question.my_portfolio, question.data, budget_of(question, settings)
    worth = account_value(question) or budget
    held = mine.values(data, worth) if question.starts_from_my_portfolio else {}
    weights = weights.reindex(problem.returns.columns, fill_value=0.0)
    cash = question.dataset.cash if question.dataset.cash in weights.index else cash_column(data)
    quotes = mine.quotes(data, [name for name in dict.fromkeys([*weights.index[weights != 0], *held]) if name != cash])
    return TradeRequest(
        problem,
        weights,
        held,
        quotes.prices,
        worth,
        budget,
        Frictions.from_settings(settings),
        cash_asset=cash,
        notes=tuple(quotes.notes),
        average_costs={asset: Money(paid, worth.currency) for asset, paid in mine.average_costs.items()},
    )
