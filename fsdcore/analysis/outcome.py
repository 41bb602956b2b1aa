"""Looking back: which word a result gets, which mix it offers, and what is asked next without a Yes."""

from dataclasses import replace
from enum import Enum, auto

import numpy as np

from fsdcore import dominance
from fsdcore.check import TOLERANCE
from fsdcore.dominance import ALMOST, Array
from fsdcore.problem import Problem
from fsdcore.result import Result, Status
from fsdcore.solvers.search import OPTIMALITY_GAP


class Outcome(Enum):
    """The in-sample verdict on a result. `present.labels.OUTCOMES` has the words for each member."""

    YES = auto()
    TIE = auto()
    ALMOST = auto()
    NO = auto()
    NONE_FOUND = auto()
    UNLIMITED = auto()


def is_tie(portfolio: Array, benchmark: Array) -> bool:
    """Whether the two differ by no more than the precision of a solver."""
    return bool(np.abs(dominance.rank_gaps(portfolio, benchmark)).max() <= OPTIMALITY_GAP * benchmark.std() + TOLERANCE)


def wrong_share(problem: Problem, weights: Array) -> float:
    """Against the benchmark with any required lead. A tolerance does not lower the bar."""
    bar = problem.benchmark.to_numpy() + max(problem.margin, 0)
    return dominance.wrong_share(problem.returns.to_numpy() @ weights, bar, TOLERANCE)


def nearest_of(result: Result) -> Array | None:
    """The weights that pass or, failing that, the try with the least on the wrong side."""
    if result.weights is not None:
        return result.weights.to_numpy()
    misses = (one.weights.to_numpy() for one in (result.almost, result.closest) if one)
    return min(misses, key=lambda weights: wrong_share(result.problem, weights), default=None)


def outcome_of(result: Result) -> Outcome:
    problem, weights = result.problem, nearest_of(result)
    if result.status is Status.UNBOUNDED:
        return Outcome.UNLIMITED
    if weights is not None and result.margin is not None and result.margin >= -TOLERANCE:
        ties = is_tie(problem.returns.to_numpy() @ weights, problem.benchmark.to_numpy())
        return Outcome.TIE if ties else Outcome.YES
    if weights is not None and wrong_share(problem, weights) <= ALMOST:
        return Outcome.ALMOST
    return Outcome.NO if result.status is Status.INFEASIBLE else Outcome.NONE_FOUND


def mix_of(result: Result) -> Array | None:
    """The one set of weights that every page and document shows.

    A tie is no reason to trade. A far miss is no advice either: past a half, its share on the wrong side only
    rewards volatility.
    """
    outcome = outcome_of(result)
    within_tolerance = result.weights is not None and outcome is not Outcome.TIE
    return nearest_of(result) if outcome is Outcome.ALMOST or within_tolerance else None


def for_the_risk_averse(result: Result) -> Problem | None:
    """The easier question to go on to, if this one gave no reason to switch. Whoever stopped it wants no other."""
    order, is_open = result.problem.dominance, outcome_of(result) in (Outcome.TIE, Outcome.NO, Outcome.NONE_FOUND)
    goes_on = is_open and not order.convex and not result.stopped
    return replace(result.problem, order=order.relaxed.number) if goes_on else None
