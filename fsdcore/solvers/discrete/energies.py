"""What a walk minimises. Energies are in single precision, which is exact enough for finding."""

from typing import Protocol

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.model import Model

HEAT = (0.03, 0.001)  # First and last, as shares of what the objective can gain.
STRIDE = (0.5, 0.03)  # The most spread that a usual move adds, in benchmark standard deviations.
PRICES = (0.003, 0.03, 100.0)  # Of a rank's shortfall: the least, the first and the most.
BEHIND = (0.3, 0.1)  # The share of the swarm that may be behind at a rank before its price rises.
PRICE_RATE = 0.3
CAP_PRICE = 5.0  # Of risk beyond a cap, where the price does not adapt.
_SMALLEST_SHARE = 1e-6


class Energy(Protocol):
    heat: tuple[float, float]
    """From first to last: about how much worse a move may be and still be taken."""
    stride: tuple[float, float]
    gains: Array | None
    """By asset, if there are any such that the energy is never below `-weights @ gains`."""

    def __call__(self, earned: Array, own_risk: Array) -> tuple[Array, Array]:
        """For returns of shape (M, T): the energies, and the marks by which the best is kept. Less is better."""

    def adapt(self, earned: Array, progress: float) -> None:
        """Between levels, given the swarm's returns."""


class PricedObjective:
    """The objective, less a price for each rank's shortfall. A price rises while much of the swarm is behind there."""

    def __init__(self, model: Model, span: float, warmth: float = 1.0) -> None:
        """`span` is about what the objective can gain. Below 1, `warmth` begins the cooling part of the way down."""
        self._objective, self._order = model.objective, model.order
        self.gains = model.means if model.objective.is_mean else None
        self._target = model.target.astype(np.float32)
        self._no_lead = np.zeros(model.periods + len(model.risk_caps.each), np.float32)
        self._caps = model.risk_caps
        self._mean = np.full(model.periods, 1 / model.periods, np.float32)
        self._reference = model.objective.reference(model.benchmark).astype(np.float32)
        self._variance = (1 - model.objective.shrinkage) / (model.periods - 1)
        self._prices = np.full(model.periods, PRICES[1] * 260 / model.periods, np.float32)
        self._prices = np.append(self._prices, np.full(len(model.risk_caps.each), CAP_PRICE / 10, np.float32))
        self.heat = (span * HEAT[1] * (HEAT[0] / HEAT[1]) ** warmth, span * HEAT[1])
        self.stride = (STRIDE[1] * (STRIDE[0] / STRIDE[1]) ** warmth, STRIDE[1])

    def __call__(self, earned: Array, own_risk: Array) -> tuple[Array, Array]:
        objective, leads = self._objective, self._leads(earned)
        if objective.margin:
            periods = earned.shape[1]
            return _with_fine(-leads[:, :periods].min(axis=1), -leads[:, periods:].min(axis=1, initial=0))
        costs = -objective.mean * (earned @ self._mean)
        if objective.risk:
            swings = earned - self._reference
            swings -= (swings @ self._mean)[:, None]
            costs += objective.risk * np.sqrt(self._variance * np.vecdot(swings, swings) + np.abs(own_risk))
        penalties = -(np.minimum(leads, self._no_lead, out=leads) @ self._prices)  # Far quicker than against a number.
        return costs + penalties, np.where(penalties < 1e-8, costs, 1e3 + penalties)

    def adapt(self, earned: Array, progress: float) -> None:
        behind = (self._leads(earned) < 0).mean(axis=0)
        aim = BEHIND[0] + progress * (BEHIND[1] - BEHIND[0])
        self._prices = np.clip(self._prices * np.exp(PRICE_RATE * (behind - aim)), PRICES[0], PRICES[2]).astype(
            np.float32
        )

    def _leads(self, earned: Array) -> Array:
        """By rank, then by cap on risk."""
        leads = self._order.rough_leads_of_sorted(np.sort(earned), self._target)
        return np.hstack([leads, -np.column_stack(self._caps.excesses_of_returns(earned))]) if self._caps else leads


class WrongShare:
    """The logarithm of the share of the area between the CDFs that is on the wrong side."""

    heat = (0.12, 0.002)
    stride = (0.5, 0.02)
    gains: Array | None = None

    def __init__(self, model: Model) -> None:
        self._benchmark = np.sort(model.benchmark).astype(np.float32)
        self._ones = np.ones_like(self._benchmark)
        self._caps = model.risk_caps

    def __call__(self, earned: Array, own_risk: Array) -> tuple[Array, Array]:
        gaps = np.sort(earned, axis=1)
        gaps -= self._benchmark
        lead = gaps @ self._ones
        area = np.abs(gaps, out=gaps) @ self._ones + 1e-20
        energies = np.log(np.maximum(0.5 - 0.5 * lead / area, _SMALLEST_SHARE))
        if not self._caps:
            return energies, energies
        return _with_fine(energies, 10 * np.max(self._caps.excesses_of_returns(earned), axis=0, initial=0))

    def adapt(self, earned: Array, progress: float) -> None:
        """It has nothing to learn."""


def _with_fine(energies: Array, excess: Array) -> tuple[Array, Array]:
    return energies + CAP_PRICE * excess, np.where(excess > 0, 1e3 + excess, energies)
