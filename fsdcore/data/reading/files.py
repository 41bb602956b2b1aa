"""Reads uploaded or opened files into a dataset, for both the Data page and the command."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pyarrow as pa

from fsdcore.data.assembly import assemble
from fsdcore.data.dataset import Dataset
from fsdcore.data.names import Listing, attach_listings
from fsdcore.data.reading.cells.vocabulary import name_from_file
from fsdcore.data.reading.formats.delimited import split_text
from fsdcore.data.reading.formats.encoding import as_utf8
from fsdcore.data.reading.formats.markup import MarkupWorkbook, is_markup
from fsdcore.data.reading.formats.parquet import is_parquet, parquet_grid
from fsdcore.data.reading.formats.workbooks import Workbook, is_workbook, open_workbook
from fsdcore.data.reading.grid import Grid
from fsdcore.data.reading.hints import Hints, NoTable
from fsdcore.data.reading.layout.boundaries import no_table_error
from fsdcore.data.reading.layout.listing import find_listing
from fsdcore.data.reading.preview import Findings, Preview, build_preview
from fsdcore.data.reading.tables import read_tables
from fsdcore.data.table import Table
from fsdcore.errors import Ambiguity, InputError, list_names

MAX_MEGABYTES = 100
MAX_FILES = 1_000
# A sheet with this many dated rows is taken for the history. A year of months is more than a cover sheet has.
_MIN_DATED_ROWS = 12
_MIN_DATES_ACROSS = 4  # An account may show its values on two or three dates.


@dataclass(frozen=True)
class File:
    name: str
    content: bytes = field(repr=False)
    hints: Hints = field(default_factory=Hints)


@dataclass(frozen=True)
class ParsedFile:
    """The tables read from one file, before they are aligned with other files, or the error that refused it."""

    name: str
    tables: list[Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    listing: Listing | None = None
    """This is set instead of `tables` if the file lists tickers with their names or sectors."""
    problem: InputError | None = None
    preview: Preview | None = None
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    """The sheet that was read."""
    dated_rows: int = 0

    @property
    def assets(self) -> list[str]:
        return [name for table in self.tables for name in table.numbers.columns]


def open_file(path: Path, hints: Hints | None = None) -> File:
    try:
        _require_size(path.stat().st_size)
        with path.open("rb") as stream:  # A pipe reports no size, so the read is limited too.
            return File(path.name, stream.read(MAX_MEGABYTES * 2**20 + 1), hints or Hints())
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def read_files(files: Sequence[File], frequency: str | None = None) -> Dataset:
    """Read the files, align them by date and compute returns."""
    require_count(len(files))
    return combine([read_file(file) for file in files], frequency)


def require_count(files: int) -> None:
    if files > MAX_FILES:
        raise InputError(f"The limit is {MAX_FILES:,} files at once, and these are {files:,}. Choose fewer.")


def read_file(file: File) -> ParsedFile:
    """Read one file, and raise InputError if it is refused."""
    reading = try_read_file(file)
    if reading.problem is not None:
        raise reading.problem
    return reading


def try_read_file(file: File) -> ParsedFile:
    """Read one file, returning any InputError in `problem` so that a refused file can still be previewed."""
    notes: list[str] = []
    try:
        _require_size(len(file.content))
        reading = _read_content(file, notes)
    except InputError as error:
        reading = ParsedFile(file.name, problem=error)
    if (problem := reading.problem) is not None:
        # If the user named no encoding, a note from decoding tells of a guess, which may explain garbled text.
        guess = notes if file.hints.encoding is None and not str(problem).isascii() else []
        problem.args = (" ".join([f"{file.name}: {problem}", *guess]),)
        problem.__traceback__ = problem.__context__ = None  # A traceback would keep the whole grid in memory.
        if isinstance(problem, Ambiguity):
            problem.file = file.name
    pa.default_memory_pool().release_unused()
    return replace(reading, notes=list(dict.fromkeys([*notes, *reading.notes])))


def has_history_across(file: File) -> bool:
    """Return whether the dates run along a row. Such a table has a row for each asset, as an account does."""
    reading = try_read_file(file)
    return reading.preview is not None and reading.preview.across and reading.dated_rows >= _MIN_DATES_ACROSS


def _read_content(file: File, notes: list[str]) -> ParsedFile:
    """Detect the file format from the bytes, since the extension is often wrong, and read the file."""
    if is_workbook(file.content):
        return _read_book(open_workbook(file.content, file.hints.encoding, notes), file)
    if is_parquet(file.content):
        grid = parquet_grid(file.content)
    elif is_markup(text := as_utf8(file.content, file.hints.encoding, notes)):
        return _read_book(MarkupWorkbook(text), file)
    else:
        grid = split_text(text)
    reading = _read_grid(grid, file, name_from_file(file.name))
    if file.hints.sheet is None:
        return reading
    unused = f"This file has no sheets, so the choice of {file.hints.sheet} was not used."
    return replace(reading, notes=[unused, *reading.notes])


def _read_book(book: Workbook, file: File) -> ParsedFile:
    """Read the chosen sheet, or else the first with enough dated rows, or else the one that scores best.

    A sheet with enough dated rows is chosen even if it has an error, so that the error is reported and another sheet is
    not read in its place.
    """
    wanted = file.hints.sheet
    if wanted is not None and wanted not in book.sheets:
        problem = InputError(f"There is no sheet called {wanted}. Choose from {list_names(book.sheets, 12)}.")
        return ParsedFile(file.name, problem=problem, sheets=book.sheets)
    plain = all(re.fullmatch(r"(sheet|시트|tabelle|feuil|hoja|table) ?\d*", name, re.I) for name in book.sheets[:1])
    readings = []
    for sheet in book.sheets if wanted is None else [wanted]:
        default_name = name_from_file(file.name) if plain or len(book.sheets) == 1 else sheet
        readings.append(replace(_read_grid(book.grid(sheet), file, default_name), sheets=book.sheets, sheet=sheet))
        if readings[-1].dated_rows >= _MIN_DATED_ROWS:
            break
    best = max(readings, key=_sheet_score, default=ParsedFile(file.name, problem=no_table_error()))
    if best.problem is not None:
        best.problem.args = (f"sheet {best.sheet}: {best.problem}",)
    elif others := [name for name in book.sheets if name != best.sheet]:
        return replace(best, notes=[f"The sheet {best.sheet} was read, and not {list_names(others)}.", *best.notes])
    return best


def _sheet_score(reading: ParsedFile) -> tuple[int, ...]:
    """Return a sort key that is largest for the sheet most likely to hold the history."""
    has_table = not isinstance(reading.problem, NoTable)
    return has_table, min(reading.dated_rows, _MIN_DATED_ROWS), reading.listing is None, reading.problem is None


def _read_grid(grid: Grid, file: File, default_name: str) -> ParsedFile:
    found, hints = Findings(), file.hints
    reading = ParsedFile(file.name)
    try:
        if not (hints.rows or hints.columns) and (listing := find_listing(grid, file.name, found)):
            reading = replace(reading, listing=listing)
        else:
            tables = read_tables(grid, file.name, default_name, hints, found)
            reading = replace(reading, tables=_apply_renames(tables, hints, found))
    except InputError as error:
        reading = replace(reading, problem=error)
    sketch = build_preview(grid, found, hints, finished=reading.problem is None)
    return replace(reading, notes=found.notes, preview=sketch, dated_rows=found.dated_rows)


def _apply_renames(tables: list[Table], hints: Hints, found: Findings) -> list[Table]:
    """Rename the assets as the user asked, and note any chosen column or name that did not apply."""
    assets = [name for table in tables for name in table.numbers.columns]
    fields = {name.casefold() for table in tables for name in table.fields}
    if hints.column is not None and hints.column.casefold() not in fields:
        found.notes.append(
            f"The choice of the column {hints.column} was not used: no asset here has several columns to choose from."
        )
    if not hints.names:
        return tables
    if unknown := [name for name in hints.names if name not in assets]:
        found.notes.append(f"Nothing was renamed for {list_names(unknown)}: the assets are {list_names(assets)}.")
    if repeated := [name for name, times in Counter(hints.names.get(a, a) for a in assets).items() if times > 1]:
        raise InputError(f"More than one asset would be called {list_names(repeated)}. Choose another name.")
    found.assets = {column: hints.names.get(name, name) for column, name in found.assets.items()}
    return [table.renamed(hints.names) for table in tables]


def combine(readings: Sequence[ParsedFile], frequency: str | None = None) -> Dataset:
    """Align the files' tables by date in one dataset, and attach the names and sectors of any listings."""
    several = len(readings) > 1
    if not (priced := [reading.name for reading in readings if reading.tables]):
        raise InputError(
            f"{readings[0].name} has one row for each asset, and no history by date. Add a file of prices or returns"
            " with a row for each date; this one then gives their names and sectors."
        )
    sources: dict[str, list[str]] = {}  # A note that several files share is given only once.
    for reading in readings:
        for note in reading.notes:
            sources.setdefault(note, []).append(reading.name)
    notes = [
        note if not several else f"{'Every file' if len(names) == len(readings) else list_names(names, 4)}: {note}"
        for note, names in sources.items()
    ]
    dataset = assemble(
        [table for reading in readings for table in reading.tables],
        name=list_names(priced, 3),
        source=f"From {list_names(priced, 3)}{', matched by date' if len(priced) > 1 else ''}.",
        notes=notes,
        frequency=frequency,
    )
    return attach_listings(dataset, [reading.listing for reading in readings if reading.listing])


def read_listings(files: Sequence[File]) -> list[Listing] | None:
    """Return the files' lists of assets, or None if any file is not such a list."""
    listings = [listing for file in files if (listing := try_read_file(file).listing)]
    return listings if len(listings) == len(files) else None


def _require_size(size: int) -> None:
    if size > MAX_MEGABYTES * 2**20:
        raise InputError(f"It is larger than the limit of {MAX_MEGABYTES} MB. Remove columns or rows.")
