"""The returns of a portfolio that is rebalanced at intervals, drifts in between, and pays proportional costs.

Moving from the drifted weights h to the target w has a turnover of Σ |w - h|. With a cost rate c and returns r, wealth
t periods later has been multiplied by (1 - c · turnover) Σ_i w(i) Π_s (1 + r(s, i)), for s = 1, ..., t.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsdcore.dominance import Array


@dataclass(frozen=True, eq=False)
class Ledger:
    returns: Array
    """The returns after costs. If all the money is lost, they end with that period's -100%."""
    turnover: Array
    """Purchases plus sales at each rebalancing, as a fraction of wealth. It is NaN after a total loss."""

    @property
    def wiped_out(self) -> bool:
        return bool(self.returns[-1] <= -1)


def simulate_rebalancing(targets: Sequence[Array], periods: Sequence[Array], cost: float) -> Ledger:
    """Start from cash, and hold each `targets[k]`, of shape (N,), through the returns `periods[k]`, of shape (T_k, N).

    `cost` is a fraction of each amount traded.
    """
    returns, turnover = [], np.full(len(targets), np.nan)
    held = np.zeros_like(targets[0])
    for number, (target, earned) in enumerate(zip(targets, periods, strict=True)):
        turnover[number] = np.abs(target - held).sum()
        positions = target * (1 + earned).cumprod(axis=0)
        wealth = max(1 - cost * turnover[number], 0) * positions.sum(axis=1)
        if (lost := wealth <= 0).any():
            wealth = np.append(wealth[: lost.argmax()], 0)
        returns.append(wealth / np.append(1, wealth[:-1]) - 1)
        if lost.any():
            break
        held = positions[-1] / positions[-1].sum()
    return Ledger(np.concatenate(returns), turnover)
