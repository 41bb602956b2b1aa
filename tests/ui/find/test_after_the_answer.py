"""What Find offers once it has an answer."""

import io

import pandas as pd
import pytest

from fsdcore.analysis.file.load import open_analysis
from fsdcore.data.samples import us_stocks
from fsdcore.orders import SECOND
from fsdcore.present.conclusion import conclusion, for_projector
from fsdcore.present.find.holding import outcomes_table
from tests import labels
from tests.facts import mentions, states_its_scope, text_of

SCOPE = SECOND, "daily", "Dec 2021", "Dec 2022"


@pytest.fixture
def averse(app):
    app.visit.ask(app.visit.question.with_terms(order=2))
    app.solve()
    return app


def annual_return(answer):
    return 252 * (us_stocks().returns.tail(260).drop(columns="SP500") @ answer.result.weights).mean()


def test_find_answers_three_questions_and_buy_states_the_same_scope(averse):
    answer = averse.visit.answer
    assert len(averse.verdicts) == 3 and all(map(averse.shows, conclusion(answer)))
    assert states_its_scope(averse.says("yes"), *SCOPE)
    assert averse.plain_table(labels.HELD_FOR).to_dict() == outcomes_table(answer).to_dict()
    for key in ("growth", "drawdown"):
        figure = averse.chart(key)
        (window,) = figure["layout"]["shapes"]
        assert (window["x0"][:10], window["x1"][:10]) == ("2021-12-15", "2022-12-28")
        assert figure["data"][0]["x"][0][:4] == "1990"
    averse.click(labels.SEE_TRADES)
    assert states_its_scope(averse.conclusion, *SCOPE) and "weights" in averse.conclusion


def test_a_large_holding_is_capped_in_one_click_and_the_cost_is_told(averse):
    before = averse.visit.answer
    assert mentions(averse.conclusion, f"{before.result.weights.max():.0%}")
    averse.solve("cap_weights")
    after = averse.visit.answer
    assert after.result.weights.max() == pytest.approx(0.2) and not averse.has("cap_weights")
    assert mentions(averse.text("markdown"), *(f"{annual_return(one):.1%}" for one in (before, after)))
    averse.click("undo")
    assert averse.visit.answer.result is before.result


def test_the_benchmarks_yield_reaches_the_problem_the_report_and_the_saved_file(averse, downloads):
    before = averse.visit.answer.result.problem.benchmark
    assert labels.NO_DIVIDENDS in averse.conclusion
    averse.click("add_yield")
    assert averse.has("benchmark_yield")
    averse.set("benchmark_yield", 90.0)
    assert averse.visit.question.benchmark_yield is None and mentions(averse.text("info"), "25%")
    averse.set("benchmark_yield", 1.8)
    assert averse.says("stale")
    averse.solve()
    added = averse.visit.answer.result.problem.benchmark - before
    assert 252 * added.to_numpy() == pytest.approx(0.018, rel=0.06)
    assert labels.NO_DIVIDENDS not in averse.conclusion and not averse.has("add_yield")
    averse.share()
    assert mentions(text_of(downloads["report.html"]().decode()).partition(labels.ABOUT_DATA)[2], "1.8%")
    assert open_analysis(downloads["analysis.fsd"](), "a.fsd").question.benchmark_yield == pytest.approx(0.018)


def test_the_answers_of_one_sitting_stand_side_by_side(averse, downloads):
    averse.solve("cap_weights")
    averse.unfold("answers")
    table = pd.read_csv(io.BytesIO(downloads["answers.csv"]()), index_col=0)
    for (_, row), answer in zip(table.iterrows(), reversed(averse.visit.answers), strict=True):
        weights = answer.result.weights
        assert row[labels.MEAN_RETURN_PERCENT] == pytest.approx(100 * annual_return(answer))
        held = {asset: row[name] / 100 for asset in weights.index for name in table if mentions(name, asset)}
        assert pd.Series(held).dropna().to_dict() == pytest.approx(weights[weights > 0].to_dict())
    assert [mentions(limits, "20%") for limits in table["Limits"]] == [True, False]


def test_presenting_hides_the_controls_and_keeps_the_scope_and_the_cautions(averse):
    strip, answer = averse.strip, averse.visit.answer
    averse.click("present")
    assert [button.key for button in averse.test.button] == ["present"] and averse.chart("cdf")["data"]
    assert all(map(averse.shows, for_projector(answer))) and states_its_scope(averse.says("yes"), *SCOPE)
    assert conclusion(answer)[2].caution in averse.conclusion
    for page in ("trust", "compare", "three_assets", "method"):
        averse.open(page)
        assert averse.has("present") and not averse.has("find")
    averse.open("buy")  # It has no such mode, so the controls must come back.
    assert averse.strip == strip
