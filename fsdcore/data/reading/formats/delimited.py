"""Splits delimited text, such as CSV or TSV, into a grid after detecting its separator."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fsdcore.data.reading.cells import dates, numbers
from fsdcore.data.reading.grid import MAX_CELLS, MAX_COLUMNS, Grid, matching, require_cells
from fsdcore.errors import InputError

_DELIMITERS = ("\t", ";", ",", "|")
_SPACES = (r"\s{2,}", r"\s+")
SEPARATORS = (*_DELIMITERS, *_SPACES)
_BATCH_BYTES = 2**21  # Text is split in batches of about this size, to bound the memory of temporary arrays.


def split_text(content: bytes, separator: str | None = None) -> Grid:
    """Split UTF-8 text on `separator`, which is one of `SEPARATORS`, or None to detect it."""
    if re.match(rb"\s*(%PDF|\[?\s*\{)", content[:200]):
        raise InputError(
            "This is a PDF or JSON document, not a table. Open it, copy the table and paste that, or save it as CSV"
            " or xlsx."
        )
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content = content.rstrip(b"\x1a")  # Old programs end a file with it.
    separator = separator or _detect_separator(content)
    rows, marks = content.count(b"\n") + 1, content.count(b" " if separator in _SPACES else separator.encode())
    if separator in _DELIMITERS or rows > MAX_CELLS / 2:
        require_cells(rows, max(marks // rows + 1, 2))
    quotes = separator in _DELIMITERS and b'"' in content
    padded = b" " in content or (separator != "\t" and b"\t" in content) or not content.isascii()
    batches, widths = [], [np.empty(0, np.int32)]
    for batch in _quoted_rows(content, separator) if quotes else _plain_rows(content, separator):
        batches.append(pc.utf8_trim_whitespace(batch.flatten()) if padded else batch.flatten())
        widths.append(batch.value_lengths().to_numpy())
    return Grid.of(batches, np.concatenate(widths), spaced=separator in _SPACES)


def _detect_separator(content: bytes) -> str:
    """Choose the separator that splits the most rows, weighted by the share of dates and numbers it yields."""
    lines = [line[:2000] for line in content[:500_000].decode(errors="ignore").split("\n") if line.strip()][:150]

    def score(separator: str) -> float:
        if separator in _SPACES:
            rows = [re.split(separator, line.strip()) for line in lines]
        else:
            rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines]
        rows = [row for row in rows if len(row) > 1]
        cells = pa.array([cell.strip() for row in rows for cell in row], pa.string())
        known = matching(cells, f"{dates.WRITTEN_DATE}|{numbers.NUMBER}|{numbers.MISSING}")
        # Spaces also stand inside dates and names, so they must do clearly better.
        return (float(known.mean()) + 0.01) * len(rows) * (0.5 if separator in _SPACES else 1) if rows else 0.0

    return max(SEPARATORS, key=score)


def _plain_rows(content: bytes, separator: str) -> Iterator[pa.ListArray]:
    start = 0
    while start < len(content):
        end = content.find(b"\n", start + _BATCH_BYTES)
        end = len(content) if end < 0 else end
        if separator in _SPACES:
            lines = pc.split_pattern(pa.array([content[start:end]], pa.string()), "\n").flatten()
            yield pc.split_pattern_regex(pc.utf8_trim_whitespace(lines), separator, max_splits=MAX_COLUMNS)
        else:
            yield _split_bytes(np.frombuffer(content[start:end] + b"\n", np.uint8), ord(separator))
        start = end + 1


def _split_bytes(letters: np.ndarray, separator: int) -> pa.ListArray:
    """Split unquoted text into rows of cells in one pass, as a long table may have millions of short rows."""
    is_end = (letters == separator) | (letters == ord("\n"))
    ends = np.flatnonzero(is_end)
    offsets = np.append(0, ends - np.arange(len(ends))).astype(np.int32)
    cells = pa.StringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(letters[~is_end]))
    return pa.ListArray.from_arrays(np.append(0, np.flatnonzero(letters[ends] == ord("\n")) + 1), cells)


def _quoted_rows(content: bytes, separator: str) -> Iterator[pa.ListArray]:
    text = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
    size = max(_BATCH_BYTES // 4 * (content.count(b"\n") + 1) // len(content), 1)
    done = 0
    while True:
        try:
            rows = list(islice(reader, size))
        except csv.Error:
            raise InputError(f"A quote is never closed before row {reader.line_num}. Close it or remove it.") from None
        if not rows:
            return
        batch = pa.array(rows, pa.list_(pa.string()))
        if reader.line_num > done + len(rows):  # Some cell spans lines, and may have swallowed rows.
            swallowed = matching(batch.flatten(), rf"(?s:.*\n\d[^\n]*{re.escape(separator)}.*)")
            for row in pc.list_parent_indices(batch).to_numpy()[swallowed][:1]:
                raise InputError(f"Row {done + row + 1} opens a quote and does not close it. Close it or remove it.")
        done = reader.line_num
        yield batch
