"""Adapt a question to another frequency or to revised data, with a note on each setting that cannot be kept."""

from contextlib import suppress
from dataclasses import dataclass, replace

from fsdcore.analysis.cash import cash_name
from fsdcore.analysis.question import Question, at_frequency
from fsdcore.analysis.risk_caps import CapUnit
from fsdcore.constraints.kinds import share_text
from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.frequency import LONGER_PERIODS
from fsdcore.data.selection import window
from fsdcore.errors import InputError, list_names, period_label


@dataclass(frozen=True)
class AdaptedQuestion:
    """A question after an automatic adjustment, with the notes that tell the user what was adjusted."""

    question: Question
    notes: list[str]


def allowed_frequencies(data: Dataset) -> dict[str, str | None]:
    """Map each period that the data can be had in, shortest first, to its value of `Question.frequency`.

    The first is the data's own, whose value is None. A longer one is listed if the data holds at least two of it.
    """
    own = period_name(data.returns.index)
    allowed: dict[str, str | None] = {own: None}
    for period in LONGER_PERIODS.get(own, ()):
        with suppress(InputError):
            at_frequency(data, period)
            allowed[period] = period
    return allowed


def to_frequency(question: Question, frequency: str | None) -> AdaptedQuestion:
    """Return the question at another frequency, where None is the data's own.

    A margin is a return for one period, so it is removed. Caps on risk keep their annual value. Raises InputError if
    the data cannot be resampled to that frequency.
    """
    adapted = replace(question, frequency=frequency)
    notes = [f"Returns are now by the {adapted.period}."]
    if _has_window(adapted):
        periods = len(window(adapted.dataset, *adapted.window_bounds))
        notes.append(
            f"The assets, benchmark and dates are as they were, and the window holds {periods:,} {adapted.period}s."
        )
    else:
        adapted = _with_default_window(adapted, notes)
    if margin := question.terms.margin:
        adapted = adapted.with_terms(margin=0.0)
        kind = "margin" if margin > 0 else "tolerance"
        notes.append(f"The {kind} of {share_text(abs(margin))} was for one {question.period}, so it was removed.")
    if question.terms.risk_aversion:
        notes.append(f"The multiple of volatility was kept, and now weighs the volatility of one {adapted.period}.")
    return AdaptedQuestion(_with_rescaled_caps(question, adapted, notes), notes)


def to_data(question: Question, data: Dataset) -> AdaptedQuestion:
    """Return the question on revised data. Settings that the user chose are kept, and defaults follow the new data."""
    adapted = _to_data_with_cash(question.with_benchmark_yield(None), data)
    if (rate := question.benchmark_yield) is None:
        return adapted
    if (
        adapted.question.selection.benchmark == question.selection.benchmark
        and adapted.question.accepts_benchmark_yield
    ):
        return replace(adapted, question=adapted.question.with_benchmark_yield(rate))
    note = f"The benchmark's dividend yield of {share_text(rate)} was removed, as it does not apply to this data."
    return replace(adapted, notes=[*adapted.notes, note])


def _to_data_with_cash(question: Question, data: Dataset) -> AdaptedQuestion:
    if (cash := question.dataset.cash) is None:
        return _to_data(question, data)
    without_cash = _to_data(question.with_cash(None), data)
    if cash_name(data) != cash:
        reason = "a column called Cash came or went"
    else:
        try:
            adapted = without_cash.question.with_cash(question.cash)
        except InputError:
            reason = "this data does not say how many of its periods make a year"
        else:
            if cash not in question.selection.assets:
                adapted = adapted.with_selection(assets=without_cash.question.selection.assets)
            columns = question.selection.benchmark_columns
            if cash in columns and set(columns) <= set(adapted.dataset.columns):
                adapted = adapted.with_selection(benchmark=question.selection.benchmark)
            return AdaptedQuestion(adapted, without_cash.notes)
    adapted = replace(without_cash.question, terms=without_cash.question.terms.without([cash]))
    return AdaptedQuestion(adapted, [*without_cash.notes, f"{cash} at a fixed rate was left out, as {reason}."])


def _to_data(question: Question, data: Dataset) -> AdaptedQuestion:
    """Do the work of `to_data` for a question without the fixed-rate cash asset."""
    notes: list[str] = []
    try:
        at_frequency(data, question.frequency)
    except InputError:
        question = to_frequency(question, None).question
        notes.append("This data cannot be had at the frequency that you chose, so it has its own.")
    chosen, was = question.selection, Question.default(question.data, question.frequency)
    usual = Question.default(data, question.frequency)
    gone = [column for column in question.data.columns if column not in data.returns.columns]
    added = [column for column in usual.selection.assets if column not in question.data.returns.columns]
    benchmark = usual.selection.benchmark if chosen.benchmark == was.selection.benchmark else chosen.benchmark
    if lost := [column for column in replace(chosen, benchmark=benchmark).benchmark_columns if column in gone]:
        benchmark = usual.selection.benchmark
        notes.append(f"The benchmark was changed, as {list_names(lost)} is no longer in the data.")
    if lost := [column for column in gone if column in chosen.assets]:
        notes.append(f"No longer in the data, and so not among the assets: {list_names(lost)}.")
    assets = usual.selection.assets if chosen.assets == was.selection.assets else (*chosen.assets, *added)
    adapted = replace(question, data=data, terms=question.terms.without(gone)).with_selection(
        assets=assets, benchmark=benchmark
    )
    if question.mine.sizes:
        adapted = adapted.holding(question.mine.matched_to(data))
    if question.window_bounds == was.window_bounds:
        adapted = adapted.with_selection(first=usual.selection.first, last=usual.selection.last)
    elif data.dated != question.data.dated or not _has_window(adapted):
        adapted = _with_default_window(adapted, notes)
    if adapted.period != question.period and adapted.terms.margin:
        adapted = adapted.with_terms(margin=0.0)
        notes.append(f"The margin was for one {question.period}, so it was removed.")
    return AdaptedQuestion(_with_rescaled_caps(question, adapted, notes), notes)


def _with_rescaled_caps(question: Question, adapted: Question, notes: list[str]) -> Question:
    """Rescale the caps on risk to the period of `adapted`, or remove them if no conversion is known."""
    old, new, caps = CapUnit.of(question.dataset), CapUnit.of(adapted.dataset), question.terms.risk_caps
    if old == new or not caps:
        return adapted
    if old.name != new.name:
        notes.append(f"The caps on risk were for one {old.name}, so they were removed.")
        return adapted.with_terms(**dict.fromkeys(caps))
    return adapted.with_terms(
        **{keyword: new.from_displayed(old.to_displayed(getattr(question.terms, keyword))) for keyword in caps}
    )


def priced_at_window_end(question: Question) -> Question:
    """Value the user's shares at the window's last prices, so that the question and its trades have no look-ahead."""
    data, mine, last = question.data, question.mine, window(question.data, *question.window_bounds).index[-1]
    if data.prices is None or not (question.starts_from_my_portfolio or mine.sizes):
        return question
    then = replace(data, returns=data.returns.loc[:last], prices=data.prices.loc[:last])
    settled = replace(mine, currency=mine.currency_in(data), prices_confirmed=True)
    prices = replace(settled, prices={}).quotes(then, {*question.selection.assets, *mine.sizes}).prices
    settled = settled.with_prices({name: price.amount for name, price in prices.items()})
    note = f"Shares are valued at the prices of {period_label(last)}, when the window ends, and not at later ones."
    noted = replace(question, data=data.with_assumptions([note]))
    return noted.holding(settled) if mine.sizes else replace(noted, mine=settled)


def _has_window(question: Question) -> bool:
    """Return whether the window holds at least two periods."""
    first, last = question.window_bounds
    return first <= last and len(window(question.dataset, first, last)) >= 2  # type: ignore[operator]


def _with_default_window(question: Question, notes: list[str]) -> Question:
    first, last = Question.default(question.data, question.frequency).window_bounds
    notes.append(
        f"The window could not be kept, as it would hold fewer than 2 {question.period}s."
        f" It is now {period_label(first)} to {period_label(last)}."
    )
    return question.with_selection(first=first, last=last)
