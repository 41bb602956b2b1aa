"""Performance statistics of a series of returns. Every table, sentence and JSON key takes its figures from here."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.dominance import Array

TAIL = 0.05  # The share of periods that CVaR averages.
_FLAT = 1e-12  # A dispersion below this is a rounding error.
_PERIODS_A_YEAR = {"day": 252, "week": 52, "month": 12, "quarter": 4, "year": 1}


def periods_a_year(index: pd.Index) -> int | None:
    """Return the annualisation factor, or None if the frequency is unknown. Daily data with weekends has 365."""
    periods = _PERIODS_A_YEAR.get(period_name(index))
    never_closes = periods == 252 and isinstance(index, pd.DatetimeIndex) and np.mean(index.day_of_week > 4) > 0.25
    return 365 if never_closes else periods


@dataclass(frozen=True)
class Statistics:
    """Performance statistics, as fractions. A figure that is undefined is None.

    The first four are for one period, until `over` scales them. The Sharpe, Sortino and information ratios are always
    annualised, unless the frequency is unknown.
    """

    mean: float
    growth: float
    """The compound (geometric mean) return."""
    volatility: float
    tracking_error: float | None
    sharpe: float | None
    sortino: float | None
    """Its denominator is the root mean square of the shortfalls below the risk-free return."""
    information: float | None
    beta: float | None
    skewness: float | None
    """Adjusted for sample size."""
    total: float
    worst: float
    cvar: float
    """The mean of the worst 5% of periods, the last of them counted in part."""
    drawdown: float
    """The maximum drawdown, as a negative fraction."""

    @classmethod
    def of(cls, series: pd.Series, benchmark: pd.Series | None = None, risk_free: float = 0.0) -> Self:
        """`risk_free` is an annual rate, and is ignored if the frequency is unknown."""
        returns, in_a_year = series.to_numpy(float), periods_a_year(series.index)
        root, excess = (in_a_year or 1) ** 0.5, returns - (risk_free / in_a_year if in_a_year else 0.0)
        wealth, volatility = float(growth(returns)[-1]), _sample_std(returns)
        tracking_error = information = beta = None
        if benchmark is not None:
            benchmark_returns = benchmark.to_numpy(float)
            active, deviations = returns - benchmark_returns, benchmark_returns - benchmark_returns.mean()
            tracking_error = _sample_std(active) if np.abs(active).max() > _FLAT else None
            information, beta = (
                _ratio(root * active.mean(), _sample_std(active)),
                _ratio(returns @ deviations, deviations @ deviations),
            )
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
        """Scale the mean, compound return, volatility and tracking error to a horizon of `periods`."""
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
    """Return the fall from the running peak, as a negative fraction, at the start and after each period."""
    wealth = np.append(1.0, growth(returns))
    return wealth / np.maximum.accumulate(wealth) - 1


def growth(returns: Array) -> Array:
    """Return the value of an investment of 1 after each period. After a loss of 100% or more it stays at zero."""
    with np.errstate(over="ignore"):
        return np.maximum(1 + returns, 0).cumprod(axis=0)


def _sample_std(returns: Array) -> float:
    return float(returns.std(ddof=1)) if len(returns) > 1 else 0.0


def _ratio(numerator: float, denominator: float) -> float | None:
    return float(numerator / denominator) if denominator > _FLAT else None
