"""Rounds of annealing and polishing, two attempts at a time, each chosen by what is known so far."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array
from fsdcore.solvers.continuous.almost import least_share
from fsdcore.solvers.continuous.annealing import Schedule, anneal
from fsdcore.solvers.continuous.ordering import MAX_ROUNDS, merit_of, polish
from fsdcore.solvers.convex.conic import MANY_ASSETS
from fsdcore.solvers.convex.relaxation import Relaxation
from fsdcore.solvers.model import Model
from fsdcore.solvers.search import Search
from fsdcore.workers import second_core

FINALISTS = 3
MOVABLE_SPARES = (13, 24)  # How many assets at a limit may move, beyond half as many as are between limits.
TIGHT = 0.8  # Below this share of the gain up to the bound, a better piece of the region is likely.

# A hard pull gets the last percent in a roomy region. Springs that give way find a tiny region at all.
DRIVE = Schedule(noise=(0.02, 0.003), pull=(2.0, 0.2), give=(1.0, 10.0), scatter=0.2, culled=0.15)
CLIMB = Schedule(noise=(0.02, 0.002), pull=(1.0, 0.08), give=(0.3, 3.0), culled=0.15)
ROAM = Schedule(noise=(0.03, 0.003), pull=(0.1, 0.07), give=(0.006, 0.15), scatter=0.6, members=32)
SEEK = Schedule(noise=(0.022, 0.002), pull=(0.05, 0.04), give=(0.003, 0.08), scatter=0.6, members=40)
REFINE = Schedule(noise=(0.01, 0.0015), pull=(0.3, 0.05), give=(0.1, 1.0), culled=0.15)
SETTLE = Schedule(noise=(0.006, 0.0015), pull=(0.02, 0.005), give=(0.05, 0.1), culled=0.2)
APPROACH = Schedule(noise=(0.025, 0.002), pull=(0.3, 0.02), give=(0.05, 1.0), scatter=0.3, culled=0.12)
NEAR_MISS = 0.02  # In benchmark standard deviations.


@dataclass(frozen=True, eq=False)
class SwarmAttempt:
    """Pure: the same attempt gives the same weights, in any process."""

    model: Model
    start: Array
    movable: NDArray[np.intp]
    schedule: Schedule
    steps: int
    seed: int

    def run(self, report: Callable[[str, Array], None] = lambda stage, weights: None) -> Array:
        model, rng = self.model, np.random.default_rng(self.seed)

        def run_from(start: Array, schedule: Schedule, steps: int) -> Array:
            swarm = anneal(model, start, self.movable, schedule, steps, rng, functools.partial(report, "annealing"))
            cheap_to_polish = model.periods * len(self.movable) < 30_000 and not model.conic
            finalists = swarm[: FINALISTS if cheap_to_polish else 1]
            polished = (polish(model, member, functools.partial(report, "ordering", member)) for member in finalists)
            return max(polished, key=functools.partial(merit_of, model))

        weights = run_from(self.start, self.schedule, self.steps)
        if not model.objective.margin and -NEAR_MISS < model.margin(weights) < -1e-9:
            return run_from(weights, SETTLE, self.steps // 5)
        return weights


class ContinuousRounds:
    def __init__(self, search: Search, relaxation: Relaxation, seed: int) -> None:
        self._search, self._relaxation = search, relaxation
        self._rng = np.random.default_rng(seed)
        self._round = self._reports = 0
        self._latest = relaxation.optimum[:-1]

    def begin(self) -> None:
        """The ordering LP alone, which often gives a first answer at once."""
        search, model = self._search, self._search.model
        rounds = 2 if model.conic and model.assets >= MANY_ASSETS else 6
        if model.periods * model.assets < 200_000:
            self._polish(model.for_margin() if search.has_ray else model, self._relaxation.optimum[:-1], rounds)
        if search.best is not None and not search.settled:
            self._polish(model, search.best, rounds)

    def finish(self, steps: int) -> None:
        """Polish the best. If nothing dominates, first get as close as possible, which may yet end inside."""
        search, model = self._search, self._search.model
        if steps:
            self.run_round(steps)
        if search.best is None and search.closest is not None:
            self._polish(model.for_margin(), search.closest)
        if search.best is not None and not search.settled:
            self._polish(model, search.best)

    def come_near(self, steps: int, *, paired: bool) -> None:
        """If nothing dominates, look for the least share on the wrong side. That may yet reach zero."""
        search, model = self._search, self._search.model
        if search.best is not None or search.almost is None or search.closest is None or not search.least_share:
            return
        others = model.project(self._relaxation.optimum[:-1]), model.equal_weights(), model.project(10 * model.means)
        starts = np.array([search.almost, search.closest, *others])
        first, second = (
            functools.partial(least_share, model, starts, steps, int(seed))
            for seed in self._rng.integers(2**63, size=2)
        )
        report = functools.partial(self._report, "almost")
        if paired:
            found = second_core.run_pair(
                lambda: first(report), second, lambda: second(report), lambda: report(starts[0])
            )
        for weights in found if paired else [first(report)]:
            search.offer(weights)

    def run_round(self, steps: int, *, last: bool = False, paired: bool = True) -> None:
        """Unless `paired`, only the second attempt runs."""
        first, second = (self._attempt(*choice, steps) for choice in self._choose(last))
        self._round += 1

        def here(attempt: SwarmAttempt) -> Array:
            self._search.offer(weights := attempt.run(self._report))
            return weights

        if not paired:
            here(second)
            return
        _, other = second_core.run_pair(
            lambda: here(first), second.run, lambda: here(second), lambda: self._report("annealing", self._latest)
        )
        self._search.offer(other)

    def _polish(self, model: Model, weights: Array, rounds: int = MAX_ROUNDS) -> None:
        self._search.offer(polish(model, weights, lambda: self._report("ordering", weights), rounds))

    def _choose(self, last: bool) -> list[tuple[Model, Array, Schedule]]:
        """Two attempts: what each maximises, where it starts, and how it cools."""
        search, model, odd = self._search, self._search.model, self._round % 2
        optimum, inner = self._relaxation.optimum[:-1], self._relaxation.inner[:-1]
        nearest = inner if search.closest is None else search.closest
        if search.best is None and (search.proved_infeasible or search.has_ray):
            return [(model.for_margin(), nearest, APPROACH), (model.for_margin(), inner, APPROACH)]
        if self._round == 0:
            return [(model, optimum, ROAM), (model, optimum, CLIMB)]
        if search.best is None:
            other = (model.for_margin(), nearest, APPROACH) if last or self._round % 4 == 2 else (model, inner, ROAM)
            return [(model, optimum, SEEK), other]
        gain, possible = (value - model.baseline for value in (search.best_value, search.bound))
        if gain < TIGHT * possible:
            other = (model, optimum, ROAM) if odd and not last else (model, search.best, REFINE if last else CLIMB)
            return [(model, optimum, SEEK), other]
        if last:
            return [(model, search.best, REFINE), (model, search.best, CLIMB)]
        other = (model, optimum, ROAM) if self._round % 4 == 1 else (model, search.best, DRIVE if odd else CLIMB)
        return [other, (model, optimum, CLIMB if self._round % 4 == 3 else DRIVE)]

    def _attempt(self, model: Model, start: Array, schedule: Schedule, steps: int) -> SwarmAttempt:
        """Fewer steps where each costs more, though not so few as to keep the time the same."""
        movable = self._movable(start)
        size = model.periods * (1 + len(movable) / 100) / (260 * 1.3)
        cost = 0.45 + 0.55 * schedule.members / 24 * size
        steps = int(steps / cost * max(size, 1) ** 0.5)
        return SwarmAttempt(model, start, movable, schedule, steps, int(self._rng.integers(2**63)))

    def _movable(self, start: Array) -> NDArray[np.intp]:
        """Most assets at a limit stay there. Those that the second-order prices favour may move."""
        limits, prices = self._search.model.convex_limits, self._relaxation.reduced_costs
        between = (start > limits.lower + 1e-9) & (start < limits.upper - 1e-9) & (start != 0)
        ranks = np.argsort(np.argsort(prices, kind="stable")) + 1.0
        order = np.argsort(np.where(between, 0, ranks * self._rng.lognormal(0, 0.7, len(ranks))), kind="stable")
        return np.sort(order[: int(1.5 * between.sum()) + self._rng.integers(*MOVABLE_SPARES)])

    def _report(self, stage: str, weights: Array) -> None:
        self._reports, self._latest = self._reports + 1, weights
        self._search.report(stage, self._reports, weights)
