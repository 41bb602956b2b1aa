"""Second-order stochastic dominance (SSD), on which all risk-averse investors agree.

For T equally likely returns, it holds when the mean of the portfolio's k worst returns is at least the benchmark's, for
every k. Each such mean is concave in the weights, so the dominating portfolios form a polyhedron. FSD implies SSD, so
the SSD optimum is an upper bound on the FSD optimum.

See Dentcheva and Ruszczyński (2003), "Optimization with stochastic dominance constraints". The cuts are those of
Fábián, Mitra, Roman and Zverovich (2011).
"""

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array, rank_gaps
from fsdcore.orders.order import ConvexOrder


class SecondOrder(ConvexOrder):
    number, curved = 2, False
    name, investors, label = "second order", "every risk-averse investor", "Second order"
    symbol, margin_name = "h", "Average difference up to each rank"
    violation_name = "largest cumulative shortfall"
    meaning = "Its worst {period} was no worse, nor was the average of its worst two, its worst three, and so on."
    cdf_caption = "At second order the curves may cross, but the bars must not be negative."
    curve_meaning = "Each curve is the average shortfall from a target."

    def rank_margins_of_sorted(self, portfolio: Array, benchmark: Array) -> Array:
        """Return the mean of the portfolio's k worst returns less the benchmark's, for each k."""
        gaps = portfolio - benchmark
        return gaps.cumsum(axis=-1) / np.arange(1, gaps.shape[-1] + 1, dtype=gaps.dtype)

    def violation(self, portfolio: Array, benchmark: Array) -> Array:
        """Return Ryu's h, the most by which the portfolio's integrated CDF exceeds the benchmark's."""
        gaps = rank_gaps(portfolio, benchmark)
        return np.maximum(-gaps.cumsum(axis=-1).min(axis=-1), 0) / gaps.shape[-1]

    def cuts(self, portfolio: Array, benchmark: Array, ranks: NDArray[np.intp]) -> tuple[Array, Array, Array]:
        """Give equal shares to the portfolio's k worst periods. These cuts have no curvature."""
        shares, counts = np.zeros((len(ranks), len(portfolio))), ranks[:, None] + 1
        shares[:, np.argsort(portfolio, kind="stable")] = (np.arange(len(portfolio)) < counts) / counts
        return shares, benchmark.cumsum()[ranks] / (ranks + 1), np.zeros(len(ranks))
