"""Parses a column as dates or period numbers.

The format is inferred from the whole column, because a single cell such as 01/02/03 is ambiguous.
"""

import re
from collections.abc import Callable
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa

from fsdcore.data.reading.cells import months, vocabulary
from fsdcore.data.reading.grid import Mask, matching, quoted
from fsdcore.data.reading.hints import DATE_ORDERS
from fsdcore.errors import Ambiguity, InputError, period_label

_ENGLISH = f"(?:{'|'.join(months.ENGLISH)})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
_LETTERS = r"[^\x00-\x40\[-`{-\xb4\xb6-\xbf’년월일年月日]"  # Written so that both Arrow and Python understand it.
_WORD = f"{_LETTERS}{{2,14}}"
_FILLER = r"(?:de|del|of|г|года|р|року|r|m|d|g|gada)\.?"  # noqa: RUF001
_WEEKDAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b\.?,?|\(?[월화수목금토일]요일\)?"
_WEEKDAY += r"|\([월화수목금토일月火水木金土日]\)|(?:星期|周|週)[一二三四五六日]|[月火水木金土日]曜日"
_TIME = r"(?:T|[\s,]+)(?:오[전후] ?)?\d\d?:\d\d.*|T\d{6}.*|Z"
_DAY = r"\d{1,4}(?:st|nd|rd|th)?"
_YEAR = r"(?:1[89]|20)\d\d"
_BREAK = "[-/., \xa0\u202f’]"
_GAP = rf"{_BREAK}{{1,2}}(?:{_FILLER}{_BREAK})?"
_EXTRA_WORDS = rf"(?:{_LETTERS}{{1,14}}{_BREAK}{{0,2}}){{0,3}}"  # A weekday, or a word for "year".
_SHAPES = (
    r"\d{1,4}\s*[-/.년年]\s*\d\d?\s*[-/.월月]\s*\d{1,4}\s*[.일日]?",
    r"\d{4} \d\d? \d\d?|\d\d? \d\d? \d{4}",
    r"\d{4}\s*[-/년年M]\s*\d\d?\s*[월月]?|\d{4}\. ?\d\d?\.|\d\d?[-/]\d{4}|\d\d년\s*\d\d?월",
    rf"(?:{_DAY}[-/. ]*)?{_ENGLISH}(?:{_BREAK}|')*{_DAY}(?:(?:{_BREAK}|')+\d{{2,4}})?|\d{{2,4}}[-/. ]*{_ENGLISH}",
    # With a day and a year around it, any word is a month.
    rf"{_EXTRA_WORDS}\d\d?(?:er|º)?{_GAP}{_WORD}{_GAP}(?:\d\d|{_YEAR}{_BREAK}{{0,2}}{_EXTRA_WORDS})",
    rf"{_EXTRA_WORDS}{_YEAR}{_GAP}(?:{_WORD}{_GAP}\d\d?{_BREAK}{{0,3}}{_EXTRA_WORDS}|\d\d?{_GAP}{_WORD}\.?)",
    rf"{_WORD}\.? \d\d?, {_YEAR}",
    r"\d{4}[- ]?Q[1-4]|Q[1-4][- ]?\d{4}|\d{4}-?W\d\d",
)
WRITTEN_DATE = rf"(?:(?:{_WEEKDAY})\s*)?(?:{'|'.join(_SHAPES)})(?:\s*(?:{_WEEKDAY}))?(?:{_TIME})?|\d{{8}}(?:{_TIME})"
"""Text that can only be a date, such as 2021-03-31 or "31 Mar 2021"."""
_MONTH_AND_YEAR = rf"{_WORD}{_GAP}(?:\d\d|{_YEAR})\.?(?:{_BREAK}?{_FILLER})?|{_YEAR}{_GAP}{_WORD}\.?"
"""A date only if the word is a month: "kwi 2021" is, and "Target 2030" is not."""
COMPACT = r"(?:1[89]|20)\d\d(?:0[1-9]|1[012])(?:[0-3]\d)?(?:\.0)?"
"""20210331 and 202103, which could also be numbers."""
UNIX = r"[1-3]\d{9}(?:\d{3}){0,3}(?:\.0)?|[3-9]\d{8}(?:\d{3}){1,3}"
"""Seconds since 1970, or thousandths of them and so on, which could also be numbers."""
PERIOD_NUMBER = r"\d{1,19}(?:\.\d+)?|[a-z]{1,7}[ _]?\d{1,6}"
"""Text such as 44286 or "Week 7", which is a date or a period number only if its heading or its steps suggest so."""

# For each pattern of a normalised date, its possible `strptime` formats, keyed as in DATE_ORDERS. A format under the
# empty key needs no choice from the user.
_FORMATS = {
    r"\d{4}-\d\d?-\d\d?": {"": "%Y-%m-%d"},
    r"\d\d?-\d\d?-\d{4}": {"dmy": "%d-%m-%Y", "mdy": "%m-%d-%Y"},
    r"\d\d?-\d\d?-\d\d?": {"dmy": "%d-%m-%y", "mdy": "%m-%d-%y", "ymd": "%y-%m-%d"},
    r"[a-z]{3}-\d\d?-\d{4}": {"": "%b-%d-%Y"},
    r"[a-z]{3}-\d\d?-\d\d": {"": "%b-%d-%y"},
    r"\d\d?-[a-z]{3}-\d{4}": {"": "%d-%b-%Y"},
    r"\d\d?-[a-z]{3}-\d\d": {"dmy": "%d-%b-%y", "ymd": "%y-%b-%d"},
    r"\d{4}-[a-z]{3}-\d\d?": {"": "%Y-%b-%d"},
    r"\d{4}-\d\d?-[a-z]{3}": {"": "%Y-%d-%b"},
    r"\d{4}-\d\d?": {"": "%Y-%m"},
    r"\d\d?-\d{4}": {"": "%m-%Y"},
    r"\d\d-\d\d?": {"": "%y-%m"},
    r"[a-z]{3}-\d{4}": {"": "%b-%Y"},
    r"\d{4}-[a-z]{3}": {"": "%Y-%b"},
    r"[a-z]{3}-\d\d": {"": "%b-%y"},
    r"\d\d-[a-z]{3}": {"": "%y-%b"},
    r"\d{4}-w-\d\d-5": {"": "%G-w-%V-%u"},
    r"\d{8}": {"ymd": "%Y%m%d", "dmy": "%d%m%Y", "mdy": "%m%d%Y"},
    r"\d{6}": {"": "%Y%m", "ymd": "%y%m%d", "dmy": "%d%m%y", "mdy": "%m%d%y"},
}
Describe = Callable[[int], str]
"""A function that describes, for an error message, the cell in which the n-th text stands."""


def is_written_date(texts: pa.Array) -> Mask:
    """Mark the texts that can only be dates, in any language."""
    found = matching(texts, WRITTEN_DATE)
    if (maybe := matching(texts, _MONTH_AND_YEAR) & ~found).any():
        words = [max(_words(text), key=len) for text in texts.filter(maybe).to_pylist()]
        known = {word: len(word) > 2 and months.month_of(word) is not None for word in set(words)}
        if 0 < sum(known.values()) < len(known) <= 12:  # They may be a rarer language's.
            known |= dict.fromkeys(next(iter(months.readings(known).values())), True)
        found[maybe] = [known[word] for word in words]
    return found


def is_written_or_compact_date(texts: pa.Array) -> Mask:
    return is_written_date(texts) | matching(texts, COMPACT)


def _words(text: str) -> list[str]:
    return re.findall(_WORD, text)


def read_periods(texts: list[str], name: str, date_order: str | None, describe: Describe, notes: list[str]) -> pd.Index:
    """Parse distinct texts, given in the file's order, into an index of dates or period numbers.

    `name` is the column's heading, and `date_order` is a key of DATE_ORDERS if the user chose one. Raises Ambiguity if
    the day and the month cannot be told apart.
    """
    written = pd.Series(texts, dtype="str").str.replace("[\xa0\u202f]", " ", regex=True)
    if (
        written.str.fullmatch(PERIOD_NUMBER, case=False).all()
        and not is_written_date(pa.array(texts, pa.string())).all()
    ):
        if (counted := _parse_serial_numbers(written, name, notes)) is not None:
            return counted
        written = written.str.replace(r"\.0$", "", regex=True).str.replace(r"^(\d{4}\.1)$", r"\g<0>0", regex=True)
    days = written.str.replace(f"(?:{_TIME})$", "", regex=True)
    if not days.equals(written):
        notes.append("Times of day and time zones were dropped; each row keeps the date that is written in it.")
    readings = []
    for language, normalised in _normalise(days, notes).items():
        readings.append(
            (language, *_parse_normalised(normalised, written, date_order, own_notes := list[str]()), own_notes)
        )
    language, dates, shapes, own_notes = max(readings, key=lambda reading: _regularity(reading[1]))
    notes += own_notes
    if language != "en":
        notes.append(f"Month names were read as {months.language_name(language)}: {_example(written, dates)}.")
    for position in np.flatnonzero(dates.isna())[:1]:
        raise bad_date_error(describe(int(position)))
    if shapes > 1 and not _is_monotonic(dates):
        turn = int(np.flatnonzero(np.diff(np.sign(np.diff(dates.to_numpy()).astype(float))))[0]) + 1
        raise InputError(
            f"{describe(turn)}. The dates are written in more than one way and are out of order there, so a"
            " spreadsheet may have swapped days and months. Write them all as 2021-03-31."
        )
    weekdays = set(dates.dt.day_of_week)
    if len(dates) > 15 and weekdays == {6, 0, 1, 2, 3}:
        notes.append("The dates run from Sunday to Thursday. If the exchange's do not, a time zone has moved them.")
    return pd.DatetimeIndex(dates, name="Date")


def _parse_normalised(
    normalised: "pd.Series[str]", written: "pd.Series[str]", date_order: str | None, notes: list[str]
) -> tuple[pd.Series, int]:
    """Return the dates, with NaT where parsing failed, and the number of different patterns among them."""
    dates, shapes = pd.Series(pd.NaT, normalised.index, "datetime64[us]"), 0
    unread = np.ones(len(normalised), dtype=bool)
    for shape, layouts in _FORMATS.items():
        if unread.any() and (alike := unread & normalised.str.fullmatch(shape).to_numpy()).any():
            dates[alike] = _parse_one_pattern(normalised[alike], written[alike], layouts, date_order, notes)
            unread, shapes = unread & ~alike, shapes + 1
    return dates, shapes


def _regularity(dates: pd.Series) -> tuple[int, float]:
    """Score a reading by how many dates it parses, and then by how small its longest gap is.

    The score decides between languages that use the same word for different months.
    """
    return dates.count(), -np.abs(np.diff(dates.dropna().to_numpy()).astype(float)).max(initial=0)


def _example(written: "pd.Series[str]", dates: pd.Series) -> str:
    return f"{quoted(written.iloc[0])} is {period_label(dates.iloc[0])}"


def bad_date_error(cell: str) -> InputError:
    return InputError(f"{cell}, where a date should be. Write it as 2021-03-31, or remove it.")


def _parse_serial_numbers(written: "pd.Series[str]", name: str, notes: list[str]) -> pd.Index | None:
    """Parse spreadsheet day numbers, Unix times or period numbers.

    Returns None for other digits, such as 20210331. Day numbers from 10,000 to 73,050 cover the years 1927 to 2099.
    """
    numbers = pd.to_numeric(written.str.replace(r"^\D+", "", regex=True))
    if numbers.between(10_000, 73_050).all():
        dates = pd.to_datetime(numbers // 1, unit="D", origin="1899-12-30")
        notes.append(f"Dates were read as a spreadsheet's day numbers: {written[0]} is {period_label(dates[0])}.")
    elif scales := [scale for scale in (1, 1e3, 1e6, 1e9) if (numbers / scale).between(1e8, 4e9).all()]:
        dates = pd.to_datetime((numbers / scales[0]).astype(int), unit="s").dt.normalize()
        notes.append(f"Dates were read as Unix times, in UTC: {written[0]} is {period_label(dates[0])}.")
    elif (numbers % 1 == 0).all() and numbers.min() < 10_000:
        period = vocabulary.period_in_heading(name) or ("year" if numbers.between(1800, 2100).all() else "period")
        notes.append(f"There are no dates, and the column that starts with {quoted(written[0])} numbers the {period}s.")
        return pd.Index(numbers.astype(int), name=period.capitalize())
    else:
        return None
    return pd.DatetimeIndex(dates, name="Date").as_unit("us")


def _normalise(days: "pd.Series[str]", notes: list[str]) -> "dict[str, pd.Series[str]]":
    """Rewrite the dates as numbers and three-letter English months joined by hyphens.

    The result has one such series for each language that the month names may be in.
    """
    if days.str.fullmatch(r"(?:1[0-4]|[89])\d/\d\d/\d\d").all() and days.str.match(r"\d{3}").any():
        notes.append(f"Years were read as Taiwan counts them, from 1912: {quoted(days.iloc[0])}.")
        days = days.str.replace(r"^\d+", lambda found: str(int(found[0]) + 1911), regex=True)
    if days.str.fullmatch(r"\d+[-/.]\d+[-/.]\d+").all():
        return {"en": days.str.replace(r"[/.]", "-", regex=True)}
    days = days.str.replace("İ", "i").str.lower()
    days = days.str.replace(rf"(^|[^a-z])(?:{_WEEKDAY})|(\d)(?:st|nd|rd|th|er|º)", r"\1\2", regex=True)
    days = days.map(_strip_extra_words)
    days = days.str.replace(r"^(\d\d)\s*년(.*일)", lambda found: f"{_full_year(found[1])}-{found[2]}", regex=True)
    days = days.str.replace(r"^q(\d)\W?(\d{4})$", r"\2q\1", regex=True)
    days = days.str.replace(r"q([1-4])$", lambda found: f"-{3 * int(found[1])}", regex=True)
    days = days.str.replace(r"w(\d\d)$", r"-w-\1-5", regex=True).str.replace(r"(\d)m(\d)", r"\1-\2", regex=True)

    def in_english(names: months.Names) -> "pd.Series[str]":
        english = {word: f"-{months.ENGLISH[number - 1]}-" for word, number in names.items()}
        named = days.str.replace(_WORD, lambda found: english.get(found[0], "?"), regex=True)
        return named.str.replace(f"(?:{_BREAK}|[\\s'년월일年月日])+", "-", regex=True).str.strip("-")

    words = list(dict.fromkeys(_words(" ".join(days))))[:60]
    return {language: in_english(names) for language, names in months.readings(words).items()}


def _strip_extra_words(text: str) -> str:
    """Remove weekdays and filler words, so that "viernes, 2 de abril de 2021" keeps only 2, abril and 2021."""
    text = re.sub(rf"(?<={_BREAK}|\d){_FILLER}(?={_BREAK}|$)", "", text)
    found = re.search(rf"\d\D*{_WORD}\D*\d+", text) and re.search(r"\d.*\d", text)
    return found[0] if found else re.sub(rf"^{_WORD}, (?=\d)(?=.*{_WORD})", "", text)


def _full_year(two_digits: str) -> int:
    year = 2000 + int(two_digits)
    return year - 100 * (year > date.today().year + 1)


def _parse_one_pattern(
    normalised: "pd.Series[str]",
    written: "pd.Series[str]",
    layouts: dict[str, str],
    date_order: str | None,
    notes: list[str],
) -> pd.Series:
    """Parse dates that share a pattern, choosing among its possible formats.

    Unless the user chose one, the format that parses the most dates wins. Ties go to dates that are sorted, and then to
    dates that are evenly spaced.
    """
    readings = {name: _parse(normalised, layout) for name, layout in layouts.items()}
    most = max(dates.count() for dates in readings.values())
    likely = [name for name, dates in readings.items() if dates.count() == most]
    if date_order in readings and "" not in likely:
        likely = [str(date_order)]
    elif most == len(normalised):
        for plausible in (_is_monotonic, _evenly_spaced):
            likely = [name for name in likely if plausible(readings[name])] or likely
        if "" not in likely and any(not readings[name].equals(readings[likely[0]]) for name in likely):
            at = (readings[likely[0]] != readings[likely[-1]]).argmax()
            answers = {name: f"{DATE_ORDERS[name]} ({readings[name].iloc[at]:%d %B %Y})" for name in likely}
            raise Ambiguity(
                f"Dates such as {quoted(written.iloc[at])} are ambiguous: no row shows which part is the day and"
                " which the month.",
                "date_order",
                answers,
            )
    dates, layout = readings[likely[0]], layouts[likely[0]]
    if "%y" in layout and "%b" in layout and "%d" not in layout and dates.dt.month.diff().eq(0).mean() > 0.5:
        raise InputError(f"Dates such as {quoted(written.iloc[0])} seem to have no year. Write them as 2021-03-31.")
    example = _example(written, dates)
    if "%d" not in layout:
        notes.append(f"The dates name no day, so each stands for the end of its period: {example}.")
    elif "%y" in layout or (likely[0] and layout != "%Y%m%d"):
        notes.append(f"Dates were read as {DATE_ORDERS[likely[0] or 'mdy']}: {example}.")
    return dates


def _parse(normalised: "pd.Series[str]", layout: str) -> pd.Series:
    dates = pd.to_datetime(normalised, format=layout, errors="coerce")
    dates = dates.where(dates.dt.year.between(1700, 2200))
    if "%y" in layout:  # A two-digit year that would lie in the future belongs to the previous century.
        dates = dates.mask(dates.dt.year > date.today().year + 1, dates - pd.DateOffset(years=100))
    return dates if "%d" in layout or "%u" in layout else dates + pd.offsets.MonthEnd(0)


def _is_monotonic(dates: pd.Series) -> bool:
    return dates.is_monotonic_increasing or dates.is_monotonic_decreasing


def _evenly_spaced(dates: pd.Series) -> bool:
    """Return whether no gap between dates is more than 20 times the median gap.

    Monthly dates with the day and month swapped fail this test, as they become twelve days of each January.
    """
    gaps = np.diff(np.unique(dates.to_numpy())).astype(float)
    return not len(gaps) or bool(gaps.max() <= 20 * np.median(gaps))
