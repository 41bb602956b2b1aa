import gzip
import html
import io
import json
import re
import socket

import pandas as pd
import pytest

from fsdcore import Status
from fsdcore.analysis.file.load import open_path
from fsdcore.analysis.outcome import Outcome
from fsdcore.cli import main
from fsdcore.data.samples import paper_table, us_stocks
from fsdcore.present.find.verdict import dominance_verdict
from fsdcore.present.labels import OUTCOMES
from tests import labels, truth
from tests.data.test_assembly import changed
from tests.facts import mentions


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
    assert labels.READ_AS_FRACTIONS in err


def test_no_answer_is_still_an_answer(fsd):
    code, out, _ = fsd("solve --sample us --last 260 --assets AAPL,AMD,BAC --effort quick --json")
    answer = json.loads(out)
    assert (code, answer["status"], answer["weights"]) == (0, "infeasible", None)
    assert answer["closest"]["margin"] < 0
    assert (answer["verdict"], set(answer["almost"])) == ("No", {"weights", "expected_return", "wrong_share"})
    out = fsd("solve --sample us --last 260 --assets AAPL,AMD,BAC --effort quick")[1]
    assert f" {OUTCOMES[Outcome.NO]}. " in out.splitlines()[0]
    assert any(mentions(line, labels.NEXT_STEPS, "assets", "--max-short 0.3") for line in out.splitlines())


def test_sectors_become_groups(fsd):
    out = fsd("solve --sample us --last 260 --order 2 --sector-groups --max-group-weight 0.3 --json")[1]
    assert pd.Series(json.loads(out)["weights"]).groupby(us_stocks().sectors).sum().max() == pytest.approx(0.3)


def test_an_answer_and_a_backtest_can_be_saved(fsd, tmp_path):
    _, out, err = fsd("solve --sample table1 --max-weight A=0.4 --json --save one.fsd")
    (answer,) = (opened := open_path(tmp_path / "one.fsd")).answers
    assert answer.result.weights.to_dict() == json.loads(out)["weights"] and mentions(
        err, paper_table().name, "4 columns"
    )
    assert opened.question.changes_from(answer.question) == []
    fsd("backtest --sample table1 --window 3 --every 1 --workers 1 --save two.fsd")
    opened = open_path(tmp_path / "two.fsd")
    assert opened.backtest.belongs_to(opened.question) and len(opened.backtest.backtest.fits) == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [("--equal-weight", "equal-weight portfolio"), ("--portfolio A=0.5,B=0.5", "current portfolio")],
)
def test_other_benchmarks(fsd, options, words):
    code, out, err = fsd(f"solve table.csv {options} --effort quick")
    assert (code, words in out, labels.LEFT_OUT_AS_INDEX.format("KOSPI") in err) == (0, True, True)


def test_objectives_and_limits(fsd):
    limits = "--max-short 0.1 --max-weight 0.9 --max-weight C=0.6 --group x=A --max-group-weight x=0.1"
    answer = json.loads(fsd(f"solve --sample table1 --order 2 --objective min_volatility {limits} --json")[1])
    assert (answer["weights"]["A"], answer["weights"]["C"]) == pytest.approx((0.1, 0.6))
    assert answer["value"] == pytest.approx((paper_table().returns.iloc[:, :3] @ [0.1, 0.3, 0.6]).std())


def test_returns_are_printed_as_csv(fsd):
    _, out, _ = fsd("returns table.csv")
    assert pd.read_csv(io.StringIO(out), index_col=0).equals(paper_table().returns)


@pytest.mark.parametrize(
    ("line", "facts"),
    [
        ("solve absent.csv --benchmark K", ["absent.csv", labels.UNREADABLE]),
        ("solve table.csv", ["--benchmark"]),
        ("solve table.csv --benchmark Nikkei", ["Nikkei", "KOSPI"]),
        ("solve table.csv --benchmark KOSPI --assets A,KOSPI", ["KOSPI", labels.BENCHMARK_AMONG_ASSETS]),
        ("solve table.csv --benchmark KOSPI --max-weight 0.2", ["60%", "100%"]),
        ("solve table.csv --benchmark KOSPI --start 5", ["2 periods", 1]),
        ("solve table.csv --benchmark KOSPI --start 2020-01-01", ["2020-01-01", "number"]),
        ("solve table.csv --benchmark KOSPI --seed -1", ["seed", -1]),
        ("solve table.csv --portfolio A", ["--portfolio", "A=0.6,B=0.4"]),
        ("solve --sample table1 --max-weight A=lots", ["A=lots", "NAME=0.2"]),
        ("solve --sample table1 --group x=A,B --min-group-weight 0.9 --min-weight C=0.2", ["20%", "C", "90%", "x"]),
        ("solve --sample table1 --method paper --objective max_margin", ["paper", "margin"]),
        ("solve", ["--sample"]),
        ("solve --sample table1 --hold-out 4", [4, 5, 3]),
        ("solve --sample table1 --hold-out 0", [1, 0]),
        ("solve --sample table1 --luck", [20, 5]),
        ("solve --sample table1 --risk-free 3", [3, 0.03]),
        ("solve --sample table1 --assets A,B --max-weight C=0.5", ["max_weight", "C"]),
        ("solve --sample table1 --sector-groups", ["sector"]),
        ("solve --sample table1 --report a.html --sections fame", ["fame", "weights"]),
        ("solve table.csv --benchmark KOSPI --save table.csv", ["table.csv", labels.OVERWRITTEN]),
        ("solve table.csv --benchmark KOSPI --report table.csv", ["table.csv", labels.OVERWRITTEN]),
        ("solve --sample table1 --workbook nowhere/a.xlsx", ["nowhere/a.xlsx", "folder"]),
        ("backtest --sample table1 --window 4 --every 2", [6, 5]),
        ("backtest --sample table1 --window 2 --every 1 --workers 0", ["workers", 0]),
        ("backtest --sample table1 --window 2 --every 1 --seed -1", ["seed", -1]),
        ("experiment --sample table1", [130, 5]),
        ("experiment --sample us --sizes five", ["five", "5,10,20"]),
        ("app table.csv", ["table.csv", labels.NOT_AN_ANALYSIS]),
        ("returns unclear.csv", ["--values"]),
    ],
)
def test_bad_input_exits_2_with_one_message(fsd, line, facts):
    code, out, err = fsd(line)
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert mentions(err, *facts)


def test_a_busy_port_is_explained(fsd):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, err = fsd(f"app --port {taken.getsockname()[1]}")
    assert (code, labels.PORT_IN_USE in err) == (2, True)


def test_the_reader_can_be_told(fsd, tmp_path):
    (tmp_path / "days.csv").write_text("Date;A\n01/02/2021;0,5\n02/02/2021;-0,1\n")
    assert re.search("--date-order dmy.*01 February 2021.*--date-order mdy", fsd("returns days.csv")[2])
    assert (
        fsd("returns days.csv --date-order dmy --values percent")[1] == "Date,A\n2021-02-01,0.005\n2021-02-02,-0.001\n"
    )
    assert fsd("returns --sample us --frequency month")[1].splitlines()[1].startswith("1990-02-28,")


@pytest.mark.parametrize(("remedy", "assets", "days"), [("drop", 2, 115), ("shorten", 3, 69), ("skip", 3, 114)])
def test_gaps_need_a_choice(fsd, remedy, assets, days):
    changed("C", "2021-03-10", float("nan")).to_csv("gappy.csv")
    code, _, err = fsd("solve gappy.csv --benchmark Index")
    assert code == 2 and mentions(err, "C", "2021-03-10", f"--gaps {remedy}")
    err = fsd(f"solve gappy.csv --benchmark Index --order 2 --gaps {remedy}")[2]
    assert any(mentions(line, f"{assets} assets", f"{days} days") for line in err.splitlines())


def test_a_backtest_as_json_text_and_report(fsd, tmp_path):
    line = "backtest --sample us --last 150 --assets KO,PEP,XOM --window 60 --every 30 --workers 1"
    answer = json.loads(fsd(f"{line} --json")[1])
    assert [one["date"] for one in answer["rebalances"]] == [
        str(day.date()) for day in us_stocks().returns.index[-91:-1:30]
    ]
    assert [sum(one["weights"].values()) for one in answer["rebalances"]] == pytest.approx([1] * 3)
    assert {one["status"] for one in answer["rebalances"]} <= set(Status)
    assert mentions(fsd(f"{line} --report out.html")[1], "3 times", "90 days")
    assert mentions((tmp_path / "out.html").read_text(encoding="utf-8"), "3 times", "90 days")


def test_an_experiment(fsd):
    out = fsd("experiment --sample us --sizes 5 --lengths 30 --max-iterations 200 --workers 1")[1]
    assert mentions(out.splitlines()[0], 2) and mentions(out, "Table 3", labels.SHARE_OF_BOUND)


@pytest.mark.parametrize(
    ("options", "outcome"),
    [
        ("--sample table1", Outcome.YES),
        ("--sample us --last 260 --assets AAPL,AMD,BAC", Outcome.NO),
        ("--sample us --last 9 --unlimited-shorts", Outcome.UNLIMITED),
    ],
)
def test_a_report_and_a_workbook_for_every_outcome(fsd, tmp_path, options, outcome):
    assert fsd(f"solve {options} --effort quick --report out.html --workbook out.xlsx --save out.fsd")[0] == 0
    said = dominance_verdict(open_path(tmp_path / "out.fsd").answers[-1])
    page = html.unescape((tmp_path / "out.html").read_text(encoding="utf-8"))
    assert said.word == OUTCOMES[outcome] and f">{said.word}<" in page and said.headline in page
    trades = ["Trades"] if outcome is Outcome.YES else []
    sheets = pd.ExcelFile(tmp_path / "out.xlsx", engine="calamine").sheet_names
    assert sheets == ["Weights", "Check", "Returns", *trades, "About"]


def test_current_takes_an_export_and_keeps_its_account_out_of_the_documents(fsd, tmp_path):
    export = "Account,Symbol,Market Value\n55512345,a,600\n55512345,VTI,300\n55512345,Cash,100\n"
    (tmp_path / "55512345.csv").write_text(export)
    line = "solve table.csv --benchmark KOSPI --order 2 --current 55512345.csv"
    answer = json.loads(fsd(f"{line} --json --save a.fsd --report a.html")[1])
    assert answer["current_weights"] == pytest.approx({"A": 0.6, "VTI": 0.3})
    assert any(mentions(note, "VTI", "30%") for note in answer["notes"])
    assert b"55512345" not in gzip.decompress((tmp_path / "a.fsd").read_bytes()) + (tmp_path / "a.html").read_bytes()
    assert labels.TRADES_SECTION in fsd(line)[1]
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
    assert (code, out) == (2, "") and "Traceback" not in err
    (least,) = re.findall(r"0\.\d+(?![\d%])", err.splitlines()[-1])
    assert mentions(err, keyword) and 0.0001 < float(least) < cap
