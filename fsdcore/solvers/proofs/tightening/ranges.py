"""The range of a period's return over the portfolios that dominate at second order and have a mean above a cutoff.

This is optimisation-based bound tightening (Gleixner, Berthold, Müller and Weltge, 2017). A range costs two linear
programmes, so it is computed only for the periods that ask for one.
"""

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.proofs.tightening.programme import NO_LEVELS, Indices, Layout, LevelProgramme
from fsdcore.solvers.proofs.tightening.region import SAFETY, Budget, Region

# Shallower cuts and more rounds of them give narrower ranges, at a higher cost.
CUT_DEPTH, CUT_ROUNDS = 0.03, 8


class Ranges:
    def __init__(self, region: Region, cutoff: float, cuts: Array, budget: Budget) -> None:
        self._region = region
        self._programme = LevelProgramme(region, NO_LEVELS, cuts, budget, least_mean=cutoff)
        periods = len(region.target)
        self.known = np.zeros(periods, bool)
        self.low, self.high = np.full(periods, region.target[0] - SAFETY), np.full(periods, np.inf)

    def compute(self, periods: Indices) -> None:
        for period in periods:
            self.low[period] = max(self.low[period], -self._most(-self._region.returns[period]))
        for period in periods:
            self.high[period] = self._most(self._region.returns[period])
        self.known[periods] = True

    def layout(self, levels: Indices) -> Layout:
        return Layout(levels, np.flatnonzero(self.known), self.low[self.known], self.high[self.known])

    def _most(self, costs: Array) -> float:
        self._programme.set_costs(costs)
        bound = self._programme.maximise(CUT_DEPTH, CUT_ROUNDS)[1]
        # If no portfolio is left, any range is valid. The tree finds that out for itself.
        return bound + SAFETY if np.isfinite(bound) else np.inf
