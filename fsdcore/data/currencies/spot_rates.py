"""Converts amounts at one day's exchange rates, and records the rates used so that they can be reported."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

import pandas as pd

from fsdcore.data.currencies import rates
from fsdcore.data.currencies.codes import major_unit
from fsdcore.data.currencies.money import Money
from fsdcore.data.dataset import Dataset
from fsdcore.errors import InputError, period_label

_COMMON = ("USD", "EUR", "GBP", "GBX", "KRW", "JPY", "CNY", "HKD", "CAD", "AUD", "CHF", "SEK", "INR", "BRL")


class NoRateError(InputError):
    """An exchange rate is unknown or stale. The message gives the cause, and the caller adds a remedy."""


@dataclass
class SpotRates:
    day: pd.Timestamp | None = None
    """The latest rates up to this day are used. None means the latest that are available."""
    _used: dict[tuple[str, str], str] = field(default_factory=dict)

    @classmethod
    def for_data(cls, data: Dataset) -> Self:
        """The rates of the dataset's last day, which match its last prices."""
        return cls(data.returns.index[-1] if data.dated and len(data.returns) else None)

    def rate(self, source: str | None, target: str | None) -> float:
        """The price of one unit of `source` in `target`, or NaN. It may be stale, so it serves only for checks."""
        return self._quoted(source, target)[0]

    def converted(self, money: Money, currency: str | None) -> Money:
        """Convert an amount, and record the rate for `notes`. Raises NoRateError if the rate is unknown or stale."""
        rate, fixed_on = self._quoted(money.currency, currency)
        pair = f"from {money.currency or 'an unknown currency'} to {currency or 'an unknown currency'}"
        if math.isnan(rate):
            raise NoRateError(f"There is no exchange rate {pair}.")
        day = pd.Timestamp.today().normalize() if self.day is None else self.day
        if fixed_on is not None and day - fixed_on > rates.MAX_CARRY_FORWARD:
            raise NoRateError(
                f"The latest exchange rate {pair} is of {period_label(fixed_on)}, which is too old for"
                f" {period_label(day)}."
            )
        if money.currency and currency and money.currency != currency:
            dearer, cheaper, times = (
                (money.currency, currency, rate) if rate > 1 else (currency, money.currency, 1 / rate)
            )
            origin = (
                "by definition" if fixed_on is None else f"the European Central Bank's rate of {period_label(fixed_on)}"
            )
            self._used[money.currency, currency] = f"1 {dearer} = {times:,.6g} {cheaper}, {origin}"
        return Money(money.amount * rate, currency)

    def notes(self, subject: str) -> list[str]:
        return [f"{subject} in {old} were converted to {new}: {how}." for (old, new), how in self._used.items()]

    def currencies_near(self, rate: float, target: str, within: float, first: Iterable[str] = ()) -> list[str]:
        """The currencies whose unit is worth `rate` in `target` to within a factor of `within`, nearest first.

        The candidates are the common currencies and those in `first`.
        """
        misses = {code: abs(math.log(self.rate(code, target) / rate)) for code in (*first, *_COMMON) if code != target}
        return sorted((code for code, miss in misses.items() if miss < math.log(within)), key=misses.__getitem__)

    def _quoted(self, source: str | None, target: str | None) -> tuple[float, pd.Timestamp | None]:
        """The rate, and the day on which it was fixed. A rate that holds by definition has no day."""
        if source == target or source is None or target is None:
            return (1.0 if source == target else math.nan), None
        (old, old_part), (new, new_part) = major_unit(source), major_unit(target)
        if old == new:
            return old_part / new_part, None
        if (bank := rates.central_bank(old, new).loc[: self.day]).empty:
            return math.nan, None
        return float(bank.iloc[-1]) * old_part / new_part, bank.index[-1]
