"""The in-sample verdict on a result, the portfolio that it proposes, and the easier problem to try if it has none.

A portfolio that fails to dominate is judged by the epsilon of almost stochastic dominance (Leshno and Levy, 2002): the
area between the two CDFs where the portfolio is worse, divided by the whole area between them.
"""

from dataclasses import replace
from enum import Enum, auto

import numpy as np

from fsdcore import dominance
from fsdcore.check import TOLERANCE
from fsdcore.dominance import MAX_ALMOST_EPSILON, Array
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
    """Return whether two series of returns, each of shape (periods,), agree at every rank to a solver's precision."""
    return bool(np.abs(dominance.rank_gaps(portfolio, benchmark)).max() <= OPTIMALITY_GAP * benchmark.std() + TOLERANCE)


def portfolio_epsilon(problem: Problem, weights: Array) -> float:
    """Return Leshno and Levy's epsilon, from 0 to 1, for weights of shape (assets,).

    A positive margin is added to the benchmark first. A negative margin, which is a tolerance, is ignored.
    """
    bar = problem.benchmark.to_numpy() + max(problem.margin, 0)
    return dominance.almost_dominance_epsilon(problem.returns.to_numpy() @ weights, bar, TOLERANCE)


def nearest_weights(result: Result) -> Array | None:
    """Return the feasible weights or, if there are none, the near miss with the smallest epsilon."""
    if result.weights is not None:
        return result.weights.to_numpy()
    misses = (one.weights.to_numpy() for one in (result.almost, result.closest) if one)
    return min(misses, key=lambda weights: portfolio_epsilon(result.problem, weights), default=None)


def outcome_of(result: Result) -> Outcome:
    """Classify a result. A portfolio that is feasible only thanks to a tolerance is judged as a near miss."""
    problem, weights = result.problem, nearest_weights(result)
    if result.status is Status.UNBOUNDED:
        return Outcome.UNLIMITED
    if weights is not None and result.margin is not None and result.margin >= -TOLERANCE:
        ties = is_tie(problem.returns.to_numpy() @ weights, problem.benchmark.to_numpy())
        return Outcome.TIE if ties else Outcome.YES
    if weights is not None and portfolio_epsilon(problem, weights) <= MAX_ALMOST_EPSILON:
        return Outcome.ALMOST
    return Outcome.NO if result.status is Status.INFEASIBLE else Outcome.NONE_FOUND


def proposed_weights(result: Result) -> Array | None:
    """Return the weights that every page and document shows, or None if the result proposes no portfolio.

    A tie is not proposed, since it is no reason to trade. Nor is an infeasible portfolio that does not almost dominate:
    once epsilon is above one half, minimising it only rewards volatility.
    """
    outcome = outcome_of(result)
    within_tolerance = result.weights is not None and outcome is not Outcome.TIE
    return nearest_weights(result) if outcome is Outcome.ALMOST or within_tolerance else None


def second_order_fallback(result: Result) -> Problem | None:
    """Return the same problem at second order, if a first-order search ended in a tie or with no portfolio.

    Return None if the user stopped the search, since they do not want to wait for another.
    """
    order, is_open = result.problem.dominance, outcome_of(result) in (Outcome.TIE, Outcome.NO, Outcome.NONE_FOUND)
    goes_on = is_open and not order.convex and not result.stopped
    return replace(result.problem, order=order.relaxed.number) if goes_on else None
