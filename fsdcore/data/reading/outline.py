"""Finds the table in a grid: which way it runs, its column of dates, and where it starts and ends."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fsdcore.data.reading import dates, numbers, vocabulary
from fsdcore.data.reading.grid import Flags, Grid, Places, matching, quoted
from fsdcore.data.reading.hints import NoTable
from fsdcore.data.series import runs_of
from fsdcore.errors import InputError, list_names

_TOP_ROWS, _LEFT_COLUMNS = 120, 60  # Where the start of a table is looked for.
_CODE = r"0\d+"  # 005930 is a name, not a number.


@dataclass(frozen=True, eq=False)
class Outline:
    grid: Grid
    time: int | None
    """The column of dates or period numbers."""
    above: list[int]
    """The rows of titles and names."""
    body: Places
    columns: list[int]
    """The other columns of this table."""


def find_outlines(grid: Grid, notes: list[str]) -> list[Outline]:
    """The first table from the top, and any that stand beside it with dates of their own."""
    if not grid.filled[1:].any():
        raise no_table()
    anchor = _anchor(grid)
    if (anchor is None or _has_dates_across(grid)) and (across := _anchor(flipped := grid.flip())) is not None:
        grid, anchor = flipped, across
        notes.append("The dates run across the columns, so each row was taken to be an asset.")
    if anchor is None:
        return [_outline(grid, None, "", list(grid.columns), notes)]
    time, pattern = anchor
    first = _outline(grid, time, pattern, list(grid.columns), scratch := list[str]())
    starts = [time, *_later_dates(first, pattern)]
    if len(starts) == 1:
        notes += scratch
        return [first]
    edges = [0, *starts[1:], len(grid.columns)]
    return [
        _outline(grid, start, pattern, list(range(left, right)), notes)
        for start, left, right in zip(starts, edges, edges[1:], strict=False)
    ]


def number_cells(grid: Grid, rows: Places | list[int], columns: Places | list[int]) -> Flags:
    texts = grid.texts(rows, columns)
    return (matching(texts, numbers.NUMBER) & ~matching(texts, _CODE)).reshape(len(rows), len(columns))


def describe_rows(grid: Grid, rows: Places | list[int]) -> str:
    """As in "rows 1 and 2, starting 'Prices'"."""
    start = quoted(next(filter(None, grid.line(rows[0]))))
    if len(rows) == 1:
        return f"{grid.row_word} {rows[0] + 1}, {start}"
    span = list_names(row + 1 for row in rows) if len(rows) < 4 else f"{rows[0] + 1} to {rows[-1] + 1}"
    return f"{grid.row_word}s {span}, starting {start}"


def no_table() -> NoTable:
    return NoTable("There is no table of numbers here. It needs a row of names, then one row for each date.")


def _top(grid: Grid) -> tuple[Places, Places]:
    rows = np.flatnonzero(grid.filled[:100_000].sum(axis=1) > 1)[:_TOP_ROWS]
    return rows, np.flatnonzero(grid.filled[rows].any(axis=0))[:_LEFT_COLUMNS]


def _has_dates_across(grid: Grid) -> bool:
    rows, columns = _top(grid)
    spelled = grid.matches(f"{dates.SPELLED}|{dates.COMPACT}", rows, columns).sum(axis=1)
    return bool(((spelled > 2) & (spelled > 0.7 * grid.filled[np.ix_(rows, columns)].sum(axis=1))).any())


def _anchor(grid: Grid) -> tuple[int, str] | None:
    """The column that tells the time, and the pattern of its cells."""
    rows, columns = _top(grid)
    if not len(rows):
        return None
    numeric = number_cells(grid, rows, columns) | (
        grid.matches(numbers.MISSING, rows, columns) & grid.filled[np.ix_(rows, columns)]
    )
    beside_number = numeric.sum(axis=1, keepdims=True) > numeric
    head_rows = np.flatnonzero(grid.filled[: rows[:30][-1]].any(axis=1))[-40:]
    heads = np.array(grid.texts(head_rows, columns).to_pylist(), dtype=object).reshape(-1, len(columns)).T

    def mostly(pattern: str, among: list[int], share: float = 0.5) -> list[int]:
        found = grid.matches(pattern, rows, columns[among]) & beside_number[:, among]
        # Codes in the row of names look like numbers, so one row may fail.
        enough = np.maximum(share * (beside_number[:, among].sum(axis=0) - 1), 1)
        return [int(column) for column in columns[among][found.sum(axis=0) >= enough]]

    everywhere = list(range(len(columns)))
    named = [at for at in everywhere if any(map(vocabulary.names_date, heads[at]))]
    # A title's column is nearly empty, and a row number's comes before the dates.
    leading = np.flatnonzero(grid.filled[np.ix_(rows, columns)].mean(axis=0) >= 0.5)[:2].tolist() or [0]
    leading = leading[: 1 + _counts_rows(grid, rows, columns[leading[0]])]
    timed = [at for at in everywhere if any(map(vocabulary.names_time, heads[at]))]
    for pattern, among, share in (
        (dates.SPELLED, named, 0.5),
        (f"{dates.COMPACT}|{dates.SPELLED}", named, 0.5),
        (dates.SPELLED, everywhere, 0.3),
        (dates.BARE, named, 0.5),
        (dates.COMPACT, leading, 0.7),
        (dates.BARE, [at for at in leading if _counts_days(grid, rows, columns[at])], 0.5),
        (dates.BARE, [at for at in timed if "year" in map(vocabulary.period_named, heads[at]) and at < 2], 0.5),
        (dates.BARE, [at for at in timed[::-1] if at in leading or _counts_rows(grid, rows, columns[at])], 0.5),
        (dates.BARE, leading[:1] if len(leading) > 1 else [], 0.5),
    ):
        for column in mostly(pattern, among, share):
            if pattern != dates.BARE or column in columns[named] or _is_whole(grid, rows, column):
                return column, pattern
    return None


def _is_whole(grid: Grid, rows: Places, column: int) -> bool:
    """T is also a ticker, so under such a name the cells must look like a count, or like 2021.03."""
    cells = grid.matches(dates.BARE, rows, [column])
    return bool((grid.matches(r"\D*\d+(\.0)?|(19|20)\d\d\.[01]\d?", rows, [column]) == cells).all())


def _counts_days(grid: Grid, rows: Places, column: int) -> bool:
    """Whether a column runs like a spreadsheet's day numbers, which no price does for long."""
    cells = grid.texts(rows, [column]).filter(grid.matches(r"[2-5]\d{4}", rows, [column])[:, 0])
    steps = np.diff(cells.cast(pa.int32()).to_numpy())
    return len(steps) > 6 and any(((way * steps > 0) & (way * steps <= 33)).all() for way in (1, -1))


def _counts_rows(grid: Grid, rows: Places, column: int) -> bool:
    """Whether a column counts in ones, from 0, 1 or a year."""
    cells = grid.texts(rows, [column]).filter(grid.matches(r"([a-z]{1,7}[ _]?)?\d{1,6}", rows, [column])[:, 0])
    counts = np.array([int("".join(filter(str.isdigit, cell))) for cell in cells.to_pylist()])
    if len(counts) < max(0.5 * len(rows), 2):
        return False
    steps = np.diff(counts)
    plausible = counts.min() <= 1 or len(counts) > 9
    return bool(plausible and max((steps == 1).mean(), (steps == -1).mean()) > 0.9)


def _outline(grid: Grid, time: int | None, pattern: str, span: list[int], notes: list[str]) -> Outline:
    columns = [column for column in span if column != time]
    used = np.flatnonzero(grid.filled[:, span[0] : span[-1] + 1].any(axis=1)).astype(np.int32)
    if time is None:
        figures = number_cells(grid, used, columns).sum(axis=1)
        gaps = grid.matches(numbers.MISSING, used, columns).sum(axis=1)
        is_data = (2 * figures >= len(columns) - gaps) & (figures > 0) | (gaps == len(columns))
        first: int | None = next(map(int, np.flatnonzero(is_data & (figures > 0))), None)
        if first == 0 and figures[0] + gaps[0] < len(columns):
            first = 1  # Names, of which some are codes.
    else:
        texts, codes = grid.distinct(used, time)
        is_data = matching(pa.array(texts, pa.string()), pattern)[codes]
        first = _first_row(grid, used, is_data, columns) if len(texts) > 1 else None
    if first is None or first >= len(used):
        raise no_table()
    above, rows, is_data = used[:first], used[first:], is_data[first:]
    end = _end(Outline(grid, time, list(above), rows, columns), is_data, notes)
    return Outline(grid, time, [int(row) for row in above], rows[:end][is_data[:end]], columns)


def _first_row(grid: Grid, used: Places, is_data: Flags, columns: list[int]) -> int | None:
    """The first dated row with a number, or any dated rows just before it. A date alone may be a title."""
    dated = np.flatnonzero(is_data)
    for batch in np.split(dated, np.arange(20, len(dated), 2_000)):
        for first in batch[grid.matches(numbers.NUMBER, used[batch], columns).any(axis=1)][:1]:
            return int(np.flatnonzero(~is_data[:first]).max(initial=-1)) + 1
    return None


def _end(rest: Outline, is_data: Flags, notes: list[str]) -> int:
    """How many of the rows belong to the first table. A row of numbers is never passed over inside it."""
    grid, rows = rest.grid, rest.body
    breaks = runs_of(~is_data)
    skipped: list[int] = []
    end = len(rows)
    for start, stop in breaks:
        odd, last = rows[start:stop][:200], stop == len(rows)
        figures = number_cells(grid, odd, rest.columns).any(axis=1)
        heads = [_is_heading(rest, row, has_figures) for row, has_figures in zip(odd, figures, strict=True)]
        label = "" if rest.time is None else grid.text(odd[0], rest.time)
        adjoins = start > 0 and odd[0] == rows[start - 1] + 1
        damaged = figures[0] and not heads[0] and (label[:1].isdigit() or (adjoins and not label))
        if not last and adjoins and len(odd) == 1 and _is_page_break(rest, start):
            skipped.append(odd[0])
        elif not damaged and (last or any(heads)):
            what = "Only the first table was read. Left out" if any(heads) else "Left out, below the table"
            notes.append(f"{what}: {describe_rows(grid, rows[start:])}.")
            end = start
            break
        elif rest.time is None:
            column = rest.columns[int(np.argmin(grid.matches(f"{numbers.NUMBER}|", odd[:1], rest.columns)))]
            raise InputError(f"{grid.cell(odd[0], column)}, which is not a number. Correct it, or remove that row.")
        elif figures.any():
            raise dates.not_a_date(grid.cell(odd[figures.argmax()], rest.time))
        else:
            skipped += list(rows[start:stop])
    if skipped:
        notes.append(f"Left out, as text inside the table: {describe_rows(grid, skipped)}.")
    return end


def _is_heading(rest: Outline, row: int, has_figures: bool) -> bool:
    grid = rest.grid
    if rest.time is not None and vocabulary.names_time(grid.text(row, rest.time)):
        return True
    if has_figures:
        return any(grid.line(row) == grid.line(earlier) for earlier in rest.above[-3:])
    words = (~grid.matches(numbers.MISSING, [row], rest.columns)).sum()
    return bool(words >= min(len(rest.columns), 2) and (rest.time is not None or not grid.filled[row - 1].any()))


def _is_page_break(rest: Outline, at: int) -> bool:
    """The names again, followed by new dates."""
    grid, rows = rest.grid, rest.body
    if rest.time is None or not rest.above or grid.line(rows[at]) != grid.line(rest.above[-1]):
        return False
    return grid.text(rows[at + 1], rest.time) not in grid.texts(rows[:at], [rest.time]).unique().to_pylist()


def _later_dates(outline: Outline, pattern: str) -> list[int]:
    """The columns where further tables start: they are named like the first, and hold dates."""
    grid, time = outline.grid, outline.time or 0
    later = [column for column in outline.columns[:-1] if column > time + 1]
    if not later or pattern == dates.BARE:
        return []
    dated = np.array(later)[grid.matches(pattern, outline.body[:2], later).all(axis=0)]
    names = grid.line(outline.above[-1]) if outline.above else [""] * len(grid.columns)
    return [
        int(column)
        for column in dated
        if names[column].split(".")[0] == names[time]
        or vocabulary.names_date(names[column])
        or not grid.filled[outline.body, column - 1].any()
    ]
