from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from fsdcore import Problem, solve
from fsdcore.data.dataset import Dataset
from fsdcore.orders import FIRST
from fsdcore.present.data.coverage import coverage_figure
from fsdcore.present.find import distributions, holdings
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.convergence import convergence_figure
from fsdcore.present.return_series import ReturnPair
from tests import labels


def traces(figure):
    return {trace.name: trace for trace in go.Figure(figure).data}


def shoelace(trace):
    shapes = np.split(np.column_stack([trace.x, trace.y]), np.flatnonzero(np.isnan(trace.x)))
    closed = (shape[~np.isnan(shape[:, 0])].T for shape in shapes)
    return sum(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in closed)


@pytest.fixture
def crossing(us_year):
    return Comparison(Problem(*us_year), np.full(20, 0.05))


def test_the_cdfs_are_exact_steps(crossing):
    step = traces(distributions.cdf_figure(crossing))[labels.PORTFOLIO_SERIES]
    assert step.line.shape == "hv"
    assert step.y == pytest.approx([(crossing.portfolio <= level).mean() for level in step.x])


def test_the_shaded_areas_are_the_violations_each_way(crossing):
    ahead, behind = go.Figure(distributions.cdf_figure(crossing)).data[:2]
    assert shoelace(behind) == pytest.approx(FIRST.violation(crossing.portfolio, crossing.benchmark))
    assert shoelace(ahead) == pytest.approx(FIRST.violation(crossing.benchmark, crossing.portfolio))


def test_crossings_are_marked_and_ties_are_not():
    def marks(portfolio):
        problem = Problem(np.column_stack([portfolio] * 2), [0.01, 0.02, 0.03, 0.04])
        return traces(distributions.cdf_figure(Comparison(problem, np.array([0.5, 0.5])), "middle")).get(
            labels.CROSSING_SERIES
        )

    assert marks([0.015, 0.02 - 1e-13, 0.035, 0.04]) is None
    assert marks([0.015, 0.025, 0.028, 0.045]).y.tolist() == [0.5, 0.75]


def test_the_rank_gaps_cover_every_rank(crossing):
    shown = traces(distributions.cdf_figure(crossing))
    ahead, behind = shown[labels.AHEAD_SERIES], shown[labels.BEHIND_SERIES]
    gaps = dict(zip(np.append(ahead.x, behind.x), np.append(ahead.y, behind.y), strict=True))
    assert [gaps[rank] for rank in range(1, 261)] == pytest.approx(
        np.sort(crossing.portfolio) - np.sort(crossing.benchmark)
    )


def test_the_tail_zoom_shows_the_worst_tenth(crossing):
    low, high = distributions.cdf_figure(crossing, "worst")["layout"]["xaxis"]["range"]
    assert low < crossing.benchmark.min()
    assert np.sort(crossing.benchmark)[25] < high < np.median(crossing.benchmark)


def test_many_weights_are_grouped_and_still_sum_to_one():
    comparison = Comparison(Problem(np.zeros((2, 200)), [0, 0]), np.full(200, 0.005))
    bars = go.Figure(holdings.weights_figure(comparison, str, 300)).data[0]
    assert (len(bars.x), sum(bars.x)) == (holdings.MOST_BARS + 1, pytest.approx(1))


def test_every_figure_is_valid_plotly_and_names_stay_text(table1):
    returns = table1[0].set_axis(pd.Index(["<b>A</b>", "<a href='x'>B", "%{x}"]), axis=1)
    problem = Problem(returns, table1[1].rename("<i>K</i>"), min_weight=None)
    comparison = Comparison(problem, np.full(3, 1 / 3))
    for figure in (
        distributions.cdf_figure(comparison),
        convergence_figure(solve(problem, effort="quick").history, problem, 300),
        distributions.shortfall_figure(Comparison(replace(problem, order=2), comparison.weights)),
        holdings.weights_figure(comparison, str, 300),
        holdings.growth_figure(ReturnPair.of(comparison)),
        holdings.assets_figure(returns, problem.benchmark, str),
    ):
        text = str(go.Figure(figure).to_dict())
        assert "&lt;" in text
        assert not any(tag in text for tag in ("<b>", "<a ", "<i>"))


def test_coverage_draws_each_gap_where_it_is():
    returns = pd.DataFrame(0.01, pd.date_range("2021-03-01", periods=9), ["whole", "gappy"])
    returns.iloc[[0, 1, 5], 1] = np.nan
    figure = coverage_figure(Dataset("mine", returns, "made up"))
    missing = traces(figure)[labels.MISSING_SERIES]
    assert missing.x == ("2021-02-28", "2021-03-02", None, "2021-03-05", "2021-03-06", None)
    assert figure["layout"]["yaxis"]["ticktext"][missing.y[0]] == "gappy"
