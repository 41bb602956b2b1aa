"""Whatever a refusal tells the user to do is done, and must work."""

import gzip
import io
import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fsdcore.cli import main
from tests.data.reading.test_calendars import YEAR, calendar
from tests.data.reading.test_calendars import text as as_csv
from tests.data.reading.test_layouts import rows
from tests.data.reading.test_refusals import PRICES, workbook
from tests.data.reading.test_shapes import SEEDS, Writer
from tests.data.reading.test_terminals import old_xls
from tests.data.reading.test_vendors import BAR, STOCK, text

OFFER = r"""(?:Use|, or) (--[a-z-]+[ =](?:"[^"]*"|'[^']*'|\S+?))(?=\.?$|\.? |, or )"""
GAINS = "Date,{}\n2021-03-15,0.05\n2021-03-16,-0.07\n2021-03-17,0.06\n"
DAILY = YEAR.rename("A").to_csv()
MONTHLY = YEAR.resample("ME").last().rename("B")


@pytest.fixture
def fsd(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(contents, flags=()):
        """What was read, or else None, and what was told."""
        contents = contents if isinstance(contents, list) else [contents]
        names = [f"file {number}.csv" for number in range(1, len(contents) + 1)]
        for name, content in zip(names, contents, strict=True):
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        failed = main(["returns", *names, *flags])
        out, told = capsys.readouterr()
        return None if failed else pd.read_csv(io.StringIO(out), index_col=0), told.strip()

    return run


def follow(fsd, contents, flags=(), asked=()):
    """Every answer to every question, as a shell would pass it on. Returns what each path reads."""
    returns, told = fsd(contents, flags)
    if returns is not None:
        return [returns]
    offers = re.findall(OFFER, told)
    assert offers, f"{flags} leads to: {told}"
    assert told not in asked, f"{flags} leads to the same question: {told}"
    return [end for offer in offers for end in follow(fsd, contents, [*flags, *shlex.split(offer)], [*asked, told])]


QUESTIONS = {
    "day or month": "Date,A\n01/02/2021,10\n02/02/2021,11\n03/02/2021,12\n",
    "day or year": "Date,A\n21.03.15,10\n22.03.15,11\n23.03.15,12\n",
    "decimal mark": "Date;A\n2021-03-15;1,250%\n2021-03-16;2,125%\n",
    "unit": GAINS.format("A"),
    "prices or returns": "A,B\n1.01,0.99\n0.98,1.02\n1.02,1.01\n",
    "no fraction": "A\n0.01\n-0.02\n0.03\n-1.5\n0.01\n",
    "cumulative": pd.Series(5 * np.sin(np.arange(60) / 5), name="A").to_csv(index=False),
    "no names": "0.5,0.2\n-0.4,0.6\n0.2,-0.3\n",
    "no close": text(STOCK[["open", "high", "low", "volume"]], "Date", "Open", "High", "Low", "Volume"),
    "only a change": ",A,B,B\nDate,%Chg,Close,%Chg\n" + rows("{d:%F},{n}.5%,{b},1%"),
    "a change and a volume": text(STOCK[["change", "percent", "volume"]][1:], "Date", "Change", "Chg %", "Volume"),
    "a shell's marks": text(STOCK[["open", "high", "low"]], "Date", "Bid ($US)", "-Ask", "Low (it's)"),
    "stocks with other columns": ",A,A,B,B\n" + text(STOCK[BAR], "Date", "Price", "NAV", "Kurs", "PRC"),
    "frequencies": [DAILY, MONTHLY.to_csv()],
    "days of the month": [MONTHLY.to_csv(), MONTHLY.rename("C").shift(-14, freq="D").to_csv()],
    "one of two files": [PRICES, GAINS.format("B")],
    "each of two files": [GAINS.format("A"), GAINS.format("B")],
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_answer_to_a_question_works(fsd, name):
    assert fsd(QUESTIONS[name])[0] is None
    assert follow(fsd, QUESTIONS[name])


@pytest.mark.parametrize("seed", SEEDS)
def test_whichever_columns_a_download_has(fsd, seed):
    writer = Writer(seed)
    words = {"open": "Open", "high": "High", "low": "Low", "volume": "Volume", "change": "Change", "percent": "%Chg"}
    fields = ["open", *writer.random.sample(list(words)[1:], writer.choose([2, 3, 5]))]
    table = writer.download()[fields][1:]
    for returns in follow(fsd, text(table, "Date", *map(words.get, fields))):
        assert returns.shape[1] == 1


def test_an_answer_leaves_the_other_numbers_alone(fsd):
    for returns in follow(fsd, QUESTIONS["one of two files"]):
        assert returns["A"].dropna().iloc[0] == pytest.approx(0.1)
    beside = "Date,A,B\n2021-03-15,$100,0.05\n2021-03-16,$110,-0.07\n2021-03-17,$99,0.06\n"
    for returns in follow(fsd, beside):
        assert returns["A"].dropna().iloc[0] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("content", "flag"),
    [(workbook(), "--sheet"), (text(STOCK[["open", "close"]], "Date", "Open", "Close"), "--column")],
)
def test_every_name_to_choose_from_works(fsd, content, flag):
    names = re.search(r"Choose from (.*)\.", fsd(content, [flag, "X"])[1])[1]
    assert all(fsd(content, [flag, name])[0] is not None for name in re.split(", | and ", names))


def zipped(content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("prices.csv", content)
    return packed.getvalue()


KOREAN = PRICES.replace("Index", "코스피 지수")
OPEN_ONLY = "Date,Open,Close\n2021-03-15,1,100\n2021-03-16,2,110\n2021-03-17,3,99\n"
# What is refused, the remedy's words, and what the user then has: other content, or flags.
REMEDIES = [
    (PRICES.replace("110", "11O"), "leave the cell empty", PRICES.replace("110", "")),
    (PRICES.replace("110", "10%"), "the same unit", PRICES),
    (PRICES.replace("03-17", "03-16"), "Keep one value for each date", PRICES.replace("2021-03-17,99,51\n", "")),
    (PRICES.replace("2021-03-17", "oops"), "Write it as 2021-03-31", PRICES),
    (PRICES.replace("2021-03-17", "oops"), "or remove it", ("--role", "row4=ignored")),
    (PRICES.replace("2021-03-", "Ventôse "), "remove that column", ("--role", "1=ignored")),
    ("A\n0.01\n-0.02\nO.03\n0.01\n", "remove that row", ("--role", "row4=ignored")),
    (PRICES.replace("Index", "A"), "Rename or remove one", ("--role", "3=ignored")),
    ([PRICES, PRICES.replace("110", "111")], "Rename or remove one", ("--rename", "file 2.csv:A=B")),
    (PRICES.replace(",A", ","), "Name it", PRICES),
    (
        PRICES.replace("110,", "1,110,"),
        "without quotes",
        PRICES.replace("110,", '"1,110",').replace(",99,", ",1099,").replace(",100,", ",1100,"),
    ),
    (PRICES.replace("\n2021-03-17", '\n"2021-03-17'), "Close it", PRICES.replace("2021-03-17", '"2021-03-17"')),
    (PRICES.replace(",", " ").replace("A", "Fund A"), "Use commas", PRICES.replace("A", "Fund A")),
    (PRICES.split("\n", 1)[1], "Add a row above it", PRICES),
    (
        "date,ticker,close\n" + rows("{d:%F},A,{a}") + "2021-04-05,,9\n",
        "Name the asset in every row",
        "date,ticker,close\n" + rows("{d:%F},A,{a}") + "2021-04-05,A,9\n",
    ),
    (
        "Date,A,B\n" + rows("{d:%F},{a},-0.0{n}"),
        "use two files",
        ["Date,A\n" + rows("{d:%F},{a}"), "Date,B\n" + rows("{d:%F},-0.0{n}")],
    ),
    ([PRICES, "B\n0.01\n-0.02\n0.01\n"], "Add dates", [PRICES, GAINS.format("B").replace("0.0", "0.00")]),
    (GAINS.format("Cumulative Return %"), "each period's own return", GAINS.format("Return %")),
    ("Code,Name\nA,Acme\nB,Bolt\n", "Add a file of prices", ["Code,Name\nA,Acme\nB,Bolt\n", PRICES]),
    (
        text(STOCK[["volume"] * 3], "Date", "Volume", "Turnover", "Vol"),
        "Add a column of closing prices",
        text(STOCK[["volume"] * 3 + ["close"]], "Date", "Volume", "Turnover", "Vol", "Close"),
    ),
    (as_csv(calendar(YEAR)), "before row 1, in a row of its own, as 2024", "2024\n" + as_csv(calendar(YEAR))),
    (
        as_csv(zip(*calendar(YEAR), strict=True)),
        "before column 1, in a column of its own",
        as_csv(zip([2024] + [""] * 12, *calendar(YEAR), strict=True)),
    ),
    (KOREAN.encode() + b"\xff", "Set the encoding", ("--encoding", "cp1252")),
    (KOREAN.encode("utf-8-sig") + b"\xff", "Correct that row", KOREAN.encode("utf-8-sig")),
    (old_xls(["현대차", "기아"], "cp949", 9), "Set the encoding", ("--encoding", "cp949")),
    (zipped(PRICES), "Unpack it", PRICES),
    (gzip.compress(PRICES.encode()), "Use CSV", PRICES),
    (
        [YEAR.resample("W-FRI").last().rename("A").to_csv(), YEAR.resample("QE").last().rename("B").to_csv()],
        "Use series of one frequency",
        [DAILY, DAILY.replace("A", "B")],
    ),
]


@pytest.mark.parametrize(("content", "remedy", "mended"), REMEDIES, ids=[remedy for _, remedy, _ in REMEDIES])
def test_every_remedy_works(fsd, content, remedy, mended):
    refused, told = fsd(content)
    assert (refused, remedy in told) == (None, True), told
    returns, told = fsd(content, mended) if isinstance(mended, tuple) else fsd(mended)
    assert returns is not None, told


def test_a_column_can_be_given_a_role_when_none_is_left(fsd):
    assert "the role of prices or returns" in fsd(OPEN_ONLY, ["--role", "3=ignored"])[1]
    assert fsd(OPEN_ONLY, ["--role", "3=ignored", "--role", "2=price"])[0].iloc[0, 0] == 1
