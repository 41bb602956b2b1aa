"""Comparisons of two samples of equally likely returns that do not depend on an order of dominance.

Samples have shape (T,). `rank_gaps` also takes shape (..., T), to compare many portfolios in one call.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
MAX_ALMOST_EPSILON = 0.05  # The largest ε that is reported as almost dominance. It is this project's convention.


def rank_gaps(portfolio: Array, benchmark: Array) -> Array:
    """Return the k-th worst portfolio return less the k-th worst benchmark return, for each k."""
    return np.sort(portfolio, axis=-1) - np.sort(benchmark)


def almost_dominance_epsilon(portfolio: Array, benchmark: Array, tolerance: float = 0.0) -> float:
    """Return the ε of almost first-order dominance (Leshno and Levy, 2002).

    It is the share of the area between the two CDFs where the portfolio is worse. It is 0 when no rank is worse by more
    than `tolerance`, which includes equal distributions.
    """
    gaps = rank_gaps(portfolio, benchmark)
    return 0.0 if gaps.min() >= -tolerance else float(np.maximum(-gaps, 0).sum() / np.abs(gaps).sum())


def integrated_cdf(sample: Array, levels: Array) -> Array:
    """Return the area under the CDF up to each level, which equals the mean shortfall below that level."""
    ordered = np.sort(sample)
    counts = np.searchsorted(ordered, levels, side="right")
    sums = np.concatenate([[0.0], ordered.cumsum()])
    return (counts * levels - sums[counts]) / len(sample)
