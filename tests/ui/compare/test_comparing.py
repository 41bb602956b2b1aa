import io
from datetime import date

import numpy as np
import pandas as pd
import pytest

from fsdcore.analysis.risk_caps import CapUnit
from fsdcore.analysis.sweep_answers import RISK_SWEEP
from fsdcore.data.samples import us_stocks
from fsdcore.orders import SECOND
from fsdcore.present.compare.pair import Pair
from fsdcore.present.compare.ranking import ALMOST, standing_text, summary
from fsdcore.studies.compare.frontier import frontier
from fsdcore.studies.compare.standings import Relation, Standing
from fsdcore.ui.frame.jobs import StudyJob
from fsdcore.workers.runner import Runner
from tests import labels, truth
from tests.facts import mentions, numbers_in, text_of
from tests.ui.driver import App

RETURNS = us_stocks().returns.tail(260)


def league(app, period=None):
    return app.test.session_state[f"memo-comparison-{period}"][1]


def test_it_opens_without_a_search_and_its_headline_table_and_file_agree(app, downloads):
    app.open("compare")
    table, ranking = app.table(labels.AGAINST), league(app).ranking
    assert set(ranking.undominated) == {"CVX", "JNJ", "MRK", "XOM"}
    wins = [name for name in RETURNS.columns[:-1] if truth.dominates(RETURNS[name], RETURNS["SP500"], 2)]
    said = summary(league(app))
    assert app.shows(said) and not (ranking.orders["SP500"] == 1).any()
    assert mentions(said.headline, len(wins), f"at {SECOND.name}", 20, "S&P 500")
    standings = table.iloc[:, 0]
    at_second_order = standing_text(Standing(Relation.DOMINATES, 2, False, 0.0))
    assert set(table.index[standings == at_second_order]) == set(map(us_stocks().title, wins))
    assert numbers_in(said.headline)[0] == standings.str.startswith(at_second_order.split()[0]).sum()
    assert table.loc["Merck", labels.MEAN_RETURN_PERCENT] == pytest.approx(100 * 252 * RETURNS["MRK"].mean(), rel=0.01)
    saved = pd.read_csv(io.BytesIO(downloads["comparison.csv"]()), index_col="Entry")
    assert saved.iloc[:, 0].tolist() == standings.tolist() and not app.visit.runs


def test_the_headline_counts_a_fund_that_only_almost_dominates_as_the_table_does(app):
    index = RETURNS["SP500"]
    nearly = (index + 0.002).mask(index == index.min(), index - 0.001)
    app.upload("funds.csv", pd.DataFrame({"Nearly": nearly, "Worse": index - 0.001, "Index": index}).to_csv())
    app.open("compare")
    assert app.table(labels.AGAINST).iloc[:, 0].eq(ALMOST).loc[lambda is_so: is_so].index.tolist() == ["Nearly"]
    assert numbers_in(summary(league(app)).headline) == [2, 1] and app.shows(summary(league(app)))


def test_it_leads_with_the_long_run_and_a_young_fund_shortens_no_other(app, downloads):
    months = pd.date_range("2012-01-31", periods=132, freq="ME", name="Date")
    returns = pd.DataFrame(np.random.default_rng(1).normal(0.006, 0.03, (132, 3)), months, ["Old", "Young", "Index"])
    prices = 100 * (1 + returns).cumprod()
    prices.iloc[:-25, 1] = np.nan
    app.upload("funds.csv", prices.to_csv())
    app.choose("Old", "Young")
    app.open("compare")
    table = app.test.dataframe[0].value
    for name, years in (("Old", 1), ("Old", 10), ("Index", 5), ("Young", 1)):
        compound = (prices[name].iloc[-1] / prices[name].iloc[-1 - 12 * years]) ** (1 / years) - 1
        assert table.filter(regex=f"^{years} year").loc[name].item() == pytest.approx(100 * compound, abs=0.02)
    assert table.filter(regex="^(3|5|10) year").loc["Young"].isna().all() and mentions(app.text("caption"), "Young")
    ends = {line["name"]: line["y"][-1] for line in app.chart("long_growth")["data"]}
    assert ends == pytest.approx((10_000 * prices.iloc[-1] / prices.bfill().iloc[0]).to_dict(), rel=1e-3)
    app.share()
    page = downloads["comparison.html"]().decode()
    assert page.index(labels.SINCE_START) < page.index(labels.DOMINANCE_SECTION)
    long_run, tested = page.split(labels.DOMINANCE_SECTION, 1)
    assert "Jan 2012 to Dec 2022" in long_run and "to Dec 2022" in tested.split("</h2>")[0]


def test_the_period_changes_the_grid_and_its_report_but_not_the_question(app, downloads):
    app.choose("KO", "MRK", "XOM")
    app.open("compare")
    question, long_run = app.visit.question, app.test.dataframe[0].value
    app.set("period", "year")
    ranked = league(app, "year")
    yearly = us_stocks().prices[["KO", "MRK", "XOM", "SP500"]].resample("YE").last().pct_change()
    assert ranked.ranking.returns.loc["2008", "KO"].item() == pytest.approx(yearly.loc["2008", "KO"].item())
    assert app.shows(said := summary(ranked)) and mentions(said.text, f"{len(ranked.ranking.returns)} years")
    assert app.visit.question is question and app.test.dataframe[0].value.equals(long_run)
    app.share()
    assert said.details[0] in text_of(downloads["comparison.html"]().decode())


def test_a_frontier_that_was_stopped_claims_nothing(app):
    app.visit.ask(app.visit.question.with_selection(first=date(2022, 10, 3)))
    app.choose("KO", "LLY", "MRK", "XOM")
    question = app.visit.question
    steps = frontier(question.problem(), CapUnit.of(question.dataset).rounded_up, Runner(1))
    first_points = next(step.partial for step in steps if step.partial)
    app.visit.sweeps[RISK_SWEEP] = StudyJob(question, first_points)
    app.open("compare")
    said = app.text("markdown")
    assert labels.STOPPED_EARLY in said and labels.BOTH_BEST not in said and labels.PROVED not in said


def test_any_two_and_whether_a_portfolio_could_beat_one(app):
    app.choose("KO", "MRK", "XOM")
    app.set("order", 2)
    app.open("compare")
    app.set("pair-0", "KO")
    app.set("pair-1", "MRK")
    said = Pair.of(league(app), "KO", "MRK").verdict
    assert app.shows(said) and labels.MULTIPLE_COMPARISONS in said.text
    assert league(app).ranking.orders["KO"]["MRK"] == 2 and SECOND.name in said.headline
    assert said.headline.index("Merck") < said.headline.index("Coca-Cola")
    app.solve("beat-0")
    assert (app.page, app.shown_question.selection.benchmark) == ("find", "KO") and app.says("yes")
    app.open("compare")
    assert app.table(labels.AGAINST).index.tolist().count(labels.THE_ANSWER) == 1


def test_with_one_fund_find_points_to_the_pair(app):
    app.upload("fund.csv", RETURNS[["MRK", "SP500"]].to_csv())
    app.open("find")
    assert labels.COMPARE_INSTEAD in app.text("info") and not app.test.error
    app.open("compare")
    assert app.shows(Pair.of(league(app), "MRK", "SP500").verdict) and league(app).ranking.orders["SP500"]["MRK"]
    assert len(app.test.dataframe) == 1 and len(app.table(labels.SINCE_START)) == 2 and not app.test.info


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
    assert app.says("yes") and mentions(app.figures, volatility)


def test_a_fund_that_is_best_in_both_ways_is_no_line_and_no_second_entry(app):
    table = RETURNS[["SP500"]].assign(Calm=RETURNS["SP500"] / 2 + 0.001, Wild=2 * RETURNS["SP500"] - 0.001)
    app.upload("funds.csv", table.to_csv())
    app.set("order", 2)
    app.solve()
    app.open("compare")
    assert set(app.table(labels.AGAINST).index) == {"Calm", "Wild", "SP500"}
    app.study(labels.ADD_FRONTIER)
    assert labels.FRONTIER_OF_ONE.format("Calm") in app.text("markdown")


def test_a_comparison_warns_of_a_frozen_price_before_it_praises_that_fund(app, downloads):
    frozen = RETURNS[["KO", "MRK", "SP500"]].copy()
    frozen.iloc[20:70, 0] = 0
    app.upload("funds.csv", frozen.to_csv())
    app.open("compare")
    app.share()
    page = downloads["comparison.html"]().decode()
    assert page.index(labels.FROZEN_PRICE) < page.index(labels.SINCE_START)
