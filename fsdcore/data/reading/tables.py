"""From a grid to tables of numbers, with one row a date and one column an asset."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from fsdcore.data.reading.assets.roles import Roles, Source, assign_roles, one_field, unnamed_cell
from fsdcore.data.reading.assets.values import Signs, kind_of, signs_of
from fsdcore.data.reading.cells.numbers import currency_in, read_numbers
from fsdcore.data.reading.grid import Grid, Places, require_cells
from fsdcore.data.reading.hints import Hints, NoTable, Role
from fsdcore.data.reading.layout.boundaries import Outline, describe_rows, find_outlines
from fsdcore.data.reading.layout.date_axis import runs_across
from fsdcore.data.reading.layout.header import Header, read_header
from fsdcore.data.reading.layout.periods import find_periods
from fsdcore.data.reading.layout.unpivot import find_fold, unfolded
from fsdcore.data.reading.pivot import find_owners, place_rows, without_blanks
from fsdcore.data.reading.preview import Findings
from fsdcore.data.table import Table, Values
from fsdcore.errors import Ambiguity, InputError, list_names, list_periods


def read_tables(grid: Grid, origin: str, stock: str, hints: Hints, found: Findings) -> list[Table]:
    """`stock` names an asset that the table does not name."""
    _require_places(grid, hints)
    if skipped := [row for row in hints.rows_with(Role.IGNORED) if grid.filled[row].any()]:
        found.notes.append(f"Left out, as you asked: {describe_rows(grid, sorted(skipped))}.")
    told_otherwise = hints.rows_with(Role.NAMES, Role.PRICE, Role.RETURN) or hints.columns_with(Role.DATES)
    if not told_otherwise and (fold := find_fold(grid, f"{stock} {origin}", hints)) is not None:
        column, inner = unfolded(fold, found), Findings(found.notes)
        tables = read_tables(column, origin, fold.title or stock, _for_unfolded(hints, column), inner)
        role = Role.PRICE if tables[0].values is Values.PRICES else Role.RETURN
        found.columns = {column: role if own is Role.DATA else own for column, own in found.columns.items()}
        return tables
    if runs_across(grid.without(skipped), hints):
        grid, hints, found.flipped = grid.flip(), hints.flip(), True
        found.notes.append("The dates run across the columns, so each row was taken to be an asset.")
    outlines = find_outlines(grid.without(hints.rows_with(Role.IGNORED)), hints, found.notes)
    found.body = outlines[0].body
    return _named(_side_by_side(outlines, origin, hints, found), stock, found)


def _require_places(grid: Grid, hints: Hints) -> None:
    for word, told, count in zip(("row", "column"), (hints.rows, hints.columns), grid.positions.shape, strict=True):
        if (last := max(told, default=-1)) >= count:
            raise InputError(f"There is no {word} {last + 1:,}: the last is {count:,}. Count them from 1.")


def _for_unfolded(hints: Hints, grid: Grid) -> Hints:
    """What was said of one month's column holds for all."""
    told = [hints.columns[column] for column in hints.columns_with(Role.PRICE, Role.RETURN)]
    return replace(hints, rows={}, columns={len(grid.columns) - 1: role for role in told[-1:]}, headless=False)


def _side_by_side(outlines: list[Outline], origin: str, hints: Hints, found: Findings) -> list[Table]:
    """Tables of one asset each, as Bloomberg writes them, are all read. Of any others, only the first."""
    tables: list[Table] = []
    for outline in outlines:
        start = f"{outline.grid.column_word} {(outline.time or 0) + 1}"
        if any(table.numbers.shape[1] > 1 for table in tables[:1]):
            found.notes.append(f"Only the first table was read. Another starts in {start}.")
            break
        try:
            more = _read(outline, origin, hints, found)
        except NoTable:
            if not tables and outline is outlines[-1]:
                raise
            found.notes.append(f"Left out: the table that starts in {start}.")
            continue
        if tables:
            found.notes.append("Each asset has its own column of dates, so they were matched by date.")
        tables += more
    return tables


def _named(tables: list[Table], stock: str, found: Findings) -> list[Table]:
    """Assets still go by their columns. Those with no name of their own are called after the file, and counted."""
    times = Counter(found.assets.values())
    if all(found.titles.values()):  # One title among several tables is the file's.
        found.assets |= {at: found.titles[at] for at, name in found.assets.items() if not name or times[name] > 1}
    times = Counter(found.assets.values())
    nameless = [column for column, name in sorted(found.assets.items()) if not name or times[name] > 1]
    if nameless:
        found.notes.append("An asset that the table does not name is named after its title, sheet or file.")
    for count, column in enumerate(nameless, 1):
        found.assets[column] = f"{stock} {count}" if len(nameless) > 1 else stock
    return [table.renamed(found.assets) for table in tables]


@dataclass(frozen=True)
class _Asset:
    key: Any
    """Its column of the grid until it is named, or in a long table its name."""
    name: str
    source: Source
    first_row: int
    has_percent: bool


def _read(outline: Outline, origin: str, hints: Hints, found: Findings) -> list[Table]:
    notes = found.notes
    found.columns |= {} if outline.time is None else {outline.time: Role.DATES}
    header = read_header(outline, hints, notes)
    found.rows |= dict.fromkeys(header.rows, Role.NAMES)
    outline, fields = one_field(outline, hints.wanted, notes)
    before = set(outline.columns)
    moments, index = find_periods(outline, header, hints, notes)
    found.columns |= dict.fromkeys(before - set(outline.columns), Role.DATES)  # Months and days beside the years.
    roles = assign_roles(outline, header, moments, hints, notes)
    found.columns |= {column: Role.NAMES for column in (roles.key, roles.full_name) if column is not None}
    if roles.key is None:
        found.assets |= {source.column: source.asset or "" for source in roles.sources}
        found.titles |= {source.column: header.title for source in roles.sources}
    frame, assets = _numbers(outline, header, roles, moments, index, hints, notes)
    full_names, currencies = _descriptions(outline.grid, header, roles, assets)
    return [
        Table(origin, part, kind, full_names, currencies, (*fields, *roles.fields))
        for part, kind in _by_kind(frame, assets, outline.grid, hints, found)
    ]


def _numbers(
    outline: Outline, header: Header, roles: Roles, moments: Places, index: pd.Index, hints: Hints, notes: list[str]
) -> tuple[pd.DataFrame, list[_Asset]]:
    """One row a period and one column an asset."""
    body, sources = outline.body, roles.sources
    columns = [source.column for source in sources]
    labels = [" ".join(filter(None, dict.fromkeys((source.asset, source.label)))) for source in sources]
    _check_widths(outline, header, roles, hints, notes)
    try:
        numbers = read_numbers(outline.grid, body, columns, labels, hints.decimal, notes)
    except Ambiguity:
        if not outline.grid.matches(r"[-−(].*,.*", body, columns).any():
            raise
        numbers = read_numbers(outline.grid, body, columns, labels, "comma", notes)  # No return is -1,000 or less.
    if roles.key is None:
        names = [source.asset or source.label for source in sources]
        values = place_rows(outline, roles, numbers.values, moments, index, names, notes)
        firsts = body[(~np.isnan(numbers.values)).argmax(axis=0)]
        assets = list(map(_Asset, columns, names, sources, firsts, numbers.percent))
    else:
        names, owners = find_owners(outline, roles.key, header, notes)
        require_cells(len(index), len(names))
        slots = moments * len(names) + owners
        values = place_rows(outline, roles, numbers.values, slots, index, names, notes).reshape(len(index), -1)
        firsts = body[np.searchsorted(np.maximum.accumulate(owners), np.arange(len(names)))]
        assets = list(map(_Asset, names, names, repeat(sources[0]), firsts, repeat(numbers.percent[0])))
        notes.append(f"Each row is one asset on one date, and {header.labels[roles.key] or 'a column'} says which.")
    frame = pd.DataFrame(values, index=index, columns=[asset.key for asset in assets], copy=False)
    frame = without_blanks(frame, names, notes)
    return frame, [asset for asset in assets if asset.key in frame.columns]


def _descriptions(grid: Grid, header: Header, roles: Roles, assets: list[_Asset]) -> tuple[dict[Any, str], ...]:
    """The full names and the currencies that the table gives."""
    names, currencies = {}, {}
    for asset in assets:
        row, column = asset.first_row, asset.source.column
        if name := header.full_names.get(column) if roles.full_name is None else grid.text(row, roles.full_name):
            names[asset.key] = name
        stated = header.currencies.get(column) if roles.currency is None else grid.text(row, roles.currency)
        unit = re.search(r"[(\[].*[)\]]$", header.labels[column])
        if currency := stated or currency_in(grid.text(row, column)) or (currency_in(unit[0]) if unit else None):
            currencies[asset.key] = currency
    return names, currencies


def _by_kind(
    frame: pd.DataFrame, assets: list[_Asset], grid: Grid, hints: Hints, found: Findings
) -> Iterator[tuple[pd.DataFrame, Values]]:
    """Prices and returns may stand in one table."""
    alike: dict[Signs, list[_Asset]] = {}
    for asset in assets:
        in_money = currency_in(grid.text(asset.first_row, asset.source.column)) is not None
        alike.setdefault(signs_of(asset.source, bool(asset.has_percent), in_money, hints), []).append(asset)
    for signs, own in alike.items():
        names = [asset.name for asset in own]
        part = frame if len(alike) == 1 else frame[[asset.key for asset in own]]
        # What is said of a table's numbers is not meant for the plain prices that stand beside them.
        told = replace(hints, values=None) if signs.price and not all(one.price for one in alike) else hints
        kind = kind_of(part.set_axis(names, axis="columns"), signs, told)
        who = "The numbers" if part is frame else f"The numbers of {list_names(names, 3)}"
        found.notes.append(f"{who} were {'read as' if hints.values == kind else 'taken to be'} {kind.description}.")
        if kind is Values.PRICES and part is frame and len(void := part.index[~(part > 0).any(axis="columns")]):
            found.notes.append(f"Dates with no price above zero were left out: {list_periods(void)}.")
        found.columns |= {asset.source.column: Role.PRICE if kind is Values.PRICES else Role.RETURN for asset in own}
        yield part, kind


def _check_widths(outline: Outline, header: Header, roles: Roles, hints: Hints, notes: list[str]) -> None:
    """A cell too many moves the others into the wrong columns."""
    grid, body, columns = outline.grid, outline.body, [source.column for source in roles.sources]
    if grid.flipped or not header.rows or len(outline.columns) + 1 < len(grid.columns):
        return
    named = max((column for column, label in header.labels.items() if label), default=0)
    beyond = [column for column in outline.columns if column > max(named, outline.time or 0)]
    # Some vendors name one column too few. Nothing has moved if the closes still lie between the highs and the lows.
    for column in () if roles.within_bars and np.ptp(grid.widths(body)) == 0 else beyond:
        rows = body[grid.filled[body, column] & (column not in hints.columns)]
        for row in rows[grid.matches(r"[-\d.,]*\d", rows, [column])[:, 0]][:1]:
            raise unnamed_cell(grid, row, column)
    if len(short := body[grid.positions[body, max(columns)] == len(grid.cells) - 1]):
        notes.append(f"Some rows end early, so their last cells are missing: {list_names(short[:999] + 1, 4)}.")
