"""The convex problem, by cutting planes: second or third order, or second order in place of first.

Maximising the margin gives a point inside the region, or proves that there is none. Maximising the
objective from there gives the optimum, which also bounds a problem that is not convex.
"""

from collections.abc import Callable

import numpy as np

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.solvers.convex.admm import approach_optimum
from fsdcore.solvers.convex.conic import Bend, snap, solve_conic
from fsdcore.solvers.convex.cuts import IDLE_ROUNDS, PRECISION, Cuts
from fsdcore.solvers.model import Model
from fsdcore.solvers.search import OPTIMALITY_GAP, BaseSearch

INNER_STEP = 0.2  # Where to separate, on the way from the inner point to the programme's optimum.
MAX_ROUNDS = 20_000
NODE_ROUNDS = 300
FLAT_ROUNDS = 12  # With curves, linear programmes alone get this many rounds to gather cuts.
ROUNDS_PER_SHORT = 4  # More, where no floor at zero fences a weight in: Newton's steps need to start near.
CONIC_ROUNDS = 300
CONIC_PIVOTS = 300  # One conic solve takes about as long as this many pivots.
ROOMY = 0.05  # A margin that is wide enough for the inner point.
MANY_FREE_WEIGHTS = 45
MAX_REPEATS = 10  # With very large weights, a cut can be too fine to move the optimum.
# Unlimited weights start in a box that grows whenever it binds. Proofs never rely on it.
REACHES = (1.0, 30.0, 1e3, 1e5)

Enough = Callable[[Array, float], bool]  # Given the best point so far and the proved limit.
Margins = tuple[float, float]


class Relaxation:
    """After `solve`, it also tells the later stages where to start and where to look."""

    def __init__(self, search: BaseSearch, *, offers: bool, work: float = np.inf) -> None:
        """With `offers`, the points met may become the answer. `work` caps that of the programme."""
        self._search, self._offers, self._work = search, offers, work
        model = self._model = search.model
        self._cuts = Cuts(model)
        self._programme = self._cuts.programme
        self._round, self._stage = 0, "bound"
        starts = map(self._cuts.with_margin, (model.equal_weights(), model.tracking_weights()))
        self.inner = self._current = max(starts, key=lambda point: point[-1])
        """A point well inside the region or, if it is empty, closest to it."""
        self.optimum = self.inner
        self.reduced_costs: Array = np.zeros(model.assets)

    def solve(self) -> None:
        """Prove a bound, or that nothing dominates."""
        model, search = self._model, self._search
        self._offer(self.inner)
        if model.risk_caps.excess(self.inner[:-1]) > TOLERANCE / model.scale:  # As among too few of the assets.
            search.proved_infeasible |= self._proves_caps_out_of_reach()
        else:
            self._solve_from_inner()
        self.reduced_costs = self._programme.reduced_costs()
        self._offers, self._stage, self._work = False, "proof", np.inf

    def extent(self, direction: Array) -> float:
        """A proved, not quite tight, limit over the region on a whitened coordinate of the weights; or infinity."""
        costs, slack = np.append(direction, 0.0), 2e-3 * np.sqrt(self._model.periods)
        return self._cut(costs, *self._at_zero_margin(), lambda point, limit: limit - costs @ point < slack)[1]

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
            conic = model.objective.risk or model.risk_caps.excess(point[:-1]) > 10 * PRECISION
            if conic and (answer := solve_conic(model, programme, self._report, near)):
                self._round += IDLE_ROUNDS  # It costs about that many, and idle cuts are still dropped in turn.
                point, costs, near = answer.point, answer.costs, answer.point[:-1]
            if self._cuts.room(point) >= -10 * PRECISION:
                best = point[:-1]
                if not conic:  # Or else once more, to prove a ceiling with the new costs and tangents.
                    break
            else:
                self._cuts.drop_idle(point, self._round)
                self._cuts.cut_off(point)
        return best, costs, limit

    @property
    def rounds(self) -> int:
        """So far: a measure of time that does not depend on the clock."""
        return self._round

    def cuts(self) -> tuple[Array, Array]:
        """Rows on a point, and their floors, that every dominating portfolio keeps."""
        return self._programme.added_rows()

    def _solve_from_inner(self) -> None:
        model, search = self._model, self._search
        exactly = model.objective.margin and not search.has_ray
        inside, widest = False, np.inf
        free = (model.convex_limits.lower < 0).sum() >= MANY_FREE_WEIGHTS
        if free and not (model.objective.margin or search.has_ray or model.risk_caps or model.order.relaxed.curved):
            self._head_start()
            inside = self.inner[-1] > PRECISION
        if not inside:
            self.inner, widest = self._maximise(
                model.for_margin(),
                self.inner,
                margins=(-np.inf, np.inf if exactly else max(1.0, self.inner[-1])),
                enough=lambda point, limit: not exactly and point[-1] > max(min(0.5 * limit, ROOMY), PRECISION),
                bounds_objective=exactly,
            )
        self.optimum = self.inner
        if widest < -(TOLERANCE / model.scale + 10 * PRECISION):
            search.proved_infeasible = True
        if self.inner[-1] >= -10 * PRECISION and not (search.has_ray or exactly):
            self.optimum, _ = self._maximise(model, *self._at_zero_margin(), bounds_objective=True)

    def _proves_caps_out_of_reach(self) -> bool:
        self._programme.confine((0.0, 0.0))
        solve_conic(self._model, self._programme, self._report)
        return self._programme.solve(self._report) is None and self._programme.proved_empty()

    def _head_start(self) -> None:
        model = self._model
        iterations = int(min(self._work / model.returns.size * 5, 5_000))
        points, multipliers = approach_optimum(
            model, max(iterations, 200), lambda weights: self._end_round(np.append(weights, 0), offer=False)
        )
        if inside := [point for point in map(self._cuts.with_margin, points) if point[-1] > PRECISION]:
            self.inner = max(inside, key=lambda point: model.value(point[:-1]))
            self._offer(self.inner)
        if multipliers.sum() > 0:
            # Dominating returns do no worse, under any such weighting, than the target's in the worst order.
            shares = multipliers / multipliers.sum()
            self._cuts.add_for_good(shares, float(np.sort(shares)[::-1] @ model.target))

    def _at_zero_margin(self) -> tuple[Array, Margins]:
        # A region with no interior can be missed by a rounding error; relaxing keeps every bound valid.
        margin = min(float(self.inner[-1]), 0.0)
        return np.append(self.inner[:-1], margin), (margin, margin)

    def _maximise(
        self,
        goal: Model,
        inner: Array,
        margins: Margins,
        enough: Enough = lambda point, limit: False,
        *,
        bounds_objective: bool,
    ) -> tuple[Array, float]:
        """The best point found, and a proved limit. With curves, a conic solver finds it and cuts then prove it."""
        limit, curved = np.inf, goal.conic or goal.order.relaxed.curved
        if not goal.objective.risk:
            unfenced = int((goal.convex_limits.lower < 0).sum()) * goal.order.relaxed.curved
            rounds = FLAT_ROUNDS + ROUNDS_PER_SHORT * unfenced if curved else MAX_ROUNDS
            inner, limit = self._cut(goal.costs(), inner, margins, enough, rounds, bounds_objective=bounds_objective)
            if not curved or limit - goal.costs() @ inner <= 1e-7 or enough(inner, limit):
                return inner, limit
        inner, costs = self._follow_curves(goal, inner, margins, lambda point: enough(point, limit))
        if enough(inner, limit):
            return inner, limit
        value, offers, self._offers = _value(goal, inner), self._offers, False
        # Even if the rounds above used all the work, a bound is worth having.
        self._work = max(self._work, self._programme.work) + self._work / 2
        start = inner if goal.objective.margin else self._at_zero_margin()[0]
        _, proved = self._cut(
            costs,
            start,
            margins,
            lambda _, limit: limit - value < min(OPTIMALITY_GAP, abs(value) if costs[-1] else 1) / 2,
            bounds_objective=bounds_objective,
        )
        self._offers = offers
        return inner, min(limit, proved)

    def _cut(
        self,
        costs: Array,
        inner: Array,
        margins: Margins,
        enough: Enough,
        rounds: int = MAX_ROUNDS,
        *,
        bounds_objective: bool = False,
    ) -> tuple[Array, float]:
        """The best point found for linear costs, and a proved limit on them."""
        programme, limit, until = self._programme, np.inf, self._round + rounds
        programme.set_costs(costs)
        for reach in REACHES:
            programme.confine(margins, inner[:-1], reach)
            if not len(self._cuts):  # With no cut at all, the margin would be unbounded.
                self._cuts.cut_off(np.append(inner[:-1], self.inner[-1] + 1))
            previous, repeats, finished = inner, 0, False
            while not finished and repeats < MAX_REPEATS and self._round < until and self._may_go_on():
                if (outer := programme.solve(self._report)) is None:
                    return inner, limit
                previous, repeats = outer, repeats + 1 if np.array_equal(outer, previous) else 0
                limit = min(limit, programme.proved_bound())
                if bounds_objective:
                    self._search.tighten(limit)
                inner, finished = self._separate(inner, outer, float(costs @ (outer - inner)))
                if costs[-1]:
                    inner = self._cuts.with_margin(inner[:-1])
                finished = finished or enough(inner, limit)
                self._end_round(inner, offer=finished or self._round % 4 == 1)
            self._offer(inner)
            if limit - costs @ inner <= 1e-7 or enough(inner, limit) or self._round >= until:
                break
        return inner, limit

    def _follow_curves(
        self, goal: Model, inner: Array, margins: Margins, enough: Callable[[Array], bool]
    ) -> tuple[Array, Array]:
        """The same rounds with a conic solver. Its last answer gives linear costs for proving the bound.

        Cuts alone close in on a curved order slowly, so its curvature joins the objective, as in Newton's method.
        """
        programme, cuts, curved = self._programme, self._cuts, goal.order.relaxed.curved
        costs, bend, best = goal.tangent(inner[:-1]), None, inner
        near = None if goal.objective.tracking else goal.project(30 * goal.means)  # The others hold few assets.
        until = self._round + (CONIC_ROUNDS if curved else MAX_ROUNDS)
        for reach in REACHES[bool(curved) :]:
            centre, finished = inner[:-1], False
            programme.confine(margins, centre, reach)
            while not finished and self._round < until and self._may_go_on():
                if (answer := solve_conic(goal, programme, self._report, near, bend)) is None:
                    break
                outer, costs, near = answer.point, answer.costs, answer.point[:-1]
                programme.work += CONIC_PIVOTS * (programme.rows.size + goal.assets * min(goal.returns.shape) // 2)
                best = max(best, self._moved_inside(goal, outer), key=lambda point: _value(goal, point))
                gap, step = _value(goal, outer) - _value(goal, best), 0.0
                if curved:
                    step = 1.0 if bend is None else float((near - bend.centre) @ bend.curvature @ (near - bend.centre))
                    bend = Bend(near, cuts.curvature(answer.multipliers))
                    cuts.drop_idle(outer, self._round)
                    cuts.cut_off(outer)
                else:
                    inner, finished = self._separate(inner, outer, gap, precision=10 * PRECISION)
                    best = max(best, inner, key=lambda point: _value(goal, point))
                finished = finished or max(gap, step) < (1e-8 if curved else 1e-10) or enough(best)
                self._end_round(best, offer=not finished and gap > 1e-6)
            if np.abs(best[:-1] - centre).max() < 0.99 * reach or enough(best):
                break
        if not self._offer(snap(goal, programme, best, self._report)):
            self._offer(best)
        return best, costs

    def _moved_inside(self, goal: Model, outer: Array) -> Array:
        """The margin is concave, so a known share of the way to the inner point makes up for what it lacks."""
        weights = goal.risk_caps.pulled_in(outer[:-1], slack=PRECISION)
        point = self._cuts.with_margin(weights)
        if goal.objective.margin:
            return point
        inner, (least, _) = self._at_zero_margin()
        lack = max(least - point[-1] - PRECISION, 0)
        share = lack / max(lack + self.inner[-1] - least, 1e-300)
        return np.append(weights + share * (inner[:-1] - weights), least)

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
        cuts = self._cuts
        if cuts.room(outer) >= -precision:
            return outer, True
        cuts.drop_idle(outer, self._round)
        trial = outer
        for _ in range(10 if gap > 1e-7 else 0):
            between = inner + INNER_STEP * (outer - inner)
            if cuts.room(between) < -precision:
                trial = between
                break
            inner = between
        cuts.cut_off(trial)
        return inner, False

    def _offer(self, point: Array) -> bool:
        return self._offers and self._search.offer(point[:-1])

    def _report(self) -> None:
        self._search.report(self._stage, self._round, self._current[:-1])


def _value(goal: Model, point: Array) -> float:
    return float(goal.tangent(point[:-1]) @ point)
