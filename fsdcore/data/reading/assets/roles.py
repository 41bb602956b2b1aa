"""Gives each column of a table its role: an asset's values, the names in a long table, or nothing."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from fsdcore.data.reading.assets.columns import find_full_names, find_key, sort_columns
from fsdcore.data.reading.assets.grouping import Stock, fields_by_label, find_stocks
from fsdcore.data.reading.assets.price_column import best_column, rank_of, ranks_of, require_wanted
from fsdcore.data.reading.assets.relations import Relations, relate
from fsdcore.data.reading.cells import numbers, vocabulary
from fsdcore.data.reading.cells.vocabulary import Field, field_of
from fsdcore.data.reading.grid import Grid, Places, quoted, spread
from fsdcore.data.reading.hints import Hints, NoTable, Role
from fsdcore.data.reading.layout.boundaries import Outline
from fsdcore.data.reading.layout.header import Header, Row
from fsdcore.data.table import Values
from fsdcore.errors import Ambiguity, InputError, list_names


@dataclass(frozen=True)
class Source:
    """A column to read."""

    column: int
    asset: str | None
    """None where the table does not say."""
    label: str
    field: Field = Field.VALUE
    unit: Values | None = None
    """Of returns that agree with a price beside them."""


@dataclass(frozen=True)
class Roles:
    sources: list[Source]
    """A long table has one, which holds every asset."""
    key: int | None = None
    """In a long table, the column that says whose each row is."""
    full_name: int | None = None
    currency: int | None = None
    fields: tuple[str, ...] = ()
    """What could have been chosen."""
    within_bars: bool = False
    """Each source belongs to prices that keep between a high and a low."""


def one_field(outline: Outline, wanted: tuple[str, ...], notes: list[str]) -> tuple[Outline, list[str]]:
    """A table with a row for each date, asset and field is cut down to the rows of one of its fields."""
    grid, body = outline.grid, outline.body
    for column in outline.columns if len(outline.columns) < 6 else ():
        if all(field_of(text) is not None for text in grid.texts(spread(body, 10), [column]).to_pylist()):
            fields, codes = grid.distinct(body, column)
            if min(map(rank_of, fields)) < Field.VALUE:
                named = dict(enumerate(fields))
                require_wanted([named], wanted)
                best = best_column(named, {at: rank_of(name) for at, name in named.items()}, wanted, Relations())
                notes.append(f"The rows of {fields[best]} were used, and no others.")
                others = [other for other in outline.columns if other != column]
                return replace(outline, body=body[codes == best], columns=others), fields
    return outline, []


def assign_roles(outline: Outline, header: Header, moments: Places, hints: Hints, notes: list[str]) -> Roles:
    """`moments` tells which rows share a date."""
    labels = header.labels
    columns, words = sort_columns(outline, header, hints, notes)
    key = find_key(outline, labels, columns, words, moments, hints)
    full_name = None if key is None else find_full_names(outline, labels, words, key)
    currency = next((c for c in words if c != key and vocabulary.names_currency(labels[c])), None)
    columns = [column for column in columns if column not in (key, full_name, currency)]
    # A close that is all words is to be refused for its first bad cell, not passed over.
    figures = [c for c in columns if c not in words or rank_of(labels[c]) < Field.VALUE]
    helpers = _calendar_helpers(outline, labels, figures, hints)
    figures = [column for column in figures if column not in helpers]
    if not figures:
        raise NoTable("There is no column of numbers. Put each asset's prices or returns in a column beside the dates.")
    relations = _relations(outline, figures, key, moments, hints)
    if key is None:
        stocks = find_stocks(figures, header, relations)
    else:
        stocks = [Stock(None, {column: labels[column] for column in figures})]
    if not header.rows:
        stocks = _without_headings(stocks, outline.grid, hints)
    sources = _sources(stocks, {column: labels[column] for column in figures}, relations, hints)
    if not sources:
        raise NoTable("No column is left to read. Give a column of numbers the role of prices or returns.")
    sources = sources[-1:] if key is not None else sources
    if absent := sorted(set(filter(None, header.owners.values())) - {header.owners.get(c) for c in figures}):
        notes.append(f"Left out, as empty: {list_names(absent)}.")
    _require_names(outline, sources)
    _tell_choice(outline, header, stocks, sources, columns, words, hints, notes)
    fields = (label for stock in stocks if stock.is_download for label in stock.labels.values())
    closes = {relations.closes[bar[0]] for bar in relations.bars}
    within_bars = all(relations.closes.get(source.column) in closes for source in sources)
    return Roles(sources, key, full_name, currency, tuple(filter(None, dict.fromkeys(fields))), within_bars)


def unnamed_cell(grid: Grid, row: int, column: int) -> InputError:
    return InputError(
        f"{grid.cell(row, column)}, but that {grid.column_word} has no name. Name it, or look for a separator too"
        " many, such as a thousands comma without quotes."
    )


def _calendar_helpers(outline: Outline, labels: Row, columns: list[int], hints: Hints) -> list[int]:
    named = [c for c in columns if c not in hints.columns and vocabulary.names_calendar(labels[c])]
    return [c for c in named if outline.grid.matches(r"[0-5]?\d|(19|20)\d\d", spread(outline.body, 40), [c]).all()]


def _relations(outline: Outline, columns: list[int], key: int | None, moments: Places, hints: Hints) -> Relations:
    """From a sample of rows, each with the row of the same asset's previous date."""
    if len(columns) < 2:
        return Relations()
    owners = np.zeros(len(moments), np.int8) if key is None else outline.grid.distinct(outline.body, key)[1]
    # A ratio's course, from which an adjusted price is known, needs one asset. Dividends are easier seen in several.
    rows = np.flatnonzero(owners == np.bincount(owners).argmax())
    if len(rows) < 20:
        rows = np.flatnonzero(owners < 50)
    rows = rows[np.lexsort((moments[rows], owners[rows]))]
    follows: Places = np.flatnonzero((np.diff(owners[rows]) == 0) & (np.diff(moments[rows]) > 0))
    if not len(follows):
        return Relations()
    follows = spread(follows, int(np.clip(20_000 // len(columns), 20, 400)))
    both = outline.body[np.concatenate([rows[follows + 1], rows[follows]])]
    now, before = np.split(numbers.peek(outline.grid, both, columns, hints.decimal), 2)
    return relate(now, before).by(columns)


def _without_headings(stocks: list[Stock], grid: Grid, hints: Hints) -> list[Stock]:
    """Columns go by their numbers. Several assets with no names at all are likelier a row left behind in copying."""
    plain = [stock for stock in stocks if not stock.is_download]
    if len(plain) > 1 and not (hints.headless or hints.rows or hints.columns):
        raise Ambiguity(
            "The table starts with numbers. Add a row above it that names each column, or go without.",
            "header_row",
            {"0": "no names: number the columns"},
        )
    word = grid.column_word.capitalize()
    named = [{column: f"{word} {column + 1}" for column in stock.labels} for stock in stocks]
    return [
        Stock(next(iter(own.values())), own, is_download=False) if len(plain) > 1 else Stock(None, own) for own in named
    ]


def _sources(stocks: list[Stock], labels: Row, relations: Relations, hints: Hints) -> list[Source]:
    """One column for each asset, and whichever others the user has asked for."""
    told = {column: hints.columns[column] for column in hints.columns_with(Role.PRICE, Role.RETURN) if column in labels}
    kinds = {column: Field.PRICE if role is Role.PRICE else Field.RETURN for column, role in told.items()}
    chosen: dict[int, Source] = {}
    learned = fields_by_label([stock.labels for stock in stocks if stock.is_download], relations)
    require_wanted([stock.labels for stock in stocks if stock.is_download], hints.wanted)
    for stock in stocks:
        ranks = ranks_of(stock, relations, learned)
        own = [c for c in told if c in ranks and (ranks[c] is not Field.VALUE or min(ranks.values()) is Field.VALUE)]
        left = {column: rank for column, rank in ranks.items() if column not in hints.columns}
        if not own and left and (len(left) == len(ranks) or min(left.values()) < Field.VALUE):
            own = [best_column(stock.labels, left, hints.wanted if stock.is_download else (), relations)]
        for column in own:
            label = stock.labels[column]
            name = stock.name if len(own) == 1 else " ".join(filter(None, dict.fromkeys((stock.name, label))))
            unit = relations.units.get(column)
            kind = Field.RETURN if unit is not None and told.get(column) is not Role.PRICE else ranks[column]
            chosen[column] = Source(column, name, label, kinds.get(column, kind), unit)
    for column in told.keys() - chosen.keys():
        chosen[column] = Source(column, labels[column] or f"Column {column + 1}", labels[column], kinds[column])
    sources = [chosen[column] for column in sorted(chosen)]
    return [
        replace(source, asset=f"Column {source.column + 1}") if source.asset == "" and source.column in told else source
        for source in sources
    ]


def _require_names(outline: Outline, sources: list[Source]) -> None:
    grid = outline.grid
    for source in (source for source in sources if source.asset == ""):
        raise unnamed_cell(grid, _first(outline, source.column)[0], source.column)
    if repeated := [name for name, times in Counter(source.asset for source in sources).items() if name and times > 1]:
        raise InputError(f"More than one {grid.column_word} is called {list_names(repeated)}. Rename or remove one.")


def _tell_choice(
    outline: Outline,
    header: Header,
    stocks: list[Stock],
    sources: list[Source],
    columns: list[int],
    words: list[int],
    hints: Hints,
    notes: list[str],
) -> None:
    fields = {column: label for stock in stocks if stock.is_download for column, label in stock.labels.items()}
    read = {source.column for source in sources}

    def named(column: int) -> str:
        return fields.get(column) or header.labels[column] or f"{outline.grid.column_word} {column + 1}"

    chosen = [source for source in sources if source.column in fields]
    if others := list(dict.fromkeys(named(column) for column in fields if column not in read)):
        taken = list_names(dict.fromkeys(source.label for source in chosen))
        notes.append(
            f"{taken} was used, and not {list_names(others)}." if taken else f"Left out: {list_names(others)}."
        )
        if plain := list(dict.fromkeys(one.label for one in chosen if one.field in (Field.CLOSE, Field.PRICE))):
            notes.append(f"{list_names(plain)} may not be adjusted for dividends and splits.")
    unused = [column for column in columns if column not in read and column not in fields]
    reasons = {c: "you asked" if c in hints.columns else "text" if c in words else "not a price" for c in unused}
    for why in dict.fromkeys(reasons.values()):
        starts = (f"{named(c)} ({quoted(_first(outline, c)[1])})" for c in unused if reasons[c] == why)
        notes.append(f"Left out, as {why}: {list_names(starts, 4)}.")


def _first(outline: Outline, column: int) -> tuple[int, str]:
    row = int(outline.body[outline.grid.filled[outline.body, column].argmax()])
    return row, outline.grid.text(row, column)
