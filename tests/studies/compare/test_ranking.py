import csv
import io
import itertools
import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError
from fsdcore.cli import main
from fsdcore.data.samples import factor_funds, us_stocks
from fsdcore.data.selection import Selection, SyntheticBenchmark
from fsdcore.orders import ORDERS
from fsdcore.studies.compare.ranking import DominanceTable, entries_of


def by_definition(ours, theirs):
    """In exact arithmetic, from the CDF and its integrals at every level where their difference can be largest."""
    if sorted(ours) == sorted(theirs):
        return 0

    def excess(level, power):
        ours_below, theirs_below = (sum((level - x) ** power for x in one if x <= level) for one in (ours, theirs))
        return ours_below - theirs_below

    levels = sorted({*ours, *theirs})
    turns = [level - Fraction(excess(level, 1), excess(level, 0)) for level in levels if excess(level, 0)]
    holds = [all(excess(level, power) <= 0 for level in levels + turns) for power in range(3)]
    holds[2] &= sum(ours) >= sum(theirs)
    return holds.index(True) + 1 if any(holds) else 0


def varied(seed, periods, entries):
    rng = np.random.default_rng(seed)
    shocks = rng.standard_t(4, (periods, entries))
    skewed = shocks + rng.uniform(-0.1, 0.2, entries) * shocks**2
    return pd.DataFrame(0.01 * (skewed * rng.uniform(0.6, 1.4, entries) + rng.normal(0, 0.5, entries)))


@pytest.mark.parametrize("seed", range(6))
def test_the_orders_follow_the_definitions_with_ties_copies_and_constants(seed):
    rng = np.random.default_rng(seed)
    whole = rng.integers(-6, 7, (3 + seed, 32))
    whole[:, 1], whole[:, 2], whole[:, 3], whole[:, 4:6] = whole[:, 0], whole[::-1, 0], 1, 0
    ranking, columns = DominanceTable.of(pd.DataFrame(whole / 100)), whole.T.tolist()
    expected = [[by_definition(ours, theirs) for theirs in columns] for ours in columns]
    assert ranking.orders.to_numpy().tolist() == expected
    assert set(itertools.chain(*expected)) == {0, 1, 2, 3}
    assert ranking.equal.to_numpy().tolist() == [[sorted(a) == sorted(b) for b in columns] for a in columns]


@pytest.mark.parametrize(("periods", "entries"), [(30, 40), (700, 30), (9_000, 12)])
def test_the_shortcuts_agree_with_testing_each_pair(periods, entries):
    returns = varied(periods, periods, entries)
    ranking = DominanceTable.of(returns)
    for a, b in itertools.permutations(returns, 2):
        ours, theirs = returns[a].to_numpy(), returns[b].to_numpy()
        lowest = next((number for number, order in ORDERS.items() if order.dominates(ours, theirs)), 0)
        gaps = np.sort(ours) - np.sort(theirs)
        assert ranking.orders.loc[a, b] == lowest
        assert ranking.wrong_share.loc[a, b] == pytest.approx(-gaps[gaps < 0].sum() / abs(gaps).sum(), abs=1e-12)


def test_no_sampled_investor_disagrees_with_a_claim_about_their_class():
    rng, returns = np.random.default_rng(0), varied(1, 25, 40)
    orders, values = DominanceTable.of(returns).orders.to_numpy(), returns.to_numpy()[..., None]
    for number, power in ((1, 0), (2, 1), (3, 2)):
        claimed = (orders > 0) & (orders <= number)
        assert (orders == number).sum() > 10
        for _ in range(200):
            levels, sizes = rng.normal(0, 0.03, 3), rng.exponential(size=3)
            losses = np.where(values < levels, (levels - values) ** power, 0) @ sizes
            utilities = (rng.exponential(1e-3) * values[..., 0] - losses).mean(axis=0)
            assert (utilities[:, None] - utilities)[claimed].min() >= -1e-12


def test_the_counts_on_the_sample():
    ranking = DominanceTable.of(us_stocks().returns.tail(260))
    assert [int((ranking.orders == number).sum(axis=None)) for number in ORDERS] == [0, 96, 3]
    assert (ranking.almost.sum(axis=None), ranking.undominated) == (6, ["CVX", "JNJ", "MRK", "XOM"])
    assert ranking.evidence("JNJ", "AMD").refutes(2, forward=False)


def test_entries_are_compared_on_the_dates_that_all_have_and_it_is_told():
    returns = factor_funds().returns.tail(100).copy()
    returns.iloc[:40, 0] = returns.iloc[70, 1] = np.nan
    ranking = DominanceTable.of(returns)
    assert ranking.orders.equals(DominanceTable.of(returns.dropna()).orders)
    assert ranking.notes == (
        f"Only the 59 days that every entry has were compared, from {returns.index[40].date()} to 2022-12-28."
        " Of the 100 days, MTUM has 60 and QUAL has 99.",
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.DataFrame({"A": [0.1, 0.2]}), "at least 2 entries"),
        (pd.DataFrame({"A": [0.1, 0.2, None], "B": [None, 0.1, 0.2]}), "fewer than 2 of the same"),
        (pd.DataFrame({"A": [0.1, 0.2], "B": [0.1, np.inf]}), "B has 'inf'"),
        (pd.DataFrame({"A": [0.1, 0.2], "B": ["x", "y"]}), "B has 'x'"),
        (pd.DataFrame(np.zeros((2, 2)), columns=["A", "A"]), "More than one"),
        (pd.DataFrame(np.zeros((2, 1_101))), "limit is 1,100 entries"),
        (pd.DataFrame(np.zeros((2_601, 1_000))), "limit is 2,600 periods"),
    ],
)
def test_what_cannot_be_compared_is_explained(table, message):
    with pytest.raises(InputError, match=message):
        DominanceTable.of(table)


def test_mixes_are_entries_under_names_of_their_own():
    data = factor_funds()
    mixes = {"MTUM": {"SIZE": 0.5, "MTUM": 0.3}, "SP500": pd.Series({"QUAL": 1.0})}
    entries = entries_of(data, Selection(("MTUM", "QUAL"), "SP500"), mixes)
    assert list(entries) == ["MTUM", "QUAL", "MTUM (2)", "SP500 (2)", "SP500"]
    assert entries["MTUM (2)"].tolist() == pytest.approx((data.returns @ [0.3, 0, 0.5, 0, 0, 0]).tolist())
    assert (
        list(entries_of(data, Selection(("MTUM", "QUAL"), SyntheticBenchmark.EQUAL_WEIGHT)))[-1]
        == "the equal-weight mix"
    )


@pytest.mark.parametrize("flags", [[], ["--benchmark", "Index"]])
def test_the_command_compares_one_fund_with_an_index(flags, tmp_path, capsys):
    file = tmp_path / "two.csv"
    file.write_text("Date,=Fund,Index\n2020-01-31,0.02,-0.01\n2020-02-29,-0.005,0.01\n2020-03-31,0.03,0.02\n")

    def printed(*more):
        assert main(["compare", str(file), *flags, *more]) == 0
        return capsys.readouterr().out

    assert json.loads(printed("--json"))["orders"] == {
        "=Fund": {"=Fund": 0, "Index": 1},
        "Index": {"=Fund": 0, "Index": 0},
    }
    assert list(csv.reader(io.StringIO(printed("--csv"))))[:2] == [["Entry", "'=Fund", "Index"], ["'=Fund", "0", "1"]]
    assert "every investor" in printed()


def test_the_commands_text_leads_with_the_long_run(capsys):
    assert main(["compare", "--sample", "funds", "--last", "260"]) == 0
    price = factor_funds().prices["MTUM"]
    first_row = next(line for line in capsys.readouterr().out.splitlines() if "MTUM" in line)
    assert f"{10_000 * price.iloc[-1] / price.iloc[0]:,.0f}" in first_row


def test_the_command_adds_a_yield_to_the_benchmark(tmp_path, capsys):
    file = tmp_path / "two.csv"
    file.write_text("Month,Fund,Index\n1,0.011,0.01\n2,-0.019,-0.02\n3,0.031,0.03\n")
    for rate, winner in (("0.006", "Fund"), ("0.024", "Index")):
        line = ["compare", str(file), "--values=returns", "--benchmark=Index", f"--benchmark-yield={rate}", "--json"]
        assert main(line) == 0
        assert json.loads(capsys.readouterr().out)["unbeaten"] == [winner]


def test_the_command_takes_the_flags_for_assets_and_dates(capsys):
    assert main(["compare", "--sample", "funds", "--assets", "USMV,MTUM", "--last", "260", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    expected = DominanceTable.of(factor_funds().returns[["USMV", "MTUM", "SP500"]].tail(260)).orders
    assert (printed["orders"], printed["periods"], printed["last"]) == (expected.to_dict("index"), 260, "2022-12-28")
