import time
from datetime import date

import pytest

from tests import searches


def test_one_button_gives_a_yes_with_yearly_figures(app):
    assert "these 20 US stocks" in app.text("subheader")
    assert "260 days from 2021-12-16 to 2022-12-28" in app.text("subheader")
    app.set("Effort", "quick")
    app.solve()
    assert app.says("yes").startswith("Looking back Yes Every investor would have preferred this mix to the S&P 500.")
    assert any("S&amp;P 500: −18.4%" in one.proto.body for one in app.test.get("html"))
    assert not app.test.warning


def test_the_button_works_on_every_page(app):
    app.set("Preferred by", 2)
    app.open("method")
    app.solve()
    assert app.page == "find"
    assert "Every risk-averse investor" in app.says("yes") and "Proved the best" in app.text("caption")


@pytest.mark.parametrize(("address", "page"), [("results", "find"), ("backtest", "trust")])
def test_an_old_address_leads_to_the_page_that_took_it_over(app, address, page):
    app.open(address)
    assert app.page == page


def test_a_no_offers_no_mix_and_says_why(app):
    app.choose("AAPL", "AMD", "BAC")
    app.solve()
    assert app.conclusion.startswith("Looking back No There is no mix") and "No mix earned more than" in app.conclusion
    assert not {"Use this mix", "Find a buyable mix", "See the orders"} & {one.label for one in app.test.button}
    for page, words in (("trust", "nothing to test"), ("buy", "nothing to order")):
        app.open(page)
        assert words in app.text("markdown")


def test_the_mix_for_the_risk_averse_is_offered_unasked_and_taken_only_when_asked(app):
    app.choose("JNJ", "KO", "PEP")
    app.solve()
    offered = app.visit.answer.offered
    assert "But every risk-averse investor would have preferred this mix" in app.conclusion
    assert (app.visit.question.terms.order, app.says("yes")) == (1, "")
    app.click("Use this mix")
    assert (app.visit.answer.result, app.strip[3]) == (offered, "most return, for the risk-averse")
    app.click("Undo")
    assert (app.visit.answer.offered, app.strip[3]) == (offered, "most return")


def test_undo_brings_back_the_last_question_with_its_answer(app):
    app.set("Preferred by", 2)
    app.solve()
    first, strip = app.visit.answer, app.strip
    app.set("Length", 130)
    app.click("Undo")
    assert (app.visit.answer, app.strip) == (first, strip)
    app.set("Most in one asset, %", 30.0)
    app.solve()
    app.click("Undo")
    assert (app.visit.answer.result, app.strip, bool(app.says("yes"))) == (first.result, strip, True)
    assert not app.visit.can_undo and len(app.visit.answers) == 2


def test_an_answer_within_a_tolerance_is_not_green(app):
    app.choose("AAPL", "AMD", "BAC")
    app.set("Required lead, % a day", -0.8)
    app.solve()
    assert app.says("neutral").startswith("Looking back None found This mix is within your tolerance")
    app.solve("Remove the tolerance")
    assert (app.widget("Required lead, % a day").value, app.conclusion[:16]) == (0, "Looking back No ")


@pytest.mark.parametrize(
    ("assets", "step"),
    [
        (["AMD", "CVX", "LLY"], "Allow 30% short sales"),
        (["AAPL", "AMD", "BAC"], "Add the other 17 assets"),
    ],
)
def test_next_steps_change_the_question_and_find_a_portfolio(app, assets, step):
    app.choose(*assets)
    app.set("Effort", "quick")
    app.solve()
    assert "proved" in app.says("neutral") + app.says("almost")
    app.solve(step)
    assert app.says("yes")


def test_searching_longer_raises_the_effort(app, searching):
    searching(searches.gives_up_at_once)
    app.solve()
    assert app.says("neutral").startswith("Looking back None found")
    app.solve("Search longer")
    assert app.strip[3] == "most return, thorough search"


@pytest.mark.parametrize(
    ("objective", "words"),
    [("min_volatility", "Proved the best"), ("mean_volatility", "Its score"), ("max_margin", "Its smallest lead")],
)
def test_each_goal(app, objective, words):
    app.set("Preferred by", 2)
    app.set("Goal", objective)
    app.set("Short sales", "capped")
    assert "gross exposure of at most 160%" in app.text("caption")
    app.solve()
    assert "gross exposure" in app.says("yes") and words in app.text("caption")


def test_unlimited_returns_are_explained(app):
    app.set("Short sales", "unlimited")
    app.set("From", date(2022, 12, 15))
    app.solve()
    assert app.says("neutral").startswith("Looking back Unlimited") and "min_weight" not in app.says("neutral")
    app.solve("Cap short sales at 30%")
    assert "gross exposure of 160.0%" in app.says("yes")


def test_an_answer_is_grey_while_its_question_differs(app):
    app.set("Preferred by", 2)
    app.solve()
    app.set("Length", 130)
    for page in ("trust", "find"):
        app.open(page)
        assert ("changed the window" in app.text("info"), app.verdicts[0][0]) == (True, "stale")
    app.set("Length", 260)
    assert app.says("yes") and not app.test.info
    app.open("data")
    app.set("Data in use", "table1")
    app.open("find")
    assert "changed the data. The grey answer is for 20 US stocks against S&P 500" in app.text("info")


def test_a_run_survives_widgets_and_pages_and_stop_keeps_its_best(app, searching):
    searching(searches.waits_at_first_answer)
    app.click("Find the best portfolio")
    job = app.visit.run.job
    while job.running and (job.latest is None or job.latest.best_return is None):
        time.sleep(0.05)
    app.set("Length", 130)
    app.open("trust")
    assert "search is running" in app.text("info")
    app.open("find")
    app.set("Length", 260)
    assert app.widget("Find the best portfolio").disabled and not app.says("yes")
    app.click("Stop")
    job.wait(60)
    app.run()
    assert app.says("yes") and "Stopped early" in app.text("caption")


@pytest.mark.parametrize(("search", "message"), [(searches.fails, "solver failed"), (searches.dies, "was killed")])
def test_a_failure_is_a_message_and_the_next_search_works(app, searching, monkeypatch, search, message):
    searching(search)
    app.set("Preferred by", 2)
    app.solve()
    assert message in app.text("error")
    monkeypatch.undo()
    app.solve()
    assert app.says("yes")
