"""Tables in which time runs both ways: years by months, or days by months. They are read as one column."""

import numpy as np
import pyarrow as pa

from fsdcore.data.reading.grid import Grid
from fsdcore.data.reading.hints import Hints, Role
from fsdcore.data.reading.layout.calendar_grid import Fold
from fsdcore.data.reading.layout.daily import by_days
from fsdcore.data.reading.layout.yearly import by_years
from fsdcore.data.reading.preview import Findings

_MOST_LINES = 5_000


def find_fold(grid: Grid, name: str, hints: Hints) -> Fold | None:
    """The months may run across or down. `name` is the file's or the sheet's, which may hold the year."""
    if max(grid.positions.shape) > _MOST_LINES:
        return None
    ways = grid.without(hints.rows_with(Role.IGNORED)), grid.flip().without(hints.columns_with(Role.IGNORED))
    return by_days(ways[0], name) or by_days(ways[1], name) or by_years(ways[0]) or by_years(ways[1])


def unfolded(fold: Fold, found: Findings) -> Grid:
    """A row for each date. A column of owners makes it a long table."""
    grid, owners = fold.grid, [] if fold.owner is None else [fold.owner]
    found.flipped, found.body, found.rows = grid.flipped, np.unique(fold.rows), dict.fromkeys(fold.headings, Role.DATES)
    found.columns = dict.fromkeys(fold.times, Role.DATES) | dict.fromkeys(owners, Role.NAMES)
    found.columns |= dict.fromkeys(fold.months, Role.DATA)
    found.notes += fold.notes
    others = [grid.text(fold.headings[0], column) for column in grid.columns if column not in found.columns]
    if others := list(filter(None, others)):
        found.notes.append(f"Left out, as not a month: {', '.join(others)}.")
    head = ["Date", *["Name"] * len(owners), "Value"]
    cells = pa.concat_arrays([grid.cells, pa.array([*head, *fold.dates, ""])])
    body = np.column_stack(
        [
            len(grid.cells) + len(head) + np.arange(len(fold.dates)),
            *(grid.positions[fold.rows, owner] for owner in owners),
            grid.positions[fold.rows, fold.columns],
        ]
    )
    return Grid(cells, np.vstack([len(grid.cells) + np.arange(len(head)), body]), typed=grid.typed, source=grid)
