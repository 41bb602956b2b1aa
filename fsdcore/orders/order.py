"""What every order of dominance knows."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array


@dataclass(frozen=True)
class Order(ABC):
    """Samples are equally likely returns of shape (..., T), so that many portfolios go in one call.

    Copies are equal but not identical, as after pickling: compare with `==`.
    """

    number: ClassVar[int]
    convex: ClassVar[bool]
    """Whether a mix of dominating portfolios always dominates."""
    name: ClassVar[str]
    investors: ClassVar[str]
    """Completes "... would have preferred this mix"."""
    label: ClassVar[str]
    """For a menu."""
    audience: ClassVar[str]
    """Completes "It dominates for ...", in few words."""
    meaning: ClassVar[str]
    """What a Yes means, with places for `period`, as in "day", and `periods`, as in "260 days"."""
    lead_name: ClassVar[str]
    """What `leads` are, under a chart of them."""
    curve_meaning: ClassVar[str]
    symbol: ClassVar[str]
    violation_name: ClassVar[str]

    @property
    @abstractmethod
    def relaxed(self) -> "ConvexOrder":
        """The strictest convex order that this one implies. Its optimum is a bound."""

    def leads(self, portfolio: Array, benchmark: Array) -> Array:
        """One for each rank, in the units of a return. The portfolio dominates when none is below zero."""
        return self.leads_of_sorted(np.sort(portfolio), np.sort(benchmark))

    @abstractmethod
    def leads_of_sorted(self, portfolio: Array, benchmark: Array) -> Array:
        """`leads`, for samples that go from worst to best."""

    def rough_leads_of_sorted(self, portfolio: Array, benchmark: Array) -> Array:
        """For searching, against one benchmark: quicker where the exact ones are slow, and then a little too kind."""
        return self.leads_of_sorted(portfolio, benchmark)

    @abstractmethod
    def violation(self, portfolio: Array, benchmark: Array) -> Array:
        """How far the portfolio is from dominating: zero exactly when it does."""

    def curve(self, sample: Array, levels: Array) -> Array:
        """At each level. A dominating sample's curve is nowhere above the benchmark's."""
        shortfalls, power = levels[:, None] - sample, self.number - 1
        return (np.maximum(shortfalls, 0) ** power * (shortfalls >= 0)).mean(axis=1) ** (1 / max(power, 1))

    def margin(self, portfolio: Array, benchmark: Array) -> float:
        """The largest number that can be added to every benchmark return with dominance intact."""
        return float(self.leads(portfolio, benchmark).min())

    def dominates(self, portfolio: Array, benchmark: Array, tolerance: float = 0.0) -> bool:
        """A tie counts."""
        return self.margin(portfolio, benchmark) >= -tolerance


class ConvexOrder(Order):
    convex = True
    curved: ClassVar[bool]
    """Whether no finite number of cuts describes the dominating returns."""

    @property
    def relaxed(self) -> "ConvexOrder":
        return self

    @abstractmethod
    def cuts(self, portfolio: Array, benchmark: Array, ranks: NDArray[np.intp]) -> tuple[Array, Array, Array]:
        """For each rank, shares of the periods that add up to 1, a floor and a bend. The benchmark is sorted.

        All dominating returns have `shares @ returns >= floor`. The portfolio's miss it by their lead at that rank.
        For a small change d of the returns, that lead falls below the cut by half the bend times the sum, over the
        periods with a share, of `(d - shares @ d)²`.
        """
