"""One made-up account, in the columns of brokers of many countries. Where they convert, the rate is 0.92."""

from pathlib import Path

import pandas as pd
import pytest

from fsdcore import InputError
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.reading import ReconciliationError, is_holdings, read_holdings
from fsdcore.data.holdings.transactions import EXPORT_POSITIONS_HINT
from fsdcore.data.reading.files import File, open_file

EXPORTS = Path(__file__).parent / "exports"
SHARES, QUOTES = {"AAPL": 25, "KO": 51, "MSFT": 34}, {"AAPL": 262.05, "KO": 122.52, "MSFT": 35.57}
PRICES = pd.DataFrame({"AAPL": 270.0, "KO": 118.0, "MSFT": 37.0}, pd.date_range("2024-01-21", periods=3))
NAMES = {"AAPL": "Apple Inc", "KO": "Coca-Cola Co", "MSFT": "Microsoft Corp"}
DATA = Dataset("test", PRICES.pct_change().iloc[1:], "", full_names=NAMES, prices=PRICES)
CASH = 1670.24
# The currency, its rate to the quotes, and the cash.
ACCOUNTS = {
    "avanza": ("SEK", 0.92, 0),
    "comdirect": ("EUR", 1, 0),
    "degiro_german": ("EUR", 0.92, 0.92 * CASH),
    "dkb": ("EUR", 1, 0),
    "fineco": ("EUR", 0.92, 0),
    "greek": (None, 1, CASH),
    "hargreaves_lansdown": ("GBP", 1, CASH),
    "hungarian": ("HUF", 1, 0),
    "interactive_brokers": ("USD", 1, CASH),
    "interactive_investor": ("GBP", 1, 0),
    "kiwoom": (None, 0.9975, 0),  # Less the tax and fee of a sale.
    "nordnet_finnish": ("EUR", 1, 0),
    "nordnet_swedish": ("SEK", 0.92, 0),
    "polish": ("PLN", 1, CASH),
    "rakuten": ("JPY", 0.92, 0.92 * CASH),
    "romanian": (None, 1, 0),
    "saxo": ("EUR", 0.92, 0),
    "turkish": ("TRY", 1, 0),
    "xtb": (None, 1, CASH),
    "zerodha": (None, 1, 0),
}
ODD = {
    "two rows a holding": "종목명,평가손익,보유수량,평가금액,매입가\n,수익률,매도가능,매입금액,현재가\n"
    "AAPL,400,16,2000,100\n,25%,16,1600,125\nKO,600,48,3000,50\n,25%,48,2400,62.5",
    "headings in two languages": "종목코드,보유수량,현재가,평가금액\nSymbol,Quantity,Price,Value\nAAPL,16,125,2000\n"
    "KO,48,62.5,3000",
    "both decimal marks": "Symbol;Qty;Price;Value\nAAPL;16.0;125,00;2000,00\nKO;48.0;62,50;3000,00",
    "figures in a name": 'Name,Symbol,Qty,Price,Value\n"5 kg, 18 m, No 87",AAPL,16,125,2000\n'
    '"3 kg, No 4",KO,48,62.5,3000',
    "figures in a name, and semicolons": "Name;Symbol;Qty;Price;Value\n5 kg, 18, No 87;AAPL;16;125,00;2000,00\n"
    "3 kg, 72, No 4;KO;48;62,50;3000,00",
    "holdings across": "Symbol,AAPL,KO\nQuantity,16,48\nPrice,125,62.5\nValue,2000,3000",
    "figures about the account": "Symbol,Qty,Price,Value\nAAPL,16,125,2000\nKO,48,62.5,3000\nNet liquidation,,,5000\n"
    "Buying power,,,4000",
    "a code with its name": 'Stock,Qty,Price,Value\n"AAPL\nApple Inc",16,125,2000\n"Coca-Cola Co\nKO",48,62.5,3000',
    "a market before the code": "代码,持有数量,现价,市值\nUS.AAPL,16,125,2000\nUS.KO,48,62.5,3000",
    "arabic digits": "الرمز,الكمية,السعر,القيمة\nAAPL,١٦,١٢٥,٢٠٠٠\nKO,٤٨,٦٢٫٥,٣٠٠٠",  # noqa: RUF001
    "ratings beside dates of purchase": "Symbol,Rating,Acquired,Quantity,Price,Market Value\n"
    "AAPL,Buy,2023-01-05,16,125,2000\nKO,Sell,2023-04-05,48,62.5,3000",
}
TRADES = {
    "a sale beside present prices": "Date,Type,Symbol,Qty,Price,Current Price,Market Value\n"
    "2023-01-05,BUY,AAPL,20,90,125,2500\n2023-03-05,SELL,AAPL,4,100,125,500\n2023-04-05,BUY,KO,48,50,62.5,3000",
    "fills of one day": "Date,Symbol,Qty,Price,Amount,Fee\n2024-01-23,AAPL,10,125.1,1251,1\n"
    "2024-01-23,AAPL,6,124.9,749.4,1\n2024-01-23,KO,48,62.5,3000,1",
    "unknown words, and a second currency": "Nap,Papír,Db,Ár,Összeg,Kurzus,Euró\n2023-03-01,AAPL,10,82,820,0.9,738\n"
    "2023-04-13,KO,20,44,880,0.95,836",
}


def read(text):
    return read_holdings(File("export.csv", text.encode()), DATA)


@pytest.mark.parametrize("path", sorted(EXPORTS.glob("positions/*")), ids=lambda path: path.stem)
def test_the_shares_the_prices_the_cash_and_the_currency(path):
    mine, (currency, rate, cash) = read_holdings(open_file(path), DATA).portfolio, ACCOUNTS[path.stem]
    assert (mine.sizes, mine.currency, mine.cash) == (SHARES, currency, pytest.approx(cash, abs=0.01))
    assert mine.prices == pytest.approx({name: rate * quote for name, quote in QUOTES.items()}, rel=1e-4)
    assert is_holdings(open_file(path))


@pytest.mark.parametrize("text", ODD.values(), ids=ODD)
def test_odd_shapes(text):
    mine = read(text).portfolio
    assert (mine.sizes, mine.prices, mine.cash) == ({"AAPL": 16, "KO": 48}, {"AAPL": 125, "KO": 62.5}, 0)


@pytest.mark.parametrize("path", sorted(EXPORTS.glob("trades/*")), ids=lambda path: path.stem)
def test_trades_in_which_each_stock_is_bought_once(path):
    with pytest.raises(InputError, match=EXPORT_POSITIONS_HINT):
        read_holdings(open_file(path), DATA)


@pytest.mark.parametrize("text", TRADES.values(), ids=TRADES)
def test_trades_that_look_like_lots(text):
    with pytest.raises(InputError, match=EXPORT_POSITIONS_HINT):
        read(text)


def test_a_column_of_currencies_does_not_convert_values_that_are_in_the_accounts():
    mine = read(
        "Kortnamn;Volym;Marknadsvärde;GAV (SEK);Valuta\nAAPL;16;20800,00;1050,00;USD\nVOLV;40;10000,00;200,00;SEK"
    ).portfolio
    assert (mine.prices, mine.currency) == ({"AAPL": 1300, "VOLV": 250}, "SEK")


def test_a_guess_among_unknown_columns_is_asked_about():
    with pytest.raises(ReconciliationError, match="only a guess"):
        read("Tunnus;Aa;Bb;Cc\nAAPL;16;7,3;911,2\nKO;48;1,9;402,7")


@pytest.mark.parametrize("size", ["about 2000", "#REF!", "2O00"])
@pytest.mark.parametrize("other", ["", ",3%"])
def test_a_size_that_is_no_number_is_not_passed_over(size, other):
    with pytest.raises(ReconciliationError, match="No size could be read for AAPL"):
        read(f"Symbol,Value{other and ',Yield'}\nAAPL,{size}{other}\nKO,3000{other}\nMSFT,500{other}")


def test_a_number_of_shares_that_is_missing_is_told():
    found = read("Symbol,Qty,Price,Value\nAAPL,#REF!,125,2000\nKO,48,62.5,3000\nMSFT,2,40,80")
    assert found.portfolio.sizes == {"AAPL": 2000, "KO": 3000, "MSFT": 80} and "for AAPL" in found.notes[1]
