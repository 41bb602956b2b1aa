"""The restore-and-climb algorithm of Ryu (2009), for first- or second-order dominance.

Let x(k) and y(k) be the k-th worst of the T returns of the portfolio and the benchmark. The violation is

    g(w) = sum over k of max(y(k) - x(k), 0) / T                 at first order,
    h(w) = max(0, max over k of sum(y(j) - x(j), j <= k)) / T    at second order.

With f the objective and V the SSD bound, each iteration takes one step in the weights w, of shape (N,):

    w <- w - λ g ∇g / |∇g|²          to restore feasibility, if g > 0 (and likewise for h),
    w <- w + λ (V - f) ∇f / |∇f|²    to climb, otherwise.

Both gradients are projected onto sum(w) = 1. The paper does not fix the schedule of λ, so the constants below are this
project's own. docs/reference/method.md lists every such choice.

Source: Choonho Ryu (2009), "An Efficient Algorithm to Find Portfolio Weights for the First Degree Stochastic Dominance
with Maximum Expected Return".
"""

import numpy as np

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.solvers.model import Model
from fsdcore.solvers.search import Search

RESTORE_STEP = 2.0  # At 1 or below, restoring only creeps up to the boundary.
CLIMB_STEP = 1.0  # The first λ for climbing, which aims exactly at the SSD bound.
SHRINK = 0.9  # Either λ is multiplied by this when progress stalls.
RESTORE_PATIENCE = 100  # Steps without a lower violation before the restoring step shrinks.
CLIMB_PATIENCE = 5  # Feasible iterates without a better objective before the climbing step shrinks.
SMALLEST_RESTORE_STEP = 1.0  # Below this, the run returns to the incumbent.
SMALLEST_CLIMB_STEP = 1e-7  # Below this, the run ends.
FULL_PATH = 100  # After this many iterations, the path and the history keep one in `THINNING`.
THINNING = 50


def restore_and_climb(search: Search, start: Array, max_iterations: int, climb_step: float = CLIMB_STEP) -> None:
    model = search.model
    restore_step = RESTORE_STEP
    least_violation, best_value = np.inf, -np.inf
    idle_restores, idle_climbs, superseded = 0, 0, -1
    limits, weights = model.convex_limits, model.project(start)
    limited = not limits.only_bounds or np.isfinite([limits.lower, limits.upper]).any()

    for iteration in range(max_iterations + 1):
        violation, gradient = _violation_and_subgradient(model, weights)
        if gradient is None:
            uphill = model.tangent(weights)[:-1]
            value = float(uphill @ weights)
            idle_climbs += 1
            if value > best_value and search.offer(weights):
                search.path.pop(superseded, None)
                thinned_out = best_value > -np.inf and iteration > FULL_PATH and iteration % THINNING
                superseded = iteration if thinned_out else -1  # The first and the best always stay.
                best_value, idle_climbs = value, 0
                search.path[iteration] = weights
            if idle_climbs >= CLIMB_PATIENCE:
                climb_step, idle_climbs = climb_step * SHRINK, 0
            restore_step, least_violation = RESTORE_STEP, np.inf
            step = _polyak_step(uphill - uphill.mean(), climb_step * (search.bound - value))
        else:
            idle_restores += 1
            if violation < least_violation:
                least_violation, idle_restores = violation, 0
                if search.incumbent is None:
                    search.offer(weights)
            if idle_restores >= RESTORE_PATIENCE:
                restore_step, idle_restores = restore_step * SHRINK, 0
            step = _polyak_step(gradient.mean() - gradient, restore_step * violation)

        finished = step is None or iteration == max_iterations or climb_step < SMALLEST_CLIMB_STEP
        finished = finished or (gradient is None and search.solved)
        if finished or iteration <= FULL_PATH or iteration % THINNING == 0:
            search.path[iteration] = weights
            search.report("paper", iteration, weights)
        if finished or step is None:
            return

        weights = weights + step
        if restore_step < SMALLEST_RESTORE_STEP:
            # Restoring is stuck in a local minimum of g, so return to the incumbent and climb less far.
            restore_step, least_violation = RESTORE_STEP, np.inf
            if search.incumbent is not None:
                weights, climb_step = search.incumbent, climb_step * SHRINK
        if limited:
            weights = model.project(weights)


def _violation_and_subgradient(model: Model, weights: Array) -> tuple[float, Array | None]:
    """Return g or h and a subgradient of shape (N,). The subgradient is None if the weights dominate."""
    returns = model.returns @ weights
    worst_first = returns.argsort()
    shortfalls = model.target - returns[worst_first]
    if not model.order.convex:
        violated = shortfalls > 0.1 * TOLERANCE / model.scale
        periods, total = worst_first[violated], shortfalls[violated].sum()
    else:
        sums = shortfalls.cumsum()
        deepest = int(sums.argmax())
        total = sums[deepest]
        periods = worst_first[: deepest + 1 if total > 0.1 * TOLERANCE / model.scale else 0]
    if not periods.size:
        return 0.0, None
    return float(total) / model.periods, model.returns[periods].sum(axis=0) / -model.periods


def _polyak_step(slope: Array, change: float) -> Array | None:
    """Return the shortest step that changes a linear function by `change`, or None if there is no such step."""
    steepness = slope @ slope
    return slope * (change / steepness) if steepness > 1e-24 and change < np.inf else None
