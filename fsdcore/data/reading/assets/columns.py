"""Separates numeric columns from text columns, and finds the column that names the assets of a long table."""

import numpy as np
import pyarrow as pa

from fsdcore.data.reading.cells import numbers, vocabulary
from fsdcore.data.reading.cells.vocabulary import field_of
from fsdcore.data.reading.grid import Indices, matching, sample_evenly
from fsdcore.data.reading.hints import Hints, Role
from fsdcore.data.reading.layout.boundaries import TableRegion
from fsdcore.data.reading.layout.header import Header, Labels
from fsdcore.errors import list_names

_WHOLE = r"\d+(\.0)?"


def classify_columns(
    region: TableRegion, header: Header, hints: Hints, notes: list[str]
) -> tuple[list[int], list[int]]:
    """Return the columns that are neither empty nor row numbers, and those of them that hold text."""
    grid, body, labels = region.grid, region.body, header.labels
    sample = sample_evenly(body, 40)
    figures = grid.matches(numbers.NUMBER, sample, region.columns).sum(axis=0)
    whole = grid.matches(_WHOLE, sample, region.columns).all(axis=0)
    columns, words, empty = [], [], []
    for column, count, is_whole in zip(region.columns, figures, whole, strict=True):
        if hints.columns.get(column) in (Role.PRICE, Role.RETURN, Role.NAMES):
            columns.append(column)
            continue
        if is_whole and _is_row_number_column(region, column, labels[column]):
            notes.append(f"{grid.column_word.capitalize()} {column + 1} only numbers the rows, and was left out.")
            continue
        if 2 * count < len(sample):
            distinct = grid.texts(body, [column]).unique()
            present = distinct.filter(~matching(distinct, numbers.MISSING))
            if not len(present):
                empty += [labels[column]] if labels[column] and column not in header.asset_names else []
                continue
            if matching(present, numbers.NUMBER).mean() < 0.3:
                words.append(column)
        columns.append(column)
    if empty:
        notes.append(f"Left out, as empty: {list_names(empty)}.")
    return columns, words


def _is_row_number_column(region: TableRegion, column: int, label: str) -> bool:
    """Return whether a column of whole numbers counts the rows, upwards or downwards.

    Prices in a made-up table can rise in ones too, so a column after the dates needs more evidence than one before.
    """
    before_dates, named = column < (region.date_column or 0), vocabulary.is_row_number_heading(label)
    if before_dates and named:
        return True
    for rows in (region.body[:10], region.body):  # The first rows rule out most columns cheaply.
        if not matching(texts := region.grid.texts(rows, [column]), _WHOLE).all():
            return False
        counts = texts.cast(pa.float64()).to_numpy()
        steps = np.diff(counts) * np.sign(counts[-1] - counts[0])
        if len(counts) < 3 or not (steps > 0).all():
            return False
    is_key = vocabulary.heading_key(label) in ("id", "index")
    if before_dates:
        return is_key or bool(np.median(steps) == 1)
    signs = [counts.min() <= 1, named or is_key, len(counts) >= 10]
    return bool((steps == 1).all() and sum(signs) >= 2)


def find_asset_column(
    region: TableRegion, labels: Labels, columns: list[int], words: list[int], period_codes: Indices, hints: Hints
) -> int | None:
    """Return the column that names the assets of a long table, or None if the table is wide.

    The user's choice comes first, then a heading such as Ticker, and then a column that distinguishes the rows that
    share a date. `period_codes` gives each row's period.
    """
    grid, body = region.grid, region.body
    if hinted := [column for column in hints.columns_with(Role.NAMES) if column in columns]:
        return hinted[-1]
    if region.date_column is None or len(columns) < 2:
        return None
    sample = sample_evenly(body, 40)
    whole = np.array(columns, dtype=int)[
        ~grid.matches(r"\d*[.,](\d\d+|[1-9])|-.*", sample, columns).any(axis=0)
    ].tolist()
    free = [column for column in dict.fromkeys((*words, *whole)) if column not in hints.columns]
    coded = [column for column in free if vocabulary.is_ticker_heading(labels[column])]
    named = [column for column in free if column in words and vocabulary.is_company_heading(labels[column])]
    if coded or named:
        return min(coded or named)
    free = [column for column in free if column in words or column in whole[:3]] if _dates_repeat(period_codes) else []
    # Tickers are preferred to names, which change more often.
    are_codes = dict(zip(free, grid.matches(r"(?-i:[A-Z\d.^-]{1,12})", sample, free).all(axis=0), strict=True))
    for column in sorted(free, key=lambda column: (not are_codes[column], column)):
        names, codes = grid.distinct(body, column)
        pairs = len(np.unique(period_codes.astype(np.int64) * len(names) + codes))
        if 1 < len(names) <= len(body) / 2 and pairs > 0.9 * len(body) and field_of(labels[column]) is None:
            return column
    return None


def find_full_names(region: TableRegion, labels: Labels, words: list[int], key: int) -> int | None:
    """Find the column of company names by its heading, or else by its having one text for each ticker."""
    others = [column for column in words if column != key]
    for column in others:
        if vocabulary.is_company_heading(labels[column]):
            return column
    sample = sample_evenly(region.body, 200)
    codes = region.grid.texts(sample, [key]).to_pylist()
    for column in others:
        names = region.grid.texts(sample, [column]).to_pylist()
        paired = len(set(zip(codes, names, strict=True))) == len(set(codes)) == len(set(names)) > 1
        if paired and not vocabulary.is_currency_heading(labels[column]):
            return column
    return None


def _dates_repeat(period_codes: Indices) -> bool:
    return bool(period_codes.max() + 1 <= 0.75 * len(period_codes))
