"""The one check between every solver and the user.

It reads the problem as the user gave it, and shares no state, scaling or arithmetic with a solver.
"""

import numpy as np

from fsdcore import dominance
from fsdcore.dominance import Array
from fsdcore.problem import Problem, weight_limits

TOLERANCE = 1e-10  # On returns and weights, so that equality counts despite rounding.


class Check:
    """Judges weights, shape (N,), against one problem."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._returns = problem.returns.to_numpy()
        self._benchmark = problem.benchmark.to_numpy()
        self._lower, self._upper = weight_limits(problem)

    def mean(self, weights: Array) -> float:
        return float((self._returns @ weights).mean())

    def margin(self, weights: Array) -> float:
        return dominance.margin(self._returns @ weights, self._benchmark, self._problem.order)

    def within_limits(self, weights: Array) -> bool:
        return bool(
            np.isfinite(weights).all()
            and abs(weights.sum() - 1) <= TOLERANCE
            and (weights >= self._lower - TOLERANCE).all()
            and (weights <= self._upper + TOLERANCE).all()
        )

    def passes(self, weights: Array) -> bool:
        """Whether the weights keep the limits and dominate."""
        return self.within_limits(weights) and self.margin(weights) >= self._problem.margin - TOLERANCE

    def is_ray(self, trade: Array) -> bool:
        """Whether a trade costs nothing, never loses, gains on average, and may be repeated without end."""
        size = np.abs(trade).sum()
        gains = self._returns @ trade
        rounding = 1e-13 * size * np.abs(self._returns).max()
        return bool(
            abs(trade.sum()) <= 1e-12 * size
            and not ((trade > 0) & np.isfinite(self._upper)).any()
            and not ((trade < 0) & np.isfinite(self._lower)).any()
            and gains.min() >= -rounding
            and gains.mean() > 1e4 * rounding
        )
