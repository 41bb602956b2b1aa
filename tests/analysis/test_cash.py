import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError, solve
from fsdcore.analysis.adaptation import to_data, to_frequency
from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.changes import Change
from fsdcore.analysis.faults import first_fault
from fsdcore.analysis.file.load import open_path
from fsdcore.analysis.file.save import save
from fsdcore.analysis.question import Question
from fsdcore.cli import main
from fsdcore.constraints.kinds import ByName
from fsdcore.data.holdings.portfolio import CurrentPortfolio
from fsdcore.data.samples import us_stocks
from fsdcore.data.selection import SyntheticBenchmark
from fsdcore.studies.trust.backtest.decisions import Rebalancer
from fsdcore.studies.trust.backtest.timeline import Plan

DAILY = 0.04 / 252


@pytest.fixture
def plain():
    return Question.default(us_stocks()).with_selection(assets=["KO", "PEP"])


def renamed(data, **names):
    return replace(data, returns=data.returns.rename(columns=names), prices=data.prices.rename(columns=names))


def undated(data):
    return replace(data, returns=data.returns.reset_index(drop=True), prices=None, alerts=())


@pytest.mark.parametrize(("frequency", "periods"), [(None, 252), ("week", 52), ("month", 12)])
def test_it_earns_its_rate_in_a_year(plain, frequency, periods):
    question = to_frequency(plain.with_cash(0.04), frequency).question
    for asked in (question, question.with_selection(shared_dates=True)):
        assert asked.problem().returns["Cash"].iloc[:periods].sum() == pytest.approx(0.04)


def test_ticking_and_unticking_loses_nothing(plain):
    ticked = plain.with_cash(0.0).with_terms(max_weight=ByName(None, {"Cash": 0.3}))
    unticked = ticked.with_cash(None)
    assert ticked.data is plain.data
    assert (ticked.selection.assets, ticked.warnings) == (("KO", "PEP", "Cash"), plain.warnings)
    assert (unticked.changes_from(plain), first_fault(unticked)) == ([], None)
    assert unticked.with_cash(0.0).identity == ticked.identity != ticked.with_cash(0.01).identity
    assert unticked.with_cash(0.0).problem().max_weight["Cash"] == 0.3
    assert ticked.changes_from(plain) == [Change.ASSETS]
    assert ticked.with_cash(0.01).changes_from(ticked) == [Change.CASH_RATE]
    assert ticked.with_selection(benchmark="Cash").with_cash(None).selection == plain.selection


def test_equal_weights_leave_it_out(plain):
    plain = plain.with_selection(benchmark=SyntheticBenchmark.EQUAL_WEIGHT)
    question, plan = plain.with_cash(0.04), Plan(100, 50)
    pd.testing.assert_series_equal(question.problem().benchmark, plain.problem().benchmark)
    pd.testing.assert_series_equal(question.timeline(plan).benchmark_after, plain.timeline(plan).benchmark_after)
    chooser = Rebalancer(question.timeline(plan), "equal_weight")
    chooser.choose({})
    assert chooser.choices[0].weights.tolist() == [0.5, 0.5, 0, 0]


def test_what_my_portfolio_leaves_uninvested_is_that_asset(plain):
    mine = CurrentPortfolio.from_weights({"KO": 0.7})
    plain = plain.with_selection(benchmark=()).holding(mine).with_start_from_my_portfolio(True)
    before, after = plain.problem(), plain.with_cash(0.04).problem()
    assert dict(after.current_weights) == pytest.approx({"KO": 0.7, "Cash": 0.3})
    np.testing.assert_allclose(after.benchmark - before.benchmark, 0.3 * DAILY)


def test_a_column_called_cash_stays_as_it_is():
    data = renamed(us_stocks(), KO="CASH")
    question = Question.default(data).with_cash(0.04)
    assert question.dataset.cash == "Cash (fixed rate)"
    assert question.dataset.returns["CASH"].equals(data.returns["CASH"])


def test_a_bad_rate_or_undated_data_is_refused(plain):
    for rate in (4, -1, float("nan"), float("inf")):
        with pytest.raises(InputError, match=r"0\.04"):
            plain.with_cash(rate)
    data = undated(us_stocks())
    with pytest.raises(InputError, match="Week"):
        Question.default(data).with_cash(0.04)
    weekly = replace(data, returns=data.returns.rename_axis("Week"))
    assert Question.default(weekly).with_cash(0.04).dataset.returns["Cash"][0] == pytest.approx(0.04 / 52)


def test_it_follows_revised_data_or_is_told_to_be_gone(plain):
    question, revised = plain.with_cash(0.04), renamed(us_stocks(), GE="GEV")
    kept = to_data(question, revised)
    assert (kept.question.selection.assets, kept.question.cash, kept.notes) == (("GEV", "KO", "PEP", "Cash"), 0.04, [])
    benchmark = to_data(question.with_selection(benchmark="Cash"), revised).question
    assert (benchmark.selection.benchmark, first_fault(benchmark)) == ("Cash", None)
    for data in (undated(us_stocks()), renamed(us_stocks(), GE="Cash")):
        lost = to_data(question, data)
        assert lost.question.cash is None and lost.notes[-1].startswith(question.dataset.cash)


def test_it_is_saved_with_its_answer(plain, tmp_path):
    question = plain.with_cash(0.04).with_terms(order=2, max_weight=0.5)
    answer = Answer(question, solve(question.problem()))
    (tmp_path / "cash.fsd").write_bytes(save(Analysis(question, [answer])))
    opened = open_path(tmp_path / "cash.fsd")
    assert (opened.question.cash, opened.question.changes_from(question)) == (0.04, [])
    assert opened.answers[0].result.weights.equals(answer.result.weights)


def test_the_command_holds_cash_in_a_falling_market(capsys):
    line = "solve --sample us --last 260 --assets AMD,BAC --cash 0.04 --order 2 --json"
    assert main(line.split()) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["weights"] == pytest.approx({"AMD": 0, "BAC": 0, "Cash": 1}, abs=1e-7)
    assert answer["expected_return"] == pytest.approx(DAILY)
