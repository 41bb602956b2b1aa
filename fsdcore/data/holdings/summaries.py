"""Finds the base currency and the cash balance in the parts of a file outside its table of positions."""

import math
import re
from itertools import pairwise

import numpy as np

from fsdcore.data.holdings.cells import RawTable, Rows
from fsdcore.data.holdings.parsing import is_currency
from fsdcore.data.holdings.vocabulary import CASH, OPENING_BALANCE, TOTAL

# A longer table is not treated as an account summary.
_MAX_SUMMARY_ROWS = 30
_BASE = re.compile(r"(base|account|reporting|portfolio) currency|basiswährung|기준통화|基準通貨|基础货币", re.I)
_NOT_A_BALANCE = re.compile(r"deposits|withdraw|power|flow|dividend|interest|settled|forex|fx", re.I)


def base_currency(loose_rows: Rows) -> str | None:
    pairs = (pair for row in loose_rows for pair in pairwise(filter(None, row)))
    return next((code for label, code in pairs if _BASE.match(label) and is_currency(code)), None)


def cash_from_summaries(blocks: list[RawTable], invested: float) -> float:
    """Find the closing cash balance in the summary tables, or return 0.

    The first choice is a number that, added to the value `invested` in the holdings, equals another number in the
    summaries. The second is a number labelled as cash.
    """
    summaries = [block for block in blocks if not block.dated and len(block.rows) <= _MAX_SUMMARY_ROWS]
    labelled = [figure for block in summaries for figure in _labelled_cash(block, invested)]
    figures = [float(one) for block in summaries for one in block.numbers[block.numbers > 0]][:200]
    totals = [total for total in figures if abs(total - invested) > 1]
    for cash in [*labelled, *figures]:
        larger = (total for total in totals if total > invested or cash in labelled)
        if abs(cash - invested) > 1 and any(abs(cash + invested - total) < 0.011 for total in larger):
            return cash
    return labelled[0] if labelled else 0.0


def _labelled_cash(block: RawTable, invested: float) -> list[float]:
    """The numbers labelled as cash. Where a row has several, the column that also shows `invested` is preferred."""

    def is_label(cell: str) -> bool:
        return bool(CASH.search(cell)) and not (
            is_currency(cell) or OPENING_BALANCE.search(cell) or _NOT_A_BALANCE.search(cell)
        )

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
            if is_label(next(before, "")):
                run = [
                    one
                    for one in numeric
                    if one >= col and all(map(block.parser.is_number, filter(None, cells[col:one])))
                ]
                found.append(float(block.numbers[max(run, key=preference), row]))
    headed = (float(block.numbers[col, 0]) for col, heading in enumerate(block.headings) if is_label(heading))
    return [*found, *filter(math.isfinite, headed), *(_balance(block) if is_label(block.title) else [])]


def _balance(block: RawTable) -> list[float]:
    """The total of a table of cash by currency, or its only row, as a list of at most one number."""
    totals = [row for row, cells in enumerate(block.rows) if TOTAL.search(cells[0]) or cells[0].startswith("Total")]
    one_currency = len(block.rows) == 1 and is_currency(block.rows[0][0])
    rows = totals[-1:] or ([0] if one_currency else [])
    return [float(figure) for figure in block.numbers[:, rows].ravel() if math.isfinite(figure)][:1]
