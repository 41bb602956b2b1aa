"""The multistart heuristic that drives the annealer for first-order dominance.

The feasible region is a union of polyhedra, one for each ranking of the T periods, and is often disconnected. Each
round makes two annealing runs (Langevin dynamics, in annealing.py). The ranking LP, after Luedtke (2008), then polishes
each approximate result into an exact vertex. A run starts from the incumbent or from a solution of the SSD relaxation,
and its schedule depends on the relative gap:

    (SSD bound - incumbent) / (SSD bound - the benchmark's own objective value)

The schedules and stopping rules are empirical settings, whose results benchmarks/solvers.py measures. They affect how
good a portfolio is found and how soon, never whether it dominates.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array
from fsdcore.solvers.continuous.almost_dominance import minimise_epsilon_by_langevin, minimise_epsilon_by_pairs
from fsdcore.solvers.continuous.annealing import Schedule, anneal
from fsdcore.solvers.continuous.ranking_lp import MAX_ROUNDS, merit_of, polish
from fsdcore.solvers.convex.conic import MANY_ASSETS
from fsdcore.solvers.convex.relaxation import Relaxation
from fsdcore.solvers.model import Model
from fsdcore.solvers.search import Search
from fsdcore.workers import second_core

FINALISTS = 3  # This many of a run's best portfolios are polished, where polishing is cheap.
MOVABLE_SPARES = (13, 24)  # The range for the number of extra assets, now at a bound, that a run may move.
WIDE_GAP = 0.2  # Above this relative gap, a better component of the feasible region is likely, so the runs explore.

# The annealing schedules. A strong objective term gains the last percent in a large feasible region, and weak
# penalties find a very small region at all. Both together, or much noise, cross to another component of the region.
GREEDY = Schedule(noise=(0.02, 0.003), objective_weight=(2.0, 0.2), max_force=(1.0, 10.0), scatter=0.2, culled=0.15)
IMPROVE = Schedule(noise=(0.02, 0.002), objective_weight=(1.0, 0.08), max_force=(0.3, 3.0), culled=0.15)
EXPLORE = Schedule(noise=(0.03, 0.003), objective_weight=(0.1, 0.07), max_force=(0.006, 0.15), scatter=0.6, members=32)
EXPLORE_WIDE = Schedule(
    noise=(0.03, 0.003), objective_weight=(0.4, 0.15), max_force=(0.004, 0.4), scatter=1.0, members=32
)
EXPLORE_HOT = Schedule(
    noise=(0.06, 0.004), objective_weight=(0.6, 0.1), max_force=(0.03, 0.4), scatter=1.0, members=32, culled=0.12
)
FIND_FEASIBLE = Schedule(
    noise=(0.022, 0.002), objective_weight=(0.03, 0.005), max_force=(0.003, 0.08), scatter=0.6, members=40, culled=0.12
)
REFINE = Schedule(noise=(0.01, 0.0015), objective_weight=(0.3, 0.05), max_force=(0.1, 1.0), culled=0.15)
REPAIR = Schedule(noise=(0.006, 0.0015), objective_weight=(0.02, 0.005), max_force=(0.05, 0.1), culled=0.2)
MAXIMISE_MARGIN = Schedule(
    noise=(0.025, 0.002), objective_weight=(0.3, 0.02), max_force=(0.05, 1.0), scatter=0.3, culled=0.12
)
NEAR_MISS = 0.02  # A run that misses dominance by less, in benchmark standard deviations, is followed by `REPAIR`.

MIN_IMPROVEMENT = 0.005  # A round that adds less than this share of the gain does not count as an improvement.
PATIENCE = 30_000  # The search stops after this many steps, times the relative gap, without an improvement.
PATIENCE_BY_MISS = 45.0  # Without an incumbent, it stops once the steps times the smallest violation reach this.


@dataclass(frozen=True, eq=False)
class AnnealingRun:
    """One annealing run followed by polishing. It gives the same weights in any process."""

    model: Model
    start: Array
    movable: NDArray[np.intp]
    schedule: Schedule
    steps: int
    seed: int

    def run(self, report: Callable[[str, Array], None] = lambda stage, weights: None) -> Array:
        model, rng = self.model, np.random.default_rng(self.seed)

        def run_from(start: Array, schedule: Schedule, steps: int) -> Array:
            population = anneal(
                model, start, self.movable, schedule, steps, rng, functools.partial(report, "annealing")
            )
            cheap_to_polish = model.periods * len(self.movable) < 30_000 and not model.conic
            polished = []
            for member in population[: FINALISTS if cheap_to_polish else 1]:
                polished.append(polish(model, member, functools.partial(report, "ordering", member)))
                if not model.objective.margin and model.margin(polished[0]) < -2 * NEAR_MISS:
                    break  # The other finalists are close to this one, so they would miss as widely.
            return max(polished, key=functools.partial(merit_of, model))

        weights = run_from(self.start, self.schedule, self.steps)
        if not model.objective.margin and -NEAR_MISS < model.margin(weights) < -1e-9:
            return run_from(weights, REPAIR, self.steps // 5)
        return weights


class Multistart:
    """Chooses, runs and counts the rounds of annealing for one search."""

    def __init__(self, search: Search, relaxation: Relaxation, seed: int) -> None:
        self._search, self._relaxation = search, relaxation
        self._rng = np.random.default_rng(seed)
        self._round = self._reports = 0
        self._latest = relaxation.optimum[:-1]
        self._steps = self._steps_to_best = 0

    @property
    def should_continue(self) -> bool:
        """Whether another round is worthwhile. A wider gap, or a smaller violation, allows more rounds."""
        search = self._search
        if self._round < 2:
            return True
        if search.incumbent is None:
            return search.closest is None or -search.model.margin(search.closest) * self._steps < PATIENCE_BY_MISS
        return self._steps - self._steps_to_best < PATIENCE * self._relative_gap

    @property
    def _gain(self) -> float:
        """The incumbent's objective value less that of the benchmark, in absolute value."""
        return abs(self._search.incumbent_value - self._search.model.baseline)

    @property
    def _relative_gap(self) -> float:
        left = self._search.bound - self._search.incumbent_value
        return 1 - self._gain / max(self._gain + left, 1e-300)

    def polish_relaxation(self) -> None:
        """Run the ranking LP from the SSD optimum, which often gives a first incumbent without any annealing."""
        search, model = self._search, self._search.model
        rounds = 2 if model.conic and model.assets >= MANY_ASSETS else 6
        if model.periods * model.assets < 200_000:
            self._polish(model.for_margin() if search.has_ray else model, self._relaxation.optimum[:-1], rounds)
        if search.incumbent is not None and not search.solved:
            self._polish(model, search.incumbent, rounds)

    def finish(self, steps: int) -> None:
        """Run a round of `steps` steps, if any. Then polish the incumbent, or else the portfolio with the largest
        margin.
        """
        search, model = self._search, self._search.model
        if steps:
            self.run_round(steps)
        if search.incumbent is None and search.closest is not None:
            self._polish(model.for_margin(), search.closest)
        if search.incumbent is not None and not search.solved:
            self._polish(model, search.incumbent)

    def minimise_violation(self, steps: int, *, paired: bool) -> None:
        """Without an incumbent, minimise the epsilon of almost dominance. If it reaches zero, there is an incumbent."""
        search, model = self._search, self._search.model
        if (
            search.incumbent is not None
            or search.almost is None
            or search.closest is None
            or not search.smallest_epsilon
        ):
            return
        others = model.project(self._relaxation.optimum[:-1]), model.equal_weights(), model.project(10 * model.means)
        starts = np.array([search.almost, search.closest, *others])
        one, other = map(int, self._rng.integers(2**63, size=2))
        by_langevin = functools.partial(
            minimise_epsilon_by_langevin, model, search.almost, self._movable(search.almost), steps, one
        )
        by_pairs = functools.partial(minimise_epsilon_by_pairs, model, starts, steps, other)
        report = functools.partial(self._report, "almost")
        found = (
            second_core.run_pair(
                lambda: by_langevin(report), by_pairs, lambda: by_pairs(report), lambda: report(starts[0])
            )
            if paired
            else (by_langevin(report), by_pairs(report))
        )
        for weights in found:
            search.offer(weights)

    def run_round(self, steps: int, *, last: bool = False, paired: bool = True) -> None:
        """Make two annealing runs, or only the second if `paired` is False, and offer their results."""
        search, before = self._search, self._search.incumbent_value
        first, second = (self._build_run(*choice, steps) for choice in self._choose(last, paired))
        self._round += 1

        def here(attempt: AnnealingRun) -> Array:
            search.offer(weights := attempt.run(self._report))
            return weights

        if paired:
            _, other = second_core.run_pair(
                lambda: here(first), second.run, lambda: here(second), lambda: self._report("annealing", self._latest)
            )
            search.offer(other)
        else:
            here(second)
        self._steps += steps
        if search.incumbent is not None and search.incumbent_value - before > MIN_IMPROVEMENT * self._gain:
            self._steps_to_best = self._steps

    def _polish(self, model: Model, weights: Array, rounds: int = MAX_ROUNDS) -> None:
        self._search.offer(polish(model, weights, lambda: self._report("ordering", weights), rounds))

    def _choose(self, last: bool, paired: bool) -> list[tuple[Model, Array, Schedule]]:
        """Return the model, the starting weights and the schedule for each of the round's two runs."""
        search, model, odd = self._search, self._search.model, self._round % 2
        optimum, inner = self._relaxation.optimum[:-1], self._relaxation.inner[:-1]
        nearest = inner if search.closest is None else search.closest
        if search.incumbent is None and (search.proved_infeasible or search.has_ray):
            return [(model.for_margin(), nearest, MAXIMISE_MARGIN), (model.for_margin(), inner, MAXIMISE_MARGIN)]
        if self._round == 0:
            return [(model, optimum, EXPLORE), (model, optimum, GREEDY if paired else IMPROVE)]
        if search.incumbent is None:
            approaches = last or (odd and paired)
            return [
                (model, optimum, FIND_FEASIBLE),
                (model.for_margin(), nearest, MAXIMISE_MARGIN) if approaches else (model, inner, EXPLORE),
            ]
        if self._relative_gap > WIDE_GAP:
            if last:
                return [(model, search.incumbent, IMPROVE), (model, search.incumbent, REFINE)]
            if self._round % 4 == 0:
                return [(model, optimum, EXPLORE_WIDE), (model, optimum, FIND_FEASIBLE)]
            return [
                (model, optimum, EXPLORE_WIDE),
                (model, optimum, EXPLORE_HOT) if odd else (model, search.incumbent, IMPROVE),
            ]
        if last:
            return [(model, search.incumbent, REFINE), (model, search.incumbent, IMPROVE)]
        if self._round % 4 == 3:
            return [(model, optimum, EXPLORE), (model, optimum, IMPROVE)]
        return [(model, search.incumbent, GREEDY if odd else IMPROVE), (model, optimum, GREEDY)]

    def _build_run(self, model: Model, start: Array, schedule: Schedule, steps: int) -> AnnealingRun:
        """Build a run. A larger problem gets fewer steps, though still more time in all."""
        movable = self._movable(start)
        size = model.periods * (1 + len(movable) / 100) / (260 * 1.3)
        cost = 0.45 + 0.55 * schedule.members / 24 * size
        steps = int(steps / cost * max(size, 1) ** 0.5)
        return AnnealingRun(model, start, movable, schedule, steps, int(self._rng.integers(2**63)))

    def _movable(self, start: Array) -> NDArray[np.intp]:
        """Choose the assets that a run may move.

        These are the assets strictly between their bounds, and a random sample of the others that favours those with
        the best reduced costs in the SSD relaxation.
        """
        limits, prices = self._search.model.convex_limits, self._relaxation.reduced_costs
        between = (start > limits.lower + 1e-9) & (start < limits.upper - 1e-9) & (start != 0)
        ranks = np.argsort(np.argsort(prices, kind="stable")) + 1.0
        ranking = np.argsort(np.where(between, 0, ranks * self._rng.lognormal(0, 0.7, len(ranks))), kind="stable")
        return np.sort(ranking[: int(1.5 * between.sum()) + self._rng.integers(*MOVABLE_SPARES)])

    def _report(self, stage: str, weights: Array) -> None:
        self._reports, self._latest = self._reports + 1, weights
        self._search.report(stage, self._reports, weights)
