"""The proof of optimality or infeasibility for first-order dominance under convex constraints.

It combines two kinds of branch and bound. Spatial branching has cheap nodes and suits few assets. Threshold branching
has a finite tree and suits few periods, or the boxes that spatial branching leaves open.

The constants below are empirical settings. They decide whether a proof finishes in time, never whether it is valid.
"""

from functools import cached_property

import numpy as np

from fsdcore.solvers.convex.relaxation import Relaxation
from fsdcore.solvers.proofs.spatial_branching import SpatialBranching
from fsdcore.solvers.proofs.threshold_branching import ThresholdBranching
from fsdcore.solvers.search import BaseSearch

FEW_PERIODS = 20  # Up to this many, branching on thresholds is quick whatever the number of assets.
FEW_ASSETS = 6  # Up to this many assets, proving is quicker than searching.
FIRST_BOXES = 1e6  # The boxes examined before threshold branching first tries to finish. The number then doubles.
# The budget of boxes is multiplied by the first if a proof seems within reach, and by the second if it does not.
IN_REACH_FACTOR, BOUND_ONLY_FACTOR = 2.0, 0.3
BOXES_PER_NODE = 5e3  # A node costs a linear programme, so threshold branching gets one for this many boxes.
MAX_LEFTOVER_CELLS = 2e7  # The most open boxes, times periods, that are handed to threshold branching.


class Prover:
    def __init__(self, search: BaseSearch, relaxation: Relaxation) -> None:
        self._search, self._relaxation = search, relaxation

    @cached_property
    def _boxes(self) -> SpatialBranching:
        return SpatialBranching(self._search, self._relaxation)

    def advance(self, boxes: float, nodes: int, *, adaptive: bool = False) -> None:
        """Try for a proof within about `boxes` boxes, and `nodes` nodes for each attempt at threshold branching.

        If `adaptive` is set, the size of the tree is estimated first. A proof that seems within reach gets more boxes,
        and any other gets only enough to lower the bound.
        """
        if self._finish(boxes, nodes, adaptive):
            self._search.record_proof()

    def _finish(self, boxes: float, nodes: int, adaptive: bool) -> bool:
        periods = self._search.model.periods
        everywhere = np.full(periods, -np.inf), np.full(periods, np.inf)
        if periods <= FEW_PERIODS and self._thresholds(nodes).close(*everywhere):
            return True
        if not boxes:
            return False
        if not self._boxes.applies:
            return periods > FEW_PERIODS and self._thresholds(nodes).close(*everywhere)
        if adaptive:
            in_reach = self._boxes.estimate_tree_size(IN_REACH_FACTOR * boxes) <= IN_REACH_FACTOR * boxes
            if in_reach:
                boxes *= IN_REACH_FACTOR
            else:
                boxes = 0.0 if self._search.incumbent is None else boxes * BOUND_ONLY_FACTOR
        # Along a flat optimum the boxes can multiply without end, so threshold branching regularly tries to finish.
        spent, portion = 0.0, FIRST_BOXES
        while spent < boxes and not self._search.solved:
            portion = min(portion, boxes - spent)
            if self._boxes.advance(portion):
                return True
            spent, portion = spent + portion, 2 * portion
            if self._close_open_boxes(min(nodes, int(spent / BOXES_PER_NODE))):
                return True
        return self._close_open_boxes(nodes if self._search.model.assets <= FEW_ASSETS else 0)

    def _close_open_boxes(self, nodes: int) -> bool:
        if not nodes or self._search.solved or self._boxes.waiting * self._search.model.periods > MAX_LEFTOVER_CELLS:
            return False
        thresholds = self._thresholds(nodes)
        return all(thresholds.close_boxes(*leftover) for leftover in self._boxes.open_boxes())

    def _thresholds(self, nodes: int) -> ThresholdBranching:
        return ThresholdBranching(self._search, self._relaxation, nodes)
