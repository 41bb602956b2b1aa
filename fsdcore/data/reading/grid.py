"""The cells of a file as a rectangle of text, held in Arrow because millions of Python strings are slow and large."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fsdcore.errors import InputError

# These limits bound the memory that one file can take.
MAX_CELLS = 20_000_000
MAX_COLUMNS = 20_000
Mask = Any  # An array of booleans. NumPy's types would make each `.any(axis=...)` a possible scalar.
Indices = NDArray[np.integer[Any]]
CellTest = str | Callable[[pa.Array], Mask]  # A regular expression, or a function that marks the matching texts.


def require_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS or columns > MAX_COLUMNS:
        raise InputError(
            f"The table spans {rows:,} rows and {columns:,} columns, and the limit is {MAX_CELLS:,} cells in"
            f" {MAX_COLUMNS:,} columns. Remove rows, columns or stray cells."
        )


def matching(texts: pa.Array, pattern: CellTest) -> Mask:
    """Mark the texts that match a regular expression in full, ignoring case, or that pass a test function."""
    if callable(pattern):
        return pattern(texts)
    return pc.match_substring_regex(texts, f"(?i)^(?:{pattern})$").to_numpy(zero_copy_only=False)


def contains_bytes(texts: pa.Array, start: bytes) -> bool:
    """Return whether a non-ASCII byte sequence occurs in the texts' buffer.

    One scan of the buffer is much faster than matching each text, so this is used to skip rare cases.
    """
    letters = texts.buffers()[2]
    if letters is None or np.frombuffer(letters, np.uint8).max(initial=0) < start[0]:
        return False
    return re.search(re.escape(start), memoryview(letters)) is not None


def _to_ascii_digits(texts: pa.Array) -> pa.Array:
    """Convert full-width digits and punctuation to ASCII in numbers and dates, leaving names as they are."""
    if not contains_bytes(texts, b"\xef\xbc"):
        return texts
    figures = matching(texts, r"[\P{L}年月日円元원년월일]*[\x{ff01}-\x{ff1a}][\P{L}年月日円元원년월일]*")
    return pc.replace_with_mask(texts, figures, pc.utf8_normalize(texts.filter(figures), "NFKC"))


def sample_evenly(items: Indices, most: int) -> Indices:
    """Return at most `most` evenly spaced items, including the first and the last."""
    return items[np.linspace(0, len(items) - 1, min(most, len(items))).astype(int)]


def quoted(text: str) -> str:
    """Quote a cell's text for a message, on one line and cut to 40 characters."""
    whole = " ".join(text.split())
    return f"'{whole}'" if len(whole) <= 40 else f"'{whole[:39]}…'"


@dataclass(frozen=True, eq=False)
class Grid:
    """A rectangle of text cells. Transposing or rearranging it changes only `positions`, and copies no text."""

    cells: pa.Array
    """The text of every cell, without surrounding spaces. An extra empty text at the end pads short rows."""
    positions: Indices
    """The index into `cells` of each cell, with shape (rows, columns)."""
    typed: bool = False
    """Whether the file stored numbers in binary, in which case the decimal mark in `cells` is a point."""
    spaced: bool = False
    """Whether only spaces separate the cells, in which case an empty cell cannot be detected."""
    transposed: bool = False
    source: "Grid | None" = None
    """The file's own grid, if this one holds its cells in another arrangement."""
    cited: list[tuple[int, int]] = field(default_factory=list)
    """The cells that messages have pointed at, by row and column of the file."""

    @classmethod
    def of(cls, batches: list[pa.Array], widths: Indices, **traits: Any) -> Self:
        """Build a grid from batches of cells in row-major order and the number of cells in each row.

        The list `batches` is emptied to free its memory.
        """
        width = int(widths.max(initial=0))
        require_cells(len(widths), width)
        cells = pa.concat_arrays([*map(_to_ascii_digits, batches), pa.array([""])])
        batches.clear()
        pa.default_memory_pool().release_unused()
        written = np.arange(len(cells) - 1, dtype=np.int32)
        if len(written) == len(widths) * width:
            return cls(cells, written.reshape(len(widths), width), **traits)
        positions = np.full((len(widths), width), len(cells) - 1, dtype=np.int32)
        positions[np.arange(width) < widths[:, None]] = written
        return cls(cells, positions, **traits)

    @cached_property
    def filled(self) -> Mask:
        return pc.not_equal(self.cells, "").to_numpy(zero_copy_only=False)[self.positions]

    @property
    def columns(self) -> Indices:
        return np.arange(self.positions.shape[1])

    def transpose(self) -> Self:
        return replace(self, positions=self.positions.T, transposed=not self.transposed)

    def without_rows(self, rows: list[int]) -> Self:
        """Return a copy in which these rows are blank. They are not removed, so row numbers stay the same."""
        if not rows:
            return self
        positions = self.positions.copy()
        positions[rows] = len(self.cells) - 1
        return replace(self, positions=positions)

    def widths(self, rows: Any) -> Indices:
        """Count the cells that the file has in each of these rows, including empty cells but not padding."""
        return (self.positions[rows] != len(self.cells) - 1).sum(axis=-1)

    def texts(self, rows: Any, columns: Any) -> pa.Array:
        """Return the cells at these rows and columns as a flat array in row-major order."""
        wanted = self.positions[:, columns[0]][rows] if len(columns) == 1 else self.positions[np.ix_(rows, columns)]
        return self.cells.take(wanted.ravel())

    def text(self, row: int, column: int) -> str:
        return self.cells[int(self.positions[row, column])].as_py()

    def line(self, row: int) -> list[str]:
        return self.cells.take(self.positions[row]).to_pylist()

    def matches(self, pattern: CellTest, rows: Any, columns: Any) -> Mask:
        """Mark the cells that match the pattern, in an array of shape (rows, columns)."""
        return matching(self.texts(rows, columns), pattern).reshape(len(rows), len(columns))

    def distinct(self, rows: Indices, column: int) -> tuple[list[str], Indices]:
        """Return a column's distinct texts in order of appearance, and each row's index into them."""
        parts = [self.texts(part, [column]) for part in np.array_split(rows, len(rows) // 250_000 + 1)]
        encoded = pa.chunked_array(parts).dictionary_encode().combine_chunks()
        return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()

    @property
    def row_word(self) -> str:
        return "column" if self.transposed else "row"

    @property
    def column_word(self) -> str:
        return "row" if self.transposed else "column"

    def describe_cell(self, row: int, column: int, name: str = "") -> str:
        """Describe a cell by its position in the file, as in "Row 3, column 2 (AAPL) has '1O1'".

        The cell is also added to `cited`, so that the preview can highlight it.
        """
        if self.source is not None:
            for place in np.argwhere(self.source.positions == self.positions[row, column])[:1]:
                return self.source.describe_cell(place[0], place[1], name)
        down, across = (column, row) if self.transposed else (row, column)
        self.cited.append((int(down), int(across)))
        text = self.text(row, column)
        place = f"Row {down + 1}, column {across + 1}" + (f" ({name})" if name else "")
        return f"{place} has {quoted(text)}" if text else f"{place} is empty"
