"""Separates figures about the account, such as its cost, gain or credit line, from the holdings above them."""

import math
from dataclasses import dataclass

import numpy as np

from fsdcore.data.holdings.cells import RawTable
from fsdcore.data.holdings.columns import ColumnLayout
from fsdcore.data.holdings.rows import LineItem
from fsdcore.data.holdings.tickers import is_code
from fsdcore.data.holdings.vocabulary import CASH, FIGURE, PART_OF_CASH, SECURITY, Role, role_of


@dataclass(frozen=True)
class Separated:
    positions: list[LineItem]
    figures: int
    """The number of rows that were left out."""
    unexplained: int
    """The number of rows that were kept as cash, although they may be figures too."""


def without_figures(lines: list[LineItem], totals: list[LineItem], block: RawTable, layout: ColumnLayout) -> Separated:
    """Drop the rows that are known to be figures by their label, or by being the sum of another column.

    Nothing is dropped if the file's own total includes it.
    """
    whole = sum(line.size for line in lines if math.isfinite(line.size))
    if any(abs(total.size - whole) <= 0.011 * len(lines) for total in totals):
        return Separated(lines, 0, 0)
    priced = [line for line in lines if line.asset or line.quote > 0 or (line.shares > 0 and line.size > 0)]
    last = max((line.row for line in lines if line.asset or line.quote > 0), default=len(block.rows))
    sums = _column_sums([line for line in priced if not line.cash], block, layout)
    balances = [line for line in lines if line.cash and not PART_OF_CASH.search(line.written)]

    def is_figure(line: LineItem) -> bool:
        label = line.written
        if line.asset or line.quote > 0 or (is_code(label) and line.row < last) or SECURITY.search(label):
            return False
        if CASH.search(label):
            return PART_OF_CASH.search(label) is not None and any(one.called_cash for one in balances)
        if FIGURE.search(label) and not is_code(label):
            return True
        is_sum = any(abs(line.size - total) <= 0.011 * len(lines) for total in sums)
        return line.row > last and line.cash and (is_sum or role_of(label) in (Role.COST, Role.OTHER))

    figures = {line.row for line in lines if is_figure(line)}
    unknown = [line for line in lines if line.cash and not line.called_cash and line.row > last and line.size]
    unknown = [line for line in unknown if line.row not in figures]
    closed = [line for line in unknown if any(last < total.row < line.row for total in totals)]
    counted = [line.row for line in balances if line.called_cash]
    closed_with_cash = any(max(counted, default=math.inf) < total.row for total in totals)
    if figures or closed_with_cash:  # A row in unknown words is then one more figure, if it stands under the total.
        figures |= {line.row for line in closed}
    kept = [line for line in unknown if line.row not in figures]
    unexplained = len(kept) if figures or closed or len(kept) > 1 else 0
    return Separated([line for line in lines if line.row not in figures], len(figures), unexplained)


def _column_sums(held: list[LineItem], block: RawTable, layout: ColumnLayout) -> list[float]:
    """The sums that may be the account's cost or gain."""
    others = [col for col in range(block.width) if col not in (layout.size, layout.shares, layout.price, layout.code)]
    numbers = block.numbers[others][:, [line.row for line in held]]
    numbers = numbers[np.isfinite(numbers).all(axis=1)]
    sums = np.concatenate([numbers.sum(axis=1), numbers @ np.array([line.shares for line in held])])
    return [float(one) for one in (*sums, *(sum(line.size for line in held) - sums)) if one]
