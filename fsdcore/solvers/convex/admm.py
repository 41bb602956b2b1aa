"""A warm start for the SSD problem, by the alternating direction method of multipliers (ADMM; Boyd et al., 2011).

The problem is split between the weights and a copy of their T returns and constraint values. One step is a
least-squares solve, which the whitened coordinates of `Penalties` reduce to a matrix product. The other projects the
returns onto those that dominate the target at second order, which is an isotonic regression.

Cutting planes need several cuts for every weight that is not at a bound, which is slow with many assets and short
sales. ADMM gets close cheaply, and its multipliers make one strong cut. The proof still comes from the linear programme
that the cut joins.
"""

from collections.abc import Callable

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.continuous.penalties import Penalties
from fsdcore.solvers.model import Model

STEP_SIZE = 0.1  # The step size (the inverse of ADMM's penalty parameter), for each period. It is an empirical value.
OVER_RELAXATION = 1.6  # Boyd et al. suggest an over-relaxation of 1.5 to 1.8.
MARGINS = (1e-2, 1e-3, 1e-4, 1e-5, 0.0)  # Aiming a little inside gives points that really are inside.


def admm_iterates(model: Model, iterations: int, pause: Callable[[Array], None]) -> tuple[list[Array], Array]:
    """Return a sequence of weights that approach the optimum, and a non-negative multiplier for each period."""
    from scipy.optimize import isotonic_regression  # Slow to import, and only needed here.

    penalties = Penalties(model, model.equal_weights(), np.arange(model.assets))
    along, periods = np.hstack([penalties.to_returns, penalties.to_constraints]), model.periods
    moves, origin = along[:-1], along[-1]
    step = STEP_SIZE * periods / max(model.objective.mean + model.objective.risk, 1)
    wanted, duals, weights, points = origin, np.zeros_like(origin), model.equal_weights(), []
    for margin in MARGINS:
        for iteration in range(iterations // len(MARGINS)):
            costs = model.tangent(weights)
            position = moves @ (wanted + duals - origin) + step * (penalties.to_point[:-1] @ costs)
            weights = (np.append(position, 1) @ penalties.to_point)[:-1]
            levels = OVER_RELAXATION * (position @ moves + origin) + (1 - OVER_RELAXATION) * wanted - duals
            # The nearest returns that dominate add a lift that never grows from the worst period to the best.
            worst_first = levels[:periods].argsort()
            lift = isotonic_regression(model.target + margin - levels[worst_first], increasing=False).x
            duals[worst_first] = np.maximum(lift, 0)
            duals[periods:] = (
                penalties.project_constraints(levels[periods:], penalties.floors, penalties.ceilings) - levels[periods:]
            )
            wanted = levels + duals
            if iteration % 25 == 0:
                pause(weights)
        points.append(model.project(weights))
    return points, _balanced(penalties, duals, step * (penalties.to_point[:-1] @ costs))[:periods]


def _balanced(penalties: Penalties, duals: Array, gradient: Array) -> Array:
    """Rescale the multipliers to cancel the objective's gradient exactly, as a bound over unlimited weights needs."""
    moves, sizes = np.hstack([penalties.to_returns, penalties.to_constraints])[:-1], np.abs(duals)
    correction = np.linalg.lstsq((moves * sizes) @ moves.T, moves @ duals + gradient)[0]
    return np.maximum(duals - sizes * (correction @ moves), 0)
