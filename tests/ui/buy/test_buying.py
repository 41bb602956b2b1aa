import io
import zipfile
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from fsdcore.analysis.file.opening import open_analysis
from fsdcore.analysis.file.writing import save
from fsdcore.analysis.question import Question
from fsdcore.data.samples import us_stocks
from fsdcore.data.yahoo.download import Download
from fsdcore.present.documents.report import report
from fsdcore.present.documents.workbook import workbook
from tests import truth

EXPORT = (
    "Positions for account 55512345\nAccount,Symbol,Quantity,Price,Market Value\n55512345,KO,100,60,6000\n"
    "55512345,XOM,20,100,2000\n55512345,VTI,5,200,1000\n55512345,Cash,,,1000\n"
)


@pytest.fixture
def small(app):
    question = app.visit.question.choosing(assets=["KO", "LLY", "MRK", "XOM"], first=date(2022, 10, 3))
    app.visit.ask(question.asking(order=2))
    app.run()
    return app


def paste(app, text):
    app.widget("Or paste a list").set_value(text)
    app.click("Read it")


def test_make_it_buyable_says_its_cost_and_the_trades_add_up(small):
    small.solve()
    small.solve("Make it buyable")
    result = small.visit.run.job.result
    held = 100 * result.weights[result.weights != 0]
    assert (held.min() >= 2, list(held)) == (True, pytest.approx(list(held.round())))
    assert truth.dominates(result.problem.returns @ result.weights, result.problem.benchmark, 2)
    assert "Making it buyable cost" in small.text("markdown")
    small.click("See the trades")
    small.open("results")
    assert "In whole shares" in small.says("yes")
    small.set("Budget", 50.0)
    assert "too small" in small.says("neutral")
    small.set("Budget", -1.0)
    assert "above zero" in small.text("error")
    small.set("Preferred by", 1)
    assert "no trades to show" in small.text("markdown")


def test_an_export_serves_the_trades_the_curves_and_the_documents_without_its_account(small):
    small.solve()
    small.open("results")
    small.set("Show", "buy")
    small.click("Start from my portfolio")
    paste(small, EXPORT)
    assert small.visit.question.terms.current_weights == pytest.approx({"KO": 0.6, "XOM": 0.2, "VTI": 0.1})
    assert ("VTI (10%)" in small.text("caption"), small.says("stale")) == (True, "")
    for topic, limit in (
        ("max_holdings", "Take the mix with this many holdings"),
        ("max_turnover", "Take the mix with this turnover"),
    ):
        small.set("Buy it", topic)
        small.study("Draw the curve")
        small.set(limit, small.widget(limit).options[-1])
        assert getattr(small.visit.question.terms, topic) is not None and not small.says("stale")
    small.set("Show", "trial")
    content = save(small.visit.analysis())
    opened = open_analysis(content, "a.fsd")
    assert opened.question.mine == small.visit.question.mine and set(opened.sweeps) == {"max_holdings", "max_turnover"}
    page = report(opened.answers[-1], analysis=opened).decode()
    book = zipfile.ZipFile(io.BytesIO(workbook(opened.answers[-1], opened)))
    assert all(words in page for words in ("The trade list", "the least that I must trade", "Rounded to 1%", "VTI"))
    assert "How few stocks" not in page  # That curve was drawn without the cap on turnover.
    assert all(name in book.read("xl/workbook.xml").decode() for name in ("Trades", "Turnover", "Rounded"))
    assert "55512345" not in page + repr(opened.question) + book.read("xl/sharedStrings.xml").decode()


def test_as_the_benchmark_what_is_missing_is_named_and_can_be_fetched(small, monkeypatch):
    prices = us_stocks().prices[["SP500"]].rename(columns={"SP500": "VTI"}) / 20
    fetched = Download(replace(us_stocks(), alerts=()), prices, (), {})
    monkeypatch.setattr("fsdcore.data.holdings.fetching.download", lambda *_: fetched)
    small.set("Benchmark", "own")
    paste(small, EXPORT)
    assert "the data has none for VTI" in small.text("error")
    assert open_analysis(save(small.visit.analysis()), "a.fsd").question.mine.sizes["VTI"] == 5
    small.click("Fetch VTI from Yahoo")
    problem = small.visit.question.problem()
    expected = us_stocks().returns.loc[problem.returns.index, ["KO", "XOM", "SP500"]] @ [0.6, 0.2, 0.1]
    pd.testing.assert_series_equal(problem.benchmark, expected, check_names=False)
    assert list(problem.returns.columns) == ["KO", "LLY", "MRK", "XOM"]


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"max_holdings": 3, "max_weight": 0.2}, "at most 3 holdings"),
        ({"max_holdings": 0}, "“Most holdings” is 0"),
        ({"weight_step": 0.03}, "3% does not divide 100%"),
        ({"weight_step": 0.0}, "“Step of the weights” is 0%"),
        ({"min_position": 5.0}, "“Smallest position” is 500%"),
        ({"min_position": 0.3, "max_weight": 0.2}, "no position under 30%"),
        ({"max_turnover": 0.5}, "nothing to trade from"),
        ({"max_turnover": 5.0, "current_weights": {"KO": 1.0}}, "only 200%"),
        ({"max_turnover": 0.1, "current_weights": {"KO": 1.0}, "max_weight": 0.5}, "A cap of 100% would work"),
        ({"current_weights": {"VTI": 1.0}}, "None matches"),
    ],
)
def test_bad_limits_are_told_in_the_users_words(terms, words):
    message = str(Question.usual(us_stocks()).asking(**terms).fault().error)
    assert words in message and "_" not in message and "fraction" not in message
