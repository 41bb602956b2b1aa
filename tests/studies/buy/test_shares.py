import itertools

import numpy as np
import pytest

from fsdcore import InputError, Problem, solve
from fsdcore.studies.buy.shares import whole_shares
from tests.truth import dominates, random_returns

PRICES = {0: 31.0, 1: 47.5, 2: 112.0, 3: 18.2}


@pytest.mark.parametrize("seed", [0, 2, 4, 6])
@pytest.mark.parametrize(
    "limits", [{}, {"max_holdings": 3, "min_position": 0.1, "max_weight": 0.6, "weight_step": 0.05}]
)
def test_it_finds_a_dominating_holding_when_counting_does(seed, limits):
    returns, benchmark = random_returns(seed, 10, 4)
    problem, prices = Problem(returns, benchmark, **limits), np.array(list(PRICES.values()))
    result = solve(problem, effort="quick")
    start = result.closest.weights if result.weights is None else result.weights
    bought = whole_shares(problem, PRICES, 700, start)
    weights = bought.shares.to_numpy() * prices / 700
    assert bought.cash == pytest.approx(700 * (1 - weights.sum())) and bought.cash >= 0
    assert bought.portfolio.weights.to_numpy() == pytest.approx(weights)

    every = np.array(list(itertools.product(*(range(int(700 / price) + 1) for price in prices)))) * prices / 700
    every = every[(every.sum(axis=1) <= 1) & (every.sum(axis=1) >= 1 - prices[start != 0].sum() / 700)]
    if limits:
        every = every[((every == 0) | ((every >= 0.1) & (every <= 0.6))).all(axis=1) & (every == 0).any(axis=1)]
    assert bought.within_limits and np.abs(every - weights).sum(axis=1).min() < 1e-12
    assert bought.dominates == dominates(returns @ weights, benchmark)
    assert bought.dominates == (np.sort(every @ returns.T) >= np.sort(benchmark)).all(axis=1).any()


def test_a_budget_that_is_too_small_is_told(table1):
    problem = Problem(*table1)
    bought = whole_shares(problem, {"A": 50, "B": 60, "C": 70}, 40, solve(problem).weights)
    assert (bought.dominates, bought.cash, bought.shares.tolist()) == (False, 40, [0, 0, 0])


@pytest.mark.parametrize(
    ("prices", "budget", "words"), [({"A": 5}, 100, "price for B"), ({"A": 5, "B": 5}, 0, "budget")]
)
def test_bad_input(table1, prices, budget, words):
    with pytest.raises(InputError, match=words):
        whole_shares(Problem(*table1), prices, budget, {"A": 0.5, "B": 0.5})
