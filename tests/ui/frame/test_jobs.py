import pytest
from streamlit import config

from fsdcore.analysis.question import Question
from fsdcore.data.samples import us_stocks
from fsdcore.ui.frame import jobs
from fsdcore.ui.frame.cores import Cores
from fsdcore.ui.frame.jobs import solve_with_updates
from tests import labels, searches
from tests.ui.driver import App


@pytest.fixture(autouse=True)
def one_core(monkeypatch, searching):
    monkeypatch.setattr(jobs, "CORES", Cores(1))
    monkeypatch.setattr(jobs, "GRACE_SECONDS", 0)
    searching(searches.waits_at_first_answer)


@pytest.fixture
def start():
    started = []

    def start_one(*, connected):
        question = Question.default(us_stocks())
        started.append(job := jobs.SolveJob(question, question.problem()))
        job.watchers["tab"] = lambda: connected
        return job.start(None)

    yield start_one
    for job in started:
        job.stop()


def test_work_beyond_the_cores_waits_in_order():
    _, second, third = apps = [App("app.py") for _ in range(3)]
    try:
        for app in apps:
            app.click("find")
        apps[0].visit.run.job.wait(1)  # Work that is watched never gives up its core.
        assert apps[0].visit.running
        assert labels.QUEUED.format(1) in second.text("info") and labels.QUEUED.format(2) in third.text("info")
        second.click(labels.STOP)
        assert (second.visit.run, third.visit.run.job.place) == (None, 1)
    finally:
        for app in apps:
            app.visit.stop_all()


def test_work_outlasts_a_dropped_connection_until_someone_waits(start):
    deserted, also_deserted = start(connected=False), start(connected=False)
    deserted.wait(1.5)
    assert deserted.running and also_deserted.running
    waiting = start(connected=True)
    for job in (deserted, also_deserted):
        job.wait(30)
    assert (deserted.running, also_deserted.running, waiting.running, waiting.place) == (False, False, True, None)


def test_deserted_work_ends_with_the_visit(start, monkeypatch):
    monkeypatch.setattr(jobs.st, "get_option", {"server.disconnectedSessionTTL": 0.3}.get)
    job = start(connected=False)
    job.wait(30)
    assert not job.running and config.get_option("server.disconnectedSessionTTL") >= 120


@pytest.mark.trust
def test_the_test_of_trust_gives_way_to_a_search_that_waits(app, start, searching):
    searching(solve_with_updates)
    app.set("effort", "quick")
    app.solve()
    searching(searches.waits_at_first_answer)
    testing, waiting = app.visit.run.trust, start(connected=True)
    while waiting.place is not None:
        waiting.wait(0.05)
    assert labels.TRUST_SECTION in app.conclusion and testing.running and testing.done < 20
    waiting.stop()
    app.finish()
    assert app.visit.answer.trust.choices == 20
