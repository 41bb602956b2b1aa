"""What a series of decisions earned: weights drift between them, and each trade pays a cost."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsdcore.dominance import Array


@dataclass(frozen=True, eq=False)
class Ledger:
    returns: Array
    """After costs. If the money is lost, they end with that period's -100%."""
    turnover: Array
    """For each decision, what was bought plus what was sold, as a share of the money. NaN once it is lost."""

    @property
    def wiped_out(self) -> bool:
        return bool(self.returns[-1] <= -1)


def keep_books(targets: Sequence[Array], periods: Sequence[Array], cost: float) -> Ledger:
    """`periods[k]`, periods by assets, holds the returns while `targets[k]` is held. `cost` is a fraction."""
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
