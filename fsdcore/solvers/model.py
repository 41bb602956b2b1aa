"""A problem as the solvers see it: plain arrays, with returns divided by about the benchmark's standard deviation.

There are T periods and N assets. A *point* has N + 1 entries: the weights, and then a margin by which their returns
must dominate the target. *Costs* are the coefficients of a linear function of a point, which is maximised.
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
from fsdcore.constraints.rounding import WeightRepair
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
        """The convex relaxation of the limits, which the linear programmes and the bounds use."""
        return self.all_limits.relaxed

    @property
    def conic(self) -> bool:
        """Whether the objective or a constraint contains a standard deviation."""
        return bool(self.objective.risk or self.risk_caps)

    @property
    def periods(self) -> int:
        return self.returns.shape[0]

    @property
    def assets(self) -> int:
        return self.returns.shape[1]

    @cached_property
    def risk_factor(self) -> Array:
        """A matrix R such that the objective's risk for weights w is the length of `R @ w`."""
        deviations, own = self.risk_parts
        together = np.asarray(np.linalg.qr(deviations, mode="r"))
        if not own.any():
            return together
        stacked = np.vstack([together, np.diag(own)])
        # With few periods the stack is mostly zeros, which a square factor would fill.
        return stacked if self.periods < self.assets / 2 else np.asarray(np.linalg.qr(stacked, mode="r"))

    @cached_property
    def risk_parts(self) -> tuple[Array, Array]:
        """Arrays A (T, N) and d (N,) such that the objective's squared risk is |A @ w|² + |d * w|²."""
        return self.objective.risk_parts(self.returns - self.means, self.benchmark)

    @property
    def baseline(self) -> float:
        """The objective of a portfolio whose returns are exactly the target's."""
        return self.objective.baseline(self.target)

    def within(self, assets: NDArray[np.intp], lower: Array, upper: Array) -> "Model":
        """Return the convex subproblem over these assets alone, with narrower bounds for them."""
        limits = self.convex_limits.among(assets).using(WeightBounds(lower, upper))
        return replace(
            self,
            returns=np.ascontiguousarray(self.returns[:, assets]),
            means=self.means[assets],
            all_limits=limits,
            risk_caps=self.risk_caps.among(assets, limits),
        )

    def on_support(self, weights: Array) -> tuple[NDArray[np.intp], "Model"]:
        """Return the assets that these weights hold, and the convex subproblem that keeps each one's sign."""
        held, least = np.flatnonzero(weights), self.all_limits.smallest
        lower, upper, long = self.convex_limits.lower[held], self.convex_limits.upper[held], weights[held] > 0
        if least:
            lower, upper = (
                np.where(long, np.maximum(lower, least), lower),
                np.where(long, upper, np.minimum(upper, -least)),
            )
        return held, self.within(held, lower, upper)

    def expand(self, assets: NDArray[np.intp], weights: Array) -> Array:
        """Expand the weights of some assets into weights of all N, with zeros for the rest."""
        every = np.zeros(self.assets)
        every[assets] = weights
        return every

    def for_margin(self) -> "Model":
        """Return the same problem with the margin of dominance as its objective."""
        return replace(self, objective=MaxMargin())

    def margin(self, weights: Array) -> float:
        return self.order.margin(self.returns @ weights, self.target)

    def value(self, weights: Array) -> float:
        return self.margin(weights) if self.objective.margin else float(self.tangent(weights)[:-1] @ weights)

    def value_of_point(self, point: Array) -> float:
        """Return the objective at a point, taking its last entry for its margin."""
        return float(self.tangent(point[:-1]) @ point)

    def tangent(self, weights: Array) -> Array:
        """Return costs that equal the objective at these weights, and are nowhere below it (a supergradient)."""
        if not self.objective.risk:
            return self.costs()
        spread = self.risk_factor @ weights
        return self.costs(spread / max(float(np.linalg.norm(spread)), 1e-300))

    def costs(self, direction: Array | None = None) -> Array:
        """Return the objective as costs, with risk replaced by its component along `direction`.

        Any direction of length at most 1 understates the risk, so the costs are nowhere below the objective.
        """
        costs = self.objective.mean * self.means
        if direction is not None:
            costs = costs - self.objective.risk * (direction @ self.risk_factor)
        return np.append(costs, float(self.objective.margin))

    def project(self, weights: Array) -> Array:
        """Project onto the convex constraints. Under a cap on turnover or risk, the result is only near."""
        return self.risk_caps.pulled_in(self._nearby.convex(weights))

    def allowed_near(self, weights: Array) -> Array:
        """Return nearby weights that keep every constraint. Under discrete ones, a cap on risk may fail."""
        allowed = self.risk_caps.allowed_near(weights) if self.risk_caps else self._nearby.allowed(weights)
        return self.project(weights) if allowed is None else allowed

    @cached_property
    def _nearby(self) -> WeightRepair:
        return WeightRepair(self.all_limits)

    def equal_weights(self) -> Array:
        return self.project(np.full(self.assets, 1 / self.assets))

    def tracking_weights(self) -> Array:
        """Return the least-squares replica of the benchmark, which is exact if it is a portfolio."""
        others, last = self.returns[:, :-1], self.returns[:, -1]
        weights = np.linalg.lstsq(others - last[:, None], self.benchmark - last)[0]
        return self.project(np.append(weights, 1 - weights.sum()))


def zero_sum_basis(assets: int) -> Array:
    """Return an orthonormal basis, shape (N, N - 1), of the changes of weights that add up to zero."""
    return np.linalg.qr(np.ones((assets, 1)), mode="complete")[0][:, 1:]
