"""The objectives. Each is one class, and the solvers read only the general form that they all share:

    maximise  mean * E[r] - risk * sqrt((1 - shrinkage) * Var[r - reference] + shrinkage * sum(w_i² * v_i))

Here r is the portfolio's return for one period, and v_i is the variance of asset i's return less the reference. The
one exception maximises the margin of dominance instead. Every objective is concave in the weights.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from fsdcore.dominance import Array
from fsdcore.errors import InputError

# How far "steady_lead" shrinks the covariances of the excess returns towards zero. See docs/reference/method.md.
SHRINKAGE = 0.3


@dataclass(frozen=True)
class Objective:
    """The general form. With no arguments it is zero everywhere, which asks only for a feasible portfolio."""

    mean: float = 0.0
    risk: float = 0.0

    keyword: ClassVar[str]
    """The value of `Problem`'s argument `objective`."""
    label: ClassVar[str]
    margin: ClassVar[bool] = False
    """Whether the margin of dominance is what is maximised."""
    shrinkage: ClassVar[float] = 0.0
    minimised: ClassVar[bool] = False
    """Whether the user sees the negative of this form, as a quantity to minimise."""
    ceiling: ClassVar[float] = math.inf
    """An upper bound that holds whatever the data."""

    @classmethod
    def require_usable(cls, risk_aversion: float | None) -> None:
        if risk_aversion is not None:
            raise InputError(f"risk_aversion has no effect on {cls.keyword}. Leave it out, or use mean_volatility.")

    @classmethod
    def aversion(cls, risk_aversion: float | None, periods: int, assets: int) -> float:
        """Return the multiple of risk that is subtracted from the mean: the one given, or the default."""
        return float(risk_aversion or 0)

    @classmethod
    def of(cls, aversion: float) -> Self:
        return cls()

    @property
    def is_mean(self) -> bool:
        """Whether this is the mean return alone."""
        return (self.mean, self.risk, self.shrinkage) == (1, 0, 0)

    def reference(self, benchmark: Array) -> Array:
        """Return the series that risk is measured against, which is zero for volatility."""
        return np.zeros_like(benchmark)

    def risk_parts(self, centred: Array, benchmark: Array) -> tuple[Array, Array]:
        """From centred returns (T, N), return A (T, N) and d (N,) such that the squared risk is |A @ w|² + |d * w|²."""
        reference, root = self.reference(benchmark), np.sqrt(len(centred) - 1)
        deviations = centred / root - (reference - reference.mean())[:, None] / root
        own = np.sqrt(self.shrinkage) * np.linalg.norm(deviations, axis=0)
        return np.sqrt(1 - self.shrinkage) * deviations, own

    def baseline(self, target: Array) -> float:
        """Return the value of a portfolio whose returns are exactly the target's."""
        return float(self.mean * target.mean() - self.risk * target.std(ddof=1))


@dataclass(frozen=True)
class MaxReturn(Objective):
    """The mean return, which is the objective of Ryu (2009)."""

    keyword, label = "max_return", "Highest return"
    mean: float = 1.0


@dataclass(frozen=True)
class MinVolatility(Objective):
    keyword, label = "min_volatility", "Lowest volatility"
    minimised, ceiling = True, 0.0
    risk: float = 1.0


class MeanVolatility(Objective):
    """The mean return less `risk_aversion` times the volatility."""

    keyword, label = "mean_volatility", "Return less a multiple of volatility"

    @classmethod
    def require_usable(cls, risk_aversion: float | None) -> None:
        if risk_aversion is None:
            raise InputError("mean_volatility needs a risk_aversion, 0 or more, such as 1.")

    @classmethod
    def of(cls, aversion: float) -> Self:
        return cls(mean=1.0, risk=aversion)


class MaxMargin(Objective):
    """The largest amount that could be added to every return of the benchmark without losing dominance."""

    keyword, label = "max_margin", "Largest margin of dominance"
    margin = True


class MeanTrackingError(MeanVolatility):
    """The mean return less a multiple of the tracking error, with the covariances shrunk towards their diagonal."""

    keyword, label = "steady_lead", "Return less a multiple of tracking error"
    shrinkage = SHRINKAGE

    @classmethod
    def require_usable(cls, risk_aversion: float | None) -> None:
        """Accept any risk aversion, since this objective has a default."""

    @classmethod
    def aversion(cls, risk_aversion: float | None, periods: int, assets: int) -> float:
        """The default grows like the error of the estimated means, so that less data leads to more caution."""
        return math.sqrt(max(assets, 52) / periods) if risk_aversion is None else risk_aversion

    def reference(self, benchmark: Array) -> Array:
        return benchmark

    def baseline(self, target: Array) -> float:
        return float(self.mean * target.mean())


OBJECTIVE_TYPES: dict[str, type[Objective]] = {
    kind.keyword: kind for kind in (MaxReturn, MinVolatility, MeanVolatility, MaxMargin, MeanTrackingError)
}
