"""A problem as the solvers see it: plain arrays, in benchmark standard deviations."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fsdcore.dominance import Array
from fsdcore.problem import Problem, weight_limits


@dataclass(frozen=True, eq=False)
class Model:
    returns: Array  # (T, N)
    target: Array  # (T,): benchmark + margin, sorted
    benchmark: Array  # (T,): in the order of the periods
    means: Array  # (N,)
    lower: Array  # (N,)
    upper: Array  # (N,)
    order: int
    scale: float  # What every return was divided by.

    @classmethod
    def of(cls, problem: Problem) -> Self:
        returns, benchmark = problem.returns.to_numpy(), problem.benchmark.to_numpy()
        # A benchmark such as cash has next to no spread of its own.
        scale = float(max(benchmark.std(ddof=1), 1e-2 * np.median(returns.std(axis=0)), 1e-6))
        lower, upper = weight_limits(problem)
        return cls(
            returns=np.ascontiguousarray(returns / scale),
            target=np.sort(benchmark + problem.margin) / scale,
            benchmark=benchmark / scale,
            means=returns.mean(axis=0) / scale,
            lower=lower,
            upper=upper,
            order=problem.order,
            scale=scale,
        )

    @property
    def periods(self) -> int:
        return self.returns.shape[0]

    @property
    def assets(self) -> int:
        return self.returns.shape[1]

    @property
    def has_limits(self) -> bool:
        return bool(np.isfinite(self.lower).any() or np.isfinite(self.upper).any())

    def project(self, weights: Array) -> Array:
        """The nearest weights, shape (..., N), that keep the limits and sum to 1."""
        return project(weights, self.lower, self.upper)

    def equal_weights(self) -> Array:
        return self.project(np.full(self.assets, 1 / self.assets))

    def tracking_weights(self) -> Array:
        """The least-squares copy of the benchmark, which is exact when it is a mix of the assets."""
        others, last = self.returns[:, :-1], self.returns[:, -1]
        weights = np.linalg.lstsq(others - last[:, None], self.benchmark - last)[0]
        return self.project(np.append(weights, 1 - weights.sum()))


def project(points: Array, lower: Array, upper: Array) -> Array:
    """Variable fixing: shift the free weights to sum to 1, pin the side that overshoots more, repeat."""
    free = np.ones(points.shape, dtype=bool)
    while True:
        count = np.maximum(free.sum(axis=-1, keepdims=True), 1)
        points = points + free * ((1 - points.sum(axis=-1, keepdims=True)) / count)
        clipped = np.minimum(np.maximum(points, lower), upper)
        push = clipped - points
        pinned = free & (push != 0) & (push * push.sum(axis=-1, keepdims=True) >= 0)
        if not pinned.any():
            return clipped
        points = np.where(pinned, clipped, points)
        free &= ~pinned
