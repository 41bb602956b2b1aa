"""Third order and caps on risk, with seeded combinations of objectives, trading constraints and short sales."""

import itertools
import os
import pickle

import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError, Problem, Status, solve
from fsdcore.constraints.risk_conflicts import CapTooLow
from tests import truth
from tests.solvers.test_trading import assert_agrees, constraints_can_hold, random_terms, sets_of_holdings

TIMES = int(os.environ.get("FSD_MORE_SEEDS", "1"))


def with_order_and_caps(terms, rng, returns, benchmark):
    """Add third order or caps on risk. The caps are near the risk of equal weights, so they bind or cannot be met."""
    even = truth.risks(returns, benchmark, np.full((1, returns.shape[1]), 1 / returns.shape[1]))
    caps = {keyword: float(risk[0] * rng.uniform(0.9, 1.3)) for keyword, risk in even.items() if rng.random() < 0.5}
    return terms | caps | {"order": int(rng.integers(1, 4)) if caps else 3}


def assert_keeps_caps(result, terms):
    found = [one.weights for one in (result.closest, result.almost, result.first_feasible) if one] + [result.weights]
    weights = np.array([one for one in found if one is not None])
    assert truth.keeps_caps(result.problem.returns, result.problem.benchmark, weights, terms).all()


@pytest.mark.parametrize("seed", range(30 * TIMES))
def test_against_every_portfolio_in_steps(seed):
    rng, (returns, benchmark) = np.random.default_rng(seed), truth.random_returns(seed, 24, 5)
    terms = with_order_and_caps(random_terms(rng, 5), rng, returns, benchmark) | {"weight_step": 0.1}
    units = np.array(list(itertools.product(range(-3, 11 + 12 * ("min_weight" in terms)), repeat=4)))
    every = np.column_stack([units, 10 - units.sum(axis=1)]) / 10
    every = every[truth.keeps_limits(every, terms)]
    every = every[truth.keeps_caps(returns, benchmark, every, terms)]
    try:
        problem = Problem(returns, benchmark, **terms)
    except InputError:
        assert not len(every)
        return
    result = solve(problem, effort="quick")
    if not len(every):
        assert (result.status, result.closest) == (Status.INFEASIBLE, None)
        return
    margins, values = truth.scores(problem, every)
    dominating = margins >= problem.margin - 1e-10
    assert_agrees(result, terms, values[dominating].max() if dominating.any() else None)
    assert_keeps_caps(result, terms)


@pytest.mark.parametrize("seed", range(1_000, 1_000 + 20 * TIMES))
def test_against_cvxpy_on_every_set_of_holdings(seed):
    rng = np.random.default_rng(seed)
    terms = random_terms(rng, 4)
    returns, benchmark = truth.random_returns(seed, 12, 4)
    terms = with_order_and_caps(terms, rng, returns, benchmark)
    if terms["order"] == 1:
        returns, benchmark = returns[:4], benchmark[:4]
    try:
        problem = Problem(returns, benchmark, **terms)
    except InputError:
        assert not constraints_can_hold(returns, benchmark, terms)
        terms = {key: terms[key] for key in ("objective", "risk_aversion", "max_holdings") if key in terms}
        terms["order"] = 3
        problem = Problem(returns, benchmark, **terms)
    discrete = {"max_holdings", "min_position"} & set(terms)
    best = truth.best_by_modelling(problem, sets_of_holdings(terms, 4) if discrete else None)
    result = solve(problem)
    if not constraints_can_hold(returns, benchmark, terms):  # Only the search can tell that these rule out the cap.
        assert discrete and problem.risk_caps
        assert (best, result.status, result.closest) == (None, Status.INFEASIBLE, None)
        return
    assert_agrees(result, terms, best and (-best if problem.objective == "min_volatility" else best))
    assert_keeps_caps(result, terms)


@pytest.mark.parametrize("shorts", [{}, {"min_weight": None}])
@pytest.mark.parametrize("terms", [{"order": 3}, {"order": 2, "max_tracking_error": 0.006, "max_volatility": 0.013}])
def test_a_year_of_stocks_against_cvxpy(terms, shorts, us_year):
    problem = Problem(us_year[0].tail(90), us_year[1].tail(90), **terms, **shorts)
    result, best = solve(problem), truth.best_by_modelling(problem)
    assert result.status is Status.OPTIMAL
    assert result.value == pytest.approx(best, abs=3e-7)
    assert result.bound >= best - 1e-7


@pytest.mark.parametrize("seed", range(2))
def test_third_order_is_proved_with_many_free_weights(seed):
    rng = np.random.default_rng(seed)
    market = 0.01 * rng.standard_t(4, 200)
    returns = np.outer(market, rng.uniform(0.5, 1.5, 40)) + 0.015 * rng.standard_t(4, (200, 40))
    second, third = (solve(Problem(returns, market, min_weight=None, order=order)) for order in (2, 3))
    assert third.status is Status.OPTIMAL and third.value >= second.value - 1e-9


def test_the_published_data_at_third_order():
    returns = pd.read_csv(truth.shared_file("data/dentcheva_ruszczynski_percent.csv"), index_col=0) / 100
    assert solve(Problem(returns, returns.mean(axis=1), order=3)).value == pytest.approx(0.11013266, abs=1e-6)


@pytest.mark.parametrize("limits", [{}, {"max_weight": 0.1}, {"max_holdings": 4, "weight_step": 0.05}])
@pytest.mark.parametrize("keyword", ["max_volatility", "max_tracking_error"])
def test_a_cap_that_is_too_low_names_one_that_works(keyword, limits, us_year):
    with pytest.raises(CapTooLow, match=keyword) as caught:
        Problem(*us_year, **limits, **{keyword: 1e-3})
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.keyword, error.cap, error.proved) == (keyword, pytest.approx(1e-3), "max_holdings" not in limits)
    terms = limits | {keyword: error.least}
    assert_keeps_caps(solve(Problem(*us_year, order=2, **terms), effort="quick"), terms)
    if error.proved:
        with pytest.raises(CapTooLow):
            Problem(*us_year, **limits, **{keyword: 0.9999 * error.least})


def test_caps_that_conflict_only_with_each_other(us_year):
    with pytest.raises(CapTooLow) as caught:
        Problem(*us_year, max_volatility=0.01, max_tracking_error=0.005)
    assert (caught.value.keyword, caught.value.beside) == ("max_tracking_error", "max_volatility")
    Problem(*us_year, max_volatility=0.01, max_tracking_error=1.0001 * caught.value.least)
    with pytest.raises(CapTooLow):
        Problem(*us_year, max_volatility=0.01, max_tracking_error=0.999 * caught.value.least)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_no_tracking_error_leaves_a_benchmark_made_of_the_assets(order, us_year):
    returns = us_year[0].iloc[:, :5]
    weights = np.array([0.4, 0.3, 0.2, 0.1, 0.0])
    result = solve(Problem(returns, returns @ weights, order=order, max_tracking_error=0), effort="quick")
    assert (result.status, result.weights.tolist()) == (Status.OPTIMAL, pytest.approx(weights, abs=1e-7))


@pytest.mark.parametrize(("noise", "status"), [(0, Status.UNBOUNDED), (0.001, Status.OPTIMAL)])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_under_a_cap_only_a_riskless_trade_is_unbounded(order, noise, status):
    returns, _ = truth.random_returns(0, 12, 3)
    returns[:, 0] = returns[:, 1] + 0.01 + noise * np.arange(12)
    assert solve(Problem(returns, returns[:, 1], order=order, min_weight=None, max_volatility=0.05)).status is status


@pytest.mark.parametrize("terms", [{"order": 3}, {"max_volatility": 0.05}])
def test_the_papers_method_refuses_them(terms, table1):
    problem = Problem(*table1, **terms)
    with pytest.raises(InputError, match="automatic"):
        solve(problem, method="paper")
