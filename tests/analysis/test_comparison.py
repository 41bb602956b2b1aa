from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.comparison import PROPOSED_PORTFOLIO, Lineup, RankedEntries
from fsdcore.analysis.question import Question
from fsdcore.data.dataset import Dataset
from fsdcore.data.samples import factor_funds, paper_table
from fsdcore.data.selection import SyntheticBenchmark
from fsdcore.solvers.pipeline import solve
from fsdcore.studies.compare.standings import Relation


def funds_with(blank):
    prices = factor_funds().prices.copy()
    prices.loc[blank, "VLUE"] = np.nan
    return replace(factor_funds(), prices=prices, returns=(prices / prices.shift() - 1).iloc[1:])


def test_the_long_run_agrees_with_the_prices_whatever_the_window():
    prices, run = factor_funds().prices, RankedEntries.of(Question.default(factor_funds())).long_run
    assert list(run.records) == list(prices) and not run.notes
    assert run.growth.to_numpy() == pytest.approx((prices / prices.iloc[0]).to_numpy())
    for name, record in run.records.items():
        price, end = prices[name], prices.index[-1]
        assert record.max_drawdown == pytest.approx((price / price.cummax()).min() - 1)
        for years in (1, 3, 5):
            then = price[: end.replace(year=end.year - years)].iloc[-1]
            assert (1 + record.trailing[years]) ** years == pytest.approx(price.iloc[-1] / then)
        assert record.trailing[10] is None
        years = (end - prices.index[0]).days / 365.25
        assert (1 + record.since_start) ** years == pytest.approx(price.iloc[-1] / price.iloc[0])


@pytest.mark.parametrize(
    "index", [pd.date_range("2013-01-01", periods=120, freq="BME"), pd.RangeIndex(1, 121, name="Month")]
)
def test_ten_years_of_monthly_returns_have_a_ten_year_figure(index):
    returns = pd.DataFrame(np.random.default_rng(0).normal(0.01, 0.03, (120, 2)), index, ["A", "B"])
    record = Lineup.of(Question.default(Dataset("", returns, ""))).long_run().records["A"]
    for years, found in record.trailing.items():
        assert (1 + found) ** years == pytest.approx((1 + returns["A"].tail(12 * years)).prod())
    assert record.since_start == pytest.approx(record.trailing[10])


def test_periods_of_unknown_length_are_not_annualised():
    record = RankedEntries.of(Question.default(paper_table())).long_run.records["A"]
    assert {record.since_start, *record.trailing.values()} == {None}


def test_a_younger_fund_keeps_its_own_history_and_shortens_no_other():
    ranked = RankedEntries.of(Question.default(funds_with(slice(None, "2022-05-31"))))
    young, old = ranked.long_run.records["VLUE"], ranked.long_run.records["MTUM"]
    assert (young.start, old.start) == (pd.Timestamp("2022-06-01"), factor_funds().prices.index[0])
    assert {young.since_start, *young.trailing.values()} == {None} and old.trailing[5] is not None
    assert "VLUE" in ranked.entries and "VLUE" in ranked.notes[0] and "VLUE" in ranked.long_run.notes[0]


def test_a_fund_with_no_returns_in_the_window_is_named_and_keeps_its_record():
    ranked = RankedEntries.of(Question.default(funds_with(slice("2020-01-01", None))))
    assert ranked.absent == ["VLUE"] and len(ranked.ranking.returns) == 260 and "Value fund" in ranked.notes[0]
    closed = ranked.long_run.records["VLUE"]
    assert set(closed.trailing.values()) == {None} and closed.since_start > 0


def test_a_gap_in_the_prices_loses_no_growth():
    run = RankedEntries.of(Question.default(funds_with(slice("2020-03-01", "2020-03-20")))).long_run
    price = factor_funds().prices["VLUE"]
    assert run.records["VLUE"].total == pytest.approx(price.iloc[-1] / price.iloc[0] - 1)
    assert "Value fund" in run.notes[0]


@pytest.mark.parametrize("benchmark", ["MTUM", SyntheticBenchmark.EQUAL_WEIGHT, (("QUAL", 0.5), ("SIZE", 0.5))])
def test_the_index_stays_when_something_else_is_the_benchmark(benchmark):
    ranked = RankedEntries.of(Question.default(factor_funds()).against(benchmark))
    assert set(factor_funds().columns) <= set(ranked.entries) == set(ranked.long_run.records)
    assert ranked.ranking.returns["SP500"].tolist() == factor_funds().returns["SP500"].tail(260).tolist()


def test_the_proposed_portfolio_is_listed_once():
    question = Question.default(paper_table())
    result = solve(question.problem())

    def answer(*weights):
        return Answer(question, replace(result, weights=pd.Series(weights, ["A", "B", "C"])))

    answers = [answer(0.2, 0.2, 0.6), answer(0.3, 0.3, 0.4), answer(0.30001, 0.29999, 0.4)]
    ranked = RankedEntries.of(question, answers)
    assert ranked.entries == ["A", "B", "C", PROPOSED_PORTFOLIO, "Earlier portfolio 1", "KOSPI"]
    again = RankedEntries.of(ranked.against(PROPOSED_PORTFOLIO, question), answers)
    assert again.benchmark == PROPOSED_PORTFOLIO and sorted(again.entries) == sorted(ranked.entries)
    assert set(again.answers) == set(ranked.answers)
    alone = RankedEntries.of(question, [answer(1e-7, 1 - 1e-7, 0)])
    assert alone.entries == ["A", "B", "C", "KOSPI"] and alone.lineup.same_as == {PROPOSED_PORTFOLIO: "B"}


@pytest.fixture(scope="module")
def invented():
    index = np.random.default_rng(0).normal(0, 0.01, 200)
    one_bad_day = np.where(index == index.min(), index - 0.001, index + 0.005)
    columns = {"Up": index + 0.005, "Calm": index / 2 + 0.001, "Nearly": one_bad_day, "Down": index - 0.005}
    returns = pd.DataFrame(columns | {"Index": index})
    return RankedEntries.of(Question.default(Dataset("", returns, "", benchmark="Index")))


def test_an_entry_that_only_almost_dominates_is_counted_apart(invented):
    standings = invented.standings
    assert {name: (one.relation, one.order) for name, one in standings.entries.items()} == {
        "Up": (Relation.DOMINATES, 1),
        "Calm": (Relation.DOMINATES, 2),
        "Nearly": (Relation.ALMOST_DOMINATES, None),
        "Down": (Relation.DOMINATED, 1),
    }
    assert standings.dominating == {1: 1, 2: 2, 3: 2} and sum(map(standings.count, Relation)) == 4


def test_a_small_p_value_is_evidence_against_dominance(invented):
    assert invented.p_value("Down", 1) < 0.05 < invented.p_value("Up", 1)
    assert invented.p_value("Up", 2, forward=False) < 0.05 < invented.p_value("Down", 2, forward=False)
    assert invented.p_value("Calm", 1) < 0.05 < invented.p_value("Calm", 2)
    assert invented.p_value("Index", 1) is None
