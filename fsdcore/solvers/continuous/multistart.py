"""Rounds of annealing and polishing, two attempts at a time, each chosen by what is known so far."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array
from fsdcore.solvers.continuous.almost_dominance import share_by_pairs, share_by_springs
from fsdcore.solvers.continuous.annealing import Schedule, anneal
from fsdcore.solvers.continuous.ranking_lp import MAX_ROUNDS, merit_of, polish
from fsdcore.solvers.convex.conic import MANY_ASSETS
from fsdcore.solvers.convex.relaxation import Relaxation
from fsdcore.solvers.model import Model
from fsdcore.solvers.search import Search
from fsdcore.workers import second_core

FINALISTS = 3
MOVABLE_SPARES = (13, 24)  # How many assets at a limit may move, beyond half as many as are between limits.
TIGHT = 0.2  # With more than this share of the possible gain still open, a better piece of the region is likely.

# A hard pull gets the last percent in a roomy region. Springs that give way find a tiny region at all.
# Both together, or much noise, reach a better piece of a region that is in pieces.
DRIVE = Schedule(noise=(0.02, 0.003), pull=(2.0, 0.2), give=(1.0, 10.0), scatter=0.2, culled=0.15)
CLIMB = Schedule(noise=(0.02, 0.002), pull=(1.0, 0.08), give=(0.3, 3.0), culled=0.15)
ROAM = Schedule(noise=(0.03, 0.003), pull=(0.1, 0.07), give=(0.006, 0.15), scatter=0.6, members=32)
LEAP = Schedule(noise=(0.03, 0.003), pull=(0.4, 0.15), give=(0.004, 0.4), scatter=1.0, members=32)
SHAKE = Schedule(noise=(0.06, 0.004), pull=(0.6, 0.1), give=(0.03, 0.4), scatter=1.0, members=32, culled=0.12)
SEEK = Schedule(noise=(0.022, 0.002), pull=(0.03, 0.005), give=(0.003, 0.08), scatter=0.6, members=40, culled=0.12)
REFINE = Schedule(noise=(0.01, 0.0015), pull=(0.3, 0.05), give=(0.1, 1.0), culled=0.15)
SETTLE = Schedule(noise=(0.006, 0.0015), pull=(0.02, 0.005), give=(0.05, 0.1), culled=0.2)
APPROACH = Schedule(noise=(0.025, 0.002), pull=(0.3, 0.02), give=(0.05, 1.0), scatter=0.3, culled=0.12)
NEAR_MISS = 0.02  # In benchmark standard deviations.

NOTABLE = 0.005  # A round that adds less than this share of the gain has found nothing new.
PATIENCE = 30_000  # Steps without anything new, if all of the possible gain is still open.
PATIENCE_BY_MISS = 45.0  # While nothing dominates: all the steps, times the nearest miss.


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
            polished = []
            for member in swarm[: FINALISTS if cheap_to_polish else 1]:
                polished.append(polish(model, member, functools.partial(report, "ordering", member)))
                if not model.objective.margin and model.margin(polished[0]) < -2 * NEAR_MISS:
                    break  # The others are its kin, and as far off.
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
        self._steps = self._steps_to_best = 0

    @property
    def pays_to_go_on(self) -> bool:
        """The more that may be left to gain, or the nearer the miss, the longer it goes on."""
        search = self._search
        if self._round < 2:
            return True
        if search.best is None:
            return search.closest is None or -search.model.margin(search.closest) * self._steps < PATIENCE_BY_MISS
        return self._steps - self._steps_to_best < PATIENCE * self._open_share

    @property
    def _gain(self) -> float:
        return abs(self._search.best_value - self._search.model.baseline)

    @property
    def _open_share(self) -> float:
        left = self._search.bound - self._search.best_value
        return 1 - self._gain / max(self._gain + left, 1e-300)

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
        one, other = map(int, self._rng.integers(2**63, size=2))
        by_springs = functools.partial(share_by_springs, model, search.almost, self._movable(search.almost), steps, one)
        by_pairs = functools.partial(share_by_pairs, model, starts, steps, other)
        report = functools.partial(self._report, "almost")
        found = (
            second_core.run_pair(
                lambda: by_springs(report), by_pairs, lambda: by_pairs(report), lambda: report(starts[0])
            )
            if paired
            else (by_springs(report), by_pairs(report))
        )
        for weights in found:
            search.offer(weights)

    def run_round(self, steps: int, *, last: bool = False, paired: bool = True) -> None:
        """Unless `paired`, only the second attempt runs."""
        search, before = self._search, self._search.best_value
        first, second = (self._attempt(*choice, steps) for choice in self._choose(last, paired))
        self._round += 1

        def here(attempt: SwarmAttempt) -> Array:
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
        if search.best is not None and search.best_value - before > NOTABLE * self._gain:
            self._steps_to_best = self._steps

    def _polish(self, model: Model, weights: Array, rounds: int = MAX_ROUNDS) -> None:
        self._search.offer(polish(model, weights, lambda: self._report("ordering", weights), rounds))

    def _choose(self, last: bool, paired: bool) -> list[tuple[Model, Array, Schedule]]:
        """Two attempts: what each maximises, where it starts, and how it cools."""
        search, model, odd = self._search, self._search.model, self._round % 2
        optimum, inner = self._relaxation.optimum[:-1], self._relaxation.inner[:-1]
        nearest = inner if search.closest is None else search.closest
        if search.best is None and (search.proved_infeasible or search.has_ray):
            return [(model.for_margin(), nearest, APPROACH), (model.for_margin(), inner, APPROACH)]
        if self._round == 0:
            return [(model, optimum, ROAM), (model, optimum, DRIVE if paired else CLIMB)]
        if search.best is None:
            approaches = last or (odd and paired)
            return [
                (model, optimum, SEEK),
                (model.for_margin(), nearest, APPROACH) if approaches else (model, inner, ROAM),
            ]
        if self._open_share > TIGHT:
            if last:
                return [(model, search.best, CLIMB), (model, search.best, REFINE)]
            if self._round % 4 == 0:
                return [(model, optimum, LEAP), (model, optimum, SEEK)]
            return [(model, optimum, LEAP), (model, optimum, SHAKE) if odd else (model, search.best, CLIMB)]
        if last:
            return [(model, search.best, REFINE), (model, search.best, CLIMB)]
        if self._round % 4 == 3:
            return [(model, optimum, ROAM), (model, optimum, CLIMB)]
        return [(model, search.best, DRIVE if odd else CLIMB), (model, optimum, DRIVE)]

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
