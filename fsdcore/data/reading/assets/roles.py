"""Decides whether each column of a table holds an asset's values, holds the asset names, or is ignored."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from fsdcore.data.reading.assets.columns import classify_columns, find_asset_column, find_full_names
from fsdcore.data.reading.assets.distributions import Companion
from fsdcore.data.reading.assets.funds import MAX_COLUMNS, Fund, companions_of, find_fund, record_fund
from fsdcore.data.reading.assets.grouping import ColumnGroup, fields_by_label, group_columns
from fsdcore.data.reading.assets.price_column import (
    best_column,
    column_priorities,
    priority_of,
    require_requested_column,
)
from fsdcore.data.reading.assets.relations import Relations, find_relations
from fsdcore.data.reading.cells import numbers, vocabulary
from fsdcore.data.reading.cells.fund_headings import FundField, fund_field_of
from fsdcore.data.reading.cells.vocabulary import Field, field_of
from fsdcore.data.reading.grid import Grid, Indices, quoted, sample_evenly
from fsdcore.data.reading.hints import Hints, NoTable, Role
from fsdcore.data.reading.layout.boundaries import TableRegion
from fsdcore.data.reading.layout.header import Header, Labels
from fsdcore.data.table import ValueKind
from fsdcore.errors import Ambiguity, InputError, list_names

_FUND_ROWS = 10_000  # This is forty years of days.


@dataclass(frozen=True)
class SourceColumn:
    """A column that is read as prices or returns."""

    column: int
    asset: str | None
    """The asset's name, or None if the table does not give one."""
    label: str
    field: Field = Field.VALUE
    unit: ValueKind | None = None
    """The unit, if the column was found to equal the returns of a price column."""
    companions: tuple[Companion, ...] = ()
    """The columns with which a price may be adjusted for distributions."""


@dataclass(frozen=True)
class ColumnRoles:
    sources: list[SourceColumn]
    """The columns to read. A long table has only one, which holds the values of every asset."""
    key: int | None = None
    """In a long table, the column that names each row's asset."""
    full_name: int | None = None
    currency: int | None = None
    fields: tuple[str, ...] = ()
    """The headings of the fields that the user may choose from, such as Open and Close."""
    in_ohlc_bars: bool = False
    """Whether every column to read belongs to an OHLC bar whose prices stay between its high and its low."""


def select_field_rows(region: TableRegion, wanted: tuple[str, ...], notes: list[str]) -> tuple[TableRegion, list[str]]:
    """In a table with a row for each date, asset and field, keep only the rows of the best field.

    Returns the reduced region and the names of all the fields. Any other table is returned unchanged, with no fields.
    """
    grid, body = region.grid, region.body
    for column in region.columns if len(region.columns) < 6 else ():
        if all(field_of(text) is not None for text in grid.texts(sample_evenly(body, 10), [column]).to_pylist()):
            fields, codes = grid.distinct(body, column)
            if min(map(priority_of, fields)) < Field.VALUE:
                named = dict(enumerate(fields))
                require_requested_column([named], wanted)
                best = best_column(named, {at: priority_of(name) for at, name in named.items()}, wanted, Relations())
                notes.append(f"The rows of {fields[best]} were used, and no others.")
                others = [other for other in region.columns if other != column]
                return replace(region, body=body[codes == best], columns=others), fields
    return region, []


def assign_roles(
    region: TableRegion, header: Header, period_codes: Indices, hints: Hints, notes: list[str]
) -> ColumnRoles:
    """Choose the columns to read, and note those left out. `period_codes` gives each row's period."""
    labels = header.labels
    columns, words = classify_columns(region, header, hints, notes)
    key = find_asset_column(region, labels, columns, words, period_codes, hints)
    full_name = None if key is None else find_full_names(region, labels, words, key)
    currency = next((c for c in words if c != key and vocabulary.is_currency_heading(labels[c])), None)
    columns = [column for column in columns if column not in (key, full_name, currency)]
    # A close that is all words is to be refused for its first bad cell, not passed over.
    figures = [c for c in columns if c not in words or priority_of(labels[c]) < Field.VALUE]
    helpers = _calendar_helpers(region, labels, figures, hints)
    figures = [column for column in figures if column not in helpers]
    if not figures:
        raise NoTable("There is no column of numbers. Put each asset's prices or returns in a column beside the dates.")
    relations = _sample_relations(region, figures, key, period_codes, hints)
    fund = (
        None
        if header.asset_names and len(set(header.asset_names.values())) > 1
        else _find_fund(region, {column: labels[column] for column in figures}, key, period_codes, relations, hints)
    )
    if fund is not None and (key is not None or header.asset_names):
        record_fund(fund, relations)
    if key is None:
        groups = group_columns(figures, header, relations, fund)
    else:
        groups = [ColumnGroup(None, {column: labels[column] for column in figures})]
    if not header.rows:
        groups = _without_headings(groups, region.grid, hints)
    sources = _choose_sources(groups, {column: labels[column] for column in figures}, relations, hints)
    if not sources:
        raise NoTable("No column is left to read. Give a column of numbers the role of prices or returns.")
    sources = _with_companions(sources[-1:] if key is not None else sources, groups, relations, fund, hints)
    if absent := sorted(set(filter(None, header.asset_names.values())) - {header.asset_names.get(c) for c in figures}):
        notes.append(f"Left out, as empty: {list_names(absent)}.")
    _require_names(region, sources)
    _note_chosen_columns(region, header, groups, sources, columns, words, hints, notes)
    fields = (label for group in groups if group.has_fields for label in group.labels.values())
    closes = {relations.closes[bar[0]] for bar in relations.bars}
    in_ohlc_bars = all(relations.closes.get(source.column) in closes for source in sources)
    return ColumnRoles(sources, key, full_name, currency, tuple(filter(None, dict.fromkeys(fields))), in_ohlc_bars)


def unnamed_column_error(grid: Grid, row: int, column: int) -> InputError:
    return InputError(
        f"{grid.describe_cell(row, column)}, but that {grid.column_word} has no name. Name it, or look for a"
        " separator too many, such as a thousands comma without quotes."
    )


def _calendar_helpers(region: TableRegion, labels: Labels, columns: list[int], hints: Hints) -> list[int]:
    """Find the numeric columns, such as Month or Weekday, that only repeat a part of the date."""
    named = [c for c in columns if c not in hints.columns and vocabulary.is_calendar_heading(labels[c])]
    return [c for c in named if region.grid.matches(r"[0-5]?\d|(19|20)\d\d", sample_evenly(region.body, 40), [c]).all()]


def _sample_relations(
    region: TableRegion, columns: list[int], key: int | None, period_codes: Indices, hints: Hints
) -> Relations:
    """Infer the columns' relations from sampled rows, each paired with the same asset's previous row."""
    if len(columns) < 2:
        return Relations()
    owners = np.zeros(len(period_codes), np.int8) if key is None else region.grid.distinct(region.body, key)[1]
    # An adjusted price is recognised from one asset's history, so several assets are pooled only if that is short.
    rows = np.flatnonzero(owners == np.bincount(owners).argmax())
    if len(rows) < 20:
        rows = np.flatnonzero(owners < 50)
    rows = rows[np.lexsort((period_codes[rows], owners[rows]))]
    follows: Indices = np.flatnonzero((np.diff(owners[rows]) == 0) & (np.diff(period_codes[rows]) > 0))
    if not len(follows):
        return Relations()
    follows = sample_evenly(follows, int(np.clip(20_000 // len(columns), 20, 400)))
    both = region.body[np.concatenate([rows[follows + 1], rows[follows]])]
    now, before = np.split(numbers.parse_or_nan(region.grid, both, columns, hints.decimal), 2)
    return find_relations(now, before).reindexed(columns)


def _find_fund(
    region: TableRegion, labels: Labels, key: int | None, period_codes: Indices, relations: Relations, hints: Hints
) -> Fund | None:
    """Look for a fund's columns in the latest rows of one asset. A sample would miss the rare distributions."""
    if not 2 <= len(labels) <= MAX_COLUMNS or relations.bars:
        return None
    owners = np.zeros(len(period_codes), np.int8) if key is None else region.grid.distinct(region.body, key)[1]
    rows = np.flatnonzero(owners == np.bincount(owners).argmax())
    rows = rows[np.argsort(period_codes[rows], kind="stable")][-_FUND_ROWS:]
    history = numbers.parse_or_nan(region.grid, region.body[rows], list(labels), hints.decimal)
    return find_fund(labels, dict(zip(labels, history.T, strict=True)), relations)


def _with_companions(
    sources: list[SourceColumn], groups: list[ColumnGroup], relations: Relations, fund: Fund | None, hints: Hints
) -> list[SourceColumn]:
    """Give each unadjusted price the columns that tell of its distributions, unless the user chose that column."""
    group_of = {column: group for group in groups if group.has_fields for column in group.labels}
    wanted = {name.casefold() for name in hints.wanted}

    def companions(source: SourceColumn) -> tuple[Companion, ...]:
        is_chosen = source.column in hints.columns or source.label.casefold() in wanted
        if is_chosen or source.column not in group_of or source.field < Field.CLOSE:
            return ()
        labels = group_of[source.column].labels
        return companions_of({c: labels[c] for c in labels if c not in hints.columns}, relations, fund)

    return [replace(source, companions=own) if (own := companions(source)) else source for source in sources]


def _without_headings(groups: list[ColumnGroup], grid: Grid, hints: Hints) -> list[ColumnGroup]:
    """Name the columns of a table without a header by their numbers.

    If there are several assets, the header was probably lost in copying, so the user is asked first.
    """
    plain = [group for group in groups if not group.has_fields]
    if len(plain) > 1 and not (hints.headless or hints.rows or hints.columns):
        raise Ambiguity(
            "The table starts with numbers. Add a row above it that names each column, or go without.",
            "header_row",
            {"0": "no names: number the columns"},
        )
    word = grid.column_word.capitalize()
    named = [{column: f"{word} {column + 1}" for column in group.labels} for group in groups]
    return [
        ColumnGroup(next(iter(own.values())), own, has_fields=False) if len(plain) > 1 else ColumnGroup(None, own)
        for own in named
    ]


def _choose_sources(
    groups: list[ColumnGroup], labels: Labels, relations: Relations, hints: Hints
) -> list[SourceColumn]:
    """Choose one column for each asset, and add any others that the user marked as prices or returns."""
    hinted = {
        column: hints.columns[column] for column in hints.columns_with(Role.PRICE, Role.RETURN) if column in labels
    }
    kinds = {column: Field.PRICE if role is Role.PRICE else Field.RETURN for column, role in hinted.items()}
    chosen: dict[int, SourceColumn] = {}
    learned = fields_by_label([group.labels for group in groups if group.has_fields], relations)
    require_requested_column([group.labels for group in groups if group.has_fields], hints.wanted)
    for group in groups:
        priorities = column_priorities(group, relations, learned)
        own = [
            c
            for c in hinted
            if c in priorities and (priorities[c] is not Field.VALUE or min(priorities.values()) is Field.VALUE)
        ]
        left = {column: rank for column, rank in priorities.items() if column not in hints.columns}
        if not own and left and (len(left) == len(priorities) or min(left.values()) < Field.VALUE):
            own = [best_column(group.labels, left, hints.wanted if group.has_fields else (), relations)]
        for column in own:
            label = group.labels[column]
            name = group.name if len(own) == 1 else " ".join(filter(None, dict.fromkeys((group.name, label))))
            unit = relations.units.get(column)
            kind = Field.RETURN if unit is not None and hinted.get(column) is not Role.PRICE else priorities[column]
            chosen[column] = SourceColumn(column, name, label, kinds.get(column, kind), unit)
    for column in hinted.keys() - chosen.keys():
        chosen[column] = SourceColumn(column, labels[column] or f"Column {column + 1}", labels[column], kinds[column])
    sources = [chosen[column] for column in sorted(chosen)]
    return [
        replace(source, asset=f"Column {source.column + 1}")
        if source.asset == "" and source.column in hinted
        else source
        for source in sources
    ]


def _require_names(region: TableRegion, sources: list[SourceColumn]) -> None:
    grid = region.grid
    for source in (source for source in sources if source.asset == ""):
        raise unnamed_column_error(grid, _first_filled_cell(region, source.column)[0], source.column)
    if repeated := [name for name, times in Counter(source.asset for source in sources).items() if name and times > 1]:
        raise InputError(f"More than one {grid.column_word} is called {list_names(repeated)}. Rename or remove one.")


def _note_chosen_columns(
    region: TableRegion,
    header: Header,
    groups: list[ColumnGroup],
    sources: list[SourceColumn],
    columns: list[int],
    words: list[int],
    hints: Hints,
    notes: list[str],
) -> None:
    fields = {column: label for group in groups if group.has_fields for column, label in group.labels.items()}
    read = {source.column for source in sources}
    helping = {companion.column for source in sources for companion in source.companions}

    def named(column: int) -> str:
        return fields.get(column) or header.labels[column] or f"{region.grid.column_word} {column + 1}"

    chosen = [source for source in sources if source.column in fields]
    if others := list(dict.fromkeys(named(column) for column in fields if column not in read | helping)):
        taken = list_names(dict.fromkeys(source.label for source in chosen))
        notes.append(
            f"{taken} was used, and not {list_names(others)}." if taken else f"Left out: {list_names(others)}."
        )
        plain = [one.label for one in chosen if one.field in (Field.CLOSE, Field.PRICE) and not one.companions]
        if plain:
            notes.append(f"{list_names(dict.fromkeys(plain))} may not be adjusted for dividends and splits.")
    for label in (one.label for one in sources if fund_field_of(one.label) is FundField.ACCUMULATED):
        notes.append(f"{label} adds up distributions without reinvesting them, so its returns may be too small.")
    unused = [column for column in columns if column not in read and column not in fields]
    by_reason: dict[str, list[str]] = {}
    for column in unused:
        reason = "you asked" if column in hints.columns else "text" if column in words else "not a price"
        by_reason.setdefault(reason, []).append(f"{named(column)} ({quoted(_first_filled_cell(region, column)[1])})")
    notes += [f"Left out, as {reason}: {list_names(described, 4)}." for reason, described in by_reason.items()]


def _first_filled_cell(region: TableRegion, column: int) -> tuple[int, str]:
    row = int(region.body[region.grid.filled[region.body, column].argmax()])
    return row, region.grid.text(row, column)
