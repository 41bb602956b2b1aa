"""Parses the dates of a table's rows and sorts them."""

import numpy as np
import pandas as pd

from fsdcore.data.reading.cells import vocabulary
from fsdcore.data.reading.cells.dates import read_periods
from fsdcore.data.reading.grid import Indices
from fsdcore.data.reading.hints import Hints
from fsdcore.data.reading.layout.boundaries import TableRegion
from fsdcore.data.reading.layout.header import Header
from fsdcore.errors import InputError


def find_periods(region: TableRegion, header: Header, hints: Hints, notes: list[str]) -> tuple[Indices, pd.Index]:
    """Return each row's position in the index of periods, and that index, sorted from oldest to newest."""
    grid, body, time = region.grid, region.body, region.date_column
    if time is None:
        named = [column for column in region.columns if vocabulary.is_date_heading(header.labels[column])]
        for column in (column for column in (*named, *region.columns[:1]) if column not in hints.columns):
            label = header.labels[column]
            if vocabulary.is_date_heading(label) or not grid.matches(r"\PL*|n/?an?|.*\de.*", body, [column]).any():
                raise InputError(
                    f"{grid.describe_cell(body[0], column, label)}, which is not a date. Write dates as"
                    " 2021-03-31, or remove that column if there are none."
                )
        notes.append("There are no dates, so the rows were numbered and taken to run from oldest to newest.")
        return np.arange(len(body)), pd.RangeIndex(1, len(body) + 1, name="Period")
    texts, codes = grid.distinct(body, time)
    if vocabulary.period_in_heading(header.time_label) == "year":
        texts, codes = _with_month_and_day(region, header, texts, codes)

    def describe(position: int) -> str:
        return grid.describe_cell(body[np.argmax(codes == position)], time, header.time_label)

    periods = read_periods(texts, header.time_label, hints.date_order, describe, notes)
    if not periods.is_monotonic_increasing:
        notes.append("The rows were sorted from oldest to newest.")
    positions, index = periods.factorize(sort=True)
    return positions.astype(np.int32)[codes], pd.Index(index, name=periods.name)


def _with_month_and_day(
    region: TableRegion, header: Header, years: list[str], codes: Indices
) -> tuple[list[str], Indices]:
    """Join columns headed Year, Month and Day into dates, and remove the last two from the region."""
    texts = np.array(years, dtype=object)[codes]
    for period in ("month", "day"):
        for column in [c for c in region.columns if vocabulary.period_in_heading(header.labels[c]) == period][:1]:
            texts = texts + "-" + np.array(region.grid.texts(region.body, [column]).to_pylist(), dtype=object)
            region.columns.remove(column)
    positions, distinct = pd.factorize(texts)
    return list(distinct), positions
