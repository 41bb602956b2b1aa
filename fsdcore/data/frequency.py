"""Resamples data to calendar weeks, months, quarters or years, and aligns series of different frequencies."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fsdcore.data.dataset import SPACINGS
from fsdcore.data.table import Table, ValueKind
from fsdcore.errors import Ambiguity, InputError, list_names, list_periods, period_label

FREQUENCIES = {"week": "weekly", "month": "monthly", "quarter": "quarterly", "year": "yearly"}
# The longer periods that consist of whole periods of each length. Weeks straddle the ends of all the others.
LONGER_PERIODS = {"day": tuple(FREQUENCIES), "week": (), "month": ("quarter", "year"), "quarter": ("year",), "year": ()}
_CODES = {"week": "W-SUN", "month": "M", "quarter": "Q", "year": "Y"}
_ADJECTIVES = {"day": "daily", **FREQUENCIES}
_CLOSING_DAYS = 10  # A quarter or a year closes within this many days of its last row, even if an asset ended earlier.


def align_frequencies(tables: Sequence[Table], wanted: str | None, notes: list[str]) -> list[Table]:
    """Bring tables of prices or simple returns to the frequency `wanted`, or to their common one.

    Series of different frequencies are combined only if `wanted` is given. Otherwise Ambiguity or InputError is raised.
    """
    if not all(isinstance(table.numbers.index, pd.DatetimeIndex) for table in tables):
        if wanted is not None:
            raise InputError(f"{tables[0].origin} has no dates, so it cannot be made {FREQUENCIES[wanted]}.")
        return list(tables)
    parts = [part for table in tables for part in _split_by_frequency(table)]
    examples = {period: part for period, part in reversed(parts) if period is not None}
    coarsest = max(examples, key=list(SPACINGS).index, default="day")
    if wanted is None and len(examples) > 1:
        kinds = (f"{_ADJECTIVES[period]} for {_name(part)}" for period, part in reversed(examples.items()))
        message = f"The series differ in frequency: {list_names(kinds)}."
        if all(coarsest in (period, *LONGER_PERIODS[period]) for period in examples):
            raise Ambiguity(message, "frequency", {coarsest: f"{FREQUENCIES[coarsest]} returns for all"})
        raise InputError(f"{message} Use series of one frequency.")
    target = wanted or coarsest
    if target not in FREQUENCIES:
        return list(tables)
    for period, part in examples.items():
        if target not in (period, *LONGER_PERIODS[period]):
            reason = ", because weeks straddle the ends of longer periods" if period == "week" else ""
            raise InputError(
                f"The data of {_name(part)} is {_ADJECTIVES[period]}, so it cannot be made {FREQUENCIES[target]}"
                f"{reason}. Use daily data, or keep its own frequency."
            )
    if shorter := [period for period in examples if period not in ("day", target)]:
        for period in shorter:
            aligned = align_frequencies([part for own, part in parts if own == period], period, notes)
            parts = [(own, part) for own, part in parts if own != period]
            parts += [(target, _from_months(part, period, target, len(examples) > 1, notes)) for part in aligned]
        tables = [part for _, part in parts]
    if "day" not in examples and examples:
        dates = pd.DatetimeIndex(np.unique(np.concatenate([table.numbers.index for table in tables])))
        # One source gives the last trading day and another the calendar's: that is the same period.
        if not (clashing := dates[dates.to_period(_CODES[target]).duplicated(keep=False)]).size:
            return list(tables)
        if not _at_period_ends(dates, target) and not (wanted == target != "week"):
            if len(clashing) < len(dates) / 2:
                return list(tables)
            message = (
                f"The series are {FREQUENCIES[target]}, but dated on different days, such as"
                f" {list_periods(clashing[:2])}, so they may not cover the same {target}s."
            )
            if target != "week":
                raise Ambiguity(message, "frequency", {target: f"matching them by calendar {target}"})
            raise InputError(f"{message} Use daily data, or one source for all.")
    return _resample(parts, target, notes)


def _name(table: Table) -> str:
    return list_names(table.numbers.columns, 3)


def _split_by_frequency(table: Table) -> list[tuple[str | None, Table]]:
    """Group the table's columns by the spacing of their values. The period is None if the spacing is irregular."""
    days = table.numbers.index.to_numpy().astype("datetime64[D]").astype(int)
    periods = [_spacing(days[present]) for present in table.numbers.notna().to_numpy().T]
    usual = _spacing(days)
    periods = [period or usual for period in periods]
    if len(set(periods)) == 1:
        return [(periods[0], table)]
    return [
        (period, replace(table, numbers=table.numbers.loc[:, [own == period for own in periods]].dropna(how="all")))
        for period in dict.fromkeys(periods)
    ]


def _spacing(days: np.ndarray) -> str | None:
    gaps = np.diff(days)
    for period, (fewest, most) in SPACINGS.items():
        if len(gaps) > 1 and ((gaps >= fewest) & (gaps <= most)).mean() >= 0.75:
            return period
    return None


def _at_period_ends(dates: pd.DatetimeIndex, period: str) -> bool:
    left = (dates.to_period(_CODES[period]).end_time - dates).days
    return bool(np.mean(left <= (2 if period == "week" else 3)) > 0.7)


def _from_months(table: Table, own: str, period: str, beside_others: bool, notes: list[str]) -> Table:
    """Resample monthly or quarterly rows to a longer period. A period that lacks a row which it needs has no value."""
    dates = pd.DatetimeIndex(table.numbers.index)
    if not _at_period_ends(dates, own):
        cause = f"The data of {_name(table)} has dates such as {period_label(dates[0])}, which do not end a {own}"
        if beside_others:
            raise InputError(f"{cause}, so they cannot be matched with the others. Use daily data for it too.")
        notes.append(f"{cause}. Each row was taken to belong to the {own} in which it is dated.")
    steps, periods = dates.to_period(_CODES[own]), dates.to_period(_CODES[period])
    if steps.has_duplicates:
        raise InputError(
            f"The data of {_name(table)} has two rows in one {own}, {list_periods(dates[steps.duplicated(False)][:2])},"
            f" so it cannot be made {FREQUENCIES[period]}. Keep one row for each {own}."
        )
    every = pd.period_range(periods[0].asfreq(_CODES[own], "start"), periods[-1].asfreq(_CODES[own], "end"))
    rows, count = table.numbers.set_axis(steps).reindex(every), len(every) // every.asfreq(_CODES[period]).nunique()
    closing, is_priced = every[count - 1 :: count], table.values is ValueKind.PRICES
    if is_priced:
        numbers = rows.loc[closing]
    else:
        numbers = (1 + rows).groupby(every.asfreq(_CODES[period])).prod(skipna=False) - 1
    labels = dates.to_series(index=steps).reindex(closing).fillna(closing.end_time.normalize().to_series(index=closing))
    late, early = steps[0] != every[0], steps[-1] != every[-1]
    notes.append(f"{_ADJECTIVES[own].capitalize()} returns were compounded into {FREQUENCIES[period]} ones.")
    notes += _partial_period_notes(period, dates[0] if late or is_priced else None, dates[-1] if early else None)
    numbers = numbers.set_axis(pd.DatetimeIndex(labels, name="Date"))
    return replace(table, numbers=numbers.iloc[int(late and not is_priced) : len(numbers) - int(early)])


def _resample(parts: list[tuple[str | None, Table]], period: str, notes: list[str]) -> list[Table]:
    """Resample to calendar periods, by taking closing prices or by compounding returns."""
    code, adjective = _CODES[period], FREQUENCIES[period]
    results, closing_dates, has_days = [], [], any(own != period for own, _ in parts)
    for own, table in sorted(parts, key=lambda part: part[0] == period):
        numbers, dates = table.numbers, pd.DatetimeIndex(table.numbers.index)
        if own == period and has_days and not _at_period_ends(dates, period):
            raise InputError(
                f"The data of {_name(table)} is {adjective}, but dates such as {period_label(dates[0])} are not at"
                f" the end of a {period}, so they cannot be matched with the others. Use daily data for it too."
            )
        periods = dates.to_period(code)
        if own == period:
            numbers = numbers.groupby(periods).last()
        elif table.values is ValueKind.PRICES:
            # Close on the last day with the most prices, so that every return in a row spans the same days.
            priced = numbers.notna().sum(axis="columns")
            if period in ("quarter", "year"):
                days = dates.to_series()
                priced = priced.where((days.groupby(periods).transform("max") - days).dt.days <= _CLOSING_DAYS, 0)
            counts = pd.Series(priced.to_numpy()[::-1], np.arange(len(dates))[::-1])
            rows = counts.groupby(periods[::-1]).idxmax().to_numpy()
            numbers, dates = numbers.iloc[rows].set_axis(periods[rows]), dates[rows]
        else:
            numbers = (1 + numbers).groupby(periods).prod(skipna=False) - 1
        if own != period:
            numbers = _drop_partial_periods(numbers, table, period, notes)
        closing_dates.append(dates.to_series().groupby(dates.to_period(code)).max())
        results.append(replace(table, numbers=numbers))
    labels = pd.concat(closing_dates).groupby(level=0).agg("first" if has_days else "max")
    if has_days:
        notes.append(f"Daily returns were compounded into {adjective} ones, each dated by its last day.")
    else:
        notes.append(f"The dates differ, so they were matched by {period}.")
    return [
        replace(table, numbers=table.numbers.set_axis(pd.DatetimeIndex(labels[table.numbers.index], name="Date")))
        for table in results
    ]


def _drop_partial_periods(numbers: pd.DataFrame, daily: Table, period: str, notes: list[str]) -> pd.DataFrame:
    """Drop a first or last period that the daily data covers only in part. Any but a week may lack one holiday."""
    first, last = (np.datetime64(day.date()) for day in daily.numbers.index[[0, -1]])
    opens, closes = (np.datetime64(day.date()) for day in (numbers.index[0].start_time, numbers.index[-1].end_time))
    spare = 0 if period == "week" else 1
    late = np.busday_count(opens, first) > spare
    early = np.busday_count(last + 1, closes + 1) > spare
    # Prices start from the end of the first period, whole or not.
    is_priced, dates = daily.values is ValueKind.PRICES, daily.numbers.index
    notes += _partial_period_notes(period, dates[0] if late or is_priced else None, dates[-1] if early else None)
    return numbers.iloc[int(late and not is_priced) : len(numbers) - int(early)]


def _partial_period_notes(period: str, first: pd.Timestamp | None, last: pd.Timestamp | None) -> list[str]:
    notes = [] if first is None else [f"The first {period}, from {first.date()}, is incomplete and has no return."]
    return (
        notes if last is None else [*notes, f"The last {period}, up to {last.date()}, is incomplete and was left out."]
    )
