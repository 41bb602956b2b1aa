"""Reads plain CSV files: a row of names, then one row a period, with the date first."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fsdcore.data.cells import Cells, read_cells, require_size
from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.periods import read_periods
from fsdcore.data.values import Values, infer_values, to_returns
from fsdcore.errors import InputError, list_names, period_label

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "."}
# The likeliest first.
_INDEX_NAMES = (
    r"\^.*|s&?p ?500|spx|kospi ?\d*|kosdaq|ftse ?\d*|dax|nikkei ?\d*|market|index|benchmark",
    r"spy|.*\b(index|benchmark)\b.*",
)
_PRICE_BAR = {"open", "high", "low", "close", "volume"}


@dataclass(frozen=True)
class File:
    name: str
    content: bytes


def open_file(path: Path) -> File:
    try:
        require_size(path.stat().st_size)
        return File(path.name, path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def read_files(files: Sequence[File], values: Values | None = None) -> Dataset:
    """Merge the files by date and take returns. `values` says what the numbers are; None infers it."""
    tables, kinds, notes = [], set(), []
    for file in files:
        try:
            table, file_notes = _read_table(read_cells(file.content))
            kind = values or infer_values(table)
        except InputError as error:
            raise type(error)(f"{file.name}: {error}") from None
        tables.append(table)
        kinds.add(kind)
        file_notes.insert(0, f"The numbers were {'read as' if values else 'taken to be'} {kind.description}.")
        notes += [f"{file.name}: {note}" if len(files) > 1 else note for note in file_notes]
    name = list_names(file.name for file in files)
    if len(kinds) > 1:
        raise InputError(f"{name} do not hold the same kind of numbers. Make them all prices or all returns.")
    returns = to_returns(_merged(tables, name), kind)
    if len(returns) < 2:
        raise InputError(f"{name} gives returns for fewer than 2 periods. Add more rows.")
    if kind is Values.PRICES:
        notes.append("Prices were turned into returns, so the first row has none.")
    matches = (column for names in _INDEX_NAMES for column in returns.columns if re.fullmatch(names, column, re.I))
    if benchmark := next(matches, None):
        notes.append(f"By its name, {benchmark} was taken to be an index.")
    return Dataset(
        name=name,
        returns=returns,
        source="Your file." if len(files) == 1 else "Your files, matched by date.",
        notes=(*notes, *_oddities(returns)),
        benchmark=benchmark,
    )


def _read_table(cells: Cells) -> tuple[pd.DataFrame, list[str]]:
    columns = [list(column) for column in zip(*cells.rows, strict=True)]
    if all(re.fullmatch(r"-?\d*\.\d+(e-?\d+)?", name) for name in cells.header[1:] or cells.header):
        raise InputError("The first row holds numbers. Add a row above it that names each column.")
    if len(bar := [name for name in cells.header if name.casefold() in _PRICE_BAR]) > 2:
        raise InputError(
            f"{list_names(bar)} describe one stock, not several. Give each asset one column, of adjusted closes."
        )
    index, notes = read_periods(cells.header[0], columns[0], cells.lines)
    first = 0 if index is None else 1
    if index is None:
        index = pd.RangeIndex(1, len(cells.rows) + 1, name="Period")
    numbers = {}
    for position, name in enumerate(cells.header[first:], first):
        values = _numbers(name or f"Column {position + 1}", columns[position], index, cells.lines)
        if np.isnan(values).all():
            notes.append(f"{name or f'Column {position + 1}'} is empty and was left out.")
        elif not name:
            raise InputError(f"Column {position + 1} has no name. Give it one in the first row.")
        else:
            numbers[name] = values
    if not numbers:
        raise InputError("There is no column of numbers. Put each asset in a column after the dates.")
    return _in_order(pd.DataFrame(numbers, index=index), notes), notes


def _numbers(name: str, texts: list[str], index: pd.Index, lines: list[int]) -> np.ndarray:
    values = np.full(len(texts), np.nan)
    for row, text in enumerate(texts):
        try:
            values[row] = float(text)
            usable = "inf" not in text.lower() and "_" not in text
        except ValueError:
            usable = text.strip().casefold() in _MISSING
        if not usable:
            raise InputError(
                f"{name} has '{text.strip()[:40]}' for {period_label(index[row])} (line {lines[row]}), which"
                " is not a plain number. Write numbers as 1234.5, or leave the cell empty."
            )
    return values


def _in_order(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    blank = table.isna().all(axis="columns")
    if blank.any():
        notes.append(f"Rows with no values were left out: {_list_periods(table.index[blank])}.")
        table = table[~blank]
    if table.index.has_duplicates:
        repeated = _list_periods(table.index[table.index.duplicated()].unique())
        raise InputError(f"There is more than one row for {repeated}. Keep one row for each period.")
    if not table.index.is_monotonic_increasing:
        notes.append("The rows were sorted from oldest to newest.")
    return table.sort_index()


def _merged(tables: list[pd.DataFrame], name: str) -> pd.DataFrame:
    if len(tables) == 1:
        return tables[0]
    if not all(isinstance(table.index, pd.DatetimeIndex) for table in tables):
        raise InputError(f"{name} cannot be matched without dates. Put dates in each file's first column.")
    if len(periods := {period_name(table.index) for table in tables}) > 1:
        spans = list_names(f"a {period}" for period in sorted(periods))
        raise InputError(f"The rows of {name} span {spans}. Use files of one frequency.")
    merged = pd.concat(tables, axis="columns", sort=True)
    if merged.columns.has_duplicates:
        repeated = list_names(merged.columns[merged.columns.duplicated()].unique())
        raise InputError(f"More than one file has a column called {repeated}. Rename or remove one.")
    return merged


def _oddities(returns: pd.DataFrame) -> list[str]:
    """What is kept as it is, but should not come as a surprise."""
    notes = []
    if isinstance(returns.index, pd.DatetimeIndex):
        days = np.diff(returns.index.to_numpy()) / np.timedelta64(1, "D")
        if len(late := returns.index[1:][days > max(1.9 * np.median(days), 11)]):
            notes.append(f"Rows seem to be missing before {_list_periods(late)}. Each row still counts as one period.")
    if len(gappy := returns.columns[returns.isna().any()]):
        notes.append(f"Some returns are missing, and none was filled in: {list_names(gappy)}.")
    if len(constant := returns.columns[(returns.max() - returns.min() < 1e-14) & (returns.count() > 1)]):
        notes.append(f"The same return in every period, like cash: {list_names(constant)}.")
    first_with: dict[bytes, str] = {}
    for column in returns.columns:
        twin = first_with.setdefault(returns[column].to_numpy().tobytes(), column)
        if twin != column:
            notes.append(f"{column} has the same returns as {twin}, so weight can go to either.")
    return notes


def _list_periods(index: pd.Index) -> str:
    return list_names(map(period_label, index), 4)
