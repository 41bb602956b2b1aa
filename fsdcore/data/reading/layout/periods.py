"""Puts a table's rows in order of time."""

import numpy as np
import pandas as pd

from fsdcore.data.reading.cells import vocabulary
from fsdcore.data.reading.cells.dates import read_periods
from fsdcore.data.reading.grid import Places
from fsdcore.data.reading.hints import Hints
from fsdcore.data.reading.layout.boundaries import Outline
from fsdcore.data.reading.layout.header import Header
from fsdcore.errors import InputError


def find_periods(outline: Outline, header: Header, hints: Hints, notes: list[str]) -> tuple[Places, pd.Index]:
    """The periods from oldest to newest, and which one each row has."""
    grid, body, time = outline.grid, outline.body, outline.time
    if time is None:
        named = [column for column in outline.columns if vocabulary.names_date(header.labels[column])]
        for column in (column for column in (*named, *outline.columns[:1]) if column not in hints.columns):
            label = header.labels[column]
            if vocabulary.names_date(label) or not grid.matches(r"\PL*|n/?an?|.*\de.*", body, [column]).any():
                raise InputError(
                    f"{grid.cell(body[0], column, label)}, which is not a date. Write dates as"
                    " 2021-03-31, or remove that column if there are none."
                )
        notes.append("There are no dates, so the rows were numbered and taken to run from oldest to newest.")
        return np.arange(len(body)), pd.RangeIndex(1, len(body) + 1, name="Period")
    texts, codes = grid.distinct(body, time)
    if vocabulary.period_named(header.time_label) == "year":
        texts, codes = _with_month_and_day(outline, header, texts, codes)

    def describe(position: int) -> str:
        return grid.cell(body[np.argmax(codes == position)], time, header.time_label)

    periods = read_periods(texts, header.time_label, hints.date_order, describe, notes)
    if not periods.is_monotonic_increasing:
        notes.append("The rows were sorted from oldest to newest.")
    positions, index = periods.factorize(sort=True)
    return positions.astype(np.int32)[codes], pd.Index(index, name=periods.name)


def _with_month_and_day(outline: Outline, header: Header, years: list[str], codes: Places) -> tuple[list[str], Places]:
    """Dates that are spread over columns called Year, Month and Day. Those columns are used up."""
    texts = np.array(years, dtype=object)[codes]
    for period in ("month", "day"):
        for column in [c for c in outline.columns if vocabulary.period_named(header.labels[c]) == period][:1]:
            texts = texts + "-" + np.array(outline.grid.texts(outline.body, [column]).to_pylist(), dtype=object)
            outline.columns.remove(column)
    positions, distinct = pd.factorize(texts)
    return list(distinct), positions
