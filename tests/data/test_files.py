import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError
from fsdcore.data.dataset import period_name
from fsdcore.data.files import File, read_files
from fsdcore.data.values import AmbiguousValues, Values
from tests import truth

PRICES = "Date,005930,Index\n2021-03-15,100,50\n2021-03-16,110,51\n2021-03-17,99,51\n2021-03-18,99,102\n"
RETURNS = [[0.1, 0.02], [-0.1, 0], [0, 1]]


def read(text, values=None):
    return read_files([File("mine.csv", text.encode() if isinstance(text, str) else text)], values)


def newest_first(text):
    header, *rows = text.splitlines()
    return "\n".join([header, *reversed(rows)])


@pytest.mark.parametrize(
    "text",
    [
        PRICES,
        PRICES.encode("utf-8-sig"),
        PRICES.encode("utf-16"),
        PRICES.replace(",", ";").replace("\n", "\r\n"),
        PRICES.replace(",", "\t") + "\n\n",
        PRICES.replace("2021-03-", "202103"),
        PRICES.replace("2021-03-", "3/").replace(",1", "/2021,1", 2).replace(",99", "/2021,99"),
        PRICES.replace("2021-03-", "202103").replace("Date", "일자"),
        newest_first(PRICES),
        PRICES + "2021-03-19,,\n",
    ],
)
def test_prices_become_returns(text):
    dataset = read(text)
    assert dataset.returns.to_numpy() == pytest.approx(np.array(RETURNS))
    assert dataset.returns.index.strftime("%m-%d").tolist() == ["03-16", "03-17", "03-18"]
    assert (dataset.columns, dataset.benchmark) == (["005930", "Index"], "Index")


@pytest.mark.parametrize("seed", range(9))
def test_a_random_table_is_read_back(seed):
    rng = np.random.default_rng(seed)
    returns = pd.DataFrame(rng.normal(0, 0.02, (40, 3)), pd.bdate_range("2020-01-01", periods=40), ["가", "b,c", "d"])
    written = [(1 + returns).cumprod() * 80, returns, 100 * returns][seed % 3]
    dataset = read(written.to_csv(index=seed < 6))
    assert dataset.returns.to_numpy() == pytest.approx(returns.to_numpy()[seed % 3 == 0 :])
    assert list(Values)[seed % 3].description in dataset.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PRICES.replace("110", "11O"), r"mine.csv: 005930 has '11O' for 2021-03-16 \(line 3\)"),
        (PRICES.replace("110", "inf"), "005930 has 'inf' for 2021-03-16"),
        (PRICES.replace("110", "0"), "005930 is 0 for 2021-03-16"),
        (PRICES.replace("03-17", "03-16"), "more than one row for 2021-03-16"),
        (PRICES.replace("03-17", "02-30"), "Line 4 starts with '2021-02-30'"),
        (PRICES.replace("Index", "005930"), "More than one column is called 005930"),
        (PRICES.replace("005930", ""), "Column 2 has no name"),
        (PRICES.replace("110,", "1,110,"), "Line 3 has 4 cells"),
        ("Date,A\n01/02/2021,10\n02/02/2021,11\n03/02/2021,12\n", "day or the month first"),
        ("A,B\n100,0.01\n101,-0.02\n103,0.01\n", r"prices \(A\) and others like returns \(B\)"),
        ("0.01,0.02\n-0.01,0.01\n0.02,-0.01\n", "first row holds numbers"),
        (PRICES[:53], "fewer than 2 periods"),
        ("Date,Open,High,Close\n2021-03-15,1,2,3\n", "describe one stock"),
        ("Date,A\n44270,10\n44271,11\n44272,12\n", "not a date"),
        ("", "no table"),
        (b"PK\x03\x04\0\0", "not a CSV"),
        (PRICES.replace("Index", "지수").encode("cp949"), "Line 1 is not UTF-8"),
    ],
)
def test_bad_files_are_explained(text, message):
    with pytest.raises(InputError, match=message):
        read(text, Values.PRICES if ",0," in str(text) else None)


def test_numbers_that_could_be_either_are_asked_about():
    text = "A,B\n0.5,-0.3\n-0.4,0.6\n0.2,0.7\n"
    with pytest.raises(AmbiguousValues):
        read(text)
    assert read(text, Values.PERCENT).returns["A"].tolist() == pytest.approx([0.005, -0.004, 0.002])


def test_a_missing_price_is_never_filled_in():
    dataset = read(PRICES.replace("110", "NA"))
    assert dataset.returns["005930"].isna().tolist() == [True, True, False]
    assert "none was filled in: 005930" in " ".join(dataset.notes)


def test_the_likeliest_index_and_missing_rows_are_told():
    dataset = read(PRICES.replace("005930", "Bond Index Fund").replace("Index\n", "S&P 500\n") + "2021-05-03,90,99\n")
    assert dataset.benchmark == "S&P 500"
    assert all(told in " ".join(dataset.notes) for told in ("S&P 500 was taken to be an index", "before 2021-05-03"))


def test_twins_constants_and_dropped_columns_are_told():
    notes = " ".join(read("A,B,Cash,Void\n.01,.01,.001,\n-.02,-.02,.001,\n").notes)
    assert all(told in notes for told in ("B has the same returns as A", "cash: Cash", "Void is empty"))


def test_files_are_matched_by_date_before_returns_are_taken():
    other = File("other.csv", b"Date,X\n2021-03-15,10\n2021-03-16,20\n2021-03-18,30\n")
    dataset = read_files([File("mine.csv", PRICES.encode()), other], Values.PRICES)
    assert dataset.returns["X"].tolist() == pytest.approx([1, np.nan, np.nan], nan_ok=True)


def test_an_oversized_file_is_refused(monkeypatch):
    monkeypatch.setattr("fsdcore.data.cells.MAX_MEGABYTES", 0)
    with pytest.raises(InputError, match="larger than"):
        read(PRICES)


@pytest.mark.parametrize(
    ("name", "shape", "period"),
    [("kospi50_prices", (978, 51), "day"), ("dowjones_returns", (1363, 29), "period")],
)
def test_real_files(name, shape, period):
    returns = read(truth.shared_file(f"data/{name}.csv").read_bytes()).returns
    assert (returns.shape, period_name(returns.index)) == (shape, period)
