"""The restore-and-climb algorithm of Ryu (2009), for either order.

Outside the region, a subgradient step aims at zero violation. Inside it, a gradient step aims at the
second-order bound. docs/reference/method.md lists what this adds to the printed algorithm.
"""

import numpy as np

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.solvers.model import Model
from fsdcore.solvers.search import Search

RESTORE_STEP = 2.0  # At 1 or below, restoring only creeps up to the boundary.
CLIMB_STEP = 1.0
SHRINK = 0.9
RESTORE_PATIENCE = 100  # Steps without a lower violation before the restoring step shrinks.
CLIMB_PATIENCE = 5  # Landings without a better objective before the climbing step shrinks.
SMALLEST_RESTORE_STEP = 1.0
SMALLEST_CLIMB_STEP = 1e-7
FULL_PATH = 100  # After this many iterations, the path and the history keep one in `THINNING`.
THINNING = 50


def restore_and_climb(search: Search, start: Array, max_iterations: int, climb_step: float = CLIMB_STEP) -> None:
    model = search.model
    restore_step = RESTORE_STEP
    least_violation, best_value = np.inf, -np.inf
    idle_restores, idle_climbs, superseded = 0, 0, -1
    limits, weights = model.convex_limits, model.project(start)
    limited = not limits.only_by_asset or np.isfinite([limits.lower, limits.upper]).any()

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
            step = _aim(uphill - uphill.mean(), climb_step * (search.bound - value))
        else:
            idle_restores += 1
            if violation < least_violation:
                least_violation, idle_restores = violation, 0
                if search.best is None:
                    search.offer(weights)
            if idle_restores >= RESTORE_PATIENCE:
                restore_step, idle_restores = restore_step * SHRINK, 0
            step = _aim(gradient.mean() - gradient, restore_step * violation)

        finished = step is None or iteration == max_iterations or climb_step < SMALLEST_CLIMB_STEP
        finished = finished or (gradient is None and search.settled)
        if finished or iteration <= FULL_PATH or iteration % THINNING == 0:
            search.path[iteration] = weights
            search.report("paper", iteration, weights)
        if finished or step is None:
            return

        weights = weights + step
        if restore_step < SMALLEST_RESTORE_STEP:
            # Restoring is stuck in a hollow of g: go back to the best point and climb less far.
            restore_step, least_violation = RESTORE_STEP, np.inf
            if search.best is not None:
                weights, climb_step = search.best, climb_step * SHRINK
        if limited:
            weights = model.project(weights)


def _violation_and_subgradient(model: Model, weights: Array) -> tuple[float, Array | None]:
    """g or h, with no subgradient inside the region."""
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


def _aim(slope: Array, change: float) -> Array | None:
    """The shortest step that changes a linear function by `change`; None if there is none."""
    steepness = slope @ slope
    return slope * (change / steepness) if steepness > 1e-24 and change < np.inf else None
