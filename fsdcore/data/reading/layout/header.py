"""Reads the rows above a table: what each column is called, and whose it is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from fsdcore.data.reading.cells import dates, numbers, vocabulary
from fsdcore.data.reading.cells.numbers import number_cells
from fsdcore.data.reading.cells.vocabulary import Field, field_of
from fsdcore.data.reading.hints import Hints, Role
from fsdcore.data.reading.layout.boundaries import Outline, describe_rows, no_table
from fsdcore.errors import InputError

Row = dict[int, str]  # By column.
_MOST_ROWS = 30
_BLOOMBERG = r"\S+( [A-Z]{2})? (Index|Equity|Curncy|Comdty)"


@dataclass
class Header:
    labels: Row
    time_label: str = ""
    rows: set[int] = field(default_factory=set)
    """Those that were used. There are none in a file that starts with its numbers."""
    owners: Row = field(default_factory=dict)
    """What another row says above each label: with labels such as Close, the stock that they describe."""
    title: str = ""
    """What stands alone above the table."""
    full_names: Row = field(default_factory=dict)
    currencies: Row = field(default_factory=dict)


@dataclass(frozen=True)
class _Heading:
    """A row above the table."""

    row: int
    corner: str
    """Its cell above the dates."""
    cells: Row
    live: list[str]
    """Its cells above the columns that hold anything."""

    @property
    def full(self) -> bool:
        return 2 * sum(map(bool, self.live)) >= len(self.live)

    @property
    def distinct(self) -> bool:
        return len(set(self.live) - {""}) == len(self.live)

    @property
    def has_number(self) -> bool:
        return any(re.fullmatch(r"[-+]?[\d.,]+%?", cell) for cell in self.live)

    @property
    def lists_currencies(self) -> bool:
        return all(re.fullmatch(numbers.CURRENCY_CODES, cell, re.I) for cell in self.live)


def read_header(outline: Outline, hints: Hints, notes: list[str]) -> Header:
    grid = outline.grid
    early = grid.filled[outline.body[:10]].any(axis=0)
    live = [column for column in outline.columns if early[column] or grid.filled[outline.body, column].any()]
    if not live:
        raise no_table()
    shifted = _lacks_first_name(outline)
    headings = [_heading(outline, row, live, shifted) for row in outline.above[-1 if shifted else -_MOST_ROWS :]]
    told = [heading for heading in headings if heading.row in hints.rows_with(Role.NAMES)]
    # Under a dated row of numbers, such as the latest quote, the names start afresh.
    quotes = [h.row for h in headings[:-1] if re.fullmatch(dates.SPELLED, h.corner, re.I) and h.has_number]
    headings = [heading for heading in headings if heading.row > max(quotes, default=-1)]
    header = Header(dict.fromkeys(outline.columns, ""))
    main = None if hints.headless and not told else _main(outline, told or headings, live, bool(told))
    if main is not None:
        timed = [heading for heading in headings if vocabulary.names_time(heading.corner)]
        header = Header(main.cells, (timed or [main])[0].corner, {main.row} | {h.row for h in timed if not h.full})
        if grid.spaced and not shifted:
            _require_even_rows(outline, main.row)
        _find_owners(outline, header, main, [heading for heading in headings if heading is not main], live)
    for heading in (heading for heading in headings if heading.full and heading.row not in header.rows):
        if vocabulary.names_company(heading.corner):
            header.full_names = heading.cells
            header.rows.add(heading.row)
        elif heading.lists_currencies:
            header.currencies = heading.cells
            header.rows.add(heading.row)
        elif main and heading.row > main.row and _is_misdated(outline, heading, live):
            raise dates.not_a_date(grid.cell(heading.row, outline.time or 0))
    if unused := [row for row in outline.above if row not in header.rows]:
        notes.append(f"Left out, above the table: {describe_rows(grid, unused)}.")
    return header


def lists_fields(labels: Iterable[str]) -> bool:
    """Whether the names are those of a download, such as Open and Close. LOW and OPEN alone are tickers."""
    names = list(filter(None, labels))
    if not (known := [kind for name in names if (kind := field_of(name)) is not None]):
        return False
    names = [name for name in names if not (vocabulary.names_code(name) or vocabulary.names_company(name))]
    if min(known) is Field.OTHER:
        return len(known) > 2 and len(known) == len(names)
    several = (
        len(known) > 2
        or 2 * len(known) > len(names)
        or any(len(name.encode()) > 5 and field_of(name) is Field.OTHER for name in names)
    )
    return len(known) == len(names) or (several and 4 * len(known) >= len(names) and min(known) <= Field.PRICE)


def _heading(outline: Outline, row: int, live: list[int], shifted: bool) -> _Heading:
    line = [""] * shifted + [vocabulary.clean(text) for text in outline.grid.line(row)]
    cells = {column: line[column] for column in outline.columns}
    return _Heading(row, "" if outline.time is None else line[outline.time], cells, [cells[column] for column in live])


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


def _main(outline: Outline, headings: list[_Heading], live: list[int], told: bool) -> _Heading | None:
    """The row that labels the columns: one of fields such as Close, or else the one that best tells them apart."""
    full = [heading for heading in headings if heading.full or told]
    last_timed = max((h.row for h in full if vocabulary.names_time(h.corner)), default=-1)
    for heading in reversed(headings):
        # Above the names of a lone column, "Index level: Price" is a remark.
        if lists_fields(text for column, text in heading.cells.items() if column >= live[0]) and (
            len(live) > 1 or heading.row >= last_timed
        ):
            return heading
    written = {heading.row for heading in headings}

    def merit(heading: _Heading) -> tuple[float, ...]:
        timed, is_lone = vocabulary.names_time(heading.corner), len(live) == 1
        return (
            vocabulary.names_code(heading.corner) and heading.distinct,
            timed and heading.distinct,
            heading.distinct and not heading.lists_currencies and not _has_decimals(outline, heading, live),
            timed,
            not is_lone
            and all(map(vocabulary.looks_like_code, heading.live))
            and not _resembles_data(outline, heading, live),
            not number_cells(outline.grid, [heading.row], live).any(),
            set(range(heading.row, full[-1].row)) <= written,
            # Descriptions and units follow the names. But any remark of two cells looks like a lone column's name.
            heading.row if is_lone else -heading.row,
        )

    best = max(full, key=merit, default=None)
    if best is not None and not told and _has_decimals(outline, best, live):
        if outline.time is None:
            return None
        raise dates.not_a_date(outline.grid.cell(best.row, outline.time))
    return best


def _has_decimals(outline: Outline, heading: _Heading, live: list[int]) -> bool:
    return bool(outline.grid.matches(r"[-+]?\d*[.,]\d+%?", [heading.row], live).mean() > 0.5)


def _has_figures(outline: Outline, heading: _Heading) -> bool:
    """Numbers that cannot be codes."""
    return bool(outline.grid.matches(r"[-+]?[\d.,]*[.,]\d*[1-9]\d*%?|[-+]?\d+%", [heading.row], outline.columns).any())


def _is_misdated(outline: Outline, heading: _Heading, live: list[int]) -> bool:
    """Whether a row under the names is the first of the data with a bad date, and not, say, the par values."""
    grid = outline.grid
    if (
        outline.time is None
        or vocabulary.names_code(heading.corner)
        or not number_cells(grid, [heading.row], live).any()
    ):
        return False
    return bool(re.search(r"\d", heading.corner)) or (not grid.flipped and _resembles_data(outline, heading, live))


def _resembles_data(outline: Outline, heading: _Heading, live: list[int]) -> bool:
    own, first = np.abs(numbers.peek(outline.grid, np.array([heading.row, outline.body[0]]), live, None))
    alike = ((own < 1.5 * first) & (first < 1.5 * own)) | ((own < 20) & (first < 20) & (own % 1 > 0))
    return bool(alike.mean() > 0.5)


def _find_owners(outline: Outline, header: Header, main: _Heading, others: list[_Heading], live: list[int]) -> None:
    """A second row that says whose each column is."""
    labels, are_fields = _filled_right(main.cells), lists_fields(main.live)
    used, has_fields = set(live), any(field_of(label) is not None for label in main.live)
    for heading in sorted(others, key=lambda of: (not vocabulary.names_code(of.corner), -of.row)):
        owners, given = _filled_right(heading.cells), [name for name in heading.cells.values() if name]
        if _has_figures(outline, heading):  # Statistics name no stock.
            continue
        pairs = [
            (owners[at], label) for at, label in labels.items() if main.cells[at] or (heading.cells[at] and at in used)
        ]
        tells_apart = len(set(pairs)) == len(pairs) > len({label for _, label in pairs})
        titled = vocabulary.names_code(heading.corner) or vocabulary.names_company(heading.corner)
        over_all = not heading.corner and len(given) == len(pairs)
        one_stock = len(set(given)) == 1 and (titled or (over_all and heading.row < main.row))
        if tells_apart or (one_stock and are_fields and not heading.lists_currencies):
            header.labels, header.owners = labels, owners
        elif has_fields and re.fullmatch(_BLOOMBERG, heading.corner) and not given:
            header.owners = dict.fromkeys(outline.columns, heading.corner)
        else:
            continue
        header.rows.add(heading.row)
        return
    # Beside other tables, a lone title is the only name that a stock has.
    for heading in reversed(others) if len(outline.columns) + 1 < len(outline.grid.columns) else ():
        if heading.row < main.row and len(given := list(filter(None, [heading.corner, *heading.cells.values()]))) == 1:
            header.title = given[0]
            header.rows.add(heading.row)
            return


def _filled_right(cells: Row) -> Row:
    """A merged cell has its text in its first column only."""
    names = list(cells.values())
    latest = np.maximum.accumulate([position if name else 0 for position, name in enumerate(names)])
    return {column: names[position] for column, position in zip(cells, latest, strict=True)}
