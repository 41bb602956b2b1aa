import re
from dataclasses import replace
from datetime import date

import pytest

from fsdcore.analysis.faults import Part, first_fault
from fsdcore.analysis.outcome import Outcome
from fsdcore.analysis.question import Question
from fsdcore.data.samples import paper_table, us_stocks
from fsdcore.orders import FIRST, THIRD
from fsdcore.present.question import phrases
from tests import labels
from tests.data.test_assembly import DAYS, changed
from tests.facts import mentions
from tests.ui.driver import PAGES, App, strip_of

QUESTION = Question.default(us_stocks())
USUAL = strip_of(QUESTION)


@pytest.mark.parametrize("page", PAGES)
def test_each_page_opens_first_with_the_question_and_without_app_py(page):
    opened = App(f"pages/{page}.py")
    assert (opened.strip, len(opened.test.error)) == (USUAL, 0)


def test_the_question_is_the_same_on_every_page_and_comes_back_with_its_data(app):
    app.choose("KO", "PEP")
    app.set("length", 130)
    app.set("max_weight", 70.0)
    app.set("seed", 4)
    chosen = QUESTION.with_selection(assets=["KO", "PEP"], first=us_stocks().returns.index[-130].date())
    asked = strip_of(chosen.with_terms(max_weight=0.7).with_search(seed=4))
    for page in PAGES:
        app.open(page)
        assert app.strip == asked
    app.open("data")
    app.set("source", "table1")
    assert app.strip == strip_of(Question.default(paper_table()))
    app.set("source", "us")
    assert (app.strip, app.widget("max_weight").value) == (asked, 70)


def test_another_frequency_keeps_what_applies_and_says_what_does_not(app):
    app.choose("KO", "PEP", "XOM")
    app.set("benchmark", "WMT")
    app.set("margin", 0.1)
    app.open("trust")
    app.unfold("own_backtest")
    app.set("window-backtest", 100)
    app.set("cost", 25.0)
    before = app.strip
    app.set("frequency", "week")
    assert app.strip == [*before[:2], *strip_of(replace(QUESTION, frequency="week"))[2:]]
    assert mentions(app.text("info"), "54 weeks", "0.1%", labels.BACKTEST_RESET)
    assert [app.widget(key).value for key in ("window-backtest", "cost")] == [104, 25]
    app.open("find")  # The backtest has a start date too.
    app.set("first", date(2022, 12, 1))
    app.set("frequency", "month")
    assert labels.WINDOW_RESET in app.text("info")


@pytest.mark.parametrize(
    ("key", "value", "part", "facts"),
    [
        ("first", date(2022, 12, 28), Part.WINDOW, ["2 days", 1]),
        ("last", date(2000, 1, 1), Part.WINDOW, ["2021-12-16", "2000-01-01", labels.REVERSED_WINDOW]),
        ("max_weight", 4.0, Part.LIMITS, ["80%", "100%"]),
        ("min_weight", 150.0, Part.LIMITS, ["3000%", "100%"]),
        ("seed", -1, Part.GOAL, ["seed", -1]),
        ("benchmark_kind", "own", Part.BENCHMARK, [labels.NO_HOLDINGS]),
    ],
)
def test_a_bad_choice_gets_one_message_at_its_part_and_stays(app, key, value, part, facts):
    app.set(key, value)
    assert mentions(str(app.shown_fault.error), *facts)
    assert app.test.button(f"part-{part}").icon != app.test.button("part-assets").icon
    assert first_fault(app.visit.question).part is part
    assert app.widget("find").disabled
    assert app.widget(key).value == value


@pytest.mark.parametrize(("key", "typed", "edge"), [("last", date(2024, 5, 6), 1), ("first", date(1970, 1, 5), 0)])
def test_a_date_outside_the_data_is_told_with_the_one_that_is_used(app, key, typed, edge):
    app.set(key, typed)
    used = us_stocks().returns.index[-edge].date()
    assert mentions(app.text("info"), typed, used) and app.shown_question.window_bounds[edge] == used


def test_a_minimum_below_zero_shows_as_short_sales(app):
    app.set("min_weight", -5.0)
    assert app.widget("shorts").value == "unlimited"
    assert mentions(phrases.labels(app.shown_question)[Part.LIMITS], "−5%")
    app.set("shorts", "none")
    assert app.strip == USUAL


def test_assets_are_chosen_by_search_and_by_sector(app):
    app.click(labels.SELECT_NONE)
    assert app.shown_fault.part is Part.ASSETS and mentions(app.text("error"), 2, 0)
    app.set("search", "COLA")
    app.click(labels.SELECT_SHOWN.format(1))
    app.set("search", "financials")
    app.click(labels.SELECT_SHOWN.format(2))
    assert app.visit.question.selection.assets == ("BAC", "JPM", "KO")
    app.set("sectors", ["Energy"])
    assert (app.visit.question.selection.assets, app.widget("sectors").value) == (("CVX", "RRC", "XOM"), ["Energy"])
    app.set("search", "")
    table, window = app.test.dataframe[0].value, us_stocks().returns["XOM"].tail(260)
    assert table.loc["XOM", [labels.USE_ASSET, labels.ASSET_NAME, labels.ASSET_COVERAGE]].tolist() == [
        True,
        "Exxon Mobil",
        100,
    ]
    assert table.loc["XOM", labels.MEAN_RETURN] == pytest.approx(25_200 * window.mean())
    app.click(labels.SELECT_ALL)
    assert app.strip == USUAL


def test_flagged_assets_go_with_one_click(app):
    prices = changed("B", DAYS[45:], lambda price: price / 2).assign(D=lambda table: table["A"].shift(3))
    app.upload("mine.csv", prices.to_csv())
    app.open("find")
    app.click(labels.DROP_FLAGGED.format(2))
    assert (app.shown_question.selection.assets, len(app.test.warning)) == (("A", "C"), 0)


def test_sectors_become_groups_with_one_click(app):
    app.click(labels.GROUP_BY_SECTOR)
    app.set("max_group_weight", 30.0)
    app.set("order", 2)
    assert app.shown_question.terms.max_group_weight == 0.3 and app.strip[4] != USUAL[4]
    app.solve()
    assert app.visit.run.job.result.weights.groupby(us_stocks().sectors).sum().max() == pytest.approx(0.3)
    app.click(labels.REMOVE_GROUPS)
    assert app.strip[4] == USUAL[4]


def test_an_asset_made_the_benchmark_is_left_out_and_told_and_comes_back(app):
    app.set("benchmark", "KO")
    selection = app.shown_question.selection
    assert (selection.benchmark, {*QUESTION.selection.assets} - {*selection.assets}) == ("KO", {"KO"})
    assert labels.IS_BENCHMARK.format("Coca-Cola") in app.text("caption")
    app.set("benchmark", "SP500")
    assert app.strip == USUAL


def test_my_own_portfolio_as_the_benchmark_can_be_only_a_tie(app):
    app.set("benchmark_kind", "own")
    app.click(labels.EDIT_MINE)
    app.set("holdings", ["KO", "PEP", "GE"])
    question = app.visit.question
    app.visit.ask(question.holding(replace(question.mine, sizes=question.mine.sizes | {"KO": 50.0})))
    app.run()
    assert "116.66%" in app.text("error")
    app.click(labels.SPREAD_EVENLY)
    app.choose("GE", "KO", "PEP")
    app.solve()
    assert app.outcomes[0] == ("neutral", Outcome.TIE)
    assert mentions(app.says("neutral"), FIRST.full_name, labels.MY_PORTFOLIO)


def test_caps_on_risk_are_typed_by_the_year_and_one_too_low_names_the_least_that_works(app):
    app.show_more_goals()
    app.set("order", 3)
    app.set("max_volatility", 5.0)
    least = max(map(float, re.findall(r"([\d.]+)%", app.text("error"))))
    app.set("max_volatility", least)
    assert not app.test.error
    app.set("max_volatility", 20.0)
    app.set("max_tracking_error", 10.0)
    app.solve()
    result = app.visit.answer.result
    ahead = result.problem.returns @ result.weights - result.problem.benchmark
    assert THIRD.full_name in app.says("yes") and ahead.std() * 252**0.5 == pytest.approx(0.1, rel=0.01)
    app.set("frequency", "week")
    assert app.widget("max_volatility").value == pytest.approx(20)
