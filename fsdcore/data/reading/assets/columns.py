"""Tells a table's columns of numbers from those of words, and finds the one that names a long table's assets."""

import numpy as np

from fsdcore.data.reading.cells import numbers, vocabulary
from fsdcore.data.reading.cells.vocabulary import field_of
from fsdcore.data.reading.grid import Places, matching, spread
from fsdcore.data.reading.hints import Hints, Role
from fsdcore.data.reading.layout.boundaries import Outline
from fsdcore.data.reading.layout.header import Header, Row
from fsdcore.errors import list_names


def sort_columns(outline: Outline, header: Header, hints: Hints, notes: list[str]) -> tuple[list[int], list[int]]:
    """The columns that hold anything of use, and those of them that hold words."""
    grid, body, labels = outline.grid, outline.body, header.labels
    sample = spread(body, 40)
    figures = grid.matches(numbers.NUMBER, sample, outline.columns).sum(axis=0)
    whole = grid.matches(r"\d+(\.0)?", sample, outline.columns).all(axis=0)
    columns, words, empty = [], [], []
    for column, count, is_whole in zip(outline.columns, figures, whole, strict=True):
        if hints.columns.get(column) in (Role.PRICE, Role.RETURN, Role.NAMES):
            columns.append(column)
            continue
        if is_whole and _numbers_rows(outline, column, labels[column]):
            notes.append(f"{grid.column_word.capitalize()} {column + 1} only numbers the rows, and was left out.")
            continue
        if 2 * count < len(sample):
            distinct = grid.texts(body, [column]).unique()
            present = distinct.filter(~matching(distinct, numbers.MISSING))
            if not len(present):
                empty += [labels[column]] if labels[column] and column not in header.owners else []
                continue
            if matching(present, numbers.NUMBER).mean() < 0.3:
                words.append(column)
        columns.append(column)
    if empty:
        notes.append(f"Left out, as empty: {list_names(empty)}.")
    return columns, words


def _numbers_rows(outline: Outline, column: int, label: str) -> bool:
    before_dates, named = column < (outline.time or 0), vocabulary.names_row_number(label)
    if before_dates == named and label.casefold() != "index":
        return named
    counts = outline.grid.texts(outline.body[:50], [column]).to_pylist()
    expected = [[str(number) for number in range(start, start + len(counts))] for start in (0, 1)]
    return len(counts) > 2 and counts in expected


def find_key(
    outline: Outline, labels: Row, columns: list[int], words: list[int], moments: Places, hints: Hints
) -> int | None:
    """The column of a long table that names the assets. `moments` tells which rows share a date."""
    grid, body = outline.grid, outline.body
    if told := [column for column in hints.columns_with(Role.NAMES) if column in columns]:
        return told[-1]
    if outline.time is None or len(columns) < 2:
        return None
    sample = spread(body, 40)
    whole = np.array(columns, dtype=int)[
        ~grid.matches(r"\d*[.,](\d\d+|[1-9])|-.*", sample, columns).any(axis=0)
    ].tolist()
    free = [column for column in dict.fromkeys((*words, *whole)) if column not in hints.columns]
    coded = [column for column in free if vocabulary.names_code(labels[column])]
    named = [column for column in free if column in words and vocabulary.names_company(labels[column])]
    if coded or named:
        return min(coded or named)
    free = [column for column in free if column in words or column in whole[:3]] if _repeat(moments) else []
    # A code outlasts a name.
    are_codes = dict(zip(free, grid.matches(r"(?-i:[A-Z\d.^-]{1,12})", sample, free).all(axis=0), strict=True))
    for column in sorted(free, key=lambda column: (not are_codes[column], column)):
        names, codes = grid.distinct(body, column)
        pairs = len(np.unique(moments.astype(np.int64) * len(names) + codes))
        if 1 < len(names) <= len(body) / 2 and pairs > 0.9 * len(body) and field_of(labels[column]) is None:
            return column
    return None


def find_full_names(outline: Outline, labels: Row, words: list[int], key: int) -> int | None:
    """By its heading, or else a column of words with one text for each code."""
    others = [column for column in words if column != key]
    for column in others:
        if vocabulary.names_company(labels[column]):
            return column
    sample = spread(outline.body, 200)
    codes = outline.grid.texts(sample, [key]).to_pylist()
    for column in others:
        names = outline.grid.texts(sample, [column]).to_pylist()
        paired = len(set(zip(codes, names, strict=True))) == len(set(codes)) == len(set(names)) > 1
        if paired and not vocabulary.names_currency(labels[column]):
            return column
    return None


def _repeat(moments: Places) -> bool:
    return bool(moments.max() + 1 <= 0.75 * len(moments))
