"""Ranks sets of three assets by how near their portfolios come to dominating the benchmark.

A pattern search runs on all the trios at once. It starts from the best of ten grid points, and moves weight between two
assets in shrinking steps. The worse half of the trios is dropped in each round. It is a heuristic and can miss a
region, but every portfolio that it reports as dominating has passed the check.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from fsdcore import dominance
from fsdcore.check import Check
from fsdcore.constraints.arrays import Limits
from fsdcore.dominance import Array
from fsdcore.problem import Problem, limits_of, risk_caps_of
from fsdcore.studies.map.plane import almost_dominance_epsilons, plane_of_assets
from fsdcore.studies.map.region import weights_at
from fsdcore.studies.map.trio_map import TrioMap
from fsdcore.workers.blas import one_thread

SHORTLIST_SIZE = 50  # The length of the shortlist, which gives 19,600 trios.
_SCREENING_PERIODS = 400  # Periods. A longer window is thinned for the first round.
_FINALISTS = 200  # At least this many trios stay in the search to the end.
# The step size in each round. The starts are multiples of 1/3, so these steps can land exactly on the triangle's edges.
_STEPS = 1 / (3 * 2.0 ** np.array([1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 5, 5, 6, 6, 7, 7]))
_BATCH = 200_000  # Numbers at one time, to stay in the processor's cache.
_STARTS = np.array([(a, b, 3 - a - b) for a in range(4) for b in range(4 - a)], dtype=np.float32) / 3
_MOVES = np.array([(0, 0, 0), *itertools.permutations((1, -1, 0))], dtype=np.float32)


@dataclass(frozen=True, eq=False)
class TrioRanking:
    trios: np.ndarray
    """Shape (M, 3): positions among the assets, the best trio first."""
    shares: Array
    """Shape (M, 3): the best weights found for each trio."""
    with_region: int
    """How many trios, from the first, have a portfolio that passed the check. Later ones may have one too."""
    assets: int
    """How many were on the shortlist."""


def rank_trios(problem: Problem, most_assets: int = SHORTLIST_SIZE, exact_work: int = 16_000) -> TrioRanking:
    """Rank the trios, with those that dominate first.

    The nearest misses are mapped exactly, which finds even a tiny region. `exact_work` limits that effort, and is
    counted
    in trios times periods.
    """
    returns, benchmark = problem.returns.to_numpy(), problem.benchmark.to_numpy()
    listed = _shortlist(returns, benchmark, most_assets)
    trios = np.array(list(itertools.combinations(listed, 3)), dtype=int).reshape(-1, 3)
    periods = len(benchmark)
    thinned = np.argsort(benchmark)[np.linspace(0, periods - 1, min(periods, _SCREENING_PERIODS)).round().astype(int)]
    with one_thread():
        shares, costs = _best_of(problem, trios, np.broadcast_to(_STARTS, (len(trios), 10, 3)), thinned)
        ranking, alive = np.argsort(costs, kind="stable"), len(trios) * len(thinned) // periods
        for step in _STEPS:
            alive = max(alive // 2, _FINALISTS)  # The less promising half drops out each round.
            kept = ranking[:alive]
            trials = shares[kept, None] + np.float32(step) * _MOVES
            shares[kept], costs[kept] = _best_of(problem, trios[kept], trials, np.arange(periods))
            ranking[:alive] = kept[np.argsort(costs[kept], kind="stable")]
        trios, shares, costs = trios[ranking], shares[ranking].astype(float), costs[ranking]
        passed = _passing(problem, trios, shares, np.flatnonzero(costs <= 1e-6))
        for at in np.flatnonzero(~passed)[: exact_work // max(periods, _SCREENING_PERIODS)].tolist():
            if (best := TrioMap.of(plane_of_assets(problem, trios[at])).best) is not None:
                shares[at], passed[at] = weights_at(best), True
    ranking = np.argsort(~passed, kind="stable")
    return TrioRanking(trios[ranking], shares[ranking], int(passed.sum()), len(listed))


def _shortlist(returns: Array, benchmark: Array, most: int) -> list[int]:
    """Return the assets that come nearest to dominating when held half and half with the benchmark."""
    halves = dominance.rank_gaps((returns.T + benchmark) / 2, benchmark)
    return sorted(np.argsort(almost_dominance_epsilons(halves, 0.0), kind="stable")[:most].tolist())


def _best_of(problem: Problem, trios: np.ndarray, trials: Array, periods: np.ndarray) -> tuple[Array, Array]:
    """Return each trio's best trial and its cost, for trials of shape (M, K, 3). A dominating trial costs zero or
    less.
    """
    values = np.ascontiguousarray(problem.returns.to_numpy(np.float32)[periods].T)
    target = np.sort(problem.benchmark.to_numpy(np.float32)[periods]) + np.float32(problem.margin)
    costs = np.empty(trials.shape[:2])
    size = max(_BATCH // (trials.shape[1] * len(periods)), 1)
    for first in range(0, len(trios), size):
        batch = slice(first, first + size)
        earned = trials[batch] @ values[trios[batch]]
        earned.sort()
        gaps = problem.dominance.approximate_rank_margins_of_sorted(earned, target)
        margin = gaps.min(axis=-1)
        if problem.dominance.convex:
            costs[batch] = -margin
        else:
            net, area = gaps.sum(axis=-1), np.abs(gaps).sum(axis=-1)
            costs[batch] = np.where(margin >= 0, -margin, (area - net) / np.maximum(2 * area, 1e-20))
    excess = _violation(limits_of(problem), trios, trials)
    for cap in risk_caps_of(problem).each:
        covariances = (cap.factor.T @ cap.factor)[trios[:, :, None], trios[:, None]]
        excess = np.maximum(excess, np.sqrt(np.abs(np.vecdot(trials @ covariances, trials))) - cap.most)
    costs = np.where(excess > 1e-6, 1 + excess, costs)
    rows, best = np.arange(len(trios)), costs.argmin(axis=1)
    return trials[rows, best], costs[rows, best]


def _violation(limits: Limits, trios: np.ndarray, trials: Array) -> Array:
    """Return each trial's largest violation of the bounds on its three assets, on groups and on sales."""
    excess = np.maximum(limits.lower[trios][:, None] - trials, trials - limits.upper[trios][:, None]).max(axis=-1)
    for members, least, most in zip(limits.row_coefficients, limits.row_lower, limits.row_upper, strict=True):
        totals = (trials * members[trios][:, None]).sum(axis=-1)
        excess = np.maximum(excess, np.maximum(least - totals, totals - most))
    for marks, most in limits.sale_caps:
        others = np.maximum(marks, 0).sum() - np.maximum(marks[trios], 0).sum(axis=-1, keepdims=True)
        excess = np.maximum(excess, others + np.maximum(marks[trios][:, None] - trials, 0).sum(axis=-1) - most)
    return excess


def _passing(problem: Problem, trios: np.ndarray, shares: Array, hopeful: np.ndarray) -> np.ndarray:
    check, limits, passed = Check(problem), limits_of(problem), np.zeros(len(trios), dtype=bool)
    for at in hopeful.tolist():
        own = limits.on_steps(np.where(np.abs(shares[at]) < 1e-6, 0.0, shares[at]))
        own[own.argmax()] += 1 - own.sum()
        weights = np.zeros(len(limits.lower))
        weights[trios[at]] = own
        passed[at] = check.passes(weights)
    return passed
