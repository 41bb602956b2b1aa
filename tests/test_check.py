import numpy as np
import pytest

from fsdcore import Problem, Status, solve
from fsdcore.check import Check
from fsdcore.solvers.convex.linear_programme import LinearProgramme

INSIDE = np.array([0.2381, 0.0104, 0.7515])


@pytest.mark.parametrize(
    ("weights", "options", "passes"),
    [
        (INSIDE, {}, True),
        (np.full(3, 1 / 3), {}, False),
        (np.full(3, 1 / 3), {"order": 2}, True),
        (INSIDE * (1 + 1e-8), {}, False),
        (INSIDE, {"max_weight": 0.7515 - 1e-8}, False),
        (INSIDE, {"min_weight": 0.0104 + 1e-8}, False),
        (INSIDE, {"groups": {"x": ["A", "B"]}, "max_group_weight": 0.2485}, True),
        (INSIDE, {"groups": {"x": ["A", "B"]}, "max_group_weight": 0.2484}, False),
        (INSIDE, {"groups": {"x": ["A", "B"]}, "min_group_weight": 0.2486}, False),
        (np.array([0.3, -0.1, 0.8]), {"min_weight": None, "max_short": 0.1}, True),
        (np.array([0.3, -0.1, 0.8]), {"min_weight": None, "max_short": 0.099}, False),
        (INSIDE, {"margin": 0.01}, False),
        (np.array([np.nan, 0, 1]), {}, False),
    ],
)
def test_check(weights, options, passes, table1):
    assert Check(Problem(*table1, **options)).passes(weights) is passes


def test_equality_dominates_but_a_billionth_short_does_not(table1):
    returns, _ = table1
    assert Check(Problem(returns, returns @ INSIDE)).passes(INSIDE)
    assert not Check(Problem(returns, returns @ INSIDE + 1e-9)).passes(INSIDE)


def test_a_ray_must_cost_nothing_never_lose_and_have_room():
    returns, benchmark = np.array([[0.02, 0.01, 0.03], [0.0, 0.0, -0.01]]), np.zeros(2)
    free = Check(Problem(returns, benchmark, min_weight=None))
    assert free.is_ray(np.array([1.0, -1, 0]))
    assert not any(free.is_ray(np.array(trade)) for trade in ([1.0, 0, 0], [0.0, -1, 1], [0.0, 0, 0]))
    assert not Check(Problem(returns, benchmark, min_weight=-5)).is_ray(np.array([1.0, -1, 0]))


@pytest.mark.parametrize("order", [1, 2])
def test_a_lying_lp_solver_yields_no_false_claim(order, table1, monkeypatch):
    honest = LinearProgramme.solve

    def all_in_b(self, pause):
        solution = honest(self, pause)
        return None if solution is None else np.append([0.0, 1.0, 0.0], solution[3:])

    monkeypatch.setattr(LinearProgramme, "solve", all_in_b)
    monkeypatch.setattr("fsdcore.solvers.convex.cutting_planes.MAX_ROUNDS", 50)
    problem = Problem(*table1, order=order)
    result = solve(problem, effort="quick")
    assert result.status is Status.FEASIBLE
    assert result.weights["B"] < 1
    assert result.bound is None or result.bound >= 0.0169171


@pytest.mark.parametrize(
    ("limits", "kept", "broken"),
    [
        ({"max_holdings": 2}, [0.5, 0.5, 0], [0.5, 0.5, 1e-15]),
        ({"min_position": 0.2}, [0.8, 0.2, 0], [0.8, 0.2, 1e-15]),
        ({"min_position": 0.2, "min_weight": None}, [1.2, -0.2, 0], [1.1, -0.1, 0]),
        ({"weight_step": 0.05}, [0.35, 0.65, 0], [0.35 + 1e-8, 0.65 - 1e-8, 0]),
        ({"current_weights": {"A": 0.7, "Z": 0.2}, "max_turnover": 0.5}, [0.7, 0.3, 0], [0.69, 0.31, 0]),
    ],
)
def test_trading_limits(table1, limits, kept, broken):
    check = Check(Problem(*table1, **limits))
    assert check.within_limits(np.array(kept))
    assert not check.within_limits(np.array(broken))
