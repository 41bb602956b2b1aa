"""An account on its way to a mix, in bare numbers: every amount is a share of the budget."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array
from fsdcore.problem import Problem


@dataclass(frozen=True, eq=False)
class Account:
    """Arrays are by the problem's assets. `after` is the money in each after the trades, shape (..., N)."""

    problem: Problem
    wanted: Array
    held: Array
    lots: Array
    """What one share costs, or 1 where there is no price."""
    is_cash: NDArray[np.bool_]
    """The asset, if any, that stands for the money left. Its `held` and `after` are zero.

    There is none in a mix without it, or the change from whole shares would count as a position.
    """
    sold_outside: float
    flow: float
    """Money added or withdrawn, without its sign."""
    rate: float
    """What a trade costs, as a share of it."""

    def traded(self, after: Array) -> Array:
        return np.abs(after - self.held).sum(axis=-1) + self.sold_outside

    def turnover(self, after: Array) -> Array:
        """New money has to be invested, and money that is withdrawn has to be raised, so neither counts."""
        return np.maximum(self.traded(after) - self.flow, 0)

    def cash(self, after: Array) -> Array:
        return 1 - self.rate * self.traded(after) - after.sum(axis=-1)

    def affords(self, after: Array) -> NDArray[np.bool_]:
        return self.cash(after) >= -1e-13

    def weights(self, after: Array) -> Array:
        """Shares of what is left after the cost."""
        with_cash = after + self.is_cash * np.maximum(self.cash(after), 0)[..., None]
        return with_cash / (1 - self.rate * self.traded(after))[..., None]

    def distance(self, after: Array) -> Array:
        """From the mix, cash included."""
        return np.abs(after - self.aim).sum(axis=-1) + np.abs(self.cash(after) - self.cash(self.aim))

    @cached_property
    def exact(self) -> Array:
        """The money that gives the wanted weights, if parts of shares could be had."""
        wanted, left = np.where(self.is_cash, 0, self.wanted), 1.0
        for _ in range(30):  # The cost depends on what it leaves to invest.
            left = 1 - self.rate * float(self.traded(left * wanted))
        return left * wanted

    @cached_property
    def aim(self) -> Array:
        """`exact`, except that a holding which the mix keeps is not shaved to pay its part of the cost."""
        kept = (np.abs(self.wanted - self.held) < 1e-7) & (self.held > 0)
        unpaid, others = (self.held - self.exact)[kept].sum(), np.where(kept, 0, np.maximum(self.exact, 0))
        if not 0 < unpaid < 0.01 * others.sum():
            return self.exact
        return np.where(kept, self.held, self.exact - others * unpaid * (1 + 2 * self.rate) / others.sum())

    @cached_property
    def bought(self) -> NDArray[np.intp]:
        """The assets that are held afterwards, at most. No other is bought, however well it did."""
        return np.flatnonzero((self.wanted != 0) & ~self.is_cash)

    def after(self, trades: Array) -> Array:
        """For whole numbers of shares traded of the `bought`. A sale of all that is held, or more, sells out."""
        at, after = self.bought, np.zeros((*trades.shape[:-1], len(self.held)))
        money = self.held[at] + trades * self.lots[at]
        after[..., at] = np.where(money * np.sign(self.wanted[at]) > 1e-7 * self.lots[at], money, 0)
        return after

    def trades(self, after: Array) -> Array:
        """In shares of the `bought`, not rounded."""
        return ((after - self.held) / self.lots)[..., self.bought]
