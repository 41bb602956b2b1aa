"""Repairs a portfolio: finds nearby weights that satisfy the constraints, including turnover and discrete ones.

The weights are projected onto the convex constraints, cut down to the largest holdings, and rounded to the weight step
by the largest remainder method. If the result is infeasible, a MILP is solved instead.
"""

from functools import cached_property

import numpy as np

from fsdcore.constraints.arrays import ROUNDING, Limits
from fsdcore.constraints.linear import TurnoverCap
from fsdcore.constraints.milp import nearest_feasible
from fsdcore.constraints.projection import nearest_in_box, nearest_within
from fsdcore.dominance import Array

_SLACK = 10 * ROUNDING


class WeightRepair:
    """Finds feasible weights near given ones, of shape (N,), for one set of constraints."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._uncapped = limits.relaxed.without(TurnoverCap)

    def convex(self, weights: Array) -> Array:
        """Return nearby weights that satisfy the convex constraints.

        If the projection exceeds the cap on turnover, it is moved towards the feasible weights that trade least.
        """
        limits, nearest = self._limits.relaxed, nearest_within(self._uncapped, weights)
        if not limits.caps_turnover or limits.excess(nearest) <= _SLACK:
            return nearest
        inside, outside = self._least_trading, nearest
        for _ in range(40):
            middle = (inside + outside) / 2
            if np.abs(middle - limits.current).sum() <= limits.max_turnover:
                inside = middle
            else:
                outside = middle
        return inside

    def allowed(self, weights: Array) -> Array | None:
        """Return nearby weights that satisfy every constraint, or None if none were found."""
        rounded = self.rounded(weights)
        return nearest_feasible(self._limits, self.convex(weights)) if rounded is None else rounded

    def rounded(self, weights: Array) -> Array | None:
        """Keep the largest holdings and round them, without a MILP. Return None if that violates a constraint."""
        limits = self._limits
        if not limits.discrete:
            return self.convex(weights)
        if self._keeps_limits(weights):
            return weights
        convex = self.convex(weights)
        for pull in (0.0, 0.1, 0.3, 1.0) if limits.caps_turnover else (0.0,):  # Rounding needs turnover to spare.
            rounded = _keep_and_round(limits, convex + pull * (self._least_trading - convex) if pull else convex)
            if self._keeps_limits(rounded):
                return rounded
        return None

    def _keeps_limits(self, weights: Array) -> bool:
        limits, held = self._limits, np.abs(weights[weights != 0])
        exact = len(held) <= limits.max_holdings and (held >= limits.smallest - _SLACK).all()
        return bool(exact and max(abs(weights.sum() - 1), float(limits.excess(weights))) <= _SLACK)

    @cached_property
    def _least_trading(self) -> Array:
        limits = self._uncapped
        nearest = nearest_in_box(limits.current.clip(limits.lower, limits.upper), limits.lower, limits.upper)
        if limits.excess(nearest) <= _SLACK:
            return nearest
        solved = nearest_feasible(limits, limits.current)
        return nearest_within(limits, nearest) if solved is None else solved


def _keep_and_round(limits: Limits, weights: Array) -> Array:
    box, least = limits.relaxed, limits.smallest
    short = weights < 0
    lower = np.where(short, box.lower, np.maximum(box.lower, least))
    upper = np.where(short, np.minimum(box.upper, -least), box.upper)
    needed, possible = (box.lower > 0) | (box.upper < 0), lower <= upper
    ranking = np.argsort(np.where(needed, -np.inf, -np.abs(weights)), kind="stable")
    ranking = ranking[possible[ranking]][: int(min(limits.max_holdings, len(weights)))]
    fitting = np.flatnonzero((lower[ranking].cumsum() <= 1 + ROUNDING) & (upper[ranking].cumsum() >= 1 - ROUNDING)) + 1
    if not fitting.size:
        return weights
    wanted = max((np.abs(weights) > least / 2).sum(), needed.sum())
    held = ranking[: fitting[np.abs(fitting - wanted).argmin()]]
    kept = np.zeros_like(weights)
    kept[held] = nearest_in_box(weights[held], lower[held], upper[held])
    if not limits.step:
        return kept
    units = np.floor(kept / limits.step + 1e-9)
    largest_remainders = np.argsort(units - kept / limits.step, kind="stable")
    units[largest_remainders[: round(1 / limits.step - units.sum())]] += 1
    return limits.on_steps(units * limits.step)
