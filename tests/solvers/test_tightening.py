"""The tighter bound never falls below an optimum that is known by other means, and comes down to it."""

import pickle
import threading
from dataclasses import replace
from functools import partial

import highspy
import numpy as np
import pandas as pd
import pytest

from fsdcore import Problem, Status, solve
from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.file.load import open_analysis
from fsdcore.analysis.file.save import save
from fsdcore.analysis.question import Question
from fsdcore.constraints.terms import Terms
from fsdcore.data.samples import us_stocks
from fsdcore.data.selection import Selection
from fsdcore.interrupts import Stopped, stoppable_by
from fsdcore.solvers import pipeline
from fsdcore.solvers.progress import can_tighten, tighten, tighten_with_updates, with_tighter_bound
from fsdcore.solvers.proofs.tightening.cutoffs import lower_the_bound
from fsdcore.solvers.search import Search
from fsdcore.studies.method.experiments import Grid, run_experiment
from fsdcore.workers.runner import Runner
from tests import truth
from tests.solvers.test_proofs import MORE, awkward_returns

WORK = 1e8


class Blind(Search):
    """A search that takes no portfolio, so that no incumbent can hide a bound that is too low."""

    def offer(self, weights):
        return False


def blind_bound(problem, best, ssd_bound):
    """Return the bound that is reached from the SSD bound, when the cutoffs go on far below the optimum."""
    search = Blind(problem)
    scale = search.model.scale
    search.incumbent, search.incumbent_value = search.model.equal_weights(), (2 * best - ssd_bound) / scale - 0.01
    search.tighten(ssd_bound / scale + 1e-4)
    lower_the_bound(search, 2e9)
    return search.bound * scale


def assert_comes_down_to(problem, best, accuracy=1e-5):
    bound = blind_bound(problem, best, solve(replace(problem, order=2)).bound)
    assert -1e-7 <= (bound - best) / problem.benchmark.std() <= accuracy


def feasible_case(seed, periods, assets, optimum):
    """Return the first of a sequence of awkward problems that has a finite optimum."""
    for attempt in range(seed, seed + 1_000, 10):
        returns, benchmark = awkward_returns(attempt, periods, assets)
        if (best := optimum(returns, benchmark)) not in (None, np.inf):
            return returns, benchmark, best
    raise AssertionError


@pytest.mark.parametrize("seed", range(10 * MORE))
def test_against_enumeration(seed):
    low, high = [(0.0, None), (-0.3, 0.8), (None, 0.9)][seed % 3]
    returns, benchmark, best = feasible_case(seed, 4, 3, partial(truth.best_by_enumeration, low=low, high=high))
    assert_comes_down_to(Problem(returns, benchmark, min_weight=low, max_weight=high), best)


@pytest.mark.parametrize("seed", range(10 * MORE))
def test_against_the_assignment_milp_at_any_scale(seed):
    low = None if seed % 5 in (0, 4) else [0.0, -0.5][seed % 2]
    returns, benchmark, best = feasible_case(seed, 10, 4, partial(truth.best_by_assignment, low=low))
    assert_comes_down_to(Problem(returns, benchmark, min_weight=low), best)
    # The tolerance of the check is now a noticeable share of a standard deviation, and the bound must allow for it.
    assert_comes_down_to(Problem(returns / 1e4, benchmark / 1e4, min_weight=low), best / 1e4, accuracy=0.01)


@pytest.mark.parametrize(
    "terms",
    [
        {"min_weight": None, "max_short": 0.2},
        {"max_turnover": 0.5, "current_weights": {0: 0.5, 1: 0.3, 2: 0.1, "sold": 0.1}},
        {"groups": {"pair": [0, 1]}, "min_group_weight": {"pair": 0.3}, "max_group_weight": {"pair": 0.5}},
        {"margin": 0.002},
    ],
    ids=lambda terms: next(iter(terms)),
)
def test_the_linear_limits_are_kept(terms):
    def optimum(returns, benchmark):
        return truth.best_by_modelling(Problem(returns, benchmark, **terms))

    returns, benchmark, best = feasible_case(4, 4, 4, optimum)
    assert abs(best - truth.best_by_enumeration(returns, benchmark)) > 1e-5 or "margin" in terms
    assert_comes_down_to(Problem(returns, benchmark, **terms), best)


@pytest.mark.parametrize("seed", range(4 * MORE))
def test_against_proofs_by_spatial_branching(seed):
    rng = np.random.default_rng(seed)
    market = rng.normal(0, 0.02, 40)
    returns = 0.8 * market[:, None] + rng.normal(0.008, 0.02, (40, 5))
    problem = Problem(*(part.round(3 if seed % 2 else 9) for part in (returns, market - 0.005)))
    proved = solve(problem)
    assert proved.status is Status.OPTIMAL
    assert_comes_down_to(problem, proved.value, accuracy=2e-5)


@pytest.mark.parametrize("status", ["kInfeasible", "kObjectiveBound", "kUnknown", "kOptimal"])
def test_a_solver_that_misreports_its_status_proves_nothing_false(status, monkeypatch):
    returns, benchmark, best = feasible_case(0, 10, 4, truth.best_by_assignment)
    rng, ssd_bound = np.random.default_rng(0), truth.best_by_shortfalls(returns, benchmark)

    class Unreliable(highspy.Highs):
        def getModelStatus(self):
            return getattr(highspy.HighsModelStatus, status) if rng.random() < 0.3 else super().getModelStatus()

    monkeypatch.setattr(highspy, "Highs", Unreliable)
    assert all(blind_bound(Problem(returns, benchmark), best, ssd_bound) >= best - 1e-9 for _ in range(5))


@pytest.fixture(scope="module")
def unproved():
    table = us_stocks().returns.tail(260)
    result = solve(Problem(table.drop(columns="SP500"), table["SP500"]), effort="quick")
    assert result.status is Status.FEASIBLE
    return result


def test_the_bound_falls_and_the_history_goes_on(unproved):
    records = []
    result = tighten(unproved, WORK, on_progress=records.append).result
    assert unproved.value < result.bound < unproved.bound - 0.1 * (unproved.bound - unproved.value)
    assert result.weights is unproved.weights and result.value == unproved.value and not result.stopped
    pd.testing.assert_frame_equal(result.history.head(len(unproved.history)), unproved.history)
    assert result.history["seconds"].is_monotonic_increasing and result.history["bound"].iloc[-1] == result.bound
    assert {record.best_value for record in records} == {unproved.value}
    pd.testing.assert_frame_equal(with_tighter_bound(unproved, records).history, result.history)
    assert tighten(unproved, WORK).result.bound == result.bound


def test_a_stop_keeps_the_bound_so_far(unproved):
    def relay(update):
        if update.records[-1].bound < 0.999 * unproved.bound:
            raise Stopped

    assert unproved.value < tighten_with_updates(unproved, 600, relay).result.bound < 0.999 * unproved.bound


def test_the_task_can_go_to_a_worker_and_be_stopped_there(unproved):
    task, stop = pickle.loads(pickle.dumps(partial(tighten_with_updates, unproved, 600))), threading.Event()
    with stoppable_by(stop):
        tightening = pickle.loads(pickle.dumps(task(lambda update: stop.set())))
    assert len(tightening.result.history) == len(unproved.history) + 1


def test_the_bound_and_the_history_are_saved(unproved):
    question = Question(us_stocks(), Selection(tuple(unproved.weights.index), "SP500"), Terms())
    question = question.with_selection(first=unproved.problem.returns.index[0].date())
    result = tighten(unproved, WORK).result
    (opened,) = open_analysis(save(Analysis(question, [Answer(question, result)])), "a.fsd").answers
    assert opened.result.bound == result.bound < unproved.bound
    pd.testing.assert_frame_equal(opened.result.history, result.history)


def test_a_better_portfolio_is_offered_and_the_first_is_kept():
    returns, benchmark, best = feasible_case(0, 10, 4, truth.best_by_assignment)
    problem = Problem(returns, benchmark)
    search = Search(problem)
    assert search.offer(solve(replace(problem, objective="max_margin")).weights.to_numpy())
    search.tighten(returns.mean(axis=0).max() / search.model.scale)
    poor = search.result(stopped=False)
    tightening = tighten(poor)
    assert (tightening.result.status, tightening.result.value) == (Status.FEASIBLE, poor.value)
    assert tightening.better.status is Status.OPTIMAL and truth.dominates(
        returns @ tightening.better.weights, benchmark
    )
    assert [tightening.better.value, tightening.result.bound] == pytest.approx([best, best], abs=1e-6)
    assert tightening.better.history["best_value"].iloc[-1] == tightening.better.value

    loose = replace(tightening.better, status=Status.FEASIBLE, bound=poor.bound, message=poor.message)
    proved = tighten(loose)
    assert (proved.result.status, proved.result.message) == (Status.OPTIMAL, tightening.better.message)
    assert proved.better is None


@pytest.mark.parametrize(
    "terms", [{"order": 2}, {"objective": "max_margin"}, {"max_holdings": 5}, {"max_volatility": 0.02}], ids=str
)
def test_elsewhere_the_bound_stands(unproved, terms):
    other = replace(unproved, problem=replace(unproved.problem, **terms))
    assert can_tighten(unproved) and not can_tighten(other)
    assert tighten(other).result is other


def test_unlimited_short_sales_of_a_repeated_column_are_left_alone(unproved):
    problem = replace(unproved.problem, min_weight=None)
    repeated = replace(problem, returns=problem.returns.assign(again=problem.returns.iloc[:, 0]))
    assert can_tighten(replace(unproved, problem=problem)) and not can_tighten(replace(unproved, problem=repeated))


def test_each_draw_of_an_experiment_has_the_tighter_bound(us_year):
    grid = Grid(sizes=(20,), lengths=(60,), draws=1, iterations=10, cap=0.01)
    (draw,) = list(run_experiment(*us_year, grid, Runner()))[-1].partial.draws
    assert draw.first_auto.value <= draw.tighter_bound < draw.bound - 1e-7


def test_only_thorough_effort_tightens_the_bound(unproved, monkeypatch):
    assert [name for name, effort in pipeline.EFFORTS.items() if effort.tightening_work] == ["thorough"]
    monkeypatch.setitem(pipeline.EFFORTS, "thorough", replace(pipeline.EFFORTS["quick"], tightening_work=WORK))
    assert unproved.value < solve(unproved.problem, effort="thorough").bound < 0.99 * unproved.bound
