"""Determines the currency of each row's size and price from the table's cells and headings."""

import math
from collections import Counter
from dataclasses import dataclass

from fsdcore.data.currencies.codes import code_of, major_unit
from fsdcore.data.holdings.cash import currency_in_label, currency_named
from fsdcore.data.holdings.cells import RawTable
from fsdcore.data.holdings.columns import ColumnLayout, numeric_columns
from fsdcore.data.holdings.parsing import currency_of, is_currency
from fsdcore.data.holdings.portfolio import SizeUnit
from fsdcore.data.holdings.vocabulary import CURRENCY


@dataclass(frozen=True)
class Denomination:
    """The currencies of a row's size and quote. Each is a code, a sign that several currencies share, or None."""

    size: str | None = None
    quote: str | None = None
    listed: bool = False
    """Whether the size's currency comes only from a currency column, which may instead say where the stock trades."""
    converted: bool = False
    """Whether the file has converted the size from the currency of the quote."""
    signed: bool = False
    """Whether the size's currency was taken from a sign that several currencies share."""


def denominations(block: RawTable, layout: ColumnLayout, factors: list[float]) -> list[Denomination]:
    """The currencies of each row. `factors` holds each row's size / (shares * quote), or NaN if that is unknown."""
    if layout.unit is SizeUnit.PERCENT:
        return [Denomination()] * len(factors)
    listing = [
        col
        for col, cells in enumerate(block.columns)
        if col != layout.code and (_lists_currencies(cells) or CURRENCY.fullmatch(block.headings[col]))
    ]

    sections = {title: currency_in_label(title) for title in set(block.sections)}

    def own(col: int | None, row: int) -> str | None:
        if col is None:
            return None
        signed, headed = currency_of(block.columns[col][row]), currency_of(block.headings[col])
        return headed if signed is None or (headed and is_currency(headed) and not is_currency(signed)) else signed

    def listed(beside: int | None, row: int) -> str | None:
        col = min(listing, key=lambda col: abs(col - (beside or 0) - 0.1), default=None)
        if col is None:  # Sections in different currencies say as much as a column does.
            return sections[block.sections[row]] if len(set(sections.values())) > 1 else None
        return _listed_code(block.columns[col][row])

    # A currency in a heading is the account's, whereas a column of currencies describes the stocks.
    headed = {currency_of(block.headings[col]) or "" for col in numeric_columns(block)}
    accounts = named[0] if len(named := list(filter(is_currency, headed))) == 1 else None
    found = []
    for row, factor in enumerate(factors):
        quote, size = _more_specific(own(layout.price, row), listed(layout.price, row)), own(layout.size, row)
        if layout.unit is SizeUnit.SHARES:
            found.append(Denomination(quote or size, quote))
        elif size and is_currency(size):
            found.append(Denomination(size, quote))
        elif len(listing) > 1 and listed(layout.size, row) != listed(layout.price, row):
            found.append(Denomination(listed(layout.size, row), quote))
        elif any(math.isclose(factor, scale, rel_tol=5e-3) for scale in (1, 100, 1e-3, 1e-4)):
            found.append(Denomination(_more_specific(size, quote), quote))
        elif math.isclose(factor, 0.01, rel_tol=5e-3):
            found.append(Denomination(size or (quote and major_unit(quote)[0]), "GBX" if quote == "GBP" else quote))
        elif math.isnan(factor) and accounts and listing:
            found.append(Denomination(accounts, quote))
        elif math.isnan(factor):
            found.append(Denomination(_more_specific(size, listed(layout.size, row)), quote, listed=size is None))
        else:  # The file has converted it.
            found.append(Denomination(size, quote, converted=True))
    return found


def _listed_code(cell: str) -> str | None:
    """The code in a cell of a column of currencies, where "usd" and "US Dollar" can mean nothing else."""
    code = code_of(cell.rstrip("."))
    return code if is_currency(code) else currency_of(cell) or currency_named(cell)


def _lists_currencies(cells: list[str]) -> bool:
    kinds = Counter(map(is_currency, filter(None, cells)))
    return kinds[True] > kinds[False]


def _more_specific(sign: str | None, code: str | None) -> str | None:
    """Choose the more specific of the two, since a code says more than a sign that several currencies share."""
    return sign if code is None or (sign and is_currency(sign)) else code
