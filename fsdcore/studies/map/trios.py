"""Ranks trios of assets by a pattern search on all of them at once: those with a region, then the nearest."""

import itertools
from dataclasses import dataclass

import numpy as np

from fsdcore import dominance
from fsdcore.check import Check
from fsdcore.constraints.arrays import Limits
from fsdcore.dominance import Array
from fsdcore.problem import Problem, limits_of, risk_caps_of
from fsdcore.studies.map.plane import plane_of_assets, wrong_shares
from fsdcore.studies.map.region import weights_at
from fsdcore.studies.map.trio_map import TrioMap
from fsdcore.workers.blas import one_thread

MOST_ASSETS = 50
_FIRST_LOOK = 400  # Periods. A longer window is thinned for the first round.
_FINALISTS = 200
_STEPS = 1 / (
    3 * 2.0 ** np.array([1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 5, 5, 6, 6, 7, 7])
)  # They land exactly on the edges.
_BATCH = 200_000  # Numbers at one time, to stay in the processor's cache.
_STARTS = np.array([(a, b, 3 - a - b) for a in range(4) for b in range(4 - a)], dtype=np.float32) / 3
_MOVES = np.array([(0, 0, 0), *itertools.permutations((1, -1, 0))], dtype=np.float32)


@dataclass(frozen=True, eq=False)
class Ranking:
    trios: np.ndarray
    """Shape (M, 3): positions among the assets, the best trio first."""
    shares: Array
    """Shape (M, 3): the best mix found of each."""
    with_region: int
    """So many, from the first on, have a mix that passed the check. Others may have one too."""
    assets: int
    """How many were on the shortlist."""


def rank_trios(problem: Problem, most_assets: int = MOST_ASSETS, exact_work: int = 16_000) -> Ranking:
    """The nearest misses get an exact map, which finds a region however tiny: `exact_work` is trios times periods."""
    returns, benchmark = problem.returns.to_numpy(), problem.benchmark.to_numpy()
    listed = _shortlist(returns, benchmark, most_assets)
    trios = np.array(list(itertools.combinations(listed, 3)), dtype=int).reshape(-1, 3)
    periods = len(benchmark)
    thinned = np.argsort(benchmark)[np.linspace(0, periods - 1, min(periods, _FIRST_LOOK)).round().astype(int)]
    with one_thread():
        shares, costs = _best_of(problem, trios, np.broadcast_to(_STARTS, (len(trios), 10, 3)), thinned)
        order, alive = np.argsort(costs, kind="stable"), len(trios) * len(thinned) // periods
        for step in _STEPS:
            alive = max(alive // 2, _FINALISTS)  # The less promising half drops out each round.
            kept = order[:alive]
            trials = shares[kept, None] + np.float32(step) * _MOVES
            shares[kept], costs[kept] = _best_of(problem, trios[kept], trials, np.arange(periods))
            order[:alive] = kept[np.argsort(costs[kept], kind="stable")]
        trios, shares, costs = trios[order], shares[order].astype(float), costs[order]
        passed = _passing(problem, trios, shares, np.flatnonzero(costs <= 1e-6))
        for at in np.flatnonzero(~passed)[: exact_work // max(periods, _FIRST_LOOK)].tolist():
            if (best := TrioMap.of(plane_of_assets(problem, trios[at])).best) is not None:
                shares[at], passed[at] = weights_at(best), True
    order = np.argsort(~passed, kind="stable")
    return Ranking(trios[order], shares[order], int(passed.sum()), len(listed))


def _shortlist(returns: Array, benchmark: Array, most: int) -> list[int]:
    """The assets that come nearest to dominating when they are half of a mix with the benchmark."""
    halves = dominance.rank_gaps((returns.T + benchmark) / 2, benchmark)
    return sorted(np.argsort(wrong_shares(halves, 0.0), kind="stable")[:most].tolist())


def _best_of(problem: Problem, trios: np.ndarray, trials: Array, periods: np.ndarray) -> tuple[Array, Array]:
    """For trials of shape (M, K, 3): each trio's best, and its cost, which is not above zero where it dominates."""
    values = np.ascontiguousarray(problem.returns.to_numpy(np.float32)[periods].T)
    target = np.sort(problem.benchmark.to_numpy(np.float32)[periods]) + np.float32(problem.margin)
    costs = np.empty(trials.shape[:2])
    size = max(_BATCH // (trials.shape[1] * len(periods)), 1)
    for first in range(0, len(trios), size):
        batch = slice(first, first + size)
        earned = trials[batch] @ values[trios[batch]]
        earned.sort()
        leads = problem.dominance.rough_leads_of_sorted(earned, target)
        margin = leads.min(axis=-1)
        if problem.dominance.convex:
            costs[batch] = -margin
        else:
            net, area = leads.sum(axis=-1), np.abs(leads).sum(axis=-1)
            costs[batch] = np.where(margin >= 0, -margin, (area - net) / np.maximum(2 * area, 1e-20))
    excess = _excess(limits_of(problem), trios, trials)
    for cap in risk_caps_of(problem).each:
        covariances = (cap.factor.T @ cap.factor)[trios[:, :, None], trios[:, None]]
        excess = np.maximum(excess, np.sqrt(np.abs(np.vecdot(trials @ covariances, trials))) - cap.most)
    costs = np.where(excess > 1e-6, 1 + excess, costs)
    rows, best = np.arange(len(trios)), costs.argmin(axis=1)
    return trials[rows, best], costs[rows, best]


def _excess(limits: Limits, trios: np.ndarray, trials: Array) -> Array:
    """How far each trial is beyond the limits on its own three assets, on groups and on sales."""
    excess = np.maximum(limits.lower[trios][:, None] - trials, trials - limits.upper[trios][:, None]).max(axis=-1)
    for members, least, most in zip(limits.members, limits.group_lower, limits.group_upper, strict=True):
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
