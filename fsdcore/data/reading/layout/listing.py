"""Recognises a list of assets, which has a row for each asset with its name or sector, and no history by date."""

import numpy as np

from fsdcore.data.names import Listing
from fsdcore.data.reading.cells import dates, numbers, vocabulary
from fsdcore.data.reading.grid import CellTest, Grid, Mask, sample_evenly
from fsdcore.data.reading.hints import Hints, Role
from fsdcore.data.reading.layout.date_axis import has_dates_across
from fsdcore.data.reading.layout.unpivot import find_calendar_table
from fsdcore.data.reading.preview import Findings

# A longer grid is never taken for a list of assets, and columns further right are not examined.
_MOST_ROWS, _MOST_COLUMNS = 100_000, 80


def find_listing(grid: Grid, origin: str, found: Findings) -> Listing | None:
    if len(grid.positions) > _MOST_ROWS:
        return None
    counts = grid.filled.sum(axis=1)
    if len(rows := np.flatnonzero(counts > 1)) < 2:
        return None
    rows = rows[np.argmax(counts[rows] >= np.median(counts[rows])) :]  # Past any title.
    columns = np.flatnonzero(grid.filled[rows[1:]].any(axis=0))[:_MOST_COLUMNS]
    if len(columns) < 2:
        return None
    sample = sample_evenly(rows[1:], 100)
    present = ~grid.matches(numbers.MISSING, sample, columns)

    def mostly(test: CellTest) -> Mask:
        return 2 * (grid.matches(test, sample, columns) & present).sum(axis=0) > present.sum(axis=0)

    headings = [grid.text(rows[0], column) for column in columns]
    coded = np.array([vocabulary.is_ticker_heading(heading) for heading in headings])
    timed = np.array([vocabulary.is_time_heading(heading) for heading in headings])
    dated, numeric = (
        (mostly(dates.is_written_or_compact_date) | mostly(r"1\d{12}|1\d{15}")) & ~coded,
        mostly(numbers.NUMBER),
    )
    worded = mostly(r".*\pL.*") & ~dated & ~numeric & ~timed
    if not (worded | coded).any() or has_dates_across(grid) or _counts_periods(headings):
        return None
    # Among many numbers, only those that are written as codes are taken for codes.
    few = numeric.sum() <= worded.sum() + 1
    whole = mostly(r"(=\"|')?\d{1,9}(\.0)?\"?") & ~dated & (coded | few | mostly(r"\d{6}") | mostly(r"\d{4}"))
    cells = {
        at: tuple(map(vocabulary.clean_name, grid.texts(rows, [columns[at]]).to_pylist()))
        for at in np.flatnonzero(worded | whole)
    }
    keys = sorted((at for at, own in cells.items() if len(set(own) - {""}) > 0.8 * len(own)), key=lambda at: ~coded[at])
    if not keys:
        return None
    if not coded[keys[0]]:
        # Names hold few digits, unlike dates in a spelling that is not known.
        named = np.flatnonzero(worded & ~mostly(r".*\d.*")).tolist()
        changing = any(len(grid.texts(sample, [columns[at]]).unique()) > 1 for at in np.flatnonzero(dated | timed))
        if coded.any() or not named or (changing and worded[keys].sum() < 2):
            return None
        # One label for each row of small numbers may be a scenario, such as "Boom". Of large ones, it is a stock.
        if (
            named == keys
            and len(keys) == 1
            and not (numbers.parse_or_nan(grid, sample, columns.tolist(), None) > 200).any()
        ):
            return None
    if find_calendar_table(grid, origin, Hints()) is not None:  # The rows are months.
        return None
    found.body, found.rows = rows[1:], {int(rows[0]): Role.NAMES}
    found.columns = {int(columns[at]): Role.NAMES for at in cells if worded[at] or at == keys[0]}
    return Listing(origin, tuple(cells[at] for at in keys), tuple(own for at, own in cells.items() if worded[at]))


def _counts_periods(headings: list[str]) -> bool:
    """Return whether the headings are consecutive numbers or years, which means that time runs along a row."""
    counts = [int(heading) for heading in headings if heading.isascii() and heading.isdigit() and len(heading) < 5]
    return len(counts) > 2 and bool((np.abs(np.diff(counts)) == 1).all())
