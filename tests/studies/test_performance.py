import numpy as np
import pandas as pd
import pytest
import skfolio
from scipy import signal, stats

from fsdcore.cli import main
from fsdcore.data.samples import us_stocks
from fsdcore.present.performance import sheet
from fsdcore.present.return_series import ReturnPair
from fsdcore.studies.performance import newey_west_interval, rolling_excess_return
from fsdcore.studies.statistics import Statistics


def test_the_ratios_agree_with_skfolio(us_year):
    stocks, index = us_year
    ours, rate, both = stocks["XOM"], 0.03 / 252, pd.concat([stocks["XOM"], index], axis=1)
    held = skfolio.Portfolio(both, [1, 0], risk_free_rate=rate, min_acceptable_return=rate)
    active, ratios = skfolio.Portfolio(both, [1, -1]), Statistics.of(ours, index, 0.03).over(252)
    assert ratios.sharpe == pytest.approx(held.annualized_sharpe_ratio)
    assert ratios.sortino == pytest.approx(held.annualized_sortino_ratio * (260 / 259) ** 0.5)  # It divides by T - 1.
    assert ratios.tracking_error == pytest.approx(active.annualized_standard_deviation)
    assert ratios.information == pytest.approx(active.annualized_sharpe_ratio)
    assert ratios.beta == pytest.approx(stats.linregress(index, ours).slope)
    flat = Statistics.of(pd.Series([0.01] * 9), pd.Series([0.01] * 9))
    assert {flat.sharpe, flat.sortino, flat.beta, flat.tracking_error, flat.information} == {None}


@pytest.mark.parametrize("risk_free", ["0", "0.03"])
def test_a_short_backtest_prints_one_sharpe_ratio_for_a_strategy(risk_free, capsys):
    line = "backtest --sample us --assets KO,PEP,XOM,MRK,JNJ --last 380 --order 2 --workers 1 --risk-free"
    assert main([*line.split(), risk_free]) == 0
    rows = [[cell.strip() for cell in row.split("|")[1:-1]] for row in capsys.readouterr().out.splitlines()]
    header, beside_rivals, alone = (
        next(row for row in rows if row[:1] == [name]) for name in ("Strategy", "Highest return", "Sharpe ratio")
    )
    assert beside_rivals[header.index("Sharpe ratio")] == alone[1]
    assert float(alone[1]) == pytest.approx(2.50 - float(risk_free) / 0.192, abs=0.011)


def test_years_and_months_agree_with_the_prices_and_parts_are_marked():
    data = us_stocks()
    prices, returns = data.prices["KO"], data.returns.loc["2020-06-15":]
    years, months, _ = sheet(ReturnPair(returns["KO"], returns["SP500"], "KO"), 0).calendars.values()
    assert list(years.index) == ["2020*", "2021", "2022"]
    assert years.loc["2021", "KO"] == f"{prices['2021-12-31'] / prices['2020-12-31'] - 1:+.1%}"
    assert months.loc["2021", "Mar"] == f"{100 * (prices['2021-03-31'] / prices['2021-02-26'] - 1):.1f}"
    assert (months.loc["2020", "May"], months.loc["2020", "Jun"][-1]) == ("", "*")
    leads = rolling_excess_return(returns["KO"], returns["SP500"], 252)
    assert leads.iloc[-1] == pytest.approx(returns["KO"].tail(252).sum() - returns["SP500"].tail(252).sum())


@pytest.mark.parametrize(("periods", "memory"), [(24, 0), (63, 0), (260, 0.3), (1_260, 0.3)])
def test_the_interval_covers_the_true_lead_about_95_times_in_100(periods, memory):
    shocks = np.random.default_rng(periods).standard_t(5, (1_000, periods))
    intervals = np.array([newey_west_interval(row) for row in signal.lfilter([1], [1, -memory], shocks)])
    assert 0.925 < np.mean((intervals[:, 0] < 0) & (intervals[:, 1] > 0)) < 0.975
    assert newey_west_interval(shocks[0, :23]) is None
