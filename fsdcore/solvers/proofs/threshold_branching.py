"""A proof for first-order dominance by branching on whether a period's return reaches a threshold.

The thresholds are the benchmark's sorted returns y(1) <= ... <= y(T). A portfolio dominates when, for every k, at most
k - 1 of its T returns are below y(k). Each branch decides, for one period and one k, whether the return is below y(k)
or not. Once k - 1 periods are below, all the others must reach y(k), which is a linear constraint. These decisions
correspond to the binary variables of the MILP formulations in Luedtke (2008), "New formulations for optimization under
stochastic dominance constraints".

The tree is finite and needs no bounded region, so it handles what spatial branching cannot: short windows, unbounded
regions and flat optima. Each node costs a linear programme with the SSD cuts, so it suits few periods or a small
neighbourhood.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fsdcore.constraints.objectives import Objective
from fsdcore.dominance import Array
from fsdcore.solvers.continuous.ranking_lp import polish
from fsdcore.solvers.convex.conic import solve_conic
from fsdcore.solvers.convex.linear_programme import LinearProgramme
from fsdcore.solvers.convex.relaxation import Relaxation
from fsdcore.solvers.search import PROOF_GAP, BaseSearch

_ROUNDING = 1e-9
# For each period, a node holds a lower bound on its return and the number of thresholds that it may still reach.
Node = tuple[Array, NDArray[np.intp]]


class ThresholdBranching:
    """A depth-first branch and bound. When the objective is the margin, each return is taken net of that margin."""

    def __init__(self, search: BaseSearch, relaxation: Relaxation, nodes: int) -> None:
        self._search, self.nodes_left = search, nodes
        model = self._model = search.model
        self._programme = LinearProgramme(
            model.convex_limits, (0.0, np.inf if model.objective.margin else 0.0), tangents=len(model.risk_caps.each)
        )
        self._rows = np.column_stack([model.returns, -np.ones(model.periods)])
        self._programme.add_rows(self._rows, np.full(model.periods, -np.inf))
        self._programme.add_rows(*relaxation.bounds.cuts())
        self._current = relaxation.optimum
        self._visited = 0

    def close(self, lowest: Array, highest: Array, nodes: float = np.inf) -> bool:
        """Return whether it is proved that nothing beats the incumbent with returns in these ranges, of shape (T,).

        The incumbent may improve on the way.
        """
        target = self._model.target
        open_nodes: list[Node] = [(lowest - _ROUNDING, np.searchsorted(target, highest + _ROUNDING, side="right"))]
        while open_nodes and not self._search.solved:
            if min(nodes, self.nodes_left) <= 0:
                return False
            nodes, self.nodes_left, self._visited = nodes - 1, self.nodes_left - 1, self._visited + 1
            if self._visited % 50 == 0:
                self._report()
            if (children := self._visit(*open_nodes.pop(), highest + _ROUNDING)) is None:
                return False
            open_nodes += children
        return True

    def close_boxes(self, centres: Array, spread: Array) -> bool:
        """Try to close the boxes that spatial branching left open, in as few groups as possible.

        `centres`, of shape (B, T), holds the returns at their centres, and `spread`, of shape (T,), their half-widths.
        """
        groups = [centres]
        while groups:
            group = groups.pop()
            lowest, highest = group.min(axis=0) - spread, group.max(axis=0) + spread
            if self._model.objective.margin:
                lowest, highest = lowest - self._search.bound, highest - max(self._search.incumbent_value, 0)
            if not self.close(lowest, highest, nodes=100 if len(group) > 1 else np.inf):
                if len(group) == 1 or self.nodes_left <= 0:
                    return False
                groups += np.array_split(group[group[:, np.ptp(group, axis=0).argmax()].argsort(kind="stable")], 2)
        return True

    def _visit(self, floors: Array, reach: NDArray[np.intp], highest: Array) -> list[Node] | None:
        """Return the node's children. The list is empty if it is pruned, and None if rounding errors leave it open."""
        model, search, target = self._model, self._search, self._model.target
        ranks = np.arange(model.periods)
        spare = ranks - np.bincount(reach, minlength=model.periods + 1).cumsum()[:-1]
        if spare.min() < 0:
            return []
        floors = np.maximum(floors, np.maximum.accumulate(np.where(spare == 0, target, -np.inf))[reach - 1])
        ceilings = np.minimum(highest, np.append(target, np.inf)[reach])
        if (floors > ceilings).any():
            return []
        self._programme.set_row_limits(floors, ceilings)
        point, ceiling = self._relax()
        if ceiling <= search.incumbent_value + PROOF_GAP:
            return []
        if point is None:
            return None
        self._current, returns = point, self._rows @ point
        shortfalls = target - np.sort(returns)
        if shortfalls.max() <= _ROUNDING:
            search.offer(polish(model, point[:-1], self._report) if model.conic else point[:-1])
            return [] if ceiling <= search.incumbent_value + PROOF_GAP or search.solved else None
        level = target[shortfalls.argmax()]
        rank = np.searchsorted(target, level)
        candidates = np.flatnonzero((returns < level - _ROUNDING) & (reach > rank) & (floors < level))
        if not candidates.size:
            return None
        chosen = ranks == candidates[returns[candidates].argmax()]
        return [(floors, np.where(chosen, rank, reach)), (np.where(chosen, level, floors), reach)]

    def _relax(self) -> tuple[Array | None, float]:
        """Solve the node's relaxation, which ignores undecided ranks. Return its optimum and a proved upper bound."""
        model, programme = self._model, self._programme
        if has_ray := self._search.has_ray:  # Then any dominating portfolio settles the problem.
            model = replace(model, objective=Objective())
        conic = solve_conic(model, programme, self._report) if model.conic else None
        programme.set_costs(model.costs() if conic is None else conic.costs)
        point = programme.solve(self._report)
        if point is None:
            return None if conic is None else conic.point, -np.inf if programme.proved_empty() else np.inf
        return point if conic is None else conic.point, np.inf if has_ray else programme.proved_bound()

    def _report(self) -> None:
        self._search.report("proof", self._visited, self._current[:-1])
