"""Distinguishes a transaction history from a list of positions.

Dates alone do not decide it, because tax lots have purchase dates too. The lots of one stock share a single current
price, however, while its transactions each have their own.
"""

import math
from collections.abc import Sequence

import numpy as np

from fsdcore.data.holdings.cells import RawTable
from fsdcore.data.holdings.columns import ColumnLayout, numeric_columns
from fsdcore.data.holdings.portfolio import SizeUnit
from fsdcore.data.holdings.rows import LineItem
from fsdcore.data.holdings.vocabulary import (
    BUY,
    CURRENT_VALUE,
    EVENT,
    FEE,
    RATING,
    SECURITY_DATE,
    SELL,
    SIDE_LETTERS,
    Role,
    role_of,
)

EXPORT_POSITIONS_HINT = "Export the positions, the holdings or the balance instead."
# Prices within this relative distance count as one, because accounts may be valued at different hours.
SAME_PRICE_TOLERANCE = 0.03


def has_transaction_labels(block: RawTable) -> bool:
    """Whether the headings or the buy and sell labels show a transaction history.

    If a heading names a current price or value, the table must also have dates and a column with sales in it.
    """
    buys, sells = ([sum(map(bool, map(side.match, cells))) for cells in block.columns] for side in (BUY, SELL))
    sided = [col for col in range(block.width) if buys[col] + sells[col] > len(block.rows) / 3]
    if _varying_dates(block, range(len(block.rows))):
        # Fees, dividends and transfers may outnumber the trades. One word alone could begin the names of funds.
        for col, cells in enumerate(block.columns):
            events = [found[0].casefold() for cell in cells if (found := EVENT.match(cell))]
            trades = buys[col] + sells[col]
            kinds = bool(trades) + len(set(events))
            if events and trades + len(events) > len(block.rows) / 3 and kinds > 1 + _has_position_headings(block):
                return True
    headed = any(role_of(heading) is Role.TRADE for heading in block.headings)
    lettered = [col for col, cells in enumerate(block.columns) if set(cells) - {""} in SIDE_LETTERS]
    if any(map(CURRENT_VALUE.search, block.headings)):
        transacted = headed or bool(_varying_dates(block, range(len(block.rows))))
        return (
            block.dated and transacted and any(sells[col] and not RATING.search(block.headings[col]) for col in sided)
        )
    if not block.dated:
        selling = [*lettered, *(col for col in sided if sells[col])]
        return any(buys[col] or role_of(block.headings[col]) is Role.TRADE for col in selling)
    # "Sold" means balance in Romanian, so if all rows share one date, the word counts only over a date column.
    dated = range(block.width) if _varying_dates(block, range(len(block.rows))) else block.date_columns
    sold = any(SELL.search(block.headings[col]) and "가능" not in block.headings[col] for col in dated)
    return headed or sold or bool(sided or lettered)


def has_transaction_values(block: RawTable, layout: ColumnLayout, lines: list[LineItem]) -> bool:
    """Whether the numbers show a transaction history.

    The evidence is one stock at different prices or with opposite signs on different dates, negative amounts for
    purchases, or fees beside past prices.
    """
    if not (dates := _transaction_date_columns(block)):
        return False
    # In any language, a history has amounts without shares on several days, whereas a balance has one date at most.
    payments = [line for line in lines if line.size and math.isfinite(line.size) and not abs(line.shares) > 0]
    days = max(len({block.columns[col][line.row] for line in payments} - {""}) for col in dates)
    if days > 2 and layout.shares is not None and not _has_position_headings(block):
        return True
    groups: dict[str, list[LineItem]] = {}
    for line in lines:
        if not line.cash and line.written:
            groups.setdefault(line.name, []).append(line)
    for group in groups.values():
        if all(len({block.columns[col][line.row] for line in group}) == 1 for col in dates):
            continue
        sizes = [line.size for line in group]
        only_amounts = layout.unit is SizeUnit.AMOUNT and layout.shares is None and not _has_position_headings(block)
        if prices_differ(group, within=1e-3) or min(sizes) < 0 < max(sizes) or only_amounts:
            return True
    held = [line for group in groups.values() for line in group]
    paid = sum(line.size < 0 and not line.shares < 0 for line in held) > len(held) / 3
    priced_once = layout.price is not None and not (layout.has_cost or layout.percents or _has_position_headings(block))
    charged = any(map(FEE.search, block.headings))
    return paid or (charged and (priced_once or has_only_past_prices(block, layout, lines, {})))


def prices_differ(group: list[LineItem], within: float = SAME_PRICE_TOLERANCE) -> bool:
    """Whether the rows have different quotes or, lacking quotes, different values per share.

    Values of 20 or less are ignored, because rounding distorts their value per share.
    """
    prices = [line.quote for line in group if line.quote > 0]
    prices = prices or [line.price for line in group if line.price > 0 and abs(line.size) > 20]
    return bool(prices) and max(prices) > (1 + within) * min(prices)


def has_only_past_prices(
    block: RawTable, layout: ColumnLayout, lines: list[LineItem], prices: dict[str, float]
) -> bool:
    """Whether the rows have different dates and no cost, gain or weight to show that their prices are current."""
    held = [line for line in lines if not line.cash]
    dates = _varying_dates(block, [line.row for line in held])
    lots = layout.price is not None and len(held) > len({line.name for line in held})  # Lots share a current price.
    if not dates or lots or any(map(CURRENT_VALUE.search, block.headings)):
        return False
    if layout.unit is SizeUnit.PERCENT or _has_weights(block, layout, held):
        return False
    if all(math.isclose(line.price, prices.get(line.name, 0), rel_tol=5e-3) for line in held):
        return False
    if len(dates) > 1:  # These are purchase and sale dates, or trade and settlement dates.
        return True
    if layout.unit is SizeUnit.SHARES and layout.price is None:  # Purchases, which are valued at the data's prices.
        return any(map(FEE.search, block.headings))
    if layout.unit is SizeUnit.AMOUNT and layout.shares is None:
        return not _has_position_headings(block)
    return not _has_cost(block, layout, held)


def _has_weights(block: RawTable, layout: ColumnLayout, held: list[LineItem]) -> bool:
    """Whether a percent column is proportional to the sizes. A transaction history may have gains, but no weights."""
    rows, sizes = [line.row for line in held], np.array([line.size for line in held])
    if layout.unit is SizeUnit.SHARES:
        sizes = sizes * [line.price if layout.price is not None else 1 for line in held]
    return any(np.ptp(_log_ratios(block.numbers[col, rows], sizes)) < 0.1 for col in layout.percents)


def _has_cost(block: RawTable, layout: ColumnLayout, held: list[LineItem]) -> bool:
    """Whether some column looks like a cost basis.

    Such a column is near the price or the value, by a ratio that varies between rows and that no fee or exchange rate
    explains.
    """
    rows, numeric = [line.row for line in held], numeric_columns(block)
    others = block.numbers[[col for col in numeric if col not in (layout.price, layout.shares, layout.size)]][:, rows]
    sizes = np.array([line.size for line in held])
    for own in (np.array([line.quote for line in held]), np.array([line.price for line in held]), sizes):
        for other in others:
            gaps = _log_ratios(other, own)
            with np.errstate(all="ignore"):
                by_rate = (np.abs(np.abs(np.log(others)) - np.abs(gaps)) < 0.01).all(axis=1).any()
            by_fee = (np.abs(np.abs(other - own) - np.abs(others)) < 0.011).all(axis=1).any() and (
                np.abs(gaps) < 0.1
            ).all()
            gaps = gaps[np.isfinite(gaps)]
            if (np.abs(gaps) < 1).sum() > 0.7 * len(rows) and np.ptp(gaps) > 0.03 and not (by_rate or by_fee):
                return True
    return False


def _log_ratios(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.where(ours * theirs > 0, np.log(ours / theirs), np.nan)


def _varying_dates(block: RawTable, rows: Sequence[int]) -> list[int]:
    dates = _transaction_date_columns(block)
    return [col for col in dates if len({block.columns[col][row] for row in rows}) > max(len(rows) / 3, 1)]


def _has_position_headings(block: RawTable) -> bool:
    return any(CURRENT_VALUE.search(heading) or role_of(heading) is Role.COST for heading in block.headings)


def _transaction_date_columns(block: RawTable) -> list[int]:
    return [col for col in block.date_columns if not SECURITY_DATE.search(block.headings[col])]
