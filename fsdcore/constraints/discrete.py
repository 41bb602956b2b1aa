"""The constraints that are not convex: cardinality, a minimum position (buy-in threshold) and a step of the weights.

Their convex relaxation drops them, and keeps what they imply for the weight bounds.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fsdcore.constraints.base import ROUNDING, BrokenLimit, RemovableConstraint, Sample
from fsdcore.constraints.linear import WeightBounds
from fsdcore.constraints.terms import Terms
from fsdcore.dominance import Array


class DiscreteConstraint(RemovableConstraint):
    """Its excess is the weight that would have to move for the constraint to hold, so it is never negative."""

    def among(self, assets: NDArray[np.intp]) -> Self:
        return self


@dataclass(frozen=True)
class Cardinality(DiscreteConstraint):
    """At most `most` weights are not zero."""

    keywords = ("max_holdings",)
    most: float

    @classmethod
    def of(cls, terms: Terms, sample: Sample) -> Self:
        return cls(terms.max_holdings or math.inf)

    @property
    def is_set(self) -> bool:
        return self.most < math.inf

    def excess(self, weights: Array) -> Array:
        return np.sort(np.abs(weights), axis=-1)[..., : -int(min(self.most, weights.shape[-1]))].sum(axis=-1)

    def violations(self, weights: Array, sample: Sample, tolerance: float) -> Iterator[BrokenLimit]:
        if (held := float(np.count_nonzero(weights))) > self.most:
            yield BrokenLimit("max_holdings", held, self.most)

    def lifted(self) -> Self:
        return replace(self, most=math.inf)


@dataclass(frozen=True)
class MinimumPosition(DiscreteConstraint):
    """Each weight is zero, or at least `least` in absolute value."""

    keywords = ("min_position",)
    least: float

    @classmethod
    def of(cls, terms: Terms, sample: Sample) -> Self:
        return cls(terms.min_position or 0.0)

    @property
    def is_set(self) -> bool:
        return bool(self.least)

    def excess(self, weights: Array) -> Array:
        sizes = np.abs(weights)
        return np.minimum(sizes, self.least - sizes).max(axis=-1, initial=0)

    def violations(self, weights: Array, sample: Sample, tolerance: float) -> Iterator[BrokenLimit]:
        for at in np.flatnonzero((weights != 0) & (self.least - np.abs(weights) > tolerance)).tolist():
            yield BrokenLimit("min_position", float(weights[at]), self.least, str(sample.assets[at]))

    def lifted(self) -> Self:
        return replace(self, least=0.0)

    def tighten(self, bounds: WeightBounds) -> WeightBounds:
        """Move each bound that lies between zero and the minimum position inwards, to one or the other."""
        lower, upper, least = bounds.lower, bounds.upper, self.least
        return WeightBounds(
            np.where(lower > 0, np.maximum(lower, least), np.where(lower > ROUNDING - least, 0.0, lower)),
            np.where(upper < 0, np.minimum(upper, -least), np.where(upper < least - ROUNDING, 0.0, upper)),
        )


@dataclass(frozen=True)
class WeightStep(DiscreteConstraint):
    """Each weight is a multiple of `size`, which divides 1. A size of zero means that there is no step."""

    keywords = ("weight_step",)
    size: float

    @classmethod
    def of(cls, terms: Terms, sample: Sample) -> Self:
        return cls(terms.weight_step or 0.0)

    @property
    def is_set(self) -> bool:
        return bool(self.size)

    def excess(self, weights: Array) -> Array:
        return np.abs(weights - self.rounded(weights)).max(axis=-1)

    def violations(self, weights: Array, sample: Sample, tolerance: float) -> Iterator[BrokenLimit]:
        sizes = np.abs(weights)
        off_step = np.abs(sizes - self.size * np.maximum(np.rint(sizes / self.size), 1))
        for at in np.flatnonzero((weights != 0) & (off_step > tolerance)).tolist():
            yield BrokenLimit("weight_step", float(weights[at]), self.size, str(sample.assets[at]))

    def lifted(self) -> Self:
        return replace(self, size=0.0)

    def tighten(self, bounds: WeightBounds) -> WeightBounds:
        """Round each bound inwards to a multiple of the step."""
        return WeightBounds(self.rounded_up(bounds.lower), -self.rounded_up(-bounds.upper))

    def rounded(self, weights: Array) -> Array:
        # Dividing gives 0.35 where multiplying gives 0.35000000000000003, and adding zero turns -0.0 into 0.0.
        return np.rint(weights / self.size) / round(1 / self.size) + 0.0 if self.size else weights

    def rounded_up(self, weights: Array) -> Array:
        return np.ceil(weights / self.size - 1e-9) / round(1 / self.size) + 0.0 if self.size else weights
