"""Third order: the mean is at least the benchmark's, and the squared shortfalls below any level add up to no more.

Call that sum the loss at a level. Each sample reaches a given loss at one level, and the lead is the portfolio's level
less the benchmark's. At no loss it is the lead of the worst period, and it tends to that of the mean.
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
    investors = "every investor who dislikes risk and minds it more when poorer"
    label = "The prudent: risk-averse, more so when poorer"
    audience, symbol, lead_name = "the prudent", "d", "Lead, deep losses counting most"
    violation_name = "return that it lacks"
    meaning = "It earned at least as much, and fell no further short of any target when deep shortfalls count most."
    curve_meaning = "Each curve is the root mean square shortfall from a target, so deep ones count most."

    def leads_of_sorted(self, portfolio: Array, benchmark: Array) -> Array:
        """The least lead at any level from the benchmark's k-th worst return to its next. The last has no end."""
        ours, theirs = map(_Losses.of, np.broadcast_arrays(portfolio, benchmark))
        leads, _, starts = _least_leads(ours, theirs)
        return np.minimum.reduceat(leads.ravel(), starts).reshape(ours.returns.shape)

    def rough_leads_of_sorted(self, portfolio: Array, benchmark: Array) -> Array:
        """Only at the portfolio's own returns, with the benchmark's levels read off a table."""
        spread = benchmark[-1] - benchmark[0] + benchmark.dtype.type(1e-3)
        beyond = benchmark[-1] + spread * np.geomspace(1e-2, 1e3, 100, dtype=benchmark.dtype)
        levels = np.sort(np.concatenate([benchmark, (benchmark[1:] + benchmark[:-1]) / 2, beyond]))
        counts = np.searchsorted(benchmark, levels, side="right")
        theirs, past = _Losses.of(benchmark), levels - benchmark[counts - 1]
        table = np.sqrt(theirs.losses[counts - 1] + past * (2 * theirs.shortfalls[counts - 1] + counts * past))
        leads = portfolio - np.interp(np.sqrt(_Losses.of(portfolio).losses), table, levels).astype(portfolio.dtype)
        leads[..., -1] = np.minimum(leads[..., -1], portfolio.mean(axis=-1) - benchmark.mean())
        return leads

    def violation(self, portfolio: Array, benchmark: Array) -> Array:
        """What would have to be added to every return."""
        return np.maximum(-self.leads(portfolio, benchmark).min(axis=-1), 0)

    def cuts(self, portfolio: Array, benchmark: Array, ranks: NDArray[np.intp]) -> tuple[Array, Array, Array]:
        """Shares in proportion to the shortfalls below a level. By Cauchy and Schwarz, any level gives a true floor."""
        leads, levels, starts = _least_leads(_Losses.of(np.sort(portfolio)), _Losses.of(benchmark))
        ends = np.append(starts[1:], len(leads))
        least = [start + leads[start:end].argmin() for start, end in zip(starts[ranks], ends[ranks], strict=True)]
        of_mean = np.isinf(levels[least])
        ours = np.where(of_mean, 0, levels[least])
        shares = np.where(of_mean[:, None], 1, np.maximum(ours[:, None] - portfolio, 0))
        bends = np.where(of_mean, 0, 1 / np.maximum(shares.sum(axis=1), 1e-3))
        shares[:, portfolio.argmin()] += ~shares.any(axis=1)
        shares /= shares.sum(axis=1, keepdims=True)
        theirs = ours - leads[least]
        shortfalls = np.maximum(theirs[:, None] - benchmark, 0)
        floors = theirs - np.linalg.norm(shares, axis=1) * np.linalg.norm(shortfalls, axis=1)
        return shares, np.where(of_mean, benchmark.mean(), floors), bends


@dataclass(frozen=True, eq=False)
class _Losses:
    """A sample in order, with the sums of the shortfalls and of their squares below each of its returns."""

    returns: Array
    shortfalls: Array
    losses: Array

    @classmethod
    def of(cls, returns: Array) -> Self:
        """Built from the widths between returns, so that nothing cancels."""
        widths = np.diff(returns, axis=-1, prepend=returns[..., :1])
        growth = widths * np.arange(returns.shape[-1], dtype=returns.dtype)
        shortfalls = growth.cumsum(axis=-1)
        return cls(returns, shortfalls, (widths * (2 * shortfalls - growth)).cumsum(axis=-1))

    def reaching(self, losses: Array, counts: NDArray[np.intp], places: NDArray[np.intp]) -> tuple[Array, Array]:
        """The level of each loss, and the square of the sum of shortfalls there, which is linear between returns.

        `counts` returns are below each level, and the last of them is at `places` in the flattened sample.
        """
        shortfalls, more = self.shortfalls.take(places), np.maximum(losses - self.losses.take(places), 0)
        squares = shortfalls**2 + counts.astype(more.dtype) * more
        return self.returns.take(places) + more / (shortfalls + np.sqrt(squares) + 1e-30), squares


def _least_leads(ours: _Losses, theirs: _Losses) -> tuple[Array, Array, NDArray[np.intp]]:
    """The 2T returns cut the losses into stretches. For each: the least lead, and the portfolio's level at it.

    Also where, in the flattened stretches, those of the benchmark's returns are.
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
    leads, excess = our_levels - their_levels, our_squares - their_squares
    # The lead falls while the portfolio's shortfalls add up to more, so it turns where that excess ends.
    turns = np.nonzero((excess[..., :-1] > 0) & (excess[..., 1:] < 0))
    turning = losses[turns] + excess[turns] / np.maximum(their_counts[turns] - our_counts[turns], 1)
    turning = np.minimum(turning, losses[..., 1:][turns])
    our_levels[turns] = ours.reaching(turning, our_counts[turns], our_places[turns])[0]
    leads[turns] = our_levels[turns] - theirs.reaching(turning, their_counts[turns], their_places[turns])[0]
    of_means = (ours.returns - theirs.returns).mean(axis=-1)
    our_levels[..., -1] = np.where(of_means < leads[..., -1], np.inf, our_levels[..., -1])
    leads[..., -1] = np.minimum(leads[..., -1], of_means)
    return leads, our_levels, np.flatnonzero(merged < periods)
