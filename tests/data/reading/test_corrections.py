"""What a user says of a file's rows and columns, in the command's words."""

import io
import random

import pandas as pd
import pytest

from fsdcore.cli import main
from fsdcore.data.reading.files import File, try_read_file
from fsdcore.data.reading.hints import Hints, Role
from fsdcore.present.data import layout
from tests.data.reading.test_layouts import DOWNLOADS, PLAIN, TABLE, TABLES, rows

A, B = 0.01, 51 / 50.5 - 1


@pytest.fixture
def fsd(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, **files):
        for name, content in files.items():
            (tmp_path / f"{name}.csv").write_text(content, encoding="utf-8")
        failed = main(["returns", *command.split()])
        out, told = capsys.readouterr()
        return None if failed else pd.read_csv(io.StringIO(out), index_col=0).iloc[0].to_dict(), told

    return run


@pytest.mark.parametrize(
    ("content", "flags", "first"),
    [
        (PLAIN, "--role 2=ignored", {"LOW": B}),
        (PLAIN, "--rename LOW=Lowe's --rename 005930=S", {"S": A, "Lowe's": B}),
        (PLAIN.replace("990", "99o"), "--role row4=ignored", {"005930": A, "LOW": B}),
        (TABLE.T.to_csv(), "--role row2=ignored", {"LOW": B}),
        (TABLES["codes and names"], "--header-row 2", {"삼성전자": A, "Lowe's": B}),
        (TABLES["across, named"], "--role 2=names", {"가": A, "나": B}),
        (TABLES["long"], "--role 2=names", {"삼성": A, "Lowe's": B}),
        (rows("{d:%F},{a},{b}"), "--header-row 0", {"Column 2": A, "Column 3": B}),
        ("Date,Open,Close,Adj Close\n" + rows("{d:%F},{a},{b},{x}"), "--role 4=ignored", {"a": B}),
        ("Date,Open,Close\n" + rows("{d:%F},{a},{b}"), "--role 2=price", {"a": A}),
        ("Date,Open,Close\n" + rows("{d:%F},{a},{b}"), "--role 2=price --role 3=price", {"Open": A, "Close": B}),
        ("Date,Open,Close,Gold\n" + rows("{d:%F},{x},{b},{a}"), "--role 4=price", {"a": B, "Gold": A}),
        ("Date,A,Volume\n" + rows("{d:%F},{b},{a}"), "--role 3=price", {"A": B, "Volume": A}),
        ("Date,Cash,A\n" + rows("{d:%F},0.001,{a}"), "--role 2=return --role 3=price", {"Cash": 0.001}),
        ("Date,Paid,A\n" + rows("2020-01-01,{d:%F},{a}"), "--role 2=dates", {"A": A}),
        (TABLES["pairs"], "--role 5=ignored", {"005930": A}),
        (TABLES["pairs"], "--role 2=ignored", {"LOW": B}),
    ],
    ids=lambda value: value if str(value).startswith("--") else "",
)
def test_corrections(fsd, content, flags, first):
    found, told = fsd(f"a.csv {flags}", a=content)
    assert {name: value for name, value in (found or {}).items() if pd.notna(value)} == pytest.approx(first), told


def test_flags_can_differ_by_file_and_stars_are_expanded(fsd):
    gains = "Date,{}\n2021-03-15,0.5\n2021-03-16,-0.3\n2021-03-17,0.4\n"
    first, _ = fsd("*.csv --values b.csv:returns --values percent", a=gains.format("A"), b=gains.format("B"))
    assert first == {"A": 0.005, "B": 0.5}


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        ("--column Close", "The choice of the column Close was not used"),
        ("--sheet One", "the choice of One was not used"),
        ("--rename X=Y", "Nothing was renamed for X"),
        ("--values b.csv:prices", "names b.csv, which is not among the files (a.csv)"),
        ("--values price", "--values cannot be 'price'. Choose from prices"),
        ("--role 9=price", "There is no column 9: the last is 3"),
        ("--role close", "Write it as 3=price"),
        ("--role 2=dates", "where a date should be"),
        ("--header-row x", "Give the row's number"),
        ("*.xlsx", "No file matches *.xlsx"),
    ],
)
def test_a_flag_that_does_not_fit_is_told(fsd, flags, told):
    assert told in fsd(f"a.csv {flags}", a=PLAIN.replace("1010", "1010.5").replace("1015", "1015.5"))[1]


@pytest.mark.parametrize("name", [*TABLES, *DOWNLOADS, "years"])
def test_no_clicks_lead_to_a_crash_or_to_nothing_to_click(name):
    content = (TABLES | DOWNLOADS).get(name, "Year,Q1,Q2,Q3,Q4\n2020,1%,-2%,3%,4%\n2021,1%,2%,,\n")
    content, choose, hints = (
        content if isinstance(content, bytes) else content.encode(),
        random.Random(name).choice,
        Hints(),
    )
    for _ in range(3):
        reading = try_read_file(File("a.csv", content, hints))
        assert layout.sketch_table(reading.preview).data.shape[0] == len(reading.preview.rows)
        assert bool(layout.file_figure(reading)["data"]) == (reading.problem is None)
        hints = choose([hints, hints, Hints()])
        change, lines = choose([(hints.with_row, reading.preview.rows), (hints.with_column, reading.preview.columns)])
        hints = change(choose(lines[:5]).place, choose(list(Role)))
