"""Matches a ticker, an ISIN or a company name, as a broker writes it, with a column of the dataset."""

import re
from collections import Counter
from collections.abc import Mapping

from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.cash import cash_column
from fsdcore.data.names import match_tickers

_LEGAL_FORMS = (
    r"\b(the|inc|incorporated|corp|corporation|co|company|com|ltd|plc|ag|sa|nv|and|common stock)\b|\(주\)|㈜|보통주"
)
# The ways in which a ticker is embedded in longer text, as in "Apple (AAPL)" or "AAPL_US_EQ".
_EMBEDDED_TICKER = (
    r"\(([^()]+)\)$|^([A-Z.]{1,6}|A?\d\w{3,5})(?: - | \(| ?/ ?)|^(A?\d{5,6}|\d{3}[\dA-Z]) \D|\D (A?\d{6})$"
    r"|[^\x00-\x7f] ?(\d{3}[\dA-Z])$|^(\d{3}[\dA-Z])[^\x00-\x7f]|^([A-Z]{1,5})(?:_US_EQ|\.)$|^US\.([A-Z]{1,5})$"
)


class TickerMatcher:
    """Looks up the dataset's column for the text of a cell, and caches the results."""

    def __init__(self, data: Dataset, pairs: Mapping[str, str] | None = None) -> None:
        """`pairs` holds the user's own matches, from the text in the file to a column."""
        cash = cash_column(data)  # A row of cash is money, and not a number of shares of that column.
        self._columns = tuple(column for column in data.columns if column != cash)
        names = [*((column, column) for column in self._columns), *data.full_names.items()]
        owners: dict[str, set[str]] = {}
        for column, name in names:
            owners.setdefault(_normalise_name(name), set()).add(column)
        self._by_name = {name: next(iter(own)) for name, own in owners.items() if name and len(own) == 1}
        classes = Counter(map(_normalise_share_class, self._columns))
        self._classes = {
            _normalise_share_class(column): column
            for column in self._columns
            if classes[_normalise_share_class(column)] == 1
        }
        paired = {**data.isins, **(pairs or {})}
        self._found: dict[str, str | None] = {code: own for code, own in paired.items() if own in self._columns}

    def find(self, text: str) -> str | None:
        self.prepare([text])
        return self._found[text]

    def by_name(self, text: str) -> str | None:
        """Match a company name. Short words are ignored, as a currency or an account type may look like a ticker."""
        return self._by_name.get(_normalise_name(text)) if len(text) > 4 or not text.isascii() else None

    def prepare(self, texts: list[str]) -> None:
        """Fill the cache for many texts at once, which is much faster than matching them one by one."""
        if not (new := {text: _spellings(text) for text in texts if text not in self._found}):
            return
        rows = match_tickers([one for spellings in new.values() for one in spellings], self._columns)
        for text, spellings in new.items():
            coded = (self._columns[rows[one]] for one in spellings if one in rows)
            classed = filter(None, (self._classes.get(_normalise_share_class(one)) for one in spellings))
            self._found[text] = (
                next(coded, None) or next(classed, None) or self.by_name(text) or self._by_ticker_and_name(text)
            )

    def _by_ticker_and_name(self, text: str) -> str | None:
        """Match text in which a ticker stands before or after its own company's name."""
        for code, name in (text.partition(" ")[::2], text.rpartition(" ")[::-2]):
            if code in self._columns and self.by_name(name) == code:
                return code
        return None


def strip_marks(text: str) -> str:
    """Strip footnote marks, and the quoting that keeps a spreadsheet from dropping leading zeros."""
    return " ".join(text.strip("*†'=\" ").split())


def is_code(text: str) -> bool:
    return (
        re.fullmatch(r"[A-Z]{1,5}([./: -][A-Z]{1,4})?|[A-Z]{0,2}\d\w{3,10}(\.[A-Z]{1,2})?", strip_marks(text))
        is not None
    )


def _spellings(text: str) -> list[str]:
    code = re.sub(r"^KR7(\d{5}0)\d{3}$|^([A-Z.]{1,6}):[A-Za-z]{2,6}$", lambda of: of[1] or of[2], strip_marks(text))
    within = [
        part for found in re.finditer(_EMBEDDED_TICKER, code) for part in found.groups() if part and is_code(part)
    ]
    return list(filter(None, [strip_marks(text), code, *within]))


def _normalise_share_class(code: str) -> str:
    """Normalise a share class, so that BRK-B, BRK.B, BRK B and BRKB are equal, as are VOLV B and VOLV-B.ST."""
    return re.sub(r"^([A-Z]{1,6})[-./ ]([A-C])(?:\.[A-Z]{1,2})?$", r"\1\2", code.upper())


def _normalise_name(name: str) -> str:
    return re.sub(r"\W", "", re.sub(_LEGAL_FORMS, " ", name.casefold()))
