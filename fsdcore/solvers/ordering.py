"""The ordering LP: fix which period holds which rank, solve, sort again, repeat.

It lands exactly on a vertex of the first-order region, but only on a nearby one. Between solves only
the rows' limits change, so each starts from the last basis.
"""

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.linear import LinearProgramme
from fsdcore.solvers.search import Search

SLACK_PRICE = 100.0  # High enough that reaching the region comes before earning more.
MAX_ROUNDS = 40


class OrderingLP:
    """Maximises the return or, `for_margin`, the smallest lead."""

    def __init__(self, search: Search, *, for_margin: bool = False) -> None:
        self._search, self._for_margin = search, for_margin
        model = search.model
        self._programme = LinearProgramme(
            cost=np.append(np.zeros(model.assets), 1.0) if for_margin else np.append(model.means, 0.0),
            lower=np.append(model.lower, -np.inf if for_margin else 0.0),
            upper=np.append(model.upper, 1.0 if for_margin else 0.0),
        )
        self._programme.add_rows(np.column_stack([model.returns, -np.ones(model.periods)]), model.target)
        self._programme.add_equality(np.append(np.ones(model.assets), 0.0), 1.0)
        if not for_margin:
            self._programme.add_slacks(model.periods, SLACK_PRICE)
        self._round = 0

    def improve(self, weights: Array) -> Array:
        """Offer each vertex on the way from `weights`, which need not dominate, and return the last."""
        model = self._search.model
        floors = np.empty(model.periods)
        merit = -np.inf
        for _ in range(MAX_ROUNDS):
            self._round += 1
            self._current = weights
            floors[np.argsort(model.returns @ weights, kind="stable")] = model.target
            self._programme.set_row_floors(floors)
            solution = self._programme.solve(self._report)
            if solution is None:
                break
            self._current = weights = solution[:-1]
            self._search.offer(weights)
            self._report()
            previous, merit = merit, self._merit(weights)
            if merit <= previous + 1e-9:
                break
        return weights

    def _merit(self, weights: Array) -> float:
        model = self._search.model
        gaps = np.sort(model.returns @ weights) - model.target
        if self._for_margin:
            return float(gaps.min())
        return float(model.means @ weights + SLACK_PRICE * np.minimum(gaps, 0).sum())

    def _report(self) -> None:
        self._search.report("ordering", self._round, self._current)
