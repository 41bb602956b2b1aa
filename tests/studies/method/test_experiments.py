from dataclasses import replace

import plotly.graph_objects as go
import pytest

from fsdcore import InputError, Problem
from fsdcore.present.method import experiments
from fsdcore.solvers.convex.dentcheva_ruszczynski import solve_ssd_lp
from fsdcore.studies.method.experiments import Grid, plan_draws, run_experiment
from fsdcore.workers.runner import Runner

GRID = Grid(sizes=(2, 5), lengths=(40,), draws=3, iterations=300, cap=30)


def run(data, grid):
    return list(run_experiment(*data, grid, Runner()))[-1].partial


def test_draws_without_an_answer_are_counted_and_the_rest_agree_with_the_programme(us_year):
    experiment = run(us_year, GRID)
    none = [draw for draw in experiment.draws if draw.bound is None]
    assert 0 < len(none) < len(experiment.draws) == 6
    for draw in experiment.draws:
        returns = us_year[0][draw.assets].tail(40)
        weights = solve_ssd_lp(Problem(returns, us_year[1].tail(40), 2, min_weight=None), 30).weights
        assert draw.bound == (None if weights is None else pytest.approx((returns @ weights).mean(), abs=1e-7))
        assert draw.programme_size[:2] == [40**2 + 40 + 1, draw.size + 40**2]
        assert all((run.value or -1) <= (draw.bound or 0) + 1e-9 for run in (draw.first_auto, draw.first_paper))
    _, second, first = (exhibit.table for exhibit in experiments.exhibits(experiment))
    assert (second["Draws"].tolist(), second["None dominates"].astype(int).sum()) == (["3", "3"], len(none))
    assert first["None dominates"].astype(int).sum() >= len(none)
    assert all(go.Figure(card.figure).data for card in experiments.figures(experiment).values())


def test_a_cap_is_shown_as_a_cap_beside_the_published_figure(us_year):
    experiment = run(us_year, replace(GRID, sizes=(20,), lengths=(130,), cap=0.01))
    row = experiments.exhibits(experiment)[1].table.iloc[0]
    assert (row["Programme, s"][:2], row["Programme, s"][-6:], row["Stopped"], row["Draws"]) == (
        "> ",
        "[12.0]",
        "1",
        "1",
    )


def test_too_little_data_says_how_much_is_needed(table1):
    with pytest.raises(InputError, match=r"\b130\b.*\b5\b"):
        plan_draws(*table1, Grid())
