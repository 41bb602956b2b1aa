"""The mathematics of two samples of equally likely returns that belongs to no one order.

`portfolio` has shape (..., T), so that many portfolios go in one call; `benchmark` has shape (T,),
or for the gaps the same as `portfolio`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
ALMOST = 0.05  # The largest share on the wrong side that is called Almost. It is our own choice.


def rank_gaps(portfolio: Array, benchmark: Array) -> Array:
    """The k-th worst portfolio return less the k-th worst benchmark return, for each k."""
    return np.sort(portfolio, axis=-1) - np.sort(benchmark)


def wrong_share(portfolio: Array, benchmark: Array, tolerance: float = 0.0) -> float:
    """The share of the area between the CDFs where the portfolio is behind: the epsilon of Leshno and Levy.

    It is 0 when no rank is behind by more than `tolerance`, a tie included.
    """
    gaps = rank_gaps(portfolio, benchmark)
    return 0.0 if gaps.min() >= -tolerance else float(np.maximum(-gaps, 0).sum() / np.abs(gaps).sum())


def integrated_cdf(sample: Array, levels: Array) -> Array:
    """The area under the CDF up to each level, which is the mean shortfall below that level."""
    ordered = np.sort(sample)
    counts = np.searchsorted(ordered, levels, side="right")
    sums = np.concatenate([[0.0], ordered.cumsum()])
    return (counts * levels - sums[counts]) / len(sample)
