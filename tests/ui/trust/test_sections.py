import html
from datetime import date

import pytest

from fsdcore.analysis.file.load import open_analysis
from fsdcore.analysis.file.save import save
from fsdcore.data.samples import us_stocks
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.documents.report import report
from fsdcore.present.find.sentences import span
from fsdcore.present.trust import reality_check
from fsdcore.studies.trust.walk_forward import WalkForwardVerdict
from tests import labels
from tests.facts import mentions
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


def test_when_data_follows_these_weights_can_be_seen_afterwards(averse):
    averse.set("last", date(2018, 12, 31))
    averse.set("length", 260)
    averse.solve()
    averse.open("trust")
    averse.unfold("next")
    assert span(later := us_stocks().returns.loc["2019":].index) in averse.text("markdown")
    averse.set("horizon", 63)
    assert span(later[:63]) in averse.text("markdown")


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
def test_the_steady_lead_is_one_click_from_the_most_return(averse):
    averse.solve()
    averse.finish()
    averse.open("trust")
    averse.solve(labels.FIND_STEADIEST)
    assert averse.says("yes") and averse.visit.run.job.problem.objective == "steady_lead"


def test_the_risk_free_rate_moves_the_sharpe_ratio(averse):
    averse.solve()
    before = averse.test.table[0].value.loc[labels.SHARPE_RATIO].iloc[0]
    averse.unfold("more-window")
    averse.set("risk_free", 10.0)
    assert averse.test.table[0].value.loc[labels.SHARPE_RATIO].iloc[0] < before
