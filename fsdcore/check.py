"""The independent check that stands between every solver and the user.

It reads the problem as the user gave it, and shares no state, scaling or arithmetic with a solver. The constraint and
objective classes are therefore restated here on purpose. Weights have shape (N,), and returns are for one period.

The margin of a portfolio is the largest constant that can be subtracted from all its returns while it still dominates
the benchmark. With both samples sorted, it is the smallest difference at first order, and the smallest difference
between the means of the k worst returns at second order. Third order follows Whitmore (1970).
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fsdcore.constraints.objectives import SHRINKAGE
from fsdcore.dominance import Array
from fsdcore.problem import Problem, aversion_of, constraint_types_of
from fsdcore.result import Portfolio

TOLERANCE = 1e-10  # On returns and weights, so that equality counts despite rounding.
# The constraints that this module tests itself. Any other must bring its own `Constraint.verify`.
_TESTED_HERE = {
    *("min_weight", "max_weight", "min_group_weight", "max_group_weight", "max_short", "max_turnover"),
    *("max_holdings", "min_position", "weight_step", "max_volatility", "max_tracking_error"),
}


class Check:
    """Judges weights against one problem."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._returns = problem.returns.to_numpy()
        self._benchmark = problem.benchmark.to_numpy()
        self._sorted_benchmark = np.sort(self._benchmark)
        assets, groups = problem.returns.columns.tolist(), problem.groups or {}
        self._lower = _each(problem.min_weight, assets, unnamed=0.0, none=-np.inf)
        self._upper = _each(problem.max_weight, assets, unnamed=None, none=np.inf)
        self._members = np.zeros((len(groups), len(assets)))
        for row, held in zip(self._members, map(set, groups.values()), strict=True):
            row[:] = [asset in held for asset in assets]
        self._group_lower = _each(problem.min_group_weight, list(groups), unnamed=None, none=-np.inf)
        self._group_upper = _each(problem.max_group_weight, list(groups), unnamed=None, none=np.inf)
        self._others = [kind for kind in constraint_types_of(problem) if not _TESTED_HERE.issuperset(kind.keywords)]

    def mean(self, weights: Array) -> float:
        return float((self._returns @ weights).mean())

    def margin(self, weights: Array) -> float:
        return _MARGINS[self._problem.order](np.sort(self._returns @ weights), self._sorted_benchmark)

    def wrong_share(self, weights: Array) -> float:
        """Return the share of the area between the CDFs where the portfolio is worse: ε of Leshno and Levy (2002)."""
        gaps = np.sort(self._returns @ weights) - self._sorted_benchmark
        behind, ahead = -gaps[gaps < 0].sum(), gaps[gaps > 0].sum()
        return float(behind / (behind + ahead)) if gaps.min() < -TOLERANCE else 0.0

    def portfolio(self, weights: Array) -> Portfolio:
        """Return the weights by asset, with their mean, margin and ε."""
        by_asset = pd.Series(weights, index=self._problem.returns.columns, name="weight")
        return Portfolio(by_asset, self.mean(weights), self.margin(weights), self.wrong_share(weights))

    def score(self, weights: Array) -> float:
        """Return the objective, negated if it is to be minimised, so that more is always better."""
        if self._problem.objective == "max_margin":
            return self.margin(weights)
        return self._reward(weights)

    def within_limits(self, weights: Array) -> bool:
        """Say whether the weights are finite, add up to 1 and keep every constraint other than dominance."""
        return bool(np.isfinite(weights).all() and abs(weights.sum() - 1) <= TOLERANCE and self.keeps_limits(weights))

    def keeps_limits(self, weights: Array) -> bool:
        """Say whether the weights keep the constraints, whatever their total. Only an exact zero is not held."""
        problem, totals = self._problem, self._members @ weights
        rooms = (weights - self._lower, self._upper - weights, totals - self._group_lower, self._group_upper - totals)
        if not np.concatenate(rooms).min() >= -TOLERANCE:
            return False
        if problem.max_short is not None and -weights[weights < 0].sum() > problem.max_short + TOLERANCE:
            return False
        if problem.risk_caps and not self._keeps_risk_caps(self._returns @ weights):
            return False
        if not all(kind.verify(problem, weights, TOLERANCE) for kind in self._others):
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
        """Return purchases plus sales from the current weights. Holdings outside the assets are sold."""
        current = self._problem.current_weights
        changes = {} if current is None else {name: -held for name, held in current.items()}
        for name, weight in zip(self._problem.returns.columns.tolist(), weights.tolist(), strict=True):
            changes[name] = changes.get(name, 0.0) + weight
        return float(sum(map(abs, changes.values())))

    def passes(self, weights: Array) -> bool:
        """Say whether the weights keep the constraints and dominate by the required margin."""
        return self.within_limits(weights) and self.margin(weights) >= self._problem.margin - TOLERANCE

    def is_ray(self, trade: Array, weights: Array | None = None) -> bool:
        """Say whether a trade proves the problem unbounded.

        It must cost nothing, never lose, raise the objective and be repeatable without end. Under discrete constraints,
        that depends on the `weights` that it starts from.
        """
        problem, size = self._problem, np.abs(trade).sum()
        gains, totals = self._returns @ trade, self._members @ trade
        rounding = 1e-13 * size * np.abs(self._returns).max()
        slope = gains.min() if self._problem.objective == "max_margin" else self._reward(trade)
        most_held = min(problem.max_holdings or len(trade), len(trade))
        discrete = most_held < len(trade) or problem.min_position or problem.weight_step
        limited = self._members[np.isfinite(self._group_lower) | np.isfinite(self._group_upper)]
        return bool(
            abs(trade.sum()) <= 1e-12 * size
            and not self._others  # `verify` judges one portfolio, so it cannot vouch for a whole ray.
            and problem.max_short in (None, np.inf)
            and problem.max_turnover in (None, np.inf)
            and not (discrete and weights is None)
            and (weights is None or ((weights != 0) | (trade != 0)).sum() <= most_held)
            # A large enough multiple outweighs any rounding to the steps, if it gains in every period.
            and not (problem.weight_step and (gains.min() <= 1e4 * rounding or limited[:, trade != 0].any()))
            and not ((trade > 0) & np.isfinite(self._upper)).any()
            and not ((trade < 0) & np.isfinite(self._lower)).any()
            and not ((totals > 1e-12 * size) & np.isfinite(self._group_upper)).any()
            and not ((totals < -1e-12 * size) & np.isfinite(self._group_lower)).any()
            and not (problem.risk_caps and (problem.weight_step or np.ptp(gains) > rounding))
            and gains.min() >= -rounding
            and slope > 1e4 * rounding
        )

    def _keeps_risk_caps(self, earned: Array) -> bool:
        problem = self._problem
        capped = ((earned, problem.max_volatility), (earned - self._benchmark, problem.max_tracking_error))
        return all(cap is None or series.std(ddof=1) <= cap + TOLERANCE for series, cap in capped)

    def _reward(self, weights: Array) -> float:
        returns, aversion = self._returns @ weights, aversion_of(self._problem)
        if self._problem.objective == "steady_lead":
            excess = self._returns - self._benchmark[:, None]
            together, apart = (excess @ weights).var(ddof=1), excess.var(axis=0, ddof=1) @ weights**2
            return float(returns.mean() - aversion * np.sqrt((1 - SHRINKAGE) * together + SHRINKAGE * apart))
        if self._problem.objective == "min_volatility":
            return -float(returns.std(ddof=1))
        if self._problem.objective in ("max_return", "mean_volatility"):
            return float(returns.mean() - (aversion * returns.std(ddof=1) if aversion else 0))
        raise NotImplementedError(f"The check needs its own formula for the objective {self._problem.objective}.")


def _each(limit: Any, names: list[Any], *, unnamed: float | None, none: float) -> Array:
    """Return one limit for each name. A mapping gives `unnamed` to those it omits, and None becomes `none`."""
    stated = [limit.get(name, unnamed) if isinstance(limit, Mapping) else limit for name in names]
    return np.array([none if value is None else value for value in stated], dtype=float)


def _first_order_margin(ours: Array, theirs: Array) -> float:
    return float((ours - theirs).min())


def _second_order_margin(ours: Array, theirs: Array) -> float:
    return float((np.add.accumulate(ours - theirs) / np.arange(1, len(ours) + 1)).min())


def _third_order_margin(ours: Array, theirs: Array) -> float:
    """Find the margin by Newton's method, starting from the most that the worst period and the mean allow.

    The square root of the second lower partial moment is convex in the margin, so no step overshoots.
    """
    margin = float(min(ours[0] - theirs[0], np.mean(ours - theirs)))
    rounding = 1e-15 * max(np.abs(ours).max(), np.abs(theirs).max())
    for _ in range(100):
        step = _third_order_step(ours - margin, theirs)
        margin -= step
        if not step > rounding:
            break
    return margin


def _third_order_step(ours: Array, theirs: Array) -> float:
    """Return the Newton step at the level where third-order dominance fails most.

    Both CDFs are integrated twice. Their difference peaks at an observed return, or where its slope falls through zero.
    """
    levels = np.sort(np.append(ours, theirs))
    widths = np.diff(levels)
    counts = np.array([np.searchsorted(sample, levels[:-1], side="right") for sample in (ours, theirs)])
    once = (counts * widths).cumsum(axis=1)
    twice = ((2 * once - counts * widths) * widths).cumsum(axis=1)
    # From the end of each stretch between two returns, back to where the difference is largest on it.
    back = np.where(counts[0] < counts[1], (once[1] - once[0]) / np.maximum(counts[1] - counts[0], 1), 0)
    back = back.clip(0, widths)
    once, roots = once - counts * back, np.sqrt(np.maximum(twice - (2 * once - counts * back) * back, 0))
    # The slope of the root is at least 1, which rounding may hide.
    slopes = np.maximum(once[0] / np.maximum(roots[0], 1e-300), 1)
    return float(((roots[0] - roots[1]) / slopes).max(initial=0))


_MARGINS = {1: _first_order_margin, 2: _second_order_margin, 3: _third_order_margin}
