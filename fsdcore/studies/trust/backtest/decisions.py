"""Decides what a strategy holds in each window, using a fallback where its fit found no portfolio."""

from dataclasses import dataclass

import numpy as np

from fsdcore.dominance import Array
from fsdcore.problem import Problem
from fsdcore.studies.trust.backtest.fits import BASELINES, EQUAL_WEIGHT, SKIPPED, Fit, Fits, problem_for_strategy
from fsdcore.studies.trust.backtest.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Allocation:
    rule: str
    """Either "answer" or the key in `FALLBACKS` of the fallback that was used."""
    weights: Array
    """Shape (N + 1,). The last entry is the weight of the benchmark itself."""


class Rebalancer:
    """Steps through the windows for one strategy, and records the portfolio that it holds in each."""

    def __init__(self, timeline: Timeline, strategy: str) -> None:
        self._timeline, self._strategy = timeline, strategy
        self._solves = strategy not in (EQUAL_WEIGHT, *BASELINES)
        self.choices: list[Allocation] = []

    def problem(self) -> Problem:
        """Return the next window's problem. Raises InputError if its constraints cannot be met."""
        timeline, drifted = self._timeline, self._drifted()
        held = None if drifted is None else dict(zip(timeline.market.returns.columns, drifted.tolist(), strict=False))
        return problem_for_strategy(self._strategy, timeline.problem(timeline.starts[len(self.choices)], held))

    def choose(self, fits: Fits) -> None:
        """Record the next window's holding: the fit, or else the plan's fallback, the previous weights or the
        benchmark.
        """
        timeline, assets = self._timeline, self._timeline.market.returns.columns
        start, fit = timeline.starts[len(self.choices)], fits.get(self._strategy, Fit(SKIPPED, None))
        fallback = timeline.plan.fallback if self._solves else "previous"
        if self._strategy == EQUAL_WEIGHT and len(
            usable := timeline.market.without_cash(timeline.training_window(start).columns)
        ):
            fit = Fit("feasible", dict.fromkeys(usable, 1 / len(usable)))
        if fit.weights is not None and (fit.found or fallback == "closest"):
            weights = np.array([*(fit.weights.get(asset, 0.0) for asset in assets), 0.0])
            choice = Allocation("answer" if fit.found else "closest", weights)
        elif fallback != "benchmark" and self._can_repeat(start):
            drifted = self._drifted()  # Trading back could exceed a cap on turnover.
            choice = Allocation("previous", self.choices[-1].weights if drifted is None else drifted)
        else:
            choice = Allocation("benchmark", np.append(np.zeros(len(assets)), 1.0))
        self.choices.append(choice)

    def _can_repeat(self, start: int) -> bool:
        if not self.choices or self.choices[-1].weights[-1]:
            return False
        return bool(self._timeline.market.priced.iloc[start - 1][self.choices[-1].weights[:-1] != 0].all())

    def _drifted(self) -> Array | None:
        """Return the drifted weights that a cap on turnover counts from, or None if no cap applies to this trade."""
        timeline = self._timeline
        if not timeline.chained or not self._solves or not self.choices or self.choices[-1].weights[-1]:
            return None
        start = timeline.starts[len(self.choices) - 1]
        earned = timeline.market.earned.iloc[start : start + timeline.plan.every].to_numpy()
        values = self.choices[-1].weights * np.append((1 + earned).prod(axis=0), 1.0)
        return values / values.sum() if values.sum() > 0 else None
