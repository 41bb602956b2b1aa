"""Weights that can be acted on: round numbers, or whole shares."""

from dataclasses import dataclass

import numpy as np

from fsdcore.dominance import Array
from fsdcore.errors import InputError

MAX_AMOUNT = 1e15


@dataclass(frozen=True, eq=False)
class Purchase:
    shares: Array
    weights: Array
    cash: float


def rounded(weights: Array, step: float) -> Array:
    """Multiples of the step that still add up to 1: the largest remainders are rounded up."""
    steps = weights / step
    whole = np.floor(steps + 1e-9)
    spare = round(1 / step - whole.sum())
    whole[np.argsort(whole - steps, kind="stable")[:spare]] += 1
    return whole * step


def whole_shares(weights: Array, prices: Array, amount: float) -> Purchase:
    """Never more than the amount. What is left buys one more share where that is closer to the weight."""
    if not 0 < amount <= MAX_AMOUNT:
        raise InputError("The amount must be above zero, and at most a thousand trillion.")
    held = weights != 0
    if not (prices[held] > 0).all():
        raise InputError("Each holding needs a price above zero. Type the missing ones into the table.")
    prices = np.where(held, prices, 1.0)
    wanted = weights * amount / prices
    shares = np.floor(wanted + 1e-9)
    cash = amount - float(shares @ prices)
    for asset in np.argsort((shares - wanted) * prices, kind="stable"):
        if wanted[asset] - shares[asset] > 0.5 and prices[asset] <= cash:
            shares[asset] += 1
            cash -= prices[asset]
    return Purchase(shares, shares * prices / amount, max(cash, 0.0))
