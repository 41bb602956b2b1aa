"""Finds the base currency and the cash balances in the parts of a file outside its table of positions."""

import math
import re
from itertools import pairwise

import numpy as np

from fsdcore.data.currencies.money import Money
from fsdcore.data.holdings.cash import currency_in_label, currency_named
from fsdcore.data.holdings.cells import RawTable, Rows
from fsdcore.data.holdings.parsing import currency_of, is_currency
from fsdcore.data.holdings.vocabulary import CASH, NOT_MARKET_VALUE, OPENING_BALANCE, TOTAL, Role, role_of

# A longer table is not treated as an account summary.
_MAX_SUMMARY_ROWS = 30
_BASE = re.compile(
    r"(base|account|reporting|portfolio|reference|valuation) currency|(basis|depot|referenz)währung"
    r"|기준통화 de (base|référence)|(divisa|moneda|valuta) (base|de referencia|di riferimento)|basvaluta",
    re.I,
)
_ALL_IN = re.compile(
    rf"(?i:{_BASE.pattern}|(amounts|values|figures) (are )?(shown )?in|beträge in):? (?P<code>[A-Z]{{3}})\b"
)
_NOT_A_BALANCE = re.compile(r"deposits|withdraw|power|flow|dividend|interest|settled|forex|fx", re.I)


def base_currency(loose_rows: Rows) -> str | None:
    pairs = (pair for row in loose_rows for pair in pairwise(filter(None, row)))
    stated = [code for label, code in pairs if _BASE.match(label)]
    stated += [found["code"] for row in loose_rows for cell in row if (found := _ALL_IN.search(cell))]
    return next(filter(is_currency, stated), None)


def cash_from_summaries(blocks: list[RawTable], invested: float, *, has_base: bool) -> list[Money]:
    """Find the closing cash balances in the summary tables, with one for each currency.

    The first choice is a number that, added to the value `invested` in the holdings, equals another number in the
    summaries. It is then in the currency of the holdings. The second choice is the numbers labelled as cash. The
    currency of a balance is a code, a sign that several currencies share, or None.
    """
    summaries = [block for block in blocks if not block.dated and len(block.rows) <= _MAX_SUMMARY_ROWS]
    labelled = [balance for block in summaries for balance in _labelled_cash(block, invested)]
    amounts = [balance.amount for balance in labelled]
    figures = [figure for block in summaries for figure in _possible_balances(block)][:200]
    totals = [total for total in figures if abs(total - invested) > 1]
    for cash in [*amounts, *figures]:
        larger = (total for total in totals if total > invested or cash in amounts)
        if abs(cash - invested) > 1 and any(abs(cash + invested - total) < 0.011 for total in larger):
            return [Money(cash, None)]
    if has_base and labelled and labelled[0].currency is None:  # Any others only break it down by currency.
        return labelled[:1]
    balances: dict[str | None, Money] = {}
    for balance in labelled:
        if all(balance.amount != other.amount or (balance.currency and other.currency) for other in balances.values()):
            balances.setdefault(balance.currency, balance)
    return list(balances.values())


def _possible_balances(block: RawTable) -> list[float]:
    """The positive numbers of a table, other than costs and gains, which add up to a value as cash does."""

    def is_other(label: str) -> bool:
        return bool(NOT_MARKET_VALUE.search(label) or OPENING_BALANCE.search(label)) or role_of(label) is Role.COST

    return [
        float(block.numbers[col, row])
        for col, row in np.argwhere(block.numbers > 0)
        if not (is_other(block.headings[col]) or is_other(block.rows[row][0]))
    ]


def _is_label(cell: str) -> bool:
    if is_currency(cell) or OPENING_BALANCE.search(cell) or _NOT_A_BALANCE.search(cell):
        return False
    return CASH.search(cell) is not None


def _balance_at(block: RawTable, col: int, row: int) -> Money:
    """A figure with the currency that its own cell, its heading or the words of its row give."""
    words = [(at, cell) for at, cell in enumerate(block.rows[row]) if cell and not block.parser.is_number(cell)]
    near = (
        currency_in_label(cell) or currency_of(cell) for _, cell in sorted(words, key=lambda one: abs(one[0] - col))
    )
    own = currency_of(block.columns[col][row]) or currency_of(block.headings[col])
    return Money(float(block.numbers[col, row]), own or next(filter(None, near), None))


def _labelled_cash(block: RawTable, invested: float) -> list[Money]:
    """The numbers labelled as cash. Where a row has several, the column that also shows `invested` is preferred."""

    def preference(col: int) -> tuple[int, ...]:
        heading, has_holdings = block.headings[col], bool(np.isclose(block.numbers[col], invested, 1e-3).any())
        return (
            has_holdings,
            not OPENING_BALANCE.search(heading),
            "total" in heading.lower(),
            col if has_holdings else -col,
        )

    found = []
    for row, cells in enumerate(block.rows):
        numeric = [col for col in range(len(cells)) if math.isfinite(block.numbers[col, row])]
        for col in numeric:
            before = (cell for cell in reversed(cells[:col]) if cell and not (is_currency(cell) or _BASE.match(cell)))
            if _is_label(next(before, "")):
                run = [
                    one
                    for one in numeric
                    if one >= col and all(map(block.parser.is_number, filter(None, cells[col:one])))
                ]
                found.append(_balance_at(block, max(run, key=preference), row))
    for col in (col for col, heading in enumerate(block.headings) if _is_label(heading)):
        found += [_balance_at(block, col, row) for row in _balance_rows(block) or [0]]
    if _is_label(block.title):
        for row in _balance_rows(block):
            found += [
                _balance_at(block, int(col), row) for col in np.flatnonzero(np.isfinite(block.numbers[:, row]))[:1]
            ]
    return [balance for balance in found if math.isfinite(balance.amount)]


def _balance_rows(block: RawTable) -> list[int]:
    """The row of the total in a table of cash by currency, or else the row of each currency."""
    labels = block.columns[0]
    totals = [row for row, label in enumerate(labels) if TOTAL.search(label) or label.startswith("Total")]
    return totals[-1:] or [row for row, label in enumerate(labels) if is_currency(label) or currency_named(label)]
