"""A search over a subset of the assets, nested in a search over all of them."""

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array
from fsdcore.solvers.model import Model
from fsdcore.solvers.search import PROOF_GAP, BaseSearch, Search


class SubsetSearch(BaseSearch):
    """A search whose bound and proofs apply only to the subset.

    The value to beat and the independent check are those of the whole search, to which every offer is passed.
    """

    def __init__(self, whole: Search, assets: NDArray[np.intp], model: Model, stage: str) -> None:
        super().__init__(model, whole.incumbent_value)
        self._whole, self._assets, self._stage = whole, assets, stage

    @property
    def solved(self) -> bool:
        """Whether it is proved that no portfolio of the subset beats the incumbent of the whole search."""
        return self.proved_infeasible or self.bound <= self.incumbent_value + PROOF_GAP or self._whole.solved

    def offer(self, weights: Array) -> bool:
        if dominates := self._whole.offer(self._expand(weights)):
            self.incumbent, self.incumbent_value = weights, self._whole.incumbent_value
        return dominates

    def offer_ray(self, trade: Array) -> None:
        self._whole.offer_ray(self._expand(trade))

    def report(self, stage: str, iteration: int, current: Array) -> None:
        self._whole.report_next(self._stage, self._expand(current))

    def _expand(self, weights: Array) -> Array:
        return self._whole.model.expand(self._assets, weights)
