from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from fsdcore import Problem, solve
from fsdcore.studies.buy.sweeps import sweep
from fsdcore.workers.runner import Runner


def market(seed, **terms):
    rng = np.random.default_rng(seed)
    returns = pd.DataFrame(rng.normal(0.004, 0.02, (20, 4)), columns=list("ABCD"))
    return Problem(returns, returns.mean(axis="columns") - 0.002, order=2, **terms)


def test_the_curve_of_holdings_matches_every_subset():
    problem = market(1)
    results = list(sweep(problem, "max_holdings", None, Runner()))[-1].partial
    assert [result.problem.max_holdings for result in results] == [1, 2, 3, 4]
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
