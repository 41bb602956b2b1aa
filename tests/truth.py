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


def tracking_covariance(problem):
    sample = problem.returns.sub(problem.benchmark, axis=0).cov().to_numpy()
    return 0.7 * sample + 0.3 * np.diag(np.diag(sample))


def tracking_aversion(problem):
    periods, assets = problem.returns.shape
    return (max(assets, 52) / periods) ** 0.5 if problem.risk_aversion is None else problem.risk_aversion


def scores(problem, weights):
    """For shape (P, N): the margins, and the objective with more being better."""
    earned = weights @ problem.returns.to_numpy().T
    gaps = np.sort(earned) - np.sort(problem.benchmark)
    margins = (gaps if problem.order == 1 else gaps.cumsum(axis=1) / np.arange(1, gaps.shape[1] + 1)).min(axis=1)
    if problem.order == 3:  # tests/orders holds these margins to the definition.
        margins = problem.dominance.rank_margins(earned, problem.benchmark.to_numpy()).min(axis=1)
    mean, volatility = earned.mean(axis=1), earned.std(axis=1, ddof=1)
    tracking = np.sqrt(((weights @ tracking_covariance(problem)) * weights).sum(axis=1))
    return margins, {
        "max_return": mean,
        "min_volatility": -volatility,
        "mean_volatility": mean - (problem.risk_aversion or 0) * volatility,
        "max_margin": margins,
        "steady_lead": mean - tracking_aversion(problem) * tracking,
    }[problem.objective]


def risks(returns, benchmark, weights):
    """For shape (P, N), by keyword."""
    earned = weights @ np.asarray(returns).T
    return {
        "max_volatility": earned.std(axis=1, ddof=1),
        "max_tracking_error": (earned - np.asarray(benchmark)).std(axis=1, ddof=1),
    }


def keeps_caps(returns, benchmark, weights, terms):
    measured = risks(returns, benchmark, weights)
    return np.all([risk <= terms.get(keyword, np.inf) + 1e-9 for keyword, risk in measured.items()], axis=0)


def keeps_limits(weights, terms):
    """For shape (P, N), with assets named 0 to N - 1 and one number for each limit by asset."""
    sizes, slack, step = np.abs(weights), 1e-9, terms.get("weight_step")
    current = dict(terms.get("current_weights", {}))
    traded = np.abs(weights - [current.pop(asset, 0) for asset in range(weights.shape[1])]).sum(axis=1)
    kept = (
        (np.abs(weights.sum(axis=1) - 1) < slack)
        & (weights.min(axis=1) > terms.get("min_weight", 0) - slack)
        & (weights.max(axis=1) < terms.get("max_weight", np.inf) + slack)
        & ((sizes - weights).sum(axis=1) / 2 < terms.get("max_short", np.inf) + slack)
        & ((sizes > 0).sum(axis=1) <= terms.get("max_holdings", np.inf))
        & ((sizes == 0) | (sizes > terms.get("min_position", 0) - slack)).all(axis=1)
        & (traded + sum(map(abs, current.values())) < terms.get("max_turnover", np.inf) + slack)
        & (step is None or (np.abs(weights / step - np.rint(weights / step)) < slack).all(axis=1))
    )
    for name, held in terms.get("groups", {}).items():
        total = weights[:, held].sum(axis=1)
        kept &= (total > terms["min_group_weight"][name] - slack) & (total < terms["max_group_weight"][name] + slack)
    return kept


def best_by_modelling(problem, patterns=None):
    """The optimum of any small problem, written out in CVXPY: over every ordering, or by mean shortfalls.

    With `patterns`, also over those: each says of every asset whether it is long (1), short (-1) or not held (0).
    """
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
    if problem.max_turnover is not None:
        current = dict(problem.current_weights)
        traded = cp.norm1(weights - np.array([current.pop(name, 0) for name in problem.returns]))
        rules.append(traded + sum(map(abs, current.values())) <= problem.max_turnover)
    lowest, highest = cp.Parameter(weights.size), cp.Parameter(weights.size)
    rules += [weights >= lowest, weights <= highest] if patterns else []
    for rival, cap in ((0, problem.max_volatility), (problem.benchmark.to_numpy(), problem.max_tracking_error)):
        rules += [] if cap is None else [cp.std(earned - rival, ddof=1) <= cap]
    if problem.order == 1:
        rules.append(earned - lead >= floors)
    elif problem.order == 3:
        rules += [earned - lead >= target.min(), cp.mean(earned) - lead >= target.mean()]
    else:
        rules += [cp.sum(cp.pos(level + lead - earned)) <= np.maximum(level - target, 0).sum() for level in target]
    mean, volatility = cp.mean(earned), cp.std(earned, ddof=1)
    tracking = cp.norm(np.linalg.cholesky(tracking_covariance(problem) + 1e-20 * np.eye(weights.size)).T @ weights)
    score = {
        "steady_lead": mean - tracking_aversion(problem) * tracking,
        "max_return": mean,
        "min_volatility": -volatility,
        "mean_volatility": mean - (problem.risk_aversion or 0) * volatility,
        "max_margin": lead + problem.margin,
    }[problem.objective]
    model, values, least = cp.Problem(cp.Maximize(score), rules), [], problem.min_position or 0

    def best_here():
        """At third order, the worst level joins the rules until none is broken."""
        nonlocal model
        value = model.solve(solver="CLARABEL")
        while problem.order == 3 and np.isfinite(value):
            excess, level = third_order_excess(earned.value - lead.value, target)
            if excess < 3e-8:
                break
            rules.append(cp.norm(cp.pos(level + lead - earned)) <= np.linalg.norm(np.maximum(level - target, 0)))
            model = cp.Problem(cp.Maximize(score), rules)
            value = model.solve(solver="CLARABEL")
        return value

    for ordering in set(itertools.permutations(target)) if problem.order == 1 else [target]:
        floors.value = np.array(ordering)
        for pattern in patterns or [np.zeros(weights.size, int)]:
            lowest.value, highest.value = np.take([0, least, -9], pattern), np.take([0, 9, -least], pattern)
            values.append(best_here())
    best = max(values)
    return None if best == -np.inf else -best if problem.objective == "min_volatility" else best


def third_order_excess(portfolio, benchmark):
    """The most by which the root of the squared shortfalls passes the benchmark's, and at which level.

    Between two returns the difference of the squares is a parabola, whose top three of its points give.
    """

    def losses(sample, levels):
        return (np.maximum(levels[:, None] - sample, 0) ** 2).sum(axis=1)

    knots = np.unique(np.append(portfolio, benchmark))
    middles, halves = (knots[1:] + knots[:-1]) / 2, np.diff(knots) / 2
    left, middle, right = (losses(portfolio, at) - losses(benchmark, at) for at in (knots[:-1], middles, knots[1:]))
    bend = np.minimum(left - 2 * middle + right, -1e-300)
    levels = np.append(knots, middles + halves * np.clip((left - right) / 2, bend, -bend) / bend)
    excess = np.sqrt(losses(portfolio, levels)) - np.sqrt(losses(benchmark, levels))
    return excess.max(), levels[excess.argmax()]


def dominates(portfolio, benchmark, order=1):
    """By the definition: compare the CDFs, or the mean shortfalls, at every level that occurs."""
    portfolio, benchmark = np.asarray(portfolio) + 1e-9, np.asarray(benchmark)
    levels = np.append(portfolio, benchmark)[:, None]
    if order == 1:
        return bool(((portfolio <= levels).sum(axis=1) <= (benchmark <= levels).sum(axis=1)).all())
    if order == 3:
        return third_order_excess(portfolio, benchmark)[0] <= 1e-15 and portfolio.mean() >= benchmark.mean()
    ours, theirs = (np.maximum(levels - sample, 0).mean(axis=1) for sample in (portfolio, benchmark))
    return bool((ours <= theirs + 1e-15).all())
