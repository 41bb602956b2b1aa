"""A file's cells as text. They stay in Arrow, as millions of Python strings are slow and large."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fsdcore.errors import InputError

MAX_CELLS = 20_000_000
MAX_COLUMNS = 20_000
Flags = Any  # An array of booleans. NumPy's types would make each `.any(axis=...)` a possible scalar.
Places = NDArray[np.integer[Any]]


def require_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS or columns > MAX_COLUMNS:
        raise InputError(
            f"The table spans {rows:,} rows and {columns:,} columns, and the limit is {MAX_CELLS:,} cells in"
            f" {MAX_COLUMNS:,} columns. Remove rows, columns or stray cells."
        )


def matching(texts: pa.Array, pattern: str) -> Flags:
    """Which texts match as a whole, in any case."""
    return pc.match_substring_regex(texts, f"(?i)^(?:{pattern})$").to_numpy(zero_copy_only=False)


def spread(items: Places, most: int) -> Places:
    """An even sample, with the first and the last."""
    return items[np.linspace(0, len(items) - 1, min(most, len(items))).astype(int)]


def quoted(text: str) -> str:
    whole = " ".join(text.split())
    return f"'{whole}'" if len(whole) <= 40 else f"'{whole[:39]}…'"


@dataclass(frozen=True, eq=False)
class Grid:
    cells: pa.Array
    """Trimmed. The last one is empty, and pads short rows."""
    positions: Places
    """Into `cells`, rows by columns."""
    typed: bool = False
    """The numbers were stored as numbers, so their decimal mark is a point."""
    spaced: bool = False
    """Only spaces divide the cells, so an empty cell leaves no trace."""
    flipped: bool = False

    @classmethod
    def of(cls, batches: list[pa.Array], widths: Places, **traits: bool) -> Self:
        """From the cells in reading order, and how many each row has. `batches` is emptied, to free it."""
        width = int(widths.max(initial=0))
        require_cells(len(widths), width)
        cells = pa.concat_arrays([*batches, pa.array([""])])
        batches.clear()
        pa.default_memory_pool().release_unused()
        written = np.arange(len(cells) - 1, dtype=np.int32)
        if len(written) == len(widths) * width:
            return cls(cells, written.reshape(len(widths), width), **traits)
        positions = np.full((len(widths), width), len(cells) - 1, dtype=np.int32)
        positions[np.arange(width) < widths[:, None]] = written
        return cls(cells, positions, **traits)

    @cached_property
    def filled(self) -> Flags:
        return pc.not_equal(self.cells, "").to_numpy(zero_copy_only=False)[self.positions]

    @property
    def columns(self) -> Places:
        return np.arange(self.positions.shape[1])

    def flip(self) -> Self:
        return replace(self, positions=self.positions.T, flipped=not self.flipped)

    def widths(self, rows: Any) -> Places:
        """How many cells were written in these rows, empty or not."""
        return (self.positions[rows] != len(self.cells) - 1).sum(axis=-1)

    def texts(self, rows: Any, columns: Any) -> pa.Array:
        """Row after row."""
        wanted = self.positions[:, columns[0]][rows] if len(columns) == 1 else self.positions[np.ix_(rows, columns)]
        return self.cells.take(wanted.ravel())

    def text(self, row: int, column: int) -> str:
        return self.cells[int(self.positions[row, column])].as_py()

    def line(self, row: int) -> list[str]:
        return self.cells.take(self.positions[row]).to_pylist()

    def matches(self, pattern: str, rows: Any, columns: Any) -> Flags:
        return matching(self.texts(rows, columns), pattern).reshape(len(rows), len(columns))

    def distinct(self, rows: Places, column: int) -> tuple[list[str], Places]:
        """A column's different texts in order of appearance, and which one each row has."""
        parts = [self.texts(part, [column]) for part in np.array_split(rows, len(rows) // 250_000 + 1)]
        encoded = pa.chunked_array(parts).dictionary_encode().combine_chunks()
        return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()

    @property
    def row_word(self) -> str:
        return "column" if self.flipped else "row"

    @property
    def column_word(self) -> str:
        return "row" if self.flipped else "column"

    def cell(self, row: int, column: int, name: str = "") -> str:
        """As in "Row 3, column 2 (AAPL) has '1O1'", counted as in the file."""
        down, across = (column, row) if self.flipped else (row, column)
        text = self.text(row, column)
        place = f"Row {down + 1}, column {across + 1}" + (f" ({name})" if name else "")
        return f"{place} has {quoted(text)}" if text else f"{place} is empty"
