import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fsdcore import InputError
from fsdcore.data.reading.files import File, read_files, try_read_file
from fsdcore.data.reading.hints import Hints, NoTable
from fsdcore.errors import Ambiguity

PRICES = "Date,A,Index\n2021-03-15,100,50\n2021-03-16,110,51\n2021-03-17,99,51\n2021-03-18,99,52\n"
ACROSS = ",2021-03-15,2021-03-16,2021-03-17\nA,100,1o1,102\nB,5,6,7\n"


def read(content, **hints):
    return read_files([File("mine.csv", content.encode() if isinstance(content, str) else content, Hints(**hints))])


def workbook(**cells):
    book = openpyxl.Workbook()
    for line in PRICES.splitlines():
        book.active.append(["", *line.split(",")])
    for place, value in cells.items():
        book.active[place] = value
    book.save(content := io.BytesIO())
    return content.getvalue()


def refusal(content):
    return try_read_file(File("mine.csv", content.encode() if isinstance(content, str) else content))


@pytest.mark.parametrize(
    ("content", "row", "column", "named"),
    [
        (PRICES.replace("110", "11O"), 3, 2, ["(A)", "'11O'"]),
        (PRICES.replace("110", "inf"), 3, 2, ["(A)", "'inf'"]),
        (PRICES.replace("110", "1e999"), 3, 2, ["'1e999'"]),
        (PRICES.replace("110", '"11,0"').replace("99", "99.5"), 3, 2, ["'11,0'", "decimal point"]),
        (PRICES.replace("110", "10%"), 2, 2, ["'100'", "percent"]),
        (ACROSS, 2, 3, ["(A)", "'1o1'"]),
        (workbook(C3="11O"), 3, 3, ["Sheet", "(A)", "'11O'"]),
        (PRICES.replace("03-17", "03-16"), 4, 2, ["'99'", "2021-03-16", "row 3", "'110'"]),
        ("d,code,px\n2021-03-15,A,1\n2021-03-15,B,2\n2021-03-15,B,3\n", 4, 3, ["(B)", "'3'", "2021-03-15", "row 3"]),
        ("date,ticker,close\n2021-03-15,A,1\n2021-03-16,,2\n2021-03-17,A,3\n", 3, 2, ["(ticker)", "empty"]),
        (PRICES.replace("03-17", "02-30"), 4, 1, ["(Date)", "'2021-02-30'", "date"]),
        (PRICES.replace("2021-03-15", "oops"), 2, 1, ["'oops'"]),
        (PRICES.replace("2021-03-15", "oops").replace("Date", ""), 2, 1, ["'oops'"]),
        (PRICES.replace("2021-03-16", "oops"), 3, 1, ["'oops'"]),
        (PRICES.replace("2021-03-18", "2021-03-1B"), 5, 1, ["'2021-03-1B'"]),
        (PRICES.replace("2021-03-17", ""), 4, 1, ["empty"]),
        (PRICES.replace("2021-03-", "Ventôse "), 2, 1, ["'Ventôse 15'"]),
        (PRICES.replace(",A", ","), 2, 2, ["'100'", "no name"]),
        (PRICES.replace("110,", "1,110,"), 3, 4, ["'51'", "no name"]),
        ("A\n0.01\n-0.02\nO.03\n0.01\n", 4, 1, ["'O.03'"]),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_cell_is_located_and_quoted(content, row, column, named):
    reading = refusal(content)
    assert isinstance(reading.problem, InputError)
    assert reading.preview.cited == [(row - 1, column - 1)]
    facts = ["mine.csv", f"Row {row}, column {column}", *named]
    assert [fact for fact in facts if fact not in str(reading.problem)] == []


@pytest.mark.parametrize("content", ["", "Dear Sir,\nthank you.\nYours\n"])
def test_text_without_a_table_is_refused(content):
    assert isinstance(refusal(content).problem, NoTable)


@pytest.mark.parametrize("content", ["0.01,0.02\n-0.01,0.01\n0.02,-0.01\n", PRICES.split("\n", 1)[1]])
def test_a_missing_header_is_asked_about(content):
    assert refusal(content).problem.topic == "header_row"


def test_a_guessed_encoding_is_named_only_if_the_refusal_quotes_such_text():
    korean = PRICES.replace("Index", "코스피 지수")
    assert "cp949" in str(refusal(korean.replace(",52", ",5o").encode("cp949")).problem)
    assert "cp949" not in str(refusal(korean.replace("110", "11O").encode("cp949")).problem)
    with pytest.raises(InputError, match="5o") as refused:
        read(korean.replace(",52", ",5o").encode("cp949"), sheet="Unused")
    assert "Unused" not in str(refused.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PRICES.replace("2021-03-", "Mar "), "no year"),
        ("Date,A\n2021-11-03,1\n2021-12-03,2\n15/03/2021,3\n16/03/2021,4\n", "swapped days and months"),
        (PRICES.replace("Index", "A"), r"column.*\bA\b"),
        (PRICES.replace("\n2021-03-17", '\n"2021-03-17'), "Row 4.*quote"),
        (PRICES.replace(",", " ").replace("A", "Fund A"), "spaces"),
        ("A,B\n100,0.01\n101,-0.02\n103,0.01\n", r"prices \(A\).*returns \(B\)"),
        ("Date,A\n2021-03-15,-150%\n2021-03-16,1%\n", "A.*-150.*2021-03-15.*100%"),
        (PRICES[:49], "fewer than 2 periods"),
        ("<html><table></table></html>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a kind of file"),
        (b"PK\x03\x04\0\0", "damaged"),
        (workbook()[:900], "damaged"),
        (b"PAR1 and no more", "Parquet.*damaged"),
        (PRICES.replace("Index", "코스피 지수").encode() + b"\xff", "Row 6.*utf-8"),
        (workbook(XFD1048576=1), "20,000,000 cells"),
        (workbook(ZZ100000=1), "20,000,000 cells"),
        (b"1," * 30_000 + b"\n1\n", "20,000 columns"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_bad_files_are_explained(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "topic", "answer", "first"),
    [
        ("Date,A\n01/02/2021,10\n02/02/2021,11\n03/02/2021,12\n", "date_order", "dmy", ("2021-02-02", 0.1)),
        ("Date,A\n01/02/2021,10\n01/03/2021,11\n01/04/2021,12\n", "date_order", "mdy", ("2021-01-03", 0.1)),
        ("Date,A\n21.03.15,10\n22.03.15,11\n23.03.15,12\n", "date_order", "ymd", ("2022-03-15", 0.1)),
        ("A,B\n0.5,-0.3\n-0.4,0.6\n0.2,0.7\n", "values", "percent", ("1", 0.005)),
        ("A,B\n1.01,0.99\n0.98,1.02\n1.02,1.01\n", "values", "prices", ("2", 0.98 / 1.01 - 1)),
        ("Date,A\n2021-03-15,0.05\n2021-03-16,-0.07\n2021-03-17,0.06\n", "values", "percent", ("2021-03-15", 0.0005)),
        ("Date;A\n2021-03-15;1,250%\n2021-03-16;2,125%\n", "decimal", "comma", ("2021-03-15", 0.0125)),
        (
            "Date,Open,High,Low\n2021-03-15,10,12,9\n2021-03-16,11,13,9\n2021-03-17,9,9,8\n",
            "column",
            "Open",
            ("2021-03-16", 0.1),
        ),
    ],
)
def test_what_stays_ambiguous_is_asked(content, topic, answer, first):
    with pytest.raises(Ambiguity) as asked:
        read(content)
    assert (asked.value.topic, asked.value.file, answer in asked.value.answers) == (topic, "mine.csv", True)
    returns = read(content, **{topic: answer}).returns
    assert (str(returns.index[0])[:10], returns.iloc[0, 0]) == (first[0], pytest.approx(first[1]))


def test_cumulative_returns_are_not_taken_for_returns():
    with pytest.raises(Ambiguity, match="cumulative"):
        read(pd.Series(np.sin(np.arange(60) / 5) / 20, name="A").to_csv(index=False))


def test_small_prices_are_known_by_their_wandering():
    prices = pd.Series(np.exp(np.random.default_rng(0).normal(0, 0.01, 60).cumsum()), name="EURUSD")
    assert read(prices.to_csv(index=False)).prices is not None


@pytest.mark.parametrize(
    ("hints", "message"),
    [({"sheet": "X"}, r"\bX\b.*Sheet"), ({"encoding": "klingon"}, "klingon")],
)
def test_bad_hints_are_explained(hints, message):
    with pytest.raises(InputError, match=message):
        read(workbook() if "sheet" in hints else PRICES, **hints)


def test_files_past_a_limit_are_refused_unread():
    with pytest.raises(InputError, match="100 MB"):
        read(bytes(100 * 2**20 + 1))
    with zipfile.ZipFile(bomb := io.BytesIO(workbook()), "a") as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b"x")
        archive.getinfo("xl/worksheets/sheet2.xml").file_size = 2**30
    with pytest.raises(InputError, match=r"1,024 MB.*400 MB"):
        read(bomb.getvalue())
