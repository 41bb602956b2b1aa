"""Finds the line of a grid that tells the time, and which way it runs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from fsdcore.data.reading.cells import dates, numbers, vocabulary
from fsdcore.data.reading.grid import Flags, Grid, Places, Test, matching
from fsdcore.data.reading.hints import Hints, Role

_TOP_ROWS, _LEFT_COLUMNS = 120, 60  # Where the start of a table is looked for.


@dataclass(frozen=True)
class Anchor:
    column: int
    test: Test
    """What its cells look like."""


def runs_across(grid: Grid, hints: Hints) -> bool:
    if hints.rows_with(Role.DATES, Role.PRICE, Role.RETURN) or hints.columns_with(Role.DATES, Role.PRICE, Role.RETURN):
        return not hints.columns_with(Role.DATES, Role.PRICE, Role.RETURN)
    if not has_dates_across(grid) and (Role.IGNORED in hints.columns.values() or find_anchor(grid, hints)):
        return False
    return find_anchor(grid.flip(), hints.flip()) is not None


def has_dates_across(grid: Grid) -> bool:
    """Whether a row is mostly dates, or has a run of them after its descriptions, with no more dates below."""
    rows, columns = _top(grid)
    rows = rows[:40]
    found = grid.matches(dates.spelled_or_compact, rows, columns)
    mostly = found.sum(axis=1) > np.maximum(0.7 * grid.filled[np.ix_(rows, columns)].sum(axis=1), 2)
    alone = found & (found.sum(axis=0) == 1)
    if mostly.any() or (alone[:, :-3] & alone[:, 1:-2] & alone[:, 2:-1] & alone[:, 3:]).any():
        return True
    return any(_counts_days(grid.flip(), columns, row) for row in rows[:3])


def find_anchor(grid: Grid, hints: Hints) -> Anchor | None:
    rows, columns = _top(grid)
    for column in hints.columns_with(Role.DATES)[-1:]:
        is_spelled = grid.matches(dates.spelled_or_compact, rows, [column]).sum() > len(rows) / 3
        return Anchor(column, dates.spelled_or_compact if is_spelled else dates.BARE)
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

    def mostly(test: Test, among: list[int], share: float) -> list[int]:
        found = grid.matches(test, rows, columns[among]) & beside_number[:, among]
        # Codes in the row of names look like numbers, so one row may fail.
        enough = np.maximum(share * (beside_number[:, among].sum(axis=0) - 1), 1)
        return [int(column) for column in columns[among][found.sum(axis=0) >= enough]]

    everywhere = list(range(len(columns)))
    named = [at for at in everywhere if any(map(vocabulary.names_date, heads[at]))]
    timed = [at for at in everywhere if any(map(vocabulary.names_time, heads[at]))]
    # A title's column is nearly empty, and a row number's or a code's comes before the dates.
    front = np.flatnonzero(filled.mean(axis=0) >= 0.5)[:4].tolist() or [0]
    leading = front[: 1 + _counts_rows(grid, rows, columns[front[0]])]
    timestamps = np.flatnonzero(grid.matches(dates.UNIX, rows[-3:], columns).any(axis=0)).tolist()
    # From the surest sign to the weakest: what the cells look like, in which columns, and in how many rows.
    signs: tuple[tuple[Test, list[int], float], ...] = (
        (dates.spelled, named, 0.5),
        (dates.spelled_or_compact, named, 0.5),
        (dates.spelled, everywhere, 0.3),
        (dates.BARE, named, 0.5),
        (dates.COMPACT, leading, 0.7),
        (dates.COMPACT, [at for at in front if _steps_evenly(grid, rows, columns[at], dates.COMPACT, 10_000)], 0.7),
        (dates.UNIX, [at for at in timestamps if _steps_evenly(grid, rows, columns[at], dates.UNIX, None)], 0.7),
        (dates.BARE, [at for at in front if _counts_days(grid, rows, columns[at])], 0.5),
        (dates.BARE, [at for at in timed if "year" in map(vocabulary.period_named, heads[at]) and at < 2], 0.5),
        (dates.BARE, [at for at in timed[::-1] if at in leading or _counts_rows(grid, rows, columns[at])], 0.5),
        (dates.BARE, leading[:1] if len(leading) > 1 else [], 0.5),
    )
    for test, among, share in signs:
        for column in mostly(test, among, share):
            if test != dates.BARE or column in columns[named] or _is_whole(grid, rows, column):
                return Anchor(column, test)
    return None


def _top(grid: Grid) -> tuple[Places, Places]:
    rows = np.flatnonzero(grid.filled[:100_000].sum(axis=1) > 1)[:_TOP_ROWS]
    return rows, np.flatnonzero(grid.filled[rows].any(axis=0))[:_LEFT_COLUMNS]


def _figures(grid: Grid, rows: Places, column: int, pattern: str) -> Flags:
    cells = grid.texts(rows, [column])
    return cells.filter(matching(cells, pattern)).cast(pa.float64()).to_numpy()


def _is_whole(grid: Grid, rows: Places, column: int) -> bool:
    """T is also a ticker, so under such a name the cells must look like a count, or like 2021.03."""
    cells = grid.matches(dates.BARE, rows, [column])
    return bool((grid.matches(r"\D*\d+(\.0)?|(19|20)\d\d\.[01]\d?", rows, [column]) == cells).all())


def _steps_evenly(grid: Grid, rows: Places, column: int, pattern: str, longest: int | None) -> bool:
    """Whether a column's usual step is its shortest, as a clock's is and no price's."""
    steps = np.diff(np.unique(_figures(grid, rows, column, pattern)))
    return len(steps) > 1 and bool(np.median(steps) <= (longest or 3 * steps.min()))


def _counts_days(grid: Grid, rows: Places, column: int) -> bool:
    """Whether a column runs like a spreadsheet's day numbers, which no price does for long."""
    steps = np.diff(pd.unique(_figures(grid, rows, column, r"[2-5]\d{4}")))  # A long table repeats them.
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
