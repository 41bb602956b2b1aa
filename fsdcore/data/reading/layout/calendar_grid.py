"""Where each date's value stands in a table that has a column for each month."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fsdcore.data.reading.cells import months
from fsdcore.data.reading.grid import Grid, Places

YEAR = r"(?:1[89]|20)\d\d"


@dataclass(frozen=True, eq=False)
class Fold:
    grid: Grid
    """Turned so that the months run across."""
    headings: list[int]
    """The rows that name the months."""
    times: list[int]
    """The columns of years or days."""
    months: list[int]
    dates: list[str]
    rows: Places
    columns: Places
    """With `rows`, the cell of each of the `dates`."""
    notes: list[str]
    owner: int | None = None
    """A column that names the assets."""
    title: str | None = None
    """The asset's code, if it stands above the table."""


def month_columns(cells: list[str], fewest: int) -> Iterator[dict[int, int]]:
    """Each way to read at least so many of the cells as months, by column."""
    counted = [re.fullmatch(r"M?(\d\d?) ?[월月]?", cell) for cell in cells]
    ways = [[found and int(found[1]) for found in counted]]
    if len(words := [cell for cell in cells if re.fullmatch(r"\D{3,14}", cell)]) >= fewest:
        readings = months.readings(words, enough=min(len(words), 12))
        ways += [[names.get(cell) for cell in cells] for names in readings.values()]
    for way in ways:
        if len(places := {at: number for at, number in enumerate(way) if number}) >= fewest:
            yield places
