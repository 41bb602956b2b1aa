"""Resamples daily data to weeks or months, and aligns series of different frequencies."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fsdcore.data.dataset import SPACINGS
from fsdcore.data.table import Table, ValueKind
from fsdcore.errors import Ambiguity, InputError, list_names, list_periods, period_label

FREQUENCIES = {"week": "weekly", "month": "monthly"}
_CODES = {"week": "W-SUN", "month": "M"}
_ADJECTIVES = {"day": "daily", **FREQUENCIES, "quarter": "quarterly", "year": "yearly"}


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
        if set(examples) - {"day"} == {coarsest} and coarsest in FREQUENCIES:
            raise Ambiguity(message, "frequency", {coarsest: f"{FREQUENCIES[coarsest]} returns for all"})
        raise InputError(f"{message} Use series of one frequency.")
    target = wanted or coarsest
    if target not in FREQUENCIES:
        return list(tables)
    for period, part in examples.items():
        if period not in ("day", target):
            raise InputError(
                f"The data of {_name(part)} is {_ADJECTIVES[period]}, so it cannot be made {FREQUENCIES[target]}."
                " Use daily data, or keep its own frequency."
            )
    if "day" not in examples and examples:
        dates = pd.DatetimeIndex(np.unique(np.concatenate([table.numbers.index for table in tables])))
        # One source gives the last trading day and another the calendar's: that is the same period.
        if not (clashing := dates[dates.to_period(_CODES[target]).duplicated(keep=False)]).size:
            return list(tables)
        if not _at_period_ends(dates, target) and not (wanted == target == "month"):
            if len(clashing) < len(dates) / 2:
                return list(tables)
            message = (
                f"The series are {FREQUENCIES[target]}, but dated on different days, such as"
                f" {list_periods(clashing[:2])}, so they may not cover the same {target}s."
            )
            if target == "month":
                raise Ambiguity(message, "frequency", {"month": "matching them by calendar month"})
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


def _resample(parts: list[tuple[str | None, Table]], period: str, notes: list[str]) -> list[Table]:
    """Resample to calendar weeks or months, by taking closing prices or by compounding returns."""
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
            counts = pd.Series(numbers.notna().sum(axis="columns").to_numpy()[::-1], np.arange(len(dates))[::-1])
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
    """Drop a first or last period that the daily data covers only in part. A month may lack one day, as a holiday."""
    first, last = (np.datetime64(day.date()) for day in daily.numbers.index[[0, -1]])
    opens, closes = (np.datetime64(day.date()) for day in (numbers.index[0].start_time, numbers.index[-1].end_time))
    spare = 1 if period == "month" else 0
    late = np.busday_count(opens, first) > spare
    early = np.busday_count(last + 1, closes + 1) > spare
    # Prices start from the end of the first period, whole or not.
    if late or daily.values is ValueKind.PRICES:
        notes.append(f"The first {period}, from {first}, is incomplete and has no return.")
    if early:
        notes.append(f"The last {period}, up to {last}, is incomplete and was left out.")
    return numbers.iloc[int(late and daily.values is not ValueKind.PRICES) : len(numbers) - int(early)]
