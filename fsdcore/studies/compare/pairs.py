"""Stochastic dominance between every pair of N samples of T returns. Entry [a, b] of a matrix compares a with b.

With each sample sorted, a dominates b at first order if a(k) ≥ b(k) at every rank k, and at second order if the same
holds for the means of the k lowest returns. Third order needs a mean at least as high and, at every level x, a mean of
max(x - a, 0)² that is no larger than b's.

The ε of almost dominance is Σ max(b(k) - a(k), 0) / Σ |a(k) - b(k)|. See Leshno and Levy (2002), Management Science
48(8).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.orders import FIRST, SECOND, THIRD

Flags = NDArray[np.bool_]
_CELLS = 60_000  # Numbers in one batch, which is small enough to stay in the processor's cache.
_LEVELS = 128  # Third order is screened at this many quantiles and as many even steps. It affects only speed.


@dataclass(frozen=True, eq=False)
class PairwiseDominance:
    orders: NDArray[np.int64]
    """The lowest order at which a dominates b and is not its equal; 0 if there is none."""
    equal: Flags
    wrong_share: Array

    @classmethod
    def of(cls, samples: Array) -> Self:
        """`samples` has shape (N, T)."""
        ordered = np.sort(np.ascontiguousarray(samples))
        first, areas = _least_gaps(ordered, areas=True)
        # The second-order gaps are linear in the sorted returns, so each sample's part is worked out once.
        second, _ = _least_gaps(SECOND.rank_margins_of_sorted(ordered, np.zeros(ordered.shape[1])), areas=False)
        orders, equal = np.zeros(first.shape, np.int64), np.zeros(first.shape, bool)

        def unsettled() -> Flags:
            return np.asarray((orders == 0) & (orders.T == 0) & ~equal)

        def settle(number: int, dominates: Flags) -> None:
            dominates = dominates & unsettled()
            equal[dominates & dominates.T] = True
            orders[dominates & ~dominates.T] = number

        settle(FIRST.number, first >= -TOLERANCE)
        settle(SECOND.number, second >= -TOLERANCE)
        settle(THIRD.number, _third_order(ordered, unsettled()))
        totals = ordered.sum(axis=1)
        behind = ((areas - totals[:, None] + totals) / 2).clip(0, areas)
        return cls(orders, equal, np.divide(behind, areas, out=np.zeros_like(areas), where=first < -TOLERANCE))


def _least_gaps(rows: Array, *, areas: bool) -> tuple[Array, Array]:
    """Return two (N, N) matrices: the minimum of row a less row b and, if `areas`, the sum of its absolute values."""
    count, size = len(rows), max(_CELLS // rows.shape[1], 1)
    least, sums = np.zeros((count, count)), np.zeros((count, count))
    for first in range(0, count, size):
        others = slice(first, first + size)
        gaps = np.empty_like(rows[others])
        for one in range(min(first + size, count)):
            np.subtract(rows[one], rows[others], out=gaps)
            least[one, others], least[others, one] = gaps.min(axis=1), -gaps.max(axis=1)
            if areas:
                sums[one, others] = sums[others, one] = np.abs(gaps, out=gaps).sum(axis=1)
    return least, sums


def _third_order(ordered: Array, wanted: Flags) -> Flags:
    """Decide third-order dominance for the `wanted` pairs. The slow exact test runs only where bounds on a grid
    cannot.
    """
    worst, means = ordered[:, 0], ordered.mean(axis=1)
    possible = wanted & (worst[:, None] - worst >= -TOLERANCE) & (means[:, None] - means >= -TOLERANCE)
    dominates, size = np.zeros_like(possible), max(_CELLS // ordered.shape[1] // 4, 1)
    if not possible.any():
        return dominates
    grid = _PartialMoments.of(ordered)
    for one in np.flatnonzero(possible.any(axis=1)).tolist():
        others = np.flatnonzero(possible[one])
        others = others[~grid.refutes(one, others)]
        proved = grid.proves(one, others)
        dominates[one, others[proved]], doubtful = True, others[~proved]
        for first in range(0, len(doubtful), size):
            batch = doubtful[first : first + size]
            dominates[one, batch] = THIRD.rank_margins_of_sorted(ordered[one], ordered[batch]).min(axis=1) >= -TOLERANCE
    return dominates


@dataclass(frozen=True, eq=False)
class _PartialMoments:
    """The lower partial moments of degree 0, 1 and 2 of each sample, as sums, at a shared grid of levels."""

    widths: Array
    counts: Array
    shortfalls: Array
    squares: Array
    roots: Array
    """The root mean square shortfall. Lowering every return by d raises it by at most d."""

    @classmethod
    def of(cls, ordered: Array) -> Self:
        ranks = np.linspace(0, ordered.shape[1] - 1, _LEVELS).astype(int)
        even = np.linspace(ordered.min(), ordered.max(), _LEVELS)
        levels = np.unique(np.concatenate([ordered[:, 0], np.median(ordered[:, ranks], axis=0), even]))
        counts, shortfalls, squares = np.zeros((3, len(ordered), len(levels)))
        for row, returns in enumerate(ordered):
            above = np.searchsorted(levels, returns)  # The first level that each return counts at.
            gaps = levels[above] - returns
            counts[row], shortfalls[row], squares[row] = (np.bincount(above, gaps**n, len(levels)) for n in range(3))
        # From each level to the next, every term is added and none cancels.
        widths, counts = np.diff(levels), counts.cumsum(axis=1)
        shortfalls[:, 1:] += counts[:, :-1] * widths
        shortfalls = shortfalls.cumsum(axis=1)
        squares[:, 1:] += (2 * shortfalls[:, :-1] + counts[:, :-1] * widths) * widths
        squares = squares.cumsum(axis=1)
        return cls(widths, counts, shortfalls, squares, np.sqrt(squares / ordered.shape[1]))

    def refutes(self, one: int, others: NDArray[np.intp]) -> Flags:
        return np.asarray((self.roots[one] - self.roots[others] > 2 * TOLERANCE + 1e-12 * self.roots[one]).any(axis=1))

    def proves(self, one: int, others: NDArray[np.intp]) -> Flags:
        """Whether sample `one` is certain to dominate each of the `others`.

        Between two levels, the difference of the second moments is bounded below by a concave parabola, so it is enough
        to
        check that parabola at both ends.
        """
        room = self.squares[others, :-1] - self.squares[one, :-1]
        slopes = 2 * (self.shortfalls[others, :-1] - self.shortfalls[one, :-1])
        bends = np.maximum(self.counts[one, 1:] - self.counts[others, :-1], 0) * (self.shortfalls[one, 1:] > 0)
        return np.asarray((np.minimum(room, room + (slopes - bends * self.widths) * self.widths) >= 0).all(axis=1))
