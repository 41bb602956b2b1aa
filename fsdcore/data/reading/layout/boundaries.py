"""Finds the table in a grid: where it starts and ends, and any others beside it."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fsdcore.data.reading.cells import dates, numbers, vocabulary
from fsdcore.data.reading.cells.numbers import number_cells
from fsdcore.data.reading.grid import Flags, Grid, Places, Test, matching, quoted
from fsdcore.data.reading.hints import Hints, NoTable, Role
from fsdcore.data.reading.layout.date_axis import Anchor, find_anchor
from fsdcore.data.series import runs_of
from fsdcore.errors import InputError, list_names

_SUMMARY_DATES = 3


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


def find_outlines(grid: Grid, hints: Hints, notes: list[str]) -> list[Outline]:
    """The first table from the top, and any that stand beside it with dates of their own."""
    if not grid.filled[1:].any():
        raise no_table()
    anchor = find_anchor(grid, hints)
    first = _outline(grid, anchor, list(grid.columns), hints, scratch := list[str]())
    later = [] if anchor is None else [c for c in _later_dates(first, anchor.test) if c not in hints.columns]
    dates_last = bool(later) and later[-1] == first.columns[-1]
    if dates_last and first.columns[0] > (first.time or 0):
        later, dates_last = later[:-1], False
    if anchor is None or not later:
        notes += scratch
        return [first]
    edges = [0, *(time + 1 for time in (anchor.column, *later))] if dates_last else [0, *later, len(grid.columns)]
    return [
        _outline(grid, Anchor(start, anchor.test), list(range(left, right)), hints, notes)
        for start, left, right in zip([anchor.column, *later], edges, edges[1:], strict=False)
    ]


def describe_rows(grid: Grid, rows: Places | list[int]) -> str:
    """As in "rows 1 and 2, starting 'Prices'"."""
    start = quoted(next(filter(None, grid.line(rows[0]))))
    if len(rows) == 1:
        return f"{grid.row_word} {rows[0] + 1}, {start}"
    span = list_names(row + 1 for row in rows) if len(rows) < 4 else f"{rows[0] + 1} to {rows[-1] + 1}"
    return f"{grid.row_word}s {span}, starting {start}"


def no_table() -> NoTable:
    return NoTable("There is no table of numbers here. It needs a row of names, then one row for each date.")


def _outline(grid: Grid, anchor: Anchor | None, span: list[int], hints: Hints, notes: list[str]) -> Outline:
    time = None if anchor is None else anchor.column
    columns = [column for column in span if column != time]
    used = np.flatnonzero(grid.filled[:, span[0] : span[-1] + 1].any(axis=1)).astype(np.int32)
    below_names = used > max(hints.rows_with(Role.NAMES), default=-1)
    told = np.isin(used, hints.rows_with(Role.DATA))
    if anchor is None:
        read = [column for column in columns if hints.columns.get(column) is not Role.IGNORED] or columns
        figures = number_cells(grid, used, read).sum(axis=1)
        gaps = grid.matches(numbers.MISSING, used, read).sum(axis=1)
        is_data = ((2 * figures >= len(read) - gaps) & (figures > 0) | (gaps == len(read))) & below_names | told
        first: int | None = next(map(int, np.flatnonzero(is_data & (figures > 0))), None)
        if first == 0 and figures[0] + gaps[0] < len(read) and not told[0]:
            first = 1  # Names, of which some are codes.
    else:
        texts, codes = grid.distinct(used, anchor.column)
        is_data = matching(pa.array(texts, pa.string()), anchor.test)[codes] & below_names | told
        first = _first_row(grid, used, is_data, columns) if len(texts) > 1 else None
        if first is None and hints.columns_with(Role.DATES) and len(used) > 1:
            raise dates.not_a_date(grid.cell(used[len(used) // 2], anchor.column))
    if first is None or first >= len(used):
        raise no_table()
    first += (
        0
        if time is None
        else _summary_rows(Outline(grid, time, list(used[:first]), used[first:], columns), is_data[first:])
    )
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


def _summary_rows(rest: Outline, is_data: Flags) -> int:
    """How many rows come before the history, if a dated row or two, such as the latest quote, stand above its names."""
    grid, rows = rest.grid, rest.body
    for start, stop in runs_of(~is_data[:200])[::-1]:
        if is_data[:start].sum() <= _SUMMARY_DATES and is_data[stop:].sum() > 2 * _SUMMARY_DATES:
            names = rows[stop - 1]
            is_new = not rest.above or grid.line(names) != grid.line(rest.above[-1])
            if is_new and _is_heading(rest, names, number_cells(grid, [names], rest.columns).any()):
                return int(stop)
    return 0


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
        totals = last and grid.text(odd[0], 0)[:1].isalpha() and rest.columns[0] > 1  # Labelled by a table beside.
        damaged = figures[0] and not heads[0] and (label[:1].isdigit() or (adjoins and not label and not totals))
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


def _later_dates(outline: Outline, test: Test) -> list[int]:
    """The columns where further tables start: they are named like the first, and hold dates."""
    grid, time = outline.grid, outline.time or 0
    later = [column for column in outline.columns if column > time + 1]
    if not later or test == dates.BARE:
        return []
    dated = np.array(later)[grid.matches(test, outline.body[:2], later).all(axis=0)]
    names = grid.line(outline.above[-1]) if outline.above else [""] * len(grid.columns)
    return [
        int(column)
        for column in dated
        if (names[column] == names[time] and test != dates.UNIX)
        or (names[time] and re.match(rf"{re.escape(names[time])}[._]", names[column]))
        or any(
            map(vocabulary.names_date, (names[column], *re.split("[_.]", names[column])[: names[time].count("_") * 2]))
        )
        or not grid.filled[outline.body, column - 1].any()
    ]
