"""The SSD relaxation, which gives the SSD bound, and the exact solver for second and third order.

First-order dominance (FSD) implies second-order dominance (SSD), and the portfolios that dominate at second order are
a convex set (Dentcheva and Ruszczyński, 2003). With any discrete constraints relaxed too, the optimum over that set is
an upper bound for the first-order problem, as in Ryu (2009), and an empty set proves that nothing dominates. At second
or third order under convex constraints, it is the answer itself.

Phase one maximises the margin of dominance, which gives an interior point or proves that there is none. Phase two
maximises the objective from there. The rounds are in cutting_planes.py and conic_rounds.py.
"""

import numpy as np

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.solvers.convex.admm import admm_iterates
from fsdcore.solvers.convex.conic import solve_conic
from fsdcore.solvers.convex.conic_rounds import maximise_conic
from fsdcore.solvers.convex.cuts import PRECISION
from fsdcore.solvers.convex.cutting_planes import MAX_ROUNDS, CuttingPlanes, Enough, Margins
from fsdcore.solvers.convex.node_bounds import NodeBounds
from fsdcore.solvers.model import Model
from fsdcore.solvers.search import OPTIMALITY_GAP, BaseSearch

# These four are working values, with no derivation behind them. They affect the speed, and no proof rests on them.
LINEAR_ROUNDS = 12  # Before any conic round, linear programmes alone get this many rounds to gather cuts.
ROUNDS_PER_SHORT = 4  # At third order they get more for each asset that may be sold short, so that SQP starts nearby.
WIDE_MARGIN = 0.05  # Phase one may stop at this margin, in benchmark standard deviations.
MANY_FREE_WEIGHTS = 45  # With this many assets that may be sold short, ADMM gives the cutting planes a warm start.


class Relaxation:
    """Solves the relaxation. Its points then tell the later stages where to start, and `bounds` serves the proofs."""

    def __init__(self, search: BaseSearch, *, offers: bool, work: float = np.inf) -> None:
        """With `offers`, the points that are met may become the incumbent. `work` limits `LinearProgramme.work`."""
        self._search, self._model = search, search.model
        self._planes = CuttingPlanes(search, offers=offers, work=work)
        self.optimum = self.inner
        self.reduced_costs: Array = np.zeros(self._model.assets)

    @property
    def inner(self) -> Array:
        """A point well inside the feasible region or, if that is empty, the closest to it."""
        return self._planes.inner

    @property
    def bounds(self) -> NodeBounds:
        return NodeBounds(self._planes, self.optimum)

    def solve(self) -> None:
        """Prove an upper bound, or that nothing dominates, and tell the search."""
        model, planes = self._model, self._planes
        planes.offer(self.inner)
        if model.risk_caps.excess(self.inner[:-1]) > TOLERANCE / model.scale:  # A subset of the assets can do this.
            self._search.proved_infeasible |= self._proves_caps_out_of_reach()
        else:
            self._solve_both_phases()
        self.reduced_costs = planes.programme.reduced_costs()
        planes.offers, planes.stage, planes.work = False, "proof", np.inf

    def _solve_both_phases(self) -> None:
        model, search, planes = self._model, self._search, self._planes
        exactly = model.objective.margin and not search.has_ray  # Phase one is then the whole problem.
        start, widest = None, np.inf
        free = (model.convex_limits.lower < 0).sum() >= MANY_FREE_WEIGHTS
        if free and not (model.objective.margin or search.has_ray or model.risk_caps):
            start = self._warm_start()
        if start is None:
            planes.inner, widest = self._maximise(
                model.for_margin(),
                self.inner,
                margins=(-np.inf, np.inf if exactly else max(1.0, self.inner[-1])),
                enough=lambda point, bound: not exactly and point[-1] > max(min(0.5 * bound, WIDE_MARGIN), PRECISION),
                bounds_objective=exactly,
            )
        self.optimum = self.inner
        if widest < -(TOLERANCE / model.scale + 10 * PRECISION):
            search.proved_infeasible = True
        if self.inner[-1] >= -10 * PRECISION and not (search.has_ray or exactly):
            inner, margins = planes.inner_at_zero_margin()
            inner = inner if start is None else np.append(start, 0.0)
            self.optimum, _ = self._maximise(model, inner, margins, bounds_objective=True)

    def _proves_caps_out_of_reach(self) -> bool:
        programme, report = self._planes.programme, self._planes.report
        programme.confine((0.0, 0.0))
        solve_conic(self._model, programme, report)
        return programme.solve(report) is None and programme.proved_empty()

    def _warm_start(self) -> Array | None:
        """Approach the SSD optimum by ADMM, and return the best weights that have a margin to spare, if any do.

        Third order starts from the same weights, because they dominate at that order too.
        """
        model, planes, curved = self._model, self._planes, self._model.order.relaxed.curved
        iterations = int(min(planes.work / model.returns.size * 5, 5_000))
        points, multipliers = admm_iterates(
            model, max(iterations, 200), lambda weights: planes.end_round(np.append(weights, 0), offer=False)
        )
        if inside := [point for point in map(planes.cuts.with_margin, points) if point[-1] > PRECISION]:
            best = max(inside, key=lambda point: model.value(point[:-1]))
            planes.inner = max(inside, key=lambda point: point[-1]) if curved else best  # SQP needs room to retreat.
            planes.offer(best)
        if multipliers.sum() > 0 and not curved:
            # Under any weighting of the periods, dominating returns do no worse than the target's worst ranking.
            shares = multipliers / multipliers.sum()
            planes.cuts.add_permanent(shares, float(np.sort(shares)[::-1] @ model.target))
        if inside:
            return best[:-1]
        return self.inner[:-1] if self.inner[-1] > PRECISION else None

    def _maximise(
        self,
        goal: Model,
        inner: Array,
        margins: Margins,
        enough: Enough = lambda point, bound: False,
        *,
        bounds_objective: bool,
    ) -> tuple[Array, float]:
        """Return the best point found and a proved bound. If the model is curved, conic rounds find the point."""
        planes, bound, curved = self._planes, np.inf, goal.conic or goal.order.relaxed.curved
        if not goal.objective.risk:
            # Cuts approach a cone so slowly that more rounds would use up the work before any conic round.
            shortable = 0 if goal.conic else int((goal.convex_limits.lower < 0).sum())
            each = 1 if shortable >= MANY_FREE_WEIGHTS else ROUNDS_PER_SHORT  # With that many, ADMM has come near.
            rounds = LINEAR_ROUNDS + each * shortable if curved else MAX_ROUNDS
            work = planes.work
            planes.work = min(work, (work + planes.programme.work) / 2) if curved else work  # The rest is for SQP.
            inner, bound = planes.maximise(
                goal.costs(), inner, margins, enough, rounds, bounds_objective=bounds_objective
            )
            planes.work = work
            if not curved or bound - goal.costs() @ inner <= 1e-7 or enough(inner, bound):
                return inner, bound
        inner, costs, by_duals = maximise_conic(planes, goal, inner, margins, lambda point: enough(point, bound))
        if enough(inner, bound):
            return inner, bound
        bound = min(bound, by_duals)
        if bounds_objective:
            self._search.tighten(bound)
            # Without limits on the weights, the linear programme below is so degenerate that it can fail.
            if self._search.solved and np.isinf(goal.convex_limits.lower).any():
                return inner, bound
        value, offers, planes.offers = goal.value_of_point(inner), planes.offers, False
        # Even if the rounds above used all the work, a bound is worth having.
        planes.work = max(planes.work, planes.programme.work) + planes.work / 2
        _, proved = planes.maximise(
            costs,
            inner if goal.objective.margin else planes.inner_at_zero_margin()[0],
            margins,
            lambda _, bound: bound - value < min(OPTIMALITY_GAP, abs(value) if costs[-1] else 1) / 2,
            bounds_objective=bounds_objective,
        )
        planes.offers = offers
        return inner, min(bound, proved)
