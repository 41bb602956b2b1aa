"""Answers by other means than the package's: enumeration, the T² programme and plain definitions."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

ROOT = Path(__file__).resolve().parents[1]


def shared_file(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"{name} is not part of the project")
    return path


def random_returns(seed, periods, assets):
    """Rounded for odd seeds, which makes ties."""
    rng = np.random.default_rng(seed)
    returns, benchmark = rng.normal(0.004, 0.03, (periods, assets)), rng.normal(-0.003, 0.02, periods)
    return (returns.round(2), benchmark.round(2)) if seed % 2 else (returns, benchmark)


def _most(cost, rows, limits, assets, bounds):
    """The maximum of a linear programme; None if it is infeasible, inf if it is unbounded."""
    budget = [[1] * assets + [0] * (len(cost) - assets)]
    answer = linprog(-np.asarray(cost), rows, limits, budget, [1], bounds, options={"presolve": False})
    return -answer.fun if answer.status == 0 else {2: None, 3: np.inf}[answer.status]


def best_by_enumeration(returns, benchmark, low=0.0, high=None):
    """The first-order optimum, from one linear programme for each ordering of the periods."""
    values = [
        _most(returns.mean(axis=0), -returns, -np.array(floors), returns.shape[1], (low, high))
        for floors in set(itertools.permutations(benchmark))
    ]
    return max((value for value in values if value is not None), default=None)


def best_by_shortfalls(returns, benchmark, low=0.0, high=None):
    """The second-order optimum, from the programme of Dentcheva and Ruszczyński."""
    periods, assets = returns.shape
    shortfalls = np.hstack([-np.tile(returns, (periods, 1)), -np.eye(periods**2)])
    totals = np.hstack([np.zeros((periods, assets)), np.kron(np.eye(periods), np.ones(periods))])
    allowed = np.maximum(benchmark[:, None] - benchmark, 0).sum(axis=1)
    return _most(
        np.append(returns.mean(axis=0), np.zeros(periods**2)),
        np.vstack([shortfalls, totals]),
        np.append(-np.repeat(benchmark, periods), allowed),
        assets,
        [(low, high)] * assets + [(0, None)] * periods**2,
    )


def dominates(portfolio, benchmark, order=1):
    """By the definition: compare the CDFs, or the mean shortfalls, at every level that occurs."""
    portfolio, benchmark = np.asarray(portfolio) + 1e-9, np.asarray(benchmark)
    levels = np.append(portfolio, benchmark)[:, None]
    if order == 1:
        return bool(((portfolio <= levels).sum(axis=1) <= (benchmark <= levels).sum(axis=1)).all())
    ours, theirs = (np.maximum(levels - sample, 0).mean(axis=1) for sample in (portfolio, benchmark))
    return bool((ours <= theirs + 1e-15).all())
