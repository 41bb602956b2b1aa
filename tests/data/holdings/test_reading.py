"""Made-up accounts. In most, AAPL is worth 2,000, KO 3,000 and VTI 4,000, beside 1,000 in cash."""

import io
import json
from dataclasses import replace

import pandas as pd
import pytest
import xlsxwriter

from fsdcore import InputError
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.reading import is_holdings, read_holdings
from fsdcore.data.reading.files import File
from tests.truth import shared_file

PRICES = pd.DataFrame(
    {"AAPL": 100.0, "KO": 60.0, "005930": 70_000.0, "000660": 100_000.0}, pd.date_range("2024-01-01", periods=3)
)
NAMES = {"AAPL": "Apple", "KO": "Coca-Cola", "005930": "삼성전자"}
DATA = Dataset("test", PRICES.pct_change().iloc[1:], "", full_names=NAMES, prices=PRICES)
USUAL = {"AAPL": 0.2, "KO": 0.3, "VTI": 0.4}
EXPORTS = {
    "cost first, in unknown words": "Tunnus;Kpl;Hankinta;Hankittu;Nyt;Arvo;Tuotto\n"
    "AAPL;16;150,00;2 400,00;125,00;2 000,00;-400,00\nKO;48;50,00;2 400,00;62,50;3 000,00;600,00\n"
    "VTI;20;110,00;2 200,00;200,00;4 000,00;1 800,00\nKäteinen;;;;;1 000,00;\n"
    "Yhteensä;;;7 000,00;;10 000,00;2 000,00\n",
    "german, by name": "Depot 12345678\n\nBezeichnung;ISIN;Stück;Einstandswert;Kurs;Kurswert\n"
    "Apple Inc.;US0378331005;16;1.000,00;125,00 €;2.000,00 €\n"
    "The Coca-Cola Co;US1912161007;48;900,00;62,50 €;3.000,00 €\nVTI;;20;1,00;200,00 €;4.000,00 €\n"
    "Guthaben;;;;;1.000,00 €\nSumme;;;;;10.000,00 €",
    "accounts with subtotals": "Account Z12345678\nSymbol,Qty,Price,Market Value\nAAPL,8,125,1000\nKO,48,62.5,3000\n"
    "Z12345678,,,4000\n\nAccount 555-123456\nSymbol,Qty,Price,Market Value\nAAPL,8,125,1000\nVTI,20,200,4000\n"
    "VMFXX,1000,1,1000\n555-123456,,,6000\nAll,,,10000",
    "total on top": "Symbol,Name,Value\n,Everything,10000\nAAPL,Apple,2000\nKO,Coke,3000\n"
    "VTI,Vanguard Total Stock Market,4000\n,Cash,1000",
    "trades first": "Päivä,Tunnus,Kpl,Hinta,Summa\n2024-01-02,KO,10,50,500\n2024-01-03,AAPL,1,100,100\n\n"
    "Tunnus,Kpl,Hinta,Arvo\nAAPL,16,125,2000\nKO,48,62.5,3000\nVTI,20,200,4000\nCash,,,1000",
    "cash in a summary": 'Account,12345678\nCash balance,"$1,000.00"\nTotal value,"$10,000.00"\n\n'
    "Ticker,Shares,Avg Cost,Last\n"
    "NASDAQ:AAPL,16,1,125\nKO US Equity,48,2,62.5\nVTI,20,3,200",
    "stocks and funds": "Stocks\nSymbol,Quantity,Price,Value\nAAPL,16,125,2000\nKO,48,62.5,3000\n"
    "Total stocks,,,5000\nFunds\nFund,Units,NAV,Value\nVTI,20,200,4000\nMoney market,1000,1.00,1000",
    "pence, and a gain": "Code,Units held,Price (pence),Value (£),Cost (£),Gain/loss (£)\n"
    'AAPL,16,"12,500","2,000",1500,500\n'
    'KO,48,"6,250","3,000",3100,(100)\nVTI,20,"20,000","4,000",1000,3000\nCash,,,"1,000",,',
    "two currencies": "Product,Symbol,Amount,Closing,Local value,Value in EUR\n"
    'CASH & CASH FUND (EUR),,,,EUR 1000.00,"1000.00"\n'
    "APPLE,AAPL,16,137.5,USD 2200.00,2000.00\nCOKE,KO,48,68.75,USD 3300.00,3000.00\n"
    "FUND,VTI,20,220,USD 4400.00,4000.00",
}
EXPORTS |= {
    "lots under each holding": "Symbol,Acquired,Qty,Price,Value\nAAPL,,16,125,2000\n,01/02/2020,10,125,1250\n"
    ",01/02/2021,6,125,750\nKO,,40,62.5,2500\n,,8,62.5,500\nVTI,,20,200,4000\nCash,,,,1000",
    "cash by the sum alone": "币种\t余额\t参考市值\t资产\n人民币\t1000\t9000\t10000\n\n证券代码\t股票余额\t市价\t市值\n"
    "AAPL\t16\t125\t2000\nKO\t48\t62.5\t3000\nVTI\t20\t200\t4000",
}
EXPORTS["a short account over its subtotal"] = (
    "Symbol,Qty,Value\nAAPL,16,2000\nKO,48,3000\nX123456,,5000\nVTI,20,4000\nCash,,1000"
)
EXPORTS["a web page"] = "<table>{}</table>".format(
    "".join(f"<tr><td>{row.replace(',', '</td><td>')}</td></tr>" for row in EXPORTS["stocks and funds"].split("\n"))
)
TYPED = [
    "AAPL,KO,VTI\n0.2,0.3,0.4",
    "AAPL 16 125 2000\nKO 48 62.5 3000\nVTI 20 200 4000\nCash 1000 1 1000",
    "Apple 20%\nCoca Cola 30%\nVTI 40%",
    "aapl 20%, ko 30%, vti 40%",
    "AAPL=0.2,KO=0.3,VTI=0.4",
    "Apple: $2,000\nCoca-Cola: $3,000\nVTI: $4,000\nCash: $1,000",
    "AAPL 2,000\nKO 3,000\nVTI 4,000\ncash 1,000",
    "20% AAPL\n30% KO\n40% VTI",
    "Ticker;Gewicht\nAAPL;0,2\nKO;0,3\nVTI;0,4",
    "AAPL,20\nKO,30\nVTI,40\nCash,10",
    "| Ticker | Weight |\n|---|---|\n| AAPL | 20% |\n| KO | 30% |\n| VTI | 40% |\n| Total | 90% |",
]


def read(content, data=DATA, **settings):
    return read_holdings(
        File("X99887766.csv", content if isinstance(content, bytes) else content.encode()), data, **settings
    )


@pytest.mark.parametrize("text", [*EXPORTS.values(), *TYPED], ids=[*EXPORTS, *range(len(TYPED))])
def test_one_account_in_many_layouts(text):
    found = read(text)
    assert found.portfolio.weights(DATA) == pytest.approx(USUAL)
    assert not any(number in repr(found) for number in ("12345678", "123456", "99887766"))


@pytest.mark.parametrize("text", EXPORTS.values(), ids=EXPORTS)
def test_exports_are_recognised_among_prices(text):
    assert is_holdings(File("a.csv", text.encode()), DATA)


@pytest.mark.parametrize(
    "text",
    [
        PRICES.to_csv(),
        PRICES.T.to_csv(),
        "Code,Name,Sector,Weight\nAAPL,Apple,Tech,7%\nKO,Coke,Food,1%",
        "Code,Close,Shares outstanding,Market cap\nAAPL,100,50,5000\nKO,50,30,1500",
        "Date,Ticker,Price,Shares\n"
        + "".join(f"2024-01-0{day},{code},5,7\n" for day in "123" for code in ("KO", "AAPL")),
    ],
)
def test_prices_and_lists_are_not_taken_for_holdings(text):
    assert not is_holdings(File("a.csv", text.encode()), DATA)


@pytest.mark.parametrize("folder", ["layouts", "shapes"])
def test_no_shared_download_is_taken_for_holdings(folder):
    paths = shared_file(f"{folder}/expected.json").parent.iterdir()
    assert [path.name for path in paths if is_holdings(File(path.name, path.read_bytes()), DATA)] == []


@pytest.mark.parametrize(
    "code", ["5930", "A005930", "'005930", '="005930"', "KR7005930003", "삼성전자", "삼성전자(005930)"]
)
def test_korean_codes_and_counts_at_the_last_prices(code):
    found = read(f"종목,수량\n{code},10\n660,3\n".encode("cp949"))
    assert found.portfolio.weights(DATA) == pytest.approx({"005930": 0.7, "000660": 0.3})
    assert "prices of 2024-01-03" in " ".join(found.notes)


def test_a_holding_as_large_as_those_above_is_no_total():
    assert read("AAPL 25%\nKO 25%\nVTI 50%").portfolio.sizes == {"AAPL": 25, "KO": 25, "VTI": 50}


def test_a_workbook_keeps_its_counts_and_prices():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet().write_row(0, 0, ["Statement"])
        sheet = book.add_worksheet()
        for at, row in enumerate(
            [["銘柄コード", "数量", "取得単価", "評価額"], [5930, 2, 1.125, 300], ["KO", 4, 9, 100]]
        ):
            sheet.write_row(at + 2, 1, row)
    mine = read(content.getvalue()).portfolio
    assert (mine.sizes, mine.prices) == ({"005930": 2, "KO": 4}, {"005930": 150, "KO": 25})


def test_a_guess_is_told_and_another_column_can_be_chosen():
    assert "guessed to be numbers of shares" in read("AAPL 10\nKO 5").notes[0]
    found = read(EXPORTS["pence, and a gain"], column="Cost (£)")
    assert found.portfolio.sizes == {"AAPL": 1500, "KO": 3100, "VTI": 1000}


def test_an_account_number_in_a_name_is_removed():
    assert list(read("Name,Value\nAAPL,50\nPlan 4401-2233-19,71").portfolio.sizes) == ["AAPL", "Plan …"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "No holdings were found"),
        ("AAPL\nKO", "No holdings were found"),
        ("Trade Date,Action,Symbol,Quantity\n2024-01-02,Buy,KO,5", "It lists trades"),
        ("KO,1\n" * 6_000, "the limit for holdings is 5,000"),
        ("KO 80%\nAAPL 70%", "add up to 150%"),
        ("Code,Shares\nKO,5\nVTI,3", "no price for VTI"),
    ],
)
def test_bad_input_gets_one_message(text, words):
    with pytest.raises(InputError, match=words):
        read(text).portfolio.weights(DATA)


def test_counts_need_typed_prices_where_the_data_has_only_returns():
    bare = replace(DATA, prices=None)
    mine = read("Code,Shares\nKO,5\nAAPL,1", bare).portfolio
    with pytest.raises(InputError, match="no price for KO and AAPL"):
        mine.weights(bare)
    assert mine.with_prices({"KO": 10, "AAPL": 150}).weights(bare) == {"KO": 0.25, "AAPL": 0.75}


def test_the_shared_american_exports():
    listing = shared_file("holdings/expected.json")
    exports = {name: one["weights"] for name, one in json.loads(listing.read_text()).items() if one["data"] == "us"}
    assert exports
    for name, expected in exports.items():
        data = Dataset("test", pd.DataFrame(0.0, range(2), list(expected)), "")
        weights = read((listing.parent / name).read_bytes(), data).portfolio.weights(data)
        assert {asset: weights[asset] for asset in expected} == pytest.approx(expected)


def test_a_printed_price_outranks_a_value_that_was_rounded_to_the_cent():
    text = b"Symbol,Quantity,Price,Value\nAAPL,40.5,134.53,5448.47\nKO,10,50,500"
    assert read_holdings(File("a.csv", text), DATA).portfolio.prices["AAPL"] == pytest.approx(134.53, abs=1e-9)
