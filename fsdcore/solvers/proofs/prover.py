"""Combines the two kinds of proof, and records what they establish."""

from functools import cached_property

import numpy as np

from fsdcore.solvers.convex.relaxation import Relaxation
from fsdcore.solvers.proofs.spatial_branching import BoxProof
from fsdcore.solvers.proofs.threshold_branching import ThresholdProof
from fsdcore.solvers.search import BaseSearch

FEW_PERIODS = 20  # Up to this many, branching on thresholds is quick whatever the number of assets.
SMALL = 6  # Up to this many assets, proving is quicker than searching.
FIRST_BOXES = 1e6
STRETCH, FOR_THE_BOUND = 2.0, 0.3  # Of the usual number of boxes.
BOXES_PER_NODE = 5e3  # A node costs far more than a box, so thresholds get only a small allowance.
MAX_LEFTOVER_CELLS = 2e7  # Boxes times periods that may be handed from the one proof to the other.


class Prover:
    def __init__(self, search: BaseSearch, relaxation: Relaxation) -> None:
        self._search, self._relaxation = search, relaxation

    @cached_property
    def _boxes(self) -> BoxProof:
        return BoxProof(self._search, self._relaxation)

    def advance(self, boxes: float, nodes: int, *, thrifty: bool = False) -> None:
        """Try for a proof within about this many boxes, and this many nodes for each try by thresholds.

        If `thrifty`, a proof that seems within reach gets more boxes, and another only enough to lower the bound.
        """
        if self._finish(boxes, nodes, thrifty):
            self._search.exhausted()

    def _finish(self, boxes: float, nodes: int, thrifty: bool) -> bool:
        periods = self._search.model.periods
        everywhere = np.full(periods, -np.inf), np.full(periods, np.inf)
        if periods <= FEW_PERIODS and self._thresholds(nodes).settle(*everywhere):
            return True
        if not boxes:
            return False
        if not self._boxes.applies:
            return periods > FEW_PERIODS and self._thresholds(nodes).settle(*everywhere)
        if thrifty:
            in_reach = self._boxes.likely_size(STRETCH * boxes) <= STRETCH * boxes
            boxes *= STRETCH if in_reach else FOR_THE_BOUND * (self._search.best is not None)
        # Boxes can crowd along a flat optimum without end, so now and then thresholds try to finish.
        spent, portion = 0.0, FIRST_BOXES
        while spent < boxes and not self._search.settled:
            portion = min(portion, boxes - spent)
            if self._boxes.advance(portion):
                return True
            spent, portion = spent + portion, 2 * portion
            if self._finish_leftovers(min(nodes, int(spent / BOXES_PER_NODE))):
                return True
        return self._finish_leftovers(nodes if self._search.model.assets <= SMALL else 0)

    def _finish_leftovers(self, nodes: int) -> bool:
        if not nodes or self._search.settled or self._boxes.waiting * self._search.model.periods > MAX_LEFTOVER_CELLS:
            return False
        thresholds = self._thresholds(nodes)
        return all(thresholds.settle_boxes(*leftover) for leftover in self._boxes.leftovers())

    def _thresholds(self, nodes: int) -> ThresholdProof:
        return ThresholdProof(self._search, self._relaxation, nodes)
