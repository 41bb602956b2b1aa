"""An account of what was read, for the user to confirm before any order is given. It never raises."""

from dataclasses import dataclass, replace

from fsdcore.data.currencies.money import Money
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.account_currency import (
    AccountCurrency,
    CurrencySource,
    data_currencies,
    trading_currencies,
)
from fsdcore.data.holdings.portfolio import CurrentPortfolio, SizeUnit
from fsdcore.data.holdings.pricing import Pricing, last_prices
from fsdcore.errors import Ambiguity, InputError


@dataclass(frozen=True)
class ReviewedHolding:
    """One holding. A figure that is not known is None, and so is the currency of an amount that states none."""

    name: str
    shares: float | None
    price: Money | None
    value: Money | None
    weight: float | None
    average_cost: Money | None
    in_data: bool
    market_currency: str | None
    """The currency in which it trades, as the data states it or its ticker suggests it."""


@dataclass(frozen=True)
class Review:
    holdings: list[ReviewedHolding]
    cash: list[Money]
    """The cash, with one balance for each currency that has not been converted. It is empty for weights alone."""
    total: Money | None
    """The value of the holdings and the cash. It is None if they cannot be added up yet."""
    currency: AccountCurrency
    doubt: Ambiguity | None
    """The question that must be answered before the portfolio can be valued, if there is one."""
    is_mixed: bool
    """Whether the figures may be in several currencies, so that the user should confirm that of each holding."""
    unlabelled: list[str]
    """The data's priced assets whose currency it does not state."""


def review(mine: CurrentPortfolio, data: Dataset) -> Review:
    pricing, doubt = Pricing(mine, data), None
    held = {name: size for name, size in mine.sizes.items() if size}
    currency, total = AccountCurrency(None, CurrencySource.UNKNOWN), None
    prices, values, weights = dict[str, Money](), dict[str, Money](), dict[str, float]()
    try:
        currency = pricing.account_currency
        if mine.has_money:
            try:
                pricing.quotes(held if mine.unit is SizeUnit.SHARES else ())
            except Ambiguity as question:
                doubt = question.with_traceback(None)
        trusted = replace(mine, prices_confirmed=True)
        if mine.unit is SizeUnit.SHARES:
            prices = trusted.quotes(data, held).prices
        if doubt is None or len(pricing.markets) <= 1:
            total = trusted.worth(data)
            values, weights = trusted.values(data) if total else {}, trusted.weights(data)
    except Ambiguity as question:
        doubt = doubt or question.with_traceback(None)
    except InputError:  # The question's fault tells the user why.
        pass
    markets = trading_currencies(held, data, mine.quoted_in)

    def reviewed(name: str, size: float) -> ReviewedHolding:
        def money(amount: float | None) -> Money | None:
            return None if amount is None else Money(amount, mine.stated_in.get(name, currency.code))

        shares = size if mine.unit is SizeUnit.SHARES else mine.share_counts.get(name)
        price = prices.get(name) or money(mine.prices.get(name))
        value = money(size) if mine.unit is SizeUnit.AMOUNT else price * shares if price and shares else None
        weight = size / 100 if mine.unit is SizeUnit.PERCENT else weights.get(name)
        cost, in_data = money(mine.average_costs.get(name)), name in data.returns.columns
        return ReviewedHolding(name, shares, price, values.get(name, value), weight, cost, in_data, markets.get(name))

    cash = [Money(amount, code) for code, amount in mine.other_cash.items()]
    if mine.unit is not SizeUnit.PERCENT and (mine.cash or not cash):
        cash.insert(0, Money(mine.cash, currency.code))
    elif mine.unit is SizeUnit.PERCENT and total:
        cash = [total * (1 - sum(held.values()) / 100)]
    is_stated = bool(mine.currency) and mine.currency_source in (CurrencySource.FILE, CurrencySource.COMMONEST)
    is_mixed = bool(mine.stated_in) or (len(pricing.markets) > 1 and mine.has_figures and not is_stated)
    labelled = {*data_currencies(data, mine.quoted_in), data.benchmark}
    unlabelled = [name for name in last_prices(data) if name not in labelled]
    return Review([reviewed(*one) for one in held.items()], cash, total, currency, doubt, is_mixed, unlabelled)
