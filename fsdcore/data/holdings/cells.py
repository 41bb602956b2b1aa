"""Splits a file or a typed list into raw tables of text cells, one for each distinct header."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

import numpy as np

from fsdcore.data.holdings.parsing import COUNT, CellParser, normalise_cell
from fsdcore.data.holdings.tickers import TickerMatcher, is_code
from fsdcore.data.holdings.vocabulary import CASH, DATE, TOTAL, Role, role_of
from fsdcore.data.reading.files import File
from fsdcore.data.reading.formats.delimited import SEPARATORS, split_text
from fsdcore.data.reading.formats.encoding import as_utf8
from fsdcore.data.reading.formats.markup import MarkupWorkbook, is_markup
from fsdcore.data.reading.formats.workbooks import Workbook, is_workbook, open_workbook
from fsdcore.data.reading.grid import Grid
from fsdcore.errors import InputError

MAX_MEGABYTES, MAX_ROWS, MAX_COLUMNS = 2, 5_000, 80
Rows = list[list[str]]
# The number of lines on which each separator is tried.
_SAMPLE_LINES = 150
# The range of spreadsheet serial dates that is recognised, from 1982 to 2064.
_SERIAL_DATES = 30_000, 60_000
_SIZE = rf"(?:[A-Z]{{0,2}}[$€£¥₩\\])?-?[\d.,]*\d ?(?:[$€£원円元%]|{COUNT}|[A-Z]{{3}}$)?"
_PAIR = re.compile(rf"(.+?)(?:\s*[=:]\s*|\s+-\s+|\s+)((?:[A-Z]{{3}}(?=\d))?{_SIZE})")
_SIZE_FIRST = re.compile(rf"({_SIZE}) +(?:of |in |x )?(\D.*)")


@dataclass(eq=False)
class RawTable:
    """The rows of a file that share one header. The header is empty if the rows have none."""

    header: list[str]
    parser: CellParser
    title: str = ""
    """The line above the header, if that line has a single cell."""
    rows: Rows = field(default_factory=list)
    sections: list[str] = field(default_factory=list)
    """For each row, the last line above it that has a single cell, such as "Canadian stocks (CAD)"."""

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
        return np.array([[self.parser.number(cell) for cell in column] for column in self.columns])

    @cached_property
    def date_columns(self) -> list[int]:
        """The columns that mostly hold dates, or hold spreadsheet serial dates under a date heading."""
        days = (self.numbers > _SERIAL_DATES[0]) & (self.numbers < _SERIAL_DATES[1])
        return [
            at
            for at, cells in enumerate(self.columns)
            if sum(map(self.parser.is_date, cells)) > len(cells) / 2
            or (days[at].all() and DATE.search(self.headings[at]))
        ]

    @property
    def dated(self) -> bool:
        return bool(self.date_columns)


@dataclass(frozen=True)
class FileContents:
    blocks: list[RawTable]
    loose_rows: Rows
    """The rows that belong to no table, because they have a single cell or no number."""


def split_into_tables(file: File, matcher: TickerMatcher) -> FileContents:
    """Group the rows of every sheet by their header. Tables with identical headers are merged."""
    if len(file.content) > MAX_MEGABYTES * 2**20:
        raise InputError(f"It is larger than the limit of {MAX_MEGABYTES} MB for holdings. Export only the positions.")
    blocks: dict[object, RawTable] = {}
    loose_rows = []
    for rows, parser in _sheets(file):
        _check_row_limit(len(rows))
        if _is_transposed(rows, parser, matcher):
            rows = [list(column) for column in zip_longest(*rows, fillvalue="")]
        header, title, above, section, fresh = list[str](), "", "", "", False
        for row in _join_row_pairs(list(filter(any, rows)), parser):
            if sum(map(bool, row)) > 1 and any(map(parser.is_number, row)):
                table = blocks.get(tuple(filter(None, header)))
                own = [] if _is_footer(row, header, table, parser, matcher) else header
                table = blocks.setdefault(tuple(filter(None, own)), RawTable(own, parser, title))
                table.rows.append(row)
                table.sections.append(section)
                above, fresh = "", False
                continue
            loose_rows.append(row)
            if _is_header(row, parser, matcher, first=not header and not blocks):
                header, title, fresh = _merge_headers(header, row) if fresh else row, above, True
            above = "" if any(row[1:]) else row[0]
            section = above or section
    return FileContents(list(blocks.values()), loose_rows)


def _is_footer(
    row: list[str], header: list[str], table: RawTable | None, parser: CellParser, matcher: TickerMatcher
) -> bool:
    """Whether a row is a label and its figures, which do not follow the columns of the table above them."""
    filled = [at for at, cell in enumerate(row) if cell]
    numbers = [at for at in filled if parser.is_number(row[at])]
    if len(header) < 4 or len(filled) > 4 or filled[0] in numbers or any(matcher.find(row[at]) for at in filled):
        return False
    label, first = row[filled[0]], [*(table.rows[0] if table else []), *[""] * len(row)]
    under_text = any(first[at] and not parser.is_number(first[at]) for at in numbers)
    if parser.is_number(first[filled[0]]) and filled[0] < len(header):
        is_counted = role_of(header[filled[0]]) not in (Role.CODE, Role.NAME, Role.ACCOUNT, None)
        if under_text or (is_counted and not (TOTAL.search(label) or CASH.search(label))):
            return True
    if CASH.search(label) or filled[-1] > 2:
        return False
    if len(header) >= 7 and numbers[0] == 1 and role_of(header[1]) is Role.NAME:
        return True
    is_short = len(row) < len(header) - 1 and sum(map(bool, first)) > len(filled) + 1
    return (under_text or is_short) and not (is_code(label) or TOTAL.search(label) or parser.is_date(label))


def _join_row_pairs(rows: Rows, parser: CellParser) -> Rows:
    """Join pairs of rows, for Korean exports that give each holding two rows under a two-row header."""
    single, at, width = [], 0, 0
    while at < len(rows):
        upper, lower = rows[at], rows[at + 1] if at + 1 < len(rows) else []
        numbered = [any(map(parser.is_number, row)) for row in (upper, lower)]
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


def _merge_headers(upper: list[str], lower: list[str]) -> list[str]:
    """Merge a two-row header in which each upper heading spans several lower ones. Otherwise return `lower`."""
    if len(upper) != len(lower) or lower[0] or not upper[0] or all(upper):
        return lower
    joined, span = [], ""
    for above, below in zip(upper, lower, strict=True):
        span = above or span
        joined.append(f"{span} {below}".strip() if above or below else "")
    return joined


def _is_transposed(rows: Rows, parser: CellParser, matcher: TickerMatcher) -> bool:
    """Whether the table has a row of tickers above a row of sizes, instead of one row for each holding."""
    if 1 < len(rows) < 10 and all(row and role_of(row[0]) and not matcher.find(row[0]) for row in rows[1:]):
        rows = [row[1:] for row in rows[:2]]
    if len(rows) != 2 or not all(map(parser.is_number, rows[1])):
        return False
    return any(map(matcher.find, rows[0])) and all(matcher.find(cell) or not parser.is_number(cell) for cell in rows[0])


def _check_row_limit(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"It has {rows:,} rows, and the limit for holdings is {MAX_ROWS:,}. Export only the positions."
        )


def _sheets(file: File) -> list[tuple[Rows, CellParser]]:
    if is_workbook(file.content):
        return _workbook_sheets(open_workbook(file.content))
    if is_markup(text := as_utf8(file.content, file.hints.encoding, [])):  # Many brokers call such a page .xls.
        return _workbook_sheets(MarkupWorkbook(text))
    lines = [line[:4_000] for line in text.decode().splitlines() if line.strip()]
    _check_row_limit(len(lines))
    rows, separator = _split_lines(lines)
    return [(rows, _parser_for(rows, "comma" if separator == ";" else "point", file.hints.decimal))]


def _workbook_sheets(book: Workbook) -> list[tuple[Rows, CellParser]]:
    grids = [book.grid(name) for name in book.sheets[:12]]
    _check_row_limit(sum(len(grid.positions) for grid in grids))
    return [(rows := _rows_of(grid), _parser_for(rows, style="point" if grid.typed else None)) for grid in grids]


def _parser_for(rows: Rows, usual: str = "point", style: str | None = None) -> CellParser:
    return CellParser((cell for row in rows for cell in row), usual, style)


def _rows_of(grid: Grid) -> Rows:
    """The rows of a grid as normalised text, without the padding that made them equally long."""
    written = grid.positions[:, :MAX_COLUMNS] != len(grid.cells) - 1
    widths = (written * np.arange(1, written.shape[1] + 1)).max(axis=1, initial=0)
    return [[normalise_cell(cell) for cell in grid.line(row)[:width]] for row, width in enumerate(widths)]


def _split_lines(lines: list[str]) -> tuple[Rows, str]:
    """Split lines into cells, and return the rows with the separator, which is empty for a typed list.

    The price reader's detection is not used, because it expects dates where an account has names.
    """
    sample = lines[:_SAMPLE_LINES]

    def score(separator: str) -> float:
        """Score a separator. A wrong one leaves few rows with a number, or leaves numbers inside text cells."""
        try:
            rows = _rows_of(split_text("\n".join(sample).encode(), separator))
        except InputError:
            return 0.75 * sum(separator in line for line in sample)  # If it wins, the error is raised below.
        total, parser = 0.0, _parser_for(rows)
        headed = len(rows) > 1 and len(rows[0]) > 2 and not any(map(parser.is_number, rows[0]))
        for cells in rows:
            texts = [cell for cell in cells if not parser.is_number(cell)]
            stray = any(re.search(r"[\t;|]|[\s=:]\D?\d[\d.,]*%?$|,.*\d,|\",", text) for text in texts[:1])
            stray = stray and not parser.is_date(texts[0]) and not (headed and len(cells) == len(rows[0]))
            total += (1 - 0.5 * stray) * (len(cells) > max(len(texts), 1))
        return total * (0.7 if separator == SEPARATORS[-1] else 1)

    occurring = [mark for mark in SEPARATORS if re.search(mark.replace("|", r"\|"), "".join(sample))]
    scores = {mark: score(mark) for mark in sorted(occurring, key=lambda mark: mark == "," or len(mark) > 1)}
    best = max(scores, key=scores.__getitem__, default=",")
    if sum(len(row) > 1 for line in sample for row in _parse_typed_line(line)) > max(
        scores.get(best, 0), len(sample) / 2 - 1
    ):
        return [[normalise_cell(cell) for cell in row] for line in lines for row in _parse_typed_line(line)], ""
    grid = split_text("\n".join(lines).encode(), best)
    unclosed_quote = rf"(?s:.*\n(?:[^\n]*{re.escape(best)}){{2}} ?[$]?\d.*)"
    for row in np.argwhere(grid.matches(unclosed_quote, np.arange(len(grid.positions)), grid.columns))[:1, 0]:
        raise InputError(f"Row {row + 1} opens a quote and does not close it. Close it or remove it.")
    return _rows_of(grid), best


def _parse_typed_line(line: str) -> Rows:
    """Parse a typed line, such as "AAPL 40%, KO 35%", "A=0.6,B=0.4" or "10 shares of KO", into [name, size] rows."""
    items = [
        normalise_cell(item).lstrip("-•* ")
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


def _is_header(row: list[str], parser: CellParser, matcher: TickerMatcher, *, first: bool) -> bool:
    """Whether a row without numbers is a header.

    Where the headings are not in the vocabulary, any row of three or more words counts. The first header of a file
    needs only two.
    """
    cells = list(filter(None, row))
    if len(cells) < 2 or any(map(parser.is_date, cells)):
        return False
    if sum(role_of(cell) is not None for cell in cells) >= max(2, len(cells) / 2):
        return True
    labelled = len(cells) < 5 and any(CASH.search(cell) or TOTAL.search(cell) for cell in cells)
    wordy = not labelled and not any(matcher.find(cell) or re.search(r"\d{3}", cell) for cell in cells)
    return wordy and (first or (len(cells) >= 3 and len(cells) >= 0.75 * len(row)))
