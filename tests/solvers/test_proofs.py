"""Either kind of branch and bound solves every small problem, and agrees with an independent method."""

import os

import numpy as np
import pytest

from fsdcore import Problem, Status, solve
from fsdcore.solvers.continuous.multistart import Multistart
from fsdcore.studies.map.trio_map import map_trio
from tests import truth

MORE = int(os.environ.get("FSD_MORE_SEEDS", "1"))  # Multiplies the number of random problems.
LIMITS = [(0.0, None), (None, None), (-0.3, 0.8)]
GOALS = [{"objective": name} for name in ("max_return", "min_volatility", "max_margin")]
GOALS.append({"objective": "mean_volatility", "risk_aversion": 0.3})


@pytest.fixture(params=["thresholds", "boxes"])
def proof_only(request, monkeypatch):
    """Switch off the annealer, so that the proof must find the optimum itself and wrong pruning is noticed."""
    for stage in ("polish_relaxation", "run_round", "finish"):
        monkeypatch.setattr(Multistart, stage, lambda *_, **__: None)
    if request.param == "boxes":
        monkeypatch.setattr("fsdcore.solvers.proofs.prover.FEW_PERIODS", 0)
        monkeypatch.setattr("fsdcore.solvers.proofs.prover.FIRST_BOXES", 30_000)


def awkward_returns(seed, periods, assets):
    returns, benchmark = truth.random_returns(seed, periods, assets)
    if seed % 5 == 1:
        returns[:, -1] = returns[:, 0]
    elif seed % 5 == 2:
        benchmark = returns @ np.random.default_rng(seed).dirichlet(np.ones(assets))
    elif seed % 10 == 3:
        returns[:, 0] = 0.001
    return returns, benchmark


def assert_solved(problem, best):
    result = solve(problem)
    assert result.status is {None: Status.INFEASIBLE, np.inf: Status.UNBOUNDED}.get(best, Status.OPTIMAL)
    if result.status is Status.OPTIMAL:
        assert truth.dominates(problem.returns @ result.weights, problem.benchmark + problem.margin, problem.order)
        gap = 1e-5 * problem.benchmark.std() + 3e-8  # The optimality gap, plus the other method's accuracy.
        assert [result.value, result.bound] == pytest.approx([best, best], abs=gap)


@pytest.mark.parametrize("seed", range(20 * MORE))
def test_against_enumeration(seed, proof_only):
    returns, benchmark = awkward_returns(seed, periods=4 + (seed % 4 == 0), assets=3 + seed % 7 // 3)
    low, high = LIMITS[seed % 3]
    best = truth.best_by_enumeration(returns, benchmark, low, high)
    assert_solved(Problem(returns, benchmark, min_weight=low, max_weight=high), best)


@pytest.mark.parametrize("seed", range(15 * MORE))
def test_against_the_assignment_milp(seed, proof_only):
    returns, benchmark = awkward_returns(seed, periods=8 + seed % 4, assets=3 + seed % 7 // 2)
    low, high = [(0.0, None), (-3, None), (-0.3, 0.8)][seed % 3]
    best = truth.best_by_assignment(returns, benchmark, low, high)
    assert_solved(Problem(returns, benchmark, min_weight=low, max_weight=high), best)


def limited_problem(seed, order, periods):
    groups = {"groups": {"a": [0, 1], "b": [1, 2]}, "min_group_weight": {"a": 0.4}, "max_group_weight": {"b": 0.5}}
    limits = [{}, {"min_weight": None}, {"min_weight": None, "max_short": 0.3}, groups]
    limits.append(groups | {"min_weight": None, "max_short": 0.2})
    returns, benchmark = awkward_returns(seed // 2, periods, assets=4)
    return Problem(returns, benchmark, order, margin=0.003 * (seed % 3 - 1), **GOALS[seed % 4], **limits[seed % 5])


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning:cvxpy")
@pytest.mark.parametrize("seed", range(20 * MORE))
def test_every_objective_and_limit_for_first_order(seed, proof_only):
    problem = limited_problem(seed, order=1, periods=4)
    assert_solved(problem, truth.best_by_modelling(problem))


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning:cvxpy")
@pytest.mark.parametrize("seed", range(40 * MORE))
def test_every_objective_and_limit_for_second_order(seed):
    problem = limited_problem(seed, order=2, periods=4 + seed % 13)
    assert_solved(problem, truth.best_by_modelling(problem))


@pytest.mark.parametrize("trio", [("LLY", "PEP", "RRC"), ("AMD", "CVX", "UNH"), ("KO", "PEP", "XOM")], ids="-".join)
def test_boxes_agree_with_the_exact_polygons_on_a_year_of_real_returns(trio, us_year, proof_only):
    drawn = map_trio(us_year[0][list(trio)], us_year[1], allow_shorts=True)
    assert_solved(drawn.problem, None if drawn.best is None else drawn.returns_at(drawn.best).mean())


def test_a_benchmark_that_is_the_only_solution_is_proved_so(us_year):
    returns = us_year[0].iloc[:, :5]
    result = solve(Problem(returns, returns.mean(axis=1)))
    assert result.status is Status.OPTIMAL
    assert result.weights.to_numpy() == pytest.approx(0.2)


def test_an_unfinished_proof_still_lowers_the_bound(us_year):
    problem = Problem(us_year[0][["AMD", "BBY", "CVX", "GE", "LLY", "MRK", "RRC", "UNH", "XOM"]], us_year[1])
    result = solve(problem)
    assert result.status is Status.FEASIBLE
    assert result.value < result.bound < solve(Problem(problem.returns, problem.benchmark, order=2)).value - 1e-6
