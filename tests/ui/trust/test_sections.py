from datetime import date

import pytest

from fsdcore.analysis.file.load import open_analysis
from fsdcore.analysis.file.save import save
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.documents.report import report
from fsdcore.present.labels import TRUST_VERDICTS
from tests.ui.driver import App


@pytest.fixture
def averse(app):
    app.choose("KO", "LLY", "MRK", "XOM")
    app.set("Preferred by", 2)
    return app


@pytest.mark.trust
def test_the_word_comes_by_itself_is_the_same_on_both_pages_and_is_saved(averse, monkeypatch):
    averse.solve()
    averse.finish()
    said = f"Did it last? {TRUST_VERDICTS[averse.visit.answer.trust.verdict]}"
    assert said in averse.conclusion and not averse.visit.answer.walk.has_rivals
    averse.open("trust")
    averse.finish()
    assert averse.conclusion.startswith(said) and averse.visit.answer.walk.has_rivals
    monkeypatch.setattr("fsdcore.ui.frame.jobs.Job._begin", lambda *_, **__: pytest.fail("It solved."))
    other = App("app.py")
    other.upload("mine.fsd", save(averse.visit.analysis()))
    other.open("trust")
    assert other.conclusion == averse.conclusion


@pytest.mark.trust
def test_five_periods_are_too_little_history(solved):
    solved.finish()
    assert "Did it last? Too little history" in solved.conclusion


def test_when_data_follows_these_weights_can_be_seen_afterwards(averse):
    averse.set("To", date(2018, 12, 31))
    averse.set("Length", 260)
    averse.solve()
    averse.open("trust")
    averse.unfold("next")
    assert "1,006 days from 2019-01-02" in averse.text("markdown")
    averse.set("Look at", 63)
    assert "63 days from 2019-01-02" in averse.text("markdown")


def test_luck_and_fragility_are_evidence_without_a_verdict_and_luck_is_saved_and_reported(averse):
    averse.solve()
    averse.open("trust")
    verdicts, result = averse.verdicts, averse.visit.answer.result
    averse.unfold("luck", "fragility")
    averse.finish()
    assert all(words in averse.text("markdown") for words in ("of 100 tries", "of 1,000 reshuffled"))
    assert (averse.verdicts, averse.visit.answer.result) == (verdicts, result)
    (answer,) = open_analysis(save(averse.visit.analysis()), "a.fsd").answers
    assert answer.luck == averse.visit.run.luck.result
    assert b"Hindsight alone typically" in report(answer, options=ReportOptions(sections=["luck"]))


@pytest.mark.trust
def test_the_steady_lead_is_one_click_from_the_most_return(averse):
    averse.solve()
    averse.finish()
    averse.open("trust")
    averse.solve("Find the steadiest lead")
    assert averse.says("yes") and averse.visit.run.job.problem.objective == "steady_lead"


def test_the_risk_free_rate_moves_the_sharpe_ratio(averse):
    averse.solve()
    before = averse.test.table[0].value.loc["Sharpe ratio"].iloc[0]
    averse.unfold("more-window")
    averse.set("Risk-free rate, % a year", 10.0)
    assert averse.test.table[0].value.loc["Sharpe ratio"].iloc[0] < before
