"""Branch and bound over the portfolios whose mean return is above a cutoff.

As in threshold_branching.py, each branch decides whether one period's return reaches one of the target's levels. The
relaxation starts small, and gains a level or a period only when the optimum of a node shows that it is missing.
"""

from dataclasses import dataclass, replace

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.continuous.ranking_lp import polish
from fsdcore.solvers.proofs.tightening.programme import Indices, LevelProgramme
from fsdcore.solvers.proofs.tightening.ranges import Ranges
from fsdcore.solvers.proofs.tightening.region import SAFETY, Budget, Region
from fsdcore.solvers.search import PROOF_GAP, BaseSearch

# These are empirical settings. They affect how far the bound falls, never whether it is valid.
CUT_DEPTH, CUT_ROUNDS = 0.01, 5
FINE_CUT_DEPTH = 1e-3  # A new level enlarges every later programme, so even a shallow cut is tried first.
_ROUNDING = 5e-7  # A shortfall this small may be due to the tolerance of the LP solver.


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    """One decision, with those before it. A tree can have many open nodes, so they share their ancestors."""

    bound: float
    parent: "Node | None" = None
    period: int = 0
    level: int = 0
    reaches: bool = False


def last_cutoff(search: BaseSearch) -> float:
    """Return the cutoff whose refutation proves the incumbent optimal."""
    return search.incumbent_value + PROOF_GAP - SAFETY


class Tree:
    def __init__(
        self, search: BaseSearch, region: Region, cutoff: float, cuts: Array, budget: Budget, earlier: "Tree | None"
    ) -> None:
        """The tree starts with the levels and the periods that an `earlier` one needed."""
        self._search, self._region, self._budget = search, region, budget
        self._ranges = Ranges(region, cutoff, cuts, budget)
        self._levels: Indices = np.empty(0, int)
        if earlier is not None:
            self._levels = earlier._levels
            self._ranges.compute(np.flatnonzero(earlier._ranges.known))
        self._build(cuts)
        self._open = [Node(np.inf)]
        self.cutoff = cutoff
        """Nodes that cannot beat this are closed. It rises to the bound of any node that cannot be split."""
        self.nodes = 0

    @property
    def bound(self) -> float:
        """A proved upper bound on the mean return of any dominating portfolio."""
        return max([self.cutoff, *(node.bound for node in self._open)]) + SAFETY

    def lower_to(self, goal: float) -> None:
        """Split nodes, depth first, until none has a bound above `goal`. The others wait for a later call."""
        stack, waiting = self._open[::-1], []
        while stack:
            node = stack.pop()
            if node.bound > max(goal, self.cutoff):
                stack += self._visit(node)
            elif node.bound > self.cutoff:
                waiting.append(node)
        self._open = waiting

    def _build(self, cuts: Array) -> None:
        self._programme = LevelProgramme(self._region, self._ranges.layout(self._levels), cuts, self._budget)
        self._programme.set_costs(self._region.means)

    def _visit(self, node: Node) -> list[Node]:
        """Return the nodes that replace this one: none, its two children, or itself after the relaxation has grown."""
        region, programme = self._region, self._programme
        self.nodes += 1
        reached, missed = self._decisions(node)
        programme.restrict(reached, missed)
        weights, bound = programme.maximise(CUT_DEPTH, CUT_ROUNDS, self.cutoff)
        node = replace(node, bound=min(bound, node.bound))
        if weights is None:
            return self._close(node)
        earned = region.returns @ weights
        shortfalls = region.levels - np.sort(earned)[region.allowed]
        violated = self._levels[shortfalls[self._levels] > _ROUNDING]
        if not violated.size:
            if shortfalls.max() <= _ROUNDING:
                self._search.offer(polish(self._search.model, weights, self._budget.pause))
                self.cutoff = max(self.cutoff, last_cutoff(self._search))
                return self._close(node)
            if not programme.cut_off(weights, FINE_CUT_DEPTH):
                self._add_level(shortfalls, earned)
            return [node]
        if self._add_periods(earned, region.levels[violated[-1]]):
            self._build(programme.cuts)
            return [node]
        return self._split(node, earned, shortfalls, reached, missed)

    def _split(self, node: Node, earned: Array, shortfalls: Array, reached: Indices, missed: Indices) -> list[Node]:
        """Branch on a period that is far below a level that few more periods may miss, so both children are limited."""
        region, periods, levels = self._region, self._programme.periods, self._programme.levels
        gaps = region.levels[levels] - earned[periods]
        undecided = (levels > reached[periods]) & (levels < missed[periods])
        candidates = np.flatnonzero(undecided & (gaps > 0) & (shortfalls[levels] > _ROUNDING))
        if not candidates.size:
            return self._close(node)
        out_of_reach = np.minimum(missed, np.searchsorted(region.levels, self._ranges.high, side="right"))
        spare = region.allowed - np.bincount(out_of_reach, minlength=len(region.levels) + 1).cumsum()[:-1]
        # At the top of its range a period brings the mean down to the cutoff, so a gap is measured against that room.
        room = (self._ranges.high - earned)[periods].clip(SAFETY, 1 / SAFETY)
        scores = gaps / room / (np.maximum(spare[levels], 0) + 1)
        chosen = candidates[scores[candidates].argmax()]
        period, level = int(periods[chosen]), int(levels[chosen])
        return [Node(node.bound, node, period, level, reaches) for reaches in (True, False)]

    def _close(self, node: Node) -> list[Node]:
        self.cutoff = max(self.cutoff, node.bound)
        return []

    def _decisions(self, node: Node) -> tuple[Indices, Indices]:
        """Return, for each period, the highest level that it must reach and the lowest that it must miss."""
        periods = len(self._region.target)
        reached, missed = np.full(periods, -1), np.full(periods, len(self._region.levels))
        path = []
        while node.parent is not None:
            path.append(node)
            node = node.parent
        for step in reversed(path):  # A later decision about a period is always narrower.
            (reached if step.reaches else missed)[step.period] = step.level
        return reached, missed

    def _add_level(self, shortfalls: Array, earned: Array) -> None:
        """Add a violated level. A low one is preferred, since fewer periods can fall on either side of it."""
        level = np.where(shortfalls > _ROUNDING, shortfalls / (self._region.allowed + 1), 0).argmax()
        self._levels = np.union1d(self._levels, level)
        self._add_periods(earned, self._region.levels[level])
        self._build(self._programme.cuts)

    def _add_periods(self, earned: Array, level: float) -> bool:
        """Give a range to each period that is below the level and has none. Return whether there were any."""
        missing = np.flatnonzero((earned < level) & ~self._ranges.known)
        self._ranges.compute(missing)
        return bool(missing.size)
