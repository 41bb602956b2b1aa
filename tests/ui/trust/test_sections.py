import html
from datetime import date

import pytest

from fsdcore import Problem, solve
from fsdcore.analysis.file.load import open_analysis
from fsdcore.analysis.file.save import save
from fsdcore.data.samples import us_stocks
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.documents.report import report
from fsdcore.present.find.sentences import span
from fsdcore.present.trust import reality_check
from fsdcore.studies.trust.walk_forward import WalkForwardVerdict
from tests import labels
from tests.facts import mentions, text_of
from tests.ui.driver import App


@pytest.fixture
def averse(app):
    app.choose("KO", "LLY", "MRK", "XOM")
    app.set("order", 2)
    return app


@pytest.mark.trust
def test_the_word_comes_by_itself_is_the_same_on_both_pages_and_is_saved(averse, monkeypatch):
    averse.solve()
    averse.finish()
    word = averse.visit.answer.trust.verdict
    assert averse.outcomes[1][1] == word and not averse.visit.answer.walk.has_baselines
    averse.unfolded.add("folded-rivals")
    averse.open("trust")
    averse.finish()
    assert averse.outcomes[0][1] == word and averse.visit.answer.walk.has_baselines
    monkeypatch.setattr("fsdcore.ui.frame.jobs.Job._begin", lambda *_, **__: pytest.fail("It solved."))
    other = App("app.py")
    other.upload("mine.fsd", save(averse.visit.analysis()))
    other.open("trust")
    assert other.conclusion == averse.conclusion


@pytest.mark.trust
def test_five_periods_are_too_little_history(solved):
    solved.finish()
    assert solved.outcomes[1][1] == WalkForwardVerdict.TOO_LITTLE


def test_when_data_follows_these_weights_can_be_seen_afterwards_and_looking_changes_no_report(averse, downloads):
    averse.set("last", date(2018, 12, 31))
    averse.set("length", 260)
    averse.solve()
    averse.open("trust")
    averse.unfold("next")
    assert span(later := us_stocks().returns.loc["2019":].index) in averse.text("markdown")
    averse.share()
    averse.set("section-next", True)
    before = downloads["report.html"]()
    averse.set("horizon", 63)
    assert span(later[:63]) in averse.text("markdown")
    assert downloads["report.html"]() == before and span(later) in text_of(before.decode())


def test_luck_and_fragility_are_evidence_without_a_verdict_and_luck_is_saved_and_reported(averse):
    averse.solve()
    averse.open("trust")
    verdicts, result = averse.verdicts, averse.visit.answer.result
    averse.unfold("luck", "fragility")
    averse.finish()
    luck = averse.visit.run.luck.result
    told = reality_check.finding(luck, result.problem)[0]
    assert len(luck.tries) == 100 and told in averse.text("markdown")
    assert mentions(averse.text("markdown"), 100, "1,000")  # The tries of luck, and the bootstrap's resamples.
    assert (averse.verdicts, averse.visit.answer.result) == (verdicts, result)
    (answer,) = open_analysis(save(averse.visit.analysis()), "a.fsd").answers
    assert answer.luck == averse.visit.run.luck.result
    assert told in html.unescape(report(answer, options=ReportOptions(sections=["luck"])).decode())


@pytest.mark.trust
def test_the_stability_of_the_weights_is_that_of_a_search_in_the_moved_window(averse):
    averse.solve()
    averse.finish()
    answer = averse.visit.answer
    averse.open("trust")
    averse.finish()
    moved = averse.visit.run.stability.result.main
    returns = us_stocks().returns.iloc[-270:-10]
    again = solve(Problem(returns[["KO", "LLY", "MRK", "XOM"]], returns["SP500"], order=2))
    replaced = (again.weights - answer.result.weights).abs().sum() / 2
    assert moved.shift == -10 and mentions(averse.text("markdown"), "10 days", f"{replaced:.0%}")
    dots = averse.chart("stability")["data"][1]["x"]
    assert [x for x in sorted(dots) if x] == pytest.approx(sorted(filter(None, answer.result.weights)), abs=1e-4)
    assert averse.visit.answer is answer


def test_the_rarer_goals_and_third_order_are_under_more(averse):
    counts = [len(averse.widget(key).options) for key in ("objective", "order")]
    averse.show_more_goals()
    assert (counts, [len(averse.widget(key).options) for key in ("objective", "order")]) == ([2, 2], [5, 3])
    averse.set("objective", "steady_lead")
    averse.solve()
    assert averse.says("yes") and averse.visit.run.job.problem.objective == "steady_lead"


def test_the_risk_free_rate_moves_the_sharpe_ratio(averse):
    averse.solve()
    averse.unfold("window")
    before = averse.test.table[0].value.loc[labels.SHARPE_RATIO].iloc[0]
    averse.unfold("more-window")
    averse.set("risk_free", 10.0)
    assert averse.test.table[0].value.loc[labels.SHARPE_RATIO].iloc[0] < before
