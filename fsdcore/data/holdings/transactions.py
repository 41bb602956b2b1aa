"""Knows a list of trades from one of holdings. Lots have dates too, but one present price."""

import math
from collections.abc import Sequence

import numpy as np

from fsdcore.data.holdings.cells import Block
from fsdcore.data.holdings.columns import Layout, numeric_columns
from fsdcore.data.holdings.portfolio import Unit
from fsdcore.data.holdings.rows import Line
from fsdcore.data.holdings.vocabulary import BUY, FEE, OTHER_DATE, PRESENT, RATING, SELL, SIDE_LETTERS, Role, role_of

REMEDY = "Export the positions, the holdings or the balance instead."
SAME_PRICE = 0.03  # Accounts may be valued at different hours.


def says_trades(block: Block) -> bool:
    """By its words. They count only where nothing is called a present price or value."""
    buys, sells = ([sum(map(bool, map(side.match, cells))) for cells in block.columns] for side in (BUY, SELL))
    sided = [at for at in range(block.width) if buys[at] + sells[at] > len(block.rows) / 3]
    headed = any(role_of(heading) is Role.TRADE for heading in block.headings)
    lettered = [at for at, cells in enumerate(block.columns) if set(cells) - {""} in SIDE_LETTERS]
    if any(map(PRESENT.search, block.headings)):
        dealt = headed or bool(_varying_dates(block, range(len(block.rows))))
        return block.dated and dealt and any(sells[at] and not RATING.search(block.headings[at]) for at in sided)
    if not block.dated:
        selling = [*lettered, *(at for at in sided if sells[at])]
        return any(buys[at] or role_of(block.headings[at]) is Role.TRADE for at in selling)
    # Where all rows have one date, only a date can say that they were sold: Sold is a balance in Romanian.
    dated = range(block.width) if _varying_dates(block, range(len(block.rows))) else block.date_columns
    sold = any(SELL.search(block.headings[at]) and "가능" not in block.headings[at] for at in dated)
    return headed or sold or bool(sided or lettered)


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
    priced_once = layout.price is not None and not (layout.has_cost or layout.percents or _speaks_of_holding(block))
    charged = any(map(FEE.search, block.headings))
    return paid or (charged and (priced_once or has_only_past_prices(block, layout, lines, {})))


def prices_differ(group: list[Line], within: float = SAME_PRICE) -> bool:
    """The quotes, or else what one share is worth. Small lots are too rounded to tell."""
    prices = [line.quote for line in group if line.quote > 0]
    prices = prices or [line.price for line in group if line.price > 0 and abs(line.size) > 20]
    return bool(prices) and max(prices) > (1 + within) * min(prices)


def has_only_past_prices(block: Block, layout: Layout, lines: list[Line], prices: dict[str, float]) -> bool:
    """Rows of several dates, with nothing to show that their one price is today's: neither a cost nor a gain."""
    held = [line for line in lines if not line.cash]
    dates = _varying_dates(block, [line.row for line in held])
    lots = layout.price is not None and len(held) > len({line.name for line in held})  # Their one price is today's.
    if not dates or lots or any(map(PRESENT.search, block.headings)):
        return False
    if layout.unit is Unit.PERCENT or _has_weights(block, layout, held):
        return False
    if all(math.isclose(line.price, prices.get(line.name, 0), rel_tol=5e-3) for line in held):
        return False
    if len(dates) > 1:  # Of the purchase and the sale, or of a trade and its settlement.
        return True
    if layout.unit is Unit.SHARES and layout.price is None:  # Purchases, which are valued at the data's prices.
        return any(map(FEE.search, block.headings))
    if layout.unit is Unit.AMOUNT and layout.shares is None:
        return not _speaks_of_holding(block)
    return not _has_cost(block, layout, held)


def _has_weights(block: Block, layout: Layout, held: list[Line]) -> bool:
    """A list of trades has no shares of the whole, though it may have gains in percent."""
    rows, sizes = [line.row for line in held], np.array([line.size for line in held])
    if layout.unit is Unit.SHARES:
        sizes = sizes * [line.price if layout.price is not None else 1 for line in held]
    return any(np.ptp(_logs(block.numbers[at, rows], sizes)) < 0.1 for at in layout.percents)


def _has_cost(block: Block, layout: Layout, held: list[Line]) -> bool:
    """A column near the price or the value, by a factor of each row's own. A fee or a rate of exchange is none."""
    rows, numeric = [line.row for line in held], numeric_columns(block)
    others = block.numbers[[at for at in numeric if at not in (layout.price, layout.shares, layout.size)]][:, rows]
    sizes = np.array([line.size for line in held])
    for own in (np.array([line.quote for line in held]), np.array([line.price for line in held]), sizes):
        for other in others:
            gaps = _logs(other, own)
            with np.errstate(all="ignore"):
                by_rate = (np.abs(np.abs(np.log(others)) - np.abs(gaps)) < 0.01).all(axis=1).any()
            by_fee = (np.abs(np.abs(other - own) - np.abs(others)) < 0.011).all(axis=1).any() and (
                np.abs(gaps) < 0.1
            ).all()
            gaps = gaps[np.isfinite(gaps)]
            if (np.abs(gaps) < 1).sum() > 0.7 * len(rows) and np.ptp(gaps) > 0.03 and not (by_rate or by_fee):
                return True
    return False


def _logs(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.where(ours * theirs > 0, np.log(ours / theirs), np.nan)


def _varying_dates(block: Block, rows: Sequence[int]) -> list[int]:
    dates = _dates_of_dealing(block)
    return [at for at in dates if len({block.columns[at][row] for row in rows}) > max(len(rows) / 3, 1)]


def _speaks_of_holding(block: Block) -> bool:
    return any(PRESENT.search(heading) or role_of(heading) is Role.COST for heading in block.headings)


def _dates_of_dealing(block: Block) -> list[int]:
    return [at for at in block.date_columns if not OTHER_DATE.search(block.headings[at])]
