"""The second-order problem by cutting planes on the means of the k worst periods.

Maximising the margin gives a point inside the region, or proves that there is none. Maximising the
objective from there gives the optimum, which also bounds the first-order problem.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.solvers.convex.admm import approach_optimum
from fsdcore.solvers.convex.conic import snap, solve_conic
from fsdcore.solvers.convex.linear_programme import LinearProgramme
from fsdcore.solvers.search import OPTIMALITY_GAP, Search

CUTS_PER_ROUND = 8
IDLE_ROUNDS = 8  # A cut that stays slack for this long is dropped.
INNER_STEP = 0.2  # Where to separate, on the way from the inner point to the programme's optimum.
PRECISION = 2e-10
MAX_ROUNDS = 20_000
NODE_ROUNDS = 300
CONIC_PIVOTS = 300  # One conic solve takes about as long as this many pivots.
ROOMY = 0.05  # A margin that is wide enough for the inner point.
MANY_FREE_WEIGHTS = 45
MAX_REPEATS = 10  # With very large weights, a cut can be too fine to move the optimum.
# Unlimited weights start in a box that grows whenever it binds. Proofs never rely on it.
REACHES = (1.0, 30.0, 1e3, 1e5)

Enough = Callable[[Array, float], bool]  # Given the best point so far and the proved limit.


class Relaxation:
    """After `solve`, it also tells the later stages where to start and where to look."""

    def __init__(self, search: Search, *, offers: bool, work: float = np.inf) -> None:
        """With `offers`, the points met may become the answer. `work` caps that of the programme."""
        self._search, self._offers, self._work = search, offers, work
        model = self._model = search.model
        self._order = model.order.relaxed
        self._counts = np.arange(1, model.periods + 1)
        self._depth_scale = np.sqrt(self._counts)  # A mean of more periods moves less.
        self._tail_means = model.target.cumsum() / self._counts
        self._programme = LinearProgramme(model.convex_limits)
        self._idle = np.zeros(0)
        self._round, self._stage = 0, "bound"
        starts = (self._with_margin(model.equal_weights()), self._with_margin(model.tracking_weights()))
        self.inner = self._current = max(starts, key=lambda point: point[-1])
        """A point well inside the region or, if it is empty, closest to it."""
        self.optimum = self.inner
        self.reduced_costs: Array = np.zeros(model.assets)

    def solve(self) -> None:
        """Prove a bound, or that nothing dominates."""
        model, search = self._model, self._search
        self._offer(self.inner)
        exactly = model.objective.margin and not search.has_ray
        inside, widest = False, np.inf
        if (model.convex_limits.lower < 0).sum() >= MANY_FREE_WEIGHTS and not (
            model.objective.margin or search.has_ray
        ):
            self._head_start()
            inside = self.inner[-1] > PRECISION
        if not inside:
            self.inner, widest = self._maximise(
                model.for_margin().costs(),
                self.inner,
                margins=(-np.inf, np.inf if exactly else max(1.0, self.inner[-1])),
                enough=lambda point, limit: not exactly and point[-1] > max(min(0.5 * limit, ROOMY), PRECISION),
                bounds_objective=exactly,
            )
        self.optimum = self.inner
        if widest < -(TOLERANCE / model.scale + 10 * PRECISION):
            search.proved_infeasible = True
        if self.inner[-1] >= -10 * PRECISION and not (search.has_ray or exactly):
            if model.objective.risk:
                self._solve_with_risk()
            else:
                self.optimum, _ = self._maximise(model.costs(), *self._at_zero_margin(), bounds_objective=True)
        self.reduced_costs = self._programme.reduced_costs()
        self._offers, self._stage, self._work = False, "proof", np.inf

    def extent(self, direction: Array) -> float:
        """A proved, not quite tight, limit over the region on a whitened coordinate of the weights; or infinity."""
        costs, slack = np.append(direction, 0.0), 2e-3 * np.sqrt(self._model.periods)
        return self._maximise(costs, *self._at_zero_margin(), lambda point, limit: limit - costs @ point < slack)[1]

    def within(self, lower: Array, upper: Array, costs: Array, to_beat: float) -> tuple[Array | None, Array, float]:
        """Under narrower limits: the best weights, unless they cannot beat a value; costs; a proved ceiling.

        Costs, those given and those returned, are nowhere below the objective.
        """
        model, programme, limit = self._model, self._programme, np.inf
        slack = -TOLERANCE / model.scale - PRECISION
        programme.narrow(lower, upper)
        programme.confine((slack, np.inf if model.objective.margin else slack), 0.0, REACHES[2])
        best, near = None, self.optimum[:-1]
        for _ in range(NODE_ROUNDS):
            self._round += 1
            programme.set_costs(costs)
            if (point := programme.solve(self._report)) is None:
                return None, costs, -np.inf if programme.proved_empty() else limit
            if (limit := min(limit, programme.proved_bound())) <= to_beat or best is not None:
                break
            if model.objective.risk and (answer := solve_conic(model, programme, self._report, near)):
                self._round += IDLE_ROUNDS  # It costs about that many, and idle cuts are still dropped in turn.
                point, costs = answer
                near = point[:-1]
            if self._leads(point).min() >= -10 * PRECISION:
                best = point[:-1]
                if not model.objective.risk:  # Or else once more, to prove a ceiling with the new costs.
                    break
            else:
                self._drop_idle_cuts(point)
                self._add_cuts(point)
        return best, costs, limit

    @property
    def rounds(self) -> int:
        """So far: a measure of time that does not depend on the clock."""
        return self._round

    def cuts(self) -> tuple[Array, Array]:
        """Rows on a point, and their floors, that every dominating portfolio keeps."""
        return self._programme.added_rows()

    def _head_start(self) -> None:
        model = self._model
        iterations = int(min(self._work / model.returns.size * 5, 5_000))
        points, multipliers = approach_optimum(
            model, max(iterations, 200), lambda weights: self._end_round(np.append(weights, 0), offer=False)
        )
        if inside := [point for point in map(self._with_margin, points) if point[-1] > PRECISION]:
            self.inner = max(inside, key=lambda point: model.value(point[:-1]))
            self._offer(self.inner)
        if multipliers.sum() > 0:
            # Dominating returns do no worse, under any such weighting, than the target's in the worst order.
            shares = multipliers / multipliers.sum()
            self._programme.add_rows(
                np.append(shares @ model.returns, -1)[None], np.array([np.sort(shares)[::-1] @ model.target])
            )
            self._idle = np.append(self._idle, -np.inf)  # Never dropped.

    def _at_zero_margin(self) -> tuple[Array, tuple[float, float]]:
        # A region with no interior can be missed by a rounding error; relaxing keeps every bound valid.
        margin = min(float(self.inner[-1]), 0.0)
        return np.append(self.inner[:-1], margin), (margin, margin)

    def _maximise(
        self,
        costs: Array,
        inner: Array,
        margins: tuple[float, float],
        enough: Enough = lambda point, limit: False,
        *,
        bounds_objective: bool = False,
    ) -> tuple[Array, float]:
        """The best point found for linear costs, and a proved limit on them."""
        programme, limit = self._programme, np.inf
        programme.set_costs(costs)
        for reach in REACHES:
            programme.confine(margins, inner[:-1], reach)
            if not self._idle.size:  # With no cut at all, the margin would be unbounded.
                self._add_cuts(np.append(inner[:-1], inner[-1] + 1))
            previous, repeats, finished = inner, 0, False
            while not finished and repeats < MAX_REPEATS and self._may_go_on():
                if (outer := programme.solve(self._report)) is None:
                    return inner, limit
                previous, repeats = outer, repeats + 1 if np.array_equal(outer, previous) else 0
                limit = min(limit, programme.proved_bound())
                if bounds_objective:
                    self._search.tighten(limit)
                inner, finished = self._separate(inner, outer, float(costs @ (outer - inner)))
                if costs[-1]:
                    inner = self._with_margin(inner[:-1])
                finished = finished or enough(inner, limit)
                self._end_round(inner, offer=finished or self._round % 4 == 1)
            self._offer(inner)
            if limit - costs @ inner <= 1e-7 or enough(inner, limit):
                break
        return inner, limit

    def _solve_with_risk(self) -> None:
        """The same rounds with a conic solver. Its last answer gives linear costs for proving the bound."""
        model, programme = self._model, self._programme
        inner, margins = self._at_zero_margin()
        costs = model.tangent(inner[:-1])
        near = None if model.objective.tracking else model.project(30 * model.means)  # The others hold few assets.
        for reach in REACHES:
            centre, finished = inner[:-1], False
            programme.confine(margins, centre, reach)
            while not finished and self._may_go_on() and (answer := solve_conic(model, programme, self._report, near)):
                outer, costs = answer
                near = outer[:-1]
                programme.work += CONIC_PIVOTS * (programme.rows.size + int(np.count_nonzero(model.risk_factor)))
                gap = model.value(outer[:-1]) - model.value(inner[:-1])
                inner, finished = self._separate(inner, outer, gap, precision=10 * PRECISION)
                finished = finished or gap < 1e-10
                self._end_round(inner, offer=not finished and gap > 1e-6)
            if np.abs(inner[:-1] - centre).max() < 0.99 * reach:
                break
        self.optimum = inner
        vertex = snap(model, programme, inner, self._report)
        if not self._offer(vertex):
            self._offer(inner)
        value, offers, self._offers = model.value(inner[:-1]), self._offers, False
        self._work = (
            max(self._work, programme.work) + self._work / 2
        )  # Even if the rounds above used it all, a bound is worth having.
        self._maximise(
            costs,
            *self._at_zero_margin(),
            lambda _, limit: limit - value < OPTIMALITY_GAP / 10,
            bounds_objective=True,
        )
        self._offers = offers

    def _may_go_on(self) -> bool:
        self._round += 1
        return self._round <= MAX_ROUNDS and self._programme.work < self._work

    def _end_round(self, inner: Array, *, offer: bool) -> None:
        self._current = inner
        if offer:
            self._offer(inner)
        if offer or self._round <= 1 or self._programme.rows.size > 20_000:  # Small rounds take a millisecond.
            self._report()

    def _separate(self, inner: Array, outer: Array, gap: float, precision: float = PRECISION) -> tuple[Array, bool]:
        """Cut off `outer`, and move `inner` towards it. If it cannot be cut off, it is the optimum."""
        if self._leads(outer).min() >= -precision:
            return outer, True
        self._drop_idle_cuts(outer)
        trial = outer
        for _ in range(10 if gap > 1e-7 else 0):
            between = inner + INNER_STEP * (outer - inner)
            if self._leads(between).min() < -precision:
                trial = between
                break
            inner = between
        self._add_cuts(trial)
        return inner, False

    def _add_cuts(self, point: Array) -> None:
        """The deepest cut from each of several stretches of the violated ranks."""
        model, leads = self._model, self._leads(point)
        violated = np.flatnonzero(leads < -PRECISION)
        depths = (leads * self._depth_scale)[violated]
        ends = (np.arange(CUTS_PER_ROUND + 1) * len(violated) // CUTS_PER_ROUND).tolist()
        ranks = violated[[first + depths[first:last].argmin() for first, last in pairwise(ends) if last > first]]
        worst_first = np.argsort(model.returns @ point[:-1], kind="stable")
        shares = np.zeros((len(ranks), model.periods))
        shares[:, worst_first] = (self._counts <= ranks[:, None] + 1) / (ranks[:, None] + 1)
        rows = np.column_stack([shares @ model.returns, -np.ones(len(ranks))])
        self._programme.add_rows(rows, self._tail_means[ranks])
        self._idle = np.append(self._idle, np.zeros(len(ranks)))

    def _drop_idle_cuts(self, outer: Array) -> None:
        rows, floors = self.cuts()
        self._idle = np.where(rows @ outer - floors > 1e-6, self._idle + 1, np.minimum(self._idle, 0))
        if self._round % IDLE_ROUNDS == 0:
            kept = self._idle < IDLE_ROUNDS
            self._programme.keep_rows(kept)
            self._idle = self._idle[kept]

    def _leads(self, point: Array) -> Array:
        return self._order.leads_of_sorted(np.sort(self._model.returns @ point[:-1]), self._model.target) - point[-1]

    def _with_margin(self, weights: Array) -> Array:
        return np.append(weights, self._order.margin(self._model.returns @ weights, self._model.target))

    def _offer(self, point: Array) -> bool:
        return self._offers and self._search.offer(point[:-1])

    def _report(self) -> None:
        self._search.report(self._stage, self._round, self._current[:-1])
