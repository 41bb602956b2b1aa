"""The cutting-plane method for linear costs over the portfolios that dominate at a convex order.

At second order, the mean of the portfolio's k worst returns must reach the target's for every k. That is one linear
inequality for each set of k periods, so they are generated only when they are violated (Klein Haneveld and van der
Vlerk, 2006; Luedtke, 2008; Fábián, Mitra and Roman, 2011). Each round solves the master LP, which gives an upper bound,
and separates a point between its optimum and a feasible inner point (in-out separation; Ben-Ameur and Neto, 2007).

Points have N + 1 entries and are in the units of `Model`. The constants below affect only the speed.
"""

from collections.abc import Callable

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.convex.cuts import PRECISION, Cuts
from fsdcore.solvers.search import BaseSearch

INNER_STEP = 0.2  # Where to separate, as a share of the way from the inner point to the master LP's optimum.
MAX_ROUNDS = 20_000
MAX_REPEATS = 10  # With very large weights, a cut can be too fine to move the optimum, so repeats end the loop.
# Unlimited weights start in a box (a trust region) that grows whenever it binds. Proofs never rely on it.
REACHES = (1.0, 30.0, 1e3, 1e5)

Enough = Callable[[Array, float], bool]  # A stopping rule, given the best point so far and the proved bound.
Margins = tuple[float, float]  # The range of a point's last entry.


class CuttingPlanes:
    """The master LP with its cuts, an inner point, and the count of work that all users of the LP share."""

    def __init__(self, search: BaseSearch, *, offers: bool, work: float) -> None:
        self.search, self.model = search, search.model
        self.offers = offers
        """Whether the points that are met may become the incumbent."""
        self.work = work
        """The limit on `LinearProgramme.work`."""
        self.cuts = Cuts(self.model)
        self.programme = self.cuts.programme
        self.rounds = 0
        """The rounds so far, which measure time without depending on the clock."""
        self.stage = "bound"
        starts = map(self.cuts.with_margin, (self.model.equal_weights(), self.model.tracking_weights()))
        self.inner = self._current = max(starts, key=lambda point: point[-1])
        """A point well inside the feasible region or, if that is empty, the closest to it."""

    def inner_at_zero_margin(self) -> tuple[Array, Margins]:
        """Return a start and a range of margins for optimising over the feasible region itself."""
        # A region with no interior can be missed by a rounding error; relaxing keeps every bound valid.
        margin = min(float(self.inner[-1]), 0.0)
        return np.append(self.inner[:-1], margin), (margin, margin)

    def maximise(
        self,
        costs: Array,
        inner: Array,
        margins: Margins,
        enough: Enough,
        rounds: int = MAX_ROUNDS,
        *,
        bounds_objective: bool = False,
    ) -> tuple[Array, float]:
        """Return the best point found for linear costs, and a proved upper bound on them.

        With `bounds_objective`, that bound also holds for the problem's objective, and the search is told of it.
        """
        programme, bound, until = self.programme, np.inf, self.rounds + rounds
        programme.set_costs(costs)
        for reach in REACHES:
            programme.confine(margins, inner[:-1], reach)
            if not len(self.cuts):  # With no cut at all, the margin would be unbounded.
                self.cuts.cut_off(np.append(inner[:-1], self.inner[-1] + 1))
            previous, repeats, finished = inner, 0, False
            while not finished and repeats < MAX_REPEATS and self.rounds < until and self.begin_round():
                if (outer := programme.solve(self.report)) is None:
                    return inner, bound
                previous, repeats = outer, repeats + 1 if np.array_equal(outer, previous) else 0
                bound = min(bound, programme.proved_bound())
                if bounds_objective:
                    self.search.tighten(bound)
                inner, finished = self.separate(inner, outer, float(costs @ (outer - inner)))
                if costs[-1]:
                    inner = self.cuts.with_margin(inner[:-1])
                finished = finished or enough(inner, bound)
                self.end_round(inner, offer=finished or self.rounds % 4 == 1)
            self.offer(inner)
            if bound - costs @ inner <= 1e-7 or enough(inner, bound) or self.rounds >= until:
                break
        return inner, bound

    def separate(self, inner: Array, outer: Array, gap: float, precision: float = PRECISION) -> tuple[Array, bool]:
        """Cut off `outer` and move `inner` towards it. Return the new inner point, and whether it is optimal."""
        cuts = self.cuts
        if cuts.slack(outer) >= -precision:
            return outer, True
        cuts.drop_idle(outer, self.rounds)
        trial = outer
        for _ in range(10 if gap > 1e-7 else 0):
            between = inner + INNER_STEP * (outer - inner)
            if cuts.slack(between) < -precision:
                trial = between
                break
            inner = between
        cuts.cut_off(trial)
        return inner, False

    def begin_round(self) -> bool:
        """Count a round, and say whether the limits on work allow it."""
        self.rounds += 1
        return self.rounds <= MAX_ROUNDS and self.programme.work < self.work

    def end_round(self, inner: Array, *, offer: bool) -> None:
        self._current = inner
        if offer:
            self.offer(inner)
        if offer or self.rounds <= 1 or self.programme.rows.size > 20_000:  # Small rounds take a millisecond.
            self.report()

    def offer(self, point: Array) -> bool:
        return self.offers and self.search.offer(point[:-1])

    def report(self) -> None:
        self.search.report(self.stage, self.rounds, self._current[:-1])
