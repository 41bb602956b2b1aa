"""The user's current portfolio: positions in one unit, and their values and weights against a dataset."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Self

from fsdcore.data.currencies.codes import require_code
from fsdcore.data.currencies.money import Money
from fsdcore.data.currencies.spot_rates import SpotRates
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.pricing import (
    ACCOUNT_CURRENCY,
    LOCAL_CURRENCIES,
    SAME_CURRENCY,
    Pricing,
    Quotes,
    data_currencies,
)
from fsdcore.data.holdings.tickers import TickerMatcher
from fsdcore.errors import InputError, list_names

MAX_SIZE = 1e15
ROUNDING = 1e-9
# Pending trades may overdraw the cash by this fraction of the portfolio's value. More counts as borrowing.
_MAX_OVERDRAFT = 0.005


class SizeUnit(StrEnum):
    PERCENT = "percent"
    AMOUNT = "amount"
    SHARES = "shares"


@dataclass(frozen=True)
class CurrentPortfolio:
    """The positions that the user holds now.

    It is not validated on construction, so that a faulty entry can be kept and corrected. The methods that value it
    raise InputError if it is faulty, and Ambiguity if a currency is unclear. Its fields are written to saved files, so
    they must keep their names, and a new field needs a default.
    """

    unit: SizeUnit = SizeUnit.PERCENT
    sizes: dict[str, float] = field(default_factory=dict)
    """The positions in `unit`, keyed by the data's column, or by the holding's own ticker if the data lacks it."""
    cash: float = 0.0
    """The cash balance in money. If the unit is percent, the cash is instead what the sizes leave of 100."""
    prices: dict[str, float] = field(default_factory=dict)
    """Share prices that were exported or typed, for any asset. They override the data's last prices."""
    currency: str | None = None
    """The currency of the amounts, cash and prices. If it is None, `currency_in` gives the one assumed."""
    quoted_in: dict[str, str] = field(default_factory=dict)
    """The currency of the data's prices, for columns where the data gives none."""
    prices_confirmed: bool = False
    """Whether the user has confirmed the currency of prices that are far from the data's."""
    total: float | None = None
    """The value of the whole portfolio, if the unit is percent and the value is known."""
    left_out: tuple[str, ...] = ()
    """The account's holdings that were excluded, so that reports can name them."""
    average_costs: dict[str, float] = field(default_factory=dict)
    """What was paid for one share, on average and in the account's currency, for the holdings where it is known."""

    @classmethod
    def from_weights(cls, weights: Mapping[str, float]) -> Self:
        return cls(SizeUnit.PERCENT, {name: round(100 * weight, 12) for name, weight in weights.items()})

    def currency_in(self, data: Dataset) -> str | None:
        """The account's currency, stated or inferred. `answering` resolves any Ambiguity that this raises."""
        return self._pricing(data).currency

    def quotes(self, data: Dataset, assets: Iterable[str]) -> Quotes:
        return self._pricing(data).quotes(assets)

    def _pricing(self, data: Dataset) -> Pricing:
        amounts = self.unit is SizeUnit.AMOUNT or bool(self.total if self.unit is SizeUnit.PERCENT else self.cash)
        held = [name for name, size in self.sizes.items() if size]
        return Pricing(data, self.currency, self.prices, held, self.quoted_in, self.prices_confirmed, amounts)

    def answering(self, topic: str, answer: str, data: Dataset) -> Self:
        """Return a copy that applies the user's answer to an Ambiguity about currencies.

        For the topic ACCOUNT_CURRENCY the answer is "EUR", or "EUR/USD" to give the data's currency too. For
        CURRENCY_OF it is "USD", or "A,B=USD" for some columns only. Any currency code is accepted, whether or not it
        was offered. The answers SAME_CURRENCY and LOCAL_CURRENCIES are described where they are defined.
        """
        if answer == SAME_CURRENCY:
            return replace(self, prices_confirmed=True)
        if answer == LOCAL_CURRENCIES:
            return self._converted(data)
        account, _, of_data = answer.partition("/") if topic == ACCOUNT_CURRENCY else ("", "", answer)
        mine = replace(self, currency=require_code(account)) if account else self
        if not of_data:
            return mine
        names, _, code = of_data.rpartition("=")
        known = data_currencies(data, self.quoted_in)
        unknown = [name for name in data.columns if name not in known and (not names or f",{name}," in f",{names},")]
        return replace(mine, quoted_in=self.quoted_in | dict.fromkeys(unknown, require_code(code)))

    def _converted(self, data: Dataset) -> Self:
        """Convert from each stock's own currency to the commonest one, which the cash is assumed to be in."""
        units, spot_rates = data_currencies(data, self.quoted_in), SpotRates.for_data(data)
        currency = replace(self, unit=SizeUnit.PERCENT, prices={}, total=None).currency_in(data)

        def converted(figures: dict[str, float]) -> dict[str, float]:
            rates = {name: spot_rates.rate(units.get(name, currency), currency) for name in figures}
            if rateless := [name for name, rate in rates.items() if not rate > 0]:
                raise InputError(
                    f"There is no rate to put {list_names(rateless)} into {currency}. Type it in {currency}."
                )
            return {name: figure * rates[name] for name, figure in figures.items()}

        sizes = converted(self.sizes) if self.unit is SizeUnit.AMOUNT else self.sizes
        return replace(self, sizes=sizes, prices=converted(self.prices), currency=currency)

    def values(self, data: Dataset, worth: Money | None = None) -> dict[str, Money]:
        """The market value of each holding. `worth` is needed only for percents whose total is not known."""
        held = self._held()
        if self.unit is SizeUnit.PERCENT:
            if (whole := self.worth(data) or worth) is None:
                raise InputError("Your portfolio is given in percents alone. Say what it is all worth.")
            return {name: whole * (size / 100) for name, size in held.items()}
        quotes = self.quotes(data, held if self.unit is SizeUnit.SHARES else ())
        if self.unit is SizeUnit.AMOUNT:
            return {name: Money(size, quotes.currency) for name, size in held.items()}
        if unpriced := _unpriced(held, quotes):
            raise InputError(
                f"Your portfolio counts shares, and the data has no price for {list_names(unpriced)}. Type a price"
                " for each, or give amounts or percents."
            )
        return {name: quotes.prices[name] * size for name, size in held.items()}

    def _held(self) -> dict[str, float]:
        if wrong := [name for name, size in {**self.sizes, "the cash": self.cash}.items() if not abs(size) <= MAX_SIZE]:
            raise InputError(f"The size of {list_names(wrong)} in your portfolio is too large. Correct it.")
        return {name: size for name, size in self.sizes.items() if size}

    def worth(self, data: Dataset) -> Money | None:
        """The value of the holdings and the cash together, or None if only percents are known."""
        if self.unit is SizeUnit.PERCENT:
            return Money(self.total, self.currency_in(data)) if self.total else None
        cash = Money(self.cash, self.currency_in(data))
        return Money.total([*self.values(data).values(), cash], cash.currency)

    def weights(self, data: Dataset) -> dict[str, float]:
        """Each holding's fraction of the total value. What the weights leave of 1 is cash."""
        if not (held := self._held()):
            raise InputError("Your portfolio has no holdings yet. Add at least one.")
        if self.unit is SizeUnit.PERCENT:
            if (total := sum(held.values())) > 100 * (1 + ROUNDING):
                raise InputError(f"The weights of your portfolio add up to {total:.9g}%. Make them 100% or less.")
            return {name: size / 100 for name, size in held.items()}
        values, cash = self.values(data), Money(self.cash, self.currency_in(data))
        worth = Money.total([*values.values(), cash], cash.currency)
        if worth <= ROUNDING * Money.total(map(abs, values.values()), cash.currency):
            raise InputError("Your portfolio is worth nothing, or less. Check the signs of its holdings and its cash.")
        if cash < -_MAX_OVERDRAFT * worth:
            raise InputError(
                f"Your portfolio's cash is {cash}, so it holds more than it is worth. Borrowing is not covered: set"
                " the cash to 0."
            )
        return {name: value / worth for name, value in values.items()}

    def in_unit(self, unit: SizeUnit, data: Dataset, worth: Money | None = None) -> Self:
        """The same portfolio with its sizes in another unit. `worth` has the same meaning as in `values`."""
        if unit is self.unit or not any(self.sizes.values()):
            return replace(self, unit=unit)
        values = self.values(data, worth)
        whole = self.worth(data) or worth
        if not whole or whole.amount < 0:
            raise InputError("Your portfolio is worth nothing, or less. Check the signs of its holdings and its cash.")
        ones = dict.fromkeys(values, whole / 100 if unit is SizeUnit.PERCENT else Money(1, whole.currency))
        if unit is SizeUnit.SHARES:
            quotes = self.quotes(data, values)
            if unpriced := _unpriced(values, quotes):
                raise InputError(f"Counting shares needs a price for {list_names(unpriced)}. Type one for each.")
            ones = quotes.prices
        digits = 15 if unit is SizeUnit.PERCENT else 12  # This rounding keeps whole shares whole in a round trip.
        sizes = {
            name: float(f"{values[name] / ones[name]:.{digits}g}") if name in values else 0.0 for name in self.sizes
        }
        cash = round((whole - Money.total(values.values(), whole.currency)).amount, 4) + 0.0
        cash, total = (0.0, whole.amount) if unit is SizeUnit.PERCENT else (cash, None)
        return replace(self, unit=unit, sizes=sizes, cash=cash, total=total, currency=whole.currency)

    def missing_from(self, data: Dataset) -> list[str]:
        return [name for name, size in self.sizes.items() if size and name not in data.returns.columns]

    def holding(self, names: Iterable[str]) -> Self:
        """Return a copy with exactly these assets. New ones get a size of 0, except that equal weights stay equal."""
        changed = replace(self, sizes={name: self.sizes.get(name, 0.0) for name in names})
        return changed.equal_weighted() if self.unit is SizeUnit.PERCENT and self == self.equal_weighted() else changed

    def equal_weighted(self) -> Self:
        """Return a copy with equal percents, rounded to hundredths that add up to 100."""
        hundredths, left_over = divmod(10_000, len(self.sizes) or 1)
        return replace(self, sizes={name: (hundredths + (at < left_over)) / 100 for at, name in enumerate(self.sizes)})

    def without(self, names: Iterable[str]) -> Self:
        """Exclude these holdings. The others keep their proportions to one another and to the cash."""
        gone = set(names)
        rest = 100 - sum(self.sizes[name] for name in gone) if self.unit is SizeUnit.PERCENT else 100
        scale = 100 / rest if rest > ROUNDING else 1
        sizes = {name: size * scale for name, size in self.sizes.items() if name not in gone}
        left_out = tuple(sorted({*self.left_out, *gone}))
        return replace(self, sizes=sizes, total=self.total and self.total / scale, left_out=left_out)

    def renamed(self, names: Mapping[str, str]) -> Self:
        """Rename holdings, and add up any that come to share a name."""
        sizes: dict[str, float] = {}
        for name, size in self.sizes.items():
            sizes[names.get(name, name)] = sizes.get(names.get(name, name), 0.0) + size
        return replace(self, sizes=sizes, prices={names.get(name, name): price for name, price in self.prices.items()})

    def matched_to(self, data: Dataset) -> Self:
        """Rename the holdings that the data has under another spelling of their ticker or name."""
        matcher = TickerMatcher(data)
        return self.renamed({name: found for name in self.missing_from(data) if (found := matcher.find(name))})

    def with_prices(self, typed: Mapping[str, float | None]) -> Self:
        """Return a copy with these share prices. A price of None restores the data's price."""
        return replace(self, prices={name: price for name, price in {**self.prices, **typed}.items() if price})


def _unpriced(names: Iterable[str], quotes: Quotes) -> list[str]:
    return [name for name in names if name not in quotes.prices or not 0 < quotes.prices[name].amount <= MAX_SIZE]
