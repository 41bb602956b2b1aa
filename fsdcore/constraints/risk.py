"""Caps on risk, such as volatility and tracking error, as second-order cone constraints.

A cap limits the sample standard deviation of a series that is linear in the portfolio's and the benchmark's returns.
Let S be that series for each asset alone, with one column for each asset, centred and divided by sqrt(T - 1), and
let S = QR. For weights w that add up to 1, the cap is then `|R @ w| <= most` (Lobo, Vandenberghe, Boyd and Lebret,
1998, "Applications of second-order cone programming"). Risk is in the solvers' unit of return, `Sample.scale`.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fsdcore.constraints.arrays import Limits
from fsdcore.constraints.base import BrokenLimit, Constraint, Sample
from fsdcore.constraints.minimum_risk import least_excess, reduce_risk_by_transfers
from fsdcore.constraints.rounding import WeightRepair
from fsdcore.constraints.terms import Terms
from fsdcore.dominance import Array

WELL_INSIDE = 0.9  # Weights that use no more of each cap than this will do as an interior point. It is not tuned.


@dataclass(frozen=True, eq=False)
class Cone:
    """`|factor @ x| <= most`. Every method takes one point, or a stack of points with shape (..., N)."""

    factor: Array  # (K, N)
    most: float

    def risk(self, weights: Array) -> Array:
        spreads = weights @ self.factor.T
        return np.sqrt(np.vecdot(spreads, spreads))

    def excess(self, weights: Array) -> Array:
        return self._beyond(self.risk(weights))

    def slopes(self, weights: Array) -> Array:
        """Return the gradient of the risk. Its product with any other weights is a lower bound on their risk."""
        spreads = weights @ self.factor.T
        return (spreads / np.maximum(np.linalg.norm(spreads, axis=-1, keepdims=True), 1e-300)) @ self.factor

    def penalty(self, points: Array, multipliers: Array) -> tuple[Array, Array]:
        """Return the augmented Lagrangian's `max(excess + multiplier, 0)`, and the gradient of half its square.

        The former is held to twice the risk, which keeps the gradient continuous at the tip of the cone.
        """
        spreads = points @ self.factor.T
        risks = np.sqrt(np.vecdot(spreads, spreads)) + 1e-6
        violations = np.clip(self._beyond(risks + multipliers), 0, 2 * risks)
        return violations, (spreads * (violations / risks)[..., None]) @ self.factor

    def in_coordinates(self, to_weights: Array, stretch: float) -> "Cone":
        """Return the cone for points x whose weights are `x @ to_weights`, times `stretch`, in single precision."""
        factor = np.ascontiguousarray(to_weights @ self.factor.T * stretch, dtype=np.float32).T
        return Cone(factor, float(self.most * stretch))

    def last_share_inside(self, inside: Array, outside: Array) -> float:
        """Return the share of the way from `inside` to `outside` at which the cone ends, or 1 if it does not."""
        if self.excess(outside) <= 0:
            return 1.0
        start, way = self.factor @ inside, self.factor @ (outside - inside)
        along, length = float(start @ way), float(way @ way) + 1e-300
        room = max(self.most**2 - float(start @ start), 0)
        return min(1.0, (math.sqrt(along**2 + room * length) - along) / length)

    def _beyond(self, risk: Array) -> Array:
        """Every solver's excess over a cap comes from here."""
        return risk - self.most


@dataclass(frozen=True, eq=False)
class RiskCap(Cone, Constraint):
    """A cap on the standard deviation of `series`. A subclass gives that method and its one keyword."""

    benchmark: Array  # (T,), in the solvers' unit
    limit: float
    """The cap as the user gave it. `most` is the same cap in the solvers' unit."""

    @staticmethod
    @abstractmethod
    def series(earned: Array, benchmark: Array) -> Array:
        """Return the series whose risk is capped, for returns of shape (..., T).

        It must be linear in `earned`. Which periods it takes may depend on the benchmark's signs or ranks, but not
        on its unit.
        """

    @classmethod
    def of(cls, terms: Terms, sample: Sample) -> Self | None:
        if (limit := getattr(terms, cls.keywords[0])) in (None, math.inf):
            return None
        by_asset = cls.series(sample.returns.T, sample.benchmark).T / sample.scale
        factor = _triangle((by_asset - by_asset.mean(axis=0)) / np.sqrt(len(by_asset) - 1))
        return cls(factor, limit / sample.scale, sample.benchmark / sample.scale, limit)

    @property
    def keyword(self) -> str:
        return self.keywords[0]

    def excess_of_returns(self, earned: Array) -> Array:
        """Return the excess for portfolio returns of shape (..., T), which may come from weights that leave cash."""
        return self._beyond(self.series(earned, self.benchmark.astype(earned.dtype)).std(axis=-1, ddof=1))

    def tangent(self, returns: Array, weights: Array) -> tuple[Array, float] | None:
        """Return the excess near these weights as `slopes @ weights + constant`, or None where there is no risk.

        Unlike `slopes`, this holds for weights that leave cash, so it needs the assets' returns, with shape (T, N).
        """
        series = self.series(returns @ weights, self.benchmark)
        if not (risk := float(series.std(ddof=1))):
            return None
        gradient = (series - series.mean()) / (risk * (len(series) - 1))
        of_cash = self.series(np.zeros(len(returns)), self.benchmark)
        slopes = (self.series(returns.T, self.benchmark) - of_cash) @ gradient
        return slopes, float(self._beyond(gradient @ of_cash))

    def violations(self, weights: Array, sample: Sample, tolerance: float) -> Iterator[BrokenLimit]:
        risk = float(self.series(sample.returns @ weights, sample.benchmark).std(ddof=1))
        if risk > self.limit + tolerance:
            yield BrokenLimit(self.keyword, risk, self.limit)

    def among(self, assets: NDArray[np.intp]) -> Self:
        return replace(self, factor=_triangle(self.factor[:, assets]))


class VolatilityCap(RiskCap):
    keywords = ("max_volatility",)

    @staticmethod
    def series(earned: Array, benchmark: Array) -> Array:
        return earned


class TrackingErrorCap(RiskCap):
    keywords = ("max_tracking_error",)

    @staticmethod
    def series(earned: Array, benchmark: Array) -> Array:
        return earned - benchmark


@dataclass(frozen=True, eq=False)
class RiskCaps:
    """A problem's caps on risk, with ways to reach them within its other limits. It is false if there are none."""

    each: tuple[RiskCap, ...]
    limits: Limits

    def __bool__(self) -> bool:
        return bool(self.each)

    def among(self, assets: NDArray[np.intp], limits: Limits) -> "RiskCaps":
        """Restrict the caps to these assets, for a subproblem in which every other weight is zero."""
        return RiskCaps(tuple(cap.among(assets) for cap in self.each), limits)

    def excess(self, weights: Array) -> Array:
        """For weights of shape (..., N), return the largest excess over any cap: zero or less if there is none."""
        excess = np.full(weights.shape[:-1], -np.inf)
        for cap in self.each:
            excess = np.maximum(excess, cap.excess(weights))
        return excess

    def excesses_of_returns(self, earned: Array) -> list[Array]:
        """For portfolio returns of shape (M, T), return the M excesses over each cap."""
        return [cap.excess_of_returns(earned) for cap in self.each]

    def last_within(self, inside: Array, outside: Array) -> Array:
        """Return the last weights that keep the caps on the line from `inside` to `outside`."""
        share = min((cap.last_share_inside(inside, outside) for cap in self.each), default=1.0)
        return outside if share == 1 else inside + share * (outside - inside)

    def pulled_in(self, weights: Array, slack: float = 0.0) -> Array:
        """Move weights that keep the convex limits towards `inside`, until they keep the caps too."""
        return weights if self.excess(weights) <= slack else self.last_within(self.inside, weights)

    @cached_property
    def inside(self) -> Array:
        """Weights within the convex limits that are well inside the caps or, failing that, as near as possible."""
        even = self._nearby.convex(np.full(len(self.limits.lower), 1 / len(self.limits.lower)))
        if all(cap.risk(even) <= WELL_INSIDE * cap.most for cap in self.each):
            return even
        return min(even, self.least_risk[0], key=lambda weights: float(self.excess(weights)))

    @cached_property
    def least_risk(self) -> tuple[Array, float]:
        """The weights within the convex limits that have the least excess, and a lower bound on that excess."""
        return self.least_excess_beside(0)

    def least_excess_beside(self, kept: int) -> tuple[Array, float]:
        """Do as `least_risk` does for the later caps, among the weights that keep the first `kept` of them."""
        cones = [(cap.factor, cap.most, float(place >= kept)) for place, cap in enumerate(self.each)]
        weights, lower_bound = least_excess(self.limits.relaxed, cones)
        return self._nearby.convex(weights), lower_bound

    def allowed_near(self, weights: Array) -> Array | None:
        """Return nearby weights that keep the other limits, moved until they keep the caps too or no move helps."""
        allowed = self._nearby.allowed(weights)
        if allowed is None or self.excess(allowed) <= 0:
            return allowed
        if not self.limits.discrete:
            return self.pulled_in(allowed)
        return reduce_risk_by_transfers(self.limits, [(cap.factor, cap.most) for cap in self.each], allowed)

    @cached_property
    def _nearby(self) -> WeightRepair:
        return WeightRepair(self.limits)


def _triangle(matrix: Array) -> Array:
    """Return R of the QR factorisation, which gives every vector the same length with at most N rows."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))
