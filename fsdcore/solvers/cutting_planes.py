"""The second-order optimum by cutting planes on the means of the k worst periods.

The variables are the weights and a margin. Maximising the margin gives a point inside the region, or
proves that there is none. Holding the margin and maximising the return then gives the optimum, which
also bounds the first-order problem.
"""

from dataclasses import dataclass

import numpy as np

from fsdcore import dominance
from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.solvers.linear import LinearProgramme
from fsdcore.solvers.search import Search

CUTS_PER_ROUND = 8
IDLE_ROUNDS = 12  # A cut that stays slack for this long is dropped.
INNER_STEP = 0.2  # Where to separate, on the way from the inner point to the programme's optimum.
PRECISION = 2e-10
MAX_ROUNDS = 20_000
MAX_REPEATS = 10  # With very large weights, a cut can be too fine to move the optimum.
# Unlimited weights start in a box that grows whenever it binds. Proofs never rely on it.
BOXES = (1e1, 1e3, 1e5)


@dataclass(frozen=True, eq=False)
class Relaxation:
    """What the second-order problem tells the later stages."""

    inner: Array
    """Weights inside the second-order region or, if it is empty, closest to it."""
    optimum: Array | None


def solve_second_order(search: Search, *, offer: bool) -> Relaxation:
    """Prove a bound or infeasibility. With `offer`, the points met on the way may become the answer."""
    model = search.model
    cuts = _Cuts(search, offer)
    inner, limit = cuts.widest_margin()
    if limit < -(TOLERANCE / model.scale + 10 * PRECISION):
        search.proved_infeasible = True
    if inner[-1] < -10 * PRECISION or search.has_ray:
        return Relaxation(inner[:-1], None)
    return Relaxation(inner[:-1], cuts.most_return(inner)[:-1])


class _Cuts:
    """Points here have N + 1 entries: the weights, then the margin."""

    def __init__(self, search: Search, offer: bool) -> None:
        self._search, self._model, self._offers = search, search.model, offer
        model = self._model
        self._counts = np.arange(1, model.periods + 1)
        self._tail_means = model.target.cumsum() / self._counts
        zeros = np.zeros(model.assets + 1)
        self._programme = LinearProgramme(zeros, zeros, zeros)
        self._programme.add_equality(np.append(np.ones(model.assets), 0.0), 1.0)
        self._idle = np.zeros(1)
        self._round = 0

    def widest_margin(self) -> tuple[Array, float]:
        """A point well inside the region, or the nearest to it, and a proved limit on the margin."""
        model = self._model
        starts = (self._with_margin(model.equal_weights()), self._with_margin(model.tracking_weights()))
        inner = max(starts, key=lambda point: point[-1])
        self._offer(inner)
        cost = np.append(np.zeros(model.assets), 1.0)
        return self._maximise(cost, inner, margins=(-np.inf, max(1.0, inner[-1])))

    def most_return(self, inner: Array) -> Array:
        # A region with no interior can be missed by a rounding error; relaxing keeps the bound valid.
        margin = min(float(inner[-1]), 0.0)
        cost = np.append(self._model.means, 0.0)
        return self._maximise(cost, np.append(inner[:-1], margin), margins=(margin, margin))[0]

    def _maximise(self, cost: Array, inner: Array, margins: tuple[float, float]) -> tuple[Array, float]:
        model, search, programme = self._model, self._search, self._programme
        for_margin = bool(cost[-1])
        lower, upper = np.append(model.lower, margins[0]), np.append(model.upper, margins[1])
        programme.set_cost(cost)
        limit = np.inf
        for box in BOXES:
            reach = np.append(np.full(model.assets, box * (1 + np.abs(inner[:-1]).max())), np.inf)
            programme.set_limits(np.maximum(lower, -reach), np.minimum(upper, reach))
            previous, repeats = inner, 0
            while self._round < MAX_ROUNDS and repeats < MAX_REPEATS:
                self._round += 1
                outer = programme.solve(lambda point=inner: self._report(point))  # type: ignore[misc]
                if outer is None:
                    return inner, limit
                previous, repeats = outer, repeats + 1 if np.array_equal(outer, previous) else 0
                limit = min(limit, programme.proved_bound(lower, upper))
                if not for_margin:
                    search.tighten(limit)
                self._drop_idle_cuts(outer)
                inner, converged = self._separate(inner, outer, cost)
                if for_margin:
                    inner = self._with_margin(inner[:-1])
                if self._round % 4 == 1:
                    self._offer(inner)
                self._report(inner)
                if for_margin and inner[-1] >= 0.5 * outer[-1] > PRECISION:
                    self._offer(inner)
                    return inner, limit
                if converged:
                    break
            self._offer(inner)
            if limit - cost @ inner <= 1e-7:
                break
        return inner, limit

    def _separate(self, inner: Array, outer: Array, cost: Array) -> tuple[Array, bool]:
        """Cut off `outer`, and move `inner` towards it. If it cannot be cut off, it is the optimum."""
        if self._leads(outer).min() >= -PRECISION:
            return outer, True
        trial = outer
        for _ in range(10 if cost @ (outer - inner) > 1e-7 else 0):
            between = inner + INNER_STEP * (outer - inner)
            if self._leads(between).min() < -PRECISION:
                trial = between
                break
            inner = between
        self._add_cuts(trial)
        return inner, False

    def _add_cuts(self, point: Array) -> None:
        model, leads = self._model, self._leads(point)
        groups = np.array_split(np.flatnonzero(leads < -PRECISION), CUTS_PER_ROUND)
        ranks = np.array([group[leads[group].argmin()] for group in groups if group.size])
        worst_first = np.argsort(model.returns @ point[:-1], kind="stable")
        shares = np.zeros((len(ranks), model.periods))
        shares[:, worst_first] = (self._counts <= ranks[:, None] + 1) / (ranks[:, None] + 1)
        rows = np.column_stack([shares @ model.returns, -np.ones(len(ranks))])
        self._programme.add_rows(rows, self._tail_means[ranks])
        self._idle = np.append(self._idle, np.zeros(len(ranks)))

    def _drop_idle_cuts(self, outer: Array) -> None:
        self._idle = np.where(self._programme.row_slacks(outer) > 1e-7, self._idle + 1, 0)
        if self._round % IDLE_ROUNDS == 0:
            kept = self._idle < IDLE_ROUNDS
            self._programme.keep_rows(kept)
            self._idle = self._idle[kept]

    def _leads(self, point: Array) -> Array:
        return dominance.leads(self._model.returns @ point[:-1], self._model.target, order=2) - point[-1]

    def _with_margin(self, weights: Array) -> Array:
        return np.append(weights, dominance.margin(self._model.returns @ weights, self._model.target, 2))

    def _offer(self, point: Array) -> None:
        if self._offers:
            self._search.offer(point[:-1])

    def _report(self, point: Array) -> None:
        self._search.report("bound", self._round, point[:-1])
