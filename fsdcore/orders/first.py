"""First-order stochastic dominance (FSD), on which all investors who prefer more to less agree.

For T equally likely returns, it holds when x(k) >= y(k) for every k, where x(k) and y(k) are the k-th worst returns of
the portfolio and the benchmark. The dominating portfolios do not form a convex set. See Ryu (2009).
"""

import numpy as np

from fsdcore.dominance import Array, rank_gaps
from fsdcore.orders.order import ConvexOrder, Order
from fsdcore.orders.second import SecondOrder


class FirstOrder(Order):
    number, convex = 1, False
    name, investors, label = "first order", "every investor who prefers more to less", "First order"
    symbol, margin_name = "g", "Difference at each rank"
    violation_name = "average shortfall"
    meaning = "Sort both from worst {period} to best, and it is at least as good at every one of the {periods} ranks."
    cdf_caption = "To dominate, its curve must never be left of the benchmark's."
    curve_meaning = "Each curve is the share of periods at or below a target return."

    @property
    def relaxed(self) -> ConvexOrder:
        return SecondOrder()

    def rank_margins_of_sorted(self, portfolio: Array, benchmark: Array) -> Array:
        """Return x(k) - y(k) for each k."""
        return portfolio - benchmark

    def violation(self, portfolio: Array, benchmark: Array) -> Array:
        """Return Ryu's g, the area between the CDFs where the portfolio's is above the benchmark's."""
        return np.maximum(-rank_gaps(portfolio, benchmark), 0).mean(axis=-1)
