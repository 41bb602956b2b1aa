"""Objectives with volatility, over the constraints of a linear programme, by Clarabel."""

import clarabel
import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.linear import LinearProgramme, Pause
from fsdcore.solvers.model import Model

_SNAP = 1e-7  # An interior-point method stops about this far from the limits that it means to reach.


def solve_conic(model: Model, programme: LinearProgramme, pause: Pause) -> tuple[Array, Array] | None:
    """The best point, and costs that are nowhere below the objective and just as tight. None on failure."""
    from scipy import sparse  # Slow to import, and not needed for the other objectives.

    width, factor = programme.rows.shape[1], model.risk_factor
    rows = sparse.vstack([sparse.csr_array(programme.rows), sparse.eye_array(width)], format="csr")
    floors, ceilings = np.append(programme.floors, programme.lower), np.append(programme.ceilings, programme.upper)
    fixed = floors == ceilings
    below, above = np.isfinite(floors) & ~fixed, np.isfinite(ceilings) & ~fixed
    # The last variable is the volatility.
    cone = np.zeros((1 + len(factor), width + 1))
    cone[0, -1], cone[1:, : model.assets] = -1.0, -factor
    linear = sparse.vstack([rows[fixed], -rows[below], rows[above]])
    costs = np.zeros(width + 1)
    costs[: model.assets + 1], costs[-1] = -model.costs(), model.objective.risk
    size = model.objective.mean + model.objective.risk

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix((width + 1, width + 1)),
        costs / size,
        sparse.csc_matrix(sparse.vstack([sparse.hstack([linear, np.zeros((linear.shape[0], 1))]), cone])),
        np.concatenate([floors[fixed], -floors[below], ceilings[above], np.zeros(len(cone))]),
        [
            clarabel.ZeroConeT(int(fixed.sum())),
            clarabel.NonnegativeConeT(int(below.sum() + above.sum())),
            clarabel.SecondOrderConeT(len(cone)),
        ],
        settings,
    )
    interruptions: list[Exception] = []

    def should_stop(_: object) -> bool:
        try:
            pause()
        except Exception as stop:  # It cannot pass through Clarabel.
            interruptions.append(stop)
        return bool(interruptions)

    if rows.nnz > 20_000:
        solver.set_termination_callback(should_stop)
    solution = solver.solve()
    if interruptions:
        raise interruptions[0]
    if "Infeasible" in str(solution.status) or not np.isfinite([*solution.x, *solution.z]).all():
        return None
    direction = -np.array(solution.z[-len(factor) :]) * size / model.objective.risk
    return np.array(solution.x[: model.assets + 1]), model.costs(direction / max(float(np.linalg.norm(direction)), 1))


def snap(model: Model, programme: LinearProgramme, point: Array, pause: Pause) -> Array:
    """A vertex next to a conic solution, which keeps the constraints exactly and holds no dust."""
    programme.confine((0.0, 0.0), point[:-1], _SNAP)
    programme.set_costs(model.tangent(point[:-1]))
    vertex = programme.solve(pause)
    return point if vertex is None else vertex
