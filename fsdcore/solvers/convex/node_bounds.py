"""Bounds for the branch-and-bound proofs, from the master LP and the cuts that the SSD relaxation left behind."""

import numpy as np

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.solvers.convex.conic import solve_conic
from fsdcore.solvers.convex.cuts import IDLE_ROUNDS, PRECISION
from fsdcore.solvers.convex.cutting_planes import REACHES, CuttingPlanes

NODE_ROUNDS = 300  # The most rounds of cuts at one node. Stopping sooner only leaves its bound weaker.


class NodeBounds:
    def __init__(self, planes: CuttingPlanes, root_optimum: Array) -> None:
        self._planes, self._root_optimum = planes, root_optimum

    @property
    def rounds(self) -> int:
        """The rounds so far, which measure time without depending on the clock."""
        return self._planes.rounds

    def cuts(self) -> tuple[Array, Array]:
        """Return the inequalities `rows @ point >= floors` that every dominating portfolio keeps."""
        return self._planes.programme.added_rows()

    def extent(self, direction: Array) -> float:
        """Return a proved upper bound on `direction @ weights` over the relaxation. It may be loose or infinite."""
        planes = self._planes
        costs, slack = np.append(direction, 0.0), 2e-3 * np.sqrt(planes.model.periods)
        inner, margins = planes.inner_at_zero_margin()
        return planes.maximise(costs, inner, margins, lambda point, bound: bound - costs @ point < slack)[1]

    def within(self, lower: Array, upper: Array, costs: Array, to_beat: float) -> tuple[Array | None, Array, float]:
        """Solve the relaxation at a node with narrower weight bounds.

        Return the best weights (None if they cannot beat `to_beat`), linear costs, and a proved upper bound. The
        costs, both those given and those returned, are nowhere below the objective.
        """
        planes = self._planes
        model, programme, cuts, bound = planes.model, planes.programme, planes.cuts, np.inf
        slack = -TOLERANCE / model.scale - PRECISION
        programme.narrow(lower, upper)
        programme.confine((slack, np.inf if model.objective.margin else slack), 0.0, REACHES[2])
        best, near = None, self._root_optimum[:-1]
        for _ in range(NODE_ROUNDS):
            planes.rounds += 1
            programme.set_costs(costs)
            if (point := programme.solve(planes.report)) is None:
                return None, costs, -np.inf if programme.proved_empty() else bound
            if (bound := min(bound, programme.proved_bound())) <= to_beat or best is not None:
                break
            conic = model.objective.risk or model.risk_caps.excess(point[:-1]) > 10 * PRECISION
            if conic and (answer := solve_conic(model, programme, planes.report, near)):
                planes.rounds += IDLE_ROUNDS  # It costs about that many, and idle cuts are still dropped in turn.
                point, costs, near = answer.point, answer.costs, answer.point[:-1]
            if cuts.slack(point) >= -10 * PRECISION:
                best = point[:-1]
                if not conic:  # Otherwise one more round proves a bound with the new costs and tangents.
                    break
            else:
                cuts.drop_idle(point, planes.rounds)
                cuts.cut_off(point)
        return best, costs, bound
