import io
import zipfile
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from fsdcore.analysis.faults import Part, first_fault
from fsdcore.analysis.file.load import open_analysis
from fsdcore.analysis.file.save import save
from fsdcore.analysis.question import Question
from fsdcore.constraints.terms import TERMS
from fsdcore.data.holdings.portfolio import SizeUnit
from fsdcore.data.samples import us_stocks
from fsdcore.data.yahoo.download import Download
from fsdcore.present.buy.sweeps import BUTTONS
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.documents.report import report
from fsdcore.present.documents.workbook import workbook
from tests import labels
from tests.facts import mentions
from tests.ui.driver import App

EXPORT = (
    "Positions for account 55512345\nAccount,Symbol,Quantity,Price,Market Value\n55512345,KO,100,60,6000\n"
    "55512345,XOM,20,100,2000\n55512345,VTI,5,200,1000\n55512345,Cash,,,1000\n"
)


@pytest.fixture
def small(app):
    question = app.visit.question.with_selection(assets=["KO", "LLY", "MRK", "XOM"], first=date(2022, 10, 3))
    app.visit.ask(question.with_terms(order=2))
    app.run()
    return app


def test_the_orders_follow_the_answer_and_the_budget(small):
    small.solve()
    small.click(labels.SEE_TRADES)
    assert labels.IN_WHOLE_SHARES in small.conclusion and len(small.orders)
    small.set("budget", 50.0)
    assert labels.BUDGET_TOO_SMALL in small.conclusion
    small.set("budget", -1.0)
    assert labels.ABOVE_ZERO in small.text("error")
    small.set("order", 1)
    assert labels.QUESTION_CHANGED in small.text("info") and small.orders is None


def test_improve_my_portfolio_from_the_first_page_to_orders_that_survive_a_restart(app):
    app.click(labels.IMPROVE)
    app.paste_holdings(EXPORT.replace("VTI,5,200", "PEP,5,180").replace("180,1000", "180,900"))
    terms = app.visit.question.terms
    assert app.shown_question.benchmark_is_my_portfolio and app.visit.question.problem().returns.shape[0] == 520
    assert (terms.order, terms.objective, terms.max_turnover, terms.weight_step) == (2, "min_volatility", 0.2, None)
    assert app.visit.question.frequency == "week"
    app.solve()
    app.click(labels.SEE_TRADES)
    app.set("added", 5_000.0)
    orders = app.orders
    other = App("app.py")
    other.upload("mine.fsd", save(app.visit.analysis()))
    other.open("buy")
    assert other.widget("added").value == 5_000
    pd.testing.assert_frame_equal(other.orders, orders)


def test_todays_prices_leave_the_answer_standing_and_outlast_undo(app):
    app.click(labels.IMPROVE)
    app.paste_holdings("Symbol,Quantity\nAAPL,200\nKO,450\n")
    app.solve()
    app.click(labels.SEE_TRADES)
    app.visit.ask(app.visit.question.holding(app.visit.question.mine.with_prices({"XOM": 115, "AAPL": 130})))
    app.run()
    assert 130 in app.orders[labels.PRICE_IN_USD].astype(float).tolist()
    assert app.visit.current_answer is not None and not app.says("stale")
    page = report(app.visit.answer, None, ReportOptions(), app.visit.analysis()).decode()
    assert labels.EARLIER_PRICES in page
    app.solve()
    assert not app.visit.is_repriced
    app.click("undo")
    assert (app.visit.question.mine.prices, app.visit.changes_since_run()) == ({"XOM": 115, "AAPL": 130}, [])


def test_switching_from_shares_to_weights_shows_them_and_keeps_the_shares(small):
    small.buy("mine")
    small.paste_holdings("Symbol,Quantity,Price\nKO,100,60\nXOM,20,100\n")
    small.set("unit", SizeUnit.PERCENT)
    assert small.table(labels.WEIGHT).iloc[:, 0].tolist() == pytest.approx([75, 25])
    assert small.visit.question.mine.sizes == {"KO": 100, "XOM": 20}


def test_an_export_serves_the_orders_the_curves_and_the_documents_without_its_account(small):
    small.solve()
    small.buy("mine")
    small.paste_holdings(EXPORT)
    assert small.visit.question.terms.current_weights == pytest.approx({"KO": 0.6, "XOM": 0.2, "VTI": 0.1})
    assert mentions(small.text("warning"), "VTI") and not mentions(small.text("warning"), "KO")
    for topic in ("max_holdings", "max_turnover"):
        small.buy("max_holdings")
        small.study(BUTTONS[topic])
        answer = small.visit.answer
        small.set(f"point-{topic}", small.widget(f"point-{topic}").options[-1])
        assert small.visit.answer is answer
        small.click(f"use-{topic}")
        assert getattr(small.visit.question.terms, topic) is not None and not small.says("stale")
    content = save(small.visit.analysis())
    opened = open_analysis(content, "a.fsd")
    assert opened.question.mine == small.visit.question.mine and set(opened.sweeps) == {"max_holdings", "max_turnover"}
    page = report(opened.answers[-1], None, ReportOptions(sections=["buy"]), opened).decode()
    book = zipfile.ZipFile(io.BytesIO(workbook(opened.answers[-1], opened)))
    assert all(words in page for words in (labels.TRADES_SECTION, labels.TURNOVER_CURVE, "VTI"))
    assert labels.CARDINALITY_CURVE not in page  # That curve was drawn without the cap on turnover.
    assert all(name in book.read("xl/workbook.xml").decode() for name in ("Trades", "Turnover"))
    assert "55512345" not in page + repr(opened.question) + book.read("xl/sharedStrings.xml").decode()


def test_as_the_benchmark_what_is_missing_is_named_and_can_be_fetched(small, monkeypatch):
    prices = us_stocks().prices[["SP500"]].rename(columns={"SP500": "VTI"}) / 20
    fetched = Download(replace(us_stocks(), alerts=()), prices, (), {})
    monkeypatch.setattr("fsdcore.data.holdings.fetching.download", lambda *_: fetched)
    small.set("benchmark_kind", "own")
    small.click(labels.EDIT_MINE)
    small.paste_holdings(EXPORT)
    fault = small.shown_fault
    assert (fault.part, fault.is_of_my_portfolio) == (Part.BENCHMARK, True) and mentions(str(fault.error), "VTI")
    assert open_analysis(save(small.visit.analysis()), "a.fsd").question.mine.sizes["VTI"] == 5
    small.click(labels.FETCH_HOLDING.format("VTI"))
    problem = small.visit.question.problem()
    closes = us_stocks().prices[["KO", "XOM", "SP500"]]
    weekly = closes.groupby(closes.index.to_period("W")).tail(1).pct_change()
    expected = weekly.loc[problem.returns.index] @ [0.6, 0.2, 0.1]
    pd.testing.assert_series_equal(problem.benchmark, expected, check_names=False)
    assert list(problem.returns.columns) == ["KO", "LLY", "MRK", "XOM", "VTI", "Cash"]


@pytest.mark.parametrize(
    ("terms", "facts"),
    [
        ({"max_holdings": 3, "max_weight": 0.2}, [3, "20%", 5, "33.4%"]),
        ({"max_holdings": 0}, [TERMS["max_holdings"].label, 0]),
        ({"weight_step": 0.03}, ["3%", "100%", "2.5%", "4%"]),
        ({"weight_step": 0.0}, [TERMS["weight_step"].label, "0%"]),
        ({"min_position": 5.0}, [TERMS["min_position"].label, "500%"]),
        ({"min_position": 0.3, "max_weight": 0.2}, ["30%", "20%", "33.4%"]),
        ({"max_turnover": 0.5}, [TERMS["max_turnover"].label, "50%", labels.NO_CURRENT_WEIGHTS]),
        ({"max_turnover": 5.0, "current_weights": {"KO": 1.0}}, ["500%", "200%"]),
        ({"max_turnover": 0.1, "current_weights": {"KO": 1.0}, "max_weight": 0.5}, ["10%", "50%", "100%"]),
        ({"current_weights": {"VTI": 1.0}}, ["VTI", "AAPL"]),
    ],
)
def test_bad_limits_are_told_in_the_users_words(terms, facts):
    fault = first_fault(Question.default(us_stocks()).with_terms(**terms))
    message = str(fault.error)
    assert fault.part is Part.LIMITS and mentions(message, *facts)
    assert "_" not in message and "fraction" not in message


def test_an_export_that_does_not_add_up_is_shown_and_used_only_on_request(app):
    export = "Symbol,Quantity,Price,Value\nKO,30,60,1800\nXOM,20,100,2000\nTotal,,,9000\n"
    app.click(labels.IMPROVE)
    app.paste_holdings(export, confirm=False)
    assert labels.EXPORT_DOES_NOT_ADD_UP in app.text("warning") and not app.visit.question.my_portfolio.sizes
    assert app.test.dataframe[0].value[labels.VALUE].tolist() == ["1,800", "2,000"]
    app.click(labels.DISCARD_HOLDINGS)
    assert not app.text("warning") and not app.visit.question.my_portfolio.sizes
    app.paste_holdings(export, confirm=False)
    app.click(labels.ACCEPT_HOLDINGS)
    assert app.visit.question.my_portfolio.sizes == {"KO": 30, "XOM": 20}
    assert app.shown_question.benchmark_is_my_portfolio


def test_isins_that_match_nothing_are_paired_on_the_page(app):
    app.click(labels.IMPROVE)
    export = "ISIN,Name,Quantity,Price,Value\nUS0000000018,Alpha,30,60,1800\nNL0000000026,Beta,20,100,2000\n"
    app.paste_holdings(export, confirm=False)
    app.set("pair-*-US0000000018", "KO")
    app.set("pair-*-NL0000000026", "XOM")
    app.click(labels.READ_WITH_PAIRS)
    assert app.visit.question.my_portfolio.sizes == {"KO": 30, "XOM": 20}
    assert app.shown_question.benchmark_is_my_portfolio


def test_buy_opens_on_the_orders_once_a_portfolio_has_been_improved(app):
    app.click(labels.IMPROVE)
    app.paste_holdings("KO 60%\nXOM 40%")
    app.solve()
    app.open("buy")
    assert app.widget("topic").value == "trades"
    app.buy("mine")
    assert app.widget("topic").value == "mine"
