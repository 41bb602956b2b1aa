"""Orders for someone who already holds shares."""

import io
from datetime import date

import openpyxl
import pandas as pd
import pytest

from fsdcore.data.holdings.portfolio import SizeUnit
from fsdcore.present.buy.trades import WANTED
from tests import labels
from tests.facts import mentions, numbers_in, tables_in, text_of
from tests.ui.driver import App

EXPORT = (
    "Symbol,Quantity,Price,Average Cost,Market Value\n"
    "AMD,1000,62.57,20,62570\nKO,300,62.61,50,18783\nMRK,200,109.58,80,21916\n"
)
SHARES, AVERAGE_COST = {"AMD": 1000, "KO": 300, "MRK": 200}, pd.Series({"AMD": 20, "KO": 50, "MRK": 80})


@pytest.fixture
def unconfirmed(app, downloads):
    app.visit.ask(app.visit.question.with_selection(assets=["AMD", "KO", "MRK", "XOM"]))
    app.click(labels.IMPROVE)
    app.paste_holdings(EXPORT, confirm=False)
    return app


@pytest.fixture
def holder(unconfirmed):
    unconfirmed.click("confirm_holdings")
    unconfirmed.solve()
    unconfirmed.open("buy")
    return unconfirmed


def traded(downloads):
    """Each asset's shares to trade, their price and their worth."""
    table = pd.read_csv(io.BytesIO(downloads["orders.csv"]()), index_col=0)
    return table.iloc[:, 1:4].set_axis(["shares", "price", "money"], axis="columns")


def reported_orders(downloads):
    return next((one for one in tables_in(downloads["report.html"]().decode()) if labels.ORDER in one), None)


def in_workbook(downloads):
    book = openpyxl.load_workbook(io.BytesIO(downloads["check.xlsx"]()))
    return any(WANTED in row for sheet in book for row in sheet.iter_rows(max_row=60, values_only=True))


def test_no_order_is_given_anywhere_until_the_holdings_are_confirmed(unconfirmed, downloads):
    app = unconfirmed
    app.solve()
    app.open("buy")
    app.share()
    read = app.plain_table(labels.VALUE)[labels.VALUE]
    assert numbers_in(" ".join(read)) == [62_570, 18_783, 21_916, 0, 103_269]
    assert (app.orders, reported_orders(downloads), in_workbook(downloads)) == (None, None, False)
    assert "orders.csv" not in downloads
    other = App("app.py")
    other.upload("mine.fsd", downloads["analysis.fsd"]())
    other.open("buy")
    assert other.orders is None and other.has("confirm_holdings")
    app.click("confirm_holdings")
    assert app.orders.equals(reported_orders(downloads)) and in_workbook(downloads)


def test_lots_costs_and_tax_reach_the_orders_the_report_and_the_saved_file(holder, downloads):
    for key, value in {"lot": 10, "cost": 30.0, "sale_tax": 20.0, "gains_tax": 25.0}.items():
        holder.set(key, value)
    holder.type_cell("lots", "AMD", labels.LOT_SIZE, 7)
    orders = traded(downloads)
    sold = orders[orders["shares"] < 0]
    assert "AMD" in sold.index and not (orders["shares"] % [7 if one == "AMD" else 10 for one in orders.index]).any()
    cost = 0.003 * orders["money"].abs().sum() - 0.002 * sold["money"].sum()
    gain = -(sold["shares"] * (sold["price"] - AVERAGE_COST[sold.index])).sum()
    for amount in (cost, gain, gain / 4):
        assert pytest.approx(amount, abs=0.51) in numbers_in(holder.figures)
    holder.share()
    assert holder.figures in text_of(downloads["report.html"]().decode())
    assert reported_orders(downloads).equals(holder.orders)
    other = App("app.py")
    other.upload("mine.fsd", downloads["analysis.fsd"]())
    other.open("buy")
    assert other.orders.equals(holder.orders) and other.figures == holder.figures


def test_a_bad_cost_is_refused_and_can_be_corrected(holder):
    orders = holder.orders
    holder.set("cost", -5.0)
    assert holder.orders is None and len(holder.test.error) == 1
    holder.set("cost", None)
    assert holder.orders.equals(orders)


def test_everything_can_be_withdrawn(holder, downloads):
    holder.set("withdraw_all", True)
    orders = traded(downloads)
    assert (-orders["shares"]).loc[lambda shares: shares != 0].to_dict() == SHARES
    assert numbers_in(holder.conclusion) == [pytest.approx(103_269 * 0.999, abs=0.51)]


def test_typing_a_price_never_changes_the_shares_held(holder, downloads):
    holder.buy("mine")
    holder.set("unit", SizeUnit.AMOUNT)
    holder.buy("trades")
    holder.type_cell("trades", "AMD", labels.PRICE_IN_USD, 57.0)
    assert (
        holder.visit.question.mine.sizes == SHARES and 57 in holder.orders[labels.PRICE_IN_USD].astype(float).tolist()
    )
    holder.set("withdraw_all", True)
    assert traded(downloads).loc["AMD"].tolist() == [-1000, 57, -57_000]


def test_a_price_far_from_the_datas_is_questioned_for_a_stock_that_is_not_held(app):
    app.visit.ask(app.visit.question.with_selection(assets=["KO", "XOM"]).with_terms(order=2))
    app.solve()
    app.open("buy")
    app.type_cell("trades", "XOM", labels.PRICE_IN_USD, 10_662.0)
    assert app.orders is None and mentions(app.text("warning") + app.text("error"), "XOM")


def test_switching_the_editors_unit_keeps_the_orders(holder):
    orders = holder.orders
    for unit in (SizeUnit.PERCENT, SizeUnit.AMOUNT, SizeUnit.SHARES):
        holder.buy("mine")
        holder.set("unit", unit)
        holder.buy("trades")
        assert holder.orders.equals(orders), unit


def test_an_older_portfolio_comes_back_neither_by_undo_nor_with_its_data(holder):
    holder.buy("mine")
    holder.paste_holdings("Symbol,Quantity\nKO,10\nXOM,20\n")
    holder.solve()
    newer = {"KO": 10, "XOM": 20}
    while holder.visit.can_undo:
        holder.click("undo")
        assert holder.visit.question.my_portfolio.sizes == newer
    holder.open("data")
    holder.set("source", "funds")
    holder.set("source", "us")
    assert holder.visit.question.my_portfolio.sizes == newer


def test_a_portfolio_that_is_entered_with_other_data_replaces_the_one_that_was_set_aside(holder):
    holder.upload("two.csv", holder.visit.question.data.prices[["KO", "XOM", "SP500"]].tail(300).to_csv())
    holder.buy("mine")
    holder.paste_holdings("Symbol,Quantity\nKO,10\nXOM,20\n", confirm=False)
    holder.open("data")
    holder.set("source", "us")
    assert holder.visit.question.my_portfolio.sizes == {"KO": 10, "XOM": 20}
    holder.open("buy")
    assert holder.orders is None


def test_a_bad_export_keeps_the_good_one(holder):
    orders = holder.orders
    holder.buy("mine")
    holder.paste_holdings("Dear client,\nthank you.", confirm=False)
    assert len(holder.test.error) == 1 and holder.visit.question.mine.sizes == SHARES
    holder.buy("trades")
    assert holder.orders.equals(orders)


def test_undo_needs_no_earlier_answer(app):
    app.set("first", date(2022, 3, 1))
    strip = app.strip
    app.click(labels.IMPROVE)
    app.paste_holdings(EXPORT)
    assert app.strip != strip and not app.visit.runs
    app.click("undo")
    assert (app.strip, app.visit.question.my_portfolio.sizes) == (strip, SHARES)


def test_the_other_goal_is_one_click_away(holder):
    holder.open("find")
    for objective in ("max_return", "min_volatility"):
        holder.solve("other_goal")
        assert holder.visit.answer.result.problem.objective == objective
