"""Records the roles given to a file's rows and columns, so that the user can see and correct them."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from fsdcore.data.reading.grid import Grid, Indices
from fsdcore.data.reading.hints import Hints, Role

# These round numbers keep the preview small: its first periods, last lines, first assets and characters in a cell.
_PERIODS_SHOWN, _LAST_SHOWN, _ASSETS_SHOWN, _LONGEST_TEXT = 25, 3, 120, 80


@dataclass
class Findings:
    """The reader's decisions so far, which each step adds to.

    Rows and columns are counted after any transposition, so the dates always run down a column.
    """

    notes: list[str] = field(default_factory=list)
    transposed: bool = False
    body: Indices = field(default_factory=lambda: np.empty(0, int))
    rows: dict[int, Role] = field(default_factory=dict)
    columns: dict[int, Role] = field(default_factory=dict)
    assets: dict[int, str] = field(default_factory=dict)
    titles: dict[int, str] = field(default_factory=dict)
    """By column, the title above the asset's table. It names an asset that has no heading of its own."""

    @property
    def dated_rows(self) -> int:
        return len(self.body) if Role.DATES in self.columns.values() else 0


@dataclass(frozen=True)
class PreviewLine:
    """A row or a column of the preview, with its position in the file counted from 0."""

    place: int
    role: Role | None
    """The role is None if the file was refused before the reader assigned one."""
    asset: str | None = None


@dataclass(frozen=True)
class Preview:
    """A preview of a file, with its first and last rows and columns and any cell that a message cites."""

    rows: list[PreviewLine]
    columns: list[PreviewLine]
    cells: list[list[str]]
    across: bool
    """Whether the dates run along a row, so that each asset is a row too."""
    cited: list[tuple[int, int]]
    """The (row, column) in the file of each cell that an error message cites."""


def build_preview(grid: Grid, found: Findings, hints: Hints, *, finished: bool) -> Preview | None:
    if not grid.filled.any():
        return None
    cited = [place[::-1] if found.transposed else place for place in grid.cited]
    read, hinted = (grid.transpose(), hints.transpose()) if found.transposed else (grid, hints)
    filled = grid.filled.T if found.transposed else grid.filled
    start = int(found.body[0]) if len(found.body) else 0
    rows = _lines_to_show(
        filled.any(axis=1), min(start, 100) + _PERIODS_SHOWN, [*hinted.rows, *(row for row, _ in cited)]
    )
    columns = _lines_to_show(filled.any(axis=0), _ASSETS_SHOWN, [*hinted.columns, *(column for _, column in cited)])
    rest = Role.IGNORED if finished else None
    in_body = np.zeros(len(filled), dtype=bool)
    in_body[found.body] = True
    row_roles = {row: Role.DATA for row in rows if in_body[row]} | found.rows | dict(hinted.rows)
    column_roles = dict(hinted.columns) | found.columns if finished else found.columns | dict(hinted.columns)
    down = [PreviewLine(row, row_roles.get(row, rest)) for row in rows]
    along = [PreviewLine(column, column_roles.get(column, rest), found.assets.get(column)) for column in columns]
    texts = [text[:_LONGEST_TEXT] for text in read.texts(rows, columns).to_pylist()]
    cells = np.array(texts, dtype=object).reshape(len(rows), len(columns))
    if found.transposed:
        return Preview(along, down, cells.T.tolist(), True, grid.cited)
    return Preview(down, along, cells.tolist(), False, grid.cited)


def _lines_to_show(filled: Indices, most: int, cited: Iterable[int]) -> list[int]:
    used = np.flatnonzero(filled)
    return sorted({*used[:most].tolist(), *used[-_LAST_SHOWN:].tolist(), *(at for at in cited if at < len(filled))})
