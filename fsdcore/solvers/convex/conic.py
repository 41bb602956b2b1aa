"""Objectives with volatility, over the constraints of a linear programme, by Clarabel."""

import clarabel
import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array
from fsdcore.interrupts import Pause
from fsdcore.solvers.convex.linear_programme import LinearProgramme
from fsdcore.solvers.model import Model

_SNAP = 1e-7  # An interior-point method stops about this far from the limits that it means to reach.
MANY_ASSETS = 80  # From here on, most weights stay at their minimum, and solving without them is far quicker.
NEWCOMERS = 30


def solve_conic(
    model: Model, programme: LinearProgramme, pause: Pause, near: Array | None = None
) -> tuple[Array, Array] | None:
    """The best point, and costs that are nowhere below the objective and just as tight. None on failure.

    Assets that are at their minimum in the weights `near` stay out until the multipliers say that they would help.
    """
    assets, factor, risk = model.assets, model.risk_factor, model.objective.risk
    used = np.ones(len(programme.lower), bool)
    if near is not None and assets >= MANY_ASSETS:
        used[:assets] = near > programme.lower[:assets] + 1e-6
    while True:
        point, multipliers, direction, solved = _solve_among(model, programme, used, pause)
        if not np.isfinite([*point, *multipliers, *direction]).all():
            return None
        # Without a solution the multipliers are a certificate, which an asset with a gain would spoil.
        gains = solved * model.costs()[:-1] - risk * direction @ factor + multipliers @ programme.rows[:, :assets]
        helpful = np.flatnonzero(~used[:assets] & (gains > 1e-9 * solved))
        if not helpful.size:
            break
        outside = np.flatnonzero(~used[:assets])
        used[
            outside[np.argsort(-gains[outside], kind="stable")[: max(NEWCOMERS, min(len(helpful), used.sum() // 2))]]
        ] = True
    return (point[: assets + 1], model.costs(direction / max(float(np.linalg.norm(direction)), 1))) if solved else None


def _solve_among(
    model: Model, programme: LinearProgramme, used: NDArray[np.bool_], pause: Pause
) -> tuple[Array, Array, Array, bool]:
    """With the other columns at their minimum: the point, the multipliers of the rows and of the cone, and success."""
    from scipy import sparse  # Slow to import, and not needed for the other objectives.

    point, width = np.where(used, 0.0, programme.lower), int(used.sum())
    factor, spread = model.risk_factor[:, used[: model.assets]], model.risk_factor @ point[: model.assets]
    felt = factor.any(axis=1) | (spread != 0)
    rows = np.vstack([programme.rows[:, used], np.eye(width)])
    floors = np.append(programme.floors - programme.rows @ point, programme.lower[used])
    ceilings = np.append(programme.ceilings - programme.rows @ point, programme.upper[used])
    fixed = floors == ceilings
    below, above = np.isfinite(floors) & ~fixed, np.isfinite(ceilings) & ~fixed
    which = np.concatenate([np.flatnonzero(fixed), np.flatnonzero(below), np.flatnonzero(above)])
    signs = np.repeat([1, -1, 1], [fixed.sum(), below.sum(), above.sum()])
    # The last variable is the volatility.
    matrix = np.zeros((len(which) + 1 + felt.sum(), width + 1))
    matrix[: len(which), :-1], matrix[len(which), -1] = signs[:, None] * rows[which], -1.0
    matrix[len(which) + 1 :, : factor.shape[1]] = -factor[felt]
    gains = np.append(model.costs(), np.zeros(len(used) - model.assets - 1))[used]
    size = model.objective.mean + model.objective.risk

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11
    if (entries := np.count_nonzero(matrix)) < 50_000:
        settings.direct_solve_method = "qdldl"  # The default turns to a method for large matrices too soon.
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix((width + 1, width + 1)),
        np.append(-gains, model.objective.risk) / size,
        sparse.csc_matrix(matrix),
        np.concatenate([floors[fixed], -floors[below], ceilings[above], [0.0], spread[felt]]),
        [
            clarabel.ZeroConeT(int(fixed.sum())),
            clarabel.NonnegativeConeT(int(below.sum() + above.sum())),
            clarabel.SecondOrderConeT(1 + int(felt.sum())),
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

    if entries > 20_000:
        solver.set_termination_callback(should_stop)
    solution = solver.solve()
    if interruptions:
        raise interruptions[0]
    duals, direction = size * np.array(solution.z), np.zeros(len(felt))
    point[used], direction[felt] = solution.x[:-1], -duals[len(which) + 1 :] / model.objective.risk
    multipliers = np.bincount(which, -signs * duals[: len(which)], len(rows))[: len(programme.rows)].astype(float)
    return point, multipliers, direction, "Infeasible" not in str(solution.status)


def snap(model: Model, programme: LinearProgramme, point: Array, pause: Pause) -> Array:
    """A vertex next to a conic solution, which keeps the constraints exactly and holds no dust."""
    programme.confine((0.0, 0.0), point[:-1], _SNAP)
    programme.set_costs(model.tangent(point[:-1]))
    vertex = programme.solve(pause)
    return point if vertex is None else vertex
