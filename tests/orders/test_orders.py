import numpy as np
import pytest

from fsdcore import dominance
from fsdcore.orders import FIRST, ORDERS, SECOND, THIRD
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
    assert FIRST.violation(portfolio, benchmark) == pytest.approx(areas[areas > 0].sum(), abs=1e-15)
    assert SECOND.violation(portfolio, benchmark) == pytest.approx(max(0, *areas.cumsum()), abs=1e-15)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("seed", range(40))
def test_margin_is_the_largest_shift_that_keeps_dominance(seed, order):
    portfolio, benchmark = samples(seed)
    margin = ORDERS[order].margin(portfolio, benchmark)
    assert truth.dominates(portfolio, benchmark + margin, order)
    assert not truth.dominates(portfolio, benchmark + margin + 1e-7, order)


def test_g_at_equal_weights_is_the_reference_value(table1):
    returns, benchmark = table1
    violation = FIRST.violation(returns.mean(axis=1).to_numpy(), benchmark.to_numpy())
    assert violation == pytest.approx(0.00145333, abs=5e-9)


def test_integrated_cdf_is_the_mean_shortfall():
    sample, levels = samples(11)
    expected = [np.maximum(level - sample, 0).mean() for level in levels]
    assert dominance.integrated_cdf(sample, levels) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(40))
def test_each_order_implies_the_next(seed):
    margins = [order.margin(*samples(seed)) for order in ORDERS.values()]
    assert (np.diff(margins) >= -1e-15).all()


def test_third_order_prefers_a_risk_that_is_borne_when_rich():
    when_rich, when_poor = np.array([1.0, 1, 1, 3]), np.array([0.0, 2, 2, 2])  # Equal means and variances.
    assert [order.dominates(when_rich, when_poor, 1e-12) for order in ORDERS.values()] == [False, False, True]
    assert not THIRD.dominates(when_poor, when_rich, 1e-12)


@pytest.mark.parametrize("order", ORDERS.values())
def test_many_portfolios_go_in_one_call(order):
    returns, benchmark = truth.random_returns(1, periods=30, assets=6)
    portfolios = returns.T.reshape(2, 3, 30)
    each = np.array([order.rank_margins(one, benchmark) for one in returns.T]).reshape(2, 3, 30)
    assert order.rank_margins(portfolios, benchmark) == pytest.approx(each)
    assert order.rank_margins(portfolios.astype(np.float32), benchmark.astype(np.float32)) == pytest.approx(
        each, abs=1e-6
    )
    assert ((order.violation(portfolios, benchmark) == 0) == (each.min(axis=-1) >= 0)).all()


@pytest.mark.parametrize("order", ORDERS.values())
def test_a_sample_ties_with_itself_and_cash_is_measured_from_its_rate(order):
    portfolio, _ = samples(9)
    assert order.margin(portfolio, portfolio[::-1]) == pytest.approx(0, abs=1e-15)
    assert order.margin(portfolio, np.full(11, 0.001)) == pytest.approx(portfolio.min() - 0.001)
