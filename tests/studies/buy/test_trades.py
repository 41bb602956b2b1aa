from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from fsdcore import Problem, solve
from fsdcore.studies.buy.sweeps import sweep
from fsdcore.studies.buy.trades import Brief, trades_for
from fsdcore.workers.runner import Runner
from tests import truth


def market(seed, **terms):
    rng = np.random.default_rng(seed)
    returns = pd.DataFrame(rng.normal(0.004, 0.02, (20, 4)), columns=list("ABCD"))
    return Problem(returns, returns.mean(axis="columns") - 0.002, order=2, **terms)


@pytest.mark.parametrize("seed", range(6))
def test_whole_shares_pay_their_cost_and_dominate_when_they_say_so(seed):
    problem, rng = market(seed), np.random.default_rng(seed)
    prices, budget = dict(zip("ABCD", rng.uniform(5, 300, 4), strict=True)), 10.0 ** rng.uniform(3, 6)
    trades = trades_for(Brief(problem, solve(problem).weights, {"A": 0.5, "X": 0.3}, prices, budget, 25))
    money = trades.shares * pd.Series(prices)
    cost = 0.0025 * (abs(money["A"] - 0.5 * budget) + money[["B", "C", "D"]].sum() + 0.3 * budget)
    assert (trades.cost, trades.cash) == pytest.approx((cost, budget - cost - money.sum()))
    assert trades.cash >= 0 and (trades.shares % 1 == 0).all()
    assert trades.passes == truth.dominates(problem.returns @ (money / (budget - cost)), problem.benchmark, 2)
    assert trades.passes or trades.enough > budget


def test_the_curve_of_holdings_matches_every_subset():
    problem = market(1)
    results = list(sweep(problem, "max_holdings", None, Runner()))[-1].partial
    for result in results:
        subsets = combinations("ABCD", result.problem.max_holdings)
        found = (solve(market(1, max_weight={one: 0.0 for one in "ABCD" if one not in held})) for held in subsets)
        assert (result.value or 0) == pytest.approx(max(one.value or 0 for one in found), abs=1e-6)


def test_the_curve_of_turnover_starts_at_the_least_that_dominates():
    problem = market(2, current_weights={"A": 0.8, "X": 0.1})
    results = list(sweep(problem, "max_turnover", solve(problem).weights, Runner()))[-1].partial
    passing = [result for result in results if result.weights is not None]
    less = market(2, current_weights=problem.current_weights, max_turnover=passing[0].problem.max_turnover - 0.01)
    assert solve(less).status == "infeasible"
    assert (np.diff([result.value for result in passing]) >= -1e-12).all()
