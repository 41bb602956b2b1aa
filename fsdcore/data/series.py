"""Two small operations on series that several layers need."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def simple_returns(prices: pd.DataFrame) -> pd.DataFrame:
    """NaN in the first row, and on both sides of a missing price."""
    return prices / prices.shift() - 1


def runs_of(flags: ArrayLike) -> np.ndarray:
    """The start and the stop, which is one past the end, of each run of true flags. Shape (runs, 2)."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
