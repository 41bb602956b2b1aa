"""A problem as the solvers see it: plain arrays, in benchmark standard deviations.

A point has N + 1 entries: the weights, then a margin by which they must dominate the target.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fsdcore.constraints.arrays import Limits
from fsdcore.constraints.linear import WeightBounds
from fsdcore.constraints.objectives import MaxMargin, Objective
from fsdcore.constraints.risk import RiskCaps
from fsdcore.constraints.rounding import Nearby
from fsdcore.dominance import Array
from fsdcore.orders import Order
from fsdcore.problem import Problem, limits_of, objective_of, risk_caps_of, scale_of


@dataclass(frozen=True, eq=False)
class Model:
    returns: Array  # (T, N)
    target: Array  # (T,): benchmark + margin, sorted
    benchmark: Array  # (T,): in the order of the periods
    means: Array  # (N,)
    all_limits: Limits
    risk_caps: RiskCaps
    objective: Objective
    order: Order
    scale: float  # What every return was divided by.

    @classmethod
    def of(cls, problem: Problem) -> Self:
        returns, benchmark = problem.returns.to_numpy(), problem.benchmark.to_numpy()
        scale = scale_of(problem)
        return cls(
            returns=np.ascontiguousarray(returns / scale),
            target=np.sort(benchmark + problem.margin) / scale,
            benchmark=benchmark / scale,
            means=returns.mean(axis=0) / scale,
            all_limits=limits_of(problem),
            risk_caps=risk_caps_of(problem),
            objective=objective_of(problem),
            order=problem.dominance,
            scale=scale,
        )

    @property
    def convex_limits(self) -> Limits:
        """For programmes and bounds."""
        return self.all_limits.relaxed

    @property
    def conic(self) -> bool:
        """Whether the objective or a limit has a standard deviation in it."""
        return bool(self.objective.risk or self.risk_caps)

    @property
    def periods(self) -> int:
        return self.returns.shape[0]

    @property
    def assets(self) -> int:
        return self.returns.shape[1]

    @cached_property
    def risk_factor(self) -> Array:
        """A matrix R such that the volatility of weights w is the length of R @ w."""
        swings, own = self.risk_parts
        together = np.asarray(np.linalg.qr(swings, mode="r"))
        if not own.any():
            return together
        stacked = np.vstack([together, np.diag(own)])
        # With few periods the stack is mostly zeros, which a square factor would fill.
        return stacked if self.periods < self.assets / 2 else np.asarray(np.linalg.qr(stacked, mode="r"))

    @cached_property
    def risk_parts(self) -> tuple[Array, Array]:
        """Shapes (T, N) and (N,): the squared risk of weights w is |first @ w|² + |second * w|²."""
        return self.objective.risk_parts(self.returns - self.means, self.benchmark)

    @property
    def baseline(self) -> float:
        """The objective of a portfolio with exactly the target's returns."""
        return self.objective.baseline(self.target)

    def within(self, assets: NDArray[np.intp], lower: Array, upper: Array) -> "Model":
        """The convex problem over some assets alone, with narrower limits for them."""
        limits = self.convex_limits.among(assets).using(WeightBounds(lower, upper))
        return replace(
            self,
            returns=np.ascontiguousarray(self.returns[:, assets]),
            means=self.means[assets],
            all_limits=limits,
            risk_caps=self.risk_caps.among(assets, limits),
        )

    def holding(self, weights: Array) -> tuple[NDArray[np.intp], "Model"]:
        """The assets that these weights hold, and the convex problem that keeps each on its side of zero."""
        held, least = np.flatnonzero(weights), self.all_limits.smallest
        lower, upper, long = self.convex_limits.lower[held], self.convex_limits.upper[held], weights[held] > 0
        if least:
            lower, upper = (
                np.where(long, np.maximum(lower, least), lower),
                np.where(long, upper, np.minimum(upper, -least)),
            )
        return held, self.within(held, lower, upper)

    def spread_out(self, assets: NDArray[np.intp], weights: Array) -> Array:
        """Weights of some assets as weights of all."""
        every = np.zeros(self.assets)
        every[assets] = weights
        return every

    def for_margin(self) -> "Model":
        return replace(self, objective=MaxMargin())

    def margin(self, weights: Array) -> float:
        return self.order.margin(self.returns @ weights, self.target)

    def value(self, weights: Array) -> float:
        return self.margin(weights) if self.objective.margin else float(self.tangent(weights)[:-1] @ weights)

    def value_of_point(self, point: Array) -> float:
        """Return the objective at a point, taking its last entry for its margin."""
        return float(self.tangent(point[:-1]) @ point)

    def tangent(self, weights: Array) -> Array:
        """Costs on a point that equal the objective at these weights, and are nowhere below it."""
        if not self.objective.risk:
            return self.costs()
        spread = self.risk_factor @ weights
        return self.costs(spread / max(float(np.linalg.norm(spread)), 1e-300))

    def costs(self, direction: Array | None = None) -> Array:
        """Costs on a point, taking volatility as its component along a direction no longer than 1."""
        costs = self.objective.mean * self.means
        if direction is not None:
            costs = costs - self.objective.risk * (direction @ self.risk_factor)
        return np.append(costs, float(self.objective.margin))

    def project(self, weights: Array) -> Array:
        """The nearest weights that keep the convex limits and sum to 1; with a cap on turnover or risk, near ones."""
        return self.risk_caps.pulled_in(self._nearby.convex(weights))

    def allowed_near(self, weights: Array) -> Array:
        """Near weights that keep every limit. Under discrete limits, they may fail to keep a cap on risk."""
        allowed = self.risk_caps.allowed_near(weights) if self.risk_caps else self._nearby.allowed(weights)
        return self.project(weights) if allowed is None else allowed

    @cached_property
    def _nearby(self) -> Nearby:
        return Nearby(self.all_limits)

    def equal_weights(self) -> Array:
        return self.project(np.full(self.assets, 1 / self.assets))

    def tracking_weights(self) -> Array:
        """The least-squares copy of the benchmark, which is exact when it is a mix of the assets."""
        others, last = self.returns[:, :-1], self.returns[:, -1]
        weights = np.linalg.lstsq(others - last[:, None], self.benchmark - last)[0]
        return self.project(np.append(weights, 1 - weights.sum()))


def trades(assets: int) -> Array:
    """An orthonormal basis, shape (N, N - 1), of the changes of weights that cost nothing."""
    return np.linalg.qr(np.ones((assets, 1)), mode="complete")[0][:, 1:]
