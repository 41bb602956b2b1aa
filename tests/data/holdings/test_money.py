"""Accounts and data in different currencies, on 2024-01-23."""

import operator

import pandas as pd
import pytest

from fsdcore.data.currencies.money import CurrencyMismatchError, Money
from fsdcore.data.currencies.rates import central_bank
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.account_currency import CURRENCY_OF
from fsdcore.data.holdings.portfolio import CurrentPortfolio, SizeUnit
from fsdcore.data.holdings.reading import read_holdings
from fsdcore.data.reading.files import File
from fsdcore.errors import Ambiguity, InputError

WON, YEN, EURO = (central_bank("USD", code)["2024-01-23"] for code in ("KRW", "JPY", "EUR"))
POUNDS = 'Code,Units,Price (p),Value (£)\nAA,200,"1,200.00","2,400.00"\nCash,,,600'


def data(prices, currency=None, **currencies):
    table = pd.DataFrame(prices, pd.date_range("2024-01-21", periods=3), dtype=float)
    units = dict.fromkeys(prices if currency else (), currency) | currencies
    return Dataset("test", table.pct_change().iloc[1:], "", prices=table, currencies=units)


def read(text, dataset):
    return read_holdings(File("export.csv", text.encode()), dataset).portfolio


def price(mine, dataset, asset):
    found = mine.quotes(dataset, [asset]).prices[asset]
    return pytest.approx(found.amount, rel=1e-5), found.currency


def answers_to(ask, mine, dataset):
    """Each answer on offer, with the portfolio that it gives. None of them may bring the question back."""
    with pytest.raises(Ambiguity, match="currenc") as asked:
        ask(mine)
    settled = {answer: mine.answering(asked.value.topic, answer, dataset) for answer in asked.value.answers}
    assert all(ask(one) for one in settled.values())
    return settled


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.lt, operator.ge, operator.truediv])
@pytest.mark.parametrize("other", ["GBX", "USD", None])
def test_amounts_in_different_currencies_do_not_mix(operation, other):
    operation(Money(2, "GBP"), Money(1, "GBP"))
    with pytest.raises(CurrencyMismatchError):
        operation(Money(2, "GBP"), Money(1, other))


def test_an_amount_is_shown_with_its_currency():
    shown = Money(-1234.5, "USD"), Money(1234.4, "KRW"), Money(0.1, None)
    assert list(map(str, shown)) == ["−1,234.50 USD", "1,234 KRW", "0.10"]


@pytest.mark.parametrize("currency", ["GBX", "GBp", None])
def test_pence_in_the_data_become_the_exports_pounds(currency):
    london = data({"AA.L": 1_100, "BB.L": 250}, currency)
    mine = read(POUNDS, london)
    assert (price(mine, london, "BB.L"), mine.worth(london)) == ((2.5, "GBP"), Money(3_000, "GBP"))
    assert "1 GBP = 100 GBX" in " ".join(mine.quotes(london, ["BB.L"]).notes)


@pytest.mark.parametrize("text", ["Code,Units,Value (£)\nAA,200,2400", "Code,Units,Value\nAA,200,2400"])
def test_prices_far_from_the_datas_are_asked_about(text):
    london = data({"AA.L": 1_100, "BB.L": 250})
    settled = answers_to(lambda mine: mine.weights(london), read(text, london), london)
    assert price(settled["GBP/GBX"], london, "BB.L") == (2.5, "GBP")
    assert price(settled["same"], london, "BB.L")[0] == 250


def test_a_dollar_account_gets_dollar_prices_from_data_in_won():
    won = data({"AA": 100 * WON, "BB": 20 * WON}, "KRW")
    assert price(read("Symbol,Quantity,Value\nAA,3,$330", won), won, "BB") == (20, "USD")
    unsigned = read("Symbol,Quantity,Value\nAA,3,330", won)
    assert price(answers_to(lambda mine: mine.weights(won), unsigned, won)["USD"], won, "BB") == (20, "USD")


def test_a_dollar_sign_is_the_dollar_of_the_stocks():
    toronto = data({"AA.TO": 100, "BB.TO": 20})
    assert read("Symbol,Quantity,Value\nAA,3,$330", toronto).currency == "CAD"


@pytest.mark.parametrize(("percents", "share"), [(("", ""), 3_000 / (3_000 + 140_000 / YEN)), (("75", "25"), 0.75)])
def test_rows_in_two_currencies_are_converted_by_the_files_own_percents_or_else_the_bank(percents, share):
    both = data({"AA": 100, "1234.T": 1_400})
    text = "Currency,Symbol,Quantity,Price,Value,% of NAV\nUSD,AA,30,100,3000,{}\nJPY,1234,100,1400,140000,{}"
    mine = read(text.format(*percents), both)
    assert (mine.weights(both)["AA"], mine.currency) == (pytest.approx(share, rel=1e-5), "USD")


def test_values_that_the_file_converted_are_not_converted_again():
    both = data({"AA": 100, "BB": 50, "CC": 20}, "USD", BB="EUR")
    mine = read("Symbol,Currency,Quantity,Price,Value\nAA,USD,10,100,900\nBB,EUR,22,50,1100", both)
    assert (mine.weights(both), price(mine, both, "CC")) == ({"AA": 0.45, "BB": 0.55}, (20 * EURO, "EUR"))


def test_the_base_currency_is_that_of_cash_in_a_summary():
    text = "Base Currency,EUR\nCash,500\n\nSymbol,Currency,Quantity,Price,Value\nAA,USD,10,100,1000"
    worth = read(text, american := data({"AA": 100})).worth(american)
    assert (worth.amount, worth.currency) == (pytest.approx(500 + 1_000 * EURO), "EUR")


def test_shares_alone_in_two_currencies_are_converted_or_asked_about():
    prices, mine = {"000001.KS": 50 * WON, "AA": 50}, CurrentPortfolio(SizeUnit.SHARES, {"000001.KS": 30, "AA": 10})
    unknown = data(prices)
    with pytest.raises(Ambiguity, match="several markets"):
        mine.weights(unknown)
    in_won = mine.confirm("KRW", unknown)
    settled = answers_to(lambda mine: mine.weights(unknown), in_won, unknown)["USD"]
    assert settled.weights(unknown)["AA"] == pytest.approx(0.25) == in_won.weights(data(prices, AA="USD"))["AA"]


def test_an_export_that_gives_each_stock_in_its_own_currency_without_saying_so():
    both = data({"000001.KS": 50 * WON, "AA": 50}, AA="USD")
    mine = read(f"Symbol,Quantity,Price\n000001.KS,30,{50 * WON:.2f}\nAA,10,50", both)
    with pytest.raises(Ambiguity) as asked:
        mine.weights(both)
    assert "local" in asked.value.answers
    assert mine.answering(asked.value.topic, "local", both).weights(both)["AA"] == pytest.approx(0.25)


def test_euros_are_not_assumed_for_prices_that_may_be_dollars():
    unknown = data({"AA": 100, "BB": 20})
    mine = read("Symbol,Quantity,Value\nAA,10,€920", unknown)
    with pytest.raises(Ambiguity, match="AA and BB") as asked:
        mine.quotes(unknown, ["BB"])
    assert asked.value.topic == CURRENCY_OF
    assert price(mine.answering(asked.value.topic, "USD", unknown), unknown, "BB") == (20 * EURO, "EUR")


def test_switching_the_unit_keeps_the_portfolio():
    stocks = data({"AA": 13.37, "BB": 251.9}, "USD")
    mine = start = CurrentPortfolio(SizeUnit.SHARES, {"AA": 1_246, "BB": 7}, cash=310.25)
    for unit in (SizeUnit.PERCENT, SizeUnit.AMOUNT, SizeUnit.PERCENT, SizeUnit.SHARES):
        mine = mine.in_unit(unit, stocks)
        assert mine.weights(stocks) == pytest.approx(start.weights(stocks))
        assert mine.worth(stocks).amount == pytest.approx(1_246 * 13.37 + 7 * 251.9 + 310.25)
    assert mine == start


def test_percents_need_a_worth_to_become_money():
    stocks, mine = data({"AA": 20}, "USD"), CurrentPortfolio.from_weights({"AA": 0.8})
    with pytest.raises(InputError, match="what it is all worth"):
        mine.in_unit(SizeUnit.SHARES, stocks)
    counted = mine.in_unit(SizeUnit.SHARES, stocks, Money(1_000, "USD"))
    assert (counted.sizes, counted.cash) == ({"AA": 40}, 200)
