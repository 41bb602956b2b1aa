"""Made-up statements of several kinds, each in several languages. Most hold 16 AAPL at 125 and 48 KO at 62.5."""

import math
from pathlib import Path

import pandas as pd
import pytest

from fsdcore import InputError
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.portfolio import CurrentPortfolio
from fsdcore.data.holdings.reading import ReconciliationError, read_holdings
from fsdcore.data.reading.files import File, open_file
from tests.data.holdings import test_exports

HELD = {"AAPL": 16, "KO": 48}
PLAIN = "Symbol,Name,Quantity,Price,Value\nAAPL,Apple,16,125,2000\nKO,Coke,48,62.5,3000\n"
WITH_COST = "Symbol,Quantity,Price,Cost Basis,Market Value\nAAPL,16,125,1600,2000\nKO,48,62.5,2410,3000\n"


def data(prices):
    table = pd.DataFrame(prices, pd.date_range("2024-01-21", periods=3), dtype=float)
    return Dataset("test", table.pct_change().iloc[1:], "", prices=table)


DATA = data({"AAPL": 125, "KO": 62.5})


def read(text, dataset=DATA):
    return read_holdings(File("export.csv", text.encode()), dataset).portfolio


FIGURES = {
    "german, under the shares": "Stück;Bezeichnung;Kürzel;Kurs;Wert;Kaufwert\n16;Apfel;AAPL;125,00;2.000,00;1.600,00\n"
    "48;Brause;KO;62,50;3.000,00;2.400,00\n\nDepotwert;USD;5.000,00\nKaufwert;USD;4.000,00\nVeränderung;USD;1.000,00\n"
    "Beleihungswert;USD;2.750,00",
    "padded by a spreadsheet": "Stück;Bezeichnung;Kürzel;Kurs;Wert\n16;Apfel;AAPL;125;2000\n48;Brause;KO;62,5;3000\n"
    ";;;;\nDepotwert;USD;5000;;\nKaufwert;USD;4100;;\nKreditrahmen;USD;700;;",
    "in the column of values": WITH_COST + "Total,,,,5000\nTotal cost,,,,4010\nDay change,,,,-35\nMargin used,,,,900",
    "without a total": WITH_COST + "Amount invested,,,,4010\nEstimated annual income,,,,120",
    "under the quantity": WITH_COST + "\nNumber of positions,2\nAccount worth,5000\nLending limit,2500",
    "french": "Code;Libellé;Quantité;Cours;Montant\nAAPL;Pomme;16;125,00;2 000,00\nKO;Soda;48;62,50;3 000,00\n"
    "Total;;;;5 000,00\nPlus-value latente;;;;990,00\nPrix de revient;;;;4 010,00\nCouverture;;;;1 200,00",
    "korean": "종목코드,종목명,보유수량,현재가,평가금액\nAAPL,애플,16,125,2000\nKO,코크,48,62.5,3000\n"
    ",매입금액,,,4010\n,평가손익,,,990\n,수익률,,,24.69",
    "unknown words, by their sums": "Tunnus;Kpl;Hinta;Maksettu;Arvo\nAAPL;16;125;1600;2000\nKO;48;62,5;2410;3000\n"
    "Sijoitettu;;;;4010\nVoitto;;;;990",
    "beside shares and prices": "Symbol,Shares,Price\nAAPL,16,125\nKO,48,62.5\nMarket value,5000,\nTotal gain,990,",
    "under the names": PLAIN + "Portföljvärde,5000\nKöpkraft,1300",
    "a loss that adds up like cash": "Stück;Bezeichnung;Kürzel;Kurs;Wert\n16;Apfel;AAPL;125;2000\n"
    "48;Brause;KO;62,5;3000\nDepotwert;USD;5000\nKaufwert;USD;5600\nVerlust;USD;600",
    "more figures than holdings": "Stück;Bezeichnung;Kürzel;Kurs;Wert\n16;Apfel;AAPL;125;2000\n48;Brause;KO;62,5;3000\n"
    "Veränderung;USD;600;12%\nWoche;USD;40;1%\nJahr;USD;140;3%\nMonat;USD;45;1%",
}
CASH = {
    "a repo without a price": "RP0001,CMA RP,1000,0,1000",
    "a repo at par": "RX12,Reverse repo 5.3% overnight,10,100,1000",
    "a repo of one unit": "912345AB1,REPURCHASE AGREEMENT,1,1000,1000",
    "korean": ",수시RP,1,1000,1000",
    "chinese": "204001,国债逆回购,10,100,1000",
    "the currency's name": "US DOLLAR,,1000,1,1000",
    "the name beside a code": "USD999997,U.S. DOLLARS,1000,100,1000",
    "the code and the name": "USD,US Dollar,1000,100,1000",
    "the name in japanese": ",米ドル,1000,0,1000",
    "the name in german": "US-Dollar,,1,1000,1000",
    "plain cash with a price": "Cash,,1,1000,1000",
    "cash and its parts": "Cash,,,,1000\nCash available to withdraw,,,,800",
}
HISTORIES = {
    "under a heading of positions": "Date,Ticker,Type,Quantity,Price,Market Value\n2023-01-09,,CASH TOP-UP,,,500\n"
    "2023-02-16,AAPL,BUY - MARKET,3,100,300\n2023-03-09,,CUSTODY FEE,,,1\n2023-04-09,AAPL,DIVIDEND,,,1",
    "english": "Date,Ticker,Kind,Quantity,Price,Total\n2023-01-09,,Deposit,,,5000\n2023-02-06,AAPL,Buy,10,82,820\n"
    "2023-03-01,,Custody fee,,,1\n2023-04-01,,Custody fee,,,1\n2023-05-12,KO,Dividend,,,4\n2023-06-01,,Interest,,,2",
    "german": "Datum;Art;Kürzel;Stück;Kurs;Betrag\n09.01.2023;Einzahlung;;;;5000\n06.02.2023;Kauf;AAPL;10;82;820\n"
    "01.03.2023;Gebühr;;;;1\n12.05.2023;Ausschüttung;KO;;;4\n01.06.2023;Zinsen;;;;2",
    "korean": "일자,적요,종목,수량,단가,금액\n2023/01/09,이체입금,,,,5000\n2023/02/06,매수,AAPL,10,82,820\n"
    "2023/05/12,배당금입금,KO,,,4\n2023/06/01,이자,,,,2\n2023/07/01,출금,,,,20",
    "unknown words": "Nap;Fajta;Papír;Darab;Ár;Összeg\n2023-01-09;Befizetés;;;;5000\n"
    "2023-02-06;Jegyzés;AAPL;16;125;2000\n"
    "2023-03-01;Díj;;;;1\n2023-04-01;Díj;;;;1\n2023-06-01;Kamat;;;;2",
}


@pytest.mark.parametrize("text", FIGURES.values(), ids=FIGURES)
def test_figures_below_the_table_are_neither_holdings_nor_cash(text):
    mine = read(text)
    assert (mine.sizes, mine.cash, mine.weights(DATA)) == (HELD, 0, {"AAPL": 0.4, "KO": 0.6})


@pytest.mark.parametrize("rest", ["Cash,,,,1000\nTotal gain,,,,990", "Total,,,,5000\nCash,,,,1000\nTotal cost,,,,4010"])
def test_cash_among_the_figures_is_kept(rest):
    assert read(WITH_COST + rest).cash == 1000


@pytest.mark.parametrize("rest", ["Total,,,,5000\nFedezet,,,,700", "Fedezet,,,,700\nHitelkeret,,,,1300"])
def test_unknown_rows_that_no_total_includes_are_asked_about(rest):
    with pytest.raises(ReconciliationError, match="may be figures"):
        read(PLAIN + rest)


def test_funds_with_such_words_in_their_names_are_holdings():
    assert len(read("Name,Value\nAAPL,2000\nTotal Return Bond Fund,700\nCOST,300").sizes) == 3
    assert read(PLAIN + "DG,Dollar General,2,130,260\nUSD,Ultra Semiconductors,4,50,200").cash == 0


@pytest.mark.parametrize("row", CASH.values(), ids=CASH)
def test_cash_under_other_names(row):
    mine = read(PLAIN + row)
    assert (mine.sizes, mine.cash, mine.weights(DATA)["KO"]) == (HELD, 1000, 0.5)


@pytest.mark.parametrize("text", HISTORIES.values(), ids=HISTORIES)
def test_a_few_trades_among_other_events_are_not_positions(text):
    with pytest.raises(InputError, match="It lists trades"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "ファンド名,保有口数,基準価額,評価額\n甲ファンド,300000,20000,600000\n乙ファンド,250000,16000,400000",
        "ファンド名,数量,取得単価,現在値,損益,評価額\n甲ファンド,300000,15000,20000,150000,600000\n"
        "乙ファンド,250000,17000,16000,-25000,400000",
        "ファンド名,保有口数,評価額\n甲ファンド,300000口,600000円\n乙ファンド,250000口,400000円",
        "ファンド名,保有数量,基準価額\n甲ファンド,300000,20000\n乙ファンド,250000,16000",
        "銘柄,数量,現在値\n甲ファンド,300000,20000\n乙ファンド,250000,16000",
        "ファンド名,保有口数\n甲ファンド,300000\n乙ファンド,250000",
        "Fund,Units,NAV,Value\n甲ファンド,300000,20000,600000\n乙ファンド,250000,16000,400000",
    ],
)
@pytest.mark.parametrize("growth", [1, 1.07])
def test_japanese_funds_are_priced_per_10000_units(text, growth):
    funds = data({"甲ファンド": 20_000 * growth, "乙ファンド": 16_000})
    mine = read(text, funds)
    assert mine.sizes == {"甲ファンド": 300_000, "乙ファンド": 250_000}
    assert mine.worth(funds).amount == pytest.approx(1e6 if mine.prices else 4e5 + 6e5 * growth)
    quotes = mine.with_prices({"乙ファンド": None}).quotes(funds, ["乙ファンド"])
    assert quotes.prices["乙ファンド"].amount == 1.6 and "10,000 units" in quotes.notes[0]


def test_a_repo_beside_shares_and_prices_is_worth_their_product():
    assert read("Ticker,Name,Shares,Price\nAAPL,Apple,16,125\nKO,Coke,48,62.5\n,Repo,10,100").cash == 1000


def test_korean_funds_are_priced_per_1000_units():
    funds = data({"가펀드": 1_250.5, "나펀드": 980})
    mine = read("펀드명,잔고좌수,기준가,평가금액\n가펀드,2000000,1250.50,2501000\n나펀드,1000000,980.00,980000", funds)
    assert (mine.sizes["가펀드"], mine.worth(funds).amount) == (2_000_000, pytest.approx(3_481_000))


@pytest.mark.parametrize("path", sorted(Path(test_exports.EXPORTS).glob("positions/*")), ids=lambda path: path.stem)
def test_the_average_cost_in_each_brokers_export(path):
    rate = test_exports.ACCOUNTS[path.stem][1] if path.stem != "kiwoom" else 1
    paid = {} if path.stem == "degiro_german" else {"AAPL": 281.51 * rate, "KO": 87.5 * rate, "MSFT": 41.3 * rate}
    costs = read_holdings(open_file(path), test_exports.DATA).portfolio.average_costs
    assert costs == pytest.approx(paid, abs=0.01)


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        ("Symbol,Shares,Purchase Price\nAAPL,6,90\nAAPL,10,106\nKO,48,50", {"AAPL": 100, "KO": 50}),
        ("Symbol,Qty,Price,Value,Cost\nAAPL,16,125,2000,100\nKO,48,62.5,3000,50", {"AAPL": 100, "KO": 50}),
        ("Symbol,Qty,Price,Value,Cost\nAAPL,16,125,2000,1600\nKO,48,62.5,3000,", {"AAPL": 100}),
        ("Symbol,Qty,Price,Value,Total cost\nAAPL,16,125,2000,160\nKO,48,62.5,3000,96", {"AAPL": 10, "KO": 2}),
        ("Symbol,Qty,Price,Value,Cost\nAAPL,6,125,750,600\nAAPL,10,125,1250,\nKO,48,62.5,3000,2400", {"KO": 50}),
        ("Symbol,Qty,Price (p),Avg price (p),Value (£)\nAAPL,16,12500,10000,2000", {"AAPL": 100}),
        ("Symbol,Qty,Price,Value,Ongoing cost\nAAPL,16,125,2000,0.2\nKO,48,62.5,3000,0.1", {}),
    ],
)
def test_a_cost_is_for_one_share_or_for_all_and_may_be_unknown(text, costs):
    assert read(text).average_costs == pytest.approx(costs)


@pytest.mark.parametrize(
    "text", ["AAPL 16\nKO 48\nCash $1,000", "AAPL 16 shares\nKO 48 shares\ncash 1000", "AAPL 16\nKO 48\n현금 1000"]
)
def test_cash_in_a_typed_list_of_shares_is_money(text):
    assert (read(text).sizes, read(text).cash) == (HELD, 1000)


@pytest.mark.parametrize(("cash", "words"), [("Cash $500", "as a weight too"), ("Cash 10%", "110%")])
def test_cash_that_cannot_be_a_weight_is_refused(cash, words):
    with pytest.raises(InputError, match=words):
        read(f"AAPL 60%\nKO 40%\n{cash}")


def test_a_holding_called_cash_is_the_cash():
    assert CurrentPortfolio(sizes={"AAPL": 90, "cash": 10}).matched_to(DATA).weights(DATA) == {"AAPL": 0.9}


def test_cash_counts_as_the_datas_column_of_cash_but_not_as_a_stock_of_that_name():
    with_cash = data({"AAPL": 125, "KO": 62.5, "Cash": [100, 100.01, 100.02]})
    mine = read(PLAIN + "Cash,,,,1000", with_cash)
    assert (mine.sizes, mine.cash) == (HELD, 1000) and math.isclose(mine.weights(with_cash)["Cash"], 1 / 6)
    with_stock = data({"AAPL": 125, "KO": 62.5, "CASH": [52, 49, 50]})
    assert read(PLAIN + "CASH,Pathward,20,50,1000", with_stock).sizes == {**HELD, "CASH": 20}
