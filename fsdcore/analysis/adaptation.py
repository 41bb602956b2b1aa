"""A question carried over to another frequency, or to revised data. Whatever cannot be kept is told."""

from dataclasses import dataclass, replace

from fsdcore.analysis.cash import cash_name
from fsdcore.analysis.question import Question, at_frequency
from fsdcore.analysis.risk_caps import CapUnit
from fsdcore.constraints.kinds import share_text
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import window
from fsdcore.errors import InputError, list_names, period_label


@dataclass(frozen=True)
class Carried:
    """A changed question, and what the user must be told of the change."""

    question: Question
    notes: list[str]


def to_frequency(question: Question, frequency: str | None) -> Carried:
    """Raises InputError if the data cannot be had at that frequency."""
    moved = replace(question, frequency=frequency)
    notes = [f"Returns are now by the {moved.period}."]
    if _has_window(moved):
        periods = len(window(moved.dataset, *moved.edges))
        notes.append(
            f"The assets, benchmark and dates are as they were, and the window holds {periods:,} {moved.period}s."
        )
    else:
        moved = _with_usual_window(moved, notes)
    if margin := question.terms.margin:
        moved = moved.asking(margin=0.0)
        kind = "required lead" if margin > 0 else "tolerance"
        notes.append(f"The {kind} of {share_text(abs(margin))} was for one {question.period}, so it was removed.")
    if question.terms.risk_aversion:
        notes.append(f"The multiple of volatility was kept, and now weighs the volatility of one {moved.period}.")
    return Carried(_with_caps_of(question, moved, notes), notes)


def to_data(question: Question, data: Dataset) -> Carried:
    """What the user chose is kept. What they left as usual follows the new data."""
    if (cash := question.dataset.cash) is None:
        return _to_data(question, data)
    carried = _to_data(question.with_cash(None), data)
    if cash_name(data) != cash:
        reason = "a column called Cash came or went"
    else:
        try:
            moved = carried.question.with_cash(question.cash)
        except InputError:
            reason = "this data does not say how many of its periods make a year"
        else:
            if cash not in question.selection.assets:
                moved = moved.choosing(assets=carried.question.selection.assets)
            columns = question.selection.benchmark_columns
            if cash in columns and set(columns) <= set(moved.dataset.columns):
                moved = moved.choosing(benchmark=question.selection.benchmark)
            return Carried(moved, carried.notes)
    moved = replace(carried.question, terms=carried.question.terms.without([cash]))
    return Carried(moved, [*carried.notes, f"{cash} at a fixed rate was left out, as {reason}."])


def _to_data(question: Question, data: Dataset) -> Carried:
    notes: list[str] = []
    try:
        at_frequency(data, question.frequency)
    except InputError:
        question = to_frequency(question, None).question
        notes.append("This data cannot be had at the frequency that you chose, so it has its own.")
    chosen, was = question.selection, Question.usual(question.data, question.frequency)
    usual = Question.usual(data, question.frequency)
    gone = [column for column in question.data.columns if column not in data.returns.columns]
    added = [column for column in usual.selection.assets if column not in question.data.returns.columns]
    benchmark = usual.selection.benchmark if chosen.benchmark == was.selection.benchmark else chosen.benchmark
    if lost := [column for column in replace(chosen, benchmark=benchmark).benchmark_columns if column in gone]:
        benchmark = usual.selection.benchmark
        notes.append(f"The benchmark was changed, as {list_names(lost)} is no longer in the data.")
    if lost := [column for column in gone if column in chosen.assets]:
        notes.append(f"No longer in the data, and so not among the assets: {list_names(lost)}.")
    assets = usual.selection.assets if chosen.assets == was.selection.assets else (*chosen.assets, *added)
    moved = replace(question, data=data, terms=question.terms.without(gone)).choosing(
        assets=assets, benchmark=benchmark
    )
    if question.mine.sizes:
        moved = moved.holding(question.mine.matched_to(data))
    if question.edges == was.edges:
        moved = moved.choosing(first=usual.selection.first, last=usual.selection.last)
    elif data.dated != question.data.dated or not _has_window(moved):
        moved = _with_usual_window(moved, notes)
    if moved.period != question.period and moved.terms.margin:
        moved = moved.asking(margin=0.0)
        notes.append(f"The required lead was for one {question.period}, so it was removed.")
    return Carried(_with_caps_of(question, moved, notes), notes)


def _with_caps_of(question: Question, moved: Question, notes: list[str]) -> Question:
    """A cap on risk stays the same by the year."""
    old, new, caps = CapUnit.of(question.dataset), CapUnit.of(moved.dataset), question.terms.risk_caps
    if old == new or not caps:
        return moved
    if old.name != new.name:
        notes.append(f"The caps on risk were for one {old.name}, so they were removed.")
        return moved.asking(**dict.fromkeys(caps))
    return moved.asking(**{keyword: new.kept(old.shown(getattr(question.terms, keyword))) for keyword in caps})


def at_the_windows_prices(question: Question) -> Question:
    """Shares valued as they were when the window ended, so that nothing after it enters the question or its orders."""
    data, mine, last = question.data, question.mine, window(question.data, *question.edges).index[-1]
    if data.prices is None or not (question.starts_from_mine or mine.sizes):
        return question
    then = replace(data, returns=data.returns.loc[:last], prices=data.prices.loc[:last])
    settled = replace(mine, currency=mine.currency_in(data), prices_confirmed=True)
    prices = replace(settled, prices={}).quotes(then, {*question.selection.assets, *mine.sizes}).prices
    settled = settled.priced({name: price.amount for name, price in prices.items()})
    note = f"Shares are valued at the prices of {period_label(last)}, when the window ends, and not at later ones."
    noted = replace(question, data=replace(data, notes=(*data.notes, note)))
    return noted.holding(settled) if mine.sizes else replace(noted, mine=settled)


def _has_window(question: Question) -> bool:
    first, last = question.edges
    return first <= last and len(window(question.dataset, first, last)) >= 2  # type: ignore[operator]


def _with_usual_window(question: Question, notes: list[str]) -> Question:
    first, last = Question.usual(question.data, question.frequency).edges
    notes.append(
        f"The window could not be kept, as it would hold fewer than 2 {question.period}s."
        f" It is now {period_label(first)} to {period_label(last)}."
    )
    return question.choosing(first=first, last=last)
