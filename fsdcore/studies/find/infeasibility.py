"""One fact that rules every mix out: none earned enough, or none had a mild enough worst period."""

from dataclasses import dataclass, replace
from typing import Literal
from weakref import WeakKeyDictionary

from fsdcore.check import TOLERANCE
from fsdcore.problem import Problem
from fsdcore.solvers.pipeline import solve
from fsdcore.studies.convex import NOT_CONVEX
from fsdcore.studies.without_dominance import without_dominance

_SECONDS = 1.0
_known: WeakKeyDictionary[Problem, "Obstacle | None"] = WeakKeyDictionary()


@dataclass(frozen=True)
class Obstacle:
    figure: Literal["mean", "worst"]
    most: float
    """Proved: no mix within the limits has more."""
    needed: float


def obstacle_to(problem: Problem) -> Obstacle | None:
    """Dominance of any order needs a mean and a worst period at least as high as the benchmark's."""
    if problem not in _known:
        _known[problem] = _obstacle(problem)
    return _known[problem]


def _obstacle(problem: Problem) -> Obstacle | None:
    bar = problem.benchmark + max(problem.margin, 0)
    # Against a constant, a mix's margin is its worst period, and a wide tolerance leaves only the limits.
    # A cap on tracking error would then be one on volatility. Without it, the limits found still hold.
    relaxed = without_dominance(replace(problem, benchmark=0 * bar, max_tracking_error=None, **NOT_CONVEX))
    if (result := solve(relaxed, time_limit=_SECONDS)).bound is not None and result.bound < bar.mean() - TOLERANCE:
        binds = result.margin is None or result.margin < relaxed.margin / 2  # Only under endless short sales.
        if not binds:
            return Obstacle("mean", result.bound, float(bar.mean()))
    mildest = solve(replace(relaxed, objective="max_margin"), time_limit=_SECONDS).bound
    return None if mildest is None or mildest >= bar.min() - TOLERANCE else Obstacle("worst", mildest, float(bar.min()))
