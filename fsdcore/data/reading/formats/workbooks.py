"""Reads each sheet of an Excel workbook into a grid."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import xlrd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fsdcore.data.reading.formats.encoding import guess_encoding, unknown_encoding_error
from fsdcore.data.reading.grid import MAX_CELLS, Grid, require_cells
from fsdcore.errors import InputError

MAX_UNPACKED_MEGABYTES = 400
_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BARE_XLS = (b"\x09\0\4\0", b"\x09\2\6\0", b"\x09\4\6\0", b"\x09\x08")  # From before 1995, or written as if so.
_IN_UNICODE = re.compile(rb"\x09\x08.\0\0\x06\x05\0", re.S)  # How a workbook of 1997 or later starts.


def is_workbook(content: bytes) -> bool:
    return content.startswith((_XLSX, _XLS, *_BARE_XLS))


def require_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_MEGABYTES * 2**20:
        raise InputError(
            f"It unpacks to {size / 2**20:,.0f} MB, and the limit is {MAX_UNPACKED_MEGABYTES} MB. Remove sheets,"
            " columns or rows."
        )


class Workbook(Protocol):
    """A file with several named sheets, each of which can be read as a grid."""

    sheets: list[str]

    def grid(self, name: str) -> Grid: ...


def open_workbook(content: bytes, encoding: str | None = None, notes: list[str] | None = None) -> Workbook:
    """Open an xlsx or xls file. `encoding` applies only to xls files from before 1997, which lack Unicode."""
    notes = [] if notes is None else notes
    with _translate_reader_errors():
        if not content.startswith(_XLSX) and not _IN_UNICODE.search(content):
            return _XlrdWorkbook(_in_code_page(content, encoding, notes))
        if encoding is not None:
            notes.append(f"This workbook has its text in Unicode, so the choice of {encoding} was not used.")
        if content.startswith(_XLSX):
            _require_safe_archive(zipfile.ZipFile(io.BytesIO(content)))
            return _CalamineWorkbook(content)
        try:
            return _CalamineWorkbook(content)
        except CalamineError:
            return _XlrdWorkbook(_with_xlrd(content, None))


def _with_xlrd(content: bytes, encoding: str | None) -> Any:
    return xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), encoding_override=encoding, ignore_workbook_corruption=True
    )


def _in_code_page(content: bytes, encoding: str | None, notes: list[str]) -> Any:
    """Open an old workbook in the user's encoding, or else in the one that it declares, or else in a guess."""
    if encoding is None and (raw := _with_xlrd(content, "latin-1")).codepage is None:
        cells = (cell.value for sheet in raw.sheets() for row in sheet.get_rows() for cell in row)
        texts = "\n".join([*raw.sheet_names(), *(cell for cell in cells if isinstance(cell, str))])
        encoding = guess_encoding(texts.encode("latin-1", "ignore"), notes)
    try:
        return _with_xlrd(content, encoding)
    except LookupError:
        if encoding is not None:
            raise unknown_encoding_error(encoding) from None
    except UnicodeError:
        pass
    raise InputError(f"The text is not in {encoding or 'the code page that the workbook names'}. Set the encoding.")


class _CalamineWorkbook:
    def __init__(self, content: bytes) -> None:
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sorted(sheets, key=lambda of: of.visible != SheetVisibleEnum.Visible)]

    def grid(self, name: str) -> Grid:
        with _translate_reader_errors():
            sheet = self._book.get_sheet_by_name(name)
            if sheet.start is None:
                return Grid.of([], np.empty(0, int))
            require_cells(sheet.total_height + 1, sheet.total_width + 1)
            margin = [""] * sheet.start[1]  # So that messages count columns as the spreadsheet does.
            return _grid_of((margin + row for row in sheet.iter_rows()), sheet.width)


class _XlrdWorkbook:
    """A workbook read with xlrd, which is slower than calamine but tolerates the output of old programs."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self.sheets = self._book.sheet_names()

    def grid(self, name: str) -> Grid:
        with _translate_reader_errors():
            sheet = self._book.sheet_by_name(name)
            return _grid_of(([*map(self._value, row)] for row in sheet.get_rows()), sheet.ncols)

    def _value(self, cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, self._book.datemode)).removesuffix(" 00:00:00")
        return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value


def _grid_of(rows: Iterator[list[Any]], width: int) -> Grid:
    batches, widths, typed = [], list[int](), False
    while batch := list(islice(rows, 100_000 // max(width, 1) + 1)):
        cells = np.array(batch, dtype=object).ravel()
        is_number = np.fromiter((type(cell) is float for cell in cells), bool, len(cells))
        figures = np.where(is_number, cells, 0.0).astype(float)
        # Arrow would write a time in milliseconds as 1.6e+12.
        large = (figures >= 1e10) & (figures % 1 == 0)
        cells[large], is_number[large] = [int(figure) for figure in figures[large]], False
        others = pa.array([str(cell).strip() for cell in cells[~is_number]], pa.string())
        batches.append(pc.replace_with_mask(pa.array(figures).cast(pa.string()), ~is_number, others))
        typed, widths = typed or bool((figures % 1).any()), widths + list(map(len, batch))
    return Grid.of(batches, np.array(widths, dtype=int), typed=typed)


@contextmanager
def _translate_reader_errors() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # A panic in the Rust reader is not an Exception.
        raise InputError(
            "The workbook cannot be opened: it is damaged or has a password. Save it again as xlsx or CSV."
        ) from None


def _require_safe_archive(archive: zipfile.ZipFile) -> None:
    """Refuse an archive that is not a workbook or would exhaust memory, before calamine opens it."""
    require_unpacked_size(sum(entry.file_size for entry in archive.infolist()))
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("This is an archive, but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.")
    for entry in archive.infolist():
        with archive.open(entry) as part:
            xml = part.read(entry.file_size + 1)  # Fails if the entry lied about its size.
        if "worksheets/" in entry.filename:
            _require_sheet_extent(xml)


def _require_sheet_extent(xml: bytes) -> None:
    """Refuse a sheet whose used range is too large.

    calamine allocates the whole rectangle up to the furthest cell, so a single stray cell can exhaust memory.
    """
    last_value = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"), 0)
    if not (last_row := re.match(rb'<row [^>]*?r="(\d+)', xml[max(xml.rfind(b"<row ", 0, last_value), 0) :][:500])):
        return
    rows = int(last_row[1])
    fewest_letters = 1 + sum(rows * columns <= MAX_CELLS for columns in (26, 702, 16_384))
    columns = set(re.findall(rb'<c r="([A-Z]{%d,})\d+"[^>/]*>' % fewest_letters, xml))
    widths = (sum((letter - 64) * 26**power for power, letter in enumerate(column[::-1])) for column in columns)
    require_cells(rows, max(widths, default=1))
