"""A linear relaxation of first-order dominance, for some of the target's levels and some of the periods.

A portfolio dominates when, for each level, no more of its returns than of the target's are below that level. Here a
period whose return lies in a known range [low, high] has a *share* for each level in that range:

    return >= low + sum(share * (level - low))        sum(share) <= 1

A portfolio gives a share of 1 to the highest level that the period reaches, and one row for each level counts the
periods that reach it. This is the assignment formulation of Luedtke (2008), with coefficients tightened by the ranges.
A period without a range is counted as reaching every level, which can only relax the problem. The levels that are left
out are covered at second order, by cuts.

HiGHS only suggests multipliers. Every bound is computed from them here, by weak duality (Neumaier and Shcherbina, 2004,
but without directed rounding), so a wrong status or an inaccurate solution makes a bound loose, and not false.
"""

from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fsdcore.dominance import Array
from fsdcore.solvers.proofs.tightening.region import SAFETY, Budget, Region

Indices = NDArray[np.intp]
# A solve costs its pivots, plus a few for starting, times the nonzeros, plus some for each pivot's overhead.
STARTING_PIVOTS, OVERHEAD_NONZEROS = 10, 10_000
MAX_PIVOTS = 5_000
IDLE_SOLVES = 60  # A cut that has had no multiplier for this many solves is dropped.
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_dual_edge_weight_strategy": 2,  # Steepest edge, which saves more pivots here than it costs.
    "simplex_scale_strategy": 0,  # The returns are already scaled.
    "simplex_iteration_limit": MAX_PIVOTS,
}
_Status = highspy.HighsModelStatus


@dataclass(frozen=True, eq=False)
class Layout:
    """The levels and the periods that a programme covers, with the ranges of those periods' returns."""

    levels: Indices  # Increasing positions in `Region.levels`.
    periods: Indices
    low: Array
    high: Array


NO_LEVELS = Layout(np.empty(0, int), np.empty(0, int), np.empty(0), np.empty(0))


class LevelProgramme:
    def __init__(
        self, region: Region, layout: Layout, cuts: Array, budget: Budget, least_mean: float = -np.inf
    ) -> None:
        """Each row of `cuts` holds the N coefficients of a second-order cut, and then its floor."""
        self._region, self._budget = region, budget
        self._assets, self._width = len(region.means), len(region.lower)
        levels = region.levels[layout.levels]
        surely = layout.low[:, None] >= levels
        at, level = np.nonzero(~surely & (levels <= layout.high[:, None]))
        self.periods: Indices = layout.periods[at]
        """The period of each share."""
        self.levels: Indices = layout.levels[level]
        """The level of each share, as a position in `Region.levels`."""
        open_, row = np.unique(at, return_inverse=True)
        self._open = layout.periods[open_]
        count, shares = len(open_), np.arange(len(at))
        earned = np.vstack([region.means, region.returns[self._open]])
        on_weights = np.vstack([region.rows, np.pad(earned, ((0, 0), (0, self._width - self._assets)))])
        first = len(region.rows) + 1
        counted, counted_share = np.nonzero((level >= np.arange(len(levels))[:, None]) & ~surely[at].T)
        dense_row, dense_column = np.nonzero(on_weights)
        entries = (
            (on_weights[dense_row, dense_column], dense_row, dense_column),
            (layout.low[at] - levels[level], first + row, self._width + shares),
            (np.ones(len(at)), first + count + row, self._width + shares),
            (np.ones(len(counted)), first + 2 * count + counted, self._width + counted_share),
        )
        needed = (~surely).sum(axis=0) - region.allowed[layout.levels]
        self._floors = np.concatenate([region.floors, [least_mean], layout.low[open_], np.zeros(count), needed])
        self._ceilings = np.concatenate(
            [region.ceilings, np.full(1 + count, np.inf), np.ones(count), np.full(len(levels), np.inf)]
        )
        self._lower, self._upper = np.append(region.lower, np.zeros(len(at))), np.append(region.upper, np.ones(len(at)))
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        matrix = sparse.csr_array((values, (rows, columns)), shape=(len(self._floors), len(self._lower)))
        self._transposed = matrix.T.tocsr()
        self._share_columns = (self._width + shares).astype(np.int32)
        self._total_rows = (first + count + np.arange(count)).astype(np.int32)
        self._costs = np.zeros(len(self._lower))

        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.addVars(len(self._lower), self._lower, self._upper)
        starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self._highs.addRows(len(starts), self._floors, self._ceilings, matrix.nnz, starts, indices, matrix.data)
        self.cuts: Array = cuts[:0]
        self._last_used, self._solves = np.empty(0, int), 0
        self._add_cuts(cuts)
        self._counts = np.arange(1, len(region.target) + 1)
        self._least_sums, self._depth_scale = region.target.cumsum(), np.sqrt(self._counts)

    def set_costs(self, costs: Array) -> None:
        """Set the linear function of the weights that is maximised."""
        self._costs[: self._assets] = costs
        self._highs.changeColsCost(self._assets, np.arange(self._assets, dtype=np.int32), -costs)

    def restrict(self, reached: Indices, missed: Indices) -> None:
        """For each of the T periods, require one level to be reached (or -1 for none) and another to be missed."""
        upper = self._upper[self._width :]
        upper[:] = (self.levels >= reached[self.periods]) & (self.levels < missed[self.periods])
        self._highs.changeColsBounds(len(upper), self._share_columns, self._lower[self._width :], upper)
        rows = self._total_rows
        self._floors[rows] = reached[self._open] >= 0
        self._highs.changeRowsBounds(len(rows), rows, self._floors[rows], self._ceilings[rows])

    def maximise(self, depth: float, rounds: int, cutoff: float = -np.inf) -> tuple[Array | None, float]:
        """Solve, adding cuts deeper than `depth` for up to `rounds` rounds. Return weights and a proved upper bound.

        The weights are None if the bound is at most `cutoff`, or if the solver failed.
        """
        bound = np.inf
        for _ in range(rounds):
            weights, proved = self._solve(cutoff)
            if weights is None and proved > cutoff:
                self._highs.clearSolver()
                weights, proved = self._solve(-np.inf)
            if (bound := min(bound, proved)) <= cutoff:
                return None, bound
            if weights is None or not self.cut_off(weights, depth):
                break
        return weights, bound

    def cut_off(self, weights: Array, depth: float) -> bool:
        """Add the second-order cut that these weights violate most, and return True, if it is deeper than `depth`."""
        returns = self._region.returns
        earned = returns @ weights
        worst_first = earned.argsort()
        depths = (self._least_sums - earned[worst_first].cumsum()) / self._depth_scale
        if depths[last := depths.argmax()] <= depth:
            return False
        cut = np.append(returns[worst_first[: last + 1]].sum(axis=0), self._least_sums[last])
        self._add_cuts(cut[None] / (last + 1))
        return True

    def _add_cuts(self, cuts: Array) -> None:
        count, assets = len(cuts), self._assets
        columns = np.tile(np.arange(assets, dtype=np.int32), count)
        starts = np.arange(count, dtype=np.int32) * assets
        self._highs.addRows(
            count, cuts[:, -1].copy(), np.full(count, np.inf), len(columns), starts, columns, cuts[:, :-1].ravel()
        )
        self.cuts = np.vstack([self.cuts, cuts])
        self._last_used = np.append(self._last_used, np.full(count, self._solves))

    def _drop_idle_cuts(self) -> None:
        idle = self._last_used < self._solves - IDLE_SOLVES
        if idle.any():
            self._highs.deleteRows(idle.sum(), (len(self._floors) + np.flatnonzero(idle)).astype(np.int32))
            self.cuts, self._last_used = self.cuts[~idle], self._last_used[~idle]

    def _solve(self, cutoff: float) -> tuple[Array | None, float]:
        highs = self._highs
        self._solves += 1
        if self._solves % (IDLE_SOLVES // 2) == 0:
            self._drop_idle_cuts()
        # The solver stops a little past the cutoff, so that the recomputed bound is past it too.
        highs.setOptionValue("objective_bound", 20 * SAFETY - cutoff)
        highs.run()
        status, pivots = highs.getModelStatus(), max(highs.getInfoValue("simplex_iteration_count")[1], 0)
        self._budget.spend((pivots + STARTING_PIVOTS) * (self._transposed.nnz + self.cuts.size + OVERHEAD_NONZEROS))
        if status == _Status.kInfeasible:
            _, exists, ray = highs.getDualRay()
            if exists and ray.any() and self._weak_duality(0 * self._costs, -ray / np.abs(ray).max()) < -1e-9:
                return None, -np.inf
        if status not in (_Status.kOptimal, _Status.kObjectiveBound):
            return None, np.inf
        solution = highs.getSolution()
        multipliers = -np.array(solution.row_dual)
        self._last_used[multipliers[len(self._floors) :] != 0] = self._solves
        bound = self._weak_duality(self._costs, multipliers)
        if status != _Status.kOptimal or bound <= cutoff:
            return None, bound
        return np.array(solution.col_value[: self._assets]), bound

    def _weak_duality(self, costs: Array, multipliers: Array) -> float:
        """Return the upper bound that these multipliers give. It is valid whether or not they are optimal."""
        on_rows, on_cuts = multipliers[: len(self._floors)], np.minimum(multipliers[len(self._floors) :], 0)
        sides = np.where(on_rows > 0, self._ceilings, self._floors)
        usable = np.isfinite(sides)
        reduced, from_cuts = costs - self._transposed @ (on_rows * usable), on_cuts @ self.cuts
        reduced[: self._assets] -= from_cuts[:-1]
        ends = np.where(reduced > 0, self._upper, self._lower)
        bound = float(on_rows[usable] @ sides[usable] + from_cuts[-1] + reduced @ ends)
        return bound if np.isfinite(bound) else np.inf
