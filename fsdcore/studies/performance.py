"""Performance over time: a confidence interval for the excess return, its rolling sum, and calendar returns."""

import numpy as np
import pandas as pd

from fsdcore.dominance import Array
from fsdcore.studies.significance import block_length

MIN_PERIODS_FOR_INTERVAL = 24  # Two years of monthly returns.


def newey_west_interval(excess_returns: Array) -> tuple[float, float] | None:
    """Return a 95% confidence interval for the mean of a series of shape (T,), or None if it is too short.

    Excess returns may be autocorrelated, so the standard error is that of Newey and West (1987), "A simple, positive
    semi-definite, heteroskedasticity and autocorrelation consistent covariance matrix", Econometrica 55(3). With
    deviations e from the mean, L = `block_length(T)` lags and c(l) = Σ_t e(t) e(t - l), its square is

        (c(0) + 2 Σ_l (1 - l / (L + 1)) c(l)) / (T (T - L - 1)),   for l = 1, ..., L.

    The divisor T - L - 1 offsets the bias from estimating the mean. The quantile is Student's, with the 1.5 T / (L + 1)
    equivalent degrees of freedom of these Bartlett weights.
    """
    from scipy.special import stdtrit  # Slow to import.

    periods, lags = len(excess_returns), block_length(len(excess_returns))
    if periods < MIN_PERIODS_FOR_INTERVAL:
        return None
    mean = float(excess_returns.mean())
    centred = excess_returns - excess_returns.mean()
    lagged = sum((1 - lag / (lags + 1)) * (centred[lag:] @ centred[:-lag]) for lag in range(1, lags + 1))
    standard_error = np.sqrt(max(centred @ centred + 2 * lagged, 0) / periods / (periods - lags - 1))
    half_width = float(stdtrit(1.5 * periods / (lags + 1), 0.975) * standard_error)
    return mean - half_width, mean + half_width


def compounded(returns: pd.Series, calendar: str) -> pd.Series:
    """Compound the returns within each calendar year ("Y") or month ("M")."""
    return (1 + returns).groupby(pd.DatetimeIndex(returns.index).to_period(calendar)).prod() - 1


def rolling_excess_return(returns: pd.Series, benchmark: pd.Series, periods: int) -> pd.Series:
    """Sum the excess returns over a rolling window of `periods`, without compounding."""
    return (returns - benchmark).rolling(periods).sum().dropna()
