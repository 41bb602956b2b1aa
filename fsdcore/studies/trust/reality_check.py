"""How large a lead hindsight yields from assets with no edge: White's reality check, for our problem.

Every asset is given the benchmark's mean, the periods are resampled in blocks, and each resample is solved for the most
return under second order. That takes milliseconds, where first order takes seconds.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fsdcore.constraints.risk_conflicts import CapTooLow
from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.result import Status
from fsdcore.solvers.pipeline import solve
from fsdcore.studies.convex import NOT_CONVEX
from fsdcore.studies.significance import block_resamples
from fsdcore.workers.runner import Runner, Step, Steps

TRIES = 100
FEWEST_PERIODS = 20
_BATCH = 10


@dataclass(frozen=True)
class Luck:
    """A lead is a mean return less the benchmark's. It is 0 where nothing dominates, and None where it has no limit."""

    lead: float | None
    tries: Sequence[float | None]
    seed: int

    @property
    def leads(self) -> np.ndarray:
        return np.array([math.inf if lead is None else lead for lead in self.tries])

    @property
    def as_large(self) -> int:
        return int((self.leads >= (math.inf if self.lead is None else self.lead - 1e-12)).sum())

    @property
    def p_value(self) -> float:
        return (1 + self.as_large) / (1 + len(self.tries))

    @property
    def typical_lead(self) -> float | None:
        median = float(np.quantile(self.leads, 0.5, method="inverted_cdf"))
        return median if median < math.inf else None


def tested_problem(problem: Problem) -> Problem:
    """The most return for risk-averse investors, within those limits that keep it convex."""
    if len(problem.returns) < FEWEST_PERIODS:
        raise InputError(
            f"The test of luck needs {FEWEST_PERIODS} periods, and the window has {len(problem.returns)}. Choose a"
            " longer window."
        )
    return replace(problem, order=2, objective="max_return", risk_aversion=None, margin=0.0, **NOT_CONVEX)


def weigh_luck(problem: Problem, seed: int, runner: Runner) -> Steps[Luck]:
    """Each step has the first so many tries, so the seed alone decides them."""
    tested = tested_problem(problem)
    rows = np.vstack(list(block_resamples(len(tested.returns), TRIES, seed)))
    batches = (partial(_lucky_leads, tested, rows[first : first + _BATCH]) for first in range(0, TRIES, _BATCH))
    done: dict[int, list[float | None]] = {}
    for position, leads in runner.run([partial(_real_lead, tested), *batches]):
        done[position] = leads
        ready = [lead for at in range(next(at for at in range(len(done) + 1) if at not in done)) for lead in done[at]]
        yield Step(max(len(ready) - 1, 0), TRIES, Luck(ready[0], ready[1:], seed) if len(ready) > 1 else None)


def leads_without_an_edge(tested: Problem, rows: np.ndarray) -> Iterator[float | None]:
    """For each resample: `rows` has shape (resamples, T)."""
    returns, benchmark = tested.returns.to_numpy(), tested.benchmark.to_numpy()
    level = tested.returns.reset_index(drop=True) - returns.mean(axis=0) + benchmark.mean()
    for drawn in rows:
        try:
            resampled = replace(tested, returns=level.iloc[drawn].reset_index(drop=True), benchmark=benchmark[drawn])
        except CapTooLow:
            yield 0.0
        else:
            yield best_lead(resampled)


def best_lead(problem: Problem) -> float | None:
    result = solve(problem)
    if result.status is Status.UNBOUNDED:
        return None
    return 0.0 if result.expected_return is None else max(result.expected_return - float(problem.benchmark.mean()), 0.0)


def _real_lead(tested: Problem) -> list[float | None]:
    return [best_lead(tested)]


def _lucky_leads(tested: Problem, rows: np.ndarray) -> list[float | None]:
    return list(leads_without_an_edge(tested, rows))
