"""Finds where a table starts and ends in a grid, and any other tables beside it."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fsdcore.data.reading.cells import dates, numbers, vocabulary
from fsdcore.data.reading.cells.numbers import number_cells
from fsdcore.data.reading.grid import CellTest, Grid, Indices, Mask, matching, quoted
from fsdcore.data.reading.hints import Hints, NoTable, Role
from fsdcore.data.reading.layout.date_axis import DateAxis, find_date_axis
from fsdcore.data.series import true_runs
from fsdcore.errors import InputError, list_names

_SUMMARY_DATES = 3  # At most this many dated rows above a header are taken for a summary, such as the latest quote.


@dataclass(frozen=True, eq=False)
class TableRegion:
    """The rows and columns of a grid that make up one table."""

    grid: Grid
    date_column: int | None
    """The column of dates or period numbers."""
    above: list[int]
    """The rows of titles and names."""
    body: Indices
    """The rows of data."""
    columns: list[int]
    """The table's columns, other than the dates."""


def find_regions(grid: Grid, hints: Hints, notes: list[str]) -> list[TableRegion]:
    """Find the first table from the top, and any tables beside it that have their own dates."""
    if not grid.filled[1:].any():
        raise no_table_error()
    date_axis = find_date_axis(grid, hints)
    first = _find_region(grid, date_axis, list(grid.columns), hints, scratch := list[str]())
    later = (
        [] if date_axis is None else [c for c in _other_date_columns(first, date_axis.test) if c not in hints.columns]
    )
    dates_last = bool(later) and later[-1] == first.columns[-1]
    if dates_last and first.columns[0] > (first.date_column or 0):
        later, dates_last = later[:-1], False
    if date_axis is None or not later:
        notes += scratch
        return [first]
    edges = [0, *(time + 1 for time in (date_axis.column, *later))] if dates_last else [0, *later, len(grid.columns)]
    return [
        _find_region(grid, DateAxis(start, date_axis.test), list(range(left, right)), hints, notes)
        for start, left, right in zip([date_axis.column, *later], edges, edges[1:], strict=False)
    ]


def describe_rows(grid: Grid, rows: Indices | list[int]) -> str:
    """Describe rows for a note, as in "rows 1 and 2, starting 'Prices'"."""
    start = quoted(next(filter(None, grid.line(rows[0]))))
    if len(rows) == 1:
        return f"{grid.row_word} {rows[0] + 1}, {start}"
    span = list_names(row + 1 for row in rows) if len(rows) < 4 else f"{rows[0] + 1} to {rows[-1] + 1}"
    return f"{grid.row_word}s {span}, starting {start}"


def no_table_error() -> NoTable:
    return NoTable("There is no table of numbers here. It needs a row of names, then one row for each date.")


def _find_region(
    grid: Grid, date_axis: DateAxis | None, span: list[int], hints: Hints, notes: list[str]
) -> TableRegion:
    time = None if date_axis is None else date_axis.column
    columns = [column for column in span if column != time]
    used = np.flatnonzero(grid.filled[:, span[0] : span[-1] + 1].any(axis=1)).astype(np.int32)
    below_names = used > max(hints.rows_with(Role.NAMES), default=-1)
    hinted = np.isin(used, hints.rows_with(Role.DATA))
    if date_axis is None:
        read = [column for column in columns if hints.columns.get(column) is not Role.IGNORED] or columns
        figures = number_cells(grid, used, read).sum(axis=1)
        gaps = grid.matches(numbers.MISSING, used, read).sum(axis=1)
        is_data = ((2 * figures >= len(read) - gaps) & (figures > 0) | (gaps == len(read))) & below_names | hinted
        first: int | None = next(map(int, np.flatnonzero(is_data & (figures > 0))), None)
        if first == 0 and figures[0] + gaps[0] < len(read) and not hinted[0]:
            first = 1  # The first row is a header in which some tickers are numeric.
    else:
        texts, codes = grid.distinct(used, date_axis.column)
        is_data = matching(pa.array(texts, pa.string()), date_axis.test)[codes] & below_names | hinted
        first = _first_row(grid, used, is_data, columns) if len(texts) > 1 else None
        if first is None and hints.columns_with(Role.DATES) and len(used) > 1:
            raise dates.bad_date_error(grid.describe_cell(used[len(used) // 2], date_axis.column))
    if first is None or first >= len(used):
        raise no_table_error()
    if time is not None:
        first += _summary_rows(TableRegion(grid, time, list(used[:first]), used[first:], columns), is_data[first:])
    above, rows, is_data = used[:first], used[first:], is_data[first:]
    end = _table_length(TableRegion(grid, time, list(above), rows, columns), is_data, notes)
    return TableRegion(grid, time, [int(row) for row in above], rows[:end][is_data[:end]], columns)


def _first_row(grid: Grid, used: Indices, is_data: Mask, columns: list[int]) -> int | None:
    """Return the position in `used` of the first run of dated rows that has a number.

    A dated row with no numbers, apart from that run, may be a title.
    """
    dated = np.flatnonzero(is_data)
    for batch in np.split(dated, np.arange(20, len(dated), 2_000)):
        for first in batch[grid.matches(numbers.NUMBER, used[batch], columns).any(axis=1)][:1]:
            return int(np.flatnonzero(~is_data[:first]).max(initial=-1)) + 1
    return None


def _summary_rows(rest: TableRegion, is_data: Mask) -> int:
    """Count the rows to skip if a few dated rows, such as the latest quote, stand above the real header."""
    grid, rows = rest.grid, rest.body
    for start, stop in true_runs(~is_data[:200])[::-1]:
        if is_data[:start].sum() <= _SUMMARY_DATES and is_data[stop:].sum() > 2 * _SUMMARY_DATES:
            names = rows[stop - 1]
            is_new = not rest.above or grid.line(names) != grid.line(rest.above[-1])
            if is_new and _is_heading(rest, names, number_cells(grid, [names], rest.columns).any()):
                return int(stop)
    return 0


def _table_length(rest: TableRegion, is_data: Mask, notes: list[str]) -> int:
    """Count the rows that belong to the first table.

    Text inside the table is skipped with a note. A row of numbers with a bad date is refused, so that no data is lost.
    """
    grid, rows = rest.grid, rest.body
    breaks = true_runs(~is_data)
    skipped: list[int] = []
    end = len(rows)
    for start, stop in breaks:
        odd, last = rows[start:stop][:200], stop == len(rows)
        figures = number_cells(grid, odd, rest.columns).any(axis=1)
        heads = [_is_heading(rest, row, has_figures) for row, has_figures in zip(odd, figures, strict=True)]
        label = "" if rest.date_column is None else grid.text(odd[0], rest.date_column)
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
        elif rest.date_column is None:
            column = rest.columns[int(np.argmin(grid.matches(f"{numbers.NUMBER}|", odd[:1], rest.columns)))]
            raise InputError(
                f"{grid.describe_cell(odd[0], column)}, which is not a number. Correct it, or remove that row."
            )
        elif figures.any():
            raise dates.bad_date_error(grid.describe_cell(odd[figures.argmax()], rest.date_column))
        else:
            skipped += list(rows[start:stop])
    if skipped:
        notes.append(f"Left out, as text inside the table: {describe_rows(grid, skipped)}.")
    return end


def _is_heading(rest: TableRegion, row: int, has_figures: bool) -> bool:
    grid = rest.grid
    if rest.date_column is not None and vocabulary.is_time_heading(grid.text(row, rest.date_column)):
        return True
    if has_figures:
        return any(grid.line(row) == grid.line(earlier) for earlier in rest.above[-3:])
    words = (~grid.matches(numbers.MISSING, [row], rest.columns)).sum()
    return bool(words >= min(len(rest.columns), 2) and (rest.date_column is not None or not grid.filled[row - 1].any()))


def _is_page_break(rest: TableRegion, at: int) -> bool:
    """Return whether a row repeats the header and is followed by a date that has not yet appeared."""
    grid, rows = rest.grid, rest.body
    if rest.date_column is None or not rest.above or grid.line(rows[at]) != grid.line(rest.above[-1]):
        return False
    return (
        grid.text(rows[at + 1], rest.date_column) not in grid.texts(rows[:at], [rest.date_column]).unique().to_pylist()
    )


def _other_date_columns(region: TableRegion, test: CellTest) -> list[int]:
    """Find the date columns of other tables, by their headings or by an empty column before them."""
    grid, time = region.grid, region.date_column or 0
    later = [column for column in region.columns if column > time + 1]
    if not later or test == dates.PERIOD_NUMBER:
        return []
    dated = np.array(later)[grid.matches(test, region.body[:2], later).all(axis=0)]
    names = grid.line(region.above[-1]) if region.above else [""] * len(grid.columns)
    return [
        int(column)
        for column in dated
        if (names[column] == names[time] and test != dates.UNIX)
        or (names[time] and re.match(rf"{re.escape(names[time])}[._]", names[column]))
        or any(
            map(
                vocabulary.is_date_heading,
                (names[column], *re.split("[_.]", names[column])[: names[time].count("_") * 2]),
            )
        )
        or not grid.filled[region.body, column - 1].any()
    ]
