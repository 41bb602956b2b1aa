import gzip
import io
import json
import socket

import pandas as pd
import pytest

from fsdcore import Status
from fsdcore.analysis.file.load import open_path
from fsdcore.cli import main
from fsdcore.data.samples import paper_table, us_stocks
from tests import truth
from tests.data.test_assembly import changed


@pytest.fixture
def fsd(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paper_table().returns.to_csv("table.csv")
    (tmp_path / "unclear.csv").write_text("A,B\n0.5,-0.3\n-0.4,0.6\n")

    def run(line):
        return main(line.split()), *capsys.readouterr()

    return run


def test_json_goes_to_standard_output_and_notes_to_standard_error(fsd):
    code, out, err = fsd("solve table.csv --benchmark KOSPI --order 2 --unlimited-shorts --json")
    answer = json.loads(out)
    assert (code, answer["status"]) == (0, "optimal")
    assert answer["weights"] == pytest.approx({"A": 0.521658, "B": 0.662309, "C": -0.183967}, abs=1e-6)
    assert [answer["expected_return"], answer["bound"]] == pytest.approx([0.01976537] * 2, abs=5e-9)
    assert "returns as fractions" in err


def test_no_answer_is_still_an_answer(fsd):
    code, out, _ = fsd("solve --sample us --last 260 --assets AAPL,AMD,BAC --effort quick --json")
    answer = json.loads(out)
    assert (code, answer["status"], answer["weights"]) == (0, "infeasible", None)
    assert answer["closest"]["margin"] < 0
    assert (answer["verdict"], set(answer["almost"])) == ("No", {"weights", "expected_return", "wrong_share"})
    out = fsd("solve --sample us --last 260 --assets AAPL,AMD,BAC --effort quick")[1]
    assert out.startswith("Looking back: No. ") and "What to try next: more assets, --max-short 0.3" in out


def test_sectors_become_groups(fsd):
    out = fsd("solve --sample us --last 260 --order 2 --sector-groups --max-group-weight 0.3 --json")[1]
    assert pd.Series(json.loads(out)["weights"]).groupby(us_stocks().sectors).sum().max() == pytest.approx(0.3)


def test_an_answer_and_a_backtest_can_be_saved(fsd, tmp_path):
    _, out, err = fsd("solve --sample table1 --max-weight A=0.4 --json --save one.fsd")
    (answer,) = (opened := open_path(tmp_path / "one.fsd")).answers
    assert answer.result.weights.to_dict() == json.loads(out)["weights"] and "all of The paper's Table 1" in err
    assert opened.question.changes_from(answer.question) == []
    fsd("backtest --sample table1 --window 3 --every 1 --workers 1 --save two.fsd")
    opened = open_path(tmp_path / "two.fsd")
    assert opened.backtest.belongs_to(opened.question) and len(opened.backtest.backtest.fits) == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [("--equal-weight", "the equal-weight mix"), ("--portfolio A=0.5,B=0.5", "your portfolio")],
)
def test_other_benchmarks(fsd, options, words):
    code, out, err = fsd(f"solve table.csv {options} --effort quick")
    assert (code, words in out, "KOSPI looks like an index and was left out" in err) == (0, True, True)


def test_objectives_and_limits(fsd):
    limits = "--max-short 0.1 --max-weight 0.9 --max-weight C=0.6 --group x=A --max-group-weight x=0.1"
    answer = json.loads(fsd(f"solve --sample table1 --order 2 --objective min_volatility {limits} --json")[1])
    assert (answer["weights"]["A"], answer["weights"]["C"]) == pytest.approx((0.1, 0.6))
    assert answer["value"] == pytest.approx((paper_table().returns.iloc[:, :3] @ [0.1, 0.3, 0.6]).std())


def test_returns_are_printed_as_csv(fsd):
    _, out, _ = fsd("returns table.csv")
    assert pd.read_csv(io.StringIO(out), index_col=0).equals(paper_table().returns)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve absent.csv --benchmark K", "absent.csv cannot be read"),
        ("solve table.csv", "--benchmark"),
        ("solve table.csv --benchmark Nikkei", "no column called Nikkei"),
        ("solve table.csv --benchmark KOSPI --assets A,KOSPI", "both the benchmark and an asset"),
        ("solve table.csv --benchmark KOSPI --max-weight 0.2", "add up to 60%"),
        ("solve table.csv --benchmark KOSPI --start 5", "At least 2 periods"),
        ("solve table.csv --benchmark KOSPI --start 2020-01-01", "period number"),
        ("solve table.csv --benchmark KOSPI --seed -1", "seed"),
        ("solve table.csv --portfolio A", "A=0.6,B=0.4"),
        ("solve --sample table1 --max-weight A=lots", "NAME=0.2"),
        ("solve --sample table1 --group x=A,B --min-group-weight 0.9 --min-weight C=0.2", "at least 20% in C"),
        ("solve --sample table1 --method paper --objective max_margin", "does not cover"),
        ("solve", "--sample"),
        ("solve --sample table1 --hold-out 4", "leaves no window"),
        ("solve --sample table1 --hold-out 0", "1 period or more"),
        ("solve --sample table1 --luck", "needs 20 periods"),
        ("solve --sample table1 --risk-free 3", "such as 0.03"),
        ("solve --sample table1 --assets A,B --max-weight C=0.5", "names C"),
        ("solve --sample table1 --sector-groups", "No asset has a sector"),
        ("solve --sample table1 --report a.html --sections fame", "no section called fame"),
        ("solve table.csv --benchmark KOSPI --save table.csv", "would be overwritten"),
        ("solve table.csv --benchmark KOSPI --report table.csv", "would be overwritten"),
        ("solve --sample table1 --workbook nowhere/a.xlsx", "folder that exists"),
        ("backtest --sample table1 --window 4 --every 2", "needs at least 6 periods of returns, and there are 5"),
        ("backtest --sample table1 --window 2 --every 1 --workers 0", "workers"),
        ("backtest --sample table1 --window 2 --every 1 --seed -1", "seed"),
        ("experiment --sample table1", "T = 130 needs"),
        ("experiment --sample us --sizes five", "whole numbers"),
        ("app table.csv", "not a saved analysis"),
        ("returns unclear.csv", "--values"),
    ],
)
def test_bad_input_exits_2_with_one_message(fsd, line, cause):
    code, out, err = fsd(line)
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert cause in err


def test_a_busy_port_is_explained(fsd):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, err = fsd(f"app --port {taken.getsockname()[1]}")
    assert (code, "in use" in err) == (2, True)


def test_the_reader_can_be_told(fsd, tmp_path):
    (tmp_path / "days.csv").write_text("Date;A\n01/02/2021;0,5\n02/02/2021;-0,1\n")
    assert "--date-order dmy for day, month, year (01 February 2021), or --date-order mdy" in fsd("returns days.csv")[2]
    assert (
        fsd("returns days.csv --date-order dmy --values percent")[1] == "Date,A\n2021-02-01,0.005\n2021-02-02,-0.001\n"
    )
    assert fsd("returns --sample us --frequency month")[1].splitlines()[1].startswith("1990-02-28,")


@pytest.mark.parametrize(("remedy", "assets", "days"), [("drop", 2, 115), ("shorten", 3, 69), ("skip", 3, 114)])
def test_gaps_need_a_choice(fsd, remedy, assets, days):
    changed("C", "2021-03-10", float("nan")).to_csv("gappy.csv")
    code, _, err = fsd("solve gappy.csv --benchmark Index")
    assert (code, "C has no return for 2021-03-10" in err, f"--gaps {remedy}" in err) == (2, True, True)
    err = fsd(f"solve gappy.csv --benchmark Index --order 2 --gaps {remedy}")[2]
    assert (f"these {assets} assets" in err, f"the {days} days" in err) == (True, True)


def test_a_backtest_as_json_text_and_report(fsd, tmp_path):
    line = "backtest --sample us --last 150 --assets KO,PEP,XOM --window 60 --every 30 --workers 1"
    answer = json.loads(fsd(f"{line} --json")[1])
    assert [one["date"] for one in answer["rebalances"]] == [
        str(day.date()) for day in us_stocks().returns.index[-91:-1:30]
    ]
    assert [sum(one["weights"].values()) for one in answer["rebalances"]] == pytest.approx([1] * 3)
    assert {one["status"] for one in answer["rebalances"]} <= set(Status)
    assert "chose a mix 3 times" in fsd(f"{line} --report out.html")[1]
    assert "chose a mix 3 times" in (tmp_path / "out.html").read_text(encoding="utf-8")


def test_an_experiment(fsd):
    out = fsd("experiment --sample us --sizes 5 --lengths 30 --max-iterations 200 --workers 1")[1]
    assert all(words in out for words in ("In 2 random draws", "Table 3", "Auto, % of V"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--sample table1", "would have preferred this mix to the KOSPI"),
        ("--sample us --last 260 --assets AAPL,AMD,BAC", "There is no mix"),
        ("--sample us --last 9 --unlimited-shorts", "there is no best mix"),
    ],
)
def test_a_report_and_a_workbook_for_every_outcome(fsd, tmp_path, options, words):
    assert fsd(f"solve {options} --effort quick --report out.html --workbook out.xlsx")[0] == 0
    assert words in (tmp_path / "out.html").read_text(encoding="utf-8")
    trades = ["Trades"] * ("would have" in words)
    sheets = pd.ExcelFile(tmp_path / "out.xlsx", engine="calamine").sheet_names
    assert sheets == ["Weights", "Check", "Returns", *trades, "About"]


def test_current_takes_an_export_and_keeps_its_account_out_of_the_documents(fsd, tmp_path):
    export = "Account,Symbol,Market Value\n55512345,a,600\n55512345,VTI,300\n55512345,Cash,100\n"
    (tmp_path / "55512345.csv").write_text(export)
    line = "solve table.csv --benchmark KOSPI --order 2 --current 55512345.csv"
    answer = json.loads(fsd(f"{line} --json --save a.fsd --report a.html")[1])
    assert answer["current_weights"] == pytest.approx({"A": 0.6, "VTI": 0.3})
    assert any("VTI (30%)" in note for note in answer["notes"])
    assert b"55512345" not in gzip.decompress((tmp_path / "a.fsd").read_bytes()) + (tmp_path / "a.html").read_bytes()
    assert "The orders" in fsd(line)[1]
    assert (fsd(f"{line} --report 55512345.csv")[0], (tmp_path / "55512345.csv").read_text()) == (2, export)


@pytest.mark.parametrize("keyword", ["max_volatility", "max_tracking_error"])
def test_a_cap_on_risk_binds_at_third_order_or_names_the_least(fsd, keyword):
    line = f"solve --sample us --last 260 --order 3 --json --{keyword.replace('_', '-')}"
    year, cap = us_stocks().returns.tail(260), {"max_volatility": 0.012, "max_tracking_error": 0.006}[keyword]
    answer = json.loads(fsd(f"{line} {cap}")[1])
    weights = pd.Series(answer["weights"])
    risk = truth.risks(year[weights.index], year["SP500"], weights.to_numpy()[None])[keyword]
    assert (answer["status"], risk[0]) == ("optimal", pytest.approx(cap, rel=1e-4))
    code, out, err = fsd(f"{line} 0.0001")
    assert code and not out and "raise" in err and "Traceback" not in err
