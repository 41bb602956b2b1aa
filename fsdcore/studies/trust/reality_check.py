"""White's reality check, which measures the excess return that optimising with hindsight finds by chance.

The statistic is the largest mean excess return, for one period, of any portfolio that dominates the benchmark at second
order (SSD). The null hypothesis is that no asset has a higher expected return than the benchmark. It is imposed by
shifting each column of the (T, N) returns to the benchmark's mean. The rows are then drawn B times by the circular
block bootstrap, and the problem is solved for each resample:

    p = (1 + number of resamples whose statistic is at least the observed one) / (1 + B).

Second order is used because a solve takes milliseconds, where first order takes seconds. docs/reference/speed.md gives
the measured size and power.

Reference: White (2000), "A reality check for data snooping", Econometrica 68(5).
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
from fsdcore.studies.convex import NO_DISCRETE_CONSTRAINTS
from fsdcore.studies.significance import block_resamples
from fsdcore.workers.runner import Runner, Step, Steps

RESAMPLES = 100  # Bootstrap resamples. Each costs one solve, and the smallest p-value is 1/101.
MIN_PERIODS = 20
_BATCH = 10  # Resamples in one task, and so between two reports of progress.


@dataclass(frozen=True)
class RealityCheck:
    """The result of a reality check. The field names are keys in saved files.

    An excess return is 0 where no portfolio dominates, and None where it is unbounded.
    """

    lead: float | None
    """The best excess return in the real data."""
    tries: Sequence[float | None]
    """The best excess return in each resample."""
    seed: int

    @property
    def excess_returns(self) -> np.ndarray:
        """The excess return of each resample, with infinity for an unbounded one."""
        return np.array([math.inf if excess is None else excess for excess in self.tries])

    @property
    def as_large(self) -> int:
        """The number of resamples whose excess return is at least the observed one."""
        return int((self.excess_returns >= (math.inf if self.lead is None else self.lead - 1e-12)).sum())

    @property
    def p_value(self) -> float:
        return (1 + self.as_large) / (1 + len(self.tries))

    @property
    def median_excess(self) -> float | None:
        """The median excess return of the resamples, or None if that is unbounded."""
        median = float(np.quantile(self.excess_returns, 0.5, method="inverted_cdf"))
        return median if median < math.inf else None


def tested_problem(problem: Problem) -> Problem:
    """Return the problem of maximising the mean return under SSD and the convex constraints, with no margin."""
    if len(problem.returns) < MIN_PERIODS:
        raise InputError(
            f"The reality check needs {MIN_PERIODS} periods, and the window has {len(problem.returns)}. Choose a"
            " longer window."
        )
    return replace(problem, order=2, objective="max_return", risk_aversion=None, margin=0.0, **NO_DISCRETE_CONSTRAINTS)


def run_reality_check(problem: Problem, seed: int, runner: Runner) -> Steps[RealityCheck]:
    """Run the test. A partial result holds an unbroken run of the first resamples, whichever tasks finish first."""
    tested = tested_problem(problem)
    rows = np.vstack(list(block_resamples(len(tested.returns), RESAMPLES, seed)))
    batches = (partial(_bootstrap_batch, tested, rows[first : first + _BATCH]) for first in range(0, RESAMPLES, _BATCH))
    done: dict[int, list[float | None]] = {}
    for position, excess_returns in runner.run([partial(_observed_statistic, tested), *batches]):
        done[position] = excess_returns
        first_missing = next(at for at in range(len(done) + 1) if at not in done)
        ready = [excess for at in range(first_missing) for excess in done[at]]
        yield Step(
            max(len(ready) - 1, 0), RESAMPLES, RealityCheck(ready[0], ready[1:], seed) if len(ready) > 1 else None
        )


def null_excess_returns(tested: Problem, rows: np.ndarray) -> Iterator[float | None]:
    """Yield the statistic of each resample under the null hypothesis. `rows` has shape (resamples, T)."""
    returns, benchmark = tested.returns.to_numpy(), tested.benchmark.to_numpy()
    recentred = tested.returns.reset_index(drop=True) - returns.mean(axis=0) + benchmark.mean()
    for drawn in rows:
        try:
            resampled = replace(
                tested, returns=recentred.iloc[drawn].reset_index(drop=True), benchmark=benchmark[drawn]
            )
        except CapTooLow:
            yield 0.0
        else:
            yield max_excess_return(resampled)


def max_excess_return(problem: Problem) -> float | None:
    result = solve(problem)
    if result.status is Status.UNBOUNDED:
        return None
    return 0.0 if result.expected_return is None else max(result.expected_return - float(problem.benchmark.mean()), 0.0)


def _observed_statistic(tested: Problem) -> list[float | None]:
    return [max_excess_return(tested)]


def _bootstrap_batch(tested: Problem, rows: np.ndarray) -> list[float | None]:
    return list(null_excess_returns(tested, rows))
