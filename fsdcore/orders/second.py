"""Second order: the mean of the k worst returns is at least the benchmark's, for every k."""

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array, rank_gaps
from fsdcore.orders.order import ConvexOrder


class SecondOrder(ConvexOrder):
    number, curved = 2, False
    name, investors, label = "second order", "every risk-averse investor", "Risk-averse investors"
    audience, symbol, lead_name = "the risk-averse", "h", "Average lead up to each rank"
    violation_name = "deepest running shortfall"
    meaning = "Its worst {period}s were at least as good on average, however many you count."
    curve_meaning = "Each curve is the average shortfall from a target."

    def leads_of_sorted(self, portfolio: Array, benchmark: Array) -> Array:
        """Over the k worst periods."""
        gaps = portfolio - benchmark
        return gaps.cumsum(axis=-1) / np.arange(1, gaps.shape[-1] + 1, dtype=gaps.dtype)

    def violation(self, portfolio: Array, benchmark: Array) -> Array:
        """The paper's h: the most by which the area under the portfolio's CDF passes the benchmark's."""
        gaps = rank_gaps(portfolio, benchmark)
        return np.maximum(-gaps.cumsum(axis=-1).min(axis=-1), 0) / gaps.shape[-1]

    def cuts(self, portfolio: Array, benchmark: Array, ranks: NDArray[np.intp]) -> tuple[Array, Array, Array]:
        """Equal shares of the k worst periods."""
        shares, counts = np.zeros((len(ranks), len(portfolio))), ranks[:, None] + 1
        shares[:, np.argsort(portfolio, kind="stable")] = (np.arange(len(portfolio)) < counts) / counts
        return shares, benchmark.cumsum()[ranks] / (ranks + 1), np.zeros(len(ranks))
