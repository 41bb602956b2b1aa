"""Finds a table of years by months or quarters, as funds publish their returns."""

import re

import numpy as np

from fsdcore.data.reading.cells import numbers
from fsdcore.data.reading.grid import Grid, Indices
from fsdcore.data.reading.layout.calendar_table import YEAR, CalendarTable, month_columns


def find_years_by_months(grid: Grid) -> CalendarTable | None:
    rows = np.flatnonzero(grid.filled.any(axis=1))
    is_year = grid.matches(rf"{YEAR}(\.0| ?[년年]|\*)?", rows, grid.columns[:20])
    if not is_year.any():
        return None
    year = int(is_year.sum(axis=0).argmax())
    years = rows[is_year[:, year]]
    for heading in rows[rows < years[0]][-5:]:
        if places := _months_in(grid.line(heading)[:40], whole=len(set(grid.texts(years, [year]).to_pylist())) > 1):
            return _calendar_table(grid, int(heading), years, year, places)
    return None


def _months_in(cells: list[str], *, whole: bool) -> dict[int, int]:
    """Map columns to month numbers if the cells list the months or quarters of a year.

    Unless `whole` is true, the months may stop before December.
    """
    quarters = [re.fullmatch(r"[QT]([1-4])|([1-4]) ?(Q|분기)", cell, re.I) for cell in cells]
    places = {at: 3 * int(found[1] or found[2]) for at, found in enumerate(quarters) if found}
    if sorted(places.values()) == [3, 6, 9, 12]:
        return places
    for places in month_columns(cells, 12 if whole else 3):
        is_named = not any(cells[at].isdigit() for at in places)
        if sorted(places.values()) == list(range(1, len(places) + 1 if is_named else 13))[:12]:
            return places
    return {}


def _calendar_table(grid: Grid, heading: int, years: Indices, year: int, places: dict[int, int]) -> CalendarTable:
    columns, notes = list(places), []
    worded = (column for column in range(columns[0]) if not grid.matches(f"{numbers.NUMBER}|", years, [column]).any())
    owner = next((column for column in worded if column != year), None)
    names = grid.texts([heading], columns)
    below = [row for row in range(years[0] + 1, years[-1]) if grid.texts([row], columns).equals(names)]
    if below and owner is None:
        years = years[years < below[0]]
        notes.append(f"Only the first table was read. Another starts in {grid.row_word} {below[0] + 1}.")
    notes.append("The table has years one way and months the other, so it was read as one value after another.")
    dates = np.array([f"{grid.text(row, year)[:4]}-{month:02}" for row in years for month in places.values()])
    # The months before the first value and after the last are no gaps.
    known = sorted(dates[~grid.matches(numbers.MISSING, years, columns).ravel()]) or [""]
    kept = (known[0] <= dates) & (dates <= known[-1])
    cells = years.repeat(len(columns))[kept], np.tile(columns, len(years))[kept]
    return CalendarTable(grid, [heading], [year], columns, dates[kept].tolist(), *cells, notes, owner)
