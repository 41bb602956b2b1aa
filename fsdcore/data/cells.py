"""From the bytes of a CSV file to a header and rows of text."""

import codecs
import csv
import io
from dataclasses import dataclass

from fsdcore.errors import InputError, list_names

MAX_MEGABYTES = 100
_SEPARATORS = ",;\t|"


@dataclass(frozen=True)
class Cells:
    header: list[str]
    rows: list[list[str]]
    lines: list[int]  # Where each row stands in the file, for messages.


def require_size(size: int) -> None:
    if size > MAX_MEGABYTES * 2**20:
        raise InputError(f"The file is larger than {MAX_MEGABYTES} MB. Remove columns or rows.")


def read_cells(content: bytes) -> Cells:
    require_size(len(content))
    text = _decode(content)
    first_line = next(iter(text.lstrip()[:100_000].splitlines()), "")
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=max(_SEPARATORS, key=first_line.count))
    try:
        numbered = [(reader.line_num, row) for row in reader if any(map(str.strip, row))]
    except csv.Error:
        raise InputError(f"Line {reader.line_num} is not valid CSV. Look for an unclosed quote.") from None
    if len(numbered) < 2:
        raise InputError("There is no table here. It needs a row of names, then one row for each period.")
    header = [name.strip() for name in numbered[0][1]]
    for line, row in numbered[1:]:
        if len(row) != len(header):
            raise InputError(
                f"Line {line} has {len(row)} cells and the row of names has {len(header)}. Start the file"
                " with the names, and give every row one cell for each name."
            )
    if repeated := sorted({name for name in header if name and header.count(name) > 1}):
        raise InputError(f"More than one column is called {list_names(repeated)}. Rename or remove one.")
    return Cells(header, [row for _, row in numbered[1:]], [line for line, _ in numbered[1:]])


def _decode(content: bytes) -> str:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if not wide and b"\0" in content[:4096]:
        raise InputError("This is not a CSV text file. In a spreadsheet, use Save As and choose CSV UTF-8.")
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line} is not UTF-8 text. Save the file as CSV UTF-8.") from None
