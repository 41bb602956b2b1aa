"""An account that is to be traded to a target portfolio. Every amount is a fraction of the budget."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array
from fsdcore.problem import Problem, limits_of


@dataclass(frozen=True, eq=False)
class Account:
    """Arrays have one entry for each of the problem's N assets.

    The methods take `after`, the value of each position after the trades, with shape (..., N).
    """

    problem: Problem
    wanted: Array
    """The target weights."""
    held: Array
    """The value of each position before the trades."""
    lots: Array
    """The value of one lot, or 1 where there is no price."""
    is_cash: NDArray[np.bool_]
    """Marks the asset, if any, that stands for uninvested cash. Its `held` and `after` are zero.

    It is marked only if the target holds it. Otherwise the change left by whole shares would count as a position.
    """
    sold_outside: float
    """The absolute value of the holdings outside the problem's assets, which are all closed."""
    flow: float
    """The absolute value of the deposit or withdrawal."""
    rate: float
    """The transaction cost, as a fraction of the value traded."""
    sale_tax: float = 0.0
    """The tax on sales, as a fraction of the value sold."""
    covered_outside: float = 0.0
    """The part of `sold_outside` that is short. Closing it is a purchase, so it bears no tax on sales."""
    untraded: tuple[int, ...] = ()
    """The assets whose positions must stay as they are."""

    def traded(self, after: Array) -> Array:
        """Return purchases plus sales."""
        return np.abs(after - self.held).sum(axis=-1) + self.sold_outside

    def turnover(self, after: Array) -> Array:
        """Return purchases plus sales, less any deposit or withdrawal, since that has to be traded anyway."""
        return np.maximum(self.traded(after) - self.flow, 0)

    def cost(self, after: Array) -> Array:
        """Return the transaction cost plus the tax on sales."""
        sold = np.maximum(self.held - after, 0).sum(axis=-1) + self.sold_outside - self.covered_outside
        return self.rate * self.traded(after) + self.sale_tax * sold

    def cash(self, after: Array) -> Array:
        return 1 - self.cost(after) - after.sum(axis=-1)

    def affords(self, after: Array) -> NDArray[np.bool_]:
        return self.cash(after) >= -1e-13

    def weights(self, after: Array) -> Array:
        """Return the positions as fractions of what the account is worth after the transaction cost."""
        with_cash = after + self.is_cash * np.maximum(self.cash(after), 0)[..., None]
        return with_cash / (1 - self.cost(after))[..., None]

    def distance(self, after: Array) -> Array:
        """Return the L1 distance from the target positions, cash included."""
        return np.abs(after - self.aim).sum(axis=-1) + np.abs(self.cash(after) - self.cash_aim)

    @cached_property
    def exact(self) -> Array:
        """The positions that would give exactly the target weights, if fractional shares could be traded."""
        wanted, left = np.where(self.is_cash, 0, self.wanted), 1.0
        for _ in range(30):  # The cost depends on what it leaves to invest.
            left = 1 - float(self.cost(left * wanted))
        return left * wanted

    @cached_property
    def aim(self) -> Array:
        """The target positions.

        They are `exact`, except that unchanged and untraded holdings stay as they are, and the others make up for it.
        """
        kept = (np.abs(self.wanted - self.held) < 1e-7) & (self.held > 0)
        kept[list(self.untraded)] = True
        unpaid, others = (self.held - self.exact)[kept].sum(), np.where(kept, 0, np.maximum(self.exact, 0))
        if not abs(unpaid) < 0.05 * others.sum():
            return self.exact
        with_cost = unpaid + abs(unpaid) * (2 * self.rate + self.sale_tax)
        return np.where(kept, self.held, self.exact - others * with_cost / others.sum())

    @cached_property
    def cash_aim(self) -> float:
        return float(self.cash(self.aim))

    def linear_limits(self, waived: Collection[tuple[str, str]]) -> tuple[Array, Array]:
        """Return the linear constraints that are not waived, as `slopes @ weights >= floors`."""
        signs, assets = np.where(self.wanted != 0, np.sign(self.wanted), self.is_cash), self.problem.returns.columns
        all_slopes, all_floors = [np.zeros((0, len(assets)))], [np.zeros(0)]
        for constraint in limits_of(self.problem).each:
            for keyword, names, slopes, floors in constraint.inequalities(signs, assets):
                kept = np.isfinite(floors) & np.array([(keyword, str(name)) not in waived for name in names], bool)
                kept &= slopes[:, signs != 0].any(axis=1) | (floors > 0)  # The other rows always hold.
                all_slopes.append(slopes[kept])
                all_floors.append(floors[kept])
        return np.vstack(all_slopes), np.concatenate(all_floors)

    @cached_property
    def bought(self) -> NDArray[np.intp]:
        """The assets of the target portfolio that may be traded. Any other is sold out, unless it is `untraded`."""
        return np.setdiff1d(np.flatnonzero((self.wanted != 0) & ~self.is_cash), np.array(self.untraded, np.intp))

    def after(self, trades: Array) -> Array:
        """Return the positions after these numbers of lots of `bought` are traded. Overselling closes one."""
        at, after = self.bought, np.zeros((*trades.shape[:-1], len(self.held)))
        after[..., list(self.untraded)] = self.held[list(self.untraded)]
        money = self.held[at] + trades * self.lots[at]
        after[..., at] = np.where(money * np.sign(self.wanted[at]) > 1e-7 * self.lots[at], money, 0)
        return after

    def trades(self, after: Array) -> Array:
        """Return the numbers of lots of `bought` that must be traded to reach these positions, unrounded."""
        return ((after - self.held) / self.lots)[..., self.bought]
