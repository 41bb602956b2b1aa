"""A lead over time: its range, its rolling sum, and returns by the calendar."""

import numpy as np
import pandas as pd

from fsdcore.dominance import Array
from fsdcore.studies.significance import block_length

FEWEST_FOR_INTERVAL = 24


def lead_interval(leads: Array) -> tuple[float, float] | None:
    """95% for the mean, with Newey and West's error, as leads come in runs. None for too few periods."""
    from scipy.special import stdtrit  # Slow to import.

    periods, lags = len(leads), block_length(len(leads))
    if periods < FEWEST_FOR_INTERVAL:
        return None
    centred = leads - leads.mean()
    together = sum((1 - lag / (lags + 1)) * (centred[lag:] @ centred[:-lag]) for lag in range(1, lags + 1))
    error = np.sqrt(max(centred @ centred + 2 * together, 0) / periods / (periods - lags - 1))
    reach = float(stdtrit(1.5 * periods / (lags + 1), 0.975) * error)  # Its degrees of freedom, for these weights.
    return float(leads.mean()) - reach, float(leads.mean()) + reach


def compounded(returns: pd.Series, calendar: str) -> pd.Series:
    """By calendar year ("Y") or month ("M")."""
    return (1 + returns).groupby(pd.DatetimeIndex(returns.index).to_period(calendar)).prod() - 1


def rolling_lead(returns: pd.Series, benchmark: pd.Series, periods: int) -> pd.Series:
    """The leads of each period and those just before it, added up."""
    return (returns - benchmark).rolling(periods).sum().dropna()
