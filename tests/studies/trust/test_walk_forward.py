import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fsdcore.constraints.terms import Terms
from fsdcore.data.dataset import Dataset
from fsdcore.data.samples import paper_table, us_stocks
from fsdcore.data.selection import Selection, SyntheticBenchmark, as_period
from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.performance import newey_west_interval
from fsdcore.studies.trust.backtest.run import run_backtest
from fsdcore.studies.trust.walk_forward import (
    RelativeRisk,
    WalkForwardSummary,
    WalkForwardVerdict,
    add_baselines,
    run_walk_forward,
)
from fsdcore.studies.trust.walk_forward_plan import walk_forward_timeline
from fsdcore.workers.runner import Runner
from tests.truth import dominates

ASSETS, SECOND, SEARCH = ("A", "B", "C", "D"), Terms(order=2), SearchOptions()


def market(periods=160, edge=0.0, frequency="W-FRI", noise=0.004, seed=0):
    rng = np.random.default_rng(seed)
    index = rng.normal(0.001, 0.02, (periods, 1))
    returns = np.hstack([index + rng.normal(0, noise, (periods, 4)) + edge, index])
    when = pd.date_range("1800-01-01", periods=periods, freq=frequency) if frequency else None
    return pd.DataFrame(returns, when, [*ASSETS, "K"])


def planned(returns, window=52, benchmark="K", terms=SECOND, prices=None):
    edges = map(as_period, returns.index[[-window, -1]])
    dataset = Dataset("made up", returns, "Made up.", prices=prices)
    return walk_forward_timeline(dataset, Selection(ASSETS, benchmark, *edges), terms)


def finished(steps):
    *_, last = steps
    return last.partial


def trust_in(returns, window=52, **asked):
    return WalkForwardSummary.of(
        finished(run_walk_forward(planned(returns, window, **asked), SEARCH, Runner())), window
    )


def test_the_plan_ends_with_the_data_wherever_the_window_is():
    data = us_stocks()
    for year in (1995, 2022):
        days = data.returns.loc[: str(year)].index[-260:]
        timeline = walk_forward_timeline(
            data, Selection(("KO", "PEP"), "SP500", days[0].date(), days[-1].date()), Terms()
        )
        assert (timeline.plan.window, timeline.plan.every, len(timeline.starts)) == (260, 63, 20)
        assert timeline.index.equals(data.returns.index[-1_520:])


@pytest.mark.parametrize(
    ("frequency", "periods", "window", "expected"),
    [
        ("B", 400, 260, (200, 63, 4)),
        ("D", 3_000, 365, (365, 91, 20)),
        ("W-FRI", 1_000, 104, (104, 13, 20)),
        ("ME", 100, 60, (50, 3, 17)),
        ("QE", 200, 20, (20, 3, 20)),
        ("YE", 22, 22, (11, 1, 11)),
        (None, 290, 260, (145, 8, 19)),
        (None, 5_000, 260, (260, 65, 20)),
        ("B", 5, 5, (2, 3, 1)),
    ],
)
def test_the_plan_at_each_frequency(frequency, periods, window, expected):
    timeline = planned(market(periods, frequency=frequency), window)
    assert (timeline.plan.window, timeline.plan.every, len(timeline.starts)) == expected


def test_no_plan_is_too_little_history():
    assert planned(market(3), 3) is None
    assert WalkForwardSummary.of(None, 3).as_json() == {
        "verdict": "Too little history",
        "periods": 0,
        "choices": 0,
        "dominated_again": 0,
        "risk": {"verdict": "Too little history", "ratio": None, "low": None, "high": None},
    } | dict.fromkeys(["promised_lead", "lead", "low", "high", "equal_weight_lead"])
    timeline = walk_forward_timeline(paper_table(), Selection(("A", "B", "C"), "KOSPI"), Terms())
    trust = WalkForwardSummary.of(finished(run_walk_forward(timeline, SEARCH, Runner())), 5)
    assert (trust.verdict, trust.periods, trust.low, trust.shortened) == (WalkForwardVerdict.TOO_LITTLE, 3, None, True)


def test_the_history_starts_once_the_question_can_be_asked():
    returns = market()
    returns.iloc[:20, 1:4] = returns.iloc[:40, 2:4] = returns.iloc[:60, 3] = np.nan
    assert planned(returns).index[0] == returns.index[20]
    assert planned(returns, terms=Terms(max_weight=0.4)).index[0] == returns.index[40]
    assert planned(returns, benchmark=(("A", 0.5), ("D", 0.5))).index[0] == returns.index[60]
    returns.iloc[:30, 4] = np.nan
    assert planned(returns).index[0] == returns.index[30]
    assert trust_in(returns, benchmark=SyntheticBenchmark.EQUAL_WEIGHT).periods == 160 - 20 - 52


def test_gaps_are_bridged_or_avoided_and_told():
    returns = market()
    returns.iloc[70, 0] = returns.iloc[10, 4] = np.nan
    timeline = planned(returns)
    assert timeline.index.equals(returns.index[11:]) and list(timeline.training_window(78).columns) == list(ASSETS)
    assert len(timeline.market.notes) == 2
    prices = (1 + market()).cumprod()
    prices.iloc[10, 4] = np.nan
    assert len(planned(prices.pct_change()[1:], prices=prices).index) == 158


@pytest.mark.parametrize(
    ("edge", "periods", "word"),
    [
        ([0.01, 0, 0, 0], 160, WalkForwardVerdict.HELD_UP),
        (0.01, 160, WalkForwardVerdict.UNPROVEN),  # As in a list of survivors, equal weights do as well.
        (-0.003, 160, WalkForwardVerdict.DID_NOT_LAST),
        ([0.01, 0, 0, 0], 102, WalkForwardVerdict.TOO_LITTLE),
    ],
)
def test_the_four_words(edge, periods, word):
    assert trust_in(market(periods, edge)).verdict is word


def test_markets_without_an_edge_seldom_hold_up():
    words = [trust_in(market(seed=seed)).verdict for seed in range(12)]
    assert words.count(WalkForwardVerdict.HELD_UP) <= 1 and words.count(WalkForwardVerdict.DID_NOT_LAST) >= 4


@pytest.mark.parametrize(("periods", "window"), [(80, 60), (70, 30), (40, 30)])
def test_the_history_that_is_asked_for_is_just_enough(periods, window):
    needed = trust_in(market(periods, 0.01), window).periods_needed
    short, enough = (trust_in(market(periods + more, 0.01), window) for more in (needed - 1, needed))
    assert (short.verdict, short.periods_needed) == (WalkForwardVerdict.TOO_LITTLE, 1)
    assert enough.verdict is not WalkForwardVerdict.TOO_LITTLE and enough.periods_needed is None


def test_the_figures_against_a_hand_computation():
    """A is the benchmark plus 0.2% and the others trail it, so each choice is all of A, and only the first costs."""
    returns = market(156, [0.002, -0.001, -0.001, -0.004], noise=0)
    trust, after = trust_in(returns), returns[52:]
    ours = after["A"].copy()
    ours.iloc[0] = 0.999 * (1 + ours.iloc[0]) - 1
    equal, held = [], np.zeros(4)
    for first in range(0, 104, 13):
        money = np.full(4, 0.25) * (1 - 0.001 * np.abs(0.25 - held).sum())
        before = 1.0
        for row in after.to_numpy()[first : first + 13, :4]:
            money = money * (1 + row)
            equal.append(money.sum() / before - 1)
            before = money.sum()
        held = money / money.sum()
    printed = trust.as_json()
    assert printed.pop("risk")["ratio"] == pytest.approx(ours.std() / after["K"].std())
    assert printed == pytest.approx(
        {"verdict": "Held up", "periods": 104, "choices": 8, "promised_lead": 0.002, "lead": (ours - after["K"]).mean()}
        | dict(zip(("low", "high"), newey_west_interval((ours - after["K"]).to_numpy()), strict=True))
        | {"equal_weight_lead": np.mean(equal) - after["K"].mean(), "dominated_again": 8}
    )
    assert (trust.low_over_equal, trust.high_over_equal) == pytest.approx(newey_west_interval(ours.to_numpy() - equal))
    seen = np.concatenate([returns["K"][first : first + 52] for first in range(0, 104, 13)])
    assert (trust.in_sample_risk.worst, trust.in_sample_benchmark_risk.worst) == pytest.approx(
        (seen.min() + 0.002, seen.min())
    )
    assert (trust.in_sample_risk.volatility, trust.out_of_sample_risk.volatility) == pytest.approx(
        (seen.std(ddof=1), ours.std())
    )
    tail = np.sort(after["K"])
    assert trust.out_of_sample_benchmark_risk.cvar == pytest.approx((tail[:5].sum() + 0.2 * tail[5]) / 5.2)
    assert (trust.found, trust.fitted_on, trust.shortened) == (8, 52, False)


def test_against_equal_weights_the_two_leads_are_one():
    trust = trust_in(market(edge=[0.01, 0, 0, 0]), benchmark=SyntheticBenchmark.EQUAL_WEIGHT)
    assert (trust.verdict, trust.equal_weight_excess, trust.low_over_equal) == (
        WalkForwardVerdict.HELD_UP,
        0,
        trust.low,
    )


def test_a_cap_on_turnover_counts_from_my_portfolio_at_every_date():
    mine = {"C": 0.5, "D": 0.5}
    terms = Terms(order=2, current_weights=mine, max_turnover=0.2)
    timeline = planned(market(edge=[0.01, 0, 0, 0]), benchmark=tuple(mine.items()), terms=terms)
    backtest = finished(run_walk_forward(timeline, SEARCH, Runner()))
    traded = [one.weights.sub(pd.Series(mine), fill_value=0).abs().sum() for one in backtest.rebalances]
    assert traded == pytest.approx([0.2] * 9)
    backtest.require_checked()


def test_it_resumes_and_rivals_join_without_changing_a_fit():
    timeline = planned(market(110))
    whole = finished(run_walk_forward(timeline, SEARCH, Runner()))
    assert whole.strategies == ["portfolio", "equal_weight"]
    marked = [{"portfolio": replace(fits["portfolio"], message="kept")} for fits in whole.fits[:2]]
    steps = list(run_walk_forward(timeline, SEARCH, Runner(2), done=marked))
    resumed = steps[-1].partial
    assert (steps[0].done, WalkForwardSummary.of(steps[0].partial, 52).complete) == (2, False)
    assert resumed.fits == [*marked, *whole.fits[2:]]
    assert [step.partial.fits for step in run_walk_forward(timeline, SEARCH, Runner(), done=whole.fits)] == [whole.fits]
    steps = list(add_baselines(resumed, SEARCH, Runner()))
    assert all(WalkForwardSummary.of(step.partial, 52) == WalkForwardSummary.of(whole, 52) for step in steps)
    assert steps[-1].partial.fits[0]["portfolio"].message == "kept" and list(resumed.fits[0]) == ["portfolio"]
    at_once = finished(run_backtest(timeline, SearchOptions(effort="quick"), Runner()))
    pd.testing.assert_frame_equal(steps[-1].partial.returns, at_once.returns)


def test_it_needs_no_skfolio():
    script = (
        "import sys; from tests.studies.trust.test_walk_forward import *;"
        "trust_in(market(70)); sys.exit('skfolio' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("scale", "noise", "edge", "verdict"),
    [
        (0.7, 0.002, 0.0, WalkForwardVerdict.HELD_UP),
        (0.7, 0.002, -0.01, WalkForwardVerdict.DID_NOT_LAST),
        (0.0, 0.019, 0.0, WalkForwardVerdict.UNPROVEN),
        (1.2, 0.002, 0.01, WalkForwardVerdict.DID_NOT_LAST),
        (1.0, 0.0, 0.001, WalkForwardVerdict.DID_NOT_LAST),
    ],
)
def test_the_verdict_on_risk(scale, noise, edge, verdict):
    shocks = np.random.default_rng(0).normal(size=(2, 200))
    market_shock, own = (shocks - shocks.mean(axis=1, keepdims=True)) / shocks.std(axis=1, keepdims=True)
    portfolio, benchmark = scale * 0.02 * market_shock + noise * own + edge, 0.02 * market_shock
    risk = RelativeRisk.of(portfolio, benchmark, enough_history=True)
    assert risk.verdict is verdict and risk.ratio == pytest.approx(portfolio.std() / benchmark.std())
    assert risk.low <= risk.ratio <= risk.high
    assert RelativeRisk.of(portfolio, benchmark, enough_history=False).verdict is WalkForwardVerdict.TOO_LITTLE


def test_the_interval_of_the_ratio_excludes_1_about_once_in_20_when_risks_are_equal():
    draws = np.random.default_rng(0).normal(0, 0.02, (400, 3, 260))
    risks = [RelativeRisk.of(common + one, common + other, enough_history=True) for common, one, other in draws]
    assert 0.02 < np.mean([not risk.low <= 1 <= risk.high for risk in risks]) < 0.09


def test_a_riskless_benchmark_has_no_ratio():
    risk = RelativeRisk.of(market()["A"].to_numpy(), np.full(160, 0.001), enough_history=True)
    assert risk == RelativeRisk(WalkForwardVerdict.DID_NOT_LAST)


def test_later_dominance_and_the_share_replaced_follow_from_the_fits():
    backtest = finished(run_walk_forward(planned(market(edge=0.001)), SEARCH, Runner()))
    trust, later = WalkForwardSummary.of(backtest, 52), backtest.returns[["portfolio", "benchmark"]].to_numpy()
    again = sum(dominates(*later[at : at + 13].T, order=2) for at in range(0, len(later), 13))
    assert 0 < again < trust.choices and trust.dominated_again == again
    weights = pd.DataFrame([fits["portfolio"].weights for fits in backtest.fits]).to_numpy()
    assert trust.replaced == pytest.approx(1 - np.minimum(weights[1:], weights[:-1]).sum(axis=1))
    assert trust.risk.ratio == pytest.approx(later[:, 0].std() / later[:, 1].std())
