"""Splits a file or a typed list into raw tables of text cells, one for each distinct header."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

import numpy as np

from fsdcore.data.holdings.parsing import COUNT, Figures, tidy
from fsdcore.data.holdings.tickers import Codes
from fsdcore.data.holdings.vocabulary import CASH, DATE, TOTAL, Role, role_of
from fsdcore.data.reading.files import File
from fsdcore.data.reading.formats.delimited import SEPARATORS, split_text
from fsdcore.data.reading.formats.encoding import as_utf8
from fsdcore.data.reading.formats.markup import Page, is_markup
from fsdcore.data.reading.formats.workbooks import Book, is_workbook, open_workbook
from fsdcore.data.reading.grid import Grid
from fsdcore.errors import InputError

MAX_MEGABYTES, MAX_ROWS, MAX_COLUMNS = 2, 5_000, 80
Rows = list[list[str]]
# The number of lines on which each separator is tried.
_SAMPLE = 150
# The range of spreadsheet serial dates that is recognised, from 1982 to 2064.
_DAY_NUMBERS = 30_000, 60_000
_SIZE = rf"(?:[A-Z]{{0,2}}[$€£¥₩\\])?-?[\d.,]*\d ?(?:[$€£원円元%]|{COUNT}|[A-Z]{{3}}$)?"
_PAIR = re.compile(rf"(.+?)(?:\s*[=:]\s*|\s+-\s+|\s+)((?:[A-Z]{{3}}(?=\d))?{_SIZE})")
_SIZE_FIRST = re.compile(rf"({_SIZE}) +(?:of |in |x )?(\D.*)")


@dataclass(eq=False)
class Block:
    """The rows of a file that share one header. The header is empty if the rows have none."""

    header: list[str]
    figures: Figures
    title: str = ""
    """The line above the header, if that line has a single cell."""
    rows: Rows = field(default_factory=list)

    @cached_property
    def width(self) -> int:
        return max(map(len, self.rows))

    @cached_property
    def headings(self) -> list[str]:
        return (self.header + [""] * self.width)[: self.width]

    @cached_property
    def columns(self) -> Rows:
        return [[row[at] if at < len(row) else "" for row in self.rows] for at in range(self.width)]

    @cached_property
    def numbers(self) -> np.ndarray:
        """The cells as numbers, with shape (columns, rows). A cell that is not a number is NaN."""
        return np.array([[self.figures.number(cell) for cell in column] for column in self.columns])

    @cached_property
    def date_columns(self) -> list[int]:
        """The columns that mostly hold dates, or hold spreadsheet serial dates under a date heading."""
        days = (self.numbers > _DAY_NUMBERS[0]) & (self.numbers < _DAY_NUMBERS[1])
        return [
            at
            for at, cells in enumerate(self.columns)
            if sum(map(self.figures.is_date, cells)) > len(cells) / 2
            or (days[at].all() and DATE.search(self.headings[at]))
        ]

    @property
    def dated(self) -> bool:
        return bool(self.date_columns)


@dataclass(frozen=True)
class Contents:
    blocks: list[Block]
    remarks: Rows
    """The rows that belong to no table, because they have a single cell or no number."""


def contents_of(file: File, codes: Codes) -> Contents:
    """Group the rows of every sheet by their header. Tables with identical headers are merged."""
    if len(file.content) > MAX_MEGABYTES * 2**20:
        raise InputError(f"It is larger than the limit of {MAX_MEGABYTES} MB for holdings. Export only the positions.")
    blocks: dict[object, Block] = {}
    remarks = []
    for rows, figures in _sheets(file):
        _require_size(len(rows))
        if _runs_across(rows, figures, codes):
            rows = [list(column) for column in zip_longest(*rows, fillvalue="")]
        header, title, above, fresh = list[str](), "", "", False
        for row in _in_single_rows(list(filter(any, rows)), figures):
            if sum(map(bool, row)) > 1 and any(map(figures.is_number, row)):
                own = [] if _is_footer(row, header, figures, codes) else header
                blocks.setdefault(tuple(filter(None, own)), Block(own, figures, title)).rows.append(row)
                above, fresh = "", False
                continue
            remarks.append(row)
            if _is_header(row, figures, codes, first=not header and not blocks):
                header, title, fresh = _joined(header, row) if fresh else row, above, True
            above = "" if any(row[1:]) else row[0]
    return Contents(list(blocks.values()), remarks)


def _is_footer(row: list[str], header: list[str], figures: Figures, codes: Codes) -> bool:
    """Whether a row under a wide table is a label and a number, with the number in the column of names."""
    if len(header) < 7 or any(row[3:]) or role_of(header[1]) is not Role.NAME or not figures.is_number(row[1]):
        return False
    return not (CASH.search(row[0]) or codes.find(row[0]))


def _in_single_rows(rows: Rows, figures: Figures) -> Rows:
    """Join pairs of rows, for Korean exports that give each holding two rows under a two-row header."""
    single, at, width = [], 0, 0
    while at < len(rows):
        upper, lower = rows[at], rows[at + 1] if at + 1 < len(rows) else []
        numbered = [any(map(figures.is_number, row)) for row in (upper, lower)]
        if not numbered[0]:
            width = len(upper) if not numbered[1] and _are_two_headers(upper, lower) else 0
        paired = bool(width) and numbered[0] == numbered[1]
        single.append([*(upper + [""] * width)[:width], *lower] if paired else upper)
        at += 1 + paired
    return single


def _are_two_headers(upper: list[str], lower: list[str]) -> bool:
    """Whether two rows name different fields, as opposed to one grouping or translating the other."""
    roles = [(role_of(above), role_of(below)) for above, below in zip(upper, lower, strict=False)]
    if len(roles) < 3 or not all(upper[1 : len(roles)]) or len(set(upper)) < len(upper):
        return False
    differing = sum(None not in pair and pair[0] is not pair[1] for pair in roles)
    return differing >= len(roles) / 2 and any(Role.SHARES in pair for pair in roles)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """Merge a two-row header in which each upper heading spans several lower ones. Otherwise return `lower`."""
    if len(upper) != len(lower) or lower[0] or not upper[0] or all(upper):
        return lower
    joined, span = [], ""
    for above, below in zip(upper, lower, strict=True):
        span = above or span
        joined.append(f"{span} {below}".strip() if above or below else "")
    return joined


def _runs_across(rows: Rows, figures: Figures, codes: Codes) -> bool:
    """Whether the table has a row of tickers above a row of sizes, instead of one row for each holding."""
    if 1 < len(rows) < 10 and all(row and role_of(row[0]) and not codes.find(row[0]) for row in rows[1:]):
        rows = [row[1:] for row in rows[:2]]
    if len(rows) != 2 or not all(map(figures.is_number, rows[1])):
        return False
    return any(map(codes.find, rows[0])) and all(codes.find(cell) or not figures.is_number(cell) for cell in rows[0])


def _require_size(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"It has {rows:,} rows, and the limit for holdings is {MAX_ROWS:,}. Export only the positions."
        )


def _sheets(file: File) -> list[tuple[Rows, Figures]]:
    if is_workbook(file.content):
        return _sheets_of(open_workbook(file.content))
    if is_markup(text := as_utf8(file.content, file.hints.encoding, [])):  # Many brokers call such a page .xls.
        return _sheets_of(Page(text))
    lines = [line[:4_000] for line in text.decode().splitlines() if line.strip()]
    _require_size(len(lines))
    rows, separator = _split(lines)
    return [(rows, _figures(rows, "comma" if separator == ";" else "point", file.hints.decimal))]


def _sheets_of(book: Book) -> list[tuple[Rows, Figures]]:
    grids = [book.grid(name) for name in book.sheets[:12]]
    _require_size(sum(len(grid.positions) for grid in grids))
    return [(rows := _rows_of(grid), _figures(rows, style="point" if grid.typed else None)) for grid in grids]


def _figures(rows: Rows, usual: str = "point", style: str | None = None) -> Figures:
    return Figures((cell for row in rows for cell in row), usual, style)


def _rows_of(grid: Grid) -> Rows:
    """The rows of a grid as normalised text, without the padding that made them equally long."""
    written = grid.positions[:, :MAX_COLUMNS] != len(grid.cells) - 1
    widths = (written * np.arange(1, written.shape[1] + 1)).max(axis=1, initial=0)
    return [[tidy(cell) for cell in grid.line(row)[:width]] for row, width in enumerate(widths)]


def _split(lines: list[str]) -> tuple[Rows, str]:
    """Split lines into cells, and return the rows with the separator, which is empty for a typed list.

    The price reader's detection is not used, because it expects dates where an account has names.
    """
    sample = lines[:_SAMPLE]

    def sense(separator: str) -> float:
        """Score a separator. A wrong one leaves few rows with a number, or leaves numbers inside text cells."""
        try:
            rows = _rows_of(split_text("\n".join(sample).encode(), separator))
        except InputError:
            return 0.75 * sum(separator in line for line in sample)  # If it wins, the error is raised below.
        total, figures = 0.0, _figures(rows)
        headed = len(rows) > 1 and len(rows[0]) > 2 and not any(map(figures.is_number, rows[0]))
        for cells in rows:
            texts = [cell for cell in cells if not figures.is_number(cell)]
            stray = any(re.search(r"[\t;|]|[\s=:]\D?\d[\d.,]*%?$|,.*\d,|\",", text) for text in texts[:1])
            stray = stray and not figures.is_date(texts[0]) and not (headed and len(cells) == len(rows[0]))
            total += (1 - 0.5 * stray) * (len(cells) > max(len(texts), 1))
        return total * (0.7 if separator == SEPARATORS[-1] else 1)

    occurring = [mark for mark in SEPARATORS if re.search(mark.replace("|", r"\|"), "".join(sample))]
    senses = {mark: sense(mark) for mark in sorted(occurring, key=lambda mark: mark == "," or len(mark) > 1)}
    best = max(senses, key=senses.__getitem__, default=",")
    if sum(len(row) > 1 for line in sample for row in _pairs(line)) > max(senses.get(best, 0), len(sample) / 2 - 1):
        return [[tidy(cell) for cell in row] for line in lines for row in _pairs(line)], ""
    grid = split_text("\n".join(lines).encode(), best)
    swallowed = rf"(?s:.*\n(?:[^\n]*{re.escape(best)}){{2}} ?[$]?\d.*)"
    for row in np.argwhere(grid.matches(swallowed, np.arange(len(grid.positions)), grid.columns))[:1, 0]:
        raise InputError(f"Row {row + 1} opens a quote and does not close it. Close it or remove it.")
    return _rows_of(grid), best


def _pairs(line: str) -> Rows:
    """Parse a typed line, such as "AAPL 40%, KO 35%", "A=0.6,B=0.4" or "10 shares of KO", into [name, size] rows."""
    items = [
        tidy(item).lstrip("-•* ")
        for item in re.split(r"(?<=[\d%a-z주원]); ?|(?<=[\d%s주원]),(?: |(?=\w+=|[^\W\d]))", line)
    ]
    rows = []
    for item in items:
        if re.search(r'[\t;|]|",', item):
            rows.append([item])
        elif (found := _PAIR.fullmatch(item)) and not re.search(r",| [\d.]+ [\d.]+$", found[1]):
            rows.append([found[1], found[2]])
        elif (found := _SIZE_FIRST.fullmatch(item)) and not re.search(r"[,\d]", found[2]):
            rows.append([found[2], found[1]])
        else:
            rows.append([item])
    if all(len(row) == 2 for row in rows):
        return rows
    words = line.split()
    return [words] if len(words) == 2 and all(map(role_of, words)) else [[line]]


def _is_header(row: list[str], figures: Figures, codes: Codes, *, first: bool) -> bool:
    """Whether a row without numbers is a header.

    Where the headings are not in the vocabulary, any row of three or more words counts. The first header of a file
    needs only two.
    """
    cells = list(filter(None, row))
    if len(cells) < 2 or any(map(figures.is_date, cells)):
        return False
    if sum(role_of(cell) is not None for cell in cells) >= max(2, len(cells) / 2):
        return True
    labelled = len(cells) < 5 and any(CASH.search(cell) or TOTAL.search(cell) for cell in cells)
    wordy = not labelled and not any(codes.find(cell) or re.search(r"\d{3}", cell) for cell in cells)
    return wordy and (first or (len(cells) >= 3 and len(cells) >= 0.75 * len(row)))
