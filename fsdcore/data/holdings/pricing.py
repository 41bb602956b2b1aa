"""Converts the dataset's last prices into the account's currency.

The account's own prices serve as a cross-check, and never to choose a currency. If they are far from the data's, or
differ from them by one common ratio, or if a currency that is needed is unknown, an Ambiguity asks the user.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import TYPE_CHECKING

from fsdcore.data.currencies import codes
from fsdcore.data.currencies.markets import MINOR_UNIT_EXCHANGES, exchange_suffix, suggested_currency
from fsdcore.data.currencies.money import Money
from fsdcore.data.currencies.spot_rates import NoRateError, SpotRates
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.account_currency import (
    ACCOUNT_CURRENCY,
    CURRENCY_OF,
    LOCAL_CURRENCIES,
    SAME_CURRENCY,
    AccountCurrency,
    CurrencySource,
    converted_to_unknown,
    data_currencies,
    markets_of,
    partly_stated,
    several_markets,
    suggested_by_stocks,
    trading_currencies,
)
from fsdcore.errors import Ambiguity, list_names

if TYPE_CHECKING:
    from fsdcore.data.holdings.portfolio import CurrentPortfolio

# Two sets of prices are suspected to be in different currencies if their median ratio exceeds the first factor, or any
# single ratio exceeds the second. Both are round numbers that leave room for ordinary price moves.
MAX_MEDIAN_RATIO, MAX_SINGLE_RATIO = 3.0, 6.0
# A smaller common difference is put down to the tax and fee that some brokers deduct from a value.
_MIN_COMMON_GAP = 0.005
# Ratios count as one if their logarithms span at most this share of their distance from zero, and at most _MAX_SPREAD.
# Two stocks move alike by chance more easily than three do.
_SPREAD_OF_TWO, _SPREAD_OF_MORE, _MAX_SPREAD = 0.03, 0.2, 0.02
_COMMON_CURRENCIES = ("USD", "EUR", "KRW", "JPY")


@dataclass(frozen=True)
class Quotes:
    """Share prices in the account's currency, with notes on what was converted or assumed."""

    currency: str | None
    prices: dict[str, Money]
    """The price of one share of each asset that has a price."""
    notes: list[str]
    refused_rates: tuple[str, ...] = ()
    """Why prices could not be converted, with a sentence for each exchange rate that is unknown or stale."""


@dataclass(frozen=True, eq=False)
class Pricing:
    """Determines the currencies and prices for one portfolio and one dataset."""

    mine: "CurrentPortfolio"
    data: Dataset

    @cached_property
    def account_currency(self) -> AccountCurrency:
        """The currency as stated, or else as the stocks suggest it. Raises Ambiguity on evidence of a mixture."""
        mine = self.mine
        if mine.currency:
            return AccountCurrency(mine.currency, mine.currency_source)
        if mine.stated_in or mine.other_cash:
            stated = {**mine.stated_in, **{f"cash of {cash:,.2f}": code for code, cash in mine.other_cash.items()}}
            raise partly_stated(stated, self.markets)
        if mine.currency_source is CurrencySource.CONVERTED:
            raise converted_to_unknown()
        if len(self.markets) > 1 and mine.has_money:
            raise several_markets(self.markets, mine.has_figures)
        stocks = [name for name in self._held if name in self._data_prices]
        stocks = stocks or [name for name in self._data_prices if name != self.data.benchmark]
        return suggested_by_stocks(stocks, self.data, mine.quoted_in)

    @property
    def currency(self) -> str | None:
        return self.account_currency.code

    @cached_property
    def markets(self) -> dict[str, list[str]]:
        return markets_of(self._held, self.data, self.mine.quoted_in)

    def quotes(self, assets: Iterable[str]) -> Quotes:
        """Price these assets, at the account's own price where it has one, and otherwise at the data's."""
        currency, own, assets = self.currency, self.mine.prices, list(assets)
        needed = [name for name in assets if name not in own and name in self._data_prices]
        priced = [name for name in dict.fromkeys([*self._held, *assets]) if name in own and name in self._data_prices]
        units, notes = self._resolve_currencies(needed, priced)
        prices = {name: Money(own[name], currency) for name in assets if name in own}
        spot_rates, refused = SpotRates.for_data(self.data), dict[str, list[str]]()
        for name in needed:
            try:
                prices[name] = spot_rates.converted(Money(self._data_prices[name], units[name]), currency)
            except NoRateError as error:
                refused.setdefault(str(error), []).append(name)
        notes += [f"{why} There is therefore no price for {list_names(names)}." for why, names in refused.items()]
        rounded = {name: Money(_round_price(price.amount), currency) for name, price in prices.items() if price}
        return Quotes(currency, rounded, [*self.mine.notes, *notes, *spot_rates.notes("Prices")], tuple(refused))

    def is_far_from_data(self, name: str) -> bool:
        """Whether the account's price of this asset, taken alone, is too far from the data's."""
        unit = self._data_currencies.get(name, self.currency)
        return name in self._data_prices and _too_far(self._price_ratios(self.currency, {name: unit}).values())

    @cached_property
    def _held(self) -> list[str]:
        return [name for name, size in self.mine.sizes.items() if size]

    @cached_property
    def _data_prices(self) -> dict[str, float]:
        return {name: price / self.mine.quoted_per.get(name, 1) for name, price in last_prices(self.data).items()}

    @cached_property
    def _data_currencies(self) -> dict[str, str]:
        return data_currencies(self.data, self.mine.quoted_in)

    def _price_ratios(self, currency: str | None, units: Mapping[str, str | None]) -> dict[str, float]:
        """The account's price divided by the data's converted price, for each asset in `units` that has both."""
        spot_rates, own = SpotRates.for_data(self.data), self.mine.prices
        both = [name for name in units if name in own and self._data_prices[name] > 0]
        rates = {unit: spot_rates.rate(unit, currency) for unit in {units[name] for name in both}}
        ratios = {name: own[name] / (self._data_prices[name] * rates[units[name]]) for name in both}
        return {name: ratio for name, ratio in ratios.items() if 0 < ratio < math.inf}

    def _resolve_currencies(self, needed: list[str], priced: list[str]) -> tuple[dict[str, str | None], list[str]]:
        """The currency of the data's prices for both lists, with notes on what was assumed for `needed`."""
        known, notes = self._data_currencies, list[str]()
        units: dict[str, str | None] = {name: known[name] for name in (*priced, *needed) if name in known}
        if len(self.markets) > 1:
            units = {**trading_currencies(priced, self.data, self.mine.quoted_in), **units}
        unlabelled = [name for name in needed if name not in known]
        for market in dict.fromkeys(map(exchange_suffix, unlabelled)):
            peers = [name for name in priced if exchange_suffix(name) == market]
            assumed = [name for name in unlabelled if exchange_suffix(name) == market]
            unit = self._market_currency(market, peers, assumed)
            units = dict.fromkeys((*peers, *assumed), unit) | units
            if unit:
                notes.append(f"The data gives no currency for {list_names(assumed)}, so it was taken to be {unit}.")
        units = dict.fromkeys(priced, self.currency) | units
        if not self.mine.prices_confirmed:
            self._check_prices(units, uses_unlabelled=bool(unlabelled))
        return units, notes

    def _market_currency(self, market: str, peers: list[str], names: list[str]) -> str | None:
        """The currency of the columns `names`, which the data does not state. Raises Ambiguity if it may be foreign.

        `peers` are the assets of the same exchange that have a price in the account. If those prices are the very same
        as the data's, then the exchange rate is 1 and no amount depends on the answer.
        """
        unknown = [name for name in self._data_prices if name not in (*self._data_currencies, self.data.benchmark)]
        stated = {self.mine.quoted_in[name] for name in peers if name in self.mine.quoted_in}
        if self.currency is None:
            if len(markets_of([*self._held, *names] if self._held else unknown, self.data, {})) <= 1:
                return None
        elif len(stated) <= 1:
            unit = min(stated, default=self.currency)
            identical = peers and all(same_price(self.mine.prices[name], self._data_prices[name]) for name in peers)
            if all(suggested_currency(name) == unit for name in names):
                return unit
            if not stated and (identical or (self.mine.prices_confirmed and peers)):
                return unit
        asked = [name for name in unknown if exchange_suffix(name) == market] or names
        likely = filter(None, [suggested_currency(names[0]), *sorted(stated), self.currency, *_COMMON_CURRENCIES])
        whose = "" if asked == unknown else f"{','.join(asked)}="
        raise Ambiguity(
            f"The data does not say which currency the prices of {list_names(asked)} are in, and"
            f" {f'your account is in {self.currency}' if self.currency else 'the stocks trade in several markets'}.",
            CURRENCY_OF,
            {whose + code: codes.names().get(code, code) for code in likely},
        )

    def _check_prices(self, units: Mapping[str, str | None], *, uses_unlabelled: bool) -> None:
        """Raise Ambiguity if the account's prices and the data's look as if they were in different currencies."""
        if not (ratios := self._price_ratios(self.currency, units)):
            return
        source, own = self.account_currency.source, self.mine.prices
        is_stated = source in (CurrencySource.USER, CurrencySource.FILE, CurrencySource.COMMONEST)
        unconverted = [
            name
            for name, ratio in ratios.items()
            if abs(math.log(ratio)) > _MIN_COMMON_GAP and same_price(own[name], self._data_prices[name])
        ]
        if _too_far(ratios.values()) or (unconverted and source is not CurrencySource.FILE):
            name = max(ratios, key=lambda name: abs(math.log(ratios[name])))
            name = name if _too_far(ratios.values()) else unconverted[0]
            ours, theirs = Money(own[name], self.currency), Money(self._data_prices[name], units[name])
            raise Ambiguity(
                f"One share of {name} is {ours} in your portfolio and {theirs} in the data. Either that price is wrong,"
                " or the currencies differ from what they seem.",
                ACCOUNT_CURRENCY,
                self._explanations(name, ratios[name], units),
            )
        if (uses_unlabelled or not is_stated) and _share_one_ratio(ratios.values()):
            ratio = median(ratios.values())
            raise Ambiguity(
                f"The prices in your portfolio are all about {ratio:.4g} times the data's, so the two may be in"
                " different currencies.",
                ACCOUNT_CURRENCY,
                self._explanations(next(iter(ratios)), ratio, units),
            )

    def _explanations(self, name: str, ratio: float, units: Mapping[str, str | None]) -> dict[str, str]:
        """The answers that would explain why the account's price of `name` is `ratio` times the data's."""
        spot_rates, known = SpotRates.for_data(self.data), self._data_currencies
        answers: dict[str, str] = {}
        if units[name] != self.currency and len(self.markets) > 1:
            if not _too_far([self.mine.prices[name] / self._data_prices[name]]):
                answers[LOCAL_CURRENCIES] = "each holding in the currency of its market"
        elif name in known and self.account_currency.source is not CurrencySource.FILE:
            for code in spot_rates.currencies_near(1 / ratio, self.currency or "", 2)[:3]:
                if not _too_far(self._price_ratios(code, units).values()):
                    answers[code] = f"an account in {code}"
        elif name not in known:
            pairs = [
                (account, code)
                for account in ([self.currency] if self.currency else ["GBP", "EUR", "USD", "KRW", "JPY"])
                for code in spot_rates.currencies_near(ratio, account, 1.5, MINOR_UNIT_EXCHANGES.values())[:2]
            ]
            for account, code in sorted(pairs, key=lambda pair: abs(math.log(spot_rates.rate(*pair) * ratio))):
                if not _too_far(self._price_ratios(account, {one: known.get(one, code) for one in units}).values()):
                    answers[f"{account}/{code}"] = f"an account in {account} and data in {code}"
        return {**dict(list(answers.items())[:3]), SAME_CURRENCY: "prices that only moved or were split"}


def last_prices(data: Dataset) -> dict[str, float]:
    """The prices in the data's last row, each in its own currency. Assets with no price there are omitted."""
    last = {} if data.prices is None else data.prices.iloc[-1].to_dict()
    return {str(name): float(price) for name, price in last.items() if math.isfinite(price)}


def same_price(ours: float, theirs: float) -> bool:
    """Whether two prices are one figure, but for rounding."""
    return math.isclose(ours, theirs, rel_tol=1e-4, abs_tol=min(0.005, 1e-3 * abs(theirs)))


def _too_far(ratios: Iterable[float]) -> bool:
    gaps = [math.log(ratio) for ratio in ratios]
    return bool(gaps) and (
        abs(median(gaps)) > math.log(MAX_MEDIAN_RATIO) or max(map(abs, gaps)) > math.log(MAX_SINGLE_RATIO)
    )


def _share_one_ratio(ratios: Collection[float]) -> bool:
    gaps = sorted(map(math.log, ratios))
    gap, share = abs(median(gaps)), _SPREAD_OF_TWO if len(gaps) == 2 else _SPREAD_OF_MORE
    return len(gaps) > 1 and gap > _MIN_COMMON_GAP and gaps[-1] - gaps[0] <= min(share * gap, _MAX_SPREAD)


def _round_price(price: float) -> float:
    """Round a price to the digits that are shown, so that a list of trades adds up at its printed prices."""
    return round(price, max(4, 5 - math.floor(math.log10(price)))) if 0 < price < math.inf else price
