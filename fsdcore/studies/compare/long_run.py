"""The figures of a fund factsheet for several entries, each over its own history: growth, drawdowns and returns.

A compound annual return is (value at the end / value at the start)^(1 / years) - 1. Years are calendar years wherever
the data has dates, and a history shorter than one year is not annualised.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.series import simple_returns
from fsdcore.errors import list_names, period_label
from fsdcore.studies.statistics import drawdowns, growth, periods_a_year

TRAILING_YEARS = (1, 3, 5, 10)
_YEAR = pd.Timedelta(days=365.25)
_HOLIDAYS = pd.Timedelta(days=5)  # A daily series that ends this much before the others is still up to date.
_MONTHS = {"month": 1, "quarter": 3, "year": 12}


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """The history of one entry. All figures are fractions."""

    returns: pd.Series
    start: Any
    """The date, or the period number, at whose close the money was invested."""
    end: Any
    total: float
    max_drawdown: float
    """It is negative or zero."""
    trailing: Mapping[int, float | None]
    """The compound annual return over each of `TRAILING_YEARS`, up to the last date of the comparison. It is None if
    the entry does not cover those years, or the length of a period is unknown."""
    since_start: float | None
    """The compound annual return from `start` to `end`, or None if that is less than a year or of unknown length."""


@dataclass(frozen=True, eq=False)
class LongRun:
    records: Mapping[str, TrackRecord]
    growth: pd.DataFrame
    """The value of 1 invested at each entry's own start, with a column for each entry and NaN outside its history."""
    drawdowns: pd.DataFrame
    """The fall from the running peak, as a negative fraction, in the same shape."""
    notes: tuple[str, ...]

    @classmethod
    def of(cls, entries: pd.DataFrame, dataset: Dataset, notes: Sequence[str] = ()) -> Self:
        """`entries` holds returns on the dataset's index, with no gap inside a column. See `without_gaps`."""
        dates = _with_opening_date(dataset)
        known = entries.notna().to_numpy()
        values, falls = np.full((2, len(dates), entries.shape[1]), np.nan)
        rows = np.flatnonzero(known.any(axis=1))
        first, last = (int(rows[0]), int(rows[-1]) + 1) if rows.size else (0, 0)
        bases = {years: _years_before(dates[: last + 1], years) for years in TRAILING_YEARS}
        records = {}
        for column, name in enumerate(entries.columns):
            if not (own := np.flatnonzero(known[:, column])).size:
                continue
            start, end = int(own[0]), int(own[-1]) + 1
            returns, value = entries.iloc[start:end, column], values[:, column]
            value[start : end + 1] = np.append(1.0, growth(returns.to_numpy()))
            falls[start : end + 1, column] = drawdowns(returns.to_numpy())
            is_current = end == last or (dataset.dated and dates[last] - dates[end] <= _HOLIDAYS)
            trailing = {
                years: _annual(value[base], value[end], years) if is_current and base is not None else None
                for years, base in bases.items()
            }
            since_start = _annual(1.0, value[end], _years_between(dates, start, end))
            deepest = float(np.nanmin(falls[:, column]))
            records[str(name)] = TrackRecord(
                returns, dates[start], dates[end], float(value[end] - 1), deepest, trailing, since_start
            )
        worth, fallen = (
            pd.DataFrame(table, dates, entries.columns).iloc[first : last + 1][list(records)]
            for table in (values, falls)
        )
        empty = [name for name in entries.columns if name not in records]
        absent = [f"The data has no returns for {list_names(empty, 12)}."] if empty else []
        return cls(records, worth, fallen, (*_unequal_histories(records, worth.index), *absent, *notes))


def without_gaps(dataset: Dataset, columns: Sequence[str]) -> tuple[Dataset, list[str]]:
    """Fill the gaps inside the history of each of these columns, and say so.

    The last price is carried over a gap, which loses none of the growth. Without prices, a missing return is zero.
    """
    returns = dataset.returns[list(columns)]
    if dataset.prices is None:
        filling = returns.ffill(limit_area="inside") * 0
        treatment = "were counted as zero, so the growth leaves out whatever was earned then"
    else:
        filling = simple_returns(dataset.prices[list(columns)].ffill(limit_area="inside")).iloc[1:]
        treatment = "were filled in by carrying the last price forward"
    filled = returns.fillna(filling)
    counts = (filled.count() - returns.count()).items()
    named = [f"{dataset.title(str(name))} ({count:,})" for name, count in counts if count]
    notes = [f"Missing returns inside a history {treatment}: {list_names(named, 12)}."] if named else []
    return replace(dataset, returns=filled), notes


def _with_opening_date(dataset: Dataset) -> pd.Index:
    """Return the index of the returns, preceded by the date on which the first period began."""
    index, period = dataset.returns.index, period_name(dataset.returns.index)
    if not dataset.dated:
        return index.insert(0, index[0] - 1)
    if dataset.prices is not None:
        return index.insert(0, dataset.prices.index[0])
    if period in _MONTHS:
        return index.insert(0, index[0] - pd.DateOffset(months=_MONTHS[period]))
    if periods_a_year(index) == 252:
        return index.insert(0, index[0] - pd.offsets.BDay())
    return index.insert(0, index[0] - (index.to_series().diff().median() if len(index) > 1 else pd.Timedelta(days=1)))


def _years_before(dates: pd.Index, years: int) -> int | None:
    """Return the position of the close that was this many years before the last one, or None if there is none."""
    if not isinstance(dates, pd.DatetimeIndex):
        periods = periods_a_year(dates)
        return len(dates) - 1 - years * periods if periods and years * periods < len(dates) else None
    if len(dates) < 2:
        return None
    wanted = dates[-1] - pd.DateOffset(years=years)
    if period_name(dates) == "day":
        position = dates.get_indexer(pd.DatetimeIndex([wanted]), "pad", tolerance=2 * _HOLIDAYS)[0]
    else:  # The last trading day of a week or a month moves from year to year.
        reach = min(pd.Timedelta(np.median(np.diff(dates.to_numpy()))) / 2, 2 * _HOLIDAYS)
        position = dates.get_indexer(pd.DatetimeIndex([wanted]), "nearest", tolerance=reach)[0]
    return None if position < 0 else int(position)


def _years_between(dates: pd.Index, start: int, end: int) -> float:
    """Return zero if the length of a period is unknown."""
    if not isinstance(dates, pd.DatetimeIndex):
        return (end - start) / periods if (periods := periods_a_year(dates)) else 0.0
    years = (dates[end] - dates[start]) / _YEAR
    return round(12 * years) / 12 if period_name(dates) in _MONTHS else years


def _annual(before: float, after: float, years: float) -> float | None:
    is_a_year = years > 0.995  # 52 weeks count as one.
    return float((after / before) ** (1 / years) - 1) if is_a_year and before > 0 else None


def _unequal_histories(records: Mapping[str, TrackRecord], dates: pd.Index) -> list[str]:
    late = [f"{name} ({period_label(one.start)})" for name, one in records.items() if one.start != dates[0]]
    early = [f"{name} ({period_label(one.end)})" for name, one in records.items() if one.end != dates[-1]]
    return [
        f"Some histories {differ}, so their growth, maximum drawdown and return since the start cover a shorter time:"
        f" {list_names(named, 12)}."
        for differ, named in (("start later", late), ("end earlier", early))
        if named
    ]
