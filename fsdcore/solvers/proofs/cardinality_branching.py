"""Proofs under discrete limits, by branching on whether an asset is held, and on the steps of its weight.

A node narrows the limits by asset, and the second-order optimum under those is its ceiling. Once all holdings are
decided the limits are convex, and the proofs for convex limits take over.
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
from fsdcore.solvers.proofs.prover import SMALL, Prover
from fsdcore.solvers.search import PROOF_GAP, Search
from fsdcore.solvers.subset_search import SubsetSearch

LEAF_COST = 40  # A leaf takes about as long as this many linear programmes.
LEAF_BOXES, LEAF_NODES = 2e6, 2_000
_DUST = 1e-7


@dataclass(frozen=True, eq=False)
class _Node:
    lower: Array
    upper: Array
    held: NDArray[np.bool_]  # Those that count as holdings, even at a weight of zero.
    costs: Array

    @property
    def undecided(self) -> NDArray[np.bool_]:
        return ~self.held & (self.lower < self.upper)


def supports(limits: Limits) -> float:
    """About how many sets of holdings there are to tell apart. Infinite if a set is too large to prove."""
    assets, shorts = len(limits.lower), bool((limits.lower < 0).any())
    most = int(min(limits.max_holdings, assets, 1 / limits.smallest if limits.smallest and not shorts else assets))
    if most > SMALL + 2:
        return math.inf
    if not limits.smallest:
        return math.comb(assets, most)
    return float(sum(math.comb(assets, size) * (1 + shorts) ** size for size in range(1, most + 1)))


class Branching:
    """The node with the highest ceiling goes first, so that an unfinished proof still lowers the bound."""

    def __init__(self, search: Search, relaxation: Relaxation) -> None:
        self._search, self._relaxation, self._model = search, relaxation, search.model
        self._waiting: list[tuple[float, int, _Node]] = []
        self._numbers = itertools.count()
        self._unresolved = -np.inf  # The highest ceiling of a node that could be neither closed nor split.
        self._leaves = 0

    def run(self, programmes: int) -> None:
        search, relaxation, model = self._search, self._relaxation, self._model
        limits, costs = model.convex_limits, model.tangent(relaxation.optimum[:-1])
        self._put(search.bound, _Node(limits.lower, limits.upper, np.zeros(model.assets, bool), costs))
        until = relaxation.rounds + programmes / (1 + model.returns.size / 20_000 + model.assets / 60) * 1.5
        for visited in itertools.count():
            ceiling = max(-self._waiting[0][0] if self._waiting else -np.inf, self._unresolved)
            if ceiling <= self._to_beat:
                search.exhausted()
            else:
                search.tighten(ceiling)
            spent = relaxation.rounds + LEAF_COST * self._leaves >= until
            if spent or not self._waiting or search.settled or -self._waiting[0][0] <= self._to_beat:
                return
            negated, _, node = heapq.heappop(self._waiting)
            weights = self._visit(node, -negated)
            if visited % 8 == 0:
                search.report_next("proof", relaxation.optimum[:-1] if weights is None else weights)

    @property
    def _to_beat(self) -> float:
        return self._search.best_value + PROOF_GAP

    def _visit(self, node: _Node, ceiling: float) -> Array | None:
        model, limits = self._model, self._model.all_limits
        weights, costs, limit = self._relaxation.within(node.lower, node.upper, node.costs, self._to_beat)
        if (ceiling := min(ceiling, limit)) <= self._to_beat:
            return weights
        if weights is None:
            self._unresolved = max(self._unresolved, ceiling)
            return None
        weights = np.where(np.abs(weights) < _DUST, 0.0, weights)
        sizes, undecided = np.abs(weights), node.undecided
        too_many, too_small = (sizes > 0).sum() > limits.max_holdings, (sizes > 0) & (sizes < limits.smallest - _DUST)
        off_steps = np.abs(weights - limits.on_steps(weights))
        if model.order.convex and not (too_many or too_small.any() or off_steps.max() > _DUST):
            if not (self._search.offer(weights) or limits.step):
                self._settle(*model.holding(weights))
            if ceiling <= self._to_beat:
                return weights
        if off_steps.max() > _DUST and not (too_many or too_small.any()):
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
            limit = self._settle(assets, model.within(assets, node.lower[assets], node.upper[assets]))
            self._unresolved = max(self._unresolved, min(ceiling, limit))
            return weights
        for low, high, held in ranges:
            child = _Node(node.lower.copy(), node.upper.copy(), node.held.copy(), costs)
            child.lower[asset], child.upper[asset] = max(low, node.lower[asset]), min(high, node.upper[asset])
            child.held[asset] |= held
            self._put(ceiling, child)
        return weights

    def _put(self, ceiling: float, node: _Node) -> None:
        held = node.held | (node.lower > 0) | (node.upper < 0)
        places = self._model.all_limits.max_holdings - held.sum()
        if places < 0 or (node.lower > node.upper).any():
            return
        kept = held | (places > 0)
        node = _Node(np.where(kept, node.lower, 0.0), np.where(kept, node.upper, 0.0), held, node.costs)
        heapq.heappush(self._waiting, (-ceiling, -next(self._numbers), node))

    def _settle(self, assets: NDArray[np.intp], model: Model) -> float:
        """A proved ceiling for these holdings, which is minus infinity if they cannot beat the best."""
        part = SubsetSearch(self._search, assets, model, "proof")
        self._leaves += 1
        if len(assets) == 1 or model.convex_limits.leave_no_choice:
            part.offer(model.equal_weights())
            return -np.inf
        relaxation = Relaxation(part, offers=True)
        relaxation.solve()
        if not model.order.convex and not part.settled:
            self._leaves += 4 ** max(len(assets) - 4, 0)
            Prover(part, relaxation).advance(LEAF_BOXES, LEAF_NODES)
        return -np.inf if part.settled else part.bound
