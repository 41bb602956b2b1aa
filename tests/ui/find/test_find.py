import time
from datetime import date

import pytest

from tests import searches


def test_one_button_gives_a_yes_with_yearly_figures(app):
    assert "these 20 US stocks" in app.text("subheader")
    assert "260 days from 2021-12-16 to 2022-12-28" in app.text("subheader")
    app.set("Effort", "quick")
    app.solve()
    assert app.says("yes").startswith("Yes Every investor would have preferred this mix to the S&P 500.")
    assert all(words in app.says("yes") for words in ("hindsight", "not a forecast", "most of the money: LLY"))
    assert any("S&amp;P 500: −18.4%" in one.proto.body for one in app.test.get("html"))
    assert "252 times the average day's" in app.text("caption")
    assert not app.test.warning


def test_the_button_works_on_every_page(app):
    app.set("Preferred by", 2)
    app.open("method")
    app.solve()
    assert "Every risk-averse investor" in app.says("yes") and "proved" in app.says("yes")
    app.open("results")
    assert "risk-averse" in app.text("subheader")


def test_no_answer_shows_the_nearest_mix_and_who_would_object(app):
    app.choose("AAPL", "AMD", "BAC")
    app.solve()
    assert app.says("neutral").startswith("No Without short sales, there is no mix")
    assert "Who would object" in app.says("neutral")
    assert not [button for button in app.test.button if "tolerance" in button.label or "averse" in button.label]
    app.open("results")
    assert app.test.table[0].value.columns[0] == "Nearest mix"


def test_an_answer_within_a_tolerance_is_not_green(app):
    app.choose("AAPL", "AMD", "BAC")
    app.set("Required lead, % a day", -0.8)
    app.solve()
    assert app.says("neutral").startswith("None found This mix is within your tolerance")
    app.solve("Remove the tolerance")
    assert (app.widget("Required lead, % a day").value, app.says("neutral")[:3]) == (0, "No ")


@pytest.mark.parametrize(
    ("assets", "step"),
    [
        (["KO", "PEP", "XOM"], "Ask for risk-averse investors only"),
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
    assert app.says("neutral").startswith("None found")
    app.solve("Search longer")
    assert app.strip[3] == "most return, thorough search"


@pytest.mark.parametrize(
    ("objective", "words"),
    [("min_volatility", "was steadier"), ("mean_volatility", "Its score"), ("max_margin", "Its smallest lead")],
)
def test_each_goal(app, objective, words):
    app.set("Preferred by", 2)
    app.set("Goal", objective)
    app.set("Short sales", "capped")
    assert "gross exposure of at most 160%" in app.text("caption")
    app.solve()
    assert all(told in app.says("yes") for told in (words, "gross exposure", "proved"))


def test_unlimited_returns_are_explained(app):
    app.set("Short sales", "unlimited")
    app.set("From", date(2022, 12, 15))
    app.solve()
    assert app.says("neutral").startswith("Unlimited") and "min_weight" not in app.says("neutral")
    app.solve("Cap short sales at 30%")
    assert "gross exposure of 160.0%" in app.says("yes")
    assert "too short to stretch" in app.text("caption")


def test_an_answer_is_grey_while_its_question_differs(app):
    app.set("Preferred by", 2)
    app.solve()
    app.set("Length", 130)
    for page in ("results", "find"):
        app.open(page)
        assert ("changed the window" in app.text("info"), app.verdicts[0][0]) == (True, "stale")
    app.set("Length", 260)
    assert app.says("yes") and not app.test.info
    app.open("data")
    app.set("Data in use", "table1")
    app.open("results")
    assert "changed the data. The grey answer below is for 20 US stocks against S&P 500" in app.text("info")


def test_a_run_survives_widgets_and_pages_and_stop_keeps_its_best(app, searching):
    searching(searches.waits_at_first_answer)
    app.click("Find the best portfolio")
    job = app.visit.run.job
    while job.running and (job.latest is None or job.latest.best_return is None):
        time.sleep(0.05)
    app.set("Length", 130)
    app.open("results")
    assert "search is running" in app.text("info")
    app.open("find")
    app.set("Length", 260)
    assert app.widget("Find the best portfolio").disabled and not app.says("yes")
    app.click("Stop")
    job.wait(60)
    app.run()
    assert "stopped early" in app.says("yes")


@pytest.mark.parametrize(("search", "message"), [(searches.fails, "solver failed"), (searches.dies, "was killed")])
def test_a_failure_is_a_message_and_the_next_search_works(app, searching, monkeypatch, search, message):
    searching(search)
    app.set("Preferred by", 2)
    app.solve()
    assert message in app.text("error")
    monkeypatch.undo()
    app.solve()
    assert app.says("yes")
