"""The figures of a series of returns. Every table, sentence and JSON key takes them from here."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.dominance import Array

TAIL = 0.05
_FLAT = 1e-12
_PERIODS_A_YEAR = {"day": 252, "week": 52, "month": 12, "quarter": 4, "year": 1}


def periods_a_year(index: pd.Index) -> int | None:
    """None if the frequency is unknown."""
    periods = _PERIODS_A_YEAR.get(period_name(index))
    never_closes = periods == 252 and isinstance(index, pd.DatetimeIndex) and np.mean(index.day_of_week > 4) > 0.25
    return 365 if never_closes else periods


@dataclass(frozen=True)
class Statistics:
    """None where a figure has no meaning.

    The first four are for one period, until `over` scales them. The three ratios have no unit to tell their scale by,
    so they are always for a year, or for one period if the index does not say how long a year is.
    """

    mean: float
    growth: float
    """The steady return that would have ended with as much."""
    volatility: float
    tracking_error: float | None
    sharpe: float | None
    sortino: float | None
    """Over the root mean square of the shortfalls from the risk-free return."""
    information: float | None
    beta: float | None
    skewness: float | None
    """Adjusted for sample size."""
    total: float
    worst: float
    cvar: float
    """The mean of the worst 5% of periods, the last of them counted in part."""
    drawdown: float
    """The deepest fall from a peak, as a negative fraction."""

    @classmethod
    def of(cls, series: pd.Series, benchmark: pd.Series | None = None, risk_free: float = 0.0) -> Self:
        """`risk_free` is for a year, and plays no part if the frequency is unknown."""
        returns, in_a_year = series.to_numpy(float), periods_a_year(series.index)
        root, excess = (in_a_year or 1) ** 0.5, returns - (risk_free / in_a_year if in_a_year else 0.0)
        wealth, volatility = float(growth(returns)[-1]), _spread(returns)
        tracking_error = information = beta = None
        if benchmark is not None:
            theirs = benchmark.to_numpy(float)
            leads, swings = returns - theirs, theirs - theirs.mean()
            tracking_error = _spread(leads) if np.abs(leads).max() > _FLAT else None
            information, beta = _ratio(root * leads.mean(), _spread(leads)), _ratio(returns @ swings, swings @ swings)
        skewed = len(returns) > 2 and np.ptp(returns) > _FLAT
        tail_shares = np.clip(TAIL * len(returns) - np.arange(len(returns)), 0, 1)
        return cls(
            mean=float(returns.mean()),
            growth=wealth ** (1 / len(returns)) - 1,
            volatility=volatility,
            tracking_error=tracking_error,
            sharpe=_ratio(root * excess.mean(), volatility),
            sortino=_ratio(root * excess.mean(), np.sqrt(np.mean(np.minimum(excess, 0) ** 2))),
            information=information,
            beta=beta,
            skewness=float(np.asarray(series.skew())) if skewed else None,
            total=wealth - 1,
            worst=float(returns.min()),
            cvar=float(np.average(np.sort(returns), weights=tail_shares)),
            drawdown=float(drawdowns(returns).min()),
        )

    def over(self, periods: int) -> Self:
        """With the mean, the growth, the volatility and the tracking error for so many periods together."""
        root = periods**0.5
        with np.errstate(over="ignore"):
            compounded = float(np.float64(1 + self.growth) ** periods - 1)
        return replace(
            self,
            mean=periods * self.mean,
            growth=compounded,
            volatility=root * self.volatility,
            tracking_error=None if self.tracking_error is None else root * self.tracking_error,
        )


def drawdowns(returns: Array) -> Array:
    """How far below its peak the money stands, at the start and after each period."""
    wealth = np.append(1.0, growth(returns))
    return wealth / np.maximum.accumulate(wealth) - 1


def growth(returns: Array) -> Array:
    """What 1 has become after each period. A loss of 100% or more wipes it out for good."""
    with np.errstate(over="ignore"):
        return np.maximum(1 + returns, 0).cumprod(axis=0)


def _spread(returns: Array) -> float:
    return float(returns.std(ddof=1)) if len(returns) > 1 else 0.0


def _ratio(top: float, bottom: float) -> float | None:
    return float(top / bottom) if bottom > _FLAT else None
