import itertools

import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError, solve
from fsdcore.data.currencies.money import Money
from fsdcore.studies.buy.frictions import Frictions
from fsdcore.studies.buy.trade_list import trades_for
from fsdcore.studies.buy.trades import Purpose, TradeRequest
from tests import truth
from tests.studies.buy.test_trades import ASSETS, market, shares_of

TENS = dict.fromkeys([*ASSETS, "X"], 10.0)


def euros(amounts):
    return {name: Money(amount, "EUR") for name, amount in amounts.items()}


def trades_from(shares, wanted, prices=TENS, *, cash=0.0, added=0.0, paid=None, terms=None, **frictions):
    held = {name: count * prices[name] for name, count in shares.items()}
    worth = sum(held.values()) + cash
    current = {name: value / worth for name, value in held.items()}
    problem = market(0, current_weights=current, **({"margin": -1.0} if terms is None else terms))
    wanted = solve(problem).weights if wanted is None else pd.Series(wanted, dtype=float).reindex(ASSETS, fill_value=0)
    amounts = Money(worth, "EUR"), Money(worth + added, "EUR")
    frictions = Frictions(**{"cost": 0} | frictions)
    return trades_for(
        TradeRequest(problem, wanted, euros(held), euros(prices), *amounts, frictions, average_costs=euros(paid or {}))
    )


@pytest.mark.parametrize("seed", range(8))
def test_lots_are_the_nearest_that_pass_and_leave_the_cash_after_cost_and_tax(seed):
    rng = np.random.default_rng(seed)
    prices = dict(zip([*ASSETS, "X"], rng.uniform(20, 70, 5).round(2), strict=True))
    shares, lots = {"A": 87.5, "B": 63, "X": 7}, np.array([10, 10, 25, 10])
    terms = {"max_weight": 0.5}
    trades = trades_from(shares, None, prices, cash=300, terms=terms, cost=20, sale_tax=300, lot=10, lots={"C": 25})
    problem, wanted, worth = trades.request.problem, trades.request.wanted.to_numpy(), trades.request.worth.amount
    price, held = np.array([prices[name] for name in ASSETS]), np.array([87.5, 63, 0, 0])

    def ledger(counts):
        moved = (counts - held) * price
        sold = -np.minimum(moved, 0).sum(axis=-1) + 7 * prices["X"]
        cost = 0.002 * (np.maximum(moved, 0).sum(axis=-1) + sold) + 0.03 * sold
        return cost, worth - cost - counts @ price

    found = held + np.array([shares_of(trades).get(name, 0) for name in ASSETS])
    assert (((found - held) % lots == 0) | (found == 0)).all() and (found >= 0).all() and shares_of(trades)["X"] == -7
    assert (trades.cost.amount, trades.cash.amount) == pytest.approx(ledger(found))
    assert trades.sale_tax.amount == pytest.approx(0.03 * trades.sold.amount)

    exact = wanted * worth / price
    for _ in range(30):
        exact = wanted * (worth - ledger(exact)[0]) / price
    choices = (
        [0, *np.arange(now % lot, 0.5 * worth / one, lot)] if weight else [0]
        for now, lot, one, weight in zip(held, lots, price, wanted, strict=True)
    )
    every = np.array([*itertools.product(*choices), found], dtype=float)
    cost, cash = ledger(every)
    weights = every * price / (worth - cost)[:, None]
    passing = (cash >= 0) & (weights.max(axis=1) <= 0.5) & (truth.scores(problem, weights)[0] >= 0)
    distances = np.abs(every - exact) @ price + cash
    assert trades.passes and passing[-1]
    assert distances[-1] == pytest.approx(distances[passing].min(), rel=0.011)


def test_an_odd_lot_is_traded_only_to_sell_out():
    trades = trades_from({"A": 250, "B": 130}, {"A": 0.4, "C": 0.6}, lot=100)
    assert shares_of(trades) == {"A": -100, "B": -130, "C": 200} and {row.lot for row in trades.rows} == {100}


@pytest.mark.parametrize(
    ("paid", "gain", "tax"),
    [({"A": 4, "B": 11}, 200, 50), ({"A": 9, "B": 12}, -150, 0), ({"A": 4, "C": 1}, None, None)],
)
def test_the_gain_nets_losses_and_its_tax_is_not_taken_from_the_cash(paid, gain, tax):
    trades = trades_from({"A": 100, "B": 100}, {"A": 0.25, "C": 0.75}, paid=paid, gains_tax=0.25)
    assert shares_of(trades) == {"A": -50, "B": -100, "C": 150} and not trades.cash
    if gain is None:
        assert (trades.realised_gain, trades.gains_tax, trades.unknown_gains) == (None, None, ["B"])
    else:
        assert (trades.realised_gain.amount, trades.gains_tax.amount) == pytest.approx((gain, tax))


def test_only_the_closed_part_of_a_position_realises_a_gain():
    terms = {"margin": -1.0, "min_weight": -1}
    trades = trades_from({"A": 30, "B": -20, "C": 90}, {"A": -0.1, "C": 1.1}, paid={"A": 7, "B": 12}, terms=terms)
    gains = {row.asset: row.realised_gain.amount for row in trades.rows}
    assert shares_of(trades) == {"A": -40, "B": 20, "C": 20} and gains == pytest.approx({"A": 90, "B": 40, "C": 0})


@pytest.mark.parametrize("cost", [0, 10])
@pytest.mark.parametrize("left", [0, -0.004])
def test_the_whole_account_is_withdrawn_and_the_costs_come_out_of_it(cost, left):
    shares = {"A": 30.5, "X": 69.5}
    trades = trades_from(shares, {"B": 1}, cash=200, added=left - 1_200, cost=cost, sale_tax=2 * cost, lot=100)
    assert trades.purpose is Purpose.CLOSE and shares_of(trades) == {"A": -30.5, "X": -69.5}
    assert -trades.request.added.amount == pytest.approx(1_200 - 0.3 * cost)
    assert not (trades.cash or trades.cash_weight or trades.fails) and trades.improvement is None


def test_a_remainder_that_would_not_pay_the_costs_closes_the_account_and_no_more_can_be_withdrawn():
    assert trades_from({"A": 100}, {"A": 1}, added=-999.5, cost=10).purpose is Purpose.CLOSE
    with pytest.raises(InputError, match=r"1,000\.00 EUR"):
        trades_from({"A": 100}, {"A": 1}, added=-1_001)


def test_a_trade_too_small_to_matter_is_left_out_unless_a_limit_needs_it():
    shares, wanted = {"A": 4_000, "B": 3_000, "C": 3_000}, {"A": 0.3, "B": 0.403, "C": 0.297}
    assert shares_of(trades_from(shares, wanted))["C"] == 0
    needed = trades_from(shares, wanted, terms={"margin": -1.0, "max_weight": {"C": 0.297}})
    assert shares_of(needed)["C"] == -30 and needed.passes


def test_an_unchanged_holding_is_not_traded_to_use_up_the_change():
    prices = {"A": 1.0, "B": 70.0, "C": 300.0}
    trades = trades_from({"A": 3_000, "B": 100}, {"A": 0.3, "B": 0.6, "C": 0.1}, prices)
    assert shares_of(trades)["A"] == 0 and trades.cash.amount > 10


def test_the_improvement_compares_the_weights_before_and_after():
    trades = trades_from({"A": 60, "B": 30}, {"A": 0.5, "C": 0.5}, cash=100, added=1_000)
    returns, found = trades.request.problem.returns, trades.improvement
    before, after = 0.6 * returns["A"] + 0.3 * returns["B"], 0.5 * returns["A"] + 0.5 * returns["C"]
    assert (found.mean_before, found.volatility_before) == pytest.approx((before.mean(), before.std()))
    assert (found.mean_after, found.volatility_after) == pytest.approx((after.mean(), after.std()))
    assert trades_from({"A": 60, "X": 30}, {"A": 1}).improvement is None


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"sale_tax": -1}, "tax on sales"),
        ({"cost": float("nan")}, "cost of a trade"),
        ({"gains_tax": 25}, "2,500%"),
        ({"lot": 0}, "whole number"),
        ({"lots": {"A": 2.5}}, "lot of A"),
    ],
)
def test_bad_settings(settings, words):
    with pytest.raises(InputError, match=words):
        Frictions.from_settings(settings)
