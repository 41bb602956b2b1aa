import numpy as np
import pytest

from fsdcore import Problem, solve
from fsdcore.studies.buy.rounding import rounded
from fsdcore.studies.trust.margin_sweep import sweep_margin
from fsdcore.workers.runner import Runner
from tests import truth


@pytest.mark.parametrize("seed", range(20))
def test_rounding_keeps_the_money(seed):
    rng = np.random.default_rng(seed)
    weights = np.append(1.3 * rng.dirichlet(np.ones(6)), [-0.3, 0])
    step = rng.choice([0.001, 0.01, 0.05])
    even = rounded(weights, step)
    assert (even.sum(), even[-1]) == (pytest.approx(1), 0)
    assert even / step == pytest.approx((even / step).round())
    assert np.abs(even - weights).max() < step


def test_the_curve_runs_between_the_published_optima(table1):
    points = list(sweep_margin(solve(Problem(*table1, min_weight=None)), Runner()))[-1].partial
    assert (points[0].expected_return, points[-1].margin) == pytest.approx((0.01691715, 0.00980645), abs=1e-7)
    assert (np.diff([point.expected_return for point in points]) <= 1e-12).all()
    for point in points:
        assert truth.dominates(table1[0] @ list(point.weights.values()), table1[1] + point.margin)
