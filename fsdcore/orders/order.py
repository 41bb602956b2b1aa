"""The interface that every order of stochastic dominance implements."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array


@dataclass(frozen=True)
class Order(ABC):
    """An order of dominance between two samples of T equally likely returns.

    Samples have shape (..., T), so that one call can compare many portfolios. Compare orders with `==`, because
    pickling makes copies.
    """

    number: ClassVar[int]
    convex: ClassVar[bool]
    """Whether the set of dominating portfolios is convex."""
    name: ClassVar[str]
    investors: ClassVar[str]
    """The investors who agree with this order, as the subject of a sentence."""
    label: ClassVar[str]
    """The order's entry in a menu."""
    meaning: ClassVar[str]
    """A template that explains dominance, with the fields `period` (as in "day") and `periods` (their number)."""
    margin_name: ClassVar[str]
    """The axis title for a chart of the margin at each rank."""
    cdf_caption: ClassVar[str]
    curve_meaning: ClassVar[str]
    """The caption for a chart of `curve`."""
    symbol: ClassVar[str]
    """The letter for `violation`. Ryu (2009) uses g for first order and h for second."""
    violation_name: ClassVar[str]

    @property
    def full_name(self) -> str:
        return f"{self.name.replace(' ', '-')} stochastic dominance"

    @property
    @abstractmethod
    def relaxed(self) -> "ConvexOrder":
        """The strictest convex order that this one implies. Its optimum is an upper bound, such as the SSD bound."""

    def rank_margins(self, portfolio: Array, benchmark: Array) -> Array:
        """Return the margin at each of the T ranks, as a return. The portfolio dominates when none is negative."""
        return self.rank_margins_of_sorted(np.sort(portfolio), np.sort(benchmark))

    @abstractmethod
    def rank_margins_of_sorted(self, portfolio: Array, benchmark: Array) -> Array:
        """Return the margin at each rank, for samples that are already sorted from worst to best."""

    def approximate_rank_margins_of_sorted(self, portfolio: Array, benchmark: Array) -> Array:
        """Approximate the margins against one benchmark, for heuristics. They may be slightly too large."""
        return self.rank_margins_of_sorted(portfolio, benchmark)

    @abstractmethod
    def violation(self, portfolio: Array, benchmark: Array) -> Array:
        """Measure how far the portfolio is from dominating. The result is zero exactly when it dominates."""

    def curve(self, sample: Array, levels: Array) -> Array:
        """Evaluate the CDF (first order), mean shortfall (second) or root mean square shortfall (third) at each level.

        A dominating sample's curve is nowhere above the benchmark's.
        """
        shortfalls, power = levels[:, None] - sample, self.number - 1
        return (np.maximum(shortfalls, 0) ** power * (shortfalls >= 0)).mean(axis=1) ** (1 / max(power, 1))

    def margin(self, portfolio: Array, benchmark: Array) -> float:
        """The largest number that can be added to every benchmark return with dominance intact."""
        return float(self.rank_margins(portfolio, benchmark).min())

    def dominates(self, portfolio: Array, benchmark: Array, tolerance: float = 0.0) -> bool:
        """Return whether the portfolio weakly dominates the benchmark, so that equal distributions count."""
        return self.margin(portfolio, benchmark) >= -tolerance


class ConvexOrder(Order):
    convex = True
    curved: ClassVar[bool]
    """Whether the dominating set is not a polyhedron, so that no finite number of cuts describes it."""

    @property
    def relaxed(self) -> "ConvexOrder":
        return self

    @abstractmethod
    def cuts(self, portfolio: Array, benchmark: Array, ranks: NDArray[np.intp]) -> tuple[Array, Array, Array]:
        """Return a cutting plane for each of K ranks: shares (K, T), floors (K,) and curvatures (K,).

        The benchmark must be sorted. Each row of shares adds up to 1, and all dominating returns satisfy `shares @
        returns >= floor`. At the given portfolio, the slack of the cut is the margin at that rank.

        After a small change d of the returns, the margin is below the cut's slack by half the curvature times the sum
        of `(d - shares @ d)²` over the periods with a positive share.
        """
