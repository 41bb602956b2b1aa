"""The returns of a portfolio that is bought once and never rebalanced.

With weights w and returns r, a run of consecutive periods earns Σ_i w(i) (Π_t (1 + r(t, i)) - 1). Whatever the weights
leave of 1 earns nothing. Short positions stay open to the end of the run, so a run can lose more than 100%.
"""

import numpy as np

from fsdcore.dominance import Array


def rolling_total_returns(returns: Array, weights: Array, periods: int) -> Array:
    """Return the total return of each run of `periods` rows, with shape (T - periods + 1,).

    `returns` has shape (T, N) and no value below -1. The products are differences of cumulative logarithms, so the cost
    does not depend on `periods`. A total loss has no logarithm, and is counted separately.
    """
    lost = returns <= -1
    logs, losses = (
        np.pad(values.cumsum(axis=0), ((1, 0), (0, 0))) for values in (np.log1p(np.where(lost, 0.0, returns)), lost)
    )
    gains = np.where(losses[periods:] > losses[:-periods], -1.0, np.expm1(logs[periods:] - logs[:-periods]))
    return gains @ weights


def drifting_returns(returns: Array, weights: Array) -> Array:
    """Return the one-period returns, of shape (T,), of a portfolio that is bought before the first row.

    If its value falls to zero or below, that period's return is -100% and the later ones are zero.
    """
    wealth = 1 - weights.sum() + (1 + returns).cumprod(axis=0) @ weights
    wealth = np.where(np.logical_or.accumulate(wealth <= 0), 0.0, wealth)
    before = np.append(1.0, wealth[:-1])
    return np.divide(wealth, before, out=np.ones_like(wealth), where=before > 0) - 1
