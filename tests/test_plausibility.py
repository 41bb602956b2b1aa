import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fsdcore import Problem, solve
from fsdcore.cli import main
from fsdcore.data.samples import us_stocks
from fsdcore.plausibility import DataWarning
from tests.truth import shared_file


def warnings_for(returns, benchmark):
    with warnings.catch_warnings(record=True, action="always") as caught:
        Problem(returns, benchmark)
    assert all((one.category, one.filename) == (DataWarning, __file__) for one in caught)
    return [str(one.message) for one in caught]


@pytest.mark.parametrize("rule", ["B", "W", "ME", "QE", "YE"])
@pytest.mark.parametrize("dated", [True, False])
def test_real_returns_pass_and_their_prices_and_percents_do_not(rule, dated):
    prices = us_stocks().prices.resample(rule).last().dropna().tail(261)
    prices = prices if dated else prices.reset_index(drop=True)
    returns = prices.pct_change()[1:]
    stocks, index = returns.drop(columns="SP500"), returns["SP500"]
    assert warnings_for(stocks, index) == []
    for given, kind in (((100 * stocks, 100 * index), "percents"), ((1 + stocks, index), "prices")):
        assert [f"look like {kind}" in text for text in warnings_for(*given)] == [True]
    assert "of SP500 look like prices" in warnings_for(stocks, prices["SP500"][1:])[0]
    assert "of the benchmark look like percents" in warnings_for(stocks.to_numpy(), 100 * index.to_numpy())[0]


@pytest.mark.parametrize("name", ["dowjones", "ftse100", "industries49"])
def test_published_returns_pass(name):
    returns = pd.read_csv(shared_file(f"data/{name}_returns.csv"), index_col=0)
    for start in range(0, len(returns) - 5, 97):
        assert warnings_for(returns[start : start + 5], np.zeros(5)) == []


def test_a_loss_beyond_everything_is_named_once_and_still_solved(table1):
    returns, benchmark = table1
    returns = returns.assign(B=[0.1, -1.5, 0, 0.01, -0.02])
    with pytest.warns(DataWarning, match=r"\bB\b.*period 2.* -1\.5\b") as caught:
        problem = Problem(returns, benchmark)
        solve(problem, effort="quick")
    assert (len(caught), problem.returns.equals(returns)) == (1, True)
    with pytest.warns(DataWarning) as caught:
        replace(problem, order=2)
    assert caught[0].filename == __file__
    assert warnings_for(returns.clip(lower=-1), benchmark) == []


def test_an_excess_benchmark_is_flagged(table1):
    (warning,) = warnings_for(table1[0], table1[1].rename("Mkt-RF"))
    assert "Mkt-RF" in warning and "excess return" in warning
    assert warnings_for(table1[0].add_suffix("-RF"), table1[1].rename("Mkt-RF")) == []


@pytest.mark.filterwarnings("error::fsdcore.plausibility.DataWarning")
@pytest.mark.parametrize("command", ["solve", "backtest --window=20 --every=10"])
def test_the_command_says_it_once_in_its_own_words(command, tmp_path, capfd):
    us_stocks().prices[["KO", "PEP", "SP500"]].tail(50).to_csv(path := tmp_path / "prices.csv")
    assert main([*command.split(), str(path), "--values=returns", "--benchmark=SP500", "--effort=quick"]) == 0
    said = capfd.readouterr().err
    assert (said.count("look like prices"), "DataWarning" in said) == (1, False)
