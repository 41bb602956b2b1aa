import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError, buy_and_hold
from fsdcore.analysis.holding import Horizon, holding_history
from fsdcore.analysis.question import Question
from fsdcore.cli import main
from fsdcore.data.dataset import Dataset
from fsdcore.data.samples import factor_funds, paper_table
from fsdcore.data.selection import CASH, SyntheticBenchmark, as_period
from tests.truth import dominates


def made_up(periods=90, frequency="ME", seed=0):
    returns = np.random.default_rng(seed).normal(0.005, 0.04, (periods, 4))
    return pd.DataFrame(returns, pd.date_range("2000-01-01", periods=periods, freq=frequency), [*"ABCK"])


def account_values(returns, weights):
    """Buy shares with 10,000, keep the rest as cash, and value the account after each period."""
    prices = {name: 20.0 + 7 * at for at, name in enumerate(weights)}
    shares = {name: 10_000 * weight / prices[name] for name, weight in weights.items()}
    cash, values = 10_000 - sum(shares[name] * prices[name] for name in shares), []
    for row in returns.to_dict("records"):
        prices = {name: price * (1 + row[name]) for name, price in prices.items()}
        values.append(cash + sum(shares[name] * prices[name] for name in shares))
    return np.array(values)


def ledger(returns, weights, periods):
    starts = range(len(returns) - periods + 1)
    return np.array([account_values(returns.iloc[at : at + periods], weights)[-1] / 10_000 - 1 for at in starts])


def asked(returns, window=24):
    question = Question.default(Dataset("made up", returns, "Made up.", benchmark="K"))
    return question.with_selection(first=as_period(returns.index[-window]))


@pytest.mark.parametrize("weights", [{"A": 0.3, "C": 0.7}, {"A": 1.4, "B": -0.9, "C": 0.2}, {"B": 0.4}, {"A": 2.0}, {}])
@pytest.mark.parametrize("periods", [1, 7, 90])
def test_buy_and_hold_agrees_with_a_ledger_of_shares(weights, periods):
    returns = made_up()
    returns.iloc[40, 2] = -1
    totals = buy_and_hold(returns, weights, periods)
    assert totals.index.equals(returns.index[periods - 1 :])
    assert totals.to_numpy() == pytest.approx(ledger(returns, weights, periods), abs=1e-12)


def test_weights_by_name_and_by_position_agree_and_unheld_gaps_do_not_matter():
    returns = made_up()
    returns.iloc[3, 1] = np.nan
    by_name = buy_and_hold(returns, pd.Series({"C": 0.6, "A": 0.4}), 5)
    assert by_name.to_numpy() == pytest.approx(buy_and_hold(returns.to_numpy(), [0.4, 0, 0.6, 0], 5).to_numpy())
    with pytest.raises(InputError, match=r"B .*2000-04-30"):
        buy_and_hold(returns, {"B": 1}, 5)


@pytest.mark.parametrize(
    ("weights", "periods"), [({"Z": 1}, 5), ([1], 5), ({"A": np.nan}, 5), *(({"A": 1}, n) for n in (0, 91, 2.5, True))]
)
def test_bad_arguments_are_refused(weights, periods):
    with pytest.raises(InputError):
        buy_and_hold(made_up(), weights, periods)


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize(
    ("benchmark", "theirs"),
    [
        ("K", {"K": 1.0}),
        (SyntheticBenchmark.EQUAL_WEIGHT, dict.fromkeys("ABC", 1 / 3)),
        ((("A", 0.5), ("K", 0.3), (CASH, 0.2)), {"A": 0.5, "K": 0.3}),
    ],
)
def test_every_figure_agrees_with_the_ledger(benchmark, theirs, order):
    returns, ours = made_up(), {"A": 0.7, "B": 0.5, "C": -0.2}
    returns["B"] += 0.03
    question = asked(returns, 30).against(benchmark).with_terms(order=order)
    history = holding_history(question.with_selection(last=as_period(returns.index[-4])), pd.Series(ours))
    assert [(entry.horizon.value, entry.periods) for entry in history.entries] == [(1, 1), (3, 3), (12, 12), (36, 36)]
    assert history.window == tuple(returns.index[[-30, -4]])
    for entry in history.entries:
        totals = [ledger(returns, side, entry.periods) for side in (ours, theirs)]
        for outcomes, truth in zip((entry.portfolio, entry.benchmark), totals, strict=True):
            assert (outcomes.worst, outcomes.median, outcomes.best) == pytest.approx(np.quantile(truth, [0, 0.5, 1]))
            assert outcomes.worst_end == returns.index[truth.argmin() + entry.periods - 1]
        assert (entry.runs, entry.ahead) == (len(totals[0]), pytest.approx(np.mean(totals[0] > totals[1])))
        inside = [ledger(returns.iloc[-30:-3], side, entry.periods) for side in (ours, theirs)]
        assert entry.dominates_in_window == (dominates(*inside, order) if entry.periods <= 13 else None)
    for at, side in (("portfolio", ours), ("benchmark", theirs)):
        grown = 10_000 * (1 + getattr(history.held, at)).cumprod()
        assert grown.to_numpy() == pytest.approx(account_values(returns, side))
        assert getattr(history.rebalanced, at).tolist() == pytest.approx(returns[list(side)] @ pd.Series(side))


def test_the_history_is_the_unbroken_stretch_around_the_window():
    returns = made_up()
    returns.iloc[:70, 2] = returns.iloc[50, 0] = returns.iloc[-2, 3] = np.nan
    question = asked(returns, 20).with_selection(last=as_period(returns.index[-5]))
    history = holding_history(question, pd.Series({"A": 0.5, "B": 0.5, "C": 0.0}))
    assert history.held.portfolio.index.equals(returns.index[51:-2])
    assert history.entry(Horizon.YEAR).runs == 26 and history.entry(Horizon.THREE_YEARS) is None


def test_a_ruined_holder_stays_ruined():
    returns = made_up()
    returns.iloc[10, 1] = 4.0
    held = holding_history(asked(returns), pd.Series({"A": 2.0, "B": -1.0})).held.portfolio
    assert held.iloc[10] == -1 and not held.iloc[11:].any()


@pytest.mark.parametrize(
    ("frequency", "periods", "lengths"),
    [("B", 2_520, [21, 63, 252, 756, 1_260]), ("B", 503, [21, 63]), ("W", 110, [4, 13, 52]), ("QE", 30, [1, 4, 12])],
)
def test_the_horizons_follow_the_frequency(frequency, periods, lengths):
    history = holding_history(asked(made_up(periods, frequency)), pd.Series({"A": 1.0}))
    assert [entry.periods for entry in history.entries] == lengths


def test_undated_data_has_returns_and_no_entries():
    weekly = replace(paper_table(), returns=made_up().reset_index(drop=True).rename_axis("Week"), benchmark="K")
    history = holding_history(Question.default(weekly), pd.Series({"A": 1.0}))
    assert (history.entries, history.as_json(), history.window, len(history.held.portfolio)) == ((), None, (0, 89), 90)


def test_the_command_covers_the_history_outside_the_window(capsys):
    assert main(["solve", "--sample=funds", "--last=260", "--order=2", "--json"]) == 0
    printed, returns = json.loads(capsys.readouterr().out), factor_funds().returns
    assert [entry["periods"] for entry in printed["holding"]] == [21, 63, 252, 756]
    year = printed["holding"][2]
    assert year["portfolio"]["worst"] == pytest.approx(buy_and_hold(returns, printed["weights"], 252).min())
    assert year["benchmark"]["best"] == pytest.approx(factor_funds().prices["SP500"].pct_change(252).max())
    assert (year["runs"], year["dominates_in_window"]) == (len(returns) - 251, None)
    assert main(["solve", "--sample=funds", "--last=260", "--order=2"]) == 0
    best = [f"{10_000 * (1 + year[side]['best']):,.0f}" for side in ("portfolio", "benchmark")]
    assert any(all(amount in line for amount in best) for line in capsys.readouterr().out.splitlines())
