"""Amounts of money that carry their currency.

Adding or comparing amounts in different currencies raises an error. Pence and pounds count as different currencies.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import total_ordering
from typing import overload

_WITHOUT_CENTS = ("KRW", "JPY", "VND", "IDR", "CLP", "ISK")


class CurrencyMismatchError(TypeError):
    """An amount was used without being converted. This is a programming error, never a fault of the input."""


@total_ordering
@dataclass(frozen=True)
class Money:
    amount: float
    currency: str | None
    """The currency code, or None if it is unknown. Such an amount combines only with others like it."""

    @classmethod
    def total(cls, amounts: Iterable["Money"], currency: str | None) -> "Money":
        return cls(math.fsum(one.amount_in(currency) for one in amounts), currency)

    def amount_in(self, currency: str | None) -> float:
        """The amount as a plain number, after checking that it is in the expected currency."""
        if currency != self.currency:
            raise CurrencyMismatchError(f"{self} is not in {currency or 'the unknown currency'}.")
        return self.amount

    def _comparable_amount(self, other: object) -> float:
        if not isinstance(other, Money):
            raise CurrencyMismatchError(f"{other!r} has no currency, and {self} has.")
        return other.amount_in(self.currency)

    def __add__(self, other: "Money") -> "Money":
        return Money(self.amount + self._comparable_amount(other), self.currency)

    def __sub__(self, other: "Money") -> "Money":
        return Money(self.amount - self._comparable_amount(other), self.currency)

    def __lt__(self, other: "Money") -> bool:
        return self.amount < self._comparable_amount(other)

    def __abs__(self) -> "Money":
        return Money(abs(self.amount), self.currency)

    def __bool__(self) -> bool:
        return bool(self.amount)

    def __mul__(self, factor: float) -> "Money":
        return Money(self.amount * float(factor), self.currency)

    __rmul__ = __mul__

    @overload
    def __truediv__(self, other: "Money") -> float: ...
    @overload
    def __truediv__(self, other: float) -> "Money": ...
    def __truediv__(self, other: "Money | float") -> "float | Money":
        return self.amount / self._comparable_amount(other) if isinstance(other, Money) else self * (1 / other)

    def __str__(self) -> str:
        whole = self.currency in _WITHOUT_CENTS or (abs(self.amount) >= 100_000 and round(self.amount, 2) % 1 == 0)
        return f"{self.amount:z,.{0 if whole else 2}f} {self.currency or ''}".strip().replace("-", "−")
