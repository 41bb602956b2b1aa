"""A weaker requirement never gives a worse answer, and convex problems with short sales are proved."""

import os
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError, Problem, Status, solve
from fsdcore.solvers import pipeline
from fsdcore.solvers.search import OPTIMALITY_GAP, Search
from fsdcore.solvers.stronger_order import try_stronger_orders
from tests import truth
from tests.solvers.test_third_order_and_caps import with_order_and_caps
from tests.solvers.test_trading import random_terms

TIMES = int(os.environ.get("FSD_MORE_SEEDS", "1"))


def assert_no_worse(weaker, stronger):
    if stronger.status is Status.UNBOUNDED:
        assert weaker.status is Status.UNBOUNDED
    elif stronger.weights is not None and weaker.status is not Status.UNBOUNDED:
        sign = -1 if weaker.problem.objective == "min_volatility" else 1
        assert weaker.weights is not None
        assert sign * (weaker.value - stronger.value) >= -OPTIMALITY_GAP * weaker.problem.benchmark.std()


@pytest.mark.parametrize("seed", range(12 * TIMES))
def test_each_order_does_as_well_as_the_one_before(seed):
    rng, (returns, benchmark) = np.random.default_rng(seed), truth.random_returns(seed, 30, 8)
    terms = with_order_and_caps(random_terms(rng, 8), rng, returns, benchmark)
    try:
        problem = Problem(returns, benchmark, **terms)
    except InputError:
        problem = Problem(returns, benchmark, min_weight=None)
    first, second, third = (solve(replace(problem, order=order), effort="quick") for order in (1, 2, 3))
    assert_no_worse(second, first)
    assert_no_worse(third, second)


@pytest.mark.parametrize("seed", range(3 * TIMES))
def test_a_looser_limit_does_as_well_at_a_convex_order(seed):
    returns, benchmark = truth.random_returns(seed, 40, 8)
    cap = float((returns.mean(axis=1) - benchmark).std(ddof=1))
    tight = Problem(returns, benchmark, order=2 + seed % 2, margin=-0.05, max_weight=0.3, max_tracking_error=cap)
    answer = solve(tight)
    assert answer.status is Status.OPTIMAL
    for looser in ({"min_weight": None}, {"max_weight": None}, {"max_tracking_error": 2 * cap}, {"margin": -0.1}):
        assert_no_worse(solve(replace(tight, **looser)), answer)


@pytest.mark.parametrize("order", [2, 3])
def test_a_search_that_got_nowhere_takes_the_stronger_answer_but_not_its_bound(order, table1):
    search = Search(Problem(*table1, order=order))
    try_stronger_orders(search, lambda stronger: stronger.offer(solve(stronger.problem).weights.to_numpy()))
    result = search.result(stopped=False)
    assert (result.status, result.bound) == (Status.FEASIBLE, None)
    assert result.value == pytest.approx(solve(Problem(*table1, order=order - 1)).value)


def test_the_pipeline_falls_back_on_the_stronger_order(us_year, monkeypatch):
    solve_relaxation = pipeline.Relaxation.solve
    second = solve(Problem(*us_year, order=2))
    monkeypatch.setattr(
        pipeline.Relaxation, "solve", lambda self: self._model.order.number == 3 or solve_relaxation(self)
    )
    third = solve(Problem(*us_year, order=3))
    assert (third.status, third.value, third.bound) == (Status.FEASIBLE, pytest.approx(second.value), None)


@pytest.mark.parametrize(
    ("shorts", "best"), [({"min_weight": None}, 0.0032694), ({"min_weight": -0.05, "max_short": 0.3}, 0.0024144)]
)
@pytest.mark.parametrize("order", [2, 3])
def test_many_short_sales_under_a_cap_on_tracking_error(order, shorts, best):
    table = pd.read_csv(truth.shared_file("data/nikkei225_prices.csv"), index_col=0).pct_change().dropna()
    problem = Problem(table.drop(columns="Index"), table["Index"], order=order, max_tracking_error=0.003, **shorts)
    result = solve(problem)
    assert (result.status, result.value) == (Status.OPTIMAL, pytest.approx(best, abs=2e-7))


@pytest.mark.parametrize("min_weight", [None, -0.1])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_least_volatility_is_that_of_cash(order, min_weight, us_year):
    returns, benchmark = us_year[0].assign(Cash=1e-4), 0 * us_year[1] + 5e-5
    result = solve(Problem(returns, benchmark, order=order, objective="min_volatility", min_weight=min_weight))
    assert (result.status, result.weights["Cash"]) == (Status.OPTIMAL, pytest.approx(1, abs=1e-6))


def test_third_order_starts_from_the_second_order_answer_with_many_short_sales():
    returns, benchmark = truth.random_returns(0, 150, 45)
    second, third = (solve(Problem(returns, benchmark, order=order, min_weight=None)) for order in (2, 3))
    assert third.status is Status.OPTIMAL
    assert third.history.query("iteration >= 1")["best_value"].iloc[0] >= 0.99 * second.value
