"""The plane that three portfolios span. The point (w1, w2) holds them in the proportions w1, w2 and 1 - w1 - w2."""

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
    """A square of the plane, with its centre at (x, y) and sides of twice the `radius`."""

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
        """The returns of the three corner portfolios, of shape (T, 3)."""
        return self.problem.returns.to_numpy() @ self.corners.T

    @cached_property
    def check(self) -> Check:
        return Check(self.problem)

    def weights(self, points: Array) -> Array:
        """Convert points of shape (..., 2) to asset weights of shape (..., N)."""
        weights = weights_at(points) @ self.corners
        return np.where(np.abs(weights) < NOT_HELD, 0.0, weights)

    def point_of(self, weights: Array) -> Array | None:
        """Return the point with these asset weights, or None if they are not on the plane."""
        point = np.linalg.lstsq((self.corners[:2] - self.corners[2]).T, weights - self.corners[2])[0]
        return point if np.abs(self.weights(point) - weights).max() < 1e-9 else None

    def gaps(self, points: Array) -> Array:
        """Return each point's sorted returns less the benchmark's, of shape (..., T).

        They are in single precision, so they may guide a picture or a search but cannot establish dominance.
        """
        returns = weights_at(points).astype(np.float32) @ self.returns.T.astype(np.float32)
        return dominance.rank_gaps(returns, self.problem.benchmark.to_numpy(np.float32))


def plane_of_assets(problem: Problem, positions: np.ndarray) -> Plane:
    return Plane(problem, (np.arange(problem.returns.shape[1]) == positions[:, None]).astype(float))


def almost_dominance_epsilons(gaps: Array, margin: float) -> Array:
    """Return Leshno and Levy's ε for gaps of shape (..., T). A negative margin is treated as zero."""
    gaps = gaps - max(margin, 0.0)
    return -np.minimum(gaps, 0).sum(axis=-1) / np.maximum(np.abs(gaps).sum(axis=-1), TOLERANCE)


def margins(gaps: Array, problem: Problem) -> Array:
    """Return the approximate margin of dominance at the problem's order, for gaps of shape (..., T)."""
    benchmark = np.sort(problem.benchmark.to_numpy(gaps.dtype))
    return problem.dominance.approximate_rank_margins_of_sorted(gaps + benchmark, benchmark).min(axis=-1)
