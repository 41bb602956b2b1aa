import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fsdcore.studies.statistics import Statistics, growth


def test_statistics_agree_with_skfolio_and_scipy(us_year):
    from skfolio import measures

    returns = us_year[1][:250]  # 5% of them is not a whole number.
    ours, returns = Statistics.of(returns), returns.to_numpy()
    assert ours.volatility == pytest.approx(measures.standard_deviation(returns))
    assert ours.skewness == pytest.approx(stats.skew(returns, bias=False))
    assert ours.worst == pytest.approx(-measures.worst_realization(returns))
    assert ours.cvar == pytest.approx(-measures.cvar(returns, beta=0.95))
    assert ours.drawdown == pytest.approx(-measures.max_drawdown(measures.get_drawdowns(returns, compounded=True)))


def test_a_loss_in_the_first_period_is_a_drawdown():
    assert Statistics.of(pd.Series([-0.2, 0.5])).drawdown == pytest.approx(-0.2)


def test_a_wiped_out_portfolio_stays_at_zero():
    assert growth(np.array([0.5, -1.2, -1.5])).tolist() == [1.5, 0, 0]
