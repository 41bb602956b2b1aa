"""Reads the rows above a table to find each column's heading and, in a two-row header, its asset."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from fsdcore.data.reading.cells import dates, numbers, vocabulary
from fsdcore.data.reading.cells.numbers import number_cells
from fsdcore.data.reading.cells.vocabulary import Field, field_of
from fsdcore.data.reading.hints import Hints, Role
from fsdcore.data.reading.layout.boundaries import TableRegion, describe_rows, no_table_error
from fsdcore.errors import InputError

Labels = dict[int, str]  # Texts, keyed by column of the grid.
_MOST_ROWS = 30  # At most this many rows above the data are considered as header rows.
_BLOOMBERG = r"\S+( [A-Z]{2})? (Index|Equity|Curncy|Comdty)"


@dataclass
class Header:
    labels: Labels
    time_label: str = ""
    rows: set[int] = field(default_factory=set)
    """The rows that make up the header. There are none in a file that starts with its numbers."""
    asset_names: Labels = field(default_factory=dict)
    """The second level of a two-row header. With labels such as Close, it names the asset of each column."""
    title: str = ""
    """The text of a row above the table that has only one filled cell."""
    full_names: Labels = field(default_factory=dict)
    currencies: Labels = field(default_factory=dict)


@dataclass(frozen=True)
class _Heading:
    """A row above the table."""

    row: int
    corner: str
    """Its cell above the dates."""
    cells: Labels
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


def read_header(region: TableRegion, hints: Hints, notes: list[str]) -> Header:
    grid = region.grid
    early = grid.filled[region.body[:10]].any(axis=0)
    live = [column for column in region.columns if early[column] or grid.filled[region.body, column].any()]
    if not live:
        raise no_table_error()
    shifted = _lacks_first_name(region)
    headings = [_heading(region, row, live, shifted) for row in region.above[-1 if shifted else -_MOST_ROWS :]]
    hinted = [heading for heading in headings if heading.row in hints.rows_with(Role.NAMES)]
    # Under a dated row of numbers, such as the latest quote, the names start afresh.
    quotes = [h.row for h in headings[:-1] if re.fullmatch(dates.WRITTEN_DATE, h.corner, re.I) and h.has_number]
    headings = [heading for heading in headings if heading.row > max(quotes, default=-1)]
    header = Header(dict.fromkeys(region.columns, ""))
    main = None if hints.headless and not hinted else _main_heading(region, hinted or headings, live, bool(hinted))
    if main is not None:
        timed = [heading for heading in headings if vocabulary.is_time_heading(heading.corner)]
        header = Header(main.cells, (timed or [main])[0].corner, {main.row} | {h.row for h in timed if not h.full})
        if grid.spaced and not shifted:
            _require_even_rows(region, main.row)
        _find_second_level(region, header, main, [heading for heading in headings if heading is not main], live)
    for heading in (heading for heading in headings if heading.full and heading.row not in header.rows):
        if vocabulary.is_company_heading(heading.corner):
            header.full_names = heading.cells
            header.rows.add(heading.row)
        elif heading.lists_currencies:
            header.currencies = heading.cells
            header.rows.add(heading.row)
        elif main and heading.row > main.row and _is_misdated(region, heading, live):
            raise dates.bad_date_error(grid.describe_cell(heading.row, region.date_column or 0))
    if unused := [row for row in region.above if row not in header.rows]:
        notes.append(f"Left out, above the table: {describe_rows(grid, unused)}.")
    return header


def lists_fields(labels: Iterable[str]) -> bool:
    """Return whether the headings are fields, such as Open and Close. LOW and OPEN alone are taken for tickers."""
    names = list(filter(None, labels))
    if not (known := [kind for name in names if (kind := field_of(name)) is not None]):
        return False
    names = [name for name in names if not (vocabulary.is_ticker_heading(name) or vocabulary.is_company_heading(name))]
    if min(known) is Field.OTHER:
        return len(known) > 2 and len(known) == len(names)
    several = (
        len(known) > 2
        or 2 * len(known) > len(names)
        or any(len(name.encode()) > 5 and field_of(name) is Field.OTHER for name in names)
    )
    return len(known) == len(names) or (several and 4 * len(known) >= len(names) and min(known) <= Field.PRICE)


def _heading(region: TableRegion, row: int, live: list[int], shifted: bool) -> _Heading:
    line = [vocabulary.clean_name(text) for text in region.grid.line(row)]
    if shifted:
        line.insert(0, "")
    cells = {column: line[column] for column in region.columns}
    return _Heading(
        row, "" if region.date_column is None else line[region.date_column], cells, [cells[column] for column in live]
    )


def _lacks_first_name(region: TableRegion) -> bool:
    """Return whether the header is one cell short, as when R writes no heading above the dates."""
    grid = region.grid
    if region.date_column != 0 or not region.above or grid.transposed or not grid.filled[region.body, -1].any():
        return False
    row = region.above[-1]
    if grid.widths(row) < 2 or vocabulary.is_time_heading(grid.text(row, 0)):
        return False
    return bool((grid.widths(region.body) == grid.widths(row) + 1).all())


def _require_even_rows(region: TableRegion, main: int) -> None:
    grid = region.grid
    for row in region.body[grid.widths(region.body) != grid.widths(main)][:1]:
        raise InputError(
            f"Row {row + 1} has {grid.widths(row)} cells and the row of names has {grid.widths(main)}. With only"
            " spaces between cells they cannot be matched. Use commas or tabs."
        )


def _main_heading(region: TableRegion, headings: list[_Heading], live: list[int], hinted: bool) -> _Heading | None:
    """Choose the row that labels the columns.

    A row of fields such as Close is preferred. Otherwise it is the row that best distinguishes the columns.
    """
    full = [heading for heading in headings if heading.full or hinted]
    last_timed = max((h.row for h in full if vocabulary.is_time_heading(h.corner)), default=-1)
    for heading in reversed(headings):
        # Above the names of a lone column, "Index level: Price" is a remark.
        if lists_fields(text for column, text in heading.cells.items() if column >= live[0]) and (
            len(live) > 1 or heading.row >= last_timed
        ):
            return heading
    written = {heading.row for heading in headings}

    def score(heading: _Heading) -> tuple[float, ...]:
        timed, is_lone = vocabulary.is_time_heading(heading.corner), len(live) == 1
        return (
            vocabulary.is_ticker_heading(heading.corner) and heading.distinct,
            timed and heading.distinct,
            heading.distinct and not heading.lists_currencies and not _has_decimals(region, heading, live),
            timed,
            not is_lone
            and all(map(vocabulary.looks_like_ticker, heading.live))
            and not _resembles_data(region, heading, live),
            not number_cells(region.grid, [heading.row], live).any(),
            set(range(heading.row, full[-1].row)) <= written,
            # Descriptions and units follow the names. But any remark of two cells looks like a lone column's name.
            heading.row if is_lone else -heading.row,
        )

    best = max(full, key=score, default=None)
    if best is not None and not hinted and _has_decimals(region, best, live):
        if region.date_column is None:
            return None
        raise dates.bad_date_error(region.grid.describe_cell(best.row, region.date_column))
    return best


def _has_decimals(region: TableRegion, heading: _Heading, live: list[int]) -> bool:
    return bool(region.grid.matches(r"[-+]?\d*[.,]\d+%?", [heading.row], live).mean() > 0.5)


def _has_statistics(region: TableRegion, heading: _Heading) -> bool:
    """Return whether a row has decimals or percentages, which cannot be numeric tickers."""
    return bool(region.grid.matches(r"[-+]?[\d.,]*[.,]\d*[1-9]\d*%?|[-+]?\d+%", [heading.row], region.columns).any())


def _is_misdated(region: TableRegion, heading: _Heading, live: list[int]) -> bool:
    """Return whether a row under the header is data with a bad date, as opposed to a row such as par values."""
    grid = region.grid
    if (
        region.date_column is None
        or vocabulary.is_ticker_heading(heading.corner)
        or not number_cells(grid, [heading.row], live).any()
    ):
        return False
    return bool(re.search(r"\d", heading.corner)) or (not grid.transposed and _resembles_data(region, heading, live))


def _resembles_data(region: TableRegion, heading: _Heading, live: list[int]) -> bool:
    own, first = np.abs(numbers.parse_or_nan(region.grid, np.array([heading.row, region.body[0]]), live, None))
    alike = ((own < 1.5 * first) & (first < 1.5 * own)) | ((own < 20) & (first < 20) & (own % 1 > 0))
    return bool(alike.mean() > 0.5)


def _find_second_level(
    region: TableRegion, header: Header, main: _Heading, others: list[_Heading], live: list[int]
) -> None:
    """Look for a second header row that names each column's asset, or for a title, and add it to `header`."""
    labels, are_fields = _forward_filled(main.cells), lists_fields(main.live)
    used, has_fields = set(live), any(field_of(label) is not None for label in main.live)
    for heading in sorted(others, key=lambda of: (not vocabulary.is_ticker_heading(of.corner), -of.row)):
        owners, given = _forward_filled(heading.cells), [name for name in heading.cells.values() if name]
        if _has_statistics(region, heading):  # Statistics name no stock.
            continue
        pairs = [
            (owners[at], label) for at, label in labels.items() if main.cells[at] or (heading.cells[at] and at in used)
        ]
        tells_apart = len(set(pairs)) == len(pairs) > len({label for _, label in pairs})
        titled = vocabulary.is_ticker_heading(heading.corner) or vocabulary.is_company_heading(heading.corner)
        over_all = not heading.corner and len(given) == len(pairs)
        one_stock = len(set(given)) == 1 and (titled or (over_all and heading.row < main.row))
        if tells_apart or (one_stock and are_fields and not heading.lists_currencies):
            header.labels, header.asset_names = labels, owners
        elif has_fields and re.fullmatch(_BLOOMBERG, heading.corner) and not given:
            header.asset_names = dict.fromkeys(region.columns, heading.corner)
        else:
            continue
        header.rows.add(heading.row)
        return
    # Beside other tables, a lone title is the only name that a stock has.
    for heading in reversed(others) if len(region.columns) + 1 < len(region.grid.columns) else ():
        if heading.row < main.row and len(given := list(filter(None, [heading.corner, *heading.cells.values()]))) == 1:
            header.title = given[0]
            header.rows.add(heading.row)
            return


def _forward_filled(cells: Labels) -> Labels:
    """Fill each empty cell from its left, since a merged cell has its text in its first column only."""
    names = list(cells.values())
    latest = np.maximum.accumulate([position if name else 0 for position, name in enumerate(names)])
    return {column: names[position] for column, position in zip(cells, latest, strict=True)}
