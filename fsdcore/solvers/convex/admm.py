"""A head start on the second-order problem, by the alternating direction method of multipliers.

Cutting planes need several cuts for every weight that is not at a limit, which is slow with many assets
and short sales. This gets close with matrix products alone. Its multipliers make one strong cut; the
proof still comes from the linear programme that the cut joins.
"""

from collections.abc import Callable

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.continuous.penalties import Springs
from fsdcore.solvers.model import Model

PULL = 0.1  # For each period.
OVERSHOOT = 1.6
MARGINS = (1e-2, 1e-3, 1e-4, 1e-5, 0.0)  # Aiming a little inside gives points that really are inside.


def approach_optimum(model: Model, iterations: int, pause: Callable[[Array], None]) -> tuple[list[Array], Array]:
    """Weights ever nearer the optimum, and a multiplier, zero or more, for each period."""
    from scipy.optimize import isotonic_regression  # Slow to import, and only needed here.

    springs = Springs(model, model.equal_weights(), np.arange(model.assets))
    along, periods = np.hstack([springs.to_returns, springs.to_walls]), model.periods
    moves, origin = along[:-1], along[-1]
    pull = PULL * periods / max(model.objective.mean + model.objective.risk, 1)
    wanted, pushes, weights, points = origin, np.zeros_like(origin), model.equal_weights(), []
    for margin in MARGINS:
        for iteration in range(iterations // len(MARGINS)):
            costs = model.tangent(weights)
            position = moves @ (wanted + pushes - origin) + pull * (springs.to_point[:-1] @ costs)
            weights = (np.append(position, 1) @ springs.to_point)[:-1]
            levels = OVERSHOOT * (position @ moves + origin) + (1 - OVERSHOOT) * wanted - pushes
            # The nearest returns that dominate add a lift that never grows from the worst period to the best.
            worst_first = levels[:periods].argsort()
            lift = isotonic_regression(model.target + margin - levels[worst_first], increasing=False).x
            pushes[worst_first] = np.maximum(lift, 0)
            pushes[periods:] = (
                springs.within_walls(levels[periods:], springs.floors, springs.ceilings) - levels[periods:]
            )
            wanted = levels + pushes
            if iteration % 25 == 0:
                pause(weights)
        points.append(model.project(weights))
    return points, _balanced(springs, pushes, pull * (springs.to_point[:-1] @ costs))[:periods]


def _balanced(springs: Springs, pushes: Array, pull: Array) -> Array:
    """Rescale the pushes to cancel the pull exactly, which a bound over unlimited weights needs."""
    moves, sizes = np.hstack([springs.to_returns, springs.to_walls])[:-1], np.abs(pushes)
    correction = np.linalg.lstsq((moves * sizes) @ moves.T, moves @ pushes + pull)[0]
    return np.maximum(pushes - sizes * (correction @ moves), 0)
