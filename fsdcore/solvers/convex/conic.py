"""Second-order cone programmes over the rows of a `LinearProgramme`, solved by Clarabel (Goulart and Chen, 2024).

    maximise    costs @ point - risk * t
    subject to  the programme's rows and bounds,  |R @ w| <= t,  and  |cap.factor @ w| <= cap.most for each cap

The dual solution of each cone gives a tangent plane. With those tangents the linear programme proves the same bound by
itself, so no proof trusts the conic solver.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fsdcore.constraints.cone_solver import Outcome, solve_cones
from fsdcore.dominance import Array
from fsdcore.interrupts import StopCheck
from fsdcore.solvers.convex.linear_programme import LinearProgramme
from fsdcore.solvers.model import Model

SNAP = 1e-7  # An interior-point method stops about this far from the limits that it means to reach.
MANY_ASSETS = 80  # From here on, most weights stay at their minimum, and solving without them is far quicker.
NEW_COLUMNS = 30  # The fewest assets that a round of column generation adds. Both counts affect only the speed.


@dataclass(frozen=True, eq=False)
class QuadraticTerm:
    """A quadratic term that subtracts `d @ curvature @ d / 2` from the objective, where `d = weights - centre`."""

    centre: Array
    curvature: Array


@dataclass(frozen=True, eq=False)
class ConicSolution:
    point: Array
    costs: Array
    """Linear costs that are nowhere below the objective, and have the same maximum."""
    multipliers: Array
    """The dual values of the rows that the caller added."""
    bound: float
    """An upper bound on the costs over the linear programme with its new tangents, which may be infinite."""


def solve_conic(
    model: Model,
    programme: LinearProgramme,
    pause: StopCheck,
    near: Array | None = None,
    quadratic: QuadraticTerm | None = None,
) -> ConicSolution | None:
    """Solve the conic programme, or return None. Either way, `programme` gets the tangents of the caps.

    With many assets this uses column generation: those at their lower bound in the weights `near` stay out until their
    reduced costs say that they would help.
    """
    assets, caps, risk = model.assets, model.risk_caps.each, model.objective.risk
    cones = [(cap.factor, cap.most) for cap in caps] + ([(model.risk_factor, 0.0)] if risk else [])
    programme.set_tangents(np.zeros((len(caps), assets)), np.full(len(caps), np.inf))
    used = np.ones(len(programme.lower), bool)
    if near is not None and assets >= MANY_ASSETS:
        used[:assets] = near > programme.lower[:assets] + 1e-6
    while True:
        point, multipliers, cone_duals, outcome = _solve_among(model, programme, cones, quadratic, used, pause)
        if outcome is Outcome.FAILED:
            if used.all():
                return None
            used[:] = True
            continue
        solved = outcome is not Outcome.INFEASIBLE
        # Without a solution the multipliers are a certificate, which an asset with a gain would spoil.
        slopes = model.costs()[:-1] - (
            0 if quadratic is None else quadratic.curvature @ (point[:assets] - quadratic.centre)
        )
        gains = solved * slopes + multipliers @ programme.rows[:, :assets]
        gains -= sum(dual @ factor for dual, (factor, _) in zip(cone_duals, cones, strict=True))
        helpful = np.flatnonzero(~used[:assets] & (gains > 1e-9 * solved))
        if not helpful.size:
            break
        outside = np.flatnonzero(~used[:assets])
        count = max(NEW_COLUMNS, min(len(helpful), used.sum() // 2))
        used[outside[np.argsort(-gains[outside], kind="stable")[:count]]] = True
    if solved and cones and np.isinf(model.convex_limits.lower).any():
        of_rows = multipliers @ programme.rows[:, :assets]
        cone_duals, of_budget = _without_residual(model, point[:assets], of_rows, cones, cone_duals)
        multipliers[0] -= of_budget
    slopes = np.array([_normalised(dual, 1e-300) @ cap.factor for dual, cap in zip(cone_duals, caps, strict=False)])
    programme.set_tangents(slopes, np.array([cap.most for cap in caps]))
    if not solved:
        return None
    costs = model.costs(_normalised(cone_duals[-1], risk) if risk else None)
    first = programme.first_row
    multipliers[first - len(caps) : first] = [-np.linalg.norm(dual) for dual in cone_duals[: len(caps)]]
    bound = programme.weak_duality(np.pad(costs, (0, len(point) - len(costs))), -multipliers)
    return ConicSolution(point[: assets + 1], costs, multipliers[first:], bound)


def _without_residual(
    model: Model, weights: Array, of_rows: Array, cones: list[tuple[Array, float]], duals: list[Array]
) -> tuple[list[Array], float]:
    """Correct the cones' dual vectors by least squares, so that each weight between its bounds has no reduced cost.

    An interior-point method leaves a small one, which makes the bound infinite if that weight has no limit. Also return
    the part of the correction that falls to the multiplier of the budget.
    """
    limits = model.convex_limits
    free = (weights > limits.lower + 1e-6) & (weights < limits.upper - 1e-6)
    factors = np.vstack([factor for factor, _ in cones])[:, free]
    residual = (model.costs()[:-1] + of_rows)[free] - np.concatenate(duals) @ factors
    # A cone that is slack has no multiplier, so each takes a part in proportion to its own.
    parts = np.concatenate([np.full(len(dual), np.linalg.norm(dual)) for dual in duals])
    budget = np.ones((1, factors.shape[1]))
    change = np.linalg.lstsq(np.vstack([parts[:, None] * factors, budget]).T, residual)[0]
    ends = np.cumsum([len(dual) for dual in duals[:-1]], dtype=int)
    return np.split(np.concatenate(duals) + parts * change[:-1], ends), float(change[-1])


def _normalised(dual: Array, least_length: float) -> Array:
    """Divide a dual vector by its length, or by `least_length` if that is larger."""
    return dual / max(float(np.linalg.norm(dual)), least_length)


def _solve_among(
    model: Model,
    programme: LinearProgramme,
    cones: list[tuple[Array, float]],
    quadratic: QuadraticTerm | None,
    used: NDArray[np.bool_],
    pause: StopCheck,
) -> tuple[Array, Array, list[Array], Outcome]:
    """Solve with the unused columns at their lower bounds.

    Return the point, the multipliers of the rows, the dual vector of each cone, and the solver's outcome.
    """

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

    bases = []
    for factor, most in cones:
        # The cone needs no more rows than it has columns, and a triangle halves the entries.
        basis, triangle = _compressed(np.column_stack([factor[:, chosen], factor @ point[: model.assets]]))
        bases.append(basis)
        blocks.append(np.zeros((1 + len(triangle), columns)))
        blocks[-1][1:, :held] = -triangle[:, :-1]
        sides.append(np.append(most, triangle[:, -1]))
    losses, squares = np.zeros(columns), np.zeros((columns, columns))
    losses[:width] = -np.append(model.costs(), np.zeros(len(used) - model.assets - 1))[used]
    if risk:
        blocks[-1][0, -1], losses[-1] = -1.0, risk
    if quadratic is not None:
        squares[:held, :held] = np.triu(quadratic.curvature[np.ix_(chosen, chosen)])
        losses[:held] += (quadratic.curvature @ (point[: model.assets] - quadratic.centre))[chosen]
    size = (model.objective.mean + risk) or 1.0
    sizes = [int(fixed.sum()), int(below.sum() + above.sum()), *map(len, blocks[1:])]
    solution = solve_cones(losses / size, np.vstack(blocks), np.concatenate(sides), sizes, pause, squares / size)
    of_rows, *of_cones = np.split(
        size * solution.multipliers, np.cumsum([len(block) for block in blocks[:-1]], dtype=int)
    )
    point[used] = solution.point[:width]
    cone_duals = [-basis @ duals[1:] for basis, duals in zip(bases, of_cones, strict=True)]
    multipliers = np.bincount(which, -signs * of_rows, len(rows))[: len(programme.rows)].astype(float)
    return point, multipliers, cone_duals, solution.outcome


def _compressed(factor: Array) -> tuple[Array, Array]:
    """Return Q with orthonormal columns and R with few entries, such that `factor = Q @ R`."""
    rows, columns = factor.shape
    if np.count_nonzero(factor) > columns * (columns + 1) / 2 + columns:
        basis, triangle = np.linalg.qr(factor)
        return basis, triangle
    nonzero = factor.any(axis=1)
    return np.eye(rows)[:, nonzero], factor[nonzero]


def set_cap_tangents(model: Model, programme: LinearProgramme, weights: Array) -> None:
    """Give the programme the tangent of each cap on risk at these weights."""
    caps = model.risk_caps.each
    programme.set_tangents(np.array([cap.slopes(weights) for cap in caps]), np.array([cap.most for cap in caps]))


def snap_to_vertex(model: Model, programme: LinearProgramme, point: Array, pause: StopCheck) -> Array:
    """Return a vertex next to an interior-point solution. It keeps the rows exactly, and has no tiny weights."""
    programme.confine((-np.inf, point[-1] + 1) if model.objective.margin else (0.0, 0.0), point[:-1], SNAP)
    programme.set_costs(model.tangent(point[:-1]))
    set_cap_tangents(model, programme, point[:-1])
    vertex = programme.solve(pause)
    return point if vertex is None else vertex
