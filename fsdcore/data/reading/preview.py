"""What the reader made of a file, kept so that it can be shown and corrected, even when the file was refused."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from fsdcore.data.reading.grid import Grid, Places
from fsdcore.data.reading.hints import Hints, Role

_PERIODS_SHOWN, _LAST_SHOWN, _ASSETS_SHOWN, _LONGEST_TEXT = 25, 3, 120, 80


@dataclass
class Findings:
    """Filled in step by step. Rows and columns are those of the grid as it is read, with dates running down."""

    notes: list[str] = field(default_factory=list)
    flipped: bool = False
    body: Places = field(default_factory=lambda: np.empty(0, int))
    rows: dict[int, Role] = field(default_factory=dict)
    columns: dict[int, Role] = field(default_factory=dict)
    assets: dict[int, str] = field(default_factory=dict)
    titles: dict[int, str] = field(default_factory=dict)
    """What stands alone above each asset's table, for want of a better name."""

    @property
    def dated_rows(self) -> int:
        return len(self.body) if Role.DATES in self.columns.values() else 0


@dataclass(frozen=True)
class Line:
    """A row or a column."""

    place: int
    role: Role | None
    """None where the reader stopped before it could tell."""
    asset: str | None = None


@dataclass(frozen=True)
class Sketch:
    """The start and the end of a file as it is, and any cell that a message points at."""

    rows: list[Line]
    columns: list[Line]
    cells: list[list[str]]
    across: bool
    """The dates run across, so that an asset is a row."""
    cited: list[tuple[int, int]]
    """By row and column of the file."""


def sketch_of(grid: Grid, found: Findings, hints: Hints, *, finished: bool) -> Sketch | None:
    if not grid.filled.any():
        return None
    cited = [place[::-1] if found.flipped else place for place in grid.cited]
    read, told = (grid.flip(), hints.flip()) if found.flipped else (grid, hints)
    filled = grid.filled.T if found.flipped else grid.filled
    start = int(found.body[0]) if len(found.body) else 0
    rows = _shown(filled.any(axis=1), min(start, 100) + _PERIODS_SHOWN, [*told.rows, *(row for row, _ in cited)])
    columns = _shown(filled.any(axis=0), _ASSETS_SHOWN, [*told.columns, *(column for _, column in cited)])
    rest = Role.IGNORED if finished else None
    in_body = np.zeros(len(filled), dtype=bool)
    in_body[found.body] = True
    row_roles = {row: Role.DATA for row in rows if in_body[row]} | found.rows | dict(told.rows)
    column_roles = dict(told.columns) | found.columns if finished else found.columns | dict(told.columns)
    down = [Line(row, row_roles.get(row, rest)) for row in rows]
    along = [Line(column, column_roles.get(column, rest), found.assets.get(column)) for column in columns]
    texts = [text[:_LONGEST_TEXT] for text in read.texts(rows, columns).to_pylist()]
    cells = np.array(texts, dtype=object).reshape(len(rows), len(columns))
    if found.flipped:
        return Sketch(along, down, cells.T.tolist(), True, grid.cited)
    return Sketch(down, along, cells.tolist(), False, grid.cited)


def _shown(filled: Places, most: int, cited: Iterable[int]) -> list[int]:
    used = np.flatnonzero(filled)
    return sorted({*used[:most].tolist(), *used[-_LAST_SHOWN:].tolist(), *(at for at in cited if at < len(filled))})
