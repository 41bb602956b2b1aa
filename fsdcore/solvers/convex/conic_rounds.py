"""Cutting planes with a conic master problem, for a standard deviation in the model or for third-order dominance.

Cuts alone approach a curved boundary slowly. Standard deviations therefore go to the conic solver as cones, and the
curvature of the third-order constraints joins the objective, as in sequential quadratic programming (Nocedal and
Wright, 2006, chapter 18). The bounds come from weak duality in the linear programme, not from the conic solver.
"""

from collections.abc import Callable

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.convex.conic import SNAP, QuadraticTerm, snap_to_vertex, solve_conic
from fsdcore.solvers.convex.cuts import PRECISION
from fsdcore.solvers.convex.cutting_planes import MAX_ROUNDS, REACHES, CuttingPlanes, Margins
from fsdcore.solvers.model import Model
from fsdcore.solvers.search import OPTIMALITY_GAP

CONIC_ROUNDS = 300  # The most rounds at third order.
CONIC_PIVOTS = 300  # One conic solve takes about as long as this many pivots.


def maximise_conic(
    planes: CuttingPlanes, goal: Model, inner: Array, margins: Margins, enough: Callable[[Array], bool]
) -> tuple[Array, Array, float]:
    """Return the best point found, linear costs that are nowhere below the objective, and a proved bound."""
    programme, cuts, curved = planes.programme, planes.cuts, goal.order.relaxed.curved
    costs, quadratic, best, bound = goal.tangent(inner[:-1]), None, inner, np.inf
    # An optimum holds few assets, unless shrinkage rewards spreading the weight.
    near = None if goal.objective.shrinkage else goal.project(30 * goal.means)
    until = planes.rounds + (CONIC_ROUNDS if curved else MAX_ROUNDS)
    for reach in REACHES[bool(curved) :]:
        centre, finished = inner[:-1], False
        programme.confine(margins, centre, reach)
        while not finished and planes.rounds < until and planes.begin_round():
            if (answer := solve_conic(goal, programme, planes.report, near, quadratic)) is None:
                break
            outer, costs, near, bound = answer.point, answer.costs, answer.point[:-1], min(bound, answer.bound)
            programme.work += CONIC_PIVOTS * (programme.rows.size + goal.assets * min(goal.returns.shape) // 2)
            best = max(best, _made_feasible(planes, goal, outer), key=goal.value_of_point)
            gap, step = goal.value_of_point(outer) - goal.value_of_point(best), 0.0
            if curved:
                step = (
                    1.0
                    if quadratic is None
                    else float((near - quadratic.centre) @ quadratic.curvature @ (near - quadratic.centre))
                )
                quadratic = QuadraticTerm(near, cuts.curvature(answer.multipliers))
                cuts.drop_idle(outer, planes.rounds)
                cuts.cut_off(outer)
            else:
                inner, finished = planes.separate(inner, outer, gap, precision=10 * PRECISION)
                best = max(best, inner, key=goal.value_of_point)
            finished = finished or max(gap, step) < (1e-8 if curved else 1e-10) or enough(best)
            planes.end_round(best, offer=not finished and gap > 1e-6)
        if np.abs(best[:-1] - centre).max() < 0.99 * reach or enough(best):
            break
    _offer_tidiest(planes, goal, best)
    return best, costs, bound


def _offer_tidiest(planes: CuttingPlanes, goal: Model, best: Array) -> None:
    """Offer the point without the tiny weights that the conic solver leaves, unless that costs too much of its value.

    A nearby vertex usually does as well. At the tip of a cone, such as a portfolio of cash alone, every move adds risk.
    """
    enough = goal.value_of_point(best) - OPTIMALITY_GAP / 10
    weights = np.where(np.abs(best[:-1]) < SNAP, 0.0, best[:-1])
    rounded = np.append(weights / weights.sum(), best[-1])
    vertex = snap_to_vertex(goal, planes.programme, best, planes.report)
    for point in sorted((vertex, rounded, best), key=lambda point: np.count_nonzero(point[:-1])):
        if planes.offer(point) and goal.value_of_point(point) >= enough:
            return


def _made_feasible(planes: CuttingPlanes, goal: Model, outer: Array) -> Array:
    """Move a point towards the inner one. The margin is concave, so a known share of the way makes up its shortfall."""
    weights = goal.risk_caps.pulled_in(outer[:-1], slack=PRECISION)
    point = planes.cuts.with_margin(weights)
    if goal.objective.margin:
        return point
    inner, (least, _) = planes.inner_at_zero_margin()
    shortfall = max(least - point[-1] - PRECISION, 0)
    share = shortfall / max(shortfall + planes.inner[-1] - least, 1e-300)
    return np.append(weights + share * (inner[:-1] - weights), least)
