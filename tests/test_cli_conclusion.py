"""What `fsd solve` adds to its answer: the walk-forward test, a second-order portfolio, and a hold-out period."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fsdcore.cli import main
from fsdcore.orders import SECOND
from fsdcore.present.labels import TRUST_VERDICTS
from fsdcore.studies.trust.walk_forward import WalkForwardVerdict
from tests import labels, truth
from tests.facts import mentions, states_its_scope

SOLVE = "solve prices.csv --benchmark INDEX --order 2"


@pytest.fixture
def fsd(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line):
        assert main([*line.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def prices(tmp_path):
    """Each asset earns the index's weekly return and a fixed excess return, so the best portfolio is AA alone."""
    weeks = pd.date_range("2019-01-04", periods=196, freq="W-FRI", name="Date")
    returns = np.random.default_rng(0).normal(0.001, 0.02, (len(weeks), 1)) + np.array([0.004, 0, -0.001, 0])
    table = pd.DataFrame(100 * np.cumprod(1 + returns, axis=0), weeks, ["AA", "BB", "CC", "INDEX"])
    table.to_csv(tmp_path / "prices.csv")
    return table


def test_a_yes_states_its_scope_and_what_a_holder_could_lose(fsd, prices, capsys):
    assert main([*SOLVE.split(), "--last", "52"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert states_its_scope(text, SECOND, "weekly", "Oct 2021", "Sep 2022")
    worst_year = 10_000 * (prices / prices.shift(52)).min()
    assert mentions(text, f"{worst_year['AA']:,.0f}", f"{worst_year['INDEX']:,.0f}")


def test_trust_gives_the_leads_for_one_period(fsd, prices):
    plain, tested = fsd(f"{SOLVE} --last 52"), fsd(f"{SOLVE} --last 52 --trust")
    trust = tested.pop("trust")
    assert plain.pop("trust") is None and plain == tested
    assert (trust["verdict"], trust["periods"], trust["choices"]) == ("Held up", 143, 11)
    assert trust["promised_lead"] == pytest.approx(0.004)
    assert trust["lead"] == pytest.approx(0.004 - 0.001 / 143, abs=1e-6)  # One purchase, at 10 basis points.
    assert trust["low"] < trust["lead"] < trust["high"]
    assert trust["equal_weight_lead"] == pytest.approx(0.001, abs=5e-5)


@pytest.mark.parametrize(("flag", "word"), [("", "Held up"), ("--no-trust", None)])
def test_a_report_implies_trust_unless_that_is_declined(fsd, prices, flag, word):
    trust = fsd(f"{SOLVE} --report report.html {flag}")["trust"]
    page = Path("report.html").read_text(encoding="utf-8")
    assert (trust and trust["verdict"]) == word
    assert (TRUST_VERDICTS[WalkForwardVerdict.HELD_UP] in page, labels.NOT_TESTED in page) == (
        word is not None,
        word is None,
    )


@pytest.mark.parametrize(
    ("benchmark", "order", "verdict", "offered"),
    [
        ([-0.1, 0.1], 1, "Only a tie", True),
        ([-0.2, 0.101], 1, "Almost", False),
        ([-0.15, 0.15], 1, "No", True),
        ([-0.2, -0.1], 1, "Yes", False),
        ([0.2, 0.3], 1, "No", False),
        ([0.2, 0.3], 2, "No", False),
    ],
)
def test_the_risk_averse_get_a_mix_only_where_first_order_has_none(fsd, benchmark, order, verdict, offered):
    table = pd.DataFrame({"A": [-0.1, 0.1], "B": [0.08, -0.06], "K": benchmark})
    table.to_csv("returns.csv", index=False)
    answer = fsd(f"solve returns.csv --values returns --benchmark K --order {order}")
    assert (answer["verdict"], answer["risk_averse"] is not None) == (verdict, offered)
    if offered:
        earned = table[["A", "B"]] @ pd.Series(answer["risk_averse"]["weights"])
        assert truth.dominates(earned, table["K"], 2)
        assert answer["risk_averse"]["expected_return"] == pytest.approx(0.01) == earned.mean()


def test_periods_that_are_kept_back_do_not_price_my_shares(fsd, prices):
    Path("mine.csv").write_text("Symbol,Quantity\nAA,10\nCC,30\n")
    answer = fsd(f"{SOLVE} --current mine.csv --max-turnover 0.2 --hold-out 12")
    then = prices.iloc[-13][["AA", "CC"]] * [10, 30]
    assert answer["current_weights"] == pytest.approx((then / then.sum()).to_dict())
    assert answer["afterwards"]["periods"] == 12


@pytest.mark.parametrize(("current", "kept_back"), [("mine.csv", 0), ("mine.csv", 12), ("BB=0.3,CC=0.6", 0)])
def test_my_portfolio_is_the_benchmark_if_none_is_named(fsd, prices, current, kept_back):
    Path("mine.csv").write_text("Symbol,Quantity\nBB,10\nCC,30\n")
    hold_out = f"--hold-out {kept_back}" if kept_back else ""
    answer = fsd(f"solve prices.csv --order 2 --current {current} {hold_out}")
    seen = prices.iloc[: len(prices) - kept_back, 1:3]
    worth = seen.iloc[-1] * [10, 30]
    weights = worth / worth.sum() if current == "mine.csv" else [0.3, 0.6]
    assert answer["benchmark_return"] == pytest.approx(seen.pct_change().mean() @ weights)
    assert any(labels.MINE_AS_BENCHMARK in note for note in answer["notes"])


def test_as_the_benchmark_my_portfolio_needs_all_its_prices(fsd, prices, capsys):
    assert main(["solve", "prices.csv", "--current", "BB=0.5,ZZ=0.5"]) == 2
    error = capsys.readouterr().err.splitlines()[-1]
    assert mentions(error, "benchmark", "ZZ") and not mentions(error, "BB")


@pytest.mark.parametrize("command", ["solve", "backtest --window 140 --every 50 --workers 1"])
def test_a_cap_on_risk_in_percent_is_told(fsd, prices, command):
    (warning,) = fsd(f"{command} prices.csv --benchmark INDEX --order 2 --max-volatility 15")["warnings"]
    assert mentions(warning, "volatility", 15, "period")


def test_one_fund_is_sent_to_compare(capsys):
    assert main(["solve", "--sample=funds", "--assets=USMV"]) == 2
    assert "fsd compare" in capsys.readouterr().err
