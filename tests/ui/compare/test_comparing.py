import io
from datetime import date

import numpy as np
import pandas as pd
import pytest

from fsdcore.data.samples import us_stocks
from fsdcore.orders import FIRST, SECOND
from fsdcore.present.compare.pair import Pair
from fsdcore.present.compare.ranking import summary
from tests import labels, truth
from tests.facts import mentions
from tests.ui.driver import App

RETURNS = us_stocks().returns.tail(260)


def league(app):
    return app.test.session_state["memo-league"][1]


def test_it_opens_without_a_search_on_the_funds_that_nothing_beat(app, downloads):
    app.open("compare")
    table = app.table(labels.UNDOMINATED)
    assert set(table.index[table[labels.UNDOMINATED] == "★"]) == {
        "Chevron",
        "Johnson & Johnson",
        "Merck",
        "Exxon Mobil",
    }
    wins = [name for name in RETURNS.columns[:-1] if truth.dominates(RETURNS[name], RETURNS["SP500"], 2)]
    assert app.shows(said := summary(league(app))) and not (league(app).ranking.orders["SP500"] == 1).any()
    assert mentions(said.headline, len(wins), 20, "S&P 500", SECOND.audience, FIRST.audience)
    assert table.loc["Merck", labels.MEAN_RETURN_PERCENT] == pytest.approx(100 * 252 * RETURNS["MRK"].mean(), rel=0.01)
    saved = pd.read_csv(io.BytesIO(downloads["comparison.csv"]()), index_col="Entry")
    assert (saved["Order over SP500"] == 2).sum() == len(wins) and not app.visit.runs


def test_any_two_and_whether_a_mix_could_beat_one(app):
    app.choose("KO", "MRK", "XOM")
    app.set("order", 2)
    app.open("compare")
    app.set("pair-0", "KO")
    app.set("pair-1", "MRK")
    said = Pair.of(league(app), "KO", "MRK").verdict
    assert app.shows(said) and labels.MULTIPLE_COMPARISONS in said.text
    assert league(app).ranking.orders["KO"]["MRK"] == 2 and SECOND.audience in said.headline
    assert said.headline.index("Merck") < said.headline.index("Coca-Cola")
    app.solve("beat-0")
    assert (app.page, app.shown_question.selection.benchmark) == ("find", "KO") and app.says("yes")
    app.open("compare")
    assert labels.THE_ANSWER in app.table(labels.UNDOMINATED).index


def test_with_one_fund_find_points_to_the_pair(app):
    app.upload("fund.csv", RETURNS[["MRK", "SP500"]].to_csv())
    app.open("find")
    assert labels.COMPARE_INSTEAD in app.text("info") and not app.test.error
    app.open("compare")
    assert app.shows(Pair.of(league(app), "MRK", "SP500").verdict) and league(app).ranking.orders["SP500"]["MRK"]
    assert not app.test.dataframe and not app.test.info


def test_funds_that_start_on_different_dates_are_compared_on_those_they_share(app):
    late = RETURNS[["KO", "MRK", "XOM", "SP500"]].copy()
    late.loc[:"2022-06-30", "XOM"] = np.nan
    app.upload("funds.csv", late.to_csv())
    app.choose("KO", "MRK", "XOM")
    app.open("compare")
    assert mentions(app.conclusion, "2022-07-01", "2022-12-28") and not app.test.warning


def test_names_stay_text_in_the_picture_the_table_and_the_report(app, downloads):
    names = ["<b>x</b>", "=1+1", "**y**", "Index"]
    app.upload("funds.csv", RETURNS[["KO", "MRK", "XOM", "SP500"]].set_axis(names, axis=1).to_csv())
    app.open("compare")
    app.share()
    assert "<b>x" not in str(app.chart("grid")) + str(app.chart("risk"))
    assert b"\n'=1+1," in downloads["comparison.csv"]()
    page = downloads["comparison.html"]().decode()
    assert "&lt;b&gt;x" in page and "<b>x" not in page


def test_a_point_of_return_against_risk_is_inspected_saved_and_taken(app, downloads):
    app.visit.ask(app.visit.question.with_selection(first=date(2022, 10, 3)))
    app.choose("KO", "LLY", "MRK", "XOM")
    app.open("compare")
    app.study(labels.ADD_FRONTIER)
    assert labels.FRONTIER_DRAWN in app.text("markdown")
    points = app.widget("point").options
    app.share()
    assert labels.SECOND_ORDER_FRONTIER.encode() in downloads["comparison.html"]()
    other = App("app.py")
    other.upload("mine.fsd", downloads["analysis.fsd"]())
    other.open("compare")
    assert other.widget("point").options == points
    app.set("point", points[-2])
    assert app.visit.answer is None
    app.click(labels.USE_PORTFOLIO)
    result = app.visit.answer.result
    volatility = f"{(result.problem.returns @ result.weights).std():.2%}"  # A window this short is not annualised.
    assert mentions(points[-2], volatility)
    assert app.says("yes") and any(f">{volatility}<" in one.proto.body for one in app.test.get("html"))


def test_a_fund_that_is_best_in_both_ways_is_no_line_and_no_second_entry(app):
    table = RETURNS[["SP500"]].assign(Calm=RETURNS["SP500"] / 2 + 0.001, Wild=2 * RETURNS["SP500"] - 0.001)
    app.upload("funds.csv", table.to_csv())
    app.set("order", 2)
    app.solve()
    app.open("compare")
    assert set(app.table(labels.UNDOMINATED).index) == {"Calm", "Wild", "SP500"}
    app.study(labels.ADD_FRONTIER)
    assert labels.FRONTIER_OF_ONE.format("Calm") in app.text("markdown")


def test_a_comparison_warns_of_a_frozen_price_before_it_praises_that_fund(app, downloads):
    frozen = RETURNS[["KO", "MRK", "SP500"]].copy()
    frozen.iloc[20:70, 0] = 0
    app.upload("funds.csv", frozen.to_csv())
    app.open("compare")
    app.share()
    page = downloads["comparison.html"]().decode()
    assert page.index(labels.FROZEN_PRICE) < page.index(labels.UNDOMINATED)
