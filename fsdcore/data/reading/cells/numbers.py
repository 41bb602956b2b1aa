"""Reads cells as numbers, with their thousands marks, signs and units."""

import re
import string
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fsdcore.data.reading.grid import Flags, Grid, Places, matching, occurs, spread
from fsdcore.data.reading.hints import DECIMALS
from fsdcore.dominance import Array
from fsdcore.errors import Ambiguity, InputError, list_names

MISSING = (
    r"|#?n[./]?[ad]\.?|#n/a .*|<na>|nan|nat|null|none|nil|missing|[-–—−.]+|\p{Sc}\s*-|\?|#nv|k\.a\.|없음|휴장"
    r"|#(value|div/0|ref|num|null)!|#name\?"
)
CURRENCY_CODES = "USD|EUR|GBP|GBX|JPY|KRW|CHF|CAD|AUD|CNY|HKD|INR|SEK|NOK|DKK|PLN|BRL|ZAR|TWD|SGD"
_SIGNS = {"$": "USD", "US$": "USD", "€": "EUR", "£": "GBP", "₩": "KRW", "￦": "KRW", "원": "KRW", "円": "JPY"}
# Korean Windows shows the backslash as the won sign, and saves it so.
_CURRENCY = rf"(?:(?:US|HK|NT|[ACRS])?[$€£¥₩￦₹\\]|원|円|元|{CURRENCY_CODES})"
_SPACE = "[ \u00a0\u202f\u2009]"
_GROUPERS = " \u00a0\u202f\u2009'’"
_RISES, _FALLS = "▲△↑", "▼▽↓"
_WIDE_MARKS = f"−–€£¥₩￦₹원円元{_RISES}{_FALLS}"
_AROUND = "()+-%$\\" + string.ascii_letters
_USUAL_GAPS = pa.array(["", "NA", "N/A", "#N/A", "null", ".", "-"])
_PLACEHOLDERS = (-99.99, -999.0, -9999.0, -999.99)  # As in Kenneth French's data library.
# CRSP gives the reason for a missing return as a letter, or as one of these numbers.
_LETTER_CODE, _NUMBER_CODES = r"(?-i:\.?[A-EPST])", (-44.0, -55.0, -66.0, -77.0, -88.0, -99.0)
_BLOCK = 250_000


def _dressed(digits: str) -> str:
    """The digits with at most one sign, or accounting parentheses, and any unit."""
    unit = rf"(?:{_SPACE}*(?:%|{_CURRENCY}))?"
    before = rf"(?:{_CURRENCY}{_SPACE}*)?"
    digits = rf"(?:{digits})(?:e[-+]?\d{{1,3}})?"
    sign = f"[-+−–{_RISES}{_FALLS}]{_SPACE}?"
    return rf"(?:{sign}{before}|{before}(?:{sign})?){digits}{unit}|{before}\({before}{digits}{unit}\){unit}|{digits}-"


def _digits(decimal: str, thousands: str) -> str:
    mark = f"[{thousands}{_GROUPERS}]"
    grouped = rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+" + (
        r"|[1-9]\d?(?:,\d\d)+,\d{3}" if thousands == "," else ""
    )  # As in India.
    return rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"


_STYLES = {"point": _dressed(_digits(".", ",")), "comma": _dressed(_digits(",", "."))}
NUMBER = "|".join(_STYLES.values())


@dataclass(frozen=True)
class Numbers:
    values: Array
    """Rows by columns, as written: 1.5% is 1.5."""
    percent: Flags
    """For each column, whether it has percent signs."""


def number_cells(grid: Grid, rows: Places | list[int], columns: Places | list[int]) -> Flags:
    texts = grid.texts(rows, columns)
    is_code = matching(texts, r"0\d+")  # 005930 is a name.
    return (matching(texts, NUMBER) & ~is_code).reshape(len(rows), len(columns))


def currency_in(text: str) -> str | None:
    """Of a cell such as "$5", or a heading such as "Price (USD)"."""
    found = re.search(rf"(?<![A-Za-z가-힣]){_CURRENCY}(?![A-Za-z가-힣])", text)
    return None if found is None else _SIGNS.get(found[0].replace("\\", "₩"), found[0])


def read_numbers(
    grid: Grid, rows: Places, columns: Sequence[int], names: Sequence[str], decimal: str | None, notes: list[str]
) -> Numbers:
    style = "point" if grid.typed else decimal or _decimal_style(grid, rows, columns, notes)
    if style == "comma":
        notes.append(f"Numbers were read with {DECIMALS[style]}.")
    values = np.empty((len(rows), len(columns)))
    percent = np.zeros(values.shape, dtype=bool)
    step = _BLOCK // len(columns) + 1
    minus = _minus_signs(grid, notes)
    for first in range(0, len(rows), step):
        block = slice(first, first + step)
        numbers, signs = _parse(texts := grid.texts(rows[block], columns), style, minus)
        if (unread := np.isinf(numbers)).any() and (coded := unread & matching(texts, _LETTER_CODE)).any():
            letters = sorted(texts.filter(coded).unique().to_pylist())
            notes.append(f"Letters in place of numbers were taken to mean missing: {list_names(letters)}.")
            numbers[coded] = np.nan
        values[block], percent[block] = numbers.reshape(-1, len(columns)), signs.reshape(-1, len(columns))
        for row, column in np.argwhere(np.isinf(values[block]))[:1]:
            raise InputError(
                f"{grid.cell(rows[first + row], columns[column], names[column])}, which is not a number with"
                f" {DECIMALS[style]}. Correct it, or leave the cell empty."
            )
    if (absent := _placeholders(values)).any():
        notes.append(f"{list_names(f'{mark:g}' for mark in np.unique(values[absent]))} was taken to mean missing.")
        values[absent] = np.nan
    signed = percent.any(axis=0)
    for row, column in np.argwhere(signed & ~percent & (values != 0) & ~np.isnan(values))[:1]:
        raise InputError(
            f"{grid.cell(rows[row], columns[column], names[column])}, while other cells of it have a percent sign."
            " Give them all the same unit."
        )
    return Numbers(values, signed)


def peek(grid: Grid, rows: Places, columns: Sequence[int], decimal: str | None) -> Array:
    """A sample's numbers, to tell what the columns are. What cannot be read is NaN, and nothing is refused yet."""
    try:
        style = "point" if grid.typed else decimal or _decimal_style(grid, rows, columns, [])
    except Ambiguity:
        style = "comma"
    values = _parse(grid.texts(rows, columns), style, _minus_signs(grid, []))[0]
    return np.where(np.isinf(values), np.nan, values).reshape(len(rows), len(columns))


def _placeholders(values: Array) -> Flags:
    absent = values < -1
    low = values[absent]
    # Among fractions no loss is that large. Among percents, -55 is a return.
    are_codes = np.isin(low, _NUMBER_CODES + _PLACEHOLDERS).all() and len(low) and not (values > 20).any()
    absent[absent] = np.isin(low, _PLACEHOLDERS + _NUMBER_CODES if are_codes else _PLACEHOLDERS)
    return absent


def _minus_signs(grid: Grid, notes: list[str]) -> str:
    """Korean tables mark a rise with ▲ and a fall with ▼. Japanese ones mark a fall with ▲, and have no other mark."""
    if not occurs(grid.cells, b"\xe2\x96"):
        return _FALLS
    used = {mark for mark in "▲△▼▽-−" if matching(grid.cells, rf"{mark} ?[\d.,]+ ?%?").any()}
    if not used & set("▲△") or used & set("▼▽-−"):
        return _FALLS
    mark = "▲" if "▲" in used else "△"
    notes.append(f"{mark} was read as a minus sign, as in Japanese tables, since no number has another mark of a fall.")
    return _FALLS + mark


def _parse(texts: pa.Array, style: str, minus: str = _FALLS) -> tuple[Array, Flags]:
    """The numbers, with NaN for missing and infinity for unreadable, and which have a percent sign."""
    # Each pass over millions of cells is slow, so the bytes that occur decide which are needed.
    occurring = texts.buffers()[2].to_pybytes()
    unsigned = np.zeros(len(texts), dtype=bool)
    if style == "point" or b"." not in occurring:
        plain = texts if style == "point" else pc.replace_substring(texts, ",", ".")
        with suppress(pa.ArrowInvalid):
            _cast(plain[:100])  # Failing on all of them takes as long as succeeding.
            return _cast(plain), unsigned
    valid = matching(texts, _STYLES[style])
    digits = texts.filter(valid)
    for mark in _among(_GROUPERS + _WIDE_MARKS + ("," if style == "point" else "."), occurring):
        digits = pc.replace_substring(digits, mark, "")
    digits = pc.ascii_trim(digits, _AROUND)
    values = np.full(len(texts), np.nan)
    values[valid] = (digits if style == "point" else pc.replace_substring(digits, ",", ".")).cast(pa.float64())
    if _among(f"-−–({minus}", occurring):
        values[matching(texts, rf"\D*[-−–({minus}].*|.*-")] *= -1
    values[~valid] = np.where(matching(texts.filter(~valid), MISSING), np.nan, np.inf)
    return values, pc.match_substring(texts, "%").to_numpy(zero_copy_only=False) if b"%" in occurring else unsigned


def _among(marks: str, occurring: bytes) -> list[str]:
    plain = occurring.isascii()
    return [mark for mark in marks if (mark.isascii() or not plain) and mark.encode() in occurring]


def _cast(plain: pa.Array) -> Array:
    return pc.if_else(pc.is_in(plain, _USUAL_GAPS), None, plain).cast(pa.float64()).to_numpy(zero_copy_only=False)


def _decimal_style(grid: Grid, rows: Places, columns: Sequence[int], notes: list[str]) -> str:
    """By the cells that can be read only one way. Where none can, as with 1,234, by what the rest suggests."""
    for sample in (spread(rows, 20_000 // len(columns) + 2), rows):
        texts = grid.texts(sample, columns)
        point, comma = (matching(texts, pattern) for pattern in _STYLES.values())
        if (point != comma).any():
            return "point" if point.sum() >= comma.sum() else "comma"
    marked = point & matching(texts, ".*[.,].*")
    if not marked.any():
        return "point"
    example = texts[int(marked.argmax())].as_py()
    as_decimal, as_thousands = ("comma", "point") if "," in example else ("point", "comma")
    small = np.abs(_parse(texts, as_decimal)[0]).reshape(len(rows), -1)
    marked = marked.reshape(small.shape)
    # 987 beside 1.012 is a level near a thousand; 2 beside 1.987 is not.
    steps = [
        np.median(column[bare]) / np.median(column[has])
        for column, has in zip(small.T, marked.T, strict=True)
        if has.any() and (bare := ~has & (column > 0) & np.isfinite(column)).any()
    ]
    if steps:
        keeps_zeros = matching(texts, r".*[.,]\d\d0\D*").any()  # Then 2 would have been written as 2.000.
        style = as_thousands if keeps_zeros or np.median(steps) > 30 else as_decimal
    elif as_decimal == "comma" and matching(texts, r".*[-−(%].*\d.*|.*%").any():
        raise Ambiguity(
            f"In numbers such as '{example}', the comma could mark decimals or thousands.", "decimal", DECIMALS
        )
    else:
        style = "point"
        if as_decimal == "point":
            notes.append(f"In numbers such as '{example}', the point was taken to mark decimals, not thousands.")
    if style == as_thousands:
        notes.append(f"In numbers such as '{example}', the mark was taken to divide thousands.")
    return style
