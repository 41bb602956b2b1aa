"""Descriptive statistics of a series of returns."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from fsdcore.dominance import Array

TAIL = 0.05


@dataclass(frozen=True)
class Statistics:
    mean: float
    volatility: float
    skewness: float | None
    """Adjusted for sample size; None for fewer than three periods or constant returns."""
    worst: float
    cvar: float
    """The mean of the worst 5% of periods, the last of them counted in part."""
    drawdown: float
    """The deepest fall from a peak, as a negative fraction."""

    @classmethod
    def of(cls, returns: Array) -> Self:
        tail_shares = np.clip(TAIL * len(returns) - np.arange(len(returns)), 0, 1)
        wealth = np.append(1.0, growth(returns))
        skewed = len(returns) > 2 and np.ptp(returns) > 1e-12
        return cls(
            mean=float(returns.mean()),
            volatility=float(returns.std(ddof=1)),
            skewness=float(np.asarray(pd.Series(returns).skew())) if skewed else None,
            worst=float(returns.min()),
            cvar=float(np.average(np.sort(returns), weights=tail_shares)),
            drawdown=float((wealth / np.maximum.accumulate(wealth)).min() - 1),
        )


def growth(returns: Array) -> Array:
    """What 1 has become after each period. A loss of 100% or more wipes it out for good."""
    with np.errstate(over="ignore"):
        return np.maximum(1 + returns, 0).cumprod(axis=0)
