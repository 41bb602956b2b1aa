from datetime import date

from tests.data.test_assembly import changed


def test_a_backtest_uses_the_question_and_is_greyed_when_that_changes(app):
    app.choose("KO", "PEP", "XOM")
    app.set("Most in one asset, %", 40.0)
    app.open("trust")
    app.unfold("own_backtest")
    assert "20 times over the 1,260 days" in app.text("markdown")
    app.set("Backtest from", date(2022, 1, 3))
    assert "needs at least 323 days of returns, and there are 249" in app.text("error")
    app.set("Choose from, days", 130)
    app.study("Run the backtest")
    assert "chose a mix 2 times" in app.text("markdown") and not app.verdicts
    app.set("Rivals", ["min_cvar"])
    assert list(app.test.table[0].value.index) == ["Most return", "S\\&P 500", "Least CVaR"]
    assert max(one.weights.max() for one in app.visit.backtest.result.rebalances) <= 0.4
    app.set("Then hold for, days", 20)
    assert "changed the backtest's settings" in app.text("info")
    app.set("Then hold for, days", 63)
    app.set("Length", 130)
    assert "Out of date" not in app.text("info")
    app.set("Preferred by", 2)
    assert "changed the kind of investor" in app.text("info")


def test_short_gaps_are_bridged_with_one_click_and_told(app):
    app.upload("mine.csv", changed("C", "2021-03-10", float("nan")).to_csv())
    app.open("trust")
    app.unfold("own_backtest")
    app.set("Choose from, days", 40)
    assert "keep C out" in app.text("warning")
    app.click("Bridge the short gaps")
    assert "were bridged, at the last price: C" in app.text("markdown") and "keep C out" not in app.text("warning")
