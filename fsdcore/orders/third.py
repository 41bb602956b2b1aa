"""Third-order stochastic dominance (TSD), on which all risk-averse and prudent investors agree (Whitmore, 1970).

Define the loss of a sample x at a level t as L(t) = sum(max(t - x, 0)²), which is T times its lower semivariance. TSD
holds when the portfolio's mean is at least the benchmark's, and its loss is no larger at any level. Post and Kopa
(2017), "Portfolio choice based on third-degree stochastic dominance", optimise under a sufficient condition on a grid
of levels. This module evaluates the condition at all levels, because L is piecewise quadratic.

To express a margin as a return, L is inverted. Each sample reaches a given loss at one level, and the margin is the
portfolio's level less the benchmark's. At zero loss, this is the difference of the worst returns. As the loss grows, it
tends to the difference of the means.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array
from fsdcore.orders.order import ConvexOrder


class ThirdOrder(ConvexOrder):
    number, curved = 3, True
    name = "third order"
    investors = "every risk-averse investor who also prefers positive skewness"
    label = "Third order"
    symbol, margin_name = "d", "Third-order margin at each rank"
    violation_name = "return that would have to be added"
    meaning = "It earned at least as much on average, and its downside risk was no greater for any target return."
    cdf_caption = "At third order the curves may cross, but the bars must not be negative."
    curve_meaning = "Each curve is the root mean square shortfall from a target, so deep ones count most."

    def rank_margins_of_sorted(self, portfolio: Array, benchmark: Array) -> Array:
        """Return the smallest margin between the benchmark's k-th worst return and its next, or infinity for k = T."""
        ours, theirs = map(_Losses.of, np.broadcast_arrays(portfolio, benchmark))
        margins, _, starts = _smallest_margins(ours, theirs)
        return np.minimum.reduceat(margins.ravel(), starts).reshape(ours.returns.shape)

    def approximate_rank_margins_of_sorted(self, portfolio: Array, benchmark: Array) -> Array:
        """Evaluate the margin only at the portfolio's own returns, interpolating the benchmark's levels."""
        spread = benchmark[-1] - benchmark[0] + benchmark.dtype.type(1e-3)
        beyond = benchmark[-1] + spread * np.geomspace(1e-2, 1e3, 100, dtype=benchmark.dtype)
        levels = np.sort(np.concatenate([benchmark, (benchmark[1:] + benchmark[:-1]) / 2, beyond]))
        counts = np.searchsorted(benchmark, levels, side="right")
        theirs, past = _Losses.of(benchmark), levels - benchmark[counts - 1]
        table = np.sqrt(theirs.losses[counts - 1] + past * (2 * theirs.shortfalls[counts - 1] + counts * past))
        margins = portfolio - np.interp(np.sqrt(_Losses.of(portfolio).losses), table, levels).astype(portfolio.dtype)
        margins[..., -1] = np.minimum(margins[..., -1], portfolio.mean(axis=-1) - benchmark.mean())
        return margins

    def violation(self, portfolio: Array, benchmark: Array) -> Array:
        """Return the constant that must be added to every return for the portfolio to dominate."""
        return np.maximum(-self.rank_margins(portfolio, benchmark).min(axis=-1), 0)

    def cuts(self, portfolio: Array, benchmark: Array, ranks: NDArray[np.intp]) -> tuple[Array, Array, Array]:
        """Weight each period by its shortfall below a level. By Cauchy-Schwarz, every level gives a valid cut."""
        margins, levels, starts = _smallest_margins(_Losses.of(np.sort(portfolio)), _Losses.of(benchmark))
        ends = np.append(starts[1:], len(margins))
        least = [start + margins[start:end].argmin() for start, end in zip(starts[ranks], ends[ranks], strict=True)]
        of_mean = np.isinf(levels[least])
        ours = np.where(of_mean, 0, levels[least])
        shares = np.where(of_mean[:, None], 1, np.maximum(ours[:, None] - portfolio, 0))
        curvatures = np.where(of_mean, 0, 1 / np.maximum(shares.sum(axis=1), 1e-3))
        shares[:, portfolio.argmin()] += ~shares.any(axis=1)
        shares /= shares.sum(axis=1, keepdims=True)
        theirs = ours - margins[least]
        shortfalls = np.maximum(theirs[:, None] - benchmark, 0)
        floors = theirs - np.linalg.norm(shares, axis=1) * np.linalg.norm(shortfalls, axis=1)
        return shares, np.where(of_mean, benchmark.mean(), floors), curvatures


@dataclass(frozen=True, eq=False)
class _Losses:
    """A sorted sample, with the sums of the shortfalls and of the squared shortfalls below each of its returns."""

    returns: Array
    shortfalls: Array
    losses: Array

    @classmethod
    def of(cls, returns: Array) -> Self:
        """Accumulate the sums from the gaps between sorted returns, which avoids cancellation errors."""
        widths = np.diff(returns, axis=-1, prepend=returns[..., :1])
        growth = widths * np.arange(returns.shape[-1], dtype=returns.dtype)
        shortfalls = growth.cumsum(axis=-1)
        return cls(returns, shortfalls, (widths * (2 * shortfalls - growth)).cumsum(axis=-1))

    def reaching(self, losses: Array, counts: NDArray[np.intp], places: NDArray[np.intp]) -> tuple[Array, Array]:
        """Return the level at which each loss is reached, and the squared sum of the shortfalls there.

        That square is linear in the loss between two returns. `counts` is the number of returns below each level, and
        `places` is the index of the last of them in the flattened sample.
        """
        shortfalls, more = self.shortfalls.take(places), np.maximum(losses - self.losses.take(places), 0)
        squares = shortfalls**2 + counts.astype(more.dtype) * more
        return self.returns.take(places) + more / (shortfalls + np.sqrt(squares) + 1e-30), squares


def _smallest_margins(ours: _Losses, theirs: _Losses) -> tuple[Array, Array, NDArray[np.intp]]:
    """Minimise the margin on each of the 2 T intervals into which the two samples' returns divide the losses.

    Return the minima, the portfolio's level at each, and the flat indices of the intervals that begin at a benchmark
    return.
    """
    *batch, periods = ours.returns.shape
    losses = np.concatenate([theirs.losses, ours.losses], axis=-1)
    merged = np.argsort(losses, axis=-1, kind="stable")
    losses = np.take_along_axis(losses, merged, axis=-1)
    their_counts = (merged < periods).cumsum(axis=-1)
    our_counts = np.maximum(np.arange(1, 2 * periods + 1) - their_counts, 1)
    before = np.arange(-1, ours.returns.size - 1, periods).reshape(*batch, 1)
    our_places, their_places = our_counts + before, their_counts + before
    our_levels, our_squares = ours.reaching(losses, our_counts, our_places)
    their_levels, their_squares = theirs.reaching(losses, their_counts, their_places)
    margins, excess = our_levels - their_levels, our_squares - their_squares
    # The margin falls while the portfolio's shortfalls add up to more, so it turns where that excess ends.
    turns = np.nonzero((excess[..., :-1] > 0) & (excess[..., 1:] < 0))
    turning = losses[turns] + excess[turns] / np.maximum(their_counts[turns] - our_counts[turns], 1)
    turning = np.minimum(turning, losses[..., 1:][turns])
    our_levels[turns] = ours.reaching(turning, our_counts[turns], our_places[turns])[0]
    margins[turns] = our_levels[turns] - theirs.reaching(turning, their_counts[turns], their_places[turns])[0]
    of_means = (ours.returns - theirs.returns).mean(axis=-1)
    our_levels[..., -1] = np.where(of_means < margins[..., -1], np.inf, our_levels[..., -1])
    margins[..., -1] = np.minimum(margins[..., -1], of_means)
    return margins, our_levels, np.flatnonzero(merged < periods)
