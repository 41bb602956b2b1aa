from datetime import date

from fsdcore.analysis.changes import Change
from fsdcore.constraints.terms import OBJECTIVES
from fsdcore.present.labels import CHANGES
from tests import labels
from tests.data.test_assembly import changed
from tests.facts import mentions
from tests.ui.driver import plain


def test_a_backtest_uses_the_question_and_is_greyed_when_that_changes(app):
    app.choose("KO", "PEP", "XOM")
    app.set("max_weight", 40.0)
    app.open("trust")
    app.unfold("own_backtest")
    assert mentions(app.text("markdown"), "20 times", "1,260 days")
    app.set("first-backtest", date(2022, 1, 3))
    assert mentions(app.text("error"), 323, 249)
    app.set("window-backtest", 130)
    app.study(labels.RUN_BACKTEST)
    backtest = app.visit.backtest.result
    assert len(backtest.fits) == 2 and mentions(app.text("markdown"), "2 times") and not app.verdicts
    app.set("* rivals *", ["min_cvar"])
    assert list(map(plain, app.test.table[0].value.index)) == [OBJECTIVES["max_return"], "S&P 500", labels.LEAST_CVAR]
    assert max(one.weights.max() for one in backtest.rebalances) <= 0.4
    app.set("every-backtest", 20)
    assert mentions(app.text("info"), labels.OUT_OF_DATE, CHANGES[Change.BACKTEST_SETTINGS])
    app.set("every-backtest", 63)
    app.set("length", 130)
    assert labels.OUT_OF_DATE not in app.text("info")
    app.set("order", 2)
    assert mentions(app.text("info"), labels.OUT_OF_DATE, CHANGES[Change.ORDER])


def test_short_gaps_are_bridged_with_one_click_and_told(app):
    app.upload("mine.csv", changed("C", "2021-03-10", float("nan")).to_csv())
    app.open("trust")
    app.unfold("own_backtest")
    app.set("window-backtest", 40)
    (warning,) = (one.value for one in app.test.warning if mentions(one.value, "C") and "2021" not in one.value)
    app.click(labels.BRIDGE_GAPS)
    assert any(mentions(one.value, labels.GAPS_BRIDGED, "C") for one in app.test.markdown)
    assert warning not in [one.value for one in app.test.warning]
