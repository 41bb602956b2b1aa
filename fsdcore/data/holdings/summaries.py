"""Finds the base currency and the cash balance in the parts of a file outside its table of positions."""

import math
import re
from itertools import pairwise

import numpy as np

from fsdcore.data.holdings.cells import Block, Rows
from fsdcore.data.holdings.parsing import is_currency
from fsdcore.data.holdings.vocabulary import CASH, EARLIER, TOTAL

# A longer table is not treated as an account summary.
_MOST_ROWS = 30
_BASE = re.compile(r"(base|account|reporting|portfolio) currency|basiswährung|기준통화|基準通貨|基础货币", re.I)
_NOT_A_BALANCE = re.compile(r"deposits|withdraw|power|flow|dividend|interest|settled|forex|fx", re.I)


def base_currency(remarks: Rows) -> str | None:
    pairs = (pair for row in remarks for pair in pairwise(filter(None, row)))
    return next((code for label, code in pairs if _BASE.match(label) and is_currency(code)), None)


def cash_apart(blocks: list[Block], invested: float) -> float:
    """Find the closing cash balance in the summary tables, or return 0.

    The first choice is a number that, added to the value `invested` in the holdings, equals another number in the
    summaries. The second is a number labelled as cash.
    """
    summaries = [block for block in blocks if not block.dated and len(block.rows) <= _MOST_ROWS]
    called = [figure for block in summaries for figure in _called_cash(block, invested)]
    figures = [float(one) for block in summaries for one in block.numbers[block.numbers > 0]][:200]
    totals = [total for total in figures if abs(total - invested) > 1]
    for cash in [*called, *figures]:
        larger = (total for total in totals if total > invested or cash in called)
        if abs(cash - invested) > 1 and any(abs(cash + invested - total) < 0.011 for total in larger):
            return cash
    return called[0] if called else 0.0


def _called_cash(block: Block, invested: float) -> list[float]:
    """The numbers labelled as cash. Where a row has several, the column that also shows `invested` is preferred."""

    def is_label(cell: str) -> bool:
        return bool(CASH.search(cell)) and not (
            is_currency(cell) or EARLIER.search(cell) or _NOT_A_BALANCE.search(cell)
        )

    def merit(at: int) -> tuple[int, ...]:
        heading, has_holdings = block.headings[at], bool(np.isclose(block.numbers[at], invested, 1e-3).any())
        return has_holdings, not EARLIER.search(heading), "total" in heading.lower(), at if has_holdings else -at

    found = []
    for row, cells in enumerate(block.rows):
        numeric = [at for at in range(len(cells)) if math.isfinite(block.numbers[at, row])]
        for at in numeric:
            before = (cell for cell in reversed(cells[:at]) if cell and not (is_currency(cell) or _BASE.match(cell)))
            if is_label(next(before, "")):
                run = [
                    one
                    for one in numeric
                    if one >= at and all(map(block.figures.is_number, filter(None, cells[at:one])))
                ]
                found.append(float(block.numbers[max(run, key=merit), row]))
    headed = (float(block.numbers[at, 0]) for at, heading in enumerate(block.headings) if is_label(heading))
    return [*found, *filter(math.isfinite, headed), *(_balance(block) if is_label(block.title) else [])]


def _balance(block: Block) -> list[float]:
    """The total of a table of cash by currency, or its only row, as a list of at most one number."""
    totals = [row for row, cells in enumerate(block.rows) if TOTAL.search(cells[0]) or cells[0].startswith("Total")]
    one_currency = len(block.rows) == 1 and is_currency(block.rows[0][0])
    rows = totals[-1:] or ([0] if one_currency else [])
    return [float(figure) for figure in block.numbers[:, rows].ravel() if math.isfinite(figure)][:1]
