"""Finds the funds whose price in the data is for a block of units.

Japanese funds are quoted per 10,000 units and Korean ones per 1,000, while an account counts single units.
"""

import math
from collections.abc import Mapping

from fsdcore.data.holdings.rows import LineItem, price_multiplier
from fsdcore.data.holdings.tables import PositionTable
from fsdcore.data.holdings.tickers import is_code
from fsdcore.data.holdings.vocabulary import FUND_UNITS

JAPANESE_BLOCK, KOREAN_BLOCK = 10_000, 1_000


def quoted_per(tables: list[PositionTable], prices: Mapping[str, float]) -> dict[str, float]:
    """The number of units that each price in `prices` is for, where that is not one."""
    found: dict[str, float] = {}
    for table in tables:
        column = table.layout.size if table.layout.shares is None else table.layout.shares
        counts_units = FUND_UNITS.search(table.block.headings[column]) is not None
        for line in table.lines:
            price = prices.get(line.asset or "", 0)
            if price > 0 and (block := _block(line, price, counts_units)):
                found[line.name] = block
    return found


def _block(line: LineItem, data_price: float, counts_units: bool) -> int | None:
    if not line.price > 0:
        is_fund = counts_units and not is_code(line.written) and line.shares >= JAPANESE_BLOCK
        return JAPANESE_BLOCK if is_fund and data_price > JAPANESE_BLOCK / 10 else None
    one = line.price / line.rate
    multiplier = price_multiplier(one * line.shares, line.shares, line.quote)
    block = round(1 / multiplier) if multiplier else JAPANESE_BLOCK if counts_units or not line.name.isascii() else 1
    is_nearer = abs(math.log(data_price / (one * block))) < math.log(3)
    return block if block in (JAPANESE_BLOCK, KOREAN_BLOCK) and is_nearer else None
