"""Looks for a simple reason why a problem is infeasible.

Dominance of any order requires a mean return and a worst return at least as high as the benchmark's. Each is maximised
over the convex constraints. If an upper bound falls short of the benchmark's figure, no portfolio can dominate.
"""

from dataclasses import dataclass, replace
from typing import Literal
from weakref import WeakKeyDictionary

from fsdcore.check import TOLERANCE
from fsdcore.problem import Problem
from fsdcore.solvers.pipeline import solve
from fsdcore.studies.convex import NO_DISCRETE_CONSTRAINTS
from fsdcore.studies.without_dominance import without_dominance

_SECONDS = 1.0  # The time limit of each of the two solves, which a page waits for.


@dataclass(frozen=True)
class FailedCondition:
    """A necessary condition for dominance that no portfolio meets."""

    figure: Literal["mean", "worst"]
    most: float
    """A proved upper bound on that figure, over all portfolios that satisfy the constraints."""
    needed: float
    """The benchmark's figure, plus any required margin."""


_known: WeakKeyDictionary[Problem, FailedCondition | None] = WeakKeyDictionary()


def failed_necessary_condition(problem: Problem) -> FailedCondition | None:
    """Return the condition that fails, or None if neither is proved to fail. The result is cached."""
    if problem not in _known:
        _known[problem] = _failed_condition(problem)
    return _known[problem]


def _failed_condition(problem: Problem) -> FailedCondition | None:
    target = problem.benchmark + max(problem.margin, 0)
    # Against a benchmark of zero, a portfolio's margin is its worst return. A cap on tracking error would become one
    # on volatility, so it is dropped. That only relaxes the problem, and the bounds remain valid.
    relaxed = without_dominance(
        replace(problem, benchmark=0 * target, max_tracking_error=None, **NO_DISCRETE_CONSTRAINTS)
    )
    if (result := solve(relaxed, time_limit=_SECONDS)).bound is not None and result.bound < target.mean() - TOLERANCE:
        binds = result.margin is None or result.margin < relaxed.margin / 2  # This needs unlimited short sales.
        if not binds:
            return FailedCondition("mean", result.bound, float(target.mean()))
    best_worst = solve(replace(relaxed, objective="max_margin"), time_limit=_SECONDS).bound
    return (
        None
        if best_worst is None or best_worst >= target.min() - TOLERANCE
        else FailedCondition("worst", best_worst, float(target.min()))
    )
