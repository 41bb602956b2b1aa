"""Converts amounts at one day's rates, and remembers which it used."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

import pandas as pd

from fsdcore.data.currencies import rates
from fsdcore.data.currencies.codes import whole_unit
from fsdcore.data.currencies.money import Money
from fsdcore.data.dataset import Dataset
from fsdcore.errors import period_label

_COMMON = ("USD", "EUR", "GBP", "GBX", "KRW", "JPY", "CNY", "HKD", "CAD", "AUD", "CHF", "SEK", "INR", "BRL")


@dataclass
class Exchange:
    day: pd.Timestamp | None = None
    """The rates are the latest up to it."""
    _used: dict[tuple[str, str], str] = field(default_factory=dict)

    @classmethod
    def for_data(cls, data: Dataset) -> Self:
        """Of its last day, like its last prices."""
        return cls(data.returns.index[-1] if data.dated and len(data.returns) else None)

    def rate(self, source: str | None, target: str | None) -> float:
        """One unit of the source, in the target. NaN if that is not known."""
        return self._quoted(source, target)[0]

    def converted(self, money: Money, currency: str | None) -> Money | None:
        rate, origin = self._quoted(money.currency, currency)
        if math.isnan(rate):
            return None
        if money.currency and currency and origin:
            dearer, cheaper, times = (
                (money.currency, currency, rate) if rate > 1 else (currency, money.currency, 1 / rate)
            )
            self._used[money.currency, currency] = f"1 {dearer} = {times:,.6g} {cheaper}{origin}"
        return Money(money.amount * rate, currency)

    def notes(self, subject: str) -> list[str]:
        return [f"{subject} in {old} were converted to {new}: {how}." for (old, new), how in self._used.items()]

    def currencies_near(self, rate: float, target: str, within: float, first: Iterable[str] = ()) -> list[str]:
        """Those of which one unit is about `rate` in the target, give or take a factor. The nearest come first."""
        misses = {code: abs(math.log(self.rate(code, target) / rate)) for code in (*first, *_COMMON) if code != target}
        return sorted((code for code, miss in misses.items() if miss < math.log(within)), key=misses.__getitem__)

    def _quoted(self, source: str | None, target: str | None) -> tuple[float, str]:
        if source == target or source is None or target is None:
            return (1.0 if source == target else math.nan), ""
        (old, old_part), (new, new_part) = whole_unit(source), whole_unit(target)
        if old == new:
            return old_part / new_part, ", by definition"
        if (bank := rates.central_bank(old, new).loc[: self.day]).empty:
            return math.nan, ""
        origin = f", the European Central Bank's rate of {period_label(bank.index[-1])}"
        return float(bank.iloc[-1]) * old_part / new_part, origin
