"""A search over a few of the assets, inside a search over all of them."""

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array
from fsdcore.solvers.model import Model
from fsdcore.solvers.search import PROOF_GAP, BaseSearch, Search


class SubsetSearch(BaseSearch):
    """Its bound and its proofs are about the part alone. The value to beat, and the check, are those of the whole."""

    def __init__(self, whole: Search, assets: NDArray[np.intp], model: Model, stage: str) -> None:
        super().__init__(model, whole.best_value)
        self._whole, self._assets, self._stage = whole, assets, stage

    @property
    def settled(self) -> bool:
        """Whether nothing in the part beats the best portfolio of the whole."""
        return self.proved_infeasible or self.bound <= self.best_value + PROOF_GAP or self._whole.settled

    def offer(self, weights: Array) -> bool:
        if dominates := self._whole.offer(self._spread_out(weights)):
            self.best, self.best_value = weights, self._whole.best_value
        return dominates

    def offer_ray(self, trade: Array) -> None:
        self._whole.offer_ray(self._spread_out(trade))

    def report(self, stage: str, iteration: int, current: Array) -> None:
        self._whole.report_next(self._stage, self._spread_out(current))

    def _spread_out(self, weights: Array) -> Array:
        return self._whole.model.spread_out(self._assets, weights)
