import itertools
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import skfolio
from scipy.optimize import minimize

from fsdcore import InputError, Problem
from fsdcore.analysis.question import Question
from fsdcore.constraints.terms import Terms
from fsdcore.data.assembly import assemble
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import Selection, SyntheticBenchmark
from fsdcore.data.table import Table, ValueKind
from fsdcore.present.trust.backtest import text as backtest_text
from fsdcore.present.trust.backtest.figures import backtest_cards
from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.trust.backtest.fits import fit_baselines
from fsdcore.studies.trust.backtest.ledger import simulate_rebalancing
from fsdcore.studies.trust.backtest.run import run_backtest
from fsdcore.studies.trust.backtest.timeline import Plan
from fsdcore.workers.runner import Runner
from tests import truth

DAYS = pd.bdate_range("2021-01-01", periods=51, name="Date")
STEPS = np.random.default_rng(3).normal(0.001, 0.02, (51, 4)) * [1, 1, 1, 0.6]
PRICES = pd.DataFrame(100 * (1 + STEPS).cumprod(axis=0), DAYS, ["A", "B", "C", "Index"])


def request(prices=PRICES, benchmark="Index", terms=None, **plan):
    dataset = assemble([Table("made up", prices, ValueKind.PRICES)], name="made up", source="Made up.")
    selection = Selection(("A", "B", "C"), benchmark)
    question = Question(dataset, selection, Terms(**terms or {}), SearchOptions(effort="quick"))
    return question, Plan(**{"window": 8, "every": 9} | plan)


def run(asked, runner=None):
    question, plan = asked
    *_, last = run_backtest(question.timeline(plan), question.search, runner or Runner())
    return last.partial


@pytest.fixture(scope="module")
def backtest():
    return run(request(cost=25))


def test_without_skfolios_solver_only_the_classic_rivals_are_missing(backtest, monkeypatch):
    monkeypatch.setitem(sys.modules, "cvxpy", None)
    lesser = run(request(cost=25))
    assert set(backtest.strategies) - set(lesser.strategies) == {"min_variance", "max_sharpe", "min_cvar"}
    assert lesser.has_baselines and lesser.returns.equals(backtest.returns[lesser.returns.columns])


def test_each_fit_is_of_the_periods_up_to_its_date():
    result, returns = run(request(window=5)), PRICES.pct_change().iloc[1:]
    assert [one.date for one in result.rebalances] == list(returns.index[4:-1:9])
    for one in result.rebalances:
        seen = returns[: one.date].tail(5)
        assert one.fit.found == truth.dominates(seen[["A", "B", "C"]] @ one.weights[:3], seen["Index"])
        assert one.in_sample_excess == pytest.approx((seen @ one.weights.to_numpy() - seen["Index"]).mean())
    assert {one.rule for one in result.rebalances} == {"answer", "closest"}


def test_the_books_agree_with_counting_shares(backtest):
    shares, cash, values = pd.Series(0.0, PRICES.columns), 1.0, []
    targets = {one.date: one.weights for one in backtest.rebalances}
    for day, prices in PRICES[min(targets) :].iterrows():
        values.append(value := cash + shares @ prices)
        if day in targets:
            traded = (targets[day] * value - shares * prices).abs().sum()
            shares, cash = targets[day] * (value - 0.0025 * traded) / prices, 0
    assert backtest.returns["portfolio"].tolist() == pytest.approx(pd.Series(values).pct_change()[1:].tolist())
    for number, one in enumerate(backtest.rebalances):
        held = backtest.returns.iloc[9 * number :][:9]
        assert one.dominated_out_of_sample == truth.dominates(held["portfolio"], held["benchmark"])


def test_the_statistics_are_skfolios(backtest):
    for strategy, returns in backtest.returns.items():
        ours, theirs = (
            backtest.statistics(strategy).over(252),
            skfolio.Portfolio(returns.to_frame(), [1], compounded=True),
        )
        expected = [
            theirs.annualized_standard_deviation,
            theirs.annualized_sharpe_ratio,
            -theirs.max_drawdown,
            -theirs.cvar,
        ]
        assert [ours.volatility, ours.sharpe, ours.drawdown, ours.cvar] == pytest.approx(expected)
        assert 1 + ours.total == pytest.approx(theirs.cumulative_returns[-1])


@pytest.mark.parametrize(("benchmark", "expanding"), [("Index", False), (SyntheticBenchmark.EQUAL_WEIGHT, True)])
def test_later_data_changes_no_earlier_decision(benchmark, expanding):
    altered = PRICES.copy()
    altered.iloc[27:] *= np.random.default_rng(0).uniform(0.9, 1.1, (24, 4))
    altered.iloc[27:, 0] = np.nan  # A is delisted the day after the third choice.
    first, second = (run(request(prices, benchmark, expanding=expanding)) for prices in (PRICES, altered))
    assert first.fits[:3] == second.fits[:3]
    assert first.fits[3] != second.fits[3]
    assert first.returns[: DAYS[26]].equals(second.returns[: DAYS[26]])
    assert [one.weights.tolist() for one in first.rebalances[:3]] == [
        one.weights.tolist() for one in second.rebalances[:3]
    ]
    assert [one.left_out for one in second.rebalances] == [(), (), (), ("A",), ("A",)]


def test_a_young_asset_joins_and_an_ended_one_keeps_its_last_value():
    prices = PRICES.copy()
    prices.iloc[:5, 1] = prices.iloc[30:, 0] = np.nan
    result = run(request(prices, terms={"min_weight": {"A": 1.0}}, cost=0))
    assert [one.left_out for one in result.rebalances[:3]] == [("B",), (), ()]
    assert result.returns["portfolio"][DAYS[30] : DAYS[35]].tolist() == pytest.approx([0] * 6)
    assert result.unpriced_holdings["A"] == DAYS[30]
    assert str(DAYS[30].date()) in " ".join(backtest_text.notes(result))


@pytest.mark.parametrize("fallback", ["closest", "previous", "benchmark"])
def test_a_window_without_an_answer_follows_the_rule(fallback):
    result = run(request(window=5, fallback=fallback))
    at = next(
        at
        for at, one in enumerate(result.rebalances)
        if at and not one.fit.found and result.rebalances[at - 1].fit.found
    )
    one, before = result.rebalances[at], result.rebalances[at - 1]
    expected = {
        "closest": [*one.fit.weights.values(), 0],
        "previous": before.weights.tolist(),
        "benchmark": [0, 0, 0, 1],
    }
    assert (one.fit.status, one.rule, one.weights.tolist()) == ("infeasible", fallback, expected[fallback])


def test_a_window_that_cannot_meet_the_limits_stays_with_its_reason():
    prices = PRICES.copy()
    prices.iloc[:5, 1] = np.nan
    first = run(request(prices, terms={"max_weight": 0.4})).rebalances[0]
    assert (first.fit.status, first.rule, "80%" in first.fit.message) == ("skipped", "benchmark", True)


def test_leverage_can_wipe_a_portfolio_out_for_good():
    books = simulate_rebalancing([np.array([3.0, -2.0])] * 2, [np.array([[0.1, 0], [-0.5, 0], [9, 0]])] * 2, cost=0)
    assert (books.returns.tolist(), books.wiped_out) == (pytest.approx([0.3, -1]), True)
    prices = PRICES.assign(A=PRICES["A"] * np.where(np.arange(51) > 11, 0.4, 1))
    result = run(request(prices, terms={"min_weight": {"A": 3.0, "B": -1.0, "C": -1.0}}))
    assert f"Highest return: wiped out on {DAYS[12].date()}" in " ".join(backtest_text.notes(result))
    assert backtest_text.statistics_table(result).loc["Highest return", "Total return"] == "−100.0%"


def test_the_classic_strategies_keep_the_limits(us_year):
    returns = us_year[0].iloc[:, :6]
    limits = {"min_weight": None, "max_short": 0.05, "groups": {"x": ["CVX", "BAC"]}, "max_group_weight": 0.4}
    fits = fit_baselines({0: Problem(returns, us_year[1], **limits)})[0]
    for fit in fits.values():
        weights = pd.Series(fit.weights)
        assert (weights.clip(upper=0).sum() >= -0.05 - 1e-10, weights[["CVX", "BAC"]].sum() <= 0.4 + 1e-10) == (
            True,
            True,
        )
    least = minimize(
        lambda w: 1e4 * (returns @ w).var(),
        np.full(6, 1 / 6),
        bounds=[(0, 0.3)] * 6,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        tol=1e-12,
    )
    capped = fit_baselines({0: Problem(returns, us_year[1], max_weight=0.3)})[0]["min_variance"]
    assert list(capped.weights.values()) == pytest.approx(least.x, abs=2e-3)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"window": 45}, "needs at least 54 days of returns, and there are 50"),
        ({"every": 0}, "hold for 1"),
        ({"cost": -1}, "basis points"),
    ],
)
def test_bad_plans_are_explained(plan, message):
    with pytest.raises(InputError, match=message):
        Question.timeline(*request(**plan))


def test_a_date_without_the_benchmark_is_bridged_and_told():
    asked, plan = request(PRICES.assign(Index=PRICES["Index"].drop(DAYS[20])))
    timeline = asked.timeline(plan)
    assert timeline.market.returns.loc[DAYS[21], "A"] == pytest.approx(PRICES["A"].iloc[21] / PRICES["A"].iloc[19] - 1)
    (note,) = timeline.market.notes
    assert str(DAYS[20].date()) in note
    with pytest.raises(InputError, match=str(DAYS[20].date())):
        replace(asked, data=replace(asked.data, prices=None)).timeline(plan)


def test_not_rejected_is_never_worded_as_confirmed():
    result = run(request(PRICES.reindex(pd.bdate_range(DAYS[0], periods=80)).ffill(), every=40))
    assert set(backtest_text.tests_table(result)["Result"]) <= {"Rejected", "Not rejected"}
    assert "Not rejected does not mean true" in backtest_text.TEST_CAPTION


def test_turnover_counts_from_the_drifted_weights_and_the_first_purchase_is_free():
    terms = {"order": 2, "max_turnover": 0.15, "current_weights": {"A": 1.0}}
    result = run(request(terms=terms), Runner(2))
    free = run(request(terms={"order": 2}))
    assert result.rebalances[0].weights.to_numpy() == pytest.approx(free.rebalances[0].weights.to_numpy())
    for before, after in itertools.pairwise(result.rebalances):
        values = before.weights * PRICES.loc[after.date] / PRICES.loc[before.date]
        assert (after.weights - values / values.sum()).abs().sum() <= 0.15 + 1e-9
    assert (
        result.ledgers["steady_lead"].turnover[1:].max() <= 0.15 + 1e-9 < free.ledgers["portfolio"].turnover[1:].max()
    )
    result.require_checked()
    with pytest.raises(InputError, match="does not pass"):
        replace(result, fits=free.fits).require_checked()


def test_every_window_keeps_the_limits_on_holdings_and_the_classics_still_answer():
    result = run(request(terms={"max_holdings": 2, "weight_step": 0.1}))
    weights = np.array([one.weights for one in result.rebalances])
    assert (weights != 0).sum(axis=1).max() <= 2 and 10 * weights == pytest.approx((10 * weights).round())
    assert all(fits["min_variance"].found for fits in result.fits)


def test_a_short_gap_can_be_bridged_without_looking_ahead():
    prices = PRICES.copy()
    prices.loc[DAYS[12], "A"] = prices.loc[DAYS[25:], "B"] = np.nan
    plain, bridged = (Question.timeline(*request(prices, bridge=bridge)) for bridge in (False, True))
    assert "keep A out" in backtest_text.short_gaps(plain) and "were bridged" in bridged.market.notes[0]
    assert [list(timeline.training_window(17).columns) for timeline in (plain, bridged)] == [
        ["B", "C"],
        ["A", "B", "C"],
    ]
    assert (1 + bridged.training_window(17)["A"]).prod() == pytest.approx(PRICES["A"].iloc[17] / PRICES["A"].iloc[9])
    assert "B" not in bridged.training_window(26)


def test_30_000_periods_are_taken_and_more_are_refused():
    returns = pd.DataFrame(np.random.default_rng(0).normal(0, 0.01, (30_001, 3)), columns=["A", "B", "K"])
    question = Question(Dataset("long", returns, "Made up."), Selection(("A", "B"), "K"), Terms(order=2))
    with pytest.raises(InputError, match="30,000"):
        question.timeline(Plan(100, 10_000))
    result = run((question.with_selection(first=1), Plan(100, 10_000)))
    assert len(backtest_cards(result, str)["cdf"].figure["data"][2]["x"]) > 29_900
    assert "head its first column" in " ".join(backtest_text.notes(result))
