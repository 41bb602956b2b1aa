"""Parses the numbers, dates and currencies in cells, adding units such as "shares" to the price reader's rules."""

import math
import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from fsdcore.data.currencies import codes
from fsdcore.data.reading.cells import dates, numbers
from fsdcore.data.reading.grid import Grid, matching

_SIGNS = {"kr": "kr", "zł": "PLN", "Kč": "CZK", "Ft": "HUF", "₽": "RUB", "₺": "TRY", "TL": "TRY", "p": "GBX"}
_WORDS = {"pence": "GBX", "euro": "EUR", "달러": "USD", "원화": "KRW", "ドル": "USD"}
COUNT = r"shares?|shs?\.?|units?|주|株|股|口|St(?:k|ück)?\.?|(?:st|stk|pcs|db|szt|kpl|ks|adet|buc|шт)\.?"
_UNIT = rf"(?<=\d) ?(?:{COUNT}|(?:{'|'.join(_SIGNS)})\.?|[A-Z]{{3}})$|^(?:kr\.?|[A-Z]{{3}} ) ?(?=-?\d)"
# A compact date with a time, or a date without a year.
_SHORT_DATE = r"(19|20)\d{6}[;, T]+\d\d:?\d\d(:?\d\d)?|\d\d/\d\d( \d\d?:\d\d(:\d\d)?)?"
_STYLES = ("point", "comma")
_ARABIC = {zero + digit: str(digit) for zero in (0x660, 0x6F0) for digit in range(10)} | {0x66B: ".", 0x66C: ","}
DOLLAR = "$"


def normalise_cell(cell: str) -> str:
    """Normalise a cell's Unicode, digits and spaces. A placeholder such as "n/a" or a dash becomes an empty string."""
    text = " ".join(unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'").split())
    text = text.translate(_ARABIC)
    text = re.sub(r'^="(.*)"$|^\'(?=\w)', lambda found: found[1] or "", re.sub("[\ufeff\u200b]", "", text))
    return "" if re.fullmatch(r"[-–—][-–—/]*|n/?a|nan|none", text, re.I) else text


class CellParser:
    """Parses all the cells of a sheet at once, with one decimal mark, and then answers for single cells."""

    def __init__(self, cells: Iterable[str], usual: str = "point", style: str | None = None) -> None:
        """`style` fixes the decimal mark. Otherwise the mark that reads most cells is used, and `usual` breaks a
        tie.
        """
        texts = list(dict.fromkeys(["", *cells]))
        column = pa.array([_without_unit(text) for text in texts], pa.string())
        grid, rows = Grid.of([column], np.ones(len(texts), np.int32)), np.arange(len(texts))
        is_number = matching(column, numbers.NUMBER)
        readings = {
            one: np.where(is_number, numbers.parse_or_nan(grid, rows, [0], one)[:, 0], np.nan) for one in _STYLES
        }
        style = style or max(readings, key=lambda one: (np.isfinite(readings[one]).sum(), one == usual))
        # A cell that only the other mark can read, such as 25.0 beside 1,5, is unambiguous and is accepted.
        read = np.where(np.isfinite(readings[style]), readings[style], np.fmax(*readings.values()))
        self._numbers = dict(zip(texts, read.tolist(), strict=True))
        self._figures = {text for text, found in zip(texts, is_number, strict=True) if found}
        written = pa.array(texts, pa.string())
        is_date = dates.is_written_date(written) | (matching(written, dates.COMPACT) & matching(written, r"\d{8}"))
        is_date |= matching(written, _SHORT_DATE)
        self._dates = {text for text, found in zip(texts, is_date, strict=True) if found}

    def number(self, cell: str) -> float:
        return self._numbers.get(cell, math.nan)

    def is_number(self, cell: str) -> bool:
        """Whether the cell is a number with either decimal mark."""
        return cell in self._figures

    def is_date(self, cell: str) -> bool:
        return cell in self._dates


def _without_unit(cell: str) -> str:
    found = re.search(_UNIT, cell)
    is_name = found and re.fullmatch("[A-Z]{3}", found[0].strip()) and not is_currency(found[0].strip())
    return cell if is_name or not found else cell.replace(found[0], "")


def is_currency(cell: str) -> bool:
    return len(cell) == 3 and cell[:2].isupper() and codes.code_of(cell) in (*codes.in_use(), "CNH")


def currency_of(text: str) -> str | None:
    """The currency in a cell or a heading, as a code or as a sign that several currencies share."""
    if code := next(filter(is_currency, re.findall(r"(?<![A-Za-z])[A-Z]{2}[A-Zp](?![A-Za-z])", text)), None):
        return codes.code_of(code)
    if re.search(r"(?<![A-Z])\$", text):
        return DOLLAR
    if found := numbers.currency_in(text):
        return codes.code_of(found)
    if signed := re.search(rf"(?:[\d(] ?|^)({'|'.join(_SIGNS)})(?:[.)]|$| ?\d)", text):
        return _SIGNS[signed[1]]
    return next((code for word, code in _WORDS.items() if re.search(rf"\b{word}\b", text.casefold())), None)


def has_count_word(cell: str) -> bool:
    return re.search(rf"\d ?(?:{COUNT})$", cell) is not None
