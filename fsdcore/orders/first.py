"""First order: the k-th worst return is at least the benchmark's, for every k."""

import numpy as np

from fsdcore.dominance import Array, rank_gaps
from fsdcore.orders.order import ConvexOrder, Order
from fsdcore.orders.second import SecondOrder


class FirstOrder(Order):
    number, convex = 1, False
    name, investors, label = "first order", "every investor", "Every investor"
    audience, symbol, lead_name = "every investor", "g", "Lead at each rank"
    violation_name = "average shortfall"
    meaning = "Sorted from worst to best, all its {periods} were at least as good."
    curve_meaning = "Each curve is the share of periods that did not pass a target."

    @property
    def relaxed(self) -> ConvexOrder:
        return SecondOrder()

    def leads_of_sorted(self, portfolio: Array, benchmark: Array) -> Array:
        """At each rank."""
        return portfolio - benchmark

    def violation(self, portfolio: Array, benchmark: Array) -> Array:
        """The paper's g: the area where the portfolio's CDF is above the benchmark's."""
        return np.maximum(-rank_gaps(portfolio, benchmark), 0).mean(axis=-1)
