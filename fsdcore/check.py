"""The one check between every solver and the user.

It reads the problem as the user gave it, and shares no state, scaling or arithmetic with a solver.
"""

import numpy as np
import pandas as pd

from fsdcore import dominance
from fsdcore.dominance import Array
from fsdcore.problem import SHRINKAGE, Problem, aversion_of, limits_of
from fsdcore.result import Portfolio

TOLERANCE = 1e-10  # On returns and weights, so that equality counts despite rounding.


class Check:
    """Judges weights, shape (N,), against one problem."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._returns = problem.returns.to_numpy()
        self._benchmark = problem.benchmark.to_numpy()
        self._limits = limits_of(problem)

    def mean(self, weights: Array) -> float:
        return float((self._returns @ weights).mean())

    def margin(self, weights: Array) -> float:
        return self._problem.dominance.margin(self._returns @ weights, self._benchmark)

    def wrong_share(self, weights: Array) -> float:
        return dominance.wrong_share(self._returns @ weights, self._benchmark, TOLERANCE)

    def portfolio(self, weights: Array) -> Portfolio:
        """The weights by asset, with their figures."""
        by_asset = pd.Series(weights, index=self._problem.returns.columns, name="weight")
        return Portfolio(by_asset, self.mean(weights), self.margin(weights), self.wrong_share(weights))

    def score(self, weights: Array) -> float:
        """The objective, negated if it is to be minimised, so that more is always better."""
        if self._problem.objective == "max_margin":
            return self.margin(weights)
        return self._reward(weights)

    def within_limits(self, weights: Array) -> bool:
        return bool(np.isfinite(weights).all() and abs(weights.sum() - 1) <= TOLERANCE and self.keeps_limits(weights))

    def keeps_limits(self, weights: Array) -> bool:
        """Whatever they add up to. A weight that is not held must be exactly zero."""
        problem = self._problem
        if not self._limits.excess(weights) <= TOLERANCE:
            return False
        if not problem.trading_limits:
            return True
        held, step = np.abs(weights[weights != 0]), problem.weight_step
        return bool(
            len(held) <= (problem.max_holdings or np.inf)
            and (held >= (problem.min_position or 0) - TOLERANCE).all()
            and (step is None or (np.abs(held - step * np.maximum(np.rint(held / step), 1)) <= TOLERANCE).all())
            and (problem.max_turnover is None or self.turnover(weights) <= problem.max_turnover + TOLERANCE)
        )

    def turnover(self, weights: Array) -> float:
        """Bought plus sold, from the current weights. Holdings outside the assets are sold."""
        current = self._problem.current_weights
        changes = {} if current is None else {name: -held for name, held in current.items()}
        for name, weight in zip(self._problem.returns.columns.tolist(), weights.tolist(), strict=True):
            changes[name] = changes.get(name, 0.0) + weight
        return float(sum(map(abs, changes.values())))

    def passes(self, weights: Array) -> bool:
        """Whether the weights keep the limits and dominate."""
        return self.within_limits(weights) and self.margin(weights) >= self._problem.margin - TOLERANCE

    def is_ray(self, trade: Array, weights: Array | None = None) -> bool:
        """Whether a trade costs nothing, never loses, raises the objective, and may be repeated without end.

        Under discrete limits, that depends on the weights that it starts from.
        """
        limits, size = self._limits, np.abs(trade).sum()
        gains, totals = self._returns @ trade, limits.members @ trade
        rounding = 1e-13 * size * np.abs(self._returns).max()
        slope = gains.min() if self._problem.objective == "max_margin" else self._reward(trade)
        return bool(
            abs(trade.sum()) <= 1e-12 * size
            and limits.max_short == np.inf
            and not limits.caps_turnover
            and not (limits.discrete and weights is None)
            and (weights is None or ((weights != 0) | (trade != 0)).sum() <= limits.max_holdings)
            # A large enough multiple outweighs any rounding to the steps, if it gains in every period.
            and not (limits.step and (gains.min() <= 1e4 * rounding or limits.members[:, trade != 0].any()))
            and not ((trade > 0) & np.isfinite(limits.upper)).any()
            and not ((trade < 0) & np.isfinite(limits.lower)).any()
            and not ((totals > 1e-12 * size) & np.isfinite(limits.group_upper)).any()
            and not ((totals < -1e-12 * size) & np.isfinite(limits.group_lower)).any()
            and gains.min() >= -rounding
            and slope > 1e4 * rounding
        )

    def _reward(self, weights: Array) -> float:
        returns, aversion = self._returns @ weights, aversion_of(self._problem)
        if self._problem.objective == "steady_lead":
            leads = self._returns - self._benchmark[:, None]
            together, apart = (leads @ weights).var(ddof=1), leads.var(axis=0, ddof=1) @ weights**2
            return float(returns.mean() - aversion * np.sqrt((1 - SHRINKAGE) * together + SHRINKAGE * apart))
        if self._problem.objective == "min_volatility":
            return -float(returns.std(ddof=1))
        return float(returns.mean() - (aversion * returns.std(ddof=1) if aversion else 0))
