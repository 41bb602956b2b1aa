"""The search under discrete limits: rounds of walks, two at a time, with the convex solvers on what they hold."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.continuous.almost_dominance import polish_share
from fsdcore.solvers.continuous.multistart import CLIMB, SwarmAttempt
from fsdcore.solvers.continuous.ranking_lp import polish
from fsdcore.solvers.convex import unboundedness
from fsdcore.solvers.convex.relaxation import Relaxation
from fsdcore.solvers.discrete.energies import Energy, PricedObjective, WrongShare
from fsdcore.solvers.discrete.pair_annealing import anneal_pairs
from fsdcore.solvers.discrete.pair_moves import PairMoves
from fsdcore.solvers.model import Model
from fsdcore.solvers.search import Search
from fsdcore.solvers.subset_search import SubsetSearch
from fsdcore.workers import second_core

Report = Callable[[str, Array], None]
FINALISTS = 6
OFFERED = 8
WARM, COOL = 0.6, 0.35
AGREEMENT = 0.002  # A walk has met the best if it ends within this share of the gain.
WITNESSES, WALKS_PER_WITNESS = 2, 6  # Among many walks, two may agree by chance, so more must.
FRUITLESS_ROUNDS = 6  # The most, while nothing dominates.
FAVOURITES = 10  # At least this many assets are about equally likely to be tried.


@dataclass(frozen=True, eq=False)
class PairAttempt:
    """Pure: the same walk gives the same weights, in any process."""

    model: Model
    energy_of: Energy
    starts: Array
    appeal: Array
    steps: int
    seed: int
    lead_in: SwarmAttempt | None = None
    """Annealing within the convex limits, whose answer is rounded to give the start."""

    def run(self, report: Report = lambda stage, weights: None) -> Array:
        """Weights that keep the limits, the most promising first."""
        model, starts, rng = self.model, self.starts, np.random.default_rng(self.seed)
        if self.lead_in is not None:
            starts = model.allowed_near(self.lead_in.run(report))[None]
        stage = "almost" if isinstance(self.energy_of, WrongShare) else "annealing"
        met = anneal_pairs(
            PairMoves(model, self.appeal), self.energy_of, starts, self.steps, rng, partial(report, stage)
        )
        return np.array([*self._polished(np.vstack([met[:1], starts[:1], met]), partial(report, "ordering")), *met])

    def _polished(self, met: Array, pause: Callable[[Array], None]) -> Iterator[Array]:
        if self.model.all_limits.step or self.model.order.convex:
            return
        for weights in _with_other_holdings(met, FINALISTS // (3 if self.model.conic else 1)):
            held, convex = self.model.holding(weights)
            improve = polish_share if isinstance(self.energy_of, WrongShare) else polish
            yield self.model.spread_out(held, improve(convex, weights[held], partial(pause, weights), 10))


class DiscreteRounds:
    def __init__(self, search: Search, relaxation: Relaxation, first: Array, seed: int, *, paired: bool) -> None:
        self._search, self._relaxation, self._model, self._paired = search, relaxation, search.model, paired
        self._rng = np.random.default_rng(seed)
        self._round = 0
        self._ends: list[float] = []  # The best value of each walk that did not start from the best.
        # Without a bound, the optimum is only the edge of a very large box.
        self._optimum = (relaxation.optimum if search.bound < np.inf else relaxation.inner)[:-1]
        self._starts = np.array([self._model.allowed_near(self._optimum), first])
        self._finalists = self._starts
        # New holdings come mostly from the assets that the second-order prices favour.
        self._favoured = np.lexsort((relaxation.reduced_costs, -np.abs(self._optimum).round(6)))
        self._appeal = 1 / (np.argsort(self._favoured) + max(FAVOURITES, (np.abs(self._optimum) > 1e-6).sum()))

    @property
    def pays_to_go_on(self) -> bool:
        """Here the bound says little. It stops once walks that knew nothing of each other have ended at the best."""
        best = self._search.best_value
        if self._round < 2 or self._search.best is None:
            return self._round < FRUITLESS_ROUNDS
        witnesses = sum(best - end <= AGREEMENT * abs(best - self._model.baseline) for end in self._ends)
        return witnesses < WITNESSES + len(self._ends) // WALKS_PER_WITNESS

    def begin(self) -> None:
        """Rounding, which is enough where the discrete limits do not bind."""
        model = self._model
        self._search.offer(model.tracking_weights())
        self._search.offer(self._starts[0])
        if model.risk_caps and self._search.best is None and self._search.closest is None:
            self._search.offer(model.allowed_near(model.risk_caps.calmest()))
        self._improve(self._starts[:1])

    def run_round(self, steps: int, *, last: bool = False) -> None:
        search, model = self._search, self._model
        self._round += 1
        hot = self._walk(model, self._goal(1.0), self._starts, steps)
        resumes = False
        if self._round == 1:
            other = self._after_annealing(steps)
        elif search.best is not None and (resumes := last or self._round % 2 == 0):
            other = self._walk(model, self._goal(WARM), np.vstack([search.best, self._finalists]), steps)
        else:
            other = self._walk(model, self._goal(1.0), self._starts, steps)
        each = self._run(hot, other) if self._paired or self._round > 1 else self._run(hot)
        self._ends += map(self._best_value_among, each[: 1 if resumes else None])
        found = _taking_turns(each)
        self._finalists = np.array(_with_other_holdings(found, FINALISTS))
        self._improve(self._finalists if model.order.convex else self._finalists[:0])

    def come_near(self, steps: int) -> None:
        """If nothing dominates: the largest margin, then the least share on the wrong side. Either may end inside."""
        search, model = self._search, self._model
        widest = model.for_margin()
        starts = np.array([one for one in (search.closest, search.almost, *self._starts) if one is not None])
        walks = [self._walk(widest, PricedObjective(widest, 0.5), starts, steps)]
        if not model.order.convex:
            walks.append(self._walk(model, WrongShare(model), starts, steps))
        found = _taking_turns(self._run(*walks))
        if model.order.convex:
            self._improve(np.array(_with_other_holdings(found, 2)))

    def _run(self, *walks: PairAttempt) -> list[Array]:
        """What each met, the most promising first."""
        search = self._search

        def offered(met: Array) -> Array:
            for weights in met[: FINALISTS + OFFERED]:
                search.offer(weights)
            return met

        def here(one: PairAttempt) -> Array:
            return offered(one.run(search.report_next))

        if self._paired and len(walks) == 2:
            pause = partial(search.report_next, "annealing", walks[0].starts[0])
            found = list(second_core.run_pair(partial(here, walks[0]), walks[1].run, partial(here, walks[1]), pause))
            offered(found[1])
        else:
            found = [here(one) for one in walks]
        return found

    def _best_value_among(self, met: Array) -> float:
        """It only steers the search, so it needs no check."""
        model = self._model
        dominating = (one for one in met[: FINALISTS + OFFERED] if model.margin(one) > -1e-8)
        inside = (one for one in dominating if model.risk_caps.excess(one) < 1e-8)
        return max(map(model.value, inside), default=-np.inf)

    def _improve(self, candidates: Array) -> None:
        """Solve exactly on each one's holdings, and look for an endless trade among those of the best."""
        search, model = self._search, self._model
        for weights in candidates[: 0 if model.all_limits.step else None]:
            held, convex = model.holding(weights)
            part = SubsetSearch(search, held, convex, "ordering")
            if len(held) > 1 and model.order.convex:
                Relaxation(part, offers=True, work=4e8).solve()
            elif len(held) > 1:
                part.offer(polish(convex, weights[held], partial(search.report_next, "ordering", weights), 6))
        if search.best is not None and search.bound == np.inf:
            unboundedness.find_ray(search)
            if not search.has_ray and (search.best != 0).sum() > 1:
                unboundedness.find_ray(SubsetSearch(search, *model.holding(search.best), "bound"))

    def _goal(self, warmth: float) -> PricedObjective:
        search, baseline = self._search, self._model.baseline
        possible = abs(search.bound - baseline) if search.bound < np.inf else 1.0
        gain = possible if search.best is None else search.best_value - baseline
        # Few holdings can fall far short of the bound, and with a risk term even of the benchmark.
        span = min(possible, max(2 * gain, 0.2 * possible)) if gain > 0 else possible - gain
        return PricedObjective(self._model, max(span, 0.01), warmth)

    def _after_annealing(self, steps: int) -> PairAttempt:
        """Where the discrete limits bind little, the solver for convex limits finds the better start."""
        model = self._model
        holdings = int((np.abs(self._optimum) > 1e-6).sum())
        if model.order.convex or model.assets < 3:
            return self._walk(model, self._goal(WARM), self._starts[:1], steps)
        movable = np.sort(self._favoured[: int(1.5 * holdings) + 18])
        size = model.periods * (1 + len(movable) / 100) / 340
        lead_in = SwarmAttempt(
            model, self._optimum, movable, CLIMB, int(0.7 * steps / max(size, 1) ** 0.5), self._seed()
        )
        return replace(self._walk(model, self._goal(COOL), self._starts, steps // 2), lead_in=lead_in)

    def _walk(self, model: Model, energy_of: Energy, starts: Array, steps: int) -> PairAttempt:
        """Fewer steps where each costs more, though not so few as to keep the time the same."""
        steps = int(steps / max(model.periods / 260, 1) ** 0.7)
        return PairAttempt(model, energy_of, starts, self._appeal, steps, self._seed())

    def _seed(self) -> int:
        return int(self._rng.integers(2**63))


def _taking_turns(each: list[Array]) -> Array:
    return np.vstack(each)[np.argsort(np.concatenate([np.arange(len(met)) for met in each]), kind="stable")]


def _with_other_holdings(met: Array, count: int) -> list[Array]:
    """The first few that differ in what they hold."""
    firsts: dict[bytes, Array] = {}
    for weights in met:
        firsts.setdefault(np.sign(weights).astype(np.int8).tobytes(), weights)
    return list(firsts.values())[:count]
