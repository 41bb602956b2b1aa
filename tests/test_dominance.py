import numpy as np
import pytest

from fsdcore import dominance
from tests import truth


def cdf_difference_by_interval(portfolio, benchmark):
    """The integral of F_X - F_K over each stretch on which both CDFs are flat."""
    levels = np.unique(np.append(portfolio, benchmark))
    heights = [(portfolio <= level).mean() - (benchmark <= level).mean() for level in levels[:-1]]
    return heights * np.diff(levels)


def samples(seed):
    returns, benchmark = truth.random_returns(seed, periods=2 + seed, assets=1)
    return returns[:, 0], benchmark


@pytest.mark.parametrize("seed", range(30))
def test_g_and_h_equal_direct_integration_of_the_cdfs(seed):
    portfolio, benchmark = samples(seed)
    areas = cdf_difference_by_interval(portfolio, benchmark)
    assert dominance.violation(portfolio, benchmark, 1) == pytest.approx(areas[areas > 0].sum(), abs=1e-15)
    assert dominance.violation(portfolio, benchmark, 2) == pytest.approx(max(0, *areas.cumsum()), abs=1e-15)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("seed", range(10))
def test_margin_is_the_largest_shift_that_keeps_dominance(seed, order):
    portfolio, benchmark = samples(seed)
    margin = dominance.margin(portfolio, benchmark, order)
    assert truth.dominates(portfolio, benchmark + margin, order)
    assert not truth.dominates(portfolio, benchmark + margin + 1e-7, order)


def test_g_at_equal_weights_is_the_reference_value(table1):
    returns, benchmark = table1
    violation = dominance.violation(returns.mean(axis=1).to_numpy(), benchmark.to_numpy(), 1)
    assert violation == pytest.approx(0.00145333, abs=5e-9)


def test_integrated_cdf_is_the_mean_shortfall():
    sample, levels = samples(11)
    expected = [np.maximum(level - sample, 0).mean() for level in levels]
    assert dominance.integrated_cdf(sample, levels) == pytest.approx(expected)
