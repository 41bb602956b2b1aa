"""Turns a grid into tables of numbers, with a row for each date and a column for each asset."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from fsdcore.data.reading.assets.distributions import reinvest
from fsdcore.data.reading.assets.funds import MAX_COLUMNS
from fsdcore.data.reading.assets.roles import (
    ColumnRoles,
    SourceColumn,
    assign_roles,
    select_field_rows,
    unnamed_column_error,
)
from fsdcore.data.reading.assets.value_kind import KindEvidence, evidence_of, infer_kind
from fsdcore.data.reading.cells.numbers import currency_in, read_numbers
from fsdcore.data.reading.cells.vocabulary import Field, field_of
from fsdcore.data.reading.grid import Grid, Indices, require_cells
from fsdcore.data.reading.hints import Hints, NoTable, Role
from fsdcore.data.reading.layout.boundaries import TableRegion, describe_rows, find_regions
from fsdcore.data.reading.layout.date_axis import needs_transposing
from fsdcore.data.reading.layout.header import Header, read_header
from fsdcore.data.reading.layout.periods import find_periods
from fsdcore.data.reading.layout.unpivot import find_calendar_table, unpivot
from fsdcore.data.reading.pivot import drop_empty, factorize_assets, pivot_rows
from fsdcore.data.reading.preview import Findings
from fsdcore.data.table import Table, ValueKind
from fsdcore.errors import Ambiguity, InputError, list_names, list_periods


def read_tables(grid: Grid, origin: str, default_name: str, hints: Hints, found: Findings) -> list[Table]:
    """Detect the grid's layout and read its tables. `default_name` names an asset that has no heading."""
    _require_hints_in_range(grid, hints)
    if skipped := [row for row in hints.rows_with(Role.IGNORED) if grid.filled[row].any()]:
        found.notes.append(f"Left out, as you asked: {describe_rows(grid, sorted(skipped))}.")
    layout_is_hinted = hints.rows_with(Role.NAMES, Role.PRICE, Role.RETURN) or hints.columns_with(Role.DATES)
    if not layout_is_hinted and (calendar := find_calendar_table(grid, f"{default_name} {origin}", hints)) is not None:
        column, inner = unpivot(calendar, found), Findings(found.notes)
        tables = read_tables(column, origin, calendar.title or default_name, _unpivoted_hints(hints, column), inner)
        role = Role.PRICE if tables[0].values is ValueKind.PRICES else Role.RETURN
        found.columns = {column: role if own is Role.DATA else own for column, own in found.columns.items()}
        return tables
    if needs_transposing(grid.without_rows(skipped), hints):
        grid, hints, found.transposed = grid.transpose(), hints.transpose(), True
        found.notes.append("The dates run across the columns, so each row was taken to be an asset.")
    regions = find_regions(grid.without_rows(hints.rows_with(Role.IGNORED)), hints, found.notes)
    found.body = regions[0].body
    return _name_assets(_read_regions(regions, origin, hints, found), default_name, found)


def _require_hints_in_range(grid: Grid, hints: Hints) -> None:
    for word, hinted, count in zip(("row", "column"), (hints.rows, hints.columns), grid.positions.shape, strict=True):
        if (last := max(hinted, default=-1)) >= count:
            raise InputError(f"There is no {word} {last + 1:,}: the last is {count:,}. Count them from 1.")


def _unpivoted_hints(hints: Hints, grid: Grid) -> Hints:
    """Adapt the hints to an unpivoted calendar table, in which one month's role applies to every month."""
    hinted = [hints.columns[column] for column in hints.columns_with(Role.PRICE, Role.RETURN)]
    return replace(hints, rows={}, columns={len(grid.columns) - 1: role for role in hinted[-1:]}, headless=False)


def _read_regions(regions: list[TableRegion], origin: str, hints: Hints, found: Findings) -> list[Table]:
    """Read tables that stand side by side.

    If the first has a single asset, as in Bloomberg's exports, all are read. Otherwise only the first is.
    """
    tables: list[Table] = []
    for region in regions:
        start = f"{region.grid.column_word} {(region.date_column or 0) + 1}"
        if any(table.numbers.shape[1] > 1 for table in tables[:1]):
            found.notes.append(f"Only the first table was read. Another starts in {start}.")
            break
        try:
            more = _read_region(region, origin, hints, found)
        except NoTable:
            if not tables and region is regions[-1]:
                raise
            found.notes.append(f"Left out: the table that starts in {start}.")
            continue
        if tables:
            found.notes.append("Each asset has its own column of dates, so they were matched by date.")
        tables += more
    return tables


def _name_assets(tables: list[Table], default_name: str, found: Findings) -> list[Table]:
    """Replace the tables' column numbers by asset names.

    An asset with no unique heading takes its table's title, or else `default_name`, numbered if there are several.
    """
    times = Counter(found.assets.values())
    if all(found.titles.values()):  # If only some tables have a title, it is the file's and names no asset.
        found.assets |= {at: found.titles[at] for at, name in found.assets.items() if not name or times[name] > 1}
    times = Counter(found.assets.values())
    nameless = [column for column, name in sorted(found.assets.items()) if not name or times[name] > 1]
    if nameless:
        found.notes.append("An asset that the table does not name is named after its title, sheet or file.")
    for count, column in enumerate(nameless, 1):
        found.assets[column] = f"{default_name} {count}" if len(nameless) > 1 else default_name
    return [table.renamed(found.assets) for table in tables]


@dataclass(frozen=True)
class _Asset:
    key: Any
    """The asset's label in the frame, which is its grid column in a wide table and its name in a long one."""
    name: str
    source: SourceColumn
    first_row: int
    has_percent: bool


def _read_region(region: TableRegion, origin: str, hints: Hints, found: Findings) -> list[Table]:
    notes = found.notes
    found.columns |= {} if region.date_column is None else {region.date_column: Role.DATES}
    header = read_header(region, hints, notes)
    found.rows |= dict.fromkeys(header.rows, Role.NAMES)
    region, fields = select_field_rows(region, hints.wanted, notes)
    before = set(region.columns)
    period_codes, index = find_periods(region, header, hints, notes)
    found.columns |= dict.fromkeys(before - set(region.columns), Role.DATES)  # These held months and days.
    roles = assign_roles(region, header, period_codes, hints, notes)
    found.columns |= {column: Role.NAMES for column in (roles.key, roles.full_name) if column is not None}
    if roles.key is None:
        found.assets |= {source.column: source.asset or "" for source in roles.sources}
        found.titles |= {source.column: header.title for source in roles.sources}
    frame, assets = _read_values(region, header, roles, period_codes, index, hints, notes)
    full_names, currencies = _names_and_currencies(region.grid, header, roles, assets)
    return [
        Table(origin, part, kind, full_names, currencies, (*fields, *roles.fields))
        for part, kind in _split_by_kind(frame, assets, region.grid, hints, found)
    ]


def _read_values(
    region: TableRegion,
    header: Header,
    roles: ColumnRoles,
    period_codes: Indices,
    index: pd.Index,
    hints: Hints,
    notes: list[str],
) -> tuple[pd.DataFrame, list[_Asset]]:
    """Parse the chosen columns into a frame of shape (periods, assets), with a description of each asset."""
    body, sources = region.body, roles.sources
    columns = [source.column for source in sources]
    labels = [" ".join(filter(None, dict.fromkeys((source.asset, source.label)))) for source in sources]
    _check_widths(region, header, roles, hints, notes)
    try:
        numbers = read_numbers(region.grid, body, columns, labels, hints.decimal, notes)
    except Ambiguity:
        if not region.grid.matches(r"[-−(].*,.*", body, columns).any():
            raise
        # No return is -1,000 or less, so a comma in a negative number is a decimal mark.
        numbers = read_numbers(region.grid, body, columns, labels, "comma", notes)
    slots = period_codes
    if roles.key is None:
        names = [source.asset or source.label for source in sources]
        values = pivot_rows(region, roles, numbers.values, period_codes, index, names, notes)
        firsts = body[(~np.isnan(numbers.values)).argmax(axis=0)]
        assets = list(map(_Asset, columns, names, sources, firsts, numbers.percent))
    else:
        names, owners = factorize_assets(region, roles.key, header, notes)
        require_cells(len(index), len(names))
        slots = period_codes * len(names) + owners
        values = pivot_rows(region, roles, numbers.values, slots, index, names, notes).reshape(len(index), -1)
        firsts = body[np.searchsorted(np.maximum.accumulate(owners), np.arange(len(names)))]
        assets = list(map(_Asset, names, names, repeat(sources[0]), firsts, repeat(numbers.percent[0])))
        notes.append(f"Each row is one asset on one date, and {header.labels[roles.key] or 'a column'} says which.")
    frame = pd.DataFrame(values, index=index, columns=[asset.key for asset in assets], copy=False)
    for source in (source for source in sources if source.companions):
        _adjust_for_distributions(frame, source, region, slots, roles.key is not None, hints, notes)
    frame = drop_empty(frame, names, notes)
    return frame, [asset for asset in assets if asset.key in frame.columns]


def _adjust_for_distributions(
    frame: pd.DataFrame,
    source: SourceColumn,
    region: TableRegion,
    slots: Indices,
    is_long: bool,
    hints: Hints,
    notes: list[str],
) -> None:
    """Reinvest the distributions of the source's assets in the frame. `slots` is as in `pivot_rows`."""
    keys = list(frame.columns) if is_long else [source.column]
    columns, labels = zip(*((one.column, one.label) for one in source.companions), strict=True)
    # The price settles the decimal mark, which a few amounts such as 1,250 cannot.
    values = read_numbers(
        region.grid, region.body, [source.column, *columns], [source.label, *labels], hints.decimal, []
    )
    rows = pd.DataFrame(values.values[:, 1:]).groupby(slots).max()  # A repeated row must not be paid twice.
    placed = rows.reindex(range(len(frame) * len(keys))).to_numpy().reshape(len(frame), len(keys), -1)
    told = []
    for position, key in enumerate(keys):
        companions = list(zip(source.companions, placed[:, position].T, strict=True))
        adjusted, note = reinvest(
            frame[key], companions, source.label, is_unadjusted=field_of(source.label) is not Field.CLOSE
        )
        told += [note] if note else []
        if adjusted is not None:
            frame[key] = adjusted
    notes += dict.fromkeys(
        told or [f"{source.label} was used as it stands, since no distribution was found in {list_names(labels)}."]
    )


def _names_and_currencies(
    grid: Grid, header: Header, roles: ColumnRoles, assets: list[_Asset]
) -> tuple[dict[Any, str], ...]:
    """Return the full names and the currencies that the table states, each keyed by `_Asset.key`."""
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


def _split_by_kind(
    frame: pd.DataFrame, assets: list[_Asset], grid: Grid, hints: Hints, found: Findings
) -> Iterator[tuple[pd.DataFrame, ValueKind]]:
    """Split the frame into parts of one kind each, since a table may hold both prices and returns."""
    alike: dict[KindEvidence, list[_Asset]] = {}
    for asset in assets:
        in_money = currency_in(grid.text(asset.first_row, asset.source.column)) is not None
        alike.setdefault(evidence_of(asset.source, bool(asset.has_percent), in_money, hints), []).append(asset)
    for evidence, own in alike.items():
        names = [asset.name for asset in own]
        part = frame if len(alike) == 1 else frame[[asset.key for asset in own]]
        # In a table of both kinds, the user's choice of unit does not apply to columns that are plainly prices.
        hinted = replace(hints, values=None) if evidence.price and not all(one.price for one in alike) else hints
        kind = infer_kind(part.set_axis(names, axis="columns"), evidence, hinted)
        who = "The numbers" if part is frame else f"The numbers of {list_names(names, 3)}"
        found.notes.append(f"{who} were {'read as' if hints.values == kind else 'taken to be'} {kind.description}.")
        if kind is ValueKind.PRICES and part is frame and len(void := part.index[~(part > 0).any(axis="columns")]):
            found.notes.append(f"Dates with no price above zero were left out: {list_periods(void)}.")
        if kind is ValueKind.PRICES:
            found.notes += _doubts_about_size(part.max().set_axis(names))
        found.columns |= {asset.source.column: Role.PRICE if kind is ValueKind.PRICES else Role.RETURN for asset in own}
        yield part, kind


def _doubts_about_size(highest: pd.Series) -> list[str]:
    """Note the columns of a small table that are in the millions, and far above every column that is not."""
    large = highest > 1e6
    if len(highest) > MAX_COLUMNS or not highest[large].min() > 1_000 * highest[~large].max():
        return []
    return [
        f"The numbers of {list_names(highest.index[large])} are in the millions, but were read as prices. If they are"
        " a fund's size or its number of units, leave them out."
    ]


def _check_widths(region: TableRegion, header: Header, roles: ColumnRoles, hints: Hints, notes: list[str]) -> None:
    """Refuse a row with a number beyond the last heading, and note any rows that end early.

    An extra separator shifts the rest of its row into the wrong columns, and such a number is the sign of it.
    """
    grid, body, columns = region.grid, region.body, [source.column for source in roles.sources]
    if grid.transposed or not header.rows or len(region.columns) + 1 < len(grid.columns):
        return
    named = max((column for column, label in header.labels.items() if label), default=0)
    beyond = [column for column in region.columns if column > max(named, region.date_column or 0)]
    # Some vendors name one column too few. Nothing has moved if the closes still lie between the highs and the lows.
    for column in () if roles.in_ohlc_bars and np.ptp(grid.widths(body)) == 0 else beyond:
        rows = body[grid.filled[body, column] & (column not in hints.columns)]
        for row in rows[grid.matches(r"[-\d.,]*\d", rows, [column])[:, 0]][:1]:
            raise unnamed_column_error(grid, row, column)
    if len(short := body[grid.positions[body, max(columns)] == len(grid.cells) - 1]):
        notes.append(f"Some rows end early, so their last cells are missing: {list_names(short[:999] + 1, 4)}.")
