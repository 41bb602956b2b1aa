"""Three portfolios span a plane: a slice through all the mixes of a problem. A point of it is (w1, w2)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from fsdcore import dominance
from fsdcore.check import TOLERANCE, Check
from fsdcore.dominance import Array
from fsdcore.problem import Problem
from fsdcore.studies.map.region import weights_at

NOT_HELD = 1e-11  # Smaller weights are rounding errors, and become exactly zero.


@dataclass(frozen=True)
class Frame:
    """A square of the plane."""

    x: float
    y: float
    radius: float

    @classmethod
    def around(cls, points: Array, least_radius: float = 0.02) -> Self:
        low, high = points.min(axis=0), points.max(axis=0)
        x, y = ((low + high) / 2).tolist()
        return cls(x, y, max(0.6 * float((high - low).max()), least_radius))

    def holds(self, points: Array) -> np.ndarray:
        return np.abs(points - [self.x, self.y]).max(axis=-1) <= self.radius

    def axes(self, size: int) -> tuple[Array, Array]:
        offsets = np.linspace(-self.radius, self.radius, size)
        return self.x + offsets, self.y + offsets

    def grid(self, size: int) -> Array:
        """Shape (size, size, 2), indexed by w2 and then w1."""
        return np.stack(np.meshgrid(*self.axes(size)), axis=-1)


@dataclass(frozen=True, eq=False)
class Plane:
    problem: Problem
    corners: Array
    """Shape (3, N): the weights of each."""

    @cached_property
    def returns(self) -> Array:
        """Of the corners, shape (T, 3)."""
        return self.problem.returns.to_numpy() @ self.corners.T

    @cached_property
    def check(self) -> Check:
        return Check(self.problem)

    def weights(self, points: Array) -> Array:
        """From (..., 2) points to (..., N) weights."""
        weights = weights_at(points) @ self.corners
        return np.where(np.abs(weights) < NOT_HELD, 0.0, weights)

    def point_of(self, weights: Array) -> Array | None:
        """None if the plane does not pass through them."""
        point = np.linalg.lstsq((self.corners[:2] - self.corners[2]).T, weights - self.corners[2])[0]
        return point if np.abs(self.weights(point) - weights).max() < 1e-9 else None

    def gaps(self, points: Array) -> Array:
        """The lead at each rank, shape (..., T), in single precision: for pictures and searches, not for claims."""
        returns = weights_at(points).astype(np.float32) @ self.returns.T.astype(np.float32)
        return dominance.rank_gaps(returns, self.problem.benchmark.to_numpy(np.float32))


def plane_of_assets(problem: Problem, positions: np.ndarray) -> Plane:
    return Plane(problem, (np.arange(problem.returns.shape[1]) == positions[:, None]).astype(float))


def wrong_shares(gaps: Array, margin: float) -> Array:
    """For gaps of shape (..., T). A tolerance does not lower the bar."""
    gaps = gaps - max(margin, 0.0)
    return -np.minimum(gaps, 0).sum(axis=-1) / np.maximum(np.abs(gaps).sum(axis=-1), TOLERANCE)


def margins(gaps: Array, problem: Problem) -> Array:
    """For gaps of shape (..., T), in the problem's order. Like them, not for claims."""
    benchmark = np.sort(problem.benchmark.to_numpy(gaps.dtype))
    return problem.dominance.rough_leads_of_sorted(gaps + benchmark, benchmark).min(axis=-1)
