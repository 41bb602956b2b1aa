"""Answers by other means than the package's: enumeration, the T² programme and plain definitions."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linprog, milp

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


def best_by_assignment(returns, benchmark, low=0.0, high=None):
    """The first-order optimum, from the MILP that assigns each period one of the benchmark's returns."""
    periods, assets = returns.shape
    each, ones, none = np.eye(periods), np.ones(periods), np.zeros((periods, assets))
    answer = milp(
        np.append(-1e4 * returns.mean(axis=0), np.zeros(periods**2)),
        integrality=np.arange(assets + periods**2) >= assets,
        bounds=(
            [-np.inf if low is None else low] * assets + [0] * periods**2,
            [np.inf if high is None else high] * assets + [1] * periods**2,
        ),
        constraints=[
            LinearConstraint(1e3 * np.hstack([returns, -np.kron(each, benchmark)]), 0, np.inf),
            LinearConstraint(np.block([[none, np.kron(each, ones)], [none, np.kron(ones, each)]]), 1, 1),
            LinearConstraint(np.arange(assets + periods**2) < assets, 1, 1),
        ],
        options={"mip_rel_gap": 1e-9},
    )
    assert answer.status in (0, 2)
    return -answer.fun / 1e4 if answer.status == 0 else None


def best_by_modelling(problem):
    """The optimum of any small problem, written out in CVXPY: over every ordering, or by mean shortfalls."""
    import cvxpy as cp

    returns, target = problem.returns.to_numpy(), problem.benchmark.to_numpy() + problem.margin
    weights, lead, floors = cp.Variable(returns.shape[1]), cp.Variable(), cp.Parameter(len(target))
    earned = returns @ weights
    rules = [cp.sum(weights) == 1, lead >= 0 if problem.objective == "max_margin" else lead == 0]
    rules += [] if problem.min_weight is None else [weights >= problem.min_weight]
    rules += [] if problem.max_weight is None else [weights <= problem.max_weight]
    rules += [] if problem.max_short is None else [cp.sum(cp.neg(weights)) <= problem.max_short]
    for name, held in (problem.groups or {}).items():
        total = cp.sum(weights[list(held)])
        rules += [total >= problem.min_group_weight.get(name, -99), total <= problem.max_group_weight.get(name, 99)]
    if problem.order == 1:
        rules.append(earned - lead >= floors)
    else:
        rules += [cp.sum(cp.pos(level + lead - earned)) <= np.maximum(level - target, 0).sum() for level in target]
    mean, volatility = cp.mean(earned), cp.std(earned, ddof=1)
    score = {
        "max_return": mean,
        "min_volatility": -volatility,
        "mean_volatility": mean - (problem.risk_aversion or 0) * volatility,
        "max_margin": lead + problem.margin,
    }[problem.objective]
    model, scores = cp.Problem(cp.Maximize(score), rules), []
    for ordering in set(itertools.permutations(target)) if problem.order == 1 else [target]:
        floors.value = np.array(ordering)
        scores.append(model.solve(solver="CLARABEL"))
    best = max(scores)
    return None if best == -np.inf else -best if problem.objective == "min_volatility" else best


def dominates(portfolio, benchmark, order=1):
    """By the definition: compare the CDFs, or the mean shortfalls, at every level that occurs."""
    portfolio, benchmark = np.asarray(portfolio) + 1e-9, np.asarray(benchmark)
    levels = np.append(portfolio, benchmark)[:, None]
    if order == 1:
        return bool(((portfolio <= levels).sum(axis=1) <= (benchmark <= levels).sum(axis=1)).all())
    ours, theirs = (np.maximum(levels - sample, 0).mean(axis=1) for sample in (portfolio, benchmark))
    return bool((ours <= theirs + 1e-15).all())
