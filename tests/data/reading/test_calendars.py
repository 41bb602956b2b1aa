"""Days by months, in any language and either way round."""

import csv
import io

import pandas as pd
import pytest
from babel import Locale

from fsdcore import InputError
from fsdcore.data.reading.files import File, read_files
from tests.data.reading.test_layouts import read
from tests.data.reading.test_shapes import LANGUAGES, SEEDS, Writer, same


def closes(first, last):
    days = pd.bdate_range(first, last)
    return pd.Series([100 + number % 7 + number / 4 for number in range(len(days))], days)


def calendar(prices, name=lambda month: f"{month:%b}", corner="Day", blank=""):
    months = prices.index.to_period("M").unique().to_timestamp()
    cells = {(day.day, day.replace(day=1)): price for day, price in prices.items()}
    return [[corner, *map(name, months)]] + [
        [day, *(cells.get((day, month), blank) for month in months)] for day in range(1, 32)
    ]


def text(rows):
    csv.writer(content := io.StringIO()).writerows(rows)
    return content.getvalue()


@pytest.mark.parametrize("seed", SEEDS)
def test_in_any_language_and_either_way_round(seed):
    writer = Writer(seed)
    year, start = writer.days[0].year, writer.choose(["01-01", "01-01", "02-10"])
    prices = closes(f"{year}-{start}", f"{year}-{writer.choose(['04-17', '09-30', '12-31'])}")
    names = Locale.parse(writer.choose(LANGUAGES.split())).months["stand-alone"][writer.choose(["wide", "abbreviated"])]
    rows = calendar(prices, lambda month: names[month.month], writer.word("day"), writer.choose(["", "-"]))
    rows += [[writer.word("lowest"), *[100] * (len(rows[0]) - 1)]] * writer.choose([0, 1])
    rows = writer.choose([rows, list(zip(*rows, strict=True))])
    same(writer.read_rows([[f"{writer.word('index')} {year}"], *[[]] * writer.choose([0, 1]), *rows]), prices, ["mine"])


YEAR = closes("2024-01-01", "2024-12-31")


@pytest.mark.parametrize(
    ("rows", "name"),
    [
        ([["2024년"], *calendar(YEAR, lambda month: f"{month.month}월", "일")], "LOW.csv"),
        ([["Year", 2024], ["Printed on 03/01/2025"], *calendar(YEAR, lambda month: month.month)], "LOW.csv"),
        (calendar(YEAR, corner="2024"), "LOW.csv"),
        (calendar(YEAR, lambda month: f"{month:%b %Y}"), "LOW.csv"),
        (calendar(YEAR, lambda month: f"{month:%Y-%m}", "Dia"), "LOW.csv"),
        ([[2024 if at else "Year", *row] for at, row in enumerate(calendar(YEAR))], "LOW.csv"),
        ([["LOW - 2024"], *calendar(YEAR)], "download.csv"),
        (calendar(YEAR), "LOW 2024.csv"),
    ],
    ids=range(8),
)
def test_wherever_the_year_stands(rows, name):
    same(read(text(rows), name).returns, YEAR, ["LOW 2024" if "2024" in name else "LOW"])


def test_years_join_from_one_file_or_from_several():
    earlier = closes("2023-01-01", "2023-12-31")
    parts = [text([[f"IBOV - {prices.index[0].year}"], *calendar(prices)]) for prices in (YEAR, earlier)]
    same(read("\n".join(parts)).returns, pd.concat([earlier, YEAR]), ["IBOV"])
    files = [File(f"{at}.csv", part.encode()) for at, part in enumerate(parts)]
    same(read_files(files).returns, pd.concat([earlier, YEAR]), ["IBOV"])


@pytest.mark.parametrize(
    ("title", "first", "last"), [("2023/24", "2023-07", "2024-06"), ("2024", "2024-01", "2024-01-31")]
)
def test_a_financial_year_and_a_single_month(title, first, last):
    prices = closes(first, pd.Period(last, "M").end_time)
    same(read(text([[title], *calendar(prices)])).returns, prices, ["LOW"])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (calendar(YEAR), "no year"),
        ([["2023"], *calendar(YEAR)], r"Row 31, column 3 has '.*', but there is no 2023-02-29"),
        ([["2024"], *([f"1{chr(79)}", *row[1:]] if row[0] == 10 else row for row in calendar(YEAR))], "Row 12.*'1O'"),
        ([["2024"], *(["x", *row[1:]] if row[0] == 1 else row for row in calendar(YEAR))], "Row 3.*'x'"),
        ([["2024"], *(["", *row[1:]] if row[0] == 31 else row for row in calendar(YEAR))], "Row 33.*is empty"),
        ([["A 2024"], *calendar(YEAR), ["B 2024"], *calendar(YEAR)], "different assets, A and B"),
    ],
    ids=range(6),
)
def test_dates_that_cannot_be_told_are_refused(rows, message):
    with pytest.raises(InputError, match=message):
        read(text(rows))


@pytest.mark.parametrize("names", [["MAR", "APR"], ["JAN", "MAR", "KO"], ["JAN", "FEB"], ["1", "2", "3"]])
def test_numbered_periods_of_assets_named_like_months_stay_so(names):
    rows = [["Day", *names], *([day, *(50 + day + at / 2 for at in range(len(names)))] for day in range(1, 32))]
    assert read(text([["Prices of 2024"], *rows])).columns == names


def test_a_funds_first_year_may_be_unfinished():
    returns = read("Year,Jan,Feb,Mar,Apr,YTD\n2024,1%,-2%,3%,1%,2.9%\n").returns["LOW"]
    assert (returns.tolist(), str(returns.index[-1].date())) == ([0.01, -0.02, 0.03, 0.01], "2024-04-30")


@pytest.mark.parametrize("mirror", [lambda row: row[::-1], lambda row: [row[0], *row[:0:-1]]])
def test_months_from_right_to_left(mirror):
    prices = closes("2024-01-01", "2024-04-30")
    same(read(text([["2024"], *map(mirror, calendar(prices))])).returns, prices, ["LOW"])
