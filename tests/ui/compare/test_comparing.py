import io
from datetime import date

import numpy as np
import pandas as pd
import pytest

from fsdcore.data.samples import us_stocks
from tests import truth
from tests.ui.driver import App

RETURNS = us_stocks().returns.tail(260)


def test_it_opens_without_a_search_on_the_funds_that_nothing_beat(app, downloads):
    app.open("compare")
    table = app.table("Unbeaten")
    assert set(table.index[table["Unbeaten"] == "★"]) == {"Chevron", "Johnson & Johnson", "Merck", "Exxon Mobil"}
    wins = [name for name in RETURNS.columns[:-1] if truth.dominates(RETURNS[name], RETURNS["SP500"], 2)]
    assert app.conclusion.startswith(f"{len(wins)} of these 20 beat the S&P 500 for the risk-averse and none for every")
    assert table.loc["Merck", "Return a year, %"] == pytest.approx(100 * 252 * RETURNS["MRK"].mean(), rel=0.01)
    saved = pd.read_csv(io.BytesIO(downloads["Download the table (CSV)"]()), index_col="Entry")
    assert (saved["Order over SP500"] == 2).sum() == len(wins) and not app.visit.runs


def test_any_two_and_whether_a_mix_could_beat_one(app):
    app.choose("KO", "MRK", "XOM")
    app.set("Preferred by", 2)
    app.open("compare")
    app.set("One", "KO")
    app.set("The other", "MRK")
    assert "Merck beat Coca-Cola for the risk-averse" in app.conclusion and "some pass by chance" in app.conclusion
    app.solve("Could a mix beat Coca-Cola?")
    assert (app.page, app.strip[1]) == ("find", "Coca-Cola") and app.says("yes")
    app.open("compare")
    assert "The answer" in app.table("Unbeaten").index


def test_with_one_fund_find_points_to_the_pair(app):
    app.upload("fund.csv", RETURNS[["MRK", "SP500"]].to_csv())
    app.open("find")
    assert "can still be compared" in app.text("info") and not app.test.error
    app.open("compare")
    assert app.conclusion.startswith("MRK beat") and not app.test.dataframe and not app.test.info


def test_funds_that_start_on_different_dates_are_compared_on_those_they_share(app):
    late = RETURNS[["KO", "MRK", "XOM", "SP500"]].copy()
    late.loc[:"2022-06-30", "XOM"] = np.nan
    app.upload("funds.csv", late.to_csv())
    app.choose("KO", "MRK", "XOM")
    app.open("compare")
    assert "from 2022-07-01 to 2022-12-28" in app.conclusion and not app.test.warning


def test_names_stay_text_in_the_picture_the_table_and_the_report(app, downloads):
    names = ["<b>x</b>", "=1+1", "**y**", "Index"]
    app.upload("funds.csv", RETURNS[["KO", "MRK", "XOM", "SP500"]].set_axis(names, axis=1).to_csv())
    app.open("compare")
    app.share()
    assert "<b>x" not in str(app.chart("grid")) + str(app.chart("risk"))
    assert b"\n'=1+1," in downloads["Download the table (CSV)"]()
    page = downloads["Download the comparison"]().decode()
    assert "&lt;b&gt;x" in page and "<b>x" not in page


def test_a_point_of_return_against_risk_is_inspected_saved_and_taken(app, downloads):
    app.visit.ask(app.visit.question.choosing(first=date(2022, 10, 3)))
    app.choose("KO", "LLY", "MRK", "XOM")
    app.open("compare")
    app.study("Add the best mixes")
    assert "efficient mixes on the dashed line" in app.text("markdown")
    points = app.widget("Look at a mix").options
    app.share()
    assert b"Best for the risk-averse" in downloads["Download the comparison"]()
    other = App("app.py")
    other.upload("mine.fsd", downloads["Save the analysis"]())
    other.open("compare")
    assert other.widget("Look at a mix").options == points
    app.set("Look at a mix", points[-2])
    assert app.visit.answer is None
    app.click("Use this mix")
    volatility = points[-2].split("volatility ")[1].split(",")[0]
    assert app.says("yes") and any(f">{volatility}<" in one.proto.body for one in app.test.get("html"))


def test_a_fund_that_is_best_in_both_ways_is_no_line_and_no_second_entry(app):
    table = RETURNS[["SP500"]].assign(Calm=RETURNS["SP500"] / 2 + 0.001, Wild=2 * RETURNS["SP500"] - 0.001)
    app.upload("funds.csv", table.to_csv())
    app.set("Preferred by", 2)
    app.solve()
    app.open("compare")
    assert set(app.table("Unbeaten").index) == {"Calm", "Wild", "SP500"}
    app.study("Add the best mixes")
    assert "Calm alone has both the least risk and the most return. It beat" in app.text("markdown")


def test_a_comparison_warns_of_a_frozen_price_before_it_praises_that_fund(app, downloads):
    frozen = RETURNS[["KO", "MRK", "SP500"]].copy()
    frozen.iloc[20:70, 0] = 0
    app.upload("funds.csv", frozen.to_csv())
    app.open("compare")
    app.share()
    page = downloads["Download the comparison"]().decode()
    assert page.index("look safe") < page.index("Unbeaten")
