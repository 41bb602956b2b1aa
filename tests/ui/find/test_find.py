import time
from datetime import date

import pytest

from fsdcore import Status
from fsdcore.analysis.changes import Change
from fsdcore.analysis.outcome import Outcome
from fsdcore.orders import FIRST, SECOND
from fsdcore.present.conclusion import conclusion
from fsdcore.present.find.verdict import dominance_verdict
from fsdcore.present.labels import CHANGES, GOALS
from fsdcore.solvers.progress import solve_with_updates
from tests import labels, searches
from tests.facts import mentions


def test_one_button_gives_a_yes_with_yearly_figures(app):
    assert mentions(app.text("subheader"), "20 US stocks", "260 days", "2021-12-16", "2022-12-28")
    app.set("effort", "quick")
    app.solve()
    assert app.outcomes[0] == ("yes", Outcome.YES) and app.shows(dominance_verdict(app.visit.answer))
    assert mentions(app.says("yes"), FIRST.full_name, "S&P 500")
    assert mentions(app.figures, "S&P 500: −18.4%")
    assert not app.test.warning


def test_the_button_works_on_every_page(app):
    app.set("order", 2)
    app.open("method")
    app.solve()
    assert app.page == "find"
    assert SECOND.full_name in app.says("yes") and labels.PROVED_OPTIMAL in app.text("caption")


@pytest.mark.parametrize(("address", "page"), [("results", "find"), ("backtest", "trust")])
def test_an_old_address_leads_to_the_page_that_took_it_over(app, address, page):
    app.open(address)
    assert app.page == page


def test_a_no_offers_no_portfolio_and_says_why(app):
    app.choose("AAPL", "AMD", "BAC")
    app.solve()
    assert app.outcomes == [("neutral", Outcome.NO)] and app.shows(dominance_verdict(app.visit.answer))
    assert mentions(app.conclusion, "−21%", "−18%")  # The most that any portfolio earned, and what the index did.
    assert not any(map(app.has, (labels.USE_PORTFOLIO, "cap_weights", labels.SEE_TRADES)))
    for page, words in (("trust", labels.NOTHING_TO_TEST), ("buy", labels.NOTHING_TO_TRADE)):
        app.open(page)
        assert words in app.text("markdown")


def test_the_portfolio_for_the_risk_averse_is_offered_unasked_and_taken_only_when_asked(app):
    app.choose("JNJ", "KO", "PEP")
    app.solve()
    offered = app.visit.answer.second_order_alternative
    _, offer, _ = conclusion(app.visit.answer)
    assert app.shows(offer) and SECOND.full_name in offer.headline
    assert (app.visit.question.terms.order, app.says("yes")) == (1, "")
    app.click(labels.USE_PORTFOLIO)
    assert (app.visit.answer.result, app.shown_question.terms.order) == (offered, 2)
    app.click("undo")
    assert (app.visit.answer.second_order_alternative, app.shown_question.terms.order) == (offered, 1)


def test_undo_brings_back_the_last_question_with_its_answer(app):
    app.set("order", 2)
    app.solve()
    first, strip = app.visit.answer, app.strip
    app.set("length", 130)
    app.click("undo")
    assert (app.visit.answer, app.strip) == (first, strip)
    app.set("max_weight", 30.0)
    app.solve()
    app.click("undo")
    assert (app.visit.answer.result, app.strip, bool(app.says("yes"))) == (first.result, strip, True)
    assert not app.visit.can_undo and len(app.visit.answers) == 2


def test_an_answer_within_a_tolerance_is_not_green(app):
    app.choose("AAPL", "AMD", "BAC")
    app.set("margin", -0.8)
    app.solve()
    assert app.outcomes[0] == ("neutral", Outcome.NONE_FOUND) and labels.WITHIN_TOLERANCE in app.says("neutral")
    app.take_step("--margin 0")
    assert (app.widget("margin").value, app.outcomes[0]) == (0, ("neutral", Outcome.NO))


@pytest.mark.parametrize(
    ("assets", "step"),
    [
        (["AMD", "CVX", "LLY"], "--max-short 0.3"),
        (["AAPL", "AMD", "BAC"], "more assets"),
    ],
)
def test_next_steps_change_the_question_and_find_a_portfolio(app, assets, step):
    app.choose(*assets)
    app.set("effort", "quick")
    app.solve()
    assert app.visit.answer.result.status is Status.INFEASIBLE
    assert labels.PROVED in app.says("neutral") + app.says("almost")
    app.take_step(step)
    assert app.says("yes")


def test_searching_longer_raises_the_effort(app, searching):
    searching(searches.gives_up_at_once)
    app.solve()
    assert app.outcomes[0] == ("neutral", Outcome.NONE_FOUND)
    app.take_step("--effort thorough")
    assert app.shown_question.search.effort == "thorough"


@pytest.mark.parametrize(
    ("objective", "words"),
    [
        ("min_volatility", labels.PROVED_OPTIMAL),
        *((goal, GOALS[goal].quantity) for goal in ("mean_volatility", "max_margin")),
    ],
)
def test_each_goal(app, objective, words):
    app.set("order", 2)
    app.show_more_goals()
    app.set("objective", objective)
    app.set("shorts", "capped")
    assert mentions(app.text("caption"), "130%", "30%", "160%")
    app.solve()
    gross_exposure = app.visit.answer.result.weights.abs().sum()
    assert app.says("yes") and mentions(app.conclusion, f"{gross_exposure:.1%}") and words in app.text("caption")


def test_unlimited_returns_are_explained(app):
    app.set("shorts", "unlimited")
    app.set("first", date(2022, 12, 15))
    app.solve()
    assert app.outcomes[0] == ("neutral", Outcome.UNLIMITED) and "min_weight" not in app.says("neutral")
    app.take_step("--max-short 0.3")
    assert app.says("yes") and mentions(app.conclusion, "160.0%")


def test_an_answer_is_grey_while_its_question_differs(app):
    app.set("order", 2)
    app.solve()
    app.set("length", 130)
    for page in ("trust", "find"):
        app.open(page)
        assert mentions(app.text("info"), labels.OUT_OF_DATE, CHANGES[Change.WINDOW])
        assert {tone for tone, _ in app.outcomes} == {"stale"}
    app.set("length", 260)
    assert app.says("yes") and not app.test.info
    app.open("data")
    app.set("source", "table1")
    app.open("find")
    assert mentions(app.text("info"), CHANGES[Change.DATA], "20 US stocks", "S&P 500")


def test_a_run_survives_widgets_and_pages_and_stop_keeps_its_best(app, searching):
    searching(searches.waits_at_first_answer)
    app.click("find")
    job = app.visit.run.job
    while job.running and (job.latest is None or job.latest.best_return is None):
        time.sleep(0.05)
    app.set("length", 130)
    app.open("trust")
    assert labels.SEARCH_RUNNING in app.text("info")
    app.open("find")
    app.set("length", 260)
    assert app.widget("find").disabled and not app.says("yes")
    app.click(labels.STOP)
    job.wait(60)
    app.run()
    assert app.says("yes") and labels.STOPPED_EARLY in app.text("caption")


@pytest.mark.parametrize(
    ("search", "message"), [(searches.fails, labels.SOLVER_FAILED), (searches.dies, labels.WORKER_KILLED)]
)
def test_a_failure_is_a_message_and_the_next_search_works(app, searching, search, message):
    searching(search)
    app.set("order", 2)
    app.solve()
    assert message in app.text("error")
    searching(solve_with_updates)
    app.solve()
    assert app.says("yes")
