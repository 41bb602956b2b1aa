"""Parses cells as numbers, allowing for decimal and thousands marks, signs, percent signs and currencies."""

import re
import string
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fsdcore.data.reading.grid import Grid, Indices, Mask, contains_bytes, matching, sample_evenly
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
_THOUSANDS_MARKS = " \u00a0\u202f\u2009'’"
_RISES, _FALLS = "▲△↑", "▼▽↓"
_WIDE_MARKS = f"−–€£¥₩￦₹원円元{_RISES}{_FALLS}"
_AROUND = "()+-%$\\" + string.ascii_letters
_COMMON_MISSING = pa.array(["", "NA", "N/A", "#N/A", "null", ".", "-"])
_PLACEHOLDERS = (-99.99, -999.0, -9999.0, -999.99)  # As in Kenneth French's data library.
# CRSP gives the reason for a missing return as a letter, or as one of these numbers.
_LETTER_CODE, _NUMBER_CODES = r"(?-i:\.?[A-EPST])", (-44.0, -55.0, -66.0, -77.0, -88.0, -99.0)
_BLOCK = 250_000  # Cells are parsed in blocks of about this many, to bound the memory of temporary arrays.


def _with_sign_and_unit(digits: str) -> str:
    """Extend a pattern for digits to allow an exponent, a unit, and one sign or accounting parentheses."""
    unit = rf"(?:{_SPACE}*(?:%|{_CURRENCY}))?"
    before = rf"(?:{_CURRENCY}{_SPACE}*)?"
    digits = rf"(?:{digits})(?:e[-+]?\d{{1,3}})?"
    sign = f"[-+−–{_RISES}{_FALLS}]{_SPACE}?"
    return rf"(?:{sign}{before}|{before}(?:{sign})?){digits}{unit}|{before}\({before}{digits}{unit}\){unit}|{digits}-"


def _digits(decimal: str, thousands: str) -> str:
    mark = f"[{thousands}{_THOUSANDS_MARKS}]"
    grouped = rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+" + (
        r"|[1-9]\d?(?:,\d\d)+,\d{3}" if thousands == "," else ""
    )  # As in India.
    return rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"


_STYLES = {"point": _with_sign_and_unit(_digits(".", ",")), "comma": _with_sign_and_unit(_digits(",", "."))}
NUMBER = "|".join(_STYLES.values())


@dataclass(frozen=True)
class Numbers:
    values: Array
    """The numbers as written, so that 1.5% is 1.5, with shape (rows, columns) and NaN where one is missing."""
    percent: Mask
    """For each column, whether it has percent signs."""


def number_cells(grid: Grid, rows: Indices | list[int], columns: Indices | list[int]) -> Mask:
    """Mark the cells that are numbers, in an array of shape (rows, columns)."""
    texts = grid.texts(rows, columns)
    is_code = matching(texts, r"0\d+")  # Digits with a leading zero, such as 005930, are a ticker.
    return (matching(texts, NUMBER) & ~is_code).reshape(len(rows), len(columns))


def currency_in(text: str) -> str | None:
    """Return the currency in a cell such as "$5" or a heading such as "Price (USD)".

    The result is an ISO code where the symbol has one, and otherwise the symbol itself.
    """
    found = re.search(rf"(?<![A-Za-z가-힣]){_CURRENCY}(?![A-Za-z가-힣])", text)
    return None if found is None else _SIGNS.get(found[0].replace("\\", "₩"), found[0])


def read_numbers(
    grid: Grid, rows: Indices, columns: Sequence[int], names: Sequence[str], decimal: str | None, notes: list[str]
) -> Numbers:
    """Parse the cells, and raise InputError for the first that is neither a number nor a missing value.

    `names` labels the columns in messages. `decimal` is a key of DECIMALS, or None to infer the decimal mark.
    """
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
                f"{grid.describe_cell(rows[first + row], columns[column], names[column])}, which is not a number with"
                f" {DECIMALS[style]}. Correct it, or leave the cell empty."
            )
    if (absent := _placeholders(values)).any():
        notes.append(f"{list_names(f'{mark:g}' for mark in np.unique(values[absent]))} was taken to mean missing.")
        values[absent] = np.nan
    signed = percent.any(axis=0)
    for row, column in np.argwhere(signed & ~percent & (values != 0) & ~np.isnan(values))[:1]:
        raise InputError(
            f"{grid.describe_cell(rows[row], columns[column], names[column])}, while other cells of it have a"
            " percent sign. Give them all the same unit."
        )
    return Numbers(values, signed)


def parse_or_nan(grid: Grid, rows: Indices, columns: Sequence[int], decimal: str | None) -> Array:
    """Parse the cells into an array of shape (rows, columns), with NaN in place of any error."""
    try:
        style = "point" if grid.typed else decimal or _decimal_style(grid, rows, columns, [])
    except Ambiguity:
        style = "comma"
    values = _parse(grid.texts(rows, columns), style, _minus_signs(grid, []))[0]
    return np.where(np.isinf(values), np.nan, values).reshape(len(rows), len(columns))


def _placeholders(values: Array) -> Mask:
    """Mark the numbers, such as -99.99, that vendors write in place of a missing value."""
    absent = values < -1
    low = values[absent]
    # Among fractions no loss is that large. Among percents, -55 is a return.
    are_codes = np.isin(low, _NUMBER_CODES + _PLACEHOLDERS).all() and len(low) and not (values > 20).any()
    absent[absent] = np.isin(low, _PLACEHOLDERS + _NUMBER_CODES if are_codes else _PLACEHOLDERS)
    return absent


def _minus_signs(grid: Grid, notes: list[str]) -> str:
    """Return the symbols that mark a negative number in this grid.

    Korean tables mark a rise with ▲ and a fall with ▼. Japanese tables mark a fall with ▲ and use no other symbol.
    """
    if not contains_bytes(grid.cells, b"\xe2\x96"):
        return _FALLS
    used = {mark for mark in "▲△▼▽-−" if matching(grid.cells, rf"{mark} ?[\d.,]+ ?%?").any()}
    if not used & set("▲△") or used & set("▼▽-−"):
        return _FALLS
    mark = "▲" if "▲" in used else "△"
    notes.append(f"{mark} was read as a minus sign, as in Japanese tables, since no number has another mark of a fall.")
    return _FALLS + mark


def _parse(texts: pa.Array, style: str, minus: str = _FALLS) -> tuple[Array, Mask]:
    """Return the numbers and a mask of those with a percent sign. NaN means missing, and infinity unreadable."""
    # Each pass over millions of cells is slow, so the bytes that occur decide which are needed.
    occurring = texts.buffers()[2].to_pybytes()
    unsigned = np.zeros(len(texts), dtype=bool)
    if style == "point" or b"." not in occurring:
        plain = texts if style == "point" else pc.replace_substring(texts, ",", ".")
        with suppress(pa.ArrowInvalid):
            _cast(plain[:100])  # A failed cast of every cell is as slow as a successful one, so try a few first.
            return _cast(plain), unsigned
    valid = matching(texts, _STYLES[style])
    digits = texts.filter(valid)
    for mark in _marks_present(_THOUSANDS_MARKS + _WIDE_MARKS + ("," if style == "point" else "."), occurring):
        digits = pc.replace_substring(digits, mark, "")
    digits = pc.ascii_trim(digits, _AROUND)
    values = np.full(len(texts), np.nan)
    values[valid] = (digits if style == "point" else pc.replace_substring(digits, ",", ".")).cast(pa.float64())
    if _marks_present(f"-−–({minus}", occurring):
        values[matching(texts, rf"\D*[-−–({minus}].*|.*-")] *= -1
    values[~valid] = np.where(matching(texts.filter(~valid), MISSING), np.nan, np.inf)
    return values, pc.match_substring(texts, "%").to_numpy(zero_copy_only=False) if b"%" in occurring else unsigned


def _marks_present(marks: str, occurring: bytes) -> list[str]:
    plain = occurring.isascii()
    return [mark for mark in marks if (mark.isascii() or not plain) and mark.encode() in occurring]


def _cast(plain: pa.Array) -> Array:
    return pc.if_else(pc.is_in(plain, _COMMON_MISSING), None, plain).cast(pa.float64()).to_numpy(zero_copy_only=False)


def _decimal_style(grid: Grid, rows: Indices, columns: Sequence[int], notes: list[str]) -> str:
    """Infer whether the decimal mark is a point or a comma.

    Cells that can be read in only one way decide by majority. If every cell is like 1,234, the sizes of the numbers
    without a mark decide.
    """
    for sample in (sample_evenly(rows, 20_000 // len(columns) + 2), rows):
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
