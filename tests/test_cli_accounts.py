import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fsdcore.analysis.file.load import open_path
from fsdcore.cli import main
from tests import labels

SOLVE = ["solve", "prices.csv", "--benchmark", "INDEX", "--order", "2", "--min-weight", "0.2", "--json"]


@pytest.fixture
def fsd(tmp_path, monkeypatch, capsys):
    """The last prices are 100, 50 and 20."""
    monkeypatch.chdir(tmp_path)
    returns = np.random.default_rng(0).normal(0.003, 0.01, (16, 3))
    levels = np.cumprod(1 + np.column_stack([returns, returns.mean(axis=1) - 0.005]), axis=0)
    days = pd.bdate_range("2024-01-02", periods=16, name="Date")
    pd.DataFrame(levels / levels[-1] * [100, 50, 20, 900], days, ["AA", "BB", "CC", "INDEX"]).to_csv("prices.csv")

    def run(export, *flags):
        (tmp_path / "export.csv").write_text(export, encoding="utf-8")
        current = ["--current", "export.csv"] if export else []
        status = main([*SOLVE, *current, *flags])
        printed = capsys.readouterr()
        return json.loads(printed.out) if status == 0 else printed.err.splitlines()[-1]

    return run


@pytest.mark.parametrize("budget", [None, 9_000, 2_500])
def test_a_budget_adds_or_withdraws_money(fsd, budget):
    export = "Symbol,Quantity,Value\nAA,30.5,$3050\nBB,20,$1000\nCash,,$450"
    flags = ["--budget", str(budget)] if budget else []
    trades = fsd(export, *flags)["trades"]
    rows = trades.pop("rows")
    assert {name: (row["held"], row["price"]) for name, row in rows.items()} == {
        "AA": (30.5, 100),
        "BB": (20, 50),
        "CC": (0, 20),
    }
    spent = [row["trade"] * row["price"] for row in rows.values()]
    cost, budget = 0.001 * sum(map(abs, spent)), budget or 4_500
    left = 450 + budget - 4_500 - sum(spent) - cost
    assert trades == {
        "currency": "USD",
        "budget": budget,
        "cost": pytest.approx(cost),
        "cash_left": pytest.approx(left),
        **dict.fromkeys(("realised_gain", "gains_tax"), None if min(spent) < 0 else 0),
    }
    assert 0 <= left < 170


def test_a_plain_account_works_and_the_assumption_is_told(fsd):
    answer = fsd("Symbol,Quantity,Price,Value\nAA,30,100,3000\nBB,20,50,1000")
    assert answer["trades"]["currency"] is None and "No currency is stated" in " ".join(answer["notes"])


def test_there_are_trades_only_for_holdings_or_a_budget(fsd):
    assert fsd("")["trades"] is None
    assert {row["held"] for row in fsd("", "--budget", "5000")["trades"]["rows"].values()} == {0}
    assert labels.ABOVE_ZERO in fsd("", "--budget", "0")


@pytest.mark.parametrize(
    ("export", "offered", "flags"),
    [
        ("Symbol,Quantity,Value\nAA,30,30\nBB,20,10", '--account-currency "GBP/GBX"', "--account-currency GBP/GBX"),
        ("Symbol,Value\nAA,€3000\nBB,€1000", "--currency-of USD", "--currency-of USD"),
        ("Symbol,Quantity,Price\nAA,30,92\nBB,20,46", '--account-currency "EUR/USD"', "--account-currency EUR/USD"),
        ("Symbol,Value\nAA,3000\nBB,1000\nCash EUR,0.0001", "--account-currency USD", "--account-currency USD"),
        ("Symbol,Value\nAA,3000\nBB,1000\nTotal,7000", "--holdings accept", "--holdings accept"),
        (
            "ISIN,Value\nUS0000000018,3000\nUS0000000026,1000",
            "--pair US0000000018=",
            "--pair US0000000018=AA --pair US0000000026=BB",
        ),
    ],
)
def test_each_question_is_answered_by_the_flag_that_it_offers(fsd, export, offered, flags):
    assert offered in fsd(export)
    answer = fsd(export, *flags.split())
    assert answer["current_weights"] == pytest.approx({"AA": 0.75, "BB": 0.25}) and answer["trades"]["cash_left"] >= 0


def test_lots_costs_and_tax_are_in_the_trades_and_the_saved_file(fsd):
    export = "Symbol,Quantity,Average cost,Price,Value\nAA,305,$60,$100,$30500\nBB,20,$55,$50,$1000"
    flags = "--lot 10 --lot cc=25,BB=4 --cost 5 --sale-tax 20 --gains-tax 0.25 --save saved.fsd"
    trades = fsd(export, *flags.split())["trades"]
    rows, paid = trades["rows"], {"AA": 60, "BB": 55}
    assert {name: row["lot"] for name, row in rows.items()} == {"AA": 10, "BB": 4, "CC": 25}
    assert all(row["trade"] % row["lot"] == 0 for row in rows.values())
    sales = {name: -row["trade"] for name, row in rows.items() if row["trade"] < 0}
    traded = sum(abs(row["trade"]) * row["price"] for row in rows.values())
    sold = sum(count * rows[name]["price"] for name, count in sales.items())
    gain = sold - sum(count * paid[name] for name, count in sales.items())
    assert gain > 0 and trades["cost"] == pytest.approx(0.0005 * traded + 0.002 * sold)
    assert (trades["realised_gain"], trades["gains_tax"]) == pytest.approx((gain, gain / 4))
    saved = open_path(Path("saved.fsd"))
    assert saved.settings("buy", saved.question) == {
        "cost": 5,
        "sale_tax": 20,
        "gains_tax": 0.25,
        "lot": 10,
        "lots": {"CC": 25, "BB": 4},
    }


def test_a_budget_of_zero_sells_everything(fsd):
    answer = fsd("Symbol,Quantity,Value\nAA,30.5,$3050\nBB,20,$1000", "--budget", "0", "--gains-tax", "0.2")
    trades = answer["trades"]
    assert {name: row["trade"] for name, row in trades["rows"].items()} == {"AA": -30.5, "BB": -20}
    assert (trades["budget"], trades["cost"], trades["cash_left"]) == pytest.approx((4.05, 4.05, 0))
    assert trades["gains_tax"] is None and "AA and BB" in answer["warnings"][-1]


@pytest.mark.parametrize(
    ("flag", "words"),
    [("--lot=ZZ=5", "ZZ"), ("--lot=1,000", "1,000"), ("--lot=0", "0 shares"), ("--gains-tax=25", "0.25")],
)
def test_a_bad_lot_or_tax_is_refused(fsd, flag, words):
    assert words in fsd("", "--budget", "5000", flag)
