import io
import json
import re
import signal
import subprocess
import sys
from datetime import date

import numpy as np
import pandas as pd
import psutil
import pytest

from fsdcore import DataWarning, InputError, Problem, backtest, compare, fetch, judge, read, sample, solve
from fsdcore.cli import main
from fsdcore.data.samples import us_stocks
from tests import truth

pytestmark = pytest.mark.filterwarnings("ignore::fsdcore.plausibility.DataWarning")
PLAN = {"window": 60, "every": 30, "order": 2, "workers": 1}


@pytest.fixture
def stocks():
    returns = us_stocks().returns.tail(200)
    return returns[["KO", "XOM", "MRK"]].copy(), returns["SP500"]


def test_read_gives_and_tells_what_the_command_does(tmp_path, capsys):
    file = tmp_path / "prices.csv"
    us_stocks().prices.tail(70)[["KO", "XOM"]].to_csv(file)
    assert main(["returns", str(file), "--frequency", "week", "--rename", "KO=Cola"]) == 0
    printed, told = capsys.readouterr()
    with pytest.warns(DataWarning) as caught:
        returns = read(file, frequency="week", rename={"KO": "Cola"})
    expected = pd.read_csv(io.StringIO(printed), index_col=0, parse_dates=True)
    pd.testing.assert_frame_equal(returns, expected, check_index_type=False, check_freq=False)
    assert " ".join(str(one.message) for one in caught) == " ".join(told.replace("Note: ", "").splitlines())
    assert {one.filename for one in caught} == {__file__}
    assert capsys.readouterr() == ("", "")


def test_read_names_the_option_that_settles_a_doubt(tmp_path):
    file = tmp_path / "days.csv"
    file.write_text("Date,A\n01/02/2020,100\n01/03/2020,101\n01/04/2020,99\n02/04/2020,98\n03/04/2020,97\n")
    with pytest.raises(InputError, match="date_order='dmy'"):
        read(file)
    assert read(file, date_order="dmy").index[0] == pd.Timestamp("2020-03-01")


def test_a_sample_is_the_callers_own_copy_and_tells_its_faults():
    with pytest.warns(DataWarning, match="survived to 2022"):
        returns = sample()
    returns.iloc[:] = 0
    assert sample().any(axis=None)
    assert [sample(name).columns[-1] for name in ("us", "funds", "table1")] == ["SP500", "SP500", "KOSPI"]


def test_fetch_gives_returns_and_tells_of_a_failure(yahoo, capsys):
    from tests.yahoo_stand_in import prices

    yahoo.faults["NONE"] = [404] * 9
    with pytest.warns(DataWarning, match="NONE"):
        returns = fetch("aapl", "NONE", start=date(2023, 1, 2), end=pd.Timestamp("2023-03-01"), progress=True)
    assert returns["AAPL"].tolist() == pytest.approx(prices("AAPL").pct_change()["2023-01-03":"2023-03-01"].tolist())
    assert "2/2" in capsys.readouterr().err


@pytest.mark.parametrize("order", [1, 2])
def test_judge_agrees_with_the_definition(order, table1):
    problem, seen = Problem(*table1, order=order, max_weight=0.7), set()
    for weights in np.random.default_rng(0).dirichlet(np.ones(3), 60):
        judged = judge(problem, weights)
        assert judged.dominates == truth.dominates(table1[0] @ weights, table1[1], order)
        assert bool(judged.broken_limits) == (weights.max() > 0.7)
        seen.add(judged.dominates)
    assert seen == {True, False}


def test_judge_takes_weights_by_name_and_counts_the_margin(table1):
    result = solve(Problem(*table1))
    judged = judge(result.problem, result.weights[::-1])
    assert (judged.dominates, judged.broken_limits) == (True, [])
    assert judged.portfolio.expected_return == pytest.approx(0.01691715)
    assert not judge(Problem(*table1, margin=0.001), result.weights).dominates
    (violation,) = judge(result.problem, {"C": 0.9}).broken_limits
    assert "90%" in violation


def test_compare_is_the_commands_table_and_tells_of_dates_left_out(capsys):
    returns = sample("funds").tail(260)
    assert main(["compare", "--sample", "funds", "--last", "260", "--json"]) == 0
    assert compare(returns).to_dict("index") == json.loads(capsys.readouterr().out)["orders"]
    returns.iloc[:10, 0] = np.nan
    with pytest.warns(DataWarning, match=r"\b250\b"):
        compare(returns)


def test_backtest_is_the_commands(stocks, capsys):
    line = "backtest --sample us --assets KO,XOM,MRK --last 200 --window 60 --every 30 --order 2 --cost 25"
    assert main([*line.split(), "--max-weight", "0.6", "--workers", "1", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    past = backtest(*stocks, **PLAN, cost=0.0025, max_weight=pd.Series(0.6, stocks[0].columns), progress=True)
    assert past.returns.tolist() == pytest.approx(printed["returns"]["portfolio"])
    assert past.trust.pop("risk") == pytest.approx(printed["trust"].pop("risk"))
    assert past.returns.index.equals(stocks[1].index[60:]) and past.trust == pytest.approx(printed["trust"])
    for (when, weights), expected in zip(past.weights.iterrows(), printed["rebalances"], strict=True):
        assert (str(when.date()), weights.to_dict()) == (expected["date"], pytest.approx(expected["weights"]))
    assert "5/5" in capsys.readouterr().err


@pytest.mark.parametrize(
    "relabel",
    [
        lambda index: index.tz_localize("Asia/Seoul"),
        lambda index: index.to_period("D"),
        lambda index: index.strftime("%Y-%m-%d"),
        lambda index: pd.Index([f"row {at}" for at in range(len(index))]),
        lambda index: pd.date_range("2024-01-01", periods=len(index), freq="h"),
    ],
)
def test_backtest_keeps_the_callers_index(relabel, stocks):
    index = relabel(stocks[1].index)
    past = backtest(stocks[0].set_axis(index), stocks[1].set_axis(index), **PLAN)
    assert past.returns.index.equals(index[60:]) and past.weights.index.equals(index[59:-1:30])
    assert past.returns.tolist() == pytest.approx(backtest(*map(np.asarray, stocks), **PLAN).returns.tolist())


def test_backtest_takes_limits_on_numbered_assets(stocks):
    limits = {"max_weight": {1: 0.2}, "groups": {"pair": [0, 2]}, "max_group_weight": 0.9}
    weights = backtest(*map(np.asarray, stocks), **PLAN, **limits).weights
    assert weights[1].between(0.1 - 1e-9, 0.2 + 1e-9).all()


def test_backtest_tells_what_happened_besides(stocks):
    returns, _ = stocks
    returns.iloc[:40, 0] = np.nan
    with pytest.warns(DataWarning, match="lack returns: KO"):
        past = backtest(returns, returns["MRK"], **PLAN, margin=0.5, fallback="benchmark")
    assert past.weights["MRK (benchmark)"].tolist() == [1] * 5


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda X, y: read(), "path of each file"),
        (lambda X, y: read("absent.csv"), "absent.csv"),
        (lambda X, y: read("a.csv", frequence="week"), "no option called frequence"),
        (lambda X, y: read("a.csv", frequency="daily"), "daily"),
        (lambda X, y: sample("uk"), "us, funds and table1"),
        (lambda X, y: fetch(["AAPL"]), "each symbol as text"),
        (lambda X, y: fetch("AAPL", start="soon"), "not a date"),
        (lambda X, y: solve(Problem(X, y), on_progress=True), "progress=True"),
        (lambda X, y: judge(X, {}), "takes a Problem"),
        (lambda X, y: judge(Problem(X, y), {"PEP": 1}), "name PEP"),
        (lambda X, y: judge(Problem(X, y), [0.5, 0.5]), "each of the 3"),
        (lambda X, y: judge(Problem(X, y), {"KO": np.nan}), "as fractions"),
        (lambda X, y: compare(y), "table of periods"),
        (lambda X, y: compare(X.reset_index()), "Date holds"),
        (lambda X, y: backtest(X, y, window=60.5, every=5), "whole number"),
        (lambda X, y: backtest(X, y, **PLAN, cost=10), "0.001 for 10 basis points"),
        (lambda X, y: backtest(X, y, **PLAN, max_wieght=1), "called max_wieght"),
        (lambda X, y: backtest(X, y, **PLAN, max_weight={"PEP": 1}), "names PEP"),
        (lambda X, y: backtest(X, y, **PLAN, effort="hard"), "effort must be"),
        (lambda X, y: backtest(X, y[1:], **PLAN), "same index"),
        (lambda X, y: backtest(X, X, **PLAN), "one column"),
        (lambda X, y: backtest(X[::-1], y[::-1], **PLAN), "oldest to newest"),
        (lambda X, y: backtest(X, y, window=500, every=5), "needs at least"),
    ],
)
def test_bad_input_is_explained(call, message, stocks):
    with pytest.raises(InputError, match=message):
        call(*stocks)


def test_a_cap_on_turnover_needs_no_current_weights_in_a_backtest(stocks):
    capped, free = (backtest(*stocks, **PLAN, max_turnover=cap).weights.diff().abs() for cap in (0.05, None))
    assert capped.max(axis=None) < 0.15 < free.max(axis=None)


@pytest.mark.parametrize("cap", ["max_volatility", "max_tracking_error"])
def test_a_cap_on_risk_that_looks_yearly_is_told(cap, stocks, recwarn):
    for call in (
        lambda terms: solve(Problem(*stocks, order=2, **terms)),
        lambda terms: backtest(*stocks, **PLAN, **terms),
    ):
        call({cap: 0.02})
        assert not [one for one in recwarn if re.search(r" 0\.02 ", str(one.message))]
        with pytest.warns(DataWarning, match=r" 0\.15 .* 0\.02"):
            call({cap: 0.15})


def test_solve_shows_progress_only_on_request(table1, capsys):
    solve(Problem(*table1))
    assert capsys.readouterr() == ("", "")
    assert solve(Problem(*table1), progress=True, on_progress=lambda _: next(iter(()))).stopped
    assert "best: " in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="It sends SIGINT.")
def test_ctrl_c_reaches_the_caller_and_ends_the_workers():
    script = (
        "import fsdcore, signal; table = fsdcore.sample(); signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "try: fsdcore.backtest(table.iloc[:, :-1], table['SP500'], window=260, every=5, workers=2, progress=True)\n"
        "except KeyboardInterrupt: print('heard', flush=True); input()"
    )
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-W", "ignore", "-c", script], cwd=truth.ROOT, **pipes) as process:
        try:
            while process.stderr.read(1) not in (b"%", b""):  # The bar has a total once a window is done.
                pass
            workers = [one for one in psutil.Process(process.pid).children() if "LokyProcess" in str(one.cmdline())]
            process.send_signal(signal.SIGINT)
            assert process.stdout.readline() == b"heard\n"
            assert workers and not psutil.wait_procs(workers, timeout=10)[1]
        finally:
            process.kill()
