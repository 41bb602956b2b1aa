"""No currency is guessed, what was read can be reviewed, and edits leave the shares alone."""

from dataclasses import replace

import msgspec
import pandas as pd
import pytest

from fsdcore.data.currencies.money import Money
from fsdcore.data.currencies.rates import central_bank
from fsdcore.data.holdings.account_currency import ACCOUNT_CURRENCY, CURRENCY_OF, CurrencySource
from fsdcore.data.holdings.editing import as_shown, show_as, with_cash, with_sizes, with_typed_prices
from fsdcore.data.holdings.portfolio import CurrentPortfolio, SizeUnit
from fsdcore.data.holdings.review import review
from fsdcore.errors import Ambiguity, InputError
from tests.data.holdings.test_money import EURO, WON, YEN, data, read

HEAD = "Symbol,Quantity,Price,Value\n"
AMERICAN = data({"AA": 100, "BB": 50, "CC": 20})
KOREAN = data({"111110.KS": 70_000, "BB": 50})
PLAIN = HEAD + "AA,30,100,3000\nBB,20,50,1000\n"
WON_ROW = HEAD + "111110,100,70000,7000000\n"


def rate(source, target):
    return central_bank(source, target)["2024-01-23"]


@pytest.mark.parametrize(
    ("text", "dataset", "code", "source"),
    [
        (PLAIN, AMERICAN, None, CurrencySource.UNKNOWN),
        (PLAIN, data({"AA": 100, "BB": 50}, "CHF"), "CHF", CurrencySource.DATA),
        (PLAIN, data({"AA.PA": 100, "BB.DE": 50}), "EUR", CurrencySource.TICKERS),
        (PLAIN.replace("Value", "Value (EUR)"), AMERICAN, "EUR", CurrencySource.FILE),
        ("All amounts in SEK\n" + PLAIN, AMERICAN, "SEK", CurrencySource.FILE),
        (HEAD + "AA,30,$100,$3000", AMERICAN, "USD", CurrencySource.SIGN),
        (PLAIN + "USD cash,,,500", AMERICAN, "USD", CurrencySource.SOME_ROWS),
    ],
)
def test_the_currency_is_stated_suggested_or_unknown(text, dataset, code, source):
    mine = read(text, dataset)
    currency = review(mine, dataset).currency
    assert (currency.code, currency.source, mine.confirmed) == (code, source, False)
    assert (currency.assumption is None) == (source is CurrencySource.FILE)
    assert mine.confirm(code, dataset).confirmed and mine.confirm(code, dataset).weights(dataset) == mine.weights(
        dataset
    )


@pytest.mark.parametrize(
    ("text", "dataset", "account", "foreign"),
    [
        (WON_ROW + "BB,40,50,2000", KOREAN, "KRW", 2_000 * WON),
        (WON_ROW + "ZZ,40,50,2000", KOREAN, "KRW", 2_000 * WON),
        (
            HEAD + "AA.PA,30,100,3000\nBB.BD,5,9000,45000",
            data({"AA.PA": 100, "BB.BD": 9_000}),
            "EUR",
            45_000 * rate("HUF", "EUR"),
        ),
        (
            HEAD + "AA.DE,30,100,3000\nBB.SW,5,90,450",
            data({"AA.DE": 100, "BB.SW": 90}),
            "EUR",
            450 * rate("CHF", "EUR"),
        ),
    ],
)
def test_unmarked_rows_of_several_markets_are_not_added_up(text, dataset, account, foreign):
    mine = read(text, dataset)
    shown = review(mine, dataset)
    assert shown.is_mixed and shown.total is None and "local" in shown.doubt.answers
    home = shown.holdings[0].value.amount
    markets = {one.name: one.market_currency for one in shown.holdings}
    for settled in (
        mine.confirm(account, dataset, holdings=markets),
        mine.answering(ACCOUNT_CURRENCY, "local", dataset),
    ):
        assert (settled.worth(dataset).amount, settled.currency) == (pytest.approx(home + foreign, rel=1e-5), account)


@pytest.mark.parametrize("prices", [{"AA.DE": 100, "BB.SW": 50}, {"AA.DE": 100, "BB.PR": 50}])
def test_naming_the_accounts_currency_does_not_hide_an_unconverted_price(prices):
    both = data(prices)
    with pytest.raises(Ambiguity) as asked:
        read(PLAIN, both).confirm("EUR", both).weights(both)
    assert "local" in asked.value.answers


@pytest.mark.parametrize(
    "text",
    [
        *(WON_ROW + row for row in ("USD,500,0,500", "미국달러,500,,500", "US DOLLAR,,,500", "Cash (USD),,,500")),
        WON_ROW + "Cash,,,$500",
        "외화예수금,USD,500\n\n" + WON_ROW,
        "Cash balances\nCurrency,Amount\nUSD,500\nKRW,0\n\n" + WON_ROW,
    ],
)
def test_foreign_cash_waits_for_the_accounts_currency(text):
    mine = read(text, KOREAN)
    shown = review(mine, KOREAN)
    assert (shown.cash, shown.total, shown.currency.code) == ([Money(500, "USD")], None, None)
    with pytest.raises(Ambiguity, match="currency"):
        mine.confirm(None, KOREAN)
    confirmed = mine.confirm("KRW", KOREAN)
    assert confirmed.worth(KOREAN).amount == pytest.approx(7e6 + 500 * WON) and "2024-01-23" in confirmed.notes[0]


@pytest.mark.parametrize(
    ("above", "below", "cash"),
    [
        ("Cash balance,30000,JPY\n\n", "", 30_000 / YEN),
        ("Cash,¥30000\n\n", "", 30_000 / YEN),
        ("Cash (USD),100\nCash (EUR),200\n\n", "", 100 + 200 / EURO),
        ("Cash,200,EUR\n\n", "Cash,,,100,USD", 100 + 200 / EURO),
        ("", "Euro,,,200,", 200 / EURO),
        ("", "EUR,200,1.10,220,", 220),
    ],
)
def test_foreign_cash_is_converted_where_the_account_states_its_currency(above, below, cash):
    mine = read(
        f"{above}Symbol,Quantity,Price,Value,Currency\nAA,30,100,3000,USD\nBB,20,50,1000,USD\n{below}", AMERICAN
    )
    assert (mine.cash, mine.currency) == (pytest.approx(cash), "USD")


def test_an_unmarked_row_does_not_take_its_neighbours_currency():
    mine = read("Symbol,Quantity,Price,Value,Currency\n111110,100,70000,7000000,\nBB,40,50,2000,USD", KOREAN)
    assert [one.value for one in review(mine, KOREAN).holdings] == [Money(7e6, None), Money(2_000, "USD")]
    assert mine.confirm("KRW", KOREAN).worth(KOREAN).amount == pytest.approx(7e6 + 2_000 * WON)


@pytest.mark.parametrize("titles", [("USD", "CAD"), ("US holdings (USD)", "Canadian dollars")])
def test_sections_in_different_currencies_are_converted(titles):
    mine = read(f"{titles[0]}\n{HEAD}AA,30,100,3000\n{titles[1]}\n{HEAD}RY,10,130,1300", AMERICAN)
    assert mine.worth(AMERICAN) == Money(pytest.approx(3_000 + 1_300 * rate("CAD", "USD"), rel=1e-5), "USD")


@pytest.mark.parametrize(
    ("text", "dataset"),
    [
        (WON_ROW + "테슬라,10,207.83,2078.3", KOREAN),
        (WON_ROW + "외화예수금,,,500", KOREAN),
        (HEAD + "NASDAQ:AA,30,100,3000\nTSX:RY,10,130,1300", AMERICAN),
        ("Symbol,Exchange,Quantity,Price\nAA,NYSE,30,100\nBB,LSE,20,50", AMERICAN),
    ],
)
def test_signs_of_a_currency_that_is_not_named_are_asked_about(text, dataset):
    with pytest.raises(Ambiguity, match="headed Currency"):
        read(text, dataset)


@pytest.mark.parametrize("names", [("usd", "EUR."), ("US Dollar", "Euro"), ("$", "€")])
def test_a_column_of_currencies_need_not_hold_codes(names):
    mine = read("Symbol,Quantity,Price,Value,Currency\nAA,30,100,3000,{}\nZZ,2,100,200,{}".format(*names), AMERICAN)
    assert mine.worth(AMERICAN) == Money(pytest.approx(3_000 + 200 / EURO, rel=1e-5), "USD")


def test_a_total_across_currencies_does_not_silently_overrule_them():
    with pytest.raises(Ambiguity, match="EUR and USD as they stand"):
        read("Symbol,Quantity,Price,Value,Currency\nAA,30,100,3000,USD\nCash,,,200,EUR\nTotal,,,3200,", AMERICAN)


def test_values_converted_into_an_unnamed_currency_are_asked_about():
    dollars = data({"AA": 104, "BB": 47}, "USD")
    with pytest.raises(Ambiguity, match="into which"):
        read(HEAD + "AA,30,100,2760\nBB,20,50,920", dollars).weights(dollars)


@pytest.mark.parametrize("prices", [(97, 48.5), (98.1, 49.9)])
def test_a_euro_near_the_dollar_is_not_the_dollar(prices):
    mine = read("Symbol,Quantity,Price,Currency\nAA,30,{},EUR\nBB,20,{},EUR".format(*prices), AMERICAN)
    with pytest.raises(Ambiguity) as asked:
        mine.quotes(AMERICAN, ["CC"])
    assert asked.value.topic == CURRENCY_OF and review(mine, AMERICAN).unlabelled == ["AA", "BB", "CC"]
    price = mine.confirm("EUR", AMERICAN, data_currency="USD").quotes(AMERICAN, ["CC"]).prices["CC"]
    assert (price.amount, price.currency) == (pytest.approx(20 * EURO, rel=1e-5), "EUR")


@pytest.mark.parametrize(("currency", "answer"), [("USD", "EUR"), (None, "EUR/USD")])
def test_one_common_ratio_is_asked_about_and_ordinary_moves_are_not(currency, answer):
    stocks = data({"AA": 100, "BB": 50}, currency)
    with pytest.raises(Ambiguity, match="all about") as asked:
        read(f"Symbol,Quantity,Price\nAA,30,{100 * EURO:.2f}\nBB,20,{50 * EURO:.2f}", stocks).weights(stocks)
    assert answer in asked.value.answers
    assert read("Symbol,Quantity,Price\nAA,30,92\nBB,20,48", stocks).worth(stocks).amount == 3_720


def test_a_stated_currency_is_converted_and_a_suggested_one_is_corrected():
    stated, signed = (read(HEAD + f"AA,30,100,{value}", AMERICAN) for value in ("3000 USD", "$3000"))
    assert stated.confirm("CAD", AMERICAN).prices["AA"] == pytest.approx(100 * rate("USD", "CAD"))
    assert signed.confirm("CAD", AMERICAN).prices["AA"] == 100


def test_a_stale_rate_is_refused_with_its_date():
    moscow, last = data({"AA": 100, "BB": 50}, "USD", BB="RUB"), f"{central_bank('RUB', 'USD').index[-1]:%Y-%m-%d}"
    with pytest.raises(InputError, match=last):
        read("Symbol,Value\nAA,3000 USD\nBB,1000 RUB", moscow)
    mine = CurrentPortfolio(SizeUnit.SHARES, {"AA": 3}, currency="USD")
    quotes = mine.quotes(moscow, ["BB"])
    assert not quotes.prices and last in quotes.notes[0]
    with pytest.raises(InputError, match=last):
        replace(mine, sizes={"BB": 1}).weights(moscow)


def test_a_portfolio_that_a_release_saved_is_confirmed_and_a_new_one_keeps_its_state():
    assert msgspec.json.decode(b'{"unit": "shares", "sizes": {"AA": 3}}', type=CurrentPortfolio).confirmed
    mine = read(WON_ROW + "USD,500,0,500", KOREAN)
    assert msgspec.json.decode(msgspec.json.encode(mine), type=CurrentPortfolio) == mine
    assert not CurrentPortfolio().holding(["AA"]).confirmed


MINE = CurrentPortfolio(SizeUnit.SHARES, {"AA": 30, "BB": 7}, 310.25, average_costs={"AA": 80, "BB": 60})


@pytest.mark.parametrize("unit", [SizeUnit.PERCENT, SizeUnit.AMOUNT])
def test_another_unit_changes_neither_the_shares_nor_the_weights(unit):
    shown = show_as(MINE, unit, AMERICAN)
    assert as_shown(shown, AMERICAN).sizes["AA"] == pytest.approx(3_000 if unit is SizeUnit.AMOUNT else 3e5 / 3_660.25)
    assert shown.weights(AMERICAN) == MINE.weights(AMERICAN) and show_as(shown, SizeUnit.SHARES, AMERICAN) == MINE
    repriced = with_typed_prices(shown, {"AA": 89.9}, AMERICAN)
    assert repriced.sizes == MINE.sizes and repriced.values(AMERICAN)["AA"].amount == pytest.approx(2_697)


def test_a_typed_weight_changes_that_holding_alone():
    shown = show_as(MINE, SizeUnit.PERCENT, AMERICAN)
    edited = with_sizes(shown, {"BB": 5}, AMERICAN)
    assert edited.sizes["AA"] == 30 and edited.weights(AMERICAN)["BB"] == pytest.approx(0.05)
    assert edited.worth(AMERICAN).amount == pytest.approx(3_660.25)
    with pytest.raises(InputError, match="100% or less"):
        with_sizes(shown, {"BB": 60}, AMERICAN).weights(AMERICAN)


def test_weights_shown_as_shares_keep_those_shares_when_a_price_is_typed():
    shown = show_as(CurrentPortfolio.from_weights({"AA": 0.6}), SizeUnit.SHARES, AMERICAN, Money(5_000, None))
    assert with_typed_prices(shown, {"AA": 90}, AMERICAN).sizes == {"AA": 30}
    assert with_cash(shown, 1_000, AMERICAN).weights(AMERICAN) == {"AA": 0.75}


@pytest.mark.parametrize(("typed", "value"), [(90, 2_700), (None, 3_000)])
def test_an_export_that_counts_only_some_holdings_keeps_those_counts(typed, value):
    mine = read(HEAD + "AA,30,110,3300\nBB,,,1000", AMERICAN)
    assert with_typed_prices(mine, {"AA": typed}, AMERICAN).sizes == {"AA": value, "BB": 1_000}


def test_a_typed_price_is_checked_though_the_stock_is_not_held_and_others_were_confirmed():
    mine = with_typed_prices(replace(MINE, prices_confirmed=True), {"CC": 2_000}, AMERICAN)
    with pytest.raises(Ambiguity, match="One share of CC"):
        mine.quotes(AMERICAN, ["CC"])
    assert with_typed_prices(mine, {"CC": 21}, AMERICAN).quotes(AMERICAN, ["CC"]).prices["CC"].amount == 21


def test_renaming_keeps_the_price_and_the_cost():
    mine = MINE.with_prices({"AA": 101, "BB": 49})
    moved, merged = mine.renamed({"BB": "CC"}), mine.renamed({"BB": "AA"})
    assert (moved.sizes["CC"], moved.prices["CC"], moved.average_costs["CC"]) == (7, 49, 60)
    assert merged.average_costs == pytest.approx({"AA": (30 * 80 + 7 * 60) / 37})
    assert merged.worth(AMERICAN).amount == pytest.approx(mine.worth(AMERICAN).amount)


def test_a_review_has_each_holding_the_cash_and_the_total():
    shown = review(MINE, AMERICAN)
    table = pd.DataFrame([(one.shares, one.price.amount, one.value.amount) for one in shown.holdings])
    assert table.to_numpy().tolist() == [[30, 100, 3_000], [7, 50, 350]]
    assert (shown.cash, shown.total, shown.doubt) == ([Money(310.25, None)], Money(3_660.25, None), None)
