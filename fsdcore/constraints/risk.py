"""Caps on volatility and tracking error. Unlike the other limits, they depend on the returns, and they are curved."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fsdcore.constraints.arrays import Limits
from fsdcore.constraints.minimum_risk import descend, least_excess
from fsdcore.constraints.rounding import Nearby
from fsdcore.constraints.terms import Terms
from fsdcore.dominance import Array

ROOMY = 0.9  # Weights that use no more of each cap than this are far enough inside.


@dataclass(frozen=True, eq=False)
class RiskCap:
    """On the standard deviation of the returns less a rival's. For volatility, the rival earns nothing."""

    keyword: str
    most: float
    rival: Array  # (T,)
    factor: Array
    """The risk of weights w that add up to 1 is the length of `factor @ w`."""

    def risk(self, weights: Array) -> Array:
        """For shape (..., N)."""
        spreads = weights @ self.factor.T
        return np.sqrt(np.vecdot(spreads, spreads))

    def slopes(self, weights: Array) -> Array:
        """Of the risk. Times any weights, they give no more than the risk of those."""
        spreads = weights @ self.factor.T
        return (spreads / np.maximum(np.linalg.norm(spreads, axis=-1, keepdims=True), 1e-300)) @ self.factor


@dataclass(frozen=True, eq=False)
class RiskCaps:
    """Those that are set, in the units of the returns that they were made from. False if there are none."""

    each: tuple[RiskCap, ...]
    limits: Limits

    @classmethod
    def of(cls, terms: Terms, limits: Limits, returns: Array, benchmark: Array, scale: float) -> Self:
        """With every return divided by `scale`."""
        rivals, caps = {"max_volatility": 0 * benchmark, "max_tracking_error": benchmark}, []
        for keyword in terms.risk_caps:
            leads = (returns - rivals[keyword][:, None]) / scale
            factor = _triangle((leads - leads.mean(axis=0)) / np.sqrt(len(leads) - 1))
            caps.append(RiskCap(keyword, getattr(terms, keyword) / scale, rivals[keyword] / scale, factor))
        return cls(tuple(caps), limits)

    def __bool__(self) -> bool:
        return bool(self.each)

    def among(self, assets: NDArray[np.intp], limits: Limits) -> "RiskCaps":
        """For when every other weight is zero."""
        caps = (replace(cap, factor=_triangle(cap.factor[:, assets])) for cap in self.each)
        return RiskCaps(tuple(caps), limits)

    def excess(self, weights: Array) -> Array:
        """For shape (..., N): by how much the weights break the cap that they break most; zero or less if none."""
        excess = np.full(weights.shape[:-1], -np.inf)
        for cap in self.each:
            excess = np.maximum(excess, cap.risk(weights) - cap.most)
        return excess

    def last_within(self, inside: Array, outside: Array) -> Array:
        """On the way from the first weights to the second, the last that keep the caps."""
        share = 1.0
        for cap in self.each:
            if cap.risk(outside) > cap.most:
                start, way = cap.factor @ inside, cap.factor @ (outside - inside)
                along, length = float(start @ way), float(way @ way) + 1e-300
                room = max(cap.most**2 - float(start @ start), 0)
                share = min(share, (math.sqrt(along**2 + room * length) - along) / length)
        return outside if share == 1 else inside + share * (outside - inside)

    def pulled_in(self, weights: Array, slack: float = 0.0) -> Array:
        """For weights within the convex limits."""
        return weights if self.excess(weights) <= slack else self.last_within(self.inside, weights)

    @cached_property
    def inside(self) -> Array:
        """Weights within the convex limits that are well inside the caps or, failing that, as near as can be."""
        even = self._nearby.convex(np.full(len(self.limits.lower), 1 / len(self.limits.lower)))
        if all(cap.risk(even) <= ROOMY * cap.most for cap in self.each):
            return even
        return min(even, self.calmest(), key=lambda weights: float(self.excess(weights)))

    def calmest(self, *, first_is_kept: bool = False) -> Array:
        """The weights within the convex limits that have the least excess."""
        gives = [float(place > 0 or not first_is_kept) for place in range(len(self.each))]
        cones = [(cap.factor, cap.most, give) for cap, give in zip(self.each, gives, strict=True)]
        return self._nearby.convex(least_excess(self.limits.relaxed, cones))

    def allowed_near(self, weights: Array) -> Array | None:
        """Near weights that keep the other limits, moved until they keep the caps too or no move helps."""
        allowed = self._nearby.allowed(weights)
        if allowed is None or self.excess(allowed) <= 0:
            return allowed
        if not self.limits.discrete:
            return self.pulled_in(allowed)
        return descend(self.limits, [(cap.factor, cap.most) for cap in self.each], allowed)

    @cached_property
    def _nearby(self) -> Nearby:
        return Nearby(self.limits)


def _triangle(matrix: Array) -> Array:
    """As few rows as give the same lengths."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))
