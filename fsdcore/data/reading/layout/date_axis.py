"""Finds the row or column of a grid that holds the dates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from fsdcore.data.reading.cells import dates, numbers, vocabulary
from fsdcore.data.reading.grid import CellTest, Grid, Indices, Mask, matching
from fsdcore.data.reading.hints import Hints, Role

_TOP_ROWS, _LEFT_COLUMNS = 120, 60  # The dates are looked for in this corner of the grid, to bound the cost.


@dataclass(frozen=True)
class DateAxis:
    column: int
    test: CellTest
    """The test that a cell of this column passes if it holds a date."""


def needs_transposing(grid: Grid, hints: Hints) -> bool:
    """Return whether the dates run along a row, according to the user's hints or else to the cells."""
    if hints.rows_with(Role.DATES, Role.PRICE, Role.RETURN) or hints.columns_with(Role.DATES, Role.PRICE, Role.RETURN):
        return not hints.columns_with(Role.DATES, Role.PRICE, Role.RETURN)
    if not has_dates_across(grid) and (Role.IGNORED in hints.columns.values() or find_date_axis(grid, hints)):
        return False
    return find_date_axis(grid.transpose(), hints.transpose()) is not None


def has_dates_across(grid: Grid) -> bool:
    """Return whether a row is mostly dates, or has a run of dates with no other dates in their columns."""
    rows, columns = _top_left(grid)
    rows = rows[:40]
    found = grid.matches(dates.is_written_or_compact_date, rows, columns)
    mostly = found.sum(axis=1) > np.maximum(0.7 * grid.filled[np.ix_(rows, columns)].sum(axis=1), 2)
    alone = found & (found.sum(axis=0) == 1)
    if mostly.any() or (alone[:, :-3] & alone[:, 1:-2] & alone[:, 2:-1] & alone[:, 3:]).any():
        return True
    return any(_holds_serial_dates(grid.transpose(), columns, row) for row in rows[:3])


def find_date_axis(grid: Grid, hints: Hints) -> DateAxis | None:
    """Find the column of dates or period numbers, or return None if there is none."""
    rows, columns = _top_left(grid)
    for column in hints.columns_with(Role.DATES)[-1:]:
        is_spelled = grid.matches(dates.is_written_or_compact_date, rows, [column]).sum() > len(rows) / 3
        return DateAxis(column, dates.is_written_or_compact_date if is_spelled else dates.PERIOD_NUMBER)
    columns = np.setdiff1d(columns, list(hints.columns))
    if not len(rows) or not len(columns):
        return None
    filled = grid.filled[np.ix_(rows, columns)]
    numeric = numbers.number_cells(grid, rows, columns) | (grid.matches(numbers.MISSING, rows, columns) & filled)
    beside_number = (numeric.sum(axis=1, keepdims=True) > numeric) | bool(hints.columns_with(Role.PRICE, Role.RETURN))
    head_rows = np.flatnonzero(grid.filled[: rows[:30][-1]].any(axis=1))[-40:]
    tops = np.array(grid.texts(head_rows, columns).to_pylist(), dtype=object).reshape(-1, len(columns)).T
    heads = [
        own[lettered] for own, lettered in zip(tops, grid.matches(r"(?s).*\pL.*", head_rows, columns).T, strict=True)
    ]

    def mostly(test: CellTest, among: list[int], share: float) -> list[int]:
        found = grid.matches(test, rows, columns[among]) & beside_number[:, among]
        # Codes in the row of names look like numbers, so one row may fail.
        enough = np.maximum(share * (beside_number[:, among].sum(axis=0) - 1), 1)
        return [int(column) for column in columns[among][found.sum(axis=0) >= enough]]

    everywhere = list(range(len(columns)))
    named = [at for at in everywhere if any(map(vocabulary.is_date_heading, heads[at]))]
    timed = [at for at in everywhere if any(map(vocabulary.is_time_heading, heads[at]))]
    # A title's column is nearly empty, and a row number's or a code's comes before the dates.
    front = np.flatnonzero(filled.mean(axis=0) >= 0.5)[:4].tolist() or [0]
    leading = front[: 1 + _counts_in_ones(grid, rows, columns[front[0]])]
    timestamps = np.flatnonzero(grid.matches(dates.UNIX, rows[-3:], columns).any(axis=0)).tolist()
    # The rules run from the most reliable to the least. Each gives a test of the cells, the candidate columns, and
    # the share of rows that must pass.
    rules: tuple[tuple[CellTest, list[int], float], ...] = (
        (dates.is_written_date, named, 0.5),
        (dates.is_written_or_compact_date, named, 0.5),
        (dates.is_written_date, everywhere, 0.3),
        (dates.PERIOD_NUMBER, named, 0.5),
        (dates.COMPACT, leading, 0.7),
        (dates.COMPACT, [at for at in front if _steps_evenly(grid, rows, columns[at], dates.COMPACT, 10_000)], 0.7),
        (dates.UNIX, [at for at in timestamps if _steps_evenly(grid, rows, columns[at], dates.UNIX, None)], 0.7),
        (dates.PERIOD_NUMBER, [at for at in front if _holds_serial_dates(grid, rows, columns[at])], 0.5),
        (
            dates.PERIOD_NUMBER,
            [at for at in timed if "year" in map(vocabulary.period_in_heading, heads[at]) and at < 2],
            0.5,
        ),
        (
            dates.PERIOD_NUMBER,
            [at for at in timed[::-1] if at in leading or _counts_in_ones(grid, rows, columns[at])],
            0.5,
        ),
        (dates.PERIOD_NUMBER, leading[:1] if len(leading) > 1 else [], 0.5),
    )
    for test, among, share in rules:
        for column in mostly(test, among, share):
            if test != dates.PERIOD_NUMBER or column in columns[named] or _is_whole(grid, rows, column):
                return DateAxis(column, test)
    return None


def _top_left(grid: Grid) -> tuple[Indices, Indices]:
    rows = np.flatnonzero(grid.filled[:100_000].sum(axis=1) > 1)[:_TOP_ROWS]
    return rows, np.flatnonzero(grid.filled[rows].any(axis=0))[:_LEFT_COLUMNS]


def _matching_numbers(grid: Grid, rows: Indices, column: int, pattern: str) -> Mask:
    cells = grid.texts(rows, [column])
    return cells.filter(matching(cells, pattern)).cast(pa.float64()).to_numpy()


def _is_whole(grid: Grid, rows: Indices, column: int) -> bool:
    """Return whether a column holds whole numbers or months such as 2021.03.

    A heading alone is not enough to identify period numbers, because T and DAY are also tickers.
    """
    cells = grid.matches(dates.PERIOD_NUMBER, rows, [column])
    return bool((grid.matches(r"\D*\d+(\.0)?|(19|20)\d\d\.[01]\d?", rows, [column]) == cells).all())


def _steps_evenly(grid: Grid, rows: Indices, column: int, pattern: str, longest: int | None) -> bool:
    """Return whether a column advances in regular steps, as times do and prices do not.

    The median step must be at most `longest`, or three times the shortest step if that is None.
    """
    steps = np.diff(np.unique(_matching_numbers(grid, rows, column, pattern)))
    return len(steps) > 1 and bool(np.median(steps) <= (longest or 3 * steps.min()))


def _holds_serial_dates(grid: Grid, rows: Indices, column: int) -> bool:
    """Return whether a column holds spreadsheet day numbers, moving one way by at most 33 at each step."""
    steps = np.diff(pd.unique(_matching_numbers(grid, rows, column, r"[2-5]\d{4}")))  # A long table repeats them.
    return len(steps) > 6 and any(((way * steps > 0) & (way * steps <= 33)).all() for way in (1, -1))


def _counts_in_ones(grid: Grid, rows: Indices, column: int) -> bool:
    """Return whether a column counts up or down in ones, as row numbers and years do."""
    cells = grid.texts(rows, [column]).filter(grid.matches(r"([a-z]{1,7}[ _]?)?\d{1,6}", rows, [column])[:, 0])
    counts = np.array([int("".join(filter(str.isdigit, cell))) for cell in cells.to_pylist()])
    if len(counts) < max(0.5 * len(rows), 2):
        return False
    steps = np.diff(counts)
    plausible = counts.min() <= 1 or len(counts) > 9
    return bool(plausible and max((steps == 1).mean(), (steps == -1).mean()) > 0.9)
