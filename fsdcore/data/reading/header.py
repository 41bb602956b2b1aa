"""Reads the rows above a table: what each column is called, and whose it is."""

import re
from dataclasses import dataclass, field

import numpy as np

from fsdcore.data.reading import dates, numbers, vocabulary
from fsdcore.data.reading.outline import Outline, describe_rows, no_table, number_cells
from fsdcore.data.reading.vocabulary import Field, field_of
from fsdcore.errors import InputError

Row = dict[int, str]  # By column.
_MOST_ROWS = 12
_BLOOMBERG = r"\S+( [A-Z]{2})? (Index|Equity|Curncy|Comdty)"


@dataclass
class Header:
    labels: Row
    time_label: str = ""
    lists_fields: bool = False
    owners: Row = field(default_factory=dict)
    """Where the labels are fields such as Close: the stock that each column describes, if the file says."""
    full_names: Row = field(default_factory=dict)
    currencies: Row = field(default_factory=dict)


def read_header(outline: Outline, notes: list[str]) -> Header:
    grid = outline.grid
    early = grid.filled[outline.body[:10]].any(axis=0)
    live = [column for column in outline.columns if early[column] or grid.filled[outline.body, column].any()]
    rows = {row: _cells(outline, row) for row in outline.above[-_MOST_ROWS:]}
    corners = {row: "" if outline.time is None else vocabulary.clean(grid.text(row, outline.time)) for row in rows}
    if not live:
        raise no_table()
    if shifted := _lacks_first_name(outline):
        rows = {
            outline.above[-1]: dict(
                zip(outline.columns, map(vocabulary.clean, grid.line(outline.above[-1])), strict=False)
            )
        }
        corners = dict.fromkeys(rows, "")
    full = [row for row, cells in rows.items() if 2 * sum(bool(cells[column]) for column in live) >= len(live)]
    used = {row for row in rows if vocabulary.names_time(corners[row])}

    fields = next((row for row in reversed(rows) if _lists_fields(rows[row], live[0])), None)
    main = _row_of_names(outline, rows, corners, full, live) if fields is None else fields
    if main is None:
        if len(live) > 1:
            raise InputError("The table starts with numbers. Add a row above it that names each column.")
        header = Header(dict.fromkeys(outline.columns, "") | dict.fromkeys(live, "Value"))
    else:
        header = Header(rows[main], next((corners[row] for row in sorted(used)), corners[main]), main == fields)
        used.add(main)
        if grid.spaced and not shifted:
            _require_even_rows(outline, main)
    if fields is not None:
        used |= _find_owners(outline, header, {row: rows[row] for row in rows if row != fields}, corners)
    elif main is not None:
        _split_labels(header, live)
    for row in set(full) - used:
        if vocabulary.names_company(corners[row]):
            header.full_names = rows[row]
        elif all(re.fullmatch(numbers.CURRENCY_CODES, rows[row][column], re.I) for column in live):
            header.currencies = rows[row]
        elif main is not None and row > main and not vocabulary.names_code(corners[row]):
            if outline.time is not None and number_cells(grid, [row], live).any():
                raise dates.not_a_date(grid.cell(row, outline.time))
            continue
        else:
            continue
        used.add(row)
    if unused := [row for row in outline.above if row not in used]:
        notes.append(f"Left out, above the table: {describe_rows(grid, unused)}.")
    return header


def _cells(outline: Outline, row: int) -> Row:
    line = outline.grid.line(row)
    return {column: vocabulary.clean(line[column]) for column in outline.columns}


def _lacks_first_name(outline: Outline) -> bool:
    """R writes no cell above the dates, so every name stands one place to the left."""
    grid = outline.grid
    if outline.time != 0 or not outline.above or grid.flipped or not grid.filled[outline.body, -1].any():
        return False
    row = outline.above[-1]
    if grid.widths(row) < 2 or vocabulary.names_time(grid.text(row, 0)):
        return False
    return bool((grid.widths(outline.body) == grid.widths(row) + 1).all())


def _require_even_rows(outline: Outline, main: int) -> None:
    grid = outline.grid
    for row in outline.body[grid.widths(outline.body) != grid.widths(main)][:1]:
        raise InputError(
            f"Row {row + 1} has {grid.widths(row)} cells and the row of names has {grid.widths(main)}. With only"
            " spaces between cells they cannot be matched. Use commas or tabs."
        )


def _lists_fields(cells: Row, first: int) -> bool:
    """Whether the names are those of a download, such as Open and Close. LOW and OPEN alone are tickers."""
    names = [name for column, name in cells.items() if name and column >= first]
    names = [name for name in names if not (vocabulary.names_code(name) or vocabulary.names_company(name))]
    known = [kind for name in names if (kind := field_of(name)) is not None]
    if not known or min(known) is Field.OTHER:
        return len(known) > 2 and len(known) == len(names)
    several = (
        len(known) > 2
        or 2 * len(known) > len(names)
        or any(len(name.encode()) > 5 and field_of(name) is Field.OTHER for name in names)
    )
    return len(known) == len(names) or (several and 4 * len(known) >= len(names) and min(known) <= Field.PRICE)


def _row_of_names(
    outline: Outline, rows: dict[int, Row], corners: dict[int, str], full: list[int], live: list[int]
) -> int | None:
    def merit(row: int) -> tuple[bool, ...]:
        names = [rows[row][column] for column in live]
        distinct = len(set(names)) == len(names)
        adjoining = set(range(row, full[-1])) <= set(rows)
        return (
            vocabulary.names_code(corners[row]) and distinct and all(names) and adjoining,
            vocabulary.names_time(corners[row]),
            adjoining and all(names),
            not number_cells(outline.grid, [row], live).any(),
            distinct,
        )

    best = max(reversed(full), key=merit, default=None)
    if best is not None and outline.grid.matches(r"[-+]?\d*[.,]\d+%?", [best], live).mean() > 0.5:
        if outline.time is None:
            return None
        raise dates.not_a_date(outline.grid.cell(best, outline.time))
    return best


def _find_owners(outline: Outline, header: Header, rows: dict[int, Row], corners: dict[int, str]) -> set[int]:
    """Fill in whose each column is, and return the row that says so."""
    labels = _filled_right(header.labels)
    for row in sorted(rows, key=lambda row: (not vocabulary.names_code(corners[row]), -row)):
        owners, given = _filled_right(rows[row]), [name for name in rows[row].values() if name]
        pairs = [
            (owners[column], label) for column, label in labels.items() if rows[row][column] or header.labels[column]
        ]
        tells_apart = len(set(pairs)) == len(pairs) > len({label for _, label in pairs})
        titled = vocabulary.names_code(corners[row]) or vocabulary.names_company(corners[row])
        one_stock = len(set(given)) == 1 and (titled or (not corners[row] and len(given) == len(pairs)))
        if tells_apart or (one_stock and not re.fullmatch(numbers.CURRENCY_CODES, given[0])):
            header.labels, header.owners = labels, owners
            return {row}
        if re.fullmatch(_BLOOMBERG, corners[row]) and not given:
            header.owners = dict.fromkeys(outline.columns, corners[row])
            return {row}
    # Beside other tables, or far above its own, a lone title is the only name that a stock has.
    for row in reversed(rows):
        if corners[row] and not any(rows[row].values()) and len(outline.columns) + 1 < len(outline.grid.columns):
            header.owners = dict.fromkeys(outline.columns, corners[row])
            return {row}
    return set()


def _filled_right(cells: Row) -> Row:
    """A merged cell has its text in its first column only."""
    names = list(cells.values())
    latest = np.maximum.accumulate([position if name else 0 for position, name in enumerate(names)])
    return {column: names[position] for column, position in zip(cells, latest, strict=True)}


def _split_labels(header: Header, live: list[int]) -> None:
    """Names such as AAPL.Close and AAPL.Volume hold a stock and a field."""
    pairs = {}
    for column in live:
        if (pair := vocabulary.split_field(header.labels[column])) is not None:
            pairs[column] = pair
        elif not vocabulary.names_row_number(header.labels[column]):
            return
    if len({owner for owner, _ in pairs.values()}) < len(pairs):
        header.owners = {column: owner for column, (owner, _) in pairs.items()}
        header.labels = header.labels | {column: label for column, (_, label) in pairs.items()}
