"""Habits of particular vendors and countries."""

import io

import numpy as np
import pandas as pd
import pytest
import xlwt
from python_calamine import CalamineError

from fsdcore import InputError
from tests.data.reading.test_layouts import BOTH, ONE, PLAIN, TABLE, check, read, rows
from tests.data.reading.test_shapes import Writer, same

WRITER = Writer(3)
WRITER.days = pd.bdate_range("2021-03-01", periods=40)
STOCK, OTHER = WRITER.download(), WRITER.download()
BAR = ["open", "high", "low", "close"]


def text(table, *names):
    return table.set_axis(names[1:], axis="columns").to_csv(index_label=names[0])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["日期", "贵州茅台", "中国平安"]),
        ("gbk", ["", "浦发银行", "万科A"]),
        ("big5", ["日期", "台積電", "鴻海"]),
        ("big5", ["", "中華電信", "聯發科"]),
        ("shift_jis", ["日付", "トヨタ自動車", "任天堂"]),
        ("shift_jis", ["", "日立製作所", "三菱商事"]),
        ("cp1251", ["Дата", "Газпром", "Лукойл"]),
        ("cp1251", ["", "Сбербанк", "Полюс"]),
        ("cp1250", ["Data", "Żabka Spółka", "Śnieżka"]),
        ("cp1252", ["Data", "Itaú", "São Martinho"]),
        ("cp949", ["", "현대차", "기아"]),
    ],
)
def test_code_pages_need_no_flag(encoding, names):
    check(read(text(TABLE, *names).encode(encoding)), names[1:])


def test_full_width_digits():
    wide = {code: code + 0xFEE0 for code in map(ord, "0123456789./")}
    check(read("Date,005930,LOW\n" + rows("{d:%Y/%m/%d},{a},{b}").translate(wide)), BOTH)


def test_years_as_taiwan_counts_them():
    check(read("日期,收盤價\n" + rows("110/{d:%m/%d},{b}")), ONE)


@pytest.mark.parametrize(
    ("cells", "signs"),
    [
        (["▲1.5%", "▼2%", "▲ 1%"], [1, -1, 1]),
        (["△1.5%", "▽2%", "0%"], [1, -1, 0]),
        (["1.5%", "▲2%", "1%"], [1, -1, 1]),
        (["1.5%", "△2%", "1%"], [1, -1, 1]),
        (["▲1.5%", "-2%", "▲1%"], [1, -1, 1]),
    ],
)
def test_triangles_are_signs(cells, signs):
    content = "Date,A\n" + "".join(f"2021-03-{15 + day},{cell}\n" for day, cell in enumerate(cells))
    assert np.sign(read(content).returns["A"]).tolist() == signs


def test_html_under_the_name_xls():
    page = "<html><meta charset=euc-kr><table><tr><td>메뉴<td>도움말</table>"
    page += "<table><tr><th rowspan=2>날짜<th colspan=2>005930<th colspan=2>LOW<tr>" + "<th>시가<th>종가" * 2
    page += rows("<tr><td>{d:%F}<td>{x}<td><b>{a:,}</b>&nbsp;<td>{x}<td>{b}</tr>") + "</table>"
    check(read(page.encode("cp949"), "prices.xls"), BOTH)
    check(read(TABLE.to_html()), BOTH)


def test_excels_xml():
    cell = "<ss:Cell><ss:Data>{}</ss:Data></ss:Cell>"
    body = "".join(f"<ss:Row>{''.join(map(cell.format, line.split(',')))}</ss:Row>" for line in PLAIN.splitlines())
    book = '<?xml version="1.0"?><ss:Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">'
    book += f'<ss:Worksheet ss:Name="History"><ss:Table>{body}</ss:Table></ss:Worksheet></ss:Workbook>'
    check(read(book, sheet="History"), BOTH)


def test_an_xls_that_only_xlrd_opens(monkeypatch):
    def refuse(_):
        raise CalamineError

    monkeypatch.setattr("fsdcore.data.reading.formats.workbooks._CalamineWorkbook", refuse)
    sheet = (book := xlwt.Workbook()).add_sheet("Prices")
    for row, cells in enumerate([("Date", *BOTH), *TABLE.itertuples()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, *[xlwt.easyxf(num_format_str="D-MMM-YY")] * (row > 0 == column))
    book.save(content := io.BytesIO())
    check(read(content.getvalue()), BOTH)


def workbook(**sheets):
    with pd.ExcelWriter(content := io.BytesIO(), engine="openpyxl") as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name)
    return content.getvalue()


def test_the_sheet_with_the_history_is_found():
    cover = pd.DataFrame({"Fee": [1.5, 2]}, pd.to_datetime(["2020-01-01", "2021-01-01"]))
    names = pd.DataFrame({"Name": ["Samsung", "Lowe's"]}, pd.Index(BOTH, name="Code"))
    check(read(workbook(Summary=TABLE.describe(), Cover=cover, Names=names, Prices=TABLE)), BOTH)


def test_a_faulty_sheet_is_not_passed_over():
    faulty = STOCK[["close"]].astype(object)
    faulty.iloc[5, 0] = "1o1"
    with pytest.raises(InputError, match="sheet One: Row 7"):
        read(workbook(One=faulty, Two=TABLE))


def test_milliseconds_in_a_workbook():
    check(read(workbook(Klines=TABLE.set_axis(TABLE.index.as_unit("ms").asi8))), BOTH)


@pytest.mark.parametrize("code", ["C", "B", ".B", "-66.0", "-99"])
def test_crsp_marks_a_missing_return_with_a_code(code):
    gains = [code, "0.01", "-0.02", "0.03"]
    content = "PERMNO,date,PRC,RET\n" + "".join(
        f"{stock},2019{month + 1:02}28,-{10 + month},{gains[(month + stock) % 4]}\n"
        for stock in (10000, 10001)
        for month in range(4)
    )
    assert read(content).returns["10000"].tolist() == pytest.approx([np.nan, 0.01, -0.02, 0.03], nan_ok=True)


def test_of_two_returns_the_one_with_dividends_is_used():
    gain = STOCK["adjusted"].pct_change()
    paid = gain + 0.01 * (np.arange(len(gain)) % 10 == 5)
    table = pd.concat([STOCK["close"], gain, paid], axis="columns", sort=True).assign(code="A")[1:]
    dataset = read(text(table, "Trddt", "Clsprc", "Dretnd", "Dretwd", "Stkcd"))
    assert dataset.returns["A"].tolist() == pytest.approx(paid[1:].tolist())


@pytest.mark.parametrize(
    "fields", [["close", "percent"], ["change", "close", "volume"], ["close", "adjusted", "volume"], BAR[1:]]
)
def test_one_stock_with_few_columns(fields):
    dataset = read(text(STOCK[fields], "Päivä", *(f"Sana{letter}" for letter in "abc"[: len(fields)])))
    same(dataset.returns, STOCK["adjusted" if "adjusted" in fields else "close"], ONE)


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        ("{}", "{}_B", ["LOW", "B"]),
        ("{}_x", "{}_y", ["LOW 1", "LOW 2"]),
        ("{}", "{}.1", ["LOW 1", "LOW 2"]),
        ("{}", "{}", ["LOW 1", "LOW 2"]),
        ("('{}', 'A')", "('{}', 'B')", ["A", "B"]),
        ("Acme Inc {}", "Big Co {}", ["Acme Inc", "Big Co"]),
    ],
)
@pytest.mark.parametrize("words", [["Open", "High", "Low", "Close"], ["Avaus", "Ylin", "Alin", "Päätös kurssi"]])
def test_merged_downloads_beside_an_index(first, second, names, words):
    table = pd.concat(
        [STOCK[BAR], OTHER[BAR], Writer(4).download()["adjusted"][:20].set_axis(STOCK.index[:20])], axis=1
    )[:20]
    dataset = read(text(table, "Date", *map(first.format, words), *map(second.format, words), "OMXH25"))
    same(dataset.returns, table.iloc[:, [3, 7, 8]], [*names, "OMXH25"])


def test_what_is_worked_out_from_a_close_is_no_asset():
    table = STOCK[BAR].assign(a=STOCK["close"].ewm(span=5).mean(), b=STOCK["close"].shift(), c=STOCK["close"] / 14)
    same(read(text(table, "Date", *BAR, "SMA5", "Previous Close", "PE")).returns, STOCK["close"], ONE)


def test_two_rows_of_names_with_no_fields_are_joined():
    check(read(",US,US\nDate,Small,Large\n" + rows("{d:%F},{a},{b}")), ["Small", "Large"])
    content = ",US,US,EU,EU\nDate,Small,Large,Small,Large\n" + rows("{d:%F},{a},{b},{b},{a}")
    assert read(content).columns == ["US Small", "US Large", "EU Small", "EU Large"]


def test_headings_that_sound_like_fields_are_assets():
    names = ["Low Vol", "High Vol", "Small Value", "Large Value"]
    assert read(f"Date,{','.join(names)}\n" + rows("{d:%F},{a},{b},{x},{a}5")).columns == names
    check(read(text(TABLE, "", "Target 2030", "Target 2040")), ["Target 2030", "Target 2040"])


def test_series_side_by_side_under_titles_in_any_language():
    check(read("005930,,,LOW,\nDag,Slut,,Dag,Slut\n" + rows("{d:%F},{a},,{d:%F},{b}")), BOTH)


@pytest.mark.parametrize(
    "row",
    ["{code},{name},{price},{gain}", "{name},{price},{gain}", "2021-03-15,{name},{code},{price}", "{code},{price}"],
)
def test_one_day_of_many_stocks_is_no_history(row):
    writer = Writer(1)
    lines = [row.format(code="Tunnus" if "name" in row else "Code", name="Nimi", price="Hinta", gain="Muutos")]
    for number in range(30):
        cells = {"code": 100_000 + 7919 * number, "price": 5000 + 10 * number, "gain": number % 5 - 2}
        lines.append(row.format(name=writer.word(number), **cells))
    with pytest.raises(InputError, match="no history by date"):
        read("\n".join(lines).replace("2021-03-15", "Pvm", 1))


def test_several_funds_by_year_and_quarter():
    content = "Fund,Year,Q1,Q2,Q3,Q4\nA,2020,1%,-2%,3%,4%\nA,2021,5%,,,\nB,2020,,2%,1o%,1%\n"
    with pytest.raises(InputError, match=r"Row 4, column 5 \(Value\) has '1o%'"):
        read(content)
    returns = read(content.replace("1o", "1")).returns
    assert (returns["A"].tolist(), str(returns.index[-1])[:10]) == ([0.01, -0.02, 0.03, 0.04, 0.05], "2021-03-31")


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.replace("990,52.25", ","),
        PLAIN.replace(",990,52.25", ""),
        PLAIN.replace("990,52.25", "0,0"),
        TABLE.mask(TABLE.isin([990, 52.25])).T.to_csv(),
        TABLE.mask(TABLE.isin([990, 52.25])).melt(ignore_index=False).to_csv(),
        TABLE.mask(TABLE.isin([990, 52.25])).to_parquet(),
    ],
    ids=range(6),
)
def test_a_date_with_no_value_is_noted(content):
    assert "2021-03-26" in " ".join(read(content).notes)
