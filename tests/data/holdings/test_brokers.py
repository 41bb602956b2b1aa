"""Made-up accounts in the layouts of brokers. Most hold 16 AAPL at 125 and 48 KO at 62.5, beside 1,000 in cash."""

from dataclasses import replace

import pandas as pd
import pytest

from fsdcore import InputError
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.reading import ReconciliationError, UnmatchedIsinError, read_holdings
from fsdcore.data.names import attach_listings
from fsdcore.data.reading.files import File, read_listings

LAST = {"AAPL": 125.0, "KO": 62.5, "BRK-B": 400.0, "VOLV-B.ST": 250.0, "7203.T": 2_500.0, "005930": 70_000.0}
PRICES = pd.DataFrame(LAST, pd.date_range("2024-01-21", periods=3))
DATA = Dataset("test", PRICES.pct_change().iloc[1:], "", full_names={"AAPL": "Apple", "KO": "Coca-Cola"}, prices=PRICES)
IB = "Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Mult,"
IB += "Cost Price,Cost Basis,Close Price,Value\n"
USUAL = {
    "a statement of many tables": "Statement,Header,Field Name,Field Value\n"
    'Statement,Data,Period,"January 1, 2024 - January 23, 2024"\nAccount Information,Data,Base Currency,USD\n'
    "Net Asset Value,Header,Asset Class,Prior Total,Current Long,Current Short,Current Total,Change\n"
    "Net Asset Value,Data,Cash ,4100.5,1200,-200,1000,-3100.5\nNet Asset Value,Data,Stock,900,5000,0,5000,4100\n"
    "Net Asset Value,Data,Dividend Accruals,0,3.2,0,3.2,3.2\n"
    "Net Asset Value,Data,Total,5000.5,6203.2,-200,6003.2,1002.7\n"
    "Mark-to-Market,Header,Asset Category,Symbol,Prior Quantity,Current Quantity,Prior Price,Current Price,P/L Total\n"
    "Mark-to-Market,Data,Stocks,AAPL,0,16,--,125,30\nMark-to-Market,Data,Stocks,KO,0,48,--,62.5,12\n"
    "Mark-to-Market,Data,Stocks,BRK B,2,0,390,--,8\n"
    "Performance,Header,Asset Category,Symbol,Cost Adj.,Realized Total,Unrealized Total,Total\n"
    "Performance,Data,Stocks,AAPL,0,0,30,30\nPerformance,Data,Stocks,BRK B,0,8,0,8\n"
    "Cash Report,Header,Currency Summary,Currency,Total,Securities,Futures\n"
    "Cash Report,Data,Starting Cash,Base Currency Summary,4100.5,4100.5,0\n"
    "Cash Report,Data,Ending Cash,Base Currency Summary,1000,1000,0\n"
    f"{IB}Open Positions,Data,Summary,Stocks,USD,AAPL,16,1,100,1600,125,2000\n"
    "Open Positions,Data,Lot,Stocks,USD,AAPL,16,,100,1600,125,2000\n"
    "Open Positions,Data,Summary,Stocks,USD,KO,48,1,50,2400,62.5,3000\n"
    "Open Positions,Data,Lot,Stocks,USD,KO,48,,50,2400,62.5,3000\nOpen Positions,Total,,Stocks,USD,,,,,4000,,5000\n"
    "Open Positions,Data,Summary,Futures,USD,MESH4,1,5,4700,23500,4800,24000\n"
    "Open Positions,Total,,Futures,USD,,,,,23500,,24000\n"
    "Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price,Proceeds,Comm/Fee\n"
    'Trades,Data,Order,Stocks,USD,AAPL,"2024-01-05, 10:30:00",16,100,-1600,-1\n'
    'Trades,Data,Order,Stocks,USD,BRK B,"2024-01-08, 11:00:00",-2,394,788,-1\n',
    "lots under dates, and a shifted total": "Account Summary\nAccount,Net Account Value,Cash Purchasing Power\n"
    "Brokerage -1234,6000.00,2000\n\nSymbol,Last Price $,Change %,Quantity,Price Paid $,Total Gain $,Value $\n"
    "AAPL,125.00,.5,16.0000,100.00,400,2000.0000\n   01/05/2022,125.00,.5,6.0000,90.00,210,750.0000\n"
    "   Mar 8 2023,125.00,.5,10.0000,106.00,190,1250.0000\nKO,62.50,-.2,48.0000,50.00,600,3000.0000\n"
    "   02/01/2021,62.50,-.2,48.0000,50.00,600,3000.0000\nCASH,,,,,,1000.00,\nTOTAL,,,4000.00,1000,6000.00,\n",
    "lots marked in another language": "Taso;Tunnus;Kpl;Hinta;Arvo\nYhteenveto;AAPL;16;125;2000\nErä;AAPL;6;125;750\n"
    "Erä;AAPL;10;125;1250\nYhteenveto;KO;48;62,5;3000\nErä;KO;48;62,5;3000\n;Cash;;;1000",
    "lots over their sum": "Symbol,Open Date,Quantity,Price,Market Value,Cost Basis\nAAPL,01/05/2022,6,125,750,540\n"
    "AAPL,03/08/2023,10,125,1250,1060\nAAPL,,16,125,2000,1600\nKO,02/01/2021,48,62.5,3000,2400\nKO,,48,62.5,3000,2400\n"
    "Cash,,,,1000,",
    "lots that happen to add up": "Symbol,Acquired,Quantity,Price,Value\nAAPL,2021-01-04,8,125,1000\n"
    "AAPL,2022-02-07,4,125,500\nAAPL,2023-03-06,4,125,500\nKO,2021-01-04,24,62.5,1500\nKO,2021-06-01,24,62.5,1500\n"
    "Cash,,,,1000",
    "equal holdings of two kinds": "Symbol,Quantity,Price,Value,Type\nAAPL,8,125,1000,Cash\nAAPL,8,125,1000,Margin\n"
    "KO,48,62.5,3000,Margin\nSPAXX**,,,1000,Cash",
    "lots in unknown words, each bought": "Tunnus;Päivä;Laji;Kpl;Hankinta;Nyt;Arvo\n"
    "AAPL;4.1.2021;Hankittu;6;90;125;750\n"
    "AAPL;7.2.2022;Hankittu;10;106;125;1250\nKO;6.3.2023;Hankittu;48;50;62,5;3000\nCash;;;;;;1000",
    "a comma in a name shifts its row": "Symbol,Name,Quantity,Price,Value,Cost\nAAPL,Apple, Inc,16,125,2000,1600\n"
    "KO,Coke,24,62.5,1500,1200\nKO,Coke,12,62.5,750,600\nKO,Coke,12,62.5,750,700\nCash,,,,1000,\nTotal,,,,6000,",
    "cash with its amount elsewhere": "Symbol,Name,Quantity,Price,Value\nAAPL,Apple,16,125,2000\nKO,Coke,48,62.5,3000\n"
    "Cash,1000.00",
    "an unknown word over summed prices": "Tunnus;Kpl;Hinta;Arvo\nAAPL;16;125;2000\nKO;48;62,5;3000\n"
    "KAIK;64;187,5;5000\nCash;;;1000",
    "line breaks in headings and names": '"Symbol","Name","Quantity\n(shares)","Last\nPrice","Market\nValue"\r\n'
    '"AAPL","Apple\r\n100% common",16,125,2000\r\n"KO","Coke",48,62.5,3000\r\n"Cash","",,,1000',
    "ratings and dividend dates": "Symbol,Rating,Ex-Div Date,Quantity,Price,Market Value\n"
    "AAPL,Buy,11/10/2023,16,125,2000\n"
    "KO,Sell,11/30/2023,48,62.5,3000\nCash,,,,,1000",
    "percents of an account with its cash apart": "Cash balance,1000\n\nSymbol,Qty,Price,Value,% of Account,Target %\n"
    "AAPL,16,125,2000,33.33%,50%\nKO,48,62.5,3000,50.00%,50%",
    "swedish, with tabs": "Namn\tValuta\tAntal\tGAV\tSenast\tVärde\tAvkast. %\nApple\tUSD\t16\t100\t125\t2 000\t25\n"
    "Coca-Cola\tUSD\t48\t50\t62,5\t3 000\t25\nLikvida medel\tUSD\t\t\t\t1 000\t",
    "french": "Libellé;Code;Quantité;PRU;Cours;Valorisation;+/- value latente;Poids\n"
    "APPLE;AAPL;16;100,00;125,00;2 000,00;400,00;33,33 %\nCOCA COLA;KO;48;50,00;62,50;3 000,00;600,00;50,00 %\n"
    "Espèces;;;;;1 000,00;;16,67 %\nTotal;;;;;6 000,00;1 000,00;100,00 %",
    "swiss": "Symbol;Anzahl;Einstandskurs;Kurs;Währung;Totalwert\nAAPL;16;100.00;125.00;USD;2'000.00\n"
    "KO;48;50.00;62.50;USD;3'000.00\nGuthaben;;;;USD;1'000.00",
    "a fund with cash at 100": 'Fund Holdings as of,"Jan 23, 2024"\nShares Outstanding,"1,000.00"\n\n'
    "Ticker,Name,Asset Class,Market Value,Weight (%),Notional Value,Shares,Price,Currency,FX Rate,Market Currency\n"
    'AAPL,APPLE,Equity,"2,000.00",33.33,"2,000.00",16,125,USD,1.00,USD\n'
    'KO,COKE,Equity,"3,000.00",50.00,"3,000.00",48,62.5,USD,1.00,USD\n'
    'USD,USD CASH,Cash,"1,000.00",16.67,"1,000.00","1,000.00",100.00,USD,1.00,USD\n'
    'ESH4,EMINI MAR 24,Futures,0.00,0.00,"240,000.00",1,"4,800.00",USD,1.00,USD',
    "korean, abroad": "종목코드,종목명,통화,보유수량,매입단가,현재가,외화평가금액,매도가능수량,매수일자\n"
    "AAPL,애플,USD,16,100,125,2000,16,2023/01/05\nKO,코카콜라,USD,48,50,62.5,3000,48,2023/06/01\n,예수금,USD,,,,1000,,",
}
TRADES = {
    "with no words that are known": "Päivä;Tunnus;Laji;Kpl;Hinta;Summa\n1.3.2023;AAPL;A;10;82,00;820,00\n"
    "13.4.2023;KO;A;20;44,00;880,00\n22.5.2023;AAPL;B;10;91,00;910,00",
    "with month names": "Fecha;Valor;Títulos;Precio;Importe\n2 de marzo de 2023;AAPL;10;82,00;820,00\n"
    "5 de abril de 2023;AAPL;5;90,00;450,00",
    "signed shares": "Datum,Tijd,Product,ISIN,Aantal,Koers,Waarde\n01-03-2023,15:31,APPLE,US0378331005,10,82,-820\n"
    "13-04-2023,16:02,COCA-COLA,US1912161007,20,44,-880",
    "only amounts": "Tarih,Hisse,Tutar\n2023-03-01,AAPL,-1000\n2023-04-13,KO,-500\n2023-05-22,AAPL,700",
    "only purchases, with fees": "Date,Symbol,Shares,Price,Commission,Amount\n2023-03-01,AAPL,10,82,1,821\n"
    "2023-04-13,KO,20,44,1,881",
    "only purchases": "Päivä,Tunnus,Kpl,Hinta,Summa\n2023-03-01,AAPL,10,82,820\n2023-04-13,KO,20,44,880",
    "of one day": "Symbol,Side,Qty,Price\nAAPL,Buy,10,125\nKO,Sell,5,62.5",
    "without dates or sides": "Symbol,Qty,Price,Amount\nAAPL,10,82,820\nKO,20,44,880\nAAPL,5,91,455",
    "with a present price and a sale": "Symbol,Current Price,Trade Date,Purchase Price,Quantity,Transaction Type\n"
    "AAPL,125,20230301,80,30,BUY\nAAPL,125,20230403,90,10,SELL",
    "japanese": "約定日,銘柄コード,取引,約定数量,約定単価,受渡金額\n2023/03/01,7203,株式現物買,100,2000,200000",
    "chinese, with compact dates": "日期,证券代码,操作,数量,均价,发生金额\n20230301,AAPL,证券买入,10,82,-820\n"
    "20230413,KO,证券买入,20,44,-880",
    "realised gains": "Symbol,Quantity,Date Acquired,Date Sold,Proceeds,Cost Basis,Gain\n"
    "AAPL,10,01/05/2022,03/01/2023,1200,900,300\nKO,20,02/01/2021,04/13/2023,1250,1000,250",
    "under a summary": "Opening balance,500\nClosing balance,900\n\nDate,Action,Symbol,Quantity,Price,Amount\n"
    "03/01/2023,YOU BOUGHT APPLE,AAPL,10,82,-820\n04/13/2023,DIVIDEND RECEIVED,KO,,,12",
    "in unix times": "time,symbol,qty,price\n1677681010,AAPL,10,82\n1681396200,KO,20,44\n1684765860,AAPL,10,91",
    "dividends": "Date,Symbol,Description,Amount\n2023-03-01,AAPL,Dividend,3.68\n2023-04-03,KO,Dividend,22.08\n"
    "2023-06-01,AAPL,Dividend,3.84\n2023-07-03,KO,Dividend,22.08",
}
DOUBTS = {
    "Its total is 9,000.00, but its rows add up to 5,000.00": "Symbol,Value\nAAPL,2000\nKO,3000\nTotal,9000",
    "Its total is 3,000.00": "Symbol,Value\nAAPL,2000\nKO,3500\nBRK.B,800\nTotal,3000",
    "is not the value of KO": "Symbol,Quantity,Price,Value\nAAPL,16,125,2000\nKO,48,62.5,300\nBRK.B,2,400,800",
    "the whole is about 10,000.00": "Symbol,Value,% of Account\nAAPL,2000,20%\nKO,3000,30%",
    "in different currencies": "Symbol,Qty,Price,Value,Weight\nAAPL,24,125,3000,75%\n7203,60,2500,150000,25%",
    "counted twice": "Symbol,Qty,Price,Value\nAAPL,16,125,2000\nAAPL,6,125,750\nAAPL,10,125,1250\nKO,48,62.5,3000",
    "which figure is the amount": "Symbol,Name,Qty,Price,Value\nAAPL,A,16,125,2000\nKO,K,48,62.5,3000\nCash,700,,900,",
}


def read(text, data=DATA, **settings):
    return read_holdings(File("export.csv", text.encode()), data, **settings)


@pytest.mark.parametrize("text", USUAL.values(), ids=USUAL)
def test_one_account_in_many_layouts(text):
    mine = read(text).portfolio
    assert (mine.sizes, mine.prices, mine.cash) == ({"AAPL": 16, "KO": 48}, {"AAPL": 125, "KO": 62.5}, 1000)


@pytest.mark.parametrize("text", TRADES.values(), ids=TRADES)
def test_a_list_of_trades_is_never_taken_for_holdings(text):
    with pytest.raises(InputError, match="trades"):
        read(text)


@pytest.mark.parametrize(("words", "text"), DOUBTS.items(), ids=DOUBTS)
def test_what_does_not_add_up_is_asked_about_and_can_be_accepted(words, text):
    with pytest.raises(ReconciliationError, match=words) as doubt:
        read(text)
    assert "AAPL" in doubt.value.read.portfolio.sizes and words in doubt.value.read.notes[-1]


def test_purchases_with_their_cost_are_lots_at_the_datas_price():
    text = (
        "Symbol,Purchase Date,Shares,Purchase Price\nAAPL,2021-01-04,6,90\nAAPL,2022-02-07,10,106\nKO,2023-03-06,48,50"
    )
    assert read(text).portfolio.weights(DATA) == pytest.approx({"AAPL": 0.4, "KO": 0.6})


def test_options_bonds_and_funds_by_the_ten_thousand_add_up():
    text = "Symbol,Qty,Price,Value\nAAPL,16,125,2000\nAAPL 19DEC26 150 C,1,6,600\nT-NOTE 4% 2030,1000,98.5,999\n"
    weights = read(text + "Index Fund,200000,20.05,401\nTotal,,,4000").portfolio.weights(DATA)
    assert list(weights.values()) == pytest.approx([0.5, 0.15, 0.24975, 0.10025]) and weights["AAPL"] == 0.5


def test_sections_of_a_japanese_account_are_added_up():
    head = '"銘柄（コード）","買付日","数量","{}","現在値","損益","評価額",\n'  # noqa: RUF001
    text = (
        f'"株式(現物/特定預り)",\n{head.format("取得単価")}'
        '"7203 トヨタ自動車","2023/02/27",100,2000,2500,+50000,250000,\n'
        '"株式(現物/特定預り)合計",\n"評価額","含み損益",\n250000,+50000,\n'
        f'"株式(現物/一般預り)",\n{head.format("参考単価")}'
        '"7203 トヨタ自動車","----/--/--",200,1500,2500,+200000,500000,\n'
        '"投資信託",\n"ファンド名","買付日","数量","取得単価","現在値","損益","評価額",\n'
        '"全世界株式","----/--/--",125000,16000,20000,+50000,250000,\n"総合計",\n"評価額","含み損益",\n1000000,+300000,\n'
    )
    assert read(text).portfolio.weights(DATA) == pytest.approx({"7203.T": 0.75, "全世界株式": 0.25})


@pytest.mark.parametrize(
    ("written", "column"),
    [
        *((code, "BRK-B") for code in ("BRKB", "BRK.B", "BRK B", "BRK/B", "brk-b", "NYSE:BRK.B")),
        *((code, "7203.T") for code in ("7203 トヨタ", "トヨタ 7203", "7203トヨタ", "トヨタ(7203)", "7203 Toyota")),
        ("VOLV B", "VOLV-B.ST"),
        ("AAPL_US_EQ", "AAPL"),
        ("BRK.A", "BRK.A"),
        ("Target 7203", "Target 7203"),
    ],
)
def test_codes_as_brokers_write_them(written, column):
    assert list(read(f"Symbol,Weight\n{written},60%\nKO,40%").portfolio.sizes) == [column, "KO"]


def test_isins_are_paired_by_hand_or_by_a_table_of_names():
    text = "Produkt,ISIN,Anzahl,Kurs,Wert\nAPFEL,US0378331005,16,125,2000\nBRAUSE,US1912161007,48,62.5,3000"
    with pytest.raises(UnmatchedIsinError, match="ISIN") as asked:
        read(text)
    assert asked.value.read.unmatched_isins == {"US0378331005": "APFEL", "US1912161007": "BRAUSE"}
    paired = read(text, pairs={"US0378331005": "AAPL", "US1912161007": "KO"})
    table = read_listings([File("names.csv", b"Ticker,ISIN\nAAPL,US0378331005\nKO,US1912161007\n")])
    named = read(text, attach_listings(replace(DATA, full_names={}), table))
    assert paired.portfolio.sizes == named.portfolio.sizes == {"AAPL": 16, "KO": 48}


def test_a_quote_that_swallows_rows_is_refused():
    with pytest.raises(InputError, match=r"\b2\b.*quote"):
        read('Symbol,Name,Quantity,Price\nAAPL,"Apple,16,125\nKO,Coke,48,62.5\nBRK.B,Berkshire,1,400')
