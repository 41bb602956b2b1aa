"""Reads the first column of a table as dates or period numbers."""

import re

import pandas as pd

from fsdcore.errors import InputError

_TIME_HEADERS = {"", "date", "day", "week", "month", "quarter", "year", "period", "time", "t", "unnamed: 0"}
_TIME_OF_DAY = r"[T ]\d\d?:\d\d.*$"
_YEAR_FIRST = {
    r"\d{4}-\d\d?-\d\d?": "%Y-%m-%d",
    r"\d{4}-\d\d": "%Y-%m",
    r"(19|20)\d\d(0\d|1[012])[0-3]\d": "%Y%m%d",
    r"(19|20)\d\d(0\d|1[012])": "%Y%m",
}


def read_periods(name: str, texts: list[str], lines: list[int]) -> tuple[pd.Index | None, list[str]]:
    """The index and notes on it. The index is None if the column holds an asset's values instead."""
    column = pd.Series(texts, index=lines).str.strip()
    days = column.str.replace(_TIME_OF_DAY, "", regex=True)
    notes = [] if days.equals(column) else ["Times of day were dropped; each row keeps its own date."]
    about_time = name.casefold() in _TIME_HEADERS
    numbers = pd.to_numeric(column, errors="coerce")
    all_numeric = numbers.notna().mean() > 0.5

    days = days.str.replace(r"[/.]", "-", regex=True)
    for pattern, layout in _YEAR_FIRST.items():
        matches = days.str.fullmatch(pattern)
        # Under any other name, numbers such as 20210104 are dates if they all could be and none repeats.
        if (matches.mean() > 0.5 and (about_time or not all_numeric)) or (matches.all() and days.is_unique):
            return _dates(days, layout, column), notes
    if days.str.fullmatch(r"\d\d?-\d\d?-\d{4}").mean() > 0.5:
        dates, note = _year_last(days, column)
        return dates, [*notes, note]
    if name.casefold() == "date" and numbers.between(20_000, 60_000).all():
        raise _not_a_date(lines[0], texts[0])  # A spreadsheet's serial numbers.
    if column.str.fullmatch(r"\d{1,9}").all() and (about_time or (numbers.diff().iloc[1:] == 1).all()):
        return pd.Index(numbers.astype(int), name="Period"), [f"The first column, '{name}', numbers the periods."]
    if about_time or not (all_numeric or (column == "").any()):
        odd = column[~column.str.fullmatch(r"\d{1,9}")]
        raise _not_a_date(int(odd.index[0]), odd.iloc[0])
    return None, ["There are no dates, so the rows were numbered and taken to run from oldest to newest."]


def _dates(days: "pd.Series[str]", layout: str, as_written: "pd.Series[str]") -> pd.DatetimeIndex:
    dates = pd.to_datetime(days, format=layout, errors="coerce")
    unread = as_written[~dates.dt.year.between(1700, 2200)]
    if len(unread):
        raise _not_a_date(int(unread.index[0]), unread.iloc[0])
    return pd.DatetimeIndex(dates, name="Date")


def _year_last(days: "pd.Series[str]", as_written: "pd.Series[str]") -> tuple[pd.DatetimeIndex, str]:
    layouts = {"day, month, year": "%d-%m-%Y", "month, day, year": "%m-%d-%Y"}
    read = {order: pd.to_datetime(days, format=layouts[order], errors="coerce").count() for order in layouts}
    order = max(read, key=read.__getitem__)
    dates = _dates(days, layouts[order], as_written)
    if len(set(read.values())) == 1:
        raise InputError(
            f"Dates such as '{as_written.iloc[0]}' could have the day or the month first. Write them as 2021-03-31."
        )
    return dates, f"Dates were read as {order}."


def _not_a_date(line: int, text: str) -> InputError:
    shown = re.sub(r"\s+", " ", text)[:40]
    return InputError(f"Line {line} starts with '{shown}', which is not a date. Write dates as 2021-03-31.")
