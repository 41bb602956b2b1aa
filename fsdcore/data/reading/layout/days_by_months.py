"""Finds a table of days by months, as exchanges and central banks publish a year of closes or rates."""

import re
from calendar import monthrange
from dataclasses import dataclass

import numpy as np

from fsdcore.data.reading.cells import dates, numbers, vocabulary
from fsdcore.data.reading.grid import Grid, Indices, matching
from fsdcore.data.reading.layout.boundaries import describe_rows
from fsdcore.data.reading.layout.calendar_table import YEAR, CalendarTable, month_columns
from fsdcore.errors import InputError, list_names

_DAY = r"(0?[1-9]|[12]\d|3[01])(\.0?|st|nd|rd|th| ?[일日])?"
_FEWEST_DAYS = 15  # On average, a block must list about half of a month's days to count as a calendar.
_TITLE_ROWS = 5  # The month names and the year are looked for in this many rows above a block.


@dataclass(frozen=True, eq=False)
class _Block:
    """One run of rows for the days of the month. A file may stack several, one for each year."""

    rows: Indices
    days: Indices
    above: list[int]
    """The non-empty rows between the previous block and this one."""


def find_days_by_months(grid: Grid, name: str) -> CalendarTable | None:
    """Return the grid's table of days by months, or None if it has another layout.

    Raises InputError if the layout fits but the dates cannot be determined, for example because no year is given.
    """
    for day in dict.fromkeys([*grid.columns[:4].tolist(), *grid.columns[-1:].tolist()]):
        blocks = _blocks(grid, day)
        for heading in blocks[0].above[-_TITLE_ROWS:][::-1] if blocks else ():
            if months := _months_in(grid, heading, day, blocks[0]):
                return _calendar_table(grid, day, blocks, heading, months, name)
    return None


def _blocks(grid: Grid, day: int) -> list[_Block]:
    used = np.flatnonzero(grid.filled.any(axis=1))
    rows = used[grid.matches(_DAY, used, [day])[:, 0]]
    days = np.array([int(re.split(r"\D", text)[0]) for text in grid.texts(rows, [day]).to_pylist()], dtype=int)
    starts = np.flatnonzero(np.diff(days) <= 0) + 1
    if len(rows) < _FEWEST_DAYS * (len(starts) + 1):
        return []
    parts = np.split(rows, starts)
    ends = [-1, *(part[-1] for part in parts)]
    return [
        _Block(own, counts, used[(used > end) & (used < own[0])].tolist())
        for own, counts, end in zip(parts, np.split(days, starts), ends, strict=False)
    ]


def _months_in(grid: Grid, heading: int, day: int, block: _Block) -> dict[int, tuple[int | None, int]]:
    """Map each month's column to its year and month. The year is None unless the heading gives it."""
    cells = [""] * (day + 1) + grid.line(heading)[day + 1 : day + 400]
    if len(dated := _dated_months(grid, heading, cells)) > 1:
        return dated
    cells = (cells if any(cells) else grid.line(heading)[:day])[:40]
    mirrored = ({len(cells) - at: month for at, month in one.items()} for one in month_columns(["", *cells[::-1]], 1))
    for places in (*month_columns(cells, 1), *mirrored):  # From right to left too.
        counted = list(places.values())
        if (np.diff(counted) % 12 != 1).any() or max(counted) > 12:
            continue
        # Assets may be numbered too, or be called MAR, but they have a value on the 31st of February.
        if any(cells[at].isdigit() for at in places) or len(places) < 3:
            ends_early = all(_missing(grid, block.rows[block.days > 29], at) for at in places if places[at] == 2)
            others = sum(map(bool, cells)) - len(places)
            if not (counted[0] == 1 and block.days[-1] > 29 and ends_early and others < len(places)):
                continue
        return {at: (None, month) for at, month in places.items()}
    return {}


def _missing(grid: Grid, rows: Indices, column: int) -> bool:
    return bool(grid.matches(rf"{numbers.MISSING}|0([.,]0*)?|[*x/]+", rows, [column]).all())


def _dated_months(grid: Grid, heading: int, cells: list[str]) -> dict[int, tuple[int | None, int]]:
    """Map the columns with headings such as Jan 2024 or 2024-01 to their year and month."""
    spelled = np.flatnonzero(matching(grid.texts([heading], range(len(cells))), dates.is_written_date)).tolist()
    if len(columns := [at for at in spelled if cells[at]]) < 2:
        return {}
    try:
        periods = dates.read_periods([cells[at] for at in columns], "", None, str, [])
    except InputError:
        return {}
    months = [(int(when.year), int(when.month)) for when in periods]
    follow = (np.abs(np.diff([12 * year + month for year, month in months])) == 1).all()
    says_days = vocabulary.period_in_heading(next(filter(None, grid.line(heading)))) == "day"
    # Otherwise these may be numbered assets, with dates across.
    return dict(zip(columns, months, strict=True)) if follow and (says_days or not _all_filled(grid, columns)) else {}


def _all_filled(grid: Grid, columns: list[int]) -> bool:
    rows = np.flatnonzero(grid.filled[:, columns].any(axis=1))
    return bool(grid.matches(numbers.MISSING, rows, columns).mean() < 0.15)


def _calendar_table(
    grid: Grid, day: int, blocks: list[_Block], heading: int, months: dict[int, tuple[int | None, int]], name: str
) -> CalendarTable:
    cells: list[tuple[str, int, int]] = []
    headings, years, titles = [heading], dict[int, None](), list[str]()
    for block in blocks:
        for row in block.above[-_TITLE_ROWS:] if block is not blocks[0] else ():
            if own := _months_in(grid, row, day, block):
                heading, months = row, own
                headings.append(row)
        given = None
        if any(year is None for year, _ in months.values()):
            left = min(day, *months)
            given, title = _year_of(grid, block, left, [month for _, month in months.values()], name, len(blocks) == 1)
            titles.append(title)
        before = 0
        for column, (year, month) in months.items():
            if given is not None:
                year = given = given + (month < before)
            assert year is not None
            years[year], before = None, month
            cells += _cells_of(grid, block, column, year, month)
    notes = [
        f"The table has days one way and months the other, so it was read as the days of {list_names(sorted(years))}."
        " An empty cell was taken for a day without trading."
    ]
    used = np.concatenate([headings, *(block.rows for block in blocks)])
    if len(others := np.setdiff1d(np.flatnonzero(grid.filled.any(axis=1)), used)):
        _require_no_day_among(grid, others, blocks, headings, day, list(months))
        notes.append(f"Left out, as not a day: {describe_rows(grid, others)}.")
    if len(codes := set(filter(vocabulary.looks_like_ticker, titles))) > 1:
        raise InputError(f"The tables are of different assets, {list_names(sorted(codes))}. Give each its own file.")
    cells.sort()
    rows, columns = (np.array([cell[at] for cell in cells], dtype=int) for at in (1, 2))
    stamps = [cell[0] for cell in cells]
    return CalendarTable(
        grid, headings, [day], list(months), stamps, rows, columns, notes, title=next(iter(codes), None)
    )


def _year_of(grid: Grid, block: _Block, left: int, months: list[int], name: str, alone: bool) -> tuple[int, str]:
    """Return the year of a block's first month, and the rest of the title that gave it.

    The year is looked for beside the block, then above it, and then, if the block is `alone`, in the file or sheet
    name.
    """
    beside = [" ".join(set(grid.texts(block.rows, [column]).to_pylist())) for column in range(left)]
    above = [" ".join(grid.line(row)) for row in block.above[-_TITLE_ROWS:][::-1]]
    wraps = months != sorted(months)
    for text in (*beside, *above, name) if alone else (*beside, *above):
        # A full date is likely to be the day of printing, so its year is ignored.
        text = re.sub(rf"\d\d?[-/.]\d\d?[-/.]{YEAR}|{YEAR}[-/.]\d\d?[-/.]\d\d?|\d+[.,]\d+", "", text)
        if span := wraps and re.search(rf"(?<!\d)({YEAR}) ?[-/–] ?(\d\d)?\d\d(?!\d)", text):
            return int(span[1]), ""
        if not wraps and len(years := set(re.findall(rf"(?<!\d){YEAR}(?!\d)", text))) == 1:
            year = years.pop()
            return int(year), "" if text == name else text.replace(year, "").strip(" -–:,()/")
    first = block.above[-1] if block.above else block.rows[0]
    raise InputError(
        f"The table has days one way and months the other, but no year. Write it before {grid.row_word} {first + 1},"
        f" in a {grid.row_word} of its own, as {'2023/24' if wraps else '2024'}."
    )


def _cells_of(grid: Grid, block: _Block, column: int, year: int, month: int) -> list[tuple[str, int, int]]:
    """Return the date, row and column of each value in one month, and refuse a value on an impossible date."""
    real = block.days <= monthrange(year, month)[1]
    for row, day in zip(block.rows[~real], block.days[~real], strict=True):
        if not _missing(grid, np.array([row]), column):
            raise InputError(
                f"{grid.describe_cell(row, column)}, but there is no {year}-{month:02}-{day}. Correct the year,"
                " or empty that cell."
            )
    filled = real & ~grid.matches(numbers.MISSING, block.rows, [column])[:, 0]
    days = zip(block.rows[filled], block.days[filled], strict=True)
    return [(f"{year}-{month:02}-{day:02}", int(row), column) for row, day in days]


def _require_no_day_among(
    grid: Grid, others: Indices, blocks: list[_Block], headings: list[int], day: int, months: list[int]
) -> None:
    """Refuse a row of numbers inside the table that has no valid day, so that no data is lost."""
    for block in blocks:
        first = max((row for row in headings if row in block.above), default=block.rows[0])
        is_cut_short = (
            block.days[-1] < 31 and not grid.matches(r"\pL\D*", others[others > block.rows[-1]][:1], [day]).any()
        )
        inside = others[(others > first) & (others <= block.rows[-1] + is_cut_short)]
        for row in inside[numbers.number_cells(grid, inside, months).any(axis=1)][:1]:
            raise InputError(
                f"{grid.describe_cell(row, day)}, where a day from 1 to 31 should be. Correct it, or remove it."
            )
