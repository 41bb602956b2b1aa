"""The work on the upper bound that goes on after the answer is shown."""

import pytest

from fsdcore.present.find.verdict import optimality_note
from tests import labels, searches

pytestmark = pytest.mark.trust


@pytest.fixture
def quick(app, tightening):
    tightening(60)
    app.visit.ask(app.visit.question.with_search(effort="quick"))
    return app


def wait_for_a_lower_bound(run):
    while run.is_tightening and run.tightening.so_far.bound >= run.job.result.bound:
        run.tightening.wait(0.1)


def test_the_bound_falls_and_the_weights_stay_until_a_new_question_stops_it(quick, monkeypatch):
    monkeypatch.setattr("fsdcore.analysis.question.Question.trust_timeline", lambda _: None)
    quick.solve()
    run, bars = quick.visit.run, quick.chart("weights")
    searched = run.job.result
    wait_for_a_lower_bound(run)
    quick.run()
    assert run.is_tightening and labels.STILL_TIGHTENING in quick.text("caption")
    quick.set("length", 130)
    run.tightening.wait(30)
    assert not run.is_tightening
    quick.set("length", 260)
    result = quick.visit.answer.result
    assert searched.value <= result.bound < searched.bound and result.weights.equals(searched.weights)
    assert quick.chart("weights") == bars and optimality_note(quick.visit.answer) in quick.text("caption")
    assert not run.is_tightening and labels.STILL_TIGHTENING not in quick.text("caption")


def test_it_waits_for_the_walk_forward_test(quick, monkeypatch, tightening):
    tightening(0)
    monkeypatch.setattr("fsdcore.ui.frame.runs.run_walk_forward", searches.endless_study)
    quick.solve()
    run = quick.visit.run
    quick.run()
    assert run.is_testing and run.tightening is None
    run.trust.stop()
    run.trust.wait(30)
    monkeypatch.setattr("fsdcore.analysis.question.Question.trust_timeline", lambda _: None)
    quick.run()
    assert run.answer.tested and run.tightening is not None


def test_a_better_portfolio_is_only_offered(quick, monkeypatch):
    monkeypatch.setattr("fsdcore.analysis.question.Question.trust_timeline", lambda _: None)
    monkeypatch.setattr("fsdcore.ui.frame.jobs.solve_with_updates", searches.misses_the_best)
    monkeypatch.setattr("fsdcore.ui.frame.jobs.tighten_with_updates", searches.meets_a_better_portfolio)
    quick.open("data")
    quick.set("source", "table1")
    quick.solve()
    quick.finish()
    searched = quick.visit.run.job.result
    assert quick.visit.answer.result.weights.equals(searched.weights)
    monkeypatch.setattr("fsdcore.ui.frame.runs.Run.start_tightening", lambda _: None)
    quick.click("use_better")
    assert quick.visit.answer.result.value > searched.value and quick.says("yes")
    quick.click("undo")
    assert quick.visit.answer.result.weights.equals(searched.weights)
