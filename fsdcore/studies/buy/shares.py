"""Whole shares for a budget. Rounding an optimum breaks dominance, so this searches among the holdings near it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fsdcore.check import TOLERANCE, Check
from fsdcore.dominance import Array
from fsdcore.errors import InputError, list_names
from fsdcore.limits.arrays import ROUNDING
from fsdcore.limits.integer import nearest_allowed
from fsdcore.limits.kinds import is_number
from fsdcore.problem import Problem
from fsdcore.result import Portfolio
from fsdcore.solvers.discrete.energies import PricedObjective
from fsdcore.solvers.discrete.pair_annealing import anneal_pairs
from fsdcore.solvers.discrete.pair_moves import Assets, PairMoves, Tally
from fsdcore.solvers.model import Model
from fsdcore.workers.blas import one_thread

ByAsset = pd.Series | Mapping[Any, float]
# Until one succeeds: how warm, how many steps, and whether assets outside the start may be bought.
TRIES = ((0.2, 500, False), (0.7, 1_000, False), (0.8, 1_500, True))
MOST_SHARES = 1e12


@dataclass(frozen=True, eq=False)
class Purchase:
    shares: pd.Series
    """Whole numbers, by asset."""
    cash: float
    """The money left, which earns nothing."""
    portfolio: Portfolio
    """Its weights are shares of the budget, and add up to 1 less the cash."""
    within_limits: bool
    """Whether it keeps every limit but the step, which the prices replace."""
    dominates: bool
    """Whether it keeps those limits and dominates. If not, none was found, and this is the start, rounded."""


def whole_shares(
    problem: Problem,
    prices: ByAsset,
    budget: float,
    start: ByAsset,
    *,
    seed: int = 0,
    pause: Callable[[], None] = lambda: None,
) -> Purchase:
    """The best dominating holding found near the weights `start`. It leaves at most the cash that rounding down can.

    An asset without a price is not bought. `pause` is called every few milliseconds, and may raise to stop.
    Raises InputError for a budget, or a price of an asset in `start`, that cannot be used.
    """
    assets = problem.returns.columns
    wanted = np.array([start.get(name, 0.0) for name in assets], dtype=float)
    quoted = np.array([price if is_number(price := prices.get(name)) else 0 for name in assets], dtype=float)
    priced = (quoted > 0) & np.isfinite(quoted)
    if not (is_number(budget) and 0 < budget < math.inf):
        raise InputError(f"The budget is {budget!r}. Give an amount above zero, such as 10000.")
    if (unpriced := ~priced & (wanted != 0)).any():
        raise InputError(f"There is no usable price for {list_names(assets[unpriced])}. Give each a price above zero.")
    quoted = np.where(priced, quoted, budget)
    if budget > MOST_SHARES * quoted.min():
        raise InputError("The budget buys over a trillion shares of one asset. Check the budget and the prices.")
    stepless = replace(problem, weight_step=None) if problem.weight_step else problem
    check, model, lots = Check(stepless), Model.of(stepless), quoted / budget
    rules = replace(
        model.all_limits,
        lower=np.where(priced, model.all_limits.lower, 0),
        upper=np.where(priced, model.all_limits.upper, 0),
    )
    model, cash = replace(model, all_limits=rules), min(float(lots[wanted != 0].sum()), 1.0)

    def purchase(weights: Array) -> Purchase:
        """Judged afresh from the whole numbers."""
        shares = np.rint(weights / lots).astype(np.int64)
        weights, left = shares * quoted / budget, budget - float(shares @ quoted)
        allowed = left >= -1e-13 * budget and check.keeps_limits(weights)
        dominates = allowed and check.margin(weights) >= problem.margin - TOLERANCE
        return Purchase(
            pd.Series(shares, assets, name="shares"), max(left, 0), check.portfolio(weights), allowed, dominates
        )

    with one_thread():
        rounded = _rounded(wanted, lots, rules.upper)
        if not purchase(rounded).within_limits:
            mended = nearest_allowed(rules, wanted, lots=lots, cash=cash)
            if mended is None or not purchase(mended).within_limits:
                return purchase(rounded)
            rounded = mended
        rng, span = np.random.default_rng(seed), max(abs(model.value(wanted) - model.baseline), 0.01)
        for warmth, steps, others in TRIES:
            moves = _ShareMoves(model, (wanted != 0) + others * 0.5 * priced + 1e-300, lots, cash, rng)
            met = anneal_pairs(
                moves, PricedObjective(model, span, warmth), rounded[None], steps, rng, lambda _: pause()
            )
            if found := next((one for one in map(purchase, met[:10]) if one.dominates), None):
                return found
    return purchase(rounded)


def _rounded(wanted: Array, lots: Array, upper: Array) -> Array:
    """Down, and then up where most was lost, as far as the money goes."""
    shares = np.floor(wanted / lots + 1e-9)
    for asset in np.argsort(shares - wanted / lots, kind="stable"):
        nearer = wanted[asset] / lots[asset] - shares[asset] >= 0.5
        if nearer and lots[asset] <= min(1 - shares @ lots, upper[asset] - shares[asset] * lots[asset]):
            shares[asset] += 1
    return shares * lots


class _ShareMoves(PairMoves):
    """A lot is the weight of one share. Cash takes the difference between what is sold and what is bought."""

    def __init__(self, model: Model, appeal: Array, lots: Array, cash: float, rng: np.random.Generator) -> None:
        super().__init__(model, appeal)
        self._lots, self._cash, self._rng = lots, cash, rng

    def tallies(self) -> list[Tally]:
        return [*super().tallies(), Tally(lambda weights, _: weights[..., None], 1 - self._cash - ROUNDING, 1 + 1e-14)]

    def moved(self, pairs: Assets, before: Array, amounts: Array) -> Array:
        lots = self._lots[pairs]
        shares = np.floor(super().moved(pairs, before, amounts) / lots + self._rng.random(lots.shape))
        money = 1 - self._totals[-1][:, 0] + before.sum(axis=0) - shares[0] * lots[0]
        affordable = np.floor(money / lots[1])
        shares[1] = np.where(self._rng.random(len(money)) < 0.5, affordable, np.minimum(shares[1], affordable))
        return shares * lots
