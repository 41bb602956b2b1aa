"""Standard deviations, in the objective or as caps, over the constraints of a linear programme, by Clarabel."""

from dataclasses import dataclass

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


@dataclass(frozen=True, eq=False)
class Bend:
    """Takes `change @ curvature @ change / 2` off the objective, for a change of the weights from the centre."""

    centre: Array
    curvature: Array


@dataclass(frozen=True, eq=False)
class ConicAnswer:
    point: Array
    costs: Array
    """Nowhere below the objective, and just as tight."""
    multipliers: Array
    """Of the caller's rows."""


def solve_conic(
    model: Model, programme: LinearProgramme, pause: Pause, near: Array | None = None, bend: Bend | None = None
) -> ConicAnswer | None:
    """None on failure. Either way, the programme gets the tangents of the caps that make it prove as much.

    Assets that are at their minimum in the weights `near` stay out until the multipliers say that they would help.
    """
    assets, caps, risk = model.assets, model.risk_caps.each, model.objective.risk
    cones = [(cap.factor, cap.most) for cap in caps] + ([(model.risk_factor, 0.0)] if risk else [])
    programme.set_tangents(np.zeros((len(caps), assets)), np.full(len(caps), np.inf))
    used = np.ones(len(programme.lower), bool)
    if near is not None and assets >= MANY_ASSETS:
        used[:assets] = near > programme.lower[:assets] + 1e-6
    while True:
        point, multipliers, pushes, solved = _solve_among(model, programme, cones, bend, used, pause)
        if not np.isfinite(np.concatenate([point, multipliers, *pushes])).all():
            return None
        # Without a solution the multipliers are a certificate, which an asset with a gain would spoil.
        slopes = model.costs()[:-1] - (0 if bend is None else bend.curvature @ (point[:assets] - bend.centre))
        gains = solved * slopes + multipliers @ programme.rows[:, :assets]
        gains -= sum(push @ factor for push, (factor, _) in zip(pushes, cones, strict=True))
        helpful = np.flatnonzero(~used[:assets] & (gains > 1e-9 * solved))
        if not helpful.size:
            break
        outside = np.flatnonzero(~used[:assets])
        count = max(NEWCOMERS, min(len(helpful), used.sum() // 2))
        used[outside[np.argsort(-gains[outside], kind="stable")[:count]]] = True
    slopes = np.array([_shortened(push, 1e-300) @ cap.factor for push, cap in zip(pushes, caps, strict=False)])
    programme.set_tangents(slopes, np.array([cap.most for cap in caps]))
    if not solved:
        return None
    costs = model.costs(_shortened(pushes[-1], risk) if risk else None)
    return ConicAnswer(point[: assets + 1], costs, multipliers[programme.first_row :])


def _shortened(push: Array, least_length: float) -> Array:
    """A direction no longer than 1."""
    return push / max(float(np.linalg.norm(push)), least_length)


def _solve_among(
    model: Model,
    programme: LinearProgramme,
    cones: list[tuple[Array, float]],
    bend: Bend | None,
    used: NDArray[np.bool_],
    pause: Pause,
) -> tuple[Array, Array, list[Array], bool]:
    """With the other columns at their minimum: the point, the multipliers of the rows and of each cone, and success."""
    from scipy import sparse  # Slow to import, and not needed for linear problems.

    point, width = np.where(used, 0.0, programme.lower), int(used.sum())
    chosen, risk = used[: model.assets], model.objective.risk
    held, columns = int(chosen.sum()), width + bool(risk)  # The last variable is then the volatility.
    rows = np.vstack([programme.rows[:, used], np.eye(width)])
    floors = np.append(programme.floors - programme.rows @ point, programme.lower[used])
    ceilings = np.append(programme.ceilings - programme.rows @ point, programme.upper[used])
    fixed = floors == ceilings
    below, above = np.isfinite(floors) & ~fixed, np.isfinite(ceilings) & ~fixed
    which = np.concatenate([np.flatnonzero(fixed), np.flatnonzero(below), np.flatnonzero(above)])
    signs = np.repeat([1, -1, 1], [fixed.sum(), below.sum(), above.sum()])
    blocks, sides = [np.zeros((len(which), columns))], [floors[fixed], -floors[below], ceilings[above]]
    blocks[0][:, :width] = signs[:, None] * rows[which]
    kinds = [clarabel.ZeroConeT(int(fixed.sum())), clarabel.NonnegativeConeT(int(below.sum() + above.sum()))]
    felt = []
    for factor, most in cones:
        spread = factor @ point[: model.assets]
        felt.append(factor[:, chosen].any(axis=1) | (spread != 0))
        blocks.append(np.zeros((1 + felt[-1].sum(), columns)))
        blocks[-1][1:, :held] = -factor[np.ix_(felt[-1], chosen)]
        sides.append(np.append(most, spread[felt[-1]]))
        kinds.append(clarabel.SecondOrderConeT(len(blocks[-1])))
    losses, squares = np.zeros(columns), np.zeros((columns, columns))
    losses[:width] = -np.append(model.costs(), np.zeros(len(used) - model.assets - 1))[used]
    if risk:
        blocks[-1][0, -1], losses[-1] = -1.0, risk
    if bend is not None:
        squares[:held, :held] = np.triu(bend.curvature[np.ix_(chosen, chosen)])
        losses[:held] += (bend.curvature @ (point[: model.assets] - bend.centre))[chosen]
    size, matrix = (model.objective.mean + risk) or 1.0, sparse.csc_matrix(np.vstack(blocks))

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11
    if matrix.nnz < 50_000:
        settings.direct_solve_method = "qdldl"  # The default turns to a method for large matrices too soon.
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix(squares / size), losses / size, matrix, np.concatenate(sides), kinds, settings
    )
    solution = _interruptibly(solver, pause) if matrix.nnz > 20_000 else solver.solve()
    of_rows, *of_cones = np.split(size * np.array(solution.z), np.cumsum([len(block) for block in blocks[:-1]]))
    point[used] = solution.x[:width]
    pushes: list[Array] = [np.zeros(len(rows_felt)) for rows_felt in felt]
    for push, rows_felt, duals in zip(pushes, felt, of_cones, strict=True):
        push[rows_felt] = -duals[1:]
    multipliers = np.bincount(which, -signs * of_rows, len(rows))[: len(programme.rows)].astype(float)
    return point, multipliers, pushes, "Infeasible" not in str(solution.status)


def _interruptibly(solver: clarabel.DefaultSolver, pause: Pause) -> clarabel.DefaultSolution:
    interruptions: list[Exception] = []

    def should_stop(_: object) -> bool:
        try:
            pause()
        except Exception as stop:  # It cannot pass through Clarabel.
            interruptions.append(stop)
        return bool(interruptions)

    solver.set_termination_callback(should_stop)
    solution = solver.solve()
    if interruptions:
        raise interruptions[0]
    return solution


def touch_caps(model: Model, programme: LinearProgramme, weights: Array) -> None:
    """Give the programme the tangents of the caps on risk in the direction of these weights."""
    caps = model.risk_caps.each
    programme.set_tangents(np.array([cap.slopes(weights) for cap in caps]), np.array([cap.most for cap in caps]))


def snap(model: Model, programme: LinearProgramme, point: Array, pause: Pause) -> Array:
    """A vertex next to a conic solution, which keeps the constraints exactly and holds no dust."""
    programme.confine((-np.inf, point[-1] + 1) if model.objective.margin else (0.0, 0.0), point[:-1], _SNAP)
    programme.set_costs(model.tangent(point[:-1]))
    touch_caps(model, programme, point[:-1])
    vertex = programme.solve(pause)
    return point if vertex is None else vertex
