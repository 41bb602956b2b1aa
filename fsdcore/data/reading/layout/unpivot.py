"""Rearranges a calendar table, of years by months or of days by months, into a table with a row for each date."""

import numpy as np
import pyarrow as pa

from fsdcore.data.reading.grid import Grid
from fsdcore.data.reading.hints import Hints, Role
from fsdcore.data.reading.layout.calendar_table import CalendarTable
from fsdcore.data.reading.layout.days_by_months import find_days_by_months
from fsdcore.data.reading.layout.years_by_months import find_years_by_months
from fsdcore.data.reading.preview import Findings

_MOST_LINES = 5_000  # A grid with more rows or columns is not tested for a calendar layout, which saves time.


def find_calendar_table(grid: Grid, name: str, hints: Hints) -> CalendarTable | None:
    """Look for a calendar table in either orientation. The file's or sheet's `name` may give the year."""
    if max(grid.positions.shape) > _MOST_LINES:
        return None
    ways = (
        grid.without_rows(hints.rows_with(Role.IGNORED)),
        grid.transpose().without_rows(hints.columns_with(Role.IGNORED)),
    )
    return (
        find_days_by_months(ways[0], name)
        or find_days_by_months(ways[1], name)
        or find_years_by_months(ways[0])
        or find_years_by_months(ways[1])
    )


def unpivot(calendar: CalendarTable, found: Findings) -> Grid:
    """Return a grid with the columns Date and Value, and also Name if the calendar table names its assets."""
    grid, owners = calendar.grid, [] if calendar.asset_column is None else [calendar.asset_column]
    found.transposed, found.body, found.rows = (
        grid.transposed,
        np.unique(calendar.rows),
        dict.fromkeys(calendar.headings, Role.DATES),
    )
    found.columns = dict.fromkeys(calendar.times, Role.DATES) | dict.fromkeys(owners, Role.NAMES)
    found.columns |= dict.fromkeys(calendar.months, Role.DATA)
    found.notes += calendar.notes
    others = [grid.text(calendar.headings[0], column) for column in grid.columns if column not in found.columns]
    if others := list(filter(None, others)):
        found.notes.append(f"Left out, as not a month: {', '.join(others)}.")
    head = ["Date", *["Name"] * len(owners), "Value"]
    cells = pa.concat_arrays([grid.cells, pa.array([*head, *calendar.dates, ""])])
    body = np.column_stack(
        [
            len(grid.cells) + len(head) + np.arange(len(calendar.dates)),
            *(grid.positions[calendar.rows, owner] for owner in owners),
            grid.positions[calendar.rows, calendar.columns],
        ]
    )
    return Grid(cells, np.vstack([len(grid.cells) + np.arange(len(head)), body]), typed=grid.typed, source=grid)
