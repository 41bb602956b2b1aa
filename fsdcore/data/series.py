"""Small operations on time series that several layers need."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def simple_returns(prices: pd.DataFrame) -> pd.DataFrame:
    """Compute p[t] / p[t - 1] - 1, which is NaN in the first row and on both sides of a missing price."""
    return prices / prices.shift() - 1


def true_runs(flags: ArrayLike) -> np.ndarray:
    """The half-open range [start, stop) of each run of true flags, as an array of shape (runs, 2)."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
