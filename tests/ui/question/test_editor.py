import re
from dataclasses import replace
from datetime import date

import pytest

from fsdcore.analysis.question import Part
from fsdcore.data.samples import us_stocks
from fsdcore.present.question.phrases import labels
from tests.data.test_assembly import DAYS, changed
from tests.ui.driver import PAGES, App

USUAL = ["20 US stocks", "S&P 500", "Dec 2021 – Dec 2022, daily", "most return", "no short sales"]


@pytest.mark.parametrize("page", PAGES)
def test_each_page_opens_first_with_the_question_and_without_app_py(page):
    opened = App(f"pages/{page}.py")
    assert (opened.strip, len(opened.test.error)) == (USUAL, 0)


def test_the_question_is_the_same_on_every_page_and_comes_back_with_its_data(app):
    app.choose("KO", "PEP")
    app.set("Length", 130)
    app.set("Most in one asset, %", 70.0)
    app.set("Seed", 4)
    asked = ["Coca-Cola and PepsiCo", "S&P 500", "Jun 2022 – Dec 2022, daily", "most return, seed 4"]
    for page in PAGES:
        app.open(page)
        assert app.strip == [*asked, "2 limits"]
    app.open("data")
    app.set("Data in use", "table1")
    assert app.strip == ["A, B and C", "KOSPI", "periods 1 – 5", *USUAL[3:]]
    app.set("Data in use", "us")
    assert (app.strip[:4], app.widget("Most in one asset, %").value) == (asked, 70)


def test_another_frequency_keeps_what_applies_and_says_what_does_not(app):
    app.choose("KO", "PEP", "XOM")
    app.set("Benchmark column", "WMT")
    app.set("Required lead, % a day", 0.1)
    app.open("trust")
    app.unfold("own_backtest")
    app.set("Choose from, days", 100)
    app.set("Cost of a trade, basis points", 25.0)
    before = app.strip
    app.set("Returns", "week")
    assert app.strip == [*before[:2], "Dec 2021 – Dec 2022, weekly", *USUAL[3:]]
    assert all(
        words in app.text("info") for words in ("54 weeks", "lead of 0.1% was for one day", "backtest's lengths")
    )
    assert [app.widget(label).value for label in ("Choose from, weeks", "Cost of a trade, basis points")] == [104, 25]
    app.set("From", date(2022, 12, 1))
    app.set("Returns", "month")
    assert "The window could not be kept" in app.text("info")


@pytest.mark.parametrize(
    ("label", "value", "part", "message"),
    [
        ("From", date(2022, 12, 28), Part.WINDOW, "At least 2 days"),
        ("To", date(2000, 1, 1), Part.WINDOW, "after its end"),
        ("Most in one asset, %", 4.0, Part.LIMITS, "add up to 80%"),
        ("Least in each asset, %", 150.0, Part.LIMITS, "add up to 3000%"),
        ("Seed", -1, Part.GOAL, "seed must be"),
        ("Benchmark", "own", Part.BENCHMARK, "no holdings"),
    ],
)
def test_a_bad_choice_gets_one_message_at_its_part_and_stays(app, label, value, part, message):
    app.set(label, value)
    assert (len(app.test.error), message in app.text("error")) == (1, True)
    assert app.test.button(f"part-{part}").icon != app.test.button("part-assets").icon
    assert app.visit.question.fault().part is part
    assert app.widget("Find the best portfolio").disabled
    assert app.widget(label).value == value


def test_a_minimum_below_zero_shows_as_short_sales(app):
    app.set("Least in each asset, %", -5.0)
    assert labels(app.visit.question)[Part.LIMITS] == "short sales, at least −5% in each asset"
    app.set("Short sales", "none")
    assert app.strip == USUAL


def test_assets_are_chosen_by_search_and_by_sector(app):
    app.click("Select none")
    assert "at least 2 assets" in app.text("error")
    app.set("Search the assets", "COLA")
    app.click("Select these 1")
    app.set("Search the assets", "financials")
    app.click("Select these 2")
    assert app.visit.question.selection.assets == ("BAC", "JPM", "KO")
    app.set("Sectors", ["Energy"])
    assert (app.visit.question.selection.assets, app.widget("Sectors").value) == (("CVX", "RRC", "XOM"), ["Energy"])
    app.set("Search the assets", "")
    table, window = app.test.dataframe[0].value, us_stocks().returns["XOM"].tail(260)
    assert table.loc["XOM", ["Use", "Name", "Coverage"]].tolist() == [True, "Exxon Mobil", 100]
    assert table.loc["XOM", "Return a year"] == pytest.approx(25_200 * window.mean())
    app.click("Select all")
    assert app.strip == USUAL


def test_flagged_assets_go_with_one_click(app):
    prices = changed("B", DAYS[45:], lambda price: price / 2).assign(D=lambda table: table["A"].shift(3))
    app.upload("mine.csv", prices.to_csv())
    app.open("find")
    app.click("Drop the 2 flagged")
    assert (app.strip[0], len(app.test.warning)) == ("A and C", 0)


def test_sectors_become_groups_with_one_click(app):
    app.click("Use the sectors as groups")
    app.set("Most in a group, %", 30.0)
    app.set("Preferred by", 2)
    assert app.strip[4] == "2 limits"
    app.solve()
    assert app.visit.run.job.result.weights.groupby(us_stocks().sectors).sum().max() == pytest.approx(0.3)
    app.click("Remove the groups")
    assert app.strip[4] == "no short sales"


def test_an_asset_made_the_benchmark_is_left_out_and_told_and_comes_back(app):
    app.set("Benchmark column", "KO")
    assert ("Coca-Cola is the benchmark" in app.text("caption"), app.strip[:2]) == (True, ["19 US stocks", "Coca-Cola"])
    app.set("Benchmark column", "SP500")
    assert app.strip == USUAL


def test_my_own_portfolio_as_the_benchmark_can_be_only_a_tie(app):
    app.set("Benchmark", "own")
    app.click("Edit my portfolio")
    app.set("What you hold", ["KO", "PEP", "GE"])
    question = app.visit.question
    app.visit.ask(question.holding(replace(question.mine, sizes=question.mine.sizes | {"KO": 50.0})))
    app.run()
    assert "add up to 116.66%" in app.text("error")
    app.click("Spread evenly")
    app.choose("GE", "KO", "PEP")
    app.solve()
    assert app.says("neutral").startswith(
        "Looking back Only a tie For every investor, the best mix found only matches your"
    )


def test_caps_on_risk_are_typed_by_the_year_and_one_too_low_names_the_least_that_works(app):
    app.set("Preferred by", 3)
    app.set("Most volatility, % a year", 5.0)
    least = float(re.search(r"The least that can be met is ([\d.]+)% a year", app.text("error"))[1])
    app.set("Most volatility, % a year", least)
    assert not app.test.error
    app.set("Most volatility, % a year", 20.0)
    app.set("Most tracking error, % a year", 10.0)
    app.solve()
    result = app.visit.answer.result
    ahead = result.problem.returns @ result.weights - result.problem.benchmark
    assert "when poorer" in app.says("yes") and ahead.std() * 252**0.5 == pytest.approx(0.1, rel=0.01)
    app.set("Returns", "week")
    assert app.widget("Most volatility, % a year").value == pytest.approx(20)
