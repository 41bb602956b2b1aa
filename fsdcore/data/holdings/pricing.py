"""Converts the dataset's last prices into the account's currency.

The account's own prices serve as a cross-check. If they are far from the data's, or if a currency cannot be determined,
an Ambiguity asks the user.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median

from fsdcore.data.currencies import codes
from fsdcore.data.currencies.money import Money
from fsdcore.data.currencies.spot_rates import SpotRates
from fsdcore.data.dataset import Dataset
from fsdcore.errors import Ambiguity, list_names

# The topics of the Ambiguities: the currency of the account, and that of the data's prices.
ACCOUNT_CURRENCY, CURRENCY_OF = "account_currency", "currency_of"
# Two special answers: the prices are in the stated currency however far they are from the data's, or each holding is in
# the currency in which it trades.
SAME_CURRENCY, LOCAL_CURRENCIES = "same", "local"
# Two sets of prices are suspected to be in different currencies if their median ratio exceeds the first factor, or any
# single ratio exceeds the second. Both are round numbers that leave room for ordinary price moves.
MAX_MEDIAN_RATIO, MAX_SINGLE_RATIO = 3.0, 6.0
# Prices whose median ratio is this close to 1 are taken to be from the same day and in the same currency.
_SAME_DAY_TOLERANCE = 0.04
_EXCHANGES = {
    "EUR": "DE F PA AS MI MC BR LS HE VI IR",
    "CAD": "TO V",
    "CNY": "SS SZ",
    "TWD": "TW TWO",
    "INR": "NS BO",
    "HKD": "HK",
    "AUD": "AX",
    "CHF": "SW",
    "SEK": "ST",
    "NOK": "OL",
    "DKK": "CO",
    "BRL": "SA",
    "USD": "US",
}
_BY_SUFFIX = {suffix: code for code, suffixes in _EXCHANGES.items() for suffix in suffixes.split()}
# These exchanges usually quote in a minor unit, though not for every stock or vendor.
_MINOR_UNIT_EXCHANGES = {"L": "GBX", "JO": "ZAC", "TA": "ILA"}
_HOME_CODES = {"USD": r"[A-Z]{1,5}([./-][A-Z])?", "KRW": r"A?\d{4}[\dA-Z]{2}|.*[가-힣].*", "JPY": r"\d{3}[\dA-Z]"}
_COMMON_CURRENCIES = ("USD", "EUR", "KRW", "JPY")


@dataclass(frozen=True)
class Quotes:
    """Share prices in the account's currency, with notes on what was converted or assumed."""

    currency: str | None
    prices: dict[str, Money]
    """The price of one share of each asset that has a price."""
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Pricing:
    """Determines the currencies and prices for one portfolio and one dataset.

    `stated_currency`, `account_prices` and `confirmed` are the portfolio's `currency`, `prices` and `prices_confirmed`.
    `held` names its nonzero positions, and `has_amounts` says whether it gives any amount of money.
    """

    data: Dataset
    stated_currency: str | None
    account_prices: Mapping[str, float]
    held: Sequence[str]
    quoted_in: Mapping[str, str]
    confirmed: bool
    has_amounts: bool

    @cached_property
    def currency(self) -> str | None:
        """The account's currency as stated, or else that of its stocks. Raises Ambiguity if several would fit."""
        if self.stated_currency:
            return self.stated_currency
        stocks = [name for name in self.held if name in self._data_prices]
        stocks = stocks or [name for name in self._data_prices if name != self.data.benchmark]
        counts = Counter(
            codes.major_unit(self._data_currencies[name])[0] for name in stocks if name in self._data_currencies
        )
        if not counts:
            return None
        quoted = dict.fromkeys(
            [*counts, *(self._data_currencies[name] for name in stocks if name in self._data_currencies)]
        )
        fitting = [
            code for code in quoted if not _ratios_too_large(self._price_ratios(code, self._data_currencies).values())
        ]
        if len(counts) == 1:
            return (fitting or list(counts))[0]
        if len(fitting) == 1 or not (self.account_prices or self.has_amounts):
            return max(fitting, key=lambda code: counts[code])
        raise Ambiguity(
            f"Your stocks trade in {list_names(counts)}, and the currency of your portfolio's figures is not given.",
            ACCOUNT_CURRENCY,
            {**_with_names(counts), LOCAL_CURRENCIES: "each stock's own"},
        )

    def quotes(self, assets: Iterable[str]) -> Quotes:
        """Price these assets, at the account's own price where it has one, and otherwise at the data's."""
        currency, spot_rates, assets = self.currency, SpotRates.for_data(self.data), list(assets)
        needed = [name for name in assets if name not in self.account_prices and name in self._data_prices]
        units, notes = self._resolve_currencies(needed)
        prices = {name: Money(self.account_prices[name], currency) for name in assets if name in self.account_prices}
        for name in needed:
            if price := spot_rates.converted(Money(self._data_prices[name], units[name]), currency):
                prices[name] = price
        if rateless := [name for name in needed if name not in prices]:
            notes.append(f"There is no rate to put the price of {list_names(rateless)} into {currency}.")
        rounded = {name: Money(_round_price(price.amount), currency) for name, price in prices.items()}
        return Quotes(currency, rounded, [*notes, *spot_rates.notes("Prices")])

    @cached_property
    def _data_prices(self) -> dict[str, float]:
        return last_prices(self.data)

    @cached_property
    def _data_currencies(self) -> dict[str, str]:
        return data_currencies(self.data, self.quoted_in)

    def _price_ratios(self, currency: str | None, units: Mapping[str, str | None]) -> dict[str, float]:
        """The account's price divided by the data's converted price, for each holding that has both."""
        spot_rates = SpotRates.for_data(self.data)
        both = [
            name
            for name in self.held
            if name in self._data_prices and name in units and self.account_prices.get(name, 0) > 0
        ]
        rates = {unit: spot_rates.rate(unit, currency) for unit in {units[name] for name in both}}
        ratios = {name: self.account_prices[name] / (self._data_prices[name] * rates[units[name]]) for name in both}
        return {name: ratio for name, ratio in ratios.items() if 0 < ratio < math.inf}

    def _resolve_currencies(self, needed: list[str]) -> tuple[dict[str, str | None], list[str]]:
        """The currency of the data's prices for `needed` and for the priced holdings, with notes on guesses."""
        priced = [name for name in self.held if name in self.account_prices and name in self._data_prices]
        units: dict[str, str | None] = {
            name: self._data_currencies[name] for name in (*priced, *needed) if name in self._data_currencies
        }
        notes: list[str] = []
        for market in dict.fromkeys(_exchange_suffix(name) for name in (*priced, *needed) if name not in units):
            peers = [name for name in priced if _exchange_suffix(name) == market]
            guessed = [name for name in needed if _exchange_suffix(name) == market and name not in units]
            unit = self._infer_market_currency(market, peers, guessed) if guessed else self.currency
            units |= {name: unit for name in (*peers, *guessed) if name not in units}
            if guessed and unit:
                notes.append(f"The data gives no currency for {list_names(guessed)}, so it was taken to be {unit}.")
        if not self.confirmed and _ratios_too_large((ratios := self._price_ratios(self.currency, units)).values()):
            raise self._price_mismatch(ratios, units)
        return units, notes

    def _infer_market_currency(self, market: str, peers: list[str], guessed: list[str]) -> str | None:
        """Infer the currency of the columns `guessed`, assuming that one exchange quotes in one currency.

        `peers` are the holdings on that exchange which have an account price to test the guess against. Raises
        Ambiguity if the evidence is not enough.
        """
        shown = {self._data_currencies[name] for name in peers if name in self.quoted_in}
        if len(shown) == 1 and self.currency:
            return shown.pop()
        if self.currency is None:
            markets = {_exchange_suffix(name) for name in self.held if name in self._data_prices} | {market}
            others = [
                name for name in self._data_prices if name not in self._data_currencies and name != self.data.benchmark
            ]
            if len(markets if self.held else set(map(_exchange_suffix, others))) == 1:
                return None
        elif not shown:
            # Dollars and euros are too near for prices of different days to tell them apart. Pence and pounds are not.
            ratios = list(self._price_ratios(self.currency, dict.fromkeys(peers, self.currency)).values())
            conclusive = ratios and (
                abs(median(ratios) - 1) < _SAME_DAY_TOLERANCE
                or _ratios_too_large(ratios)
                or market in _MINOR_UNIT_EXCHANGES
            )
            if conclusive or self.confirmed or _look_domestic(self.currency, market, guessed):
                return self.currency
        unknown = [
            name for name in self._data_prices if name not in self._data_currencies and name != self.data.benchmark
        ]
        asked = [name for name in unknown if _exchange_suffix(name) == market]
        likely = filter(None, [_MINOR_UNIT_EXCHANGES.get(market), *sorted(shown), self.currency, *_COMMON_CURRENCIES])
        whose = "" if asked == unknown else f"{','.join(asked)}="
        raise Ambiguity(
            f"The data does not say which currency the prices of {list_names(asked)} are in, and"
            f" {f'your account is in {self.currency}' if self.currency else 'your stocks trade in several markets'}.",
            CURRENCY_OF,
            {whose + code: name for code, name in _with_names(likely).items()},
        )

    def _price_mismatch(self, ratios: dict[str, float], units: Mapping[str, str | None]) -> Ambiguity:
        """Build the question about mismatched prices, offering the currencies that would explain them."""
        name = max(ratios, key=lambda name: abs(math.log(ratios[name])))
        ours, theirs = Money(self.account_prices[name], self.currency), Money(self._data_prices[name], units[name])
        spot_rates, answers = SpotRates.for_data(self.data), {}
        if name in self._data_currencies:
            for code in spot_rates.currencies_near(1 / ratios[name], self.currency or "", 2)[:3]:
                if not _ratios_too_large(self._price_ratios(code, units).values()):
                    answers[code] = f"an account in {code}"
        else:
            for account in [self.currency] if self.currency else ["GBP", "USD", "KRW", "JPY"]:
                for code in spot_rates.currencies_near(ratios[name], account, 1.5, _MINOR_UNIT_EXCHANGES.values())[:2]:
                    if not _ratios_too_large(
                        self._price_ratios(account, dict.fromkeys(units, code) | self._data_currencies).values()
                    ):
                        answers[f"{account}/{code}"] = f"an account in {account} and data in {code}"
        return Ambiguity(
            f"One share of {name} is {ours} in your portfolio and {theirs} in the data, so the currencies may differ"
            " from what they seem.",
            ACCOUNT_CURRENCY,
            {**dict(list(answers.items())[:3]), SAME_CURRENCY: "prices that only moved or were split"},
        )


def last_prices(data: Dataset) -> dict[str, float]:
    """The prices in the data's last row, each in its own currency. Assets with no price there are omitted."""
    last = {} if data.prices is None else data.prices.iloc[-1].to_dict()
    return {str(name): float(price) for name, price in last.items() if math.isfinite(price)}


def data_currencies(data: Dataset, quoted_in: Mapping[str, str]) -> dict[str, str]:
    """The currency of each column, taken from the data, or else from `quoted_in`, or else from its exchange."""
    known = codes.known(data)
    implied = {name: _BY_SUFFIX[market] for name in data.columns if (market := _exchange_suffix(name)) in _BY_SUFFIX}
    if "KRW" in known.values():
        implied |= dict.fromkeys(filter(_is_korean, data.columns), "KRW")
    return implied | dict(quoted_in) | known


def _exchange_suffix(name: str) -> str:
    """The exchange suffix of a ticker, or an empty string. A share class, as in BRK.B, is not a suffix."""
    return found[1] if (found := re.search(r"\.([A-Z]{2,3}|[FLTV])$", name)) else ""


def _is_korean(name: str) -> bool:
    return re.fullmatch(r"A?\d{4}[\dA-Z]{2}", name) is not None


def _look_domestic(currency: str, market: str, names: list[str]) -> bool:
    """Whether these look like stocks that trade in this currency."""
    return not market and all(re.fullmatch(_HOME_CODES.get(currency, ""), name) for name in names)


def _ratios_too_large(ratios: Iterable[float]) -> bool:
    gaps = [math.log(ratio) for ratio in ratios]
    return bool(gaps) and (
        abs(median(gaps)) > math.log(MAX_MEDIAN_RATIO) or max(map(abs, gaps)) > math.log(MAX_SINGLE_RATIO)
    )


def _with_names(currencies: Iterable[str]) -> dict[str, str]:
    return {code: codes.names().get(code, code) for code in currencies}


def _round_price(price: float) -> float:
    """Round a price to the digits that are shown, so that a list of trades adds up at its printed prices."""
    return round(price, max(4, 5 - math.floor(math.log10(price)))) if 0 < price < math.inf else price
