import json
from dataclasses import replace

import numpy as np
import pytest

from fsdcore import InputError
from fsdcore.cli import main
from fsdcore.studies.trust.hold_out import evaluate_hold_out, periods_after_window, training_selection
from tests.solvers.test_almost import epsilon_by_areas
from tests.studies.trust.test_backtest import DAYS, PRICES, request

WEIGHTS = np.array([0.7, -0.2, 0.5])


def test_it_agrees_with_counting_shares_through_a_gap():
    prices = PRICES.copy()
    prices.loc[DAYS[40:42], "A"] = np.nan
    question, _ = request(prices)
    fitted = training_selection(question.data, question.selection, 20)
    later = evaluate_hold_out(question.data, fitted, WEIGHTS, 15)
    value = prices.ffill().iloc[30:46, :3] @ (WEIGHTS / prices.iloc[30, :3])
    assert (fitted.last, len(periods_after_window(question.data, fitted))) == (DAYS[30].date(), 20)
    assert later.portfolio.to_numpy() == pytest.approx(value.pct_change().iloc[1:].to_numpy())
    assert later.wrong_share == pytest.approx(epsilon_by_areas(later.portfolio.to_numpy(), later.benchmark.to_numpy()))
    assert {"A", "B"} & set(later.notes[0].split(".")[0].split()) == {"A"}


def test_keeping_back_the_whole_window_is_refused():
    question, _ = request()
    recent = replace(question.selection, first=DAYS[31].date())
    with pytest.raises(InputError, match=r"\b18\b"):
        training_selection(question.data, recent, 19)


def test_nothing_that_is_kept_back_reaches_the_fit(tmp_path, capsys):
    spoiled = PRICES.copy()
    spoiled.iloc[-10:] *= np.random.default_rng(0).uniform(0.9, 1.1, (10, 4))
    spoiled.iloc[-3, 0] = np.nan
    answers = []
    for prices in (PRICES, spoiled):
        prices.to_csv(tmp_path / "p.csv")
        flags = "--equal-weight --order 2 --gaps drop --hold-out 10 --luck --json"
        assert main(["solve", str(tmp_path / "p.csv"), *flags.split()]) == 0
        answers.append(json.loads(capsys.readouterr().out))
    first, second = answers
    assert first["weights"] == pytest.approx(second["weights"]) and first["luck"] == pytest.approx(second["luck"])
    assert first["afterwards"]["benchmark_return"] == pytest.approx(
        PRICES.iloc[:, :3].pct_change().tail(10).mean(axis=None)
    )
    assert first["afterwards"]["periods"] == 10
    assert abs(first["afterwards"]["expected_return"] - second["afterwards"]["expected_return"]) > 1e-4


def test_shares_are_valued_at_the_end_of_the_fit_and_not_at_a_price_that_is_kept_back(tmp_path, capsys):
    PRICES.to_csv(tmp_path / "p.csv")
    (tmp_path / "mine.csv").write_text("Symbol,Quantity\nA,10\nB,30\n")
    flags = f"--benchmark Index --order 2 --hold-out 10 --json --current {tmp_path / 'mine.csv'}"
    assert main(["solve", str(tmp_path / "p.csv"), *flags.split()]) == 0
    worth = PRICES.iloc[-11][["A", "B"]] * [10, 30]
    assert json.loads(capsys.readouterr().out)["current_weights"] == pytest.approx((worth / worth.sum()).to_dict())
