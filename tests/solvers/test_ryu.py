import itertools

import numpy as np
import pytest

from fsdcore import Problem, Status, solve
from fsdcore.orders import ORDERS
from tests import truth


@pytest.mark.parametrize(
    ("order", "min_weight", "value"),
    [(1, None, 0.01691715), (1, 0.0, 0.01691715), (2, None, 0.01976537), (2, 0.0, 0.01814511)],
)
def test_it_reaches_the_reference_values(order, min_weight, value, table1):
    result = solve(Problem(*table1, order=order, min_weight=min_weight), method="paper")
    assert result.expected_return == pytest.approx(value, abs=3e-7)


@pytest.mark.parametrize("order", [1, 2])
def test_each_step_is_the_printed_formula(order):
    returns, benchmark = truth.random_returns(2, periods=12, assets=4)
    result = solve(Problem(returns, benchmark, order=order, min_weight=None), method="paper", max_iterations=12)
    path, kinds = result.path.to_numpy(), set()

    def violation(weights):
        return ORDERS[order].violation(returns @ weights, benchmark)

    for here, there in itertools.pairwise(path):
        kinds.add(inside := violation(here) == 0)
        if inside:
            slope, change = returns.mean(axis=0), result.bound - (returns @ here).mean()
        else:
            slope = np.array([violation(here + nudge) - violation(here) for nudge in 1e-8 * np.eye(4)]) / 1e-8
            change = -2 * violation(here)
        slope = slope - slope.mean()
        assert there == pytest.approx(here + change * slope / (slope @ slope), abs=1e-5)
    assert kinds == {True, False}


def test_the_path_keeps_the_limits_and_holds_the_first_and_best_points(us_year):
    returns, benchmark = us_year
    result = solve(Problem(returns, benchmark, order=2, max_weight=0.3), method="paper", max_iterations=1_500)
    path = result.path
    assert (path.index[0], path.index[-1]) == (0, 1_500)
    assert path.iloc[0].tolist() == pytest.approx([0.05] * 20)
    assert path.sum(axis=1).to_numpy() == pytest.approx(1)
    assert -1e-12 <= path.min(axis=None) <= path.max(axis=None) <= 0.3 + 1e-12
    first = next(row for row in path.to_numpy() if truth.dominates(returns @ row, benchmark, order=2))
    assert result.first_feasible.weights.to_numpy() == pytest.approx(first)
    assert np.abs(path - result.weights).max(axis=1).min() < 1e-12


def test_it_never_borrows_the_second_order_portfolio(us_year):
    result = solve(Problem(*us_year, order=2, margin=0.002), method="paper", max_iterations=1)
    assert result.status is Status.NOT_FOUND
    assert result.bound is not None
