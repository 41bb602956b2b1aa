"""Downloads from terminals and exchanges, which put more around a price than other sources do."""

import struct

import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError
from fsdcore.errors import Ambiguity
from tests.data.reading.test_layouts import BOTH, ONE, TABLE, check, read, rows
from tests.data.reading.test_shapes import SEEDS, Writer, same
from tests.data.reading.test_vendors import BAR, STOCK, text

CLOSE = STOCK["adjusted"]
TOTAL = (CLOSE * 1.01 ** (np.arange(len(CLOSE)) // 15)).round(4)
COLUMNS = {
    "Price": CLOSE,
    "% Change": (100 * CLOSE.pct_change()).round(4),
    "% Return": (100 * TOTAL.pct_change()).round(4),
    "Cumulative Return %": (100 * (TOTAL / TOTAL.iloc[0] - 1)).round(4),
    "Cumulative Change %": (100 * (CLOSE / CLOSE.iloc[0] - 1)).round(4),
    "Total Return (Gross)": TOTAL,
    "Total Return": 37 * TOTAL,
    "Return": (CLOSE / CLOSE.iloc[0] - 1).round(6),
    "Kertymä": (100 * (CLOSE / CLOSE.iloc[0] - 1)).round(2),
    "Hinta": CLOSE,
}


@pytest.mark.parametrize("seed", SEEDS)
def test_statistics_above_the_names(seed):
    writer = Writer(seed)
    table, (fields, best) = writer.download(), writer.fields()
    known = {"adjusted": "Adj Close", "percent": "%Chg", "value": "Turnover"}
    names = writer.choose([lambda field: known.get(field, field.title()), writer.word])
    cells = ["", "", writer.word("mean"), "Max", 101.5, 3, 12_500_000, "1.2%", f"{writer.days[3]:%d-%b-%Y}"]
    width = len(fields) + writer.choose([0, 3])
    above = [
        [writer.word(row), *writer.random.choices(cells, k=writer.choose([1, 4, width]))]
        for row in range(writer.choose([1, 2, 6, 20]))
    ]
    heads = [["AAA summary"], *above, *[[]] * writer.choose([0, 1]), [names("date"), *map(names, fields)]]
    same(writer.read(heads, table[fields], "%d-%b-%Y"), table[best], ["mine"])


def test_statistics_of_each_asset_and_a_last_quote_above_the_names():
    check(read(TABLE.describe().to_csv() + "\n" + TABLE.to_csv()), BOTH)
    check(read(TABLE.describe().to_csv(header=False) + TABLE.to_csv()), BOTH)
    check(read("As of,Last,Last\n2021-04-02,1030,51\n\n" + TABLE.to_csv()), BOTH)


@pytest.mark.parametrize(
    ("names", "prices"),
    [
        ("Price,% Change,% Return,Total Return (Gross),Cumulative Return %,Cumulative Change %", TOTAL),
        ("Price,Total Return", TOTAL),
        ("Total Return", TOTAL),
        ("Total Return,Cumulative Return %", TOTAL),
        ("Price,Cumulative Change %", CLOSE),
        ("Price,Return", CLOSE),
        ("Hinta,Kertymä", CLOSE),
    ],
)
def test_a_return_may_be_a_level_or_cumulative(names, prices):
    same(read(pd.DataFrame(COLUMNS)[names.split(",")].to_csv()).returns, prices, ONE)


def test_a_cumulative_return_alone_is_never_read_as_each_periods():
    gains = pd.Series(np.linspace(0, 30, len(CLOSE)).round(2), CLOSE.index, name="Total Return")
    with pytest.raises(Ambiguity, match="cumulative"):
        read(gains.to_csv())
    with pytest.raises(InputError, match="cumulative"):
        read(gains.rename("Cumulative Return %").to_csv())


@pytest.mark.parametrize("words", [["Last", "Close"], ["Dernier", "Clôture"], ["Zuletzt", "Schluss"]])
def test_a_close_outranks_the_last_trade(words):
    table = STOCK[BAR[:3]].assign(last=(STOCK["close"] + STOCK["high"]) / 2, close=STOCK["close"])
    same(read(text(table, "Date", *BAR[:3], *words)).returns, STOCK["close"], ONE)


def test_full_width_brackets_hold_a_unit_too():
    opens, closes, percent = "\uff08", "\uff09", "\uff05"
    same(read(text(STOCK[["close"]], "日期", f"收盘价{opens}元{closes}")).returns, STOCK["close"], ONE)
    gains = f"日期,A{opens}{percent}{closes}\n2021-03-15,0.01\n2021-03-16,-0.02\n"
    assert read(gains).returns.iloc[:, 0].tolist() == [0.0001, -0.0002]


def test_a_terminals_title_names_the_asset_beside_remarks():
    check(read("SPX Index\nDate,PX_LAST,Remarks\n" + rows("{d:%F},{b},seen")), ["SPX Index"])


def test_doubtful_spellings_are_told():
    long = "date;ticker;close\n" + rows("{d:%F};KOSPI;68.3{n}1").replace("KOSPI", "kospi", 1)
    notes = " ".join(read(long).notes)
    assert ("kospi and KOSPI were read as different" in notes, "decimals, not thousands" in notes) == (True, True)


def test_a_loss_has_no_thousands():
    assert read("Date;A\n2021-03-15;1,250%\n2021-03-16;-2,125%\n").returns["A"].tolist() == [0.0125, -0.02125]


def test_equal_columns_need_no_choice():
    same(read(text(STOCK[["close", "close"]], "Date", "Price", "NAV")).returns, STOCK["close"], ONE)


def test_a_download_that_names_one_column_too_few():
    content = text(STOCK[[*BAR, "volume", "value"]], "Date", *BAR, "Number of Shares", "?").replace(",?", "")
    same(read(content).returns, STOCK["close"], ONE)


def old_xls(names, encoding, code_page=None):
    """A worksheet of Excel 3, record by record."""

    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    records = [record(0x209, struct.pack("<HHH", 0, 0x10, 0))]
    records += [record(0x42, struct.pack("<H", code_page))] if code_page else []
    records.append(record(0x243, bytes(12)))
    for row, cells in enumerate([["Date", *names], *([f"{day:%F}", *own] for day, *own in TABLE.itertuples())]):
        for column, cell in enumerate(cells):
            place = struct.pack("<HHH", row, column, 0)
            if isinstance(cell, str):
                records.append(record(0x204, place + struct.pack("<H", len(own := cell.encode(encoding))) + own))
            else:
                records.append(record(0x203, place + struct.pack("<d", cell)))
    return b"".join([*records, record(0x0A, b"")])


@pytest.mark.parametrize(
    ("names", "encoding", "code_page", "told"),
    [
        (["현대차", "기아"], "cp949", None, None),
        (["현대차", "기아"], "cp949", 949, None),
        (["현대차", "기아"], "cp949", 1252, "cp949"),
        (["Газпром", "Лукойл"], "koi8-r", None, "koi8-r"),
        (["Itaú", "São Martinho"], "cp1252", None, None),
    ],
)
def test_the_code_page_of_an_old_xls(names, encoding, code_page, told):
    check(read(old_xls(names, encoding, code_page), encoding=told), names)


@pytest.mark.parametrize(("told", "message"), [("klingon", "no encoding called"), ("utf-8", "not in utf-8")])
def test_a_wrong_encoding_for_an_old_xls(told, message):
    with pytest.raises(InputError, match=message):
        read(old_xls(["현대차", "기아"], "cp949"), encoding=told)
