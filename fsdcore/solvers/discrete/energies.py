"""The energies that simulated annealing minimises under discrete constraints (Kirkpatrick, Gelatt and Vecchi, 1983).

The moves keep the constraints on the weights, so an energy need only penalise dominance and the caps on risk. It takes
the returns of M portfolios, shape (M, T), in benchmark standard deviations and in single precision.
"""

from typing import Protocol

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.model import Model

# These values are empirical, and a pair is for the first and the last level. No claim depends on them.
TEMPERATURE = (0.03, 0.001)  # The temperature, as a share of what the objective can gain.
STRIDE = (0.5, 0.03)  # The most volatility that a usual move adds, in benchmark standard deviations.
PRICES = (0.003, 0.03, 100.0)  # The lowest, the initial and the highest price of a rank's shortfall.
VIOLATING_SHARE = (0.3, 0.1)  # The share of the population that may violate a constraint before its price rises.
PRICE_RATE = 0.3  # How fast the logarithm of a price follows the difference from that share.
CAP_PRICE = 5.0  # The price of risk beyond a cap, in the energies whose prices do not adapt.
_SMALLEST_SHARE = 1e-6


class Energy(Protocol):
    temperature: tuple[float, float]
    """The first and the last temperature, which is about how much worse a move may be and still be accepted."""
    stride: tuple[float, float]
    gains: Array | None
    """If it is given, the energy is never below `-weights @ gains`, which lets a move be refused without sorting."""

    def __call__(self, earned: Array, own_risk: Array) -> tuple[Array, Array]:
        """Return the M energies, and the M scores by which the best portfolio is recorded. Lower is better.

        `own_risk` is the part of each portfolio's squared risk that comes from shrinkage.
        """

    def adapt(self, earned: Array, progress: float) -> None:
        """Adjust any penalties between levels, given the population's returns and the share of the run that is done."""


class PenalisedObjective:
    """The negated objective plus an adaptive linear penalty on each rank's shortfall and each cap's excess.

    A penalty's price rises while too much of the population violates its constraint, and falls otherwise.
    """

    def __init__(self, model: Model, span: float, warmth: float = 1.0) -> None:
        """`span` is about what the objective can gain. A `warmth` below 1 starts part of the way into the cooling."""
        self._objective, self._order = model.objective, model.order
        self.gains = model.means if model.objective.is_mean else None
        self._target = model.target.astype(np.float32)
        self._zeros = np.zeros(model.periods + len(model.risk_caps.each), np.float32)
        self._caps = model.risk_caps
        self._mean = np.full(model.periods, 1 / model.periods, np.float32)
        self._reference = model.objective.reference(model.benchmark).astype(np.float32)
        self._variance = (1 - model.objective.shrinkage) / (model.periods - 1)
        self._prices = np.full(model.periods, PRICES[1] * 260 / model.periods, np.float32)
        self._prices = np.append(self._prices, np.full(len(model.risk_caps.each), CAP_PRICE / 10, np.float32))
        self.temperature = (span * TEMPERATURE[1] * (TEMPERATURE[0] / TEMPERATURE[1]) ** warmth, span * TEMPERATURE[1])
        self.stride = (STRIDE[1] * (STRIDE[0] / STRIDE[1]) ** warmth, STRIDE[1])

    def __call__(self, earned: Array, own_risk: Array) -> tuple[Array, Array]:
        objective, slacks = self._objective, self._slacks(earned)
        if objective.margin:
            periods = earned.shape[1]
            return _with_cap_penalty(-slacks[:, :periods].min(axis=1), -slacks[:, periods:].min(axis=1, initial=0))
        costs = -objective.mean * (earned @ self._mean)
        if objective.risk:
            deviations = earned - self._reference
            deviations -= (deviations @ self._mean)[:, None]
            costs += objective.risk * np.sqrt(self._variance * np.vecdot(deviations, deviations) + np.abs(own_risk))
        penalties = -(np.minimum(slacks, self._zeros, out=slacks) @ self._prices)  # An array of zeros is faster than 0.
        return costs + penalties, np.where(penalties < 1e-8, costs, 1e3 + penalties)

    def adapt(self, earned: Array, progress: float) -> None:
        violating = (self._slacks(earned) < 0).mean(axis=0)
        aim = VIOLATING_SHARE[0] + progress * (VIOLATING_SHARE[1] - VIOLATING_SHARE[0])
        self._prices = np.clip(self._prices * np.exp(PRICE_RATE * (violating - aim)), PRICES[0], PRICES[2]).astype(
            np.float32
        )

    def _slacks(self, earned: Array) -> Array:
        """Return the slack at each rank and then under each cap, with shape (M, T + caps)."""
        slacks = self._order.approximate_rank_margins_of_sorted(np.sort(earned), self._target)
        return np.hstack([slacks, -np.column_stack(self._caps.excesses_of_returns(earned))]) if self._caps else slacks


class LogEpsilon:
    """The logarithm of ε, the share of the area between the CDFs where the portfolio is worse.

    This is the measure of almost stochastic dominance of Leshno and Levy (2002).
    """

    temperature = (0.12, 0.002)
    stride = (0.5, 0.02)
    gains: Array | None = None

    def __init__(self, model: Model) -> None:
        self._benchmark = np.sort(model.benchmark).astype(np.float32)
        self._ones = np.ones_like(self._benchmark)
        self._caps = model.risk_caps

    def __call__(self, earned: Array, own_risk: Array) -> tuple[Array, Array]:
        gaps = np.sort(earned, axis=1)
        gaps -= self._benchmark
        excess = gaps @ self._ones
        area = np.abs(gaps, out=gaps) @ self._ones + 1e-20
        energies = np.log(np.maximum(0.5 - 0.5 * excess / area, _SMALLEST_SHARE))
        if not self._caps:
            return energies, energies
        return _with_cap_penalty(energies, 10 * np.max(self._caps.excesses_of_returns(earned), axis=0, initial=0))

    def adapt(self, earned: Array, progress: float) -> None:
        """Do nothing, because this energy has no adaptive penalty."""


def _with_cap_penalty(energies: Array, excess: Array) -> tuple[Array, Array]:
    """Add a fixed penalty for exceeding a cap, and score every such portfolio after those that keep the caps."""
    return energies + CAP_PRICE * excess, np.where(excess > 0, 1e3 + excess, energies)
