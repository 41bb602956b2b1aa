"""The edits that a user makes to the current portfolio.

The number of shares held is a fact, so only an edit of that holding's size changes it. Showing the portfolio in another
unit changes nothing, and a new price changes the holding's value.
"""

from collections.abc import Mapping
from dataclasses import replace

from fsdcore.data.currencies.money import Money
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.portfolio import ROUNDING, CurrentPortfolio, SizeUnit
from fsdcore.data.holdings.pricing import Pricing
from fsdcore.errors import InputError


def show_as(mine: CurrentPortfolio, unit: SizeUnit, data: Dataset, worth: Money | None = None) -> CurrentPortfolio:
    """Choose the unit that the editor shows. Raises InputError if the portfolio cannot be expressed in it.

    `worth` is needed only for weights whose total is not known, and then becomes their total.
    """
    converted = mine.in_unit(unit, data, worth)
    if unit is mine.unit or not any(mine.sizes.values()):
        return converted
    if mine.unit is SizeUnit.PERCENT and not mine.total and worth:
        mine = replace(mine, total=worth.amount, currency=worth.currency)
    return replace(mine, shown_as=unit)


def as_shown(mine: CurrentPortfolio, data: Dataset) -> CurrentPortfolio:
    """The portfolio with the unit, sizes and cash that the editor shows. It is for display, and is not to be stored.

    If it cannot be valued at present, it is shown in the unit in which it was given.
    """
    try:
        return mine.in_unit(mine.shown_unit, data)
    except InputError:
        return replace(mine, shown_as=None)


def with_sizes(mine: CurrentPortfolio, typed: Mapping[str, float], data: Dataset) -> CurrentPortfolio:
    """Apply sizes that were typed in the unit of `as_shown`. The other holdings keep their numbers of shares.

    A new weight leaves the total as it was, so the difference comes from the cash.
    """
    shown = as_shown(mine, data)
    if not (typed := {name: size for name, size in typed.items() if size != shown.sizes.get(name)}):
        return mine
    if shown.unit is mine.unit or shown.unit is SizeUnit.SHARES or mine.unit is SizeUnit.PERCENT:
        return _resized(shown, typed)
    worth, before = shown.total or 0.0, mine.values(data)
    amounts = {name: size * worth / 100 if shown.unit is SizeUnit.PERCENT else size for name, size in typed.items()}
    cash = mine.cash
    if shown.unit is SizeUnit.PERCENT:
        cash += sum(before[name].amount for name in typed if name in before) - sum(amounts.values())
        cash = cash if abs(cash) > ROUNDING * worth else 0.0
    if mine.unit is SizeUnit.AMOUNT:
        return replace(_resized(mine, amounts), cash=cash)
    try:
        prices = mine.quotes(data, typed).prices
    except InputError:
        prices = {}
    if all(name in prices for name in typed):
        counts = {name: float(f"{amount / prices[name].amount:.12g}") for name, amount in amounts.items()}
        return replace(_resized(mine, counts), cash=cash)
    # A holding without a price has no number of shares, so the portfolio is kept as amounts with the known numbers.
    counted = replace(mine.in_unit(SizeUnit.AMOUNT, data), share_counts=mine.sizes, shown_as=mine.shown_as)
    return replace(_resized(counted, amounts), cash=cash)


def _resized(mine: CurrentPortfolio, sizes: Mapping[str, float]) -> CurrentPortfolio:
    counts = {name: count for name, count in mine.share_counts.items() if name not in sizes}
    return replace(mine, sizes=mine.sizes | dict(sizes), share_counts=counts)


def with_cash(mine: CurrentPortfolio, cash: float, data: Dataset) -> CurrentPortfolio:
    """Set the cash balance, which the editor shows beside amounts and shares."""
    return replace(as_shown(mine, data) if mine.unit is SizeUnit.PERCENT else mine, cash=cash)


def with_typed_prices(mine: CurrentPortfolio, typed: Mapping[str, float | None], data: Dataset) -> CurrentPortfolio:
    """Apply typed share prices, for assets that are held or not. A price of None restores the data's.

    A price that is far from the data's is asked about when it is used, even if earlier prices were confirmed.
    """
    if not typed:
        return mine
    priced = (as_shown(mine, data) if mine.shown_unit is SizeUnit.SHARES else mine).with_prices(typed)
    counts = {name: count for name, count in priced.share_counts.items() if name in typed and name in priced.sizes}
    try:
        far = any(map(Pricing(priced, data).is_far_from_data, typed))
        quotes = replace(priced, prices_confirmed=True).quotes(data, counts).prices
    except InputError:  # The currency is still in doubt, which the user is asked about elsewhere.
        far, quotes = True, {}
    prices = priced.prices | {name: price.amount for name, price in quotes.items()}
    values = {name: count * prices[name] for name, count in counts.items() if name in prices}
    return replace(priced, sizes=priced.sizes | values, prices_confirmed=priced.prices_confirmed and not far)
