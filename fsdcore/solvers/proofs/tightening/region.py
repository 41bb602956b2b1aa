"""The problem as the tighter bound reads it, and the budget of work that its linear programmes share."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.interrupts import StopCheck
from fsdcore.solvers.convex.linear_programme import LinearProgramme
from fsdcore.solvers.model import Model

# Every range and bound is widened by this many benchmark standard deviations, which is far more than rounding errors.
SAFETY = 1e-6
MAX_CELLS = 300_000  # With more periods times assets, the budget would be spent before the first bound.
MAX_CONDITION = 1e6  # Beyond this condition number, the returns are not trusted to bound unlimited weights.
WORK_BETWEEN_PAUSES = 2e7


class OutOfWork(Exception):
    """Raised when the budget is spent. The bounds that were already recorded stand."""


class Budget:
    """Counts work in the units of `LevelProgramme`, so that a result does not depend on the machine's load."""

    def __init__(self, work: float, pause: StopCheck) -> None:
        self.left, self.spent = work, 0.0
        self.pause, self._paused_at = pause, 0.0

    def spend(self, work: float) -> None:
        self.left, self.spent = self.left - work, self.spent + work
        if self.left < 0:
            raise OutOfWork
        if self.spent - self._paused_at >= WORK_BETWEEN_PAUSES:
            self._paused_at = self.spent
            self.pause()


@dataclass(frozen=True, eq=False)
class Region:
    """The dominating portfolios. The first N variables are the weights, and any others serve the caps on sales."""

    returns: Array  # (T, N)
    means: Array  # (N,)
    target: Array  # (T,): sorted, and lowered by the tolerance of the check
    levels: Array  # The target's distinct values.
    allowed: NDArray[np.intp]  # How many periods may earn less than each level.
    rows: Array  # With `floors` and `ceilings`, the budget and the linear limits.
    floors: Array
    ceilings: Array
    lower: Array  # The variables' bounds are finite, so any multipliers give a finite bound.
    upper: Array

    @classmethod
    def of(cls, model: Model, bound: float) -> Self | None:
        """Return the region, or None if the method does not apply. `bound` is an upper bound on the mean return."""
        if not applies(model, bound) or (box := _finite_bounds(model, bound)) is None:
            return None
        target = model.target - TOLERANCE / model.scale
        levels, allowed = np.unique(target, return_index=True)
        limits = LinearProgramme(model.convex_limits)
        lower, upper = (
            np.append(ends, others[model.assets :])
            for ends, others in zip(box, (limits.lower, limits.upper), strict=True)
        )
        return cls(
            model.returns,
            model.means,
            target,
            levels,
            allowed,
            limits.rows,
            limits.floors,
            limits.ceilings,
            lower,
            upper,
        )


def applies(model: Model, bound: float) -> bool:
    """Say whether the problem is to maximise the mean at first order, under linear limits, over a bounded region."""
    return bool(
        not model.order.convex
        and model.objective.is_mean
        and not (model.risk_caps or model.all_limits.discrete)
        and model.returns.size <= MAX_CELLS
        and np.isfinite(bound)
        and _finite_bounds(model, bound) is not None
    )


def _finite_bounds(model: Model, bound: float) -> tuple[Array, Array] | None:
    """Return finite bounds on the weights of any dominating portfolio, or None if none can be shown."""
    limits = model.convex_limits
    lower, upper = limits.lower, limits.upper
    for marks, most in limits.sale_caps:
        lower = np.maximum(lower, marks - most)
    if np.isfinite(lower).all():
        return lower, np.minimum(upper, lower + (1 - lower.sum()) + SAFETY)
    if np.isfinite(upper).all():
        return np.maximum(lower, upper - (upper.sum() - 1) - SAFETY), upper
    # No return is below the target's worst, and their mean is bounded. Independent columns then bound the weights.
    columns = np.vstack([model.returns, np.ones(model.assets)])
    singular = np.linalg.svd(columns, compute_uv=False)
    if len(singular) < model.assets or singular[-1] * MAX_CONDITION < singular[0]:
        return None
    worst = model.target[0] - TOLERANCE / model.scale
    length = 1 + np.sqrt(model.periods) * abs(worst) + model.periods * abs(bound - worst)
    reach = 2 * length / singular[-1]
    return np.maximum(lower, -reach), np.minimum(upper, reach)
