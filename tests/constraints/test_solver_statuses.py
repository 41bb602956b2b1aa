"""What a solver returns is used only as far as its status allows."""

import clarabel
import highspy
import numpy as np
import pytest

from fsdcore import InputError, Problem, Status, solve
from fsdcore.constraints.cone_solver import Outcome, outcome_of, solve_cones
from fsdcore.constraints.projection import nearest_within
from fsdcore.problem import limits_of
from fsdcore.solvers.continuous import ranking_lp
from fsdcore.solvers.convex import linear_programme
from fsdcore.solvers.model import Model


@pytest.fixture
def clarabel_gives_up(monkeypatch):
    original = clarabel.DefaultSettings

    def one_iteration():
        settings = original()
        settings.max_iter = 1
        return settings

    monkeypatch.setattr(clarabel, "DefaultSettings", one_iteration)


@pytest.mark.parametrize(
    ("rows", "sides", "outcome"),
    [([-1, 1], [-2, 3], Outcome.SOLVED), ([-1, 1], [-2, 1], Outcome.INFEASIBLE), ([1, 1], [2, 3], Outcome.FAILED)],
)
def test_a_solved_an_infeasible_and_an_unbounded_programme(rows, sides, outcome):
    solution = solve_cones(np.ones(1), np.array(rows, float)[:, None], np.array(sides, float), [0, 2], lambda: None)
    assert solution.outcome is outcome
    assert solution.lower_bound == pytest.approx(2 if outcome is Outcome.SOLVED else -np.inf)


@pytest.mark.parametrize("name", ["InsufficientProgress", "NumericalError", "MaxIterations"])
def test_a_stalled_solve_is_used_only_if_its_point_is_feasible(name):
    status = getattr(clarabel.SolverStatus, name)
    assert [outcome_of(status, residual) for residual in (1e-9, 1e-3, np.nan)] == [
        Outcome.FEASIBLE,
        *[Outcome.FAILED] * 2,
    ]


def test_a_failed_solve_does_not_refuse_a_cap_that_can_be_met(us_year, clarabel_gives_up):
    problem = Problem(*us_year, order=2, max_volatility=0.01)  # Equal weights exceed it, and the least is below it.
    assert us_year[0].mean(axis=1).std() > 0.01
    assert solve(problem, effort="quick").status is not Status.INFEASIBLE


def test_a_milp_that_gives_up_claims_no_proof(monkeypatch):
    rng = np.random.default_rng(0)
    groups = {name: rng.choice(12, 4, replace=False).tolist() for name in range(10)}
    limits = {"groups": groups, "min_group_weight": 0.2, "max_holdings": 1}
    with pytest.raises(InputError, match="No weights that add up"):
        Problem(rng.normal(0, 0.01, (9, 12)), np.zeros(9), **limits)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kSolutionLimit)
    with pytest.raises(InputError, match="No weights were found"):
        Problem(rng.normal(0, 0.01, (9, 12)), np.zeros(9), **limits)


def test_highs_accepts_every_option():
    highs = highspy.Highs()
    assert {highs.setOptionValue(*option) for option in linear_programme._OPTIONS.items()} == {highspy.HighsStatus.kOk}


def test_the_projection_survives_the_iteration_limit_of_nnls(table1, monkeypatch):
    def gives_up(*arguments, **keywords):
        raise RuntimeError

    limits = limits_of(Problem(*table1, groups={"two": ["A", "B"]}, max_group_weight=0.5))
    monkeypatch.setattr("scipy.optimize.nnls", gives_up)
    assert nearest_within(limits, np.array([0.5, 0.4, 0.1])) == pytest.approx([0.3, 0.2, 0.5])


@pytest.mark.parametrize(
    "caps", [{"max_tracking_error": 0.006}, {"max_tracking_error": 0.008, "max_volatility": 0.013}]
)
def test_polishing_by_tangents_does_nearly_as_well_as_by_cones(caps, us_year, monkeypatch):
    problem = Problem(*us_year, margin=-0.01, **caps)
    model, start = Model.of(problem), np.full(20, 0.05)
    by_cones = ranking_lp.polish(model, start, lambda: None)
    monkeypatch.setattr(ranking_lp, "LARGE", 0)
    by_tangents = ranking_lp.polish(model, start, lambda: None)
    assert model.risk_caps.excess(by_tangents) <= 1e-9 and model.margin(by_tangents) >= -1e-9
    assert model.value(by_tangents) - model.value(start) >= 0.97 * (model.value(by_cones) - model.value(start))
