import itertools

import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError, Problem, solve
from fsdcore.constraints.violations import Violation
from fsdcore.data.currencies.money import CurrencyMismatchError, Money
from fsdcore.studies.buy.frictions import Frictions
from fsdcore.studies.buy.trade_list import trades_for
from fsdcore.studies.buy.trades import TradeRequest
from tests import truth

ASSETS = list("ABCD")


def market(seed, order=2, **terms):
    rng = np.random.default_rng(seed)
    returns = pd.DataFrame(rng.normal(0.004, 0.02, (12, 4)), columns=ASSETS)
    return Problem(returns, returns.mean(axis="columns") - 0.004, order=order, **terms)


def trades_to(wanted, problem, prices, worth, *, budget=None, cost=0, cash_asset=None):
    held = {name: Money(weight * worth, "EUR") for name, weight in (problem.current_weights or {}).items()}
    prices = {name: Money(price, "EUR") for name, price in prices.items()}
    wanted = pd.Series(wanted, dtype=float).reindex(problem.returns.columns, fill_value=0)
    amounts = Money(worth, "EUR"), Money(worth if budget is None else budget, "EUR")
    return trades_for(TradeRequest(problem, wanted, held, prices, *amounts, Frictions(cost), cash_asset))


def shares_of(trades):
    return {row.asset: row.shares for row in trades.rows}


@pytest.mark.parametrize(
    ("order", "cap"), [(1, None), (2, None), (3, None), (2, "max_volatility"), (1, "max_tracking_error")]
)
@pytest.mark.parametrize("seed", range(8))
def test_the_orders_are_the_nearest_that_pass_of_all_that_can_be_counted(seed, order, cap):
    limits = {"max_weight": 0.6, "min_position": 0.1} if seed % 2 else {}
    caps = {cap: 0.003 if cap == "max_tracking_error" else 1.02 * market(seed).benchmark.std()} if cap else {}
    problem, prices = market(seed, order, **limits, **caps), np.random.default_rng(seed).uniform(20, 70, 4).round(2)
    wanted = solve(problem, effort="quick").weights.to_numpy()
    trades = trades_to(dict(zip(ASSETS, wanted, strict=True)), problem, dict(zip(ASSETS, prices, strict=True)), 1_000)
    counts = (range(int(1_000 / price) + 1 if weight else 1) for price, weight in zip(prices, wanted, strict=True))
    every = np.array(list(itertools.product(*counts))) * prices / 1_000
    distances = np.abs(every - wanted).sum(axis=1) + 1 - every.sum(axis=1)
    allowed = (every.sum(axis=1) <= 1) & (distances <= max(0.1, 2 * prices[wanted != 0].sum() / 1_000))
    if limits:
        allowed &= ((every == 0) | ((every >= 0.1) & (every <= 0.6))).all(axis=1)
    allowed &= truth.keeps_caps(problem.returns, problem.benchmark, every, caps)
    passing = distances[allowed][truth.scores(problem, every[allowed])[0] >= 0]
    assert trades.passes == bool(passing.size)
    if trades.passes:
        found = trades.weights.to_numpy()
        assert np.abs(found - wanted).sum() + 1 - found.sum() == pytest.approx(passing.min(), rel=0.011)


@pytest.mark.parametrize("seed", range(16))
def test_placed_as_printed_they_leave_the_cash_and_break_only_the_limits_that_are_named(seed):
    rng = np.random.default_rng(seed)
    shorts = {"min_weight": -0.3, "max_short": 0.3} if seed % 4 == 3 else {}
    problem = market(seed, current_weights={"A": 0.45, "B": 0.4, "X": 0.1}, max_turnover=0.9, max_weight=0.55, **shorts)
    prices, worth = dict(zip([*ASSETS, "X"], rng.uniform(5, 300, 5).round(2), strict=True)), 10 ** rng.uniform(3, 9)
    budget, result = worth * rng.choice([1, 1, 0.6, 1.7]), solve(problem)
    wanted = result.closest.weights if result.weights is None else result.weights
    trades = trades_to(wanted, problem, prices, worth, budget=budget, cost=25)
    shares, price = pd.Series(shares_of(trades)), pd.Series({row.asset: row.price.amount for row in trades.rows})
    moved, after = shares * price, pd.Series({row.asset: row.held for row in trades.rows}) + shares
    assert ((shares % 1 == 0) | (after == 0)).all() and after["X"] == 0
    cost = 0.0025 * moved.abs().sum()
    cash = 0.05 * worth + budget - worth - moved.sum() - cost
    assert (trades.cost.amount, trades.cash.amount) == pytest.approx((cost, cash), abs=0.01) and cash > -0.01
    weights = (after * price / (budget - cost)).reindex(ASSETS, fill_value=0)
    broken = {
        "max_weight": weights.max() > 0.55 + 1e-9,
        "max_short": -weights.clip(upper=0).sum() > 0.3 + 1e-9,
        "max_turnover": moved.abs().sum() - abs(budget - worth) > 0.9 * budget + 0.01,
    }
    assert {breach.keyword for breach in trades.breaches} == set(filter(broken.get, broken))
    assert trades.dominates == truth.dominates(problem.returns @ weights, problem.benchmark, 2)
    assert trades.passes or result.weights is None or worth < 10_000


# First-order answers to the problem below. Which corner a search ends at depends on the processor. The second is at
# both caps, and so few whole shares near it pass that they are hard to find.
CORNER = """
    0.0903298086272 0.1027219949266 0.0039230862035 0.0202367496179 0.0085677573605 0.0110236592809 0.1119686845329
    0 0.0958898126035 0.2383861573823 0.0535674824163 0.1287691492742 0.0066048420769 0
    0 0 0.0422160520463 0 0 0.0857947636510
"""


HARD_CORNER = """
    0.0777560402540 0.1034720962409 0 0.0284218873873 0.0060483694493 0.0026184842045 0.1184901942498 0
    0.1050551632369 0.2266616241329 0.0557642484908 0.1267421513963 0.0123750173214 0.0017988606855 0.0028181778623 0
    0.0381452460771 0 0 0.0938324390109
"""


@pytest.mark.parametrize("budget", [1e5, 1e8])
@pytest.mark.parametrize(("order", "corner"), [(1, CORNER), (1, HARD_CORNER), (2, ""), (3, "")], ids=list("1h23"))
def test_orders_keep_the_caps_on_risk_that_the_mix_is_at(order, corner, budget, us_year):
    caps = {"max_volatility": 0.0135, "max_tracking_error": 0.005}
    problem = Problem(*us_year, order=order, margin=-0.002, **caps)
    prices = dict(zip(problem.returns.columns, np.random.default_rng(0).uniform(20, 300, 20).round(2), strict=True))
    fixed = pd.Series(corner.split(), problem.returns.columns).astype(float) if corner else None
    trades = trades_to(
        solve(problem, effort="quick").weights if fixed is None else fixed, problem, prices, budget, cost=10
    )
    assert trades.passes and truth.keeps_caps(*us_year, trades.weights.to_numpy()[None], caps).all()
    assert truth.dominates(us_year[0] @ trades.weights, us_year[1] - 0.002, order)


def test_weights_that_can_be_bought_exactly_are_not_improved_on():
    problem = market(0, margin=-1.0)
    trades = trades_to({"A": 0.81, "B": 0.06, "C": 0.13}, problem, dict.fromkeys(ASSETS, 10), 10_000)
    assert shares_of(trades) == {"A": 810, "B": 60, "C": 130} and trades.passes and not trades.cash


def test_a_holding_that_the_mix_keeps_is_not_shaved_to_pay_the_cost():
    problem = market(0, margin=-1.0, current_weights={"A": 0.6, "B": 0.4})
    trades = trades_to({"A": 0.6, "B": 0.3, "C": 0.1}, problem, dict.fromkeys(ASSETS, 1), 1e6, cost=10)
    assert shares_of(trades)["A"] == 0 and 0 <= trades.cash.amount < 2


def test_the_cost_does_not_push_a_mix_at_the_cap_on_turnover_over_it():
    problem = market(0, margin=-1.0, current_weights={"A": 0.4, "B": 0.25, "C": 0.35}, max_turnover=0.2)
    trades = trades_to({"A": 0.3, "B": 0.35, "C": 0.35}, problem, {"A": 125.7, "B": 106.6, "C": 62.6}, 1e5, cost=10)
    assert trades.passes and (trades.bought + trades.sold).amount <= 20_000


def test_a_minimum_that_whole_shares_cannot_keep_is_named():
    problem = market(0, margin=-1.0, min_weight=0.25)
    trades = trades_to(dict.fromkeys(ASSETS, 0.25), problem, {"A": 10, "B": 10, "C": 10, "D": 600}, 1_000)
    assert Violation("min_weight", 0, 0.25, "D") in trades.breaches and trades.fails


def test_edited_weights_are_bought_as_they_are_and_their_breaches_named():
    problem = market(0, max_weight=0.5, current_weights={"A": 1.0}, max_turnover=1.0)
    trades = trades_to({"B": 0.9}, problem, dict.fromkeys(ASSETS, 10), 1_000)
    assert shares_of(trades) == {"A": -100, "B": 90} and trades.cash == Money(100, "EUR")
    found = {breach.keyword: breach.value for breach in trades.breaches}
    assert found == pytest.approx({"max_weight": 0.9, "max_turnover": 1.9})


@pytest.mark.parametrize(("budget", "shares"), [(2_000, {"A": 30, "B": 70}), (500, {"A": -30, "B": -20})])
def test_money_added_or_withdrawn_is_traded_on_top_of_the_cap(budget, shares):
    problem = market(0, margin=-1.0, current_weights={"A": 0.5, "B": 0.5}, max_turnover=0.2)
    trades = trades_to({"A": 0.4, "B": 0.6}, problem, dict.fromkeys(ASSETS, 10), 1_000, budget=budget)
    assert shares_of(trades) == shares and trades.passes


def test_cash_as_an_asset_is_money_left_and_never_ordered():
    problem = market(0, margin=-1.0, min_weight={"D": 0.3})
    trades = trades_to({"A": 0.7, "D": 0.3}, problem, {"A": 45, "D": 1}, 1_000, cash_asset="D")
    assert shares_of(trades) == {"A": 15} and trades.passes
    assert (trades.cash.amount, trades.weights["D"]) == pytest.approx((325, 0.325))


def test_the_change_is_no_position_in_a_mix_without_cash():
    problem = market(0, margin=-1.0, min_position=0.05, max_holdings=2)
    trades = trades_to({"A": 0.7, "B": 0.3}, problem, {"A": 46, "B": 30}, 1_000, cash_asset="D")
    assert shares_of(trades) == {"A": 15, "B": 10} and trades.passes and trades.cash.amount == pytest.approx(10)


def test_cash_in_the_mix_keeps_the_smallest_position():
    problem = market(0, margin=-1.0, min_position=0.1)
    trades = trades_to({"A": 0.9, "D": 0.1}, problem, {"A": 43}, 1_000, cash_asset="D")
    assert shares_of(trades) == {"A": 20} and trades.passes


def test_a_budget_that_is_too_small_is_told_with_one_that_is_not(table1):
    problem = Problem(*table1)
    trades = trades_to(solve(problem).weights, problem, {"A": 50, "B": 60, "C": 70}, 40)
    assert trades.fails and not trades.transactions
    assert trades_to(solve(problem).weights, problem, {"A": 50, "B": 60, "C": 70}, trades.enough.amount).passes


@pytest.mark.parametrize(
    ("wanted", "budget", "cost", "words"),
    [(1, 0, 0, "above zero"), (1, 9, -1, "basis points"), (1.1, 9, 0, "110%"), (1, 1e14, 0, "trillion shares")],
)
def test_bad_input(wanted, budget, cost, words):
    with pytest.raises(InputError, match=words):
        trades_to({"A": wanted}, market(0), {"A": 5}, 100, budget=budget, cost=cost)


def test_a_price_in_another_currency_than_the_budget_cannot_be_used():
    pounds, wanted = Money(1_000, "GBP"), pd.Series([1.0, 0, 0, 0], ASSETS)
    with pytest.raises(CurrencyMismatchError):
        trades_for(TradeRequest(market(0), wanted, {}, {"A": Money(200, "GBX")}, pounds, pounds, Frictions()))
