"""Knows a list of trades from one of holdings. Lots have dates too, but one present price."""

import math

import numpy as np

from fsdcore.data.holdings.cells import Block
from fsdcore.data.holdings.columns import Layout, numeric_columns
from fsdcore.data.holdings.portfolio import Unit
from fsdcore.data.holdings.rows import Line
from fsdcore.data.holdings.words import BUY, FEE, OTHER_DATE, PRESENT, SELL, Role, role_of

REMEDY = "Export the positions, the holdings or the balance instead."
SAME_PRICE = 0.03  # Accounts may be valued at different hours.


def says_trades(block: Block) -> bool:
    """By its words. They count only where nothing is called a present price or value."""
    buys, sells = ([sum(map(bool, map(side.match, cells))) for cells in block.columns] for side in (BUY, SELL))
    sided = [at for at in range(block.width) if buys[at] + sells[at] > len(block.rows) / 3]
    headed = any(role_of(heading) is Role.TRADE for heading in block.headings)
    if any(map(PRESENT.search, block.headings)):
        return block.dated and headed and any(sells[at] for at in sided)
    if not block.dated:
        return any(sells[at] and (buys[at] or role_of(block.headings[at]) is Role.TRADE) for at in sided)
    sold = any(SELL.search(heading) and "가능" not in heading for heading in block.headings)
    return headed or sold or bool(sided)


def shows_trades(block: Block, layout: Layout, lines: list[Line]) -> bool:
    """By its numbers: one stock at different prices on different dates, both bought and sold, or paid for."""
    if not (dates := _dates_of_dealing(block)):
        return False
    groups: dict[str, list[Line]] = {}
    for line in lines:
        if not line.cash and line.written:
            groups.setdefault(line.name, []).append(line)
    for group in groups.values():
        if all(len({block.columns[at][line.row] for line in group}) == 1 for at in dates):
            continue
        sizes = [line.size for line in group]
        only_amounts = layout.unit is Unit.AMOUNT and layout.shares is None and not _speaks_of_holding(block)
        if prices_differ(group, within=1e-3) or min(sizes) < 0 < max(sizes) or only_amounts:
            return True
    held = [line for group in groups.values() for line in group]
    paid = sum(line.size < 0 and not line.shares < 0 for line in held) > len(held) / 3
    return paid or (any(map(FEE.search, block.headings)) and has_only_past_prices(block, layout, lines, {}))


def prices_differ(group: list[Line], within: float = SAME_PRICE) -> bool:
    """The quotes, or else what one share is worth. Small lots are too rounded to tell."""
    prices = [line.quote for line in group if line.quote > 0]
    prices = prices or [line.price for line in group if line.price > 0 and abs(line.size) > 20]
    return bool(prices) and max(prices) > (1 + within) * min(prices)


def has_only_past_prices(block: Block, layout: Layout, lines: list[Line], prices: dict[str, float]) -> bool:
    """Rows of several dates, with nothing to show that their one price is today's: neither a cost nor a gain."""
    held = [line for line in lines if not line.cash]
    dates = [{block.columns[at][line.row] for line in held} for at in _dates_of_dealing(block)]
    if not any(len(own) > max(len(held) / 3, 1) for own in dates) or len(held) > len({line.name for line in held}):
        return False
    if _speaks_of_holding(block):
        return False
    if layout.percents or all(math.isclose(line.price, prices.get(line.name, 0), rel_tol=5e-3) for line in held):
        return False
    rows, quotes = [line.row for line in held], np.array([line.price for line in held])
    if not np.isfinite(quotes).any():
        return False
    with np.errstate(all="ignore"):
        others = (
            block.numbers[at, rows]
            for at in numeric_columns(block)
            if at not in (layout.price, layout.shares, layout.size)
        )
        gaps = (
            np.abs(np.log(other / own)) for other in others for own in (quotes, np.array([line.size for line in held]))
        )
        return not any((gap < 1).mean() > 0.7 and (gap > 0.03).any() for gap in gaps)


def _speaks_of_holding(block: Block) -> bool:
    return any(PRESENT.search(heading) or role_of(heading) is Role.COST for heading in block.headings)


def _dates_of_dealing(block: Block) -> list[int]:
    return [at for at in block.date_columns if not OTHER_DATE.search(block.headings[at])]
