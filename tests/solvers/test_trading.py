"""Random combinations of all limits, against enumeration of every portfolio in steps, or of every set of holdings."""

import itertools
from contextlib import nullcontext

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError, Problem, Status, solve
from tests.truth import best_by_modelling, dominates, keeps_limits, random_returns, scores

GOALS = [{"objective": name} for name in ("max_return", "min_volatility", "max_margin", "steady_lead")]
GOALS.append({"objective": "mean_volatility", "risk_aversion": 0.3})


def random_terms(rng, assets):
    current = dict(enumerate(0.9 * rng.dirichlet(np.ones(assets)).round(2))) | {"elsewhere": 0.05}
    choices = [
        {"max_holdings": int(rng.integers(2, assets))},
        {"min_position": float(rng.choice([0.15, 0.2, 0.3]))},
        {"current_weights": current, "max_turnover": float(rng.choice([0.5, 0.9, 1.3]))},
        {"max_weight": float(rng.choice([0.45, 0.7]))},
        {"min_weight": -0.3} | ({"max_short": 0.35} if rng.random() < 0.5 else {}),
        {"groups": {"x": [0, 1]}, "min_group_weight": {"x": 0.15}, "max_group_weight": {"x": 0.65}},
    ]
    terms = {"order": int(rng.integers(1, 3)), "margin": float(rng.choice([0, -0.005])), **GOALS[rng.integers(5)]}
    for choice in choices:
        terms |= choice if rng.random() < 0.45 else {}
    return terms


def sets_of_holdings(terms, assets):
    """Every way to hold each asset long (1), short (-1) or not at all (0) within the cardinality constraint."""
    every = itertools.product((0, 1, -1) if "min_weight" in terms else (0, 1), repeat=assets)
    return [one for one in every if np.count_nonzero(one) <= terms.get("max_holdings", assets)]


def constraints_can_hold(returns, benchmark, terms):
    """Whether any weights satisfy the constraints, ignoring dominance. It never builds a `Problem`.

    For each set of holdings, it minimises a slack by which all the other constraints are loosened.
    """
    assets = returns.shape[1]
    weights, slack = cp.Variable(assets), cp.Variable(nonneg=True)
    lowest, highest, least = cp.Parameter(assets), cp.Parameter(assets), terms.get("min_position", 0)
    current = dict(terms.get("current_weights", {}))
    traded = cp.norm1(weights - np.array([current.pop(asset, 0) for asset in range(assets)]))
    capped = {
        "max_weight": weights,
        "max_short": cp.sum(cp.neg(weights)),
        "max_turnover": traded + sum(map(abs, current.values())),
        "max_volatility": cp.std(returns @ weights, ddof=1),
        "max_tracking_error": cp.std(returns @ weights - benchmark, ddof=1),
    }
    excesses = [lowest - weights, weights - highest, terms.get("min_weight", 0) - weights]
    excesses += [value - terms[keyword] for keyword, value in capped.items() if keyword in terms]
    for name, held in terms.get("groups", {}).items():
        total = cp.sum(weights[held])
        excesses += [terms["min_group_weight"][name] - total, total - terms["max_group_weight"][name]]
    model = cp.Problem(cp.Minimize(slack), [cp.sum(weights) == 1, *(excess <= slack for excess in excesses)])
    for pattern in sets_of_holdings(terms, assets):
        lowest.value, highest.value = np.take([0, least, -9], pattern), np.take([0, 9, -least], pattern)
        if model.solve(solver="CLARABEL") < 1e-7:
            return True
    return False


def assert_agrees(result, terms, best):
    """`best` is the true optimum, with more being better; None if nothing dominates."""
    problem = result.problem
    for portfolio in (result.closest, result.almost, result.first_feasible):
        assert portfolio is None or keeps_limits(portfolio.weights.to_numpy()[None], terms)[0]
    if best is None:
        assert result.status is Status.INFEASIBLE
        assert result.closest is not None and (result.almost is None) == (problem.order > 1)
        return
    sign = -1 if problem.objective == "min_volatility" else 1
    assert result.status is Status.OPTIMAL
    assert keeps_limits(result.weights.to_numpy()[None], terms)[0]
    assert dominates(problem.returns @ result.weights, problem.benchmark + problem.margin, problem.order)
    assert sign * result.value == pytest.approx(best, abs=5e-7)
    assert sign * result.bound >= best - 1e-8


@pytest.mark.parametrize("seed", range(30))
def test_against_every_portfolio_in_steps(seed):
    returns, benchmark = random_returns(seed, 24, 5)
    terms = random_terms(np.random.default_rng(seed), 5) | {"weight_step": 0.1}
    units = np.array(list(itertools.product(range(-3, 15 + 8 * ("min_weight" in terms)), repeat=4)))
    every = np.column_stack([units, 10 - units.sum(axis=1)]) / 10
    every = every[keeps_limits(every, terms)]
    if not len(every):
        with pytest.raises(InputError):
            Problem(returns, benchmark, **terms)
        return
    problem = Problem(returns, benchmark, **terms)
    margins, values = scores(problem, every)
    dominating = margins >= problem.margin - 1e-10
    result = solve(problem, effort="quick")
    assert_agrees(result, terms, values[dominating].max() if dominating.any() else None)
    assert dominating.any() or result.closest.margin == pytest.approx(margins.max(), abs=1e-3)


@pytest.mark.parametrize("seed", range(100, 116))
def test_against_every_set_of_holdings(seed):
    terms = random_terms(np.random.default_rng(seed), 4)
    returns, benchmark = random_returns(seed, 3 if terms["order"] == 1 else 10, 4)
    if not constraints_can_hold(returns, benchmark, terms):
        with pytest.raises(InputError):
            Problem(returns, benchmark, **terms)
        terms = {keyword: value for keyword, value in terms.items() if keyword not in ("max_turnover", "max_weight")}
    problem = Problem(returns, benchmark, **terms)
    best = best_by_modelling(problem, sets_of_holdings(terms, 4))
    assert_agrees(solve(problem), terms, best and (-best if problem.objective == "min_volatility" else best))


def test_constraints_are_refused_exactly_when_no_set_of_holdings_satisfies_them():
    returns, benchmark = random_returns(0, 3, 4)
    outcomes = []
    for seed in range(40):
        terms = random_terms(np.random.default_rng(seed), 4) | {"max_holdings": 2}
        outcomes.append(constraints_can_hold(returns, benchmark, terms))
        with nullcontext() if outcomes[-1] else pytest.raises(InputError):
            Problem(returns, benchmark, **terms)
    assert min(outcomes.count(True), outcomes.count(False)) >= 5


def test_a_start_is_moved_within_the_limits_even_if_the_run_stops_at_once():
    returns, benchmark = random_returns(0, 60, 12)
    terms = {"max_holdings": 4, "min_position": 0.1, "weight_step": 0.05}
    start = pd.Series(np.arange(12) / 66)
    result = solve(Problem(returns, benchmark + 0.1, **terms), time_limit=0, start=start)
    assert keeps_limits(result.closest.weights.to_numpy()[None], terms)[0]
    assert result.closest.weights.to_numpy().nonzero()[0].tolist() == [8, 9, 10, 11]


def test_no_trade_at_all_leaves_the_current_weights(table1):
    current = {"A": 0.24, "B": 0.01, "C": 0.75}
    result = solve(Problem(*table1, current_weights=current, max_turnover=0))
    assert (result.status, result.weights.to_dict()) == (Status.OPTIMAL, pytest.approx(current))


@pytest.mark.parametrize(
    ("limits", "status"),
    [
        ({"max_holdings": 2}, Status.UNBOUNDED),
        ({"min_position": 0.1}, Status.UNBOUNDED),
        ({"weight_step": 0.1}, Status.UNBOUNDED),
        ({"max_holdings": 1}, Status.OPTIMAL),
        ({"current_weights": {0: 1.0}, "max_turnover": 3}, Status.OPTIMAL),
    ],
)
def test_an_unbounded_ray_must_keep_the_limits(limits, status):
    returns, _ = random_returns(0, 12, 3)
    returns[:, 0] = returns[:, 1] + 0.01
    assert solve(Problem(returns, returns[:, 1], min_weight=None, **limits), effort="quick").status is status


def test_the_papers_method_refuses_them(table1):
    with pytest.raises(InputError, match="max_holdings"):
        solve(Problem(*table1, max_holdings=2), method="paper")
