from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError, Problem, Status, solve
from fsdcore.solvers import pipeline
from fsdcore.workers import second_core
from tests import truth

LIMITS = [(0.0, None), (None, None), (-0.3, 0.8)]


@pytest.mark.parametrize(
    ("order", "min_weight", "value", "weights"),
    [
        (1, None, 0.01691715, [0.475445, 0.412094, 0.112460]),
        (1, 0.0, 0.01691715, [0.475445, 0.412094, 0.112460]),
        (2, None, 0.01976537, [0.521658, 0.662309, -0.183967]),
        (2, 0.0, 0.01814511, [0.358991, 0.641009, 0]),
    ],
)
def test_reference_values_of_table_1(order, min_weight, value, weights, table1):
    result = solve(Problem(*table1, order=order, min_weight=min_weight))
    assert result.expected_return == pytest.approx(value, abs=5e-9)
    assert result.weights.to_dict() == pytest.approx(dict(zip("ABC", weights, strict=True)), abs=1e-6)


def test_reference_values_of_dentcheva_and_ruszczynski():
    returns = pd.read_csv(truth.shared_file("data/dentcheva_ruszczynski_percent.csv"), index_col=0) / 100
    second = solve(Problem(returns, returns.mean(axis=1), order=2))
    assert second.expected_return == pytest.approx(0.110082, abs=5e-7)
    assert second.weights.tolist() == pytest.approx([0, 0, 0.0680, 0.1880, 0, 0.3914, 0.2309, 0.1217], abs=1e-4)
    assert solve(Problem(returns, returns.mean(axis=1)), effort="quick").expected_return == pytest.approx(
        0.106534, abs=5e-7
    )


@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize(
    ("goal", "value", "weights"),
    [
        ({"objective": "min_volatility"}, 0.01416005, [0.081198, 0.126775, 0.792027]),
        ({"objective": "mean_volatility", "risk_aversion": 1}, -0.00336560, [0.105755, 0.123401, 0.770844]),
    ],
)
def test_reference_values_with_volatility(goal, value, weights, method, table1):
    result = solve(
        Problem(*table1, min_weight=None, **goal), method=method, max_iterations=8_000 if method == "paper" else None
    )
    assert result.status is (Status.OPTIMAL if method == "auto" else Status.FEASIBLE)
    assert result.value == pytest.approx(value, abs=5e-9 if method == "auto" else 3e-7)
    assert result.weights.tolist() == pytest.approx(weights, abs=3e-6 if method == "auto" else 5e-3)


def test_reference_value_of_the_largest_margin(table1):
    result = solve(Problem(*table1, min_weight=None, objective="max_margin"))
    assert (result.status, result.value) == (Status.OPTIMAL, pytest.approx(0.00980645, abs=5e-9))
    assert result.weights.tolist() == pytest.approx([0.238091, 0.010426, 0.751482], abs=1e-6)


def test_with_many_free_weights_the_admm_warm_start_changes_no_answer(monkeypatch):
    problem = Problem(*truth.random_returns(0, periods=150, assets=46), order=2, min_weight=None)
    result = solve(problem)
    monkeypatch.setattr("fsdcore.solvers.convex.relaxation.MANY_FREE_WEIGHTS", 99)
    assert (result.status, result.value) == (Status.OPTIMAL, pytest.approx(solve(problem).value, abs=1e-9))


@pytest.mark.parametrize("objective", ["max_return", "min_volatility", "max_margin"])
def test_real_stocks_with_every_kind_of_limit(objective, us_year):
    returns, benchmark = us_year
    groups = {"Energy": ["CVX", "RRC", "XOM"], "Health": ["JNJ", "LLY", "MRK", "PFE", "UNH"]}
    limits = {"min_weight": None, "max_weight": {"LLY": 0.3}, "max_short": 0.2, "groups": groups}
    limits |= {"min_group_weight": {"Health": 0.5}, "max_group_weight": {"Energy": 0.2}}
    weights = solve(Problem(returns, benchmark, objective=objective, **limits), effort="quick").weights
    assert truth.dominates(returns @ weights, benchmark)
    room = [0.3 - weights["LLY"], 0.2 + weights[weights < 0].sum(), 0.2 - weights[groups["Energy"]].sum()]
    assert min(*room, weights[groups["Health"]].sum() - 0.5) >= -1e-10


def test_the_closest_portfolio_is_a_start_that_meets_its_own_tolerance(us_year):
    returns, benchmark = us_year[0].iloc[:, :8], us_year[1]
    closest = solve(Problem(returns, benchmark, margin=0.002), effort="quick").closest
    again = solve(Problem(returns, benchmark, margin=closest.margin), start=closest.weights, time_limit=0)
    assert again.expected_return >= closest.expected_return - 1e-12


@pytest.mark.parametrize("seed", range(45))
def test_second_order_agrees_with_the_t_squared_programme(seed):
    returns, benchmark = truth.random_returns(seed, periods=6 + seed % 11, assets=2 + seed % 7)
    low, high = LIMITS[seed % 3]
    margin = 0.004 * (seed % 5 - 1)
    best = truth.best_by_shortfalls(returns, benchmark + margin, low, high)
    result = solve(Problem(returns, benchmark, order=2, min_weight=low, max_weight=high, margin=margin))
    assert result.status is {None: Status.INFEASIBLE, np.inf: Status.UNBOUNDED}.get(best, Status.OPTIMAL)
    if result.status is Status.OPTIMAL:
        assert truth.dominates(returns @ result.weights, benchmark + margin, order=2)
        assert [result.expected_return, result.bound] == pytest.approx([best, best], abs=1e-9)


def test_real_stocks_dominate_the_sp500(us_year):
    returns, benchmark = us_year
    result = solve(Problem(returns, benchmark), effort="quick")
    assert truth.dominates(returns @ result.weights, benchmark)
    assert result.weights.min() >= 0
    assert result.weights.sum() == pytest.approx(1, abs=1e-10)
    assert 0.0015 < result.expected_return <= result.bound + 1e-12 < 0.0022
    assert result.history["best_return"].dropna().is_monotonic_increasing
    assert result.history["bound"].dropna().is_monotonic_decreasing
    assert result.history[["best_value", "bound"]].iloc[-1].tolist() == [result.value, result.bound]


@pytest.mark.parametrize(
    ("assets", "periods", "expected"),
    [
        (4, 30, [400, "proof", 60, 120, 180]),
        (12, 15, ["proof", 100, 200, 300]),
        (12, 30, [100, 200, "proof", 300]),
    ],
)
def test_the_proof_runs_early_only_where_it_is_cheap(assets, periods, expected, us_year, monkeypatch):
    effort = replace(pipeline.EFFORTS["quick"], rounds=(100, 200), extra_rounds=(300,), stops_early=False)
    monkeypatch.setitem(pipeline.EFFORTS, "quick", effort)
    monkeypatch.setattr(pipeline.Search, "solved", False)
    stages = []
    monkeypatch.setattr(pipeline.Multistart, "run_round", lambda _, steps, **__: stages.append(steps))
    monkeypatch.setattr(pipeline.Prover, "advance", lambda *_, **__: stages.append("proof"))
    for stage in ("polish_relaxation", "finish", "minimise_violation"):
        monkeypatch.setattr(pipeline.Multistart, stage, lambda *_, **__: None)
    returns = us_year[0].iloc[:periods, :assets]
    solve(Problem(returns, returns.mean(axis=1) - 1e-4), effort="quick")
    assert stages == expected


def test_one_seed_gives_one_answer_on_one_core_or_two(us_year, monkeypatch):
    monkeypatch.setitem(pipeline.EFFORTS, "normal", replace(pipeline.EFFORTS["normal"], rounds=(300, 300, 300)))
    monkeypatch.setattr("fsdcore.workers.pool.cores", lambda: 2)
    second_core.start()
    second_core._latest.result()
    ready = second_core._latest
    with_helper = solve(Problem(*us_year), seed=3)
    assert second_core._latest is not ready
    assert second_core._latest.result().shape == (20,)
    monkeypatch.setattr(second_core, "_submit", lambda task: None)
    assert with_helper.weights.equals(solve(Problem(*us_year), seed=3).weights)


@pytest.mark.parametrize("order", [1, 2])
def test_the_closest_portfolio_has_the_margin_that_it_claims(order, us_year):
    returns, benchmark = us_year[0][["AAPL", "AMD", "BAC"]], us_year[1]
    result = solve(Problem(returns, benchmark, order=order), effort="quick")
    assert (result.status, result.weights, result.expected_return) == (Status.INFEASIBLE, None, None)
    closest = returns @ result.closest.weights
    assert truth.dominates(closest, benchmark + result.closest.margin, order)
    for weights in np.random.default_rng(0).dirichlet(np.ones(3), 100):
        assert not truth.dominates(returns @ weights, benchmark + result.closest.margin + 1e-7, order)


@pytest.mark.parametrize("order", [1, 2])
def test_a_benchmark_made_of_the_assets_is_always_matched(order, us_year):
    returns = us_year[0].iloc[:, :8]
    own = returns @ np.array([0.37, 0, 0.11, 0.02, 0, 0.5, 0, 0])
    result = solve(Problem(returns, own, order=order), effort="quick")
    assert truth.dominates(returns @ result.weights, own, order)


@pytest.mark.parametrize("min_weight", [0.0, None])
def test_a_duplicate_column_changes_nothing(min_weight, table1):
    returns, benchmark = table1
    result = solve(Problem(returns.assign(Twin=returns["A"]), benchmark, min_weight=min_weight), effort="quick")
    assert result.expected_return == pytest.approx(0.01691715, abs=5e-9)


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_constant_columns_and_the_benchmark_as_an_asset(method, table1):
    returns, benchmark = table1
    for assets, target in (
        (returns.assign(Cash=0.001), benchmark),
        (returns.assign(Cash=0.001), 0 * benchmark),
        (returns[["A", "C"]].assign(KOSPI=benchmark), benchmark),
        (0 * returns, 0 * benchmark),
    ):
        result = solve(Problem(assets, target), method=method, effort="quick")
        best = truth.best_by_enumeration(assets.to_numpy(), target.to_numpy())
        assert truth.dominates(assets @ result.weights, target)
        assert result.expected_return <= best + 1e-9 <= result.bound + 2e-9
        assert method == "paper" or result.expected_return == pytest.approx(best, abs=3e-7)


def test_limits_that_leave_one_portfolio(table1, us_year):
    assert solve(Problem(*table1, order=2, max_weight=1 / 3)).status is Status.OPTIMAL
    assert solve(Problem(*us_year, max_weight=0.05)).status is Status.INFEASIBLE


def test_an_optimum_far_from_the_origin_is_not_cut_off():
    returns = np.array([[0.01, 0.01001], [0.02, 0.019999]])
    result = solve(Problem(returns, [0.0, 0.0], order=2, min_weight=None))
    assert result.status is Status.OPTIMAL
    assert result.weights[1] == pytest.approx(20_000)


@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize("order", [1, 2])
def test_more_assets_than_periods_is_unbounded_and_says_what_to_set(order, method, us_year):
    result = solve(Problem(us_year[0][:10], us_year[1][:10], order=order, min_weight=None), method=method)
    assert (result.status, result.weights, result.bound) == (Status.UNBOUNDED, None, None)
    assert "min_weight" in result.message


def test_an_unbounded_second_order_problem_is_not_enough_for_first_order():
    # The trade gains in the last period only, so it cannot lift the middle rank to 0.01.
    returns, benchmark = np.array([[0.0, 0.0], [0.0, 0.0], [0.01, 0.02]]), [-0.05, 0.01, 0.01]
    assert solve(Problem(returns, benchmark, order=2, min_weight=None)).status is Status.UNBOUNDED
    result = solve(Problem(returns, benchmark, min_weight=None), effort="quick")
    assert result.status is Status.INFEASIBLE


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_stopping_keeps_the_best_so_far(method, us_year):
    seen = []

    def stop_at_first_answer(record):
        seen.append(record)
        if record.best_return is not None:
            raise StopIteration

    result = solve(Problem(*us_year), method=method, on_progress=stop_at_first_answer)
    assert (result.stopped, result.status, len(result.history)) == (True, Status.FEASIBLE, len(seen))
    assert result.expected_return == seen[-1].best_return


def test_a_time_limit_of_zero_claims_nothing(us_year):
    result = solve(Problem(*us_year), time_limit=0)
    assert (result.stopped, result.status, len(result.history)) == (True, Status.NOT_FOUND, 1)
    assert result.closest is not None


@pytest.mark.parametrize(
    "options",
    [
        {"method": "magic"},
        {"effort": "huge"},
        {"seed": -1},
        {"time_limit": -1},
        {"max_iterations": 5},
        {"start": {"A": 1}},
    ],
    ids=str,
)
def test_bad_options_are_refused(options, table1):
    problem = Problem(*table1)
    with pytest.raises(InputError):
        solve(problem, **options)
