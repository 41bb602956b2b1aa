from dataclasses import replace

import numpy as np
import pytest

from fsdcore import Problem, solve
from fsdcore.solvers import pipeline
from fsdcore.solvers.continuous import multistart
from tests import truth


def epsilon_by_areas(portfolio, benchmark):
    """Compute the epsilon of almost dominance by integrating the two CDFs, without using ranks."""
    levels = np.sort(np.append(portfolio, benchmark))
    above = ((portfolio <= levels[:-1, None]).mean(axis=1) - (benchmark <= levels[:-1, None]).mean(axis=1)) * np.diff(
        levels
    )
    return above[above > 0].sum() / np.abs(above).sum()


@pytest.mark.parametrize("seed", range(9))
def test_no_point_of_a_fine_grid_has_a_smaller_epsilon(seed):
    rng = np.random.default_rng(seed)
    returns, benchmark = rng.normal(0.006, 0.04, (40, 3)), rng.normal(0, 0.008, 40)
    limits, allowed = [
        ({}, lambda w: w.min() >= -1e-10),
        ({"min_weight": None, "max_short": 0.2}, lambda w: -w[w < 0].sum() <= 0.2 + 1e-10),
        ({"groups": {"x": [0, 1]}, "max_group_weight": 0.5}, lambda w: w.min() >= -1e-10 and w[2] >= 0.5 - 1e-10),
    ][seed % 3]
    result = solve(Problem(returns, benchmark, **limits), effort="quick")
    weights, steps = result.almost.weights.to_numpy(), np.arange(-10, 61) / 50
    grid = filter(allowed, (np.array([a, b, 1 - a - b]) for a in steps for b in steps))
    assert allowed(weights) and weights.sum() == pytest.approx(1)
    assert result.almost.wrong_share == pytest.approx(epsilon_by_areas(returns @ weights, benchmark))
    assert result.almost.wrong_share <= min(epsilon_by_areas(returns @ point, benchmark) for point in grid) + 1e-3
    assert result.almost.wrong_share <= result.closest.wrong_share + 1e-12
    assert result.closest.margin >= result.almost.margin - 1e-12


def test_there_is_none_for_second_order_or_when_a_portfolio_dominates(table1):
    found = solve(Problem(*table1), effort="quick")
    assert (found.almost, found.first_feasible.wrong_share) == (None, 0)
    assert solve(Problem(*table1, order=2, margin=0.5)).almost is None


def test_epsilon_is_against_the_benchmark_itself(table1):
    assert solve(Problem(*table1, margin=0.5), effort="quick").almost.wrong_share == 0


def test_an_epsilon_of_zero_gives_an_incumbent(us_year, monkeypatch):
    """The rest of the search is switched off, so that only this stage can find the portfolio."""
    monkeypatch.setitem(pipeline.EFFORTS, "quick", replace(pipeline.EFFORTS["quick"], rounds=(10_000,), nodes=0))
    for stage in ("polish_relaxation", "run_round", "_polish"):
        monkeypatch.setattr(multistart.Multistart, stage, lambda *_, **__: None)
    result = solve(Problem(us_year[0], us_year[1] - 0.001), effort="quick")
    assert "almost" in set(result.history["stage"])
    assert (result.status, result.almost) == ("feasible", None)
    assert truth.dominates(us_year[0] @ result.weights, us_year[1] - 0.001)
