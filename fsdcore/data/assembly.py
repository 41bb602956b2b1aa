"""Assembles source tables into a Dataset.

Prices are aligned by date before returns are computed, so that all the returns in a row span the same period.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fsdcore.data import alerts
from fsdcore.data.dataset import FROM_PRICES, Alert, Dataset
from fsdcore.data.frequency import align_frequencies
from fsdcore.data.series import simple_returns
from fsdcore.data.table import Table, ValueKind
from fsdcore.errors import InputError, list_names, list_periods, period_label

# Patterns for the name of a market index, with the stronger evidence first.
_INDEX_NAMES = (
    r"\^.*|s&?p ?500|spx|gspc|kospi ?\d*|kosdaq|코스피 ?\d*|코스닥|ftse ?\d*"
    r"|dax|nikkei ?\d*|djia?|market|index|benchmark|지수",
    r"spy|.*\b(index|benchmark)\b.*|.*지수",
)


def assemble(
    tables: Sequence[Table],
    *,
    name: str,
    source: str,
    notes: Sequence[str] = (),
    frequency: str | None = None,
    benchmark: str | None = None,
) -> Dataset:
    """Join the tables, convert them to simple returns, and record every change and guess in the notes.

    `frequency` resamples to a period such as "week". If `benchmark` is None, it is guessed from the column names.
    """
    all_notes, found = list(notes), list[Alert]()
    if len(tables) > 1 and len({table.origin for table in tables}) > 1:
        for table in (table for table in tables if not isinstance(table.numbers.index, pd.DatetimeIndex)):
            raise InputError(f"{table.origin} has no dates, so it cannot be matched with other files. Add dates.")
    usable = [_standardise(table, all_notes, found) for table in tables]
    for table in usable:
        found += alerts.detect_anomalies(_returns_of(table))
    returns, prices = _align(usable, frequency, name, all_notes)
    columns = list(dict.fromkeys(column for table in tables for column in table.numbers.columns))
    if benchmark is None:
        matches = (column for names in _INDEX_NAMES for column in columns if re.fullmatch(names, column, re.I))
        if benchmark := next(matches, None):
            all_notes.append(f"By its name, {benchmark} was taken to be an index.")
    return Dataset(
        name=name,
        returns=returns[columns],
        source=source,
        notes=tuple(dict.fromkeys((*all_notes, *_data_quality_notes(returns)))),
        benchmark=benchmark,
        full_names={code: full for table in tables for code, full in table.full_names.items() if full != code},
        currencies={code: unit for table in tables for code, unit in table.currencies.items()},
        prices=None if prices is None else prices[columns],
        alerts=tuple(found),
    )


def resampled(dataset: Dataset, frequency: str) -> Dataset:
    """The same data with returns for a longer period, which is one of `FREQUENCIES`."""
    numbers, values = (
        (dataset.returns, ValueKind.RETURNS) if dataset.prices is None else (dataset.prices, ValueKind.PRICES)
    )
    notes = list(dataset.notes)
    returns, prices = _align([Table(dataset.name, numbers, values)], frequency, dataset.name, notes)
    return replace(dataset, returns=returns, prices=prices, notes=tuple(dict.fromkeys(notes)))


def _standardise(table: Table, notes: list[str], found: list[Alert]) -> Table:
    """Convert a table to positive prices or to simple returns as fractions, adding to the notes and alerts."""
    numbers = table.numbers
    if table.values is ValueKind.PRICES:
        if not (wrong := numbers <= 0).any(axis=None):
            return table
        found += alerts.unusable_prices(numbers)
        notes.append(f"Prices of zero or below were taken to be missing: {list_names(numbers.columns[wrong.any()])}.")
        return replace(table, numbers=numbers.mask(wrong).dropna(how="all"))
    returns = numbers / 100 if table.values is ValueKind.PERCENT else numbers
    if table.values is ValueKind.LOG:
        returns = pd.DataFrame(np.expm1(numbers.clip(upper=100)))
        notes.append("Log returns were turned into simple ones.")
    if numbers.shape[1] > 1 and (numbers.iloc[0] == 0).all():
        notes.append(f"Every return for {period_label(numbers.index[0])} is zero. If that was filled in, start later.")
    for row, column in np.argwhere((returns < -1).to_numpy())[:1]:
        raise InputError(
            f"{table.origin}: {numbers.columns[column]} is {numbers.to_numpy()[row, column]:g} for"
            f" {period_label(numbers.index[row])}, a loss of more than 100%. Correct it, or check the units."
        )
    return replace(table, numbers=returns, values=ValueKind.RETURNS)


def _returns_of(table: Table) -> pd.DataFrame:
    """The returns from each asset's last available price, so that a jump across a gap is detected too."""
    numbers = table.numbers
    return numbers / numbers.ffill().shift() - 1 if table.values is ValueKind.PRICES else numbers


def _align(
    tables: list[Table], frequency: str | None, name: str, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The returns on a common calendar, and the prices too if every table holds prices.

    A missing price makes the returns on both sides of it missing.
    """
    tables = align_frequencies(_merge_price_tables(tables, notes), frequency, notes)
    tables = _merge_price_tables(tables, notes)
    calendar = tables[0].numbers.index
    for table in tables[1:]:
        calendar = calendar.union(table.numbers.index)
    parts, prices = [], None
    for table in tables:
        numbers = table.numbers.reindex(calendar)
        if table.values is ValueKind.PRICES:
            prices = numbers
            parts.append(replace(table, numbers=simple_returns(numbers)))
            continue
        # A return that follows a date which its own file lacks may span that date too.
        positions = calendar.get_indexer(table.numbers.index)
        if len(late := positions[1:][np.diff(positions) > 1]):
            numbers.iloc[late] = np.nan
            notes.append(
                f"{table.origin} lacks dates that other files have, so its next returns may span more than theirs"
                f" and were left out: {list_periods(calendar[late])}."
            )
        parts.append(replace(table, numbers=numbers))
    returns = _join(parts, notes)
    if prices is not None:
        notes.append(FROM_PRICES)
        returns = returns.iloc[1:] if len(tables) == 1 or returns.iloc[:1].isna().all(axis=None) else returns
    if returns.notna().any(axis="columns").sum() < 2:
        raise InputError(f"{name}: there are returns for fewer than 2 periods. Add rows, on dates that match.")
    return returns, prices if len(tables) == 1 else None


def _merge_price_tables(tables: list[Table], notes: list[str]) -> list[Table]:
    priced = [table for table in tables if table.values is ValueKind.PRICES]
    if len(priced) < 2:
        return tables
    origin = list_names(dict.fromkeys(table.origin for table in priced), 3)
    together = Table(origin, _join(priced, notes), ValueKind.PRICES)
    return [together, *(table for table in tables if table.values is not ValueKind.PRICES)]


def _join(tables: Sequence[Table], notes: list[str]) -> pd.DataFrame:
    """Join tables side by side. Columns with the same name are merged, and must agree where they overlap."""
    if len(tables) == 1:
        return tables[0].numbers
    joined = pd.concat([table.numbers for table in tables], axis="columns", sort=True)
    origins = np.array([table.origin for table in tables for _ in table.numbers.columns])
    merged = joined.loc[:, ~joined.columns.duplicated()]
    for name in joined.columns[joined.columns.duplicated()].unique():
        copies, files = joined.loc[:, joined.columns == name], list_names(origins[joined.columns == name], 3)
        low, high = copies.min(axis="columns"), copies.max(axis="columns")
        for when in copies.index[(high - low) > 1e-9 * high.abs()][:1]:
            raise InputError(
                f"{files} each have a column called {name}, with {low[when]:g} and {high[when]:g} for"
                f" {period_label(when)}. Rename or remove one."
            )
        merged[name] = high
        notes.append(f"{name} is in {files}, and was joined into one series. Check that they are adjusted alike.")
    return merged


def _data_quality_notes(returns: pd.DataFrame) -> list[str]:
    """Notes on missing rows, missing returns, constant columns and duplicate columns, all of which are kept."""
    notes = []
    if isinstance(returns.index, pd.DatetimeIndex):
        days = np.diff(returns.index.to_numpy()) / np.timedelta64(1, "D")
        if len(late := returns.index[1:][days > max(1.9 * np.median(days), 11)]):
            notes.append(f"Rows seem to be missing before {list_periods(late)}. Each row still counts as one period.")
    values = np.asfortranarray(returns.to_numpy())
    counts = (~np.isnan(values)).sum(axis=0)
    if len(incomplete := returns.columns[counts < len(values)]):
        notes.append(f"Some returns are missing, and none was filled in: {list_names(incomplete)}.")
    if len(constant := returns.columns[(np.fmax.reduce(values) - np.fmin.reduce(values) < 1e-14) & (counts > 1)]):
        notes.append(f"The same return in every period, like cash: {list_names(constant)}.")
    first_with: dict[int, str] = {}
    twins = []
    for column, own in zip(returns.columns[counts > 0], values.T[counts > 0], strict=True):
        if (twin := first_with.setdefault(hash(own.tobytes()), column)) != column:
            twins.append(f"{column} has the same returns as {twin}")
    return [*notes, f"{list_names(twins, 4)}, so weight can go to either."] if twins else notes
