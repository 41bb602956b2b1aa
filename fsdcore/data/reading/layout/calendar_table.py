"""What the layouts with a column for each month have in common."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fsdcore.data.reading.cells import months
from fsdcore.data.reading.grid import Grid, Indices

YEAR = r"(?:1[89]|20)\d\d"


@dataclass(frozen=True, eq=False)
class CalendarTable:
    """The date and the cell of each value in a table of years by months or of days by months."""

    grid: Grid
    """The file's grid, transposed if necessary so that each month is a column."""
    headings: list[int]
    """The rows that name the months."""
    times: list[int]
    """The columns of years or days."""
    months: list[int]
    dates: list[str]
    rows: Indices
    columns: Indices
    """The value for `dates[i]` is in the cell at `rows[i]` and `columns[i]`."""
    notes: list[str]
    asset_column: int | None = None
    """A column that names the assets."""
    title: str | None = None
    """The asset's code, if it stands above the table."""


def month_columns(cells: list[str], fewest: int) -> Iterator[dict[int, int]]:
    """Yield each way to read at least `fewest` cells as months, as a mapping from column to month number."""
    counted = [re.fullmatch(r"M?(\d\d?) ?[월月]?", cell) for cell in cells]
    ways = [[found and int(found[1]) for found in counted]]
    if len(words := [cell for cell in cells if re.fullmatch(r"\D{3,14}", cell)]) >= fewest:
        readings = months.readings(words, enough=min(len(words), 12))
        ways += [[names.get(cell) for cell in cells] for names in readings.values()]
    for way in ways:
        if len(places := {at: number for at, number in enumerate(way) if number}) >= fewest:
            yield places
