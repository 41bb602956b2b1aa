"""A proof under discrete constraints, by branch and bound on the holdings (Land and Doig, 1960).

A node narrows the bounds lower <= w <= upper, each of shape (N,). Its upper bound is the optimum of the convex
relaxation within them, which for first order is the SSD relaxation. A branch decides whether an asset is held, for the
cardinality constraint and the minimum position, or splits its range between two weight steps. Once every holding is
decided, the constraints are convex, and the relaxation or `Prover` solves the leaf.
"""

import heapq
import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fsdcore.constraints.arrays import Limits
from fsdcore.dominance import Array
from fsdcore.solvers.convex.relaxation import Relaxation
from fsdcore.solvers.model import Model
from fsdcore.solvers.proofs.prover import FEW_ASSETS, Prover
from fsdcore.solvers.search import PROOF_GAP, Search
from fsdcore.solvers.subset_search import SubsetSearch

LEAF_COST = 40  # A leaf takes about as long as this many linear programmes.
LEAF_BOXES, LEAF_NODES = 2e6, 2_000  # The budget of the first-order proof at one leaf, in round numbers.
_ZERO_WEIGHT = 1e-7  # A smaller weight in the solution of a linear programme is taken as zero.


@dataclass(frozen=True, eq=False)
class _Node:
    lower: Array
    upper: Array
    held: NDArray[np.bool_]  # These assets count towards the cardinality, even at a weight of zero.
    costs: Array

    @property
    def undecided(self) -> NDArray[np.bool_]:
        return ~self.held & (self.lower < self.upper)


def count_holding_sets(limits: Limits) -> float:
    """Estimate the number of possible sets of holdings. It is infinite if one set has too many assets to prove."""
    assets, shorts = len(limits.lower), bool((limits.lower < 0).any())
    most = int(min(limits.max_holdings, assets, 1 / limits.smallest if limits.smallest and not shorts else assets))
    if most > FEW_ASSETS + 2:
        return math.inf
    if not limits.smallest:
        return math.comb(assets, most)
    return float(sum(math.comb(assets, size) * (1 + shorts) ** size for size in range(1, most + 1)))


class CardinalityBranching:
    """A best-first branch and bound, so that an unfinished proof still lowers the upper bound."""

    def __init__(self, search: Search, relaxation: Relaxation) -> None:
        self._search, self._relaxation, self._model = search, relaxation, search.model
        self._waiting: list[tuple[float, int, _Node]] = []
        self._numbers = itertools.count()
        self._unresolved = -np.inf  # The highest upper_bound of a node that could be neither closed nor split.
        self._leaves = 0

    def run(self, programmes: int) -> None:
        search, relaxation, model = self._search, self._relaxation, self._model
        limits, costs = model.convex_limits, model.tangent(relaxation.optimum[:-1])
        self._put(search.bound, _Node(limits.lower, limits.upper, np.zeros(model.assets, bool), costs))
        until = relaxation.bounds.rounds + programmes / (1 + model.returns.size / 20_000 + model.assets / 60) * 1.5
        for visited in itertools.count():
            upper_bound = max(-self._waiting[0][0] if self._waiting else -np.inf, self._unresolved)
            if upper_bound <= self._to_beat:
                search.record_proof()
            else:
                search.tighten(upper_bound)
            spent = relaxation.bounds.rounds + LEAF_COST * self._leaves >= until
            if spent or not self._waiting or search.solved or -self._waiting[0][0] <= self._to_beat:
                return
            negated, _, node = heapq.heappop(self._waiting)
            weights = self._visit(node, -negated)
            if visited % 8 == 0:
                search.report_next("proof", relaxation.optimum[:-1] if weights is None else weights)

    @property
    def _to_beat(self) -> float:
        return self._search.incumbent_value + PROOF_GAP

    def _visit(self, node: _Node, upper_bound: float) -> Array | None:
        model, limits = self._model, self._model.all_limits
        weights, costs, limit = self._relaxation.bounds.within(node.lower, node.upper, node.costs, self._to_beat)
        if (upper_bound := min(upper_bound, limit)) <= self._to_beat:
            return weights
        if weights is None:
            self._unresolved = max(self._unresolved, upper_bound)
            return None
        weights = np.where(np.abs(weights) < _ZERO_WEIGHT, 0.0, weights)
        sizes, undecided = np.abs(weights), node.undecided
        too_many, too_small = (
            (sizes > 0).sum() > limits.max_holdings,
            (sizes > 0) & (sizes < limits.smallest - _ZERO_WEIGHT),
        )
        off_steps = np.abs(weights - limits.on_steps(weights))
        if model.order.convex and not (too_many or too_small.any() or off_steps.max() > _ZERO_WEIGHT):
            if not (self._search.offer(weights) or limits.step):
                self._solve_leaf(*model.on_support(weights))
            if upper_bound <= self._to_beat:
                return weights
        if off_steps.max() > _ZERO_WEIGHT and not (too_many or too_small.any()):
            asset = int(off_steps.argmax())
            above = float(limits.steps_up(weights[asset]))
            ranges = [(-np.inf, float(limits.on_steps(np.array(above - limits.step))), False), (above, np.inf, False)]
        elif undecided.any() and (limits.smallest or (undecided | node.held).sum() > limits.max_holdings):
            doubtful = too_small if too_small.any() and model.order.convex and not too_many else undecided
            asset = int(np.where(doubtful & undecided, sizes + 1, 1.0 * undecided).argmax())
            sides = [(limits.smallest, np.inf), (-np.inf, -limits.smallest)] if limits.smallest else [(-np.inf, np.inf)]
            ranges = [(0.0, 0.0, False), *((low, high, True) for low, high in sides)]
        else:
            assets = np.flatnonzero(undecided | node.held)
            limit = self._solve_leaf(assets, model.within(assets, node.lower[assets], node.upper[assets]))
            self._unresolved = max(self._unresolved, min(upper_bound, limit))
            return weights
        for low, high, held in ranges:
            child = _Node(node.lower.copy(), node.upper.copy(), node.held.copy(), costs)
            child.lower[asset], child.upper[asset] = max(low, node.lower[asset]), min(high, node.upper[asset])
            child.held[asset] |= held
            self._put(upper_bound, child)
        return weights

    def _put(self, upper_bound: float, node: _Node) -> None:
        held = node.held | (node.lower > 0) | (node.upper < 0)
        places = self._model.all_limits.max_holdings - held.sum()
        if places < 0 or (node.lower > node.upper).any():
            return
        kept = held | (places > 0)
        node = _Node(np.where(kept, node.lower, 0.0), np.where(kept, node.upper, 0.0), held, node.costs)
        heapq.heappush(self._waiting, (-upper_bound, -next(self._numbers), node))

    def _solve_leaf(self, assets: NDArray[np.intp], model: Model) -> float:
        """Solve the problem on these holdings, and return a proved upper bound, or -inf if it cannot beat the
        incumbent.
        """
        part = SubsetSearch(self._search, assets, model, "proof")
        self._leaves += 1
        if len(assets) == 1 or model.convex_limits.leave_no_choice:
            part.offer(model.equal_weights())
            return -np.inf
        relaxation = Relaxation(part, offers=True)
        relaxation.solve()
        if not model.order.convex and not part.solved:
            self._leaves += 4 ** max(len(assets) - 4, 0)
            Prover(part, relaxation).advance(LEAF_BOXES, LEAF_NODES)
        return -np.inf if part.solved else part.bound
