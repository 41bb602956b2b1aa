"""From a grid to tables of numbers, with one row a date and one column an asset."""

import re

import numpy as np
import pandas as pd

from fsdcore.data.reading import vocabulary
from fsdcore.data.reading.dates import read_periods
from fsdcore.data.reading.grid import Grid, Places, quoted, require_cells
from fsdcore.data.reading.header import Header, read_header
from fsdcore.data.reading.hints import Hints
from fsdcore.data.reading.numbers import currency_in, read_numbers
from fsdcore.data.reading.outline import Outline, find_outlines
from fsdcore.data.reading.roles import Roles, assign_roles, one_field, unnamed_cell
from fsdcore.data.reading.values import infer_values
from fsdcore.data.reading.vocabulary import Field
from fsdcore.data.table import Table, Values
from fsdcore.dominance import Array
from fsdcore.errors import InputError, list_names, list_periods, period_label


def read_tables(grid: Grid, file_name: str, hints: Hints, notes: list[str], stock: str = "") -> list[Table]:
    """`stock` names a table that names no asset; by default, the file does."""
    stock = stock or vocabulary.name_from_file(file_name)
    first, *beside = find_outlines(grid, notes)
    tables = _read(first, file_name, stock, hints, notes)
    if not beside:
        return tables
    if sum(table.numbers.shape[1] for table in tables) == 1:  # As Bloomberg writes several stocks.
        more_notes: list[str] = []
        more = [table for outline in beside for table in _read(outline, file_name, stock, hints, more_notes)]
        names = [name for table in (*tables, *more) for name in table.numbers.columns]
        if len(set(names)) == len(names) == len(beside) + 1:
            notes += [*more_notes, "Each asset has its own column of dates, so they were matched by date."]
            return tables + more
    start = (beside[0].time or 0) + 1
    notes.append(f"Only the first table was read. Another starts in {grid.column_word} {start}.")
    return tables


def _read(outline: Outline, file_name: str, stock: str, hints: Hints, notes: list[str]) -> list[Table]:
    header = read_header(outline, notes)
    outline = one_field(outline, hints.column, notes)
    grid, body = outline.grid, outline.body
    moments, index = _periods(outline, header, hints, notes)
    roles = assign_roles(outline, header, moments, stock, hints.column, notes)
    columns = list(roles.assets)
    labels = [" ".join(filter(None, (header.owners.get(column), header.labels[column]))) for column in columns]
    _check_widths(outline, header, columns, notes)
    numbers = read_numbers(grid, body, columns, labels, hints.decimal, notes)
    if roles.key is None:
        names = list(roles.assets.values())
        values = _placed(outline, roles, numbers.values, moments, index, names, notes)
        present = ~np.isnan(numbers.values)
        firsts, percent = body[present.argmax(axis=0)], numbers.percent
    else:
        names, owners = _owners(outline, roles.key, header)
        require_cells(len(index), len(names))
        slots = moments * len(names) + owners
        values = _placed(outline, roles, numbers.values, slots, index, names, notes).reshape(len(index), -1)
        firsts = body[np.searchsorted(np.maximum.accumulate(owners), np.arange(len(names)))]
        columns, percent = columns * len(names), numbers.percent.repeat(len(names))
        notes.append(f"Each row is one asset on one date, and {header.labels[roles.key] or 'a column'} says which.")
    frame = _without_blanks(pd.DataFrame(values, index=index, columns=names, copy=False), notes)

    full_names, currencies, in_money = {}, {}, False
    for name, row, column in zip(names, firsts, columns, strict=True):
        sign = currency_in(grid.text(row, column))
        in_money = in_money or sign is not None
        stated = header.currencies.get(column) if roles.currency is None else grid.text(row, roles.currency)
        unit = re.search(r"[(\[].*[)\]]$", header.labels[column])
        currencies[name] = stated or sign or (unit and currency_in(unit[0]))
        full_names[name] = header.full_names.get(column) if roles.full_name is None else grid.text(row, roles.full_name)
    if hints.values is None:  # Unlike a sign in the cells, a heading can be overridden.
        percent = percent | np.array(
            [bool(re.search(r"[(\[]%[)\]]|\D%$", header.labels[column])) for column in columns]
        )
    tables = []
    for has_signs in dict.fromkeys(percent):
        part = frame.loc[:, frame.columns.isin(pd.Index(names)[percent == has_signs])]
        if part.shape[1]:
            kind = _kind(part, labels, roles.field, has_signs, in_money, hints)
            who = "The numbers" if part.shape == frame.shape else f"The numbers of {list_names(part.columns, 3)}"
            notes.append(f"{who} were {'read as' if hints.values == kind else 'taken to be'} {kind.description}.")
            tables.append(Table(file_name, part, kind, _known(full_names), _known(currencies), roles.fields))
    return tables


def _known(by_asset: dict[str, str | None]) -> dict[str, str]:
    return {name: text for name, text in by_asset.items() if text}


def _kind(
    table: pd.DataFrame, labels: list[str], field: Field | None, has_signs: bool, in_money: bool, hints: Hints
) -> Values:
    if has_signs:
        return Values.PERCENT
    if hints.values is not None:
        return Values(hints.values)
    if in_money or (field is not None and field <= Field.PRICE and (table.to_numpy() < 0).mean() < 0.2):
        return Values.PRICES
    kind = infer_values(table, are_returns=field is Field.RETURN)
    if kind is not Values.PRICES and any(map(vocabulary.names_logarithm, labels)):
        if kind is Values.PERCENT or not all(map(vocabulary.names_logarithm, labels)):
            raise InputError(
                "Log returns can be read only as fractions, in every column. Use prices or simple returns."
            )
        return Values.LOG
    return kind


def _periods(outline: Outline, header: Header, hints: Hints, notes: list[str]) -> tuple[Places, pd.Index]:
    """The periods from oldest to newest, and which one each row has."""
    grid, body, time = outline.grid, outline.body, outline.time
    if time is None:
        for column in outline.columns[:1]:
            label = header.labels[column]
            if vocabulary.names_date(label) or not grid.matches(r"[^a-z가-힣]*|n/?an?|.*\de.*", body, [column]).any():
                raise InputError(
                    f"{grid.cell(body[0], column, label)}, which is not a date or a number. Write dates as"
                    " 2021-03-31, or remove that column if there are none."
                )
        notes.append("There are no dates, so the rows were numbered and taken to run from oldest to newest.")
        return np.arange(len(body)), pd.RangeIndex(1, len(body) + 1, name="Period")
    texts, codes = grid.distinct(body, time)
    if vocabulary.period_named(header.time_label) == "year":
        texts, codes = _with_month_and_day(outline, header, texts, codes)

    def describe(position: int) -> str:
        return grid.cell(body[np.argmax(codes == position)], time, header.time_label)

    periods = read_periods(texts, header.time_label, hints.date_order, describe, notes)
    if not periods.is_monotonic_increasing:
        notes.append("The rows were sorted from oldest to newest.")
    positions, index = periods.factorize(sort=True)
    return positions.astype(np.int32)[codes], pd.Index(index, name=periods.name)


def _with_month_and_day(outline: Outline, header: Header, years: list[str], codes: Places) -> tuple[list[str], Places]:
    """Dates that are spread over columns called Year, Month and Day. Those columns are used up."""
    texts = np.array(years, dtype=object)[codes]
    for period in ("month", "day"):
        for column in [c for c in outline.columns if vocabulary.period_named(header.labels[c]) == period][:1]:
            texts = texts + "-" + np.array(outline.grid.texts(outline.body, [column]).to_pylist(), dtype=object)
            outline.columns.remove(column)
    positions, distinct = pd.factorize(texts)
    return list(distinct), positions


def _check_widths(outline: Outline, header: Header, columns: list[int], notes: list[str]) -> None:
    """A cell too many moves the others into the wrong columns."""
    grid, body = outline.grid, outline.body
    if grid.flipped or len(outline.columns) + 1 < len(grid.columns):
        return
    named = max((column for column, label in header.labels.items() if label), default=0)
    for column in (column for column in outline.columns if column > max(named, outline.time or 0)):
        rows = body[grid.filled[body, column]]
        for row in rows[grid.matches(r"[-\d.,]*\d", rows, [column])[:, 0]][:1]:
            raise unnamed_cell(grid, row, column)
    if len(short := body[grid.positions[body, max(columns)] == len(grid.cells) - 1]):
        notes.append(f"Some rows end early, so their last cells are missing: {list_names(short[:999] + 1, 4)}.")


def _owners(outline: Outline, key: int, header: Header) -> tuple[list[str], Places]:
    texts, codes = outline.grid.distinct(outline.body, key)
    positions, names = pd.factorize(np.array([vocabulary.clean(text) for text in texts], dtype=object))
    if "" in texts:
        row = outline.body[np.argmax(codes == texts.index(""))]
        raise InputError(f"{outline.grid.cell(row, key, header.labels[key])}. Name the asset in every row.")
    return list(names), positions.astype(np.int32)[codes]


def _placed(
    outline: Outline, roles: Roles, values: Array, slots: Places, index: pd.Index, names: list[str], notes: list[str]
) -> Array:
    """Put each row in its slot. Rows may share one only if they agree."""
    per_date = 1 if roles.key is None else len(names)
    placed = np.full((len(index) * per_date, values.shape[1]), np.nan)
    placed[slots] = values
    taken = np.zeros(len(placed), dtype=bool)
    taken[slots] = True
    if taken.sum() == len(slots):
        return placed
    shared = np.flatnonzero((np.bincount(slots) > 1)[slots])
    agreed = pd.DataFrame(values[shared]).groupby(slots[shared]).transform("first").to_numpy()
    for at, position in np.argwhere((agreed != values[shared]) & ~np.isnan(values[shared]))[:1]:
        grid, slot, column = outline.grid, slots[shared[at]], list(roles.assets)[position]
        earlier = outline.body[np.argmax((slots == slot) & (values[:, position] == agreed[at, position]))]
        name = names[position if roles.key is None else slot % per_date]
        raise InputError(
            f"{grid.cell(outline.body[shared[at]], column, name)} for {period_label(index[slot // per_date])}, but"
            f" {grid.row_word} {earlier + 1} has {quoted(grid.text(earlier, column))} for the same date. Keep one"
            " value for each date."
        )
    placed[slots[shared]] = agreed
    notes.append(
        f"Repeated rows that agree were read once: {list_periods(index[np.unique(slots[shared] // per_date)])}."
    )
    return placed


def _without_blanks(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    absent = table.isna()
    holidays, empty = absent.all(axis="columns"), absent.all()
    if empty.all():
        raise InputError("Every value is missing. Check the download, or choose another column or sheet.")
    if holidays.any():
        notes.append(f"Dates with no value at all were left out, as holidays: {list_periods(table.index[holidays])}.")
    if empty.any():
        notes.append(f"Left out, as empty: {list_names(table.columns[empty])}.")
    return table.loc[~holidays, ~empty] if holidays.any() or empty.any() else table
