"""The multistart heuristic under a cardinality constraint, a minimum position or a weight step.

Each round makes two runs of the pair annealer, which chooses the holdings. Unless there is a weight step, the weights
of the best sets of holdings are then optimised under convex constraints: by the ranking LP at first order, and by
cutting planes at the others.

The constants below are empirical settings, whose results benchmarks/limits.py measures. They affect how good a
portfolio is found and how soon, never whether it is feasible.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.continuous.almost_dominance import polish_epsilon
from fsdcore.solvers.continuous.multistart import IMPROVE, AnnealingRun
from fsdcore.solvers.continuous.ranking_lp import polish
from fsdcore.solvers.convex import unboundedness
from fsdcore.solvers.convex.relaxation import Relaxation
from fsdcore.solvers.discrete.energies import Energy, LogEpsilon, PenalisedObjective
from fsdcore.solvers.discrete.pair_annealing import anneal_pairs
from fsdcore.solvers.discrete.pair_moves import PairMoves
from fsdcore.solvers.model import Model
from fsdcore.solvers.search import Search
from fsdcore.solvers.subset_search import SubsetSearch
from fsdcore.workers import second_core

Report = Callable[[str, Array], None]
FINALISTS = 6  # This many different sets of holdings are polished, and kept as starts for later runs.
OFFERED = 8  # This many further portfolios of each run go to the check.
WARM, COOL = 0.6, 0.35  # The temperatures of runs from a good start, relative to that of a fresh run.
AGREEMENT = 0.002  # A run confirms the incumbent if it ends within this share of the gain over the benchmark.
# The search stops after two confirmations, plus one for every six runs, since among many runs two may agree by chance.
CONFIRMATIONS, RUNS_PER_CONFIRMATION = 2, 6
MAX_ROUNDS_WITHOUT_INCUMBENT = 6
FAVOURITES = 10  # At least this many assets are about equally likely to be proposed as new holdings.


@dataclass(frozen=True, eq=False)
class PairAnnealingRun:
    """One run of the pair annealer followed by polishing. It gives the same weights in any process."""

    model: Model
    energy_of: Energy
    starts: Array
    proposal_odds: Array
    steps: int
    seed: int
    warm_start: AnnealingRun | None = None
    """An optional annealing run under the convex constraints alone, whose result is rounded to give the start."""

    def run(self, report: Report = lambda stage, weights: None) -> Array:
        """Return candidate portfolios, one in each row, with the most promising first."""
        model, starts, rng = self.model, self.starts, np.random.default_rng(self.seed)
        if self.warm_start is not None:
            starts = model.allowed_near(self.warm_start.run(report))[None]
        stage = "almost" if isinstance(self.energy_of, LogEpsilon) else "annealing"
        candidates = anneal_pairs(
            PairMoves(model, self.proposal_odds), self.energy_of, starts, self.steps, rng, partial(report, stage)
        )
        return np.array(
            [
                *self._polished(np.vstack([candidates[:1], starts[:1], candidates]), partial(report, "ordering")),
                *candidates,
            ]
        )

    def _polished(self, candidates: Array, pause: Callable[[Array], None]) -> Iterator[Array]:
        if self.model.all_limits.step or self.model.order.convex:
            return
        for weights in _distinct_holdings(candidates, FINALISTS // (3 if self.model.conic else 1)):
            held, convex = self.model.on_support(weights)
            improve = polish_epsilon if isinstance(self.energy_of, LogEpsilon) else polish
            yield self.model.expand(held, improve(convex, weights[held], partial(pause, weights), 10))


class CardinalitySearch:
    """Chooses, runs and counts the rounds of pair annealing for one search."""

    def __init__(self, search: Search, relaxation: Relaxation, first: Array, seed: int, *, paired: bool) -> None:
        self._search, self._relaxation, self._model, self._paired = search, relaxation, search.model, paired
        self._rng = np.random.default_rng(seed)
        self._round = 0
        self._ends: list[float] = []  # The best value of each run that did not start from the incumbent.
        # Without a bound, the optimum is only the edge of a very large box.
        self._optimum = (relaxation.optimum if search.bound < np.inf else relaxation.inner)[:-1]
        self._starts = np.array([self._model.allowed_near(self._optimum), first])
        self._finalists = self._starts
        # New holdings come mostly from the assets with the best reduced costs in the SSD relaxation.
        self._favoured = np.lexsort((relaxation.reduced_costs, -np.abs(self._optimum).round(6)))
        self._proposal_odds = 1 / (np.argsort(self._favoured) + max(FAVOURITES, (np.abs(self._optimum) > 1e-6).sum()))

    @property
    def should_continue(self) -> bool:
        """Whether another round is worthwhile.

        The SSD bound ignores the discrete constraints and can be loose, so the search stops instead when enough
        independent runs have ended at the incumbent's value.
        """
        best = self._search.incumbent_value
        if self._round < 2 or self._search.incumbent is None:
            return self._round < MAX_ROUNDS_WITHOUT_INCUMBENT
        confirmations = sum(best - end <= AGREEMENT * abs(best - self._model.baseline) for end in self._ends)
        return confirmations < CONFIRMATIONS + len(self._ends) // RUNS_PER_CONFIRMATION

    def round_relaxation(self) -> None:
        """Round the relaxation's optimum, which is enough where the discrete constraints do not bind."""
        model = self._model
        self._search.offer(model.tracking_weights())
        self._search.offer(self._starts[0])
        if model.risk_caps and self._search.incumbent is None and self._search.closest is None:
            self._search.offer(model.allowed_near(model.risk_caps.least_risk[0]))
        self._improve(self._starts[:1])

    def run_round(self, steps: int, *, last: bool = False) -> None:
        search, model = self._search, self._model
        self._round += 1
        hot = self._build_run(model, self._goal(1.0), self._starts, steps)
        resumes = False
        if self._round == 1:
            other = self._after_annealing(steps)
        elif search.incumbent is not None and (resumes := last or self._round % 2 == 0):
            other = self._build_run(model, self._goal(WARM), np.vstack([search.incumbent, self._finalists]), steps)
        else:
            other = self._build_run(model, self._goal(1.0), self._starts, steps)
        each = self._run(hot, other) if self._paired or self._round > 1 else self._run(hot)
        self._ends += map(self._best_value_among, each[: 1 if resumes else None])
        found = _interleave(each)
        self._finalists = np.array(_distinct_holdings(found, FINALISTS))
        self._improve(self._finalists if model.order.convex else self._finalists[:0])

    def minimise_violation(self, steps: int) -> None:
        """Without an incumbent, maximise the margin and, at first order, minimise ε. Either may find an incumbent."""
        search, model = self._search, self._model
        widest = model.for_margin()
        starts = np.array([one for one in (search.closest, search.almost, *self._starts) if one is not None])
        runs = [self._build_run(widest, PenalisedObjective(widest, 0.5), starts, steps)]
        if not model.order.convex:
            runs.append(self._build_run(model, LogEpsilon(model), starts, steps))
        found = _interleave(self._run(*runs))
        if model.order.convex:
            self._improve(np.array(_distinct_holdings(found, 2)))

    def _run(self, *runs: PairAnnealingRun) -> list[Array]:
        """Carry out the runs, offer their best candidates, and return the candidates of each."""
        search = self._search

        def offered(candidates: Array) -> Array:
            for weights in candidates[: FINALISTS + OFFERED]:
                search.offer(weights)
            return candidates

        def here(one: PairAnnealingRun) -> Array:
            return offered(one.run(search.report_next))

        if self._paired and len(runs) == 2:
            pause = partial(search.report_next, "annealing", runs[0].starts[0])
            found = list(second_core.run_pair(partial(here, runs[0]), runs[1].run, partial(here, runs[1]), pause))
            offered(found[1])
        else:
            found = [here(one) for one in runs]
        return found

    def _best_value_among(self, candidates: Array) -> float:
        """Return the best value of the candidates that seem feasible. It only steers the search, so it is unchecked."""
        model = self._model
        dominating = (one for one in candidates[: FINALISTS + OFFERED] if model.margin(one) > -1e-8)
        inside = (one for one in dominating if model.risk_caps.excess(one) < 1e-8)
        return max(map(model.value, inside), default=-np.inf)

    def _improve(self, candidates: Array) -> None:
        """Optimise the weights on each candidate's holdings, and look for an unbounded ray if there is no bound."""
        search, model = self._search, self._model
        for weights in candidates[: 0 if model.all_limits.step else None]:
            held, convex = model.on_support(weights)
            part = SubsetSearch(search, held, convex, "ordering")
            if len(held) > 1 and model.order.convex:
                Relaxation(part, offers=True, work=4e8).solve()
            elif len(held) > 1:
                part.offer(polish(convex, weights[held], partial(search.report_next, "ordering", weights), 6))
        if search.incumbent is not None and search.bound == np.inf:
            unboundedness.find_ray(search)
            if not search.has_ray and (search.incumbent != 0).sum() > 1:
                unboundedness.find_ray(SubsetSearch(search, *model.on_support(search.incumbent), "bound"))

    def _goal(self, temperature: float) -> PenalisedObjective:
        search, baseline = self._search, self._model.baseline
        possible = abs(search.bound - baseline) if search.bound < np.inf else 1.0
        gain = possible if search.incumbent is None else search.incumbent_value - baseline
        # Few holdings can fall far short of the bound, and with a risk term even of the benchmark.
        span = min(possible, max(2 * gain, 0.2 * possible)) if gain > 0 else possible - gain
        return PenalisedObjective(self._model, max(span, 0.01), temperature)

    def _after_annealing(self, steps: int) -> PairAnnealingRun:
        """Build a run that starts from the continuous annealer's result, which helps if the discrete limits are
        slack.
        """
        model = self._model
        holdings = int((np.abs(self._optimum) > 1e-6).sum())
        if model.order.convex or model.assets < 3:
            return self._build_run(model, self._goal(WARM), self._starts[:1], steps)
        movable = np.sort(self._favoured[: int(1.5 * holdings) + 18])
        size = model.periods * (1 + len(movable) / 100) / 340
        warm_start = AnnealingRun(
            model, self._optimum, movable, IMPROVE, int(0.7 * steps / max(size, 1) ** 0.5), self._seed()
        )
        return replace(self._build_run(model, self._goal(COOL), self._starts, steps // 2), warm_start=warm_start)

    def _build_run(self, model: Model, energy_of: Energy, starts: Array, steps: int) -> PairAnnealingRun:
        """Build a run. A longer window gets fewer steps, though still more time in all."""
        steps = int(steps / max(model.periods / 260, 1) ** 0.7)
        return PairAnnealingRun(model, energy_of, starts, self._proposal_odds, steps, self._seed())

    def _seed(self) -> int:
        return int(self._rng.integers(2**63))


def _interleave(each: list[Array]) -> Array:
    return np.vstack(each)[
        np.argsort(np.concatenate([np.arange(len(candidates)) for candidates in each]), kind="stable")
    ]


def _distinct_holdings(candidates: Array, count: int) -> list[Array]:
    """Return the first `count` portfolios that differ in which assets they hold long and short."""
    firsts: dict[bytes, Array] = {}
    for weights in candidates:
        firsts.setdefault(np.sign(weights).astype(np.int8).tobytes(), weights)
    return list(firsts.values())[:count]
