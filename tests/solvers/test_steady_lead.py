import numpy as np
import pytest

from fsdcore import Problem, Status, solve
from tests.truth import best_by_modelling, dominates, random_returns, scores


@pytest.mark.parametrize(
    "terms",
    [
        {"objective": "steady_lead"},
        {"objective": "steady_lead", "risk_aversion": 0.2, "min_weight": 0.001, "max_weight": 0.05},
        {"objective": "min_volatility", "min_weight": 0.006},
        {
            "objective": "mean_volatility",
            "risk_aversion": 0.5,
            "current_weights": {0: 0.5, 1: 0.5},
            "max_turnover": 1.5,
        },
    ],
)
def test_many_assets_reach_the_modelled_optimum(terms):
    """With this many assets, the conic solver starts from a subset of them."""
    returns, benchmark = random_returns(2, 20, 120)
    problem = Problem(returns, benchmark + 0.005, order=2, **terms)
    result = solve(problem)
    assert result.status is Status.OPTIMAL
    assert result.value == pytest.approx(best_by_modelling(problem), abs=3e-7)


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_first_order_against_every_ordering(table1, method):
    problem = Problem(*table1, objective="steady_lead")
    result, best = solve(problem, method), best_by_modelling(problem)
    assert dominates(table1[0] @ result.weights, table1[1])
    assert result.value == pytest.approx(scores(problem, np.array([result.weights]))[1][0])
    assert result.bound >= best - 1e-8
    assert result.value == pytest.approx(best, abs=3e-7 if method == "auto" else 1e-3)
