"""From what is held now to a proposed mix: in weights, in money and in whole shares."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fsdcore.check import TOLERANCE, Check
from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.studies.buy.shares import whole_shares

MAX_BUDGET, MAX_COST = 1e15, 1_000.0
_TRIES = 4
_LARGER = (10, 100, 1_000)


@dataclass(frozen=True, eq=False)
class Brief:
    """What to buy, and with what. Weights and prices are by asset."""

    problem: Problem
    wanted: pd.Series
    held: Mapping[str, float]
    prices: Mapping[str, float]
    budget: float
    cost: float
    """Of a trade, in basis points."""

    @property
    def unpriced(self) -> list[str]:
        return [
            str(asset) for asset, weight in self.wanted.items() if weight and not self.prices.get(str(asset), 0) > 0
        ]

    def cost_of(self, money: pd.Series) -> float:
        """Of coming to hold these amounts."""
        trades = money.sub(self.budget * pd.Series(self.held, dtype=float), fill_value=0)
        return self.cost / 1e4 * float(trades.abs().sum())


@dataclass(frozen=True, eq=False)
class Trades:
    order: Brief
    money: pd.Series
    """In each of the problem's assets, afterwards."""
    shares: pd.Series | None = None
    """Afterwards. None while a price is missing."""
    enough: float | None = None
    """If whole shares do not dominate: a larger budget for which they do."""

    @property
    def cost(self) -> float:
        return self.order.cost_of(self.money)

    @property
    def cash(self) -> float:
        return self.order.budget - self.cost - float(self.money.sum())

    @property
    def weights(self) -> pd.Series:
        """Shares of what is left after the cost."""
        return self.order.wanted if self.shares is None else self.money / (self.order.budget - self.cost)

    @property
    def within_limits(self) -> bool:
        """Prices take the place of any step."""
        check = Check(replace(self.order.problem, weight_step=None))
        return self.cash >= -1e-9 * self.order.budget and check.keeps_limits(self.weights.to_numpy())

    @property
    def passes(self) -> bool:
        problem = self.order.problem
        return self.within_limits and Check(problem).margin(self.weights.to_numpy()) >= problem.margin - TOLERANCE


def trades_for(order: Brief) -> Trades:
    """Raises InputError for a budget or a cost that cannot be used."""
    if not 0 < order.budget <= MAX_BUDGET:
        raise InputError("The budget must be above zero, and at most a thousand trillion.")
    if not 0 <= order.cost <= MAX_COST:
        raise InputError(f"The cost of a trade must be from 0 to {MAX_COST:,.0f} basis points. 10 is 0.1%.")
    invested = order.budget
    for _ in range(30):  # The cost depends on what it leaves to invest.
        invested = order.budget - order.cost_of(invested * order.wanted)
    if not 0 < invested <= order.budget:
        raise InputError("These trades would cost more than the budget. Lower the cost of a trade, or cap short sales.")
    if order.unpriced:
        return Trades(order, invested * order.wanted)
    found = _in_shares(order, invested)
    if found.passes or not Check(order.problem).passes(order.wanted.to_numpy()):
        return found
    for factor in _LARGER:
        larger = replace(order, budget=factor * order.budget)
        if larger.budget <= 1e11 * min(order.prices.values()) and _in_shares(larger, factor * invested).passes:
            return replace(found, enough=larger.budget)
    return found


def _in_shares(order: Brief, invested: float) -> Trades:
    """The search sets aside a guess at the cost, so what it finds is checked again with the true one."""
    prices = np.array([order.prices.get(asset, 0.0) for asset in order.wanted.index])
    for seed in range(_TRIES):
        purchase = whole_shares(order.problem, order.prices, invested, order.wanted, seed=seed)
        trades = Trades(order, purchase.shares * prices, purchase.shares)
        if trades.cash >= 0 and (trades.passes or not purchase.dominates):
            break
        invested = order.budget - trades.cost * (1 + 0.1 * seed * (trades.cash < 0))
    return trades
