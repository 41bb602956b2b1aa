"""The linear programme (LP) that the solvers share, on the dual simplex method of HiGHS (Huangfu and Hall, 2018).

It keeps its basis between solves. Bounds and proofs of infeasibility are recomputed here by weak duality, in the manner
of Neumaier and Shcherbina (2004) but without directed rounding, so they do not rely on the solver's status.
"""

import highspy
import numpy as np
from numpy.typing import NDArray

from fsdcore.constraints.arrays import Limits
from fsdcore.dominance import Array
from fsdcore.interrupts import StopCheck

DUAL_ROUNDING = 1e-9  # A reduced cost this small counts as zero on a variable with no limit.
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_dual_edge_weight_strategy": 1,  # Devex, which is cheaper to restart after each change.
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}


class LinearProgramme:
    """Maximises costs on a point, which is N weights that sum to `budget` and a margin.

    The limits bring rows of their own and, for a cap on short sales or turnover, columns too. Callers never see those,
    and number their own rows from zero. `tangents` reserves one row for each cap on risk.
    """

    def __init__(
        self, limits: Limits, margins: tuple[float, float] = (0.0, 0.0), budget: float = 1.0, tangents: int = 0
    ) -> None:
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self._bounds = limits.lower, limits.upper
        self.work = 0
        """The pivots so far times the size of the matrix, which measures time without depending on the clock."""
        assets = len(limits.lower)
        caps = [(np.flatnonzero(limits.lower < marks), marks, most) for marks, most in limits.sale_caps]
        self._most_sold = np.array([most for sold, _, most in caps for _ in sold])
        self._size, self._width = assets + 1, assets + 1 + len(self._most_sold)
        self._highs.addVars(self._width, np.zeros(self._width), np.full(self._width, np.inf))
        self.rows: Array = np.empty((0, self._width))
        self.floors: Array = np.empty(0)
        self.ceilings: Array = np.empty(0)
        self._costs: Array = np.zeros(self._width)
        self.confine(margins)

        self.add_rows(np.ones((1, assets)), np.array([budget]), np.array([budget]))
        self.add_rows(limits.row_coefficients, limits.row_lower, limits.row_upper)
        first = self._size
        for sold, marks, most in caps:
            sales = np.eye(len(sold), self._width, first)
            self.add_rows(np.eye(assets, self._width)[sold] + sales, marks[sold])
            self.add_rows(-sales.sum(axis=0, keepdims=True), np.array([-most]))
            first += len(sold)
        self.add_rows(np.zeros((tangents, assets)), np.full(tangents, -np.inf))
        self.first_row = len(self.rows)

    def confine(self, margins: tuple[float, float], centre: Array | float = 0.0, reach: float = np.inf) -> None:
        """Set the margin's range, and keep the weights within `reach` of `centre`. Proofs ignore the reach."""
        lower, upper = self._bounds
        self._true_lower = np.concatenate([lower, margins[:1], np.zeros_like(self._most_sold)])
        self._true_upper = np.concatenate([upper, margins[1:], self._most_sold])
        self.lower, self.upper = self._true_lower.copy(), self._true_upper.copy()
        self.lower[: self._size - 1] = np.clip(centre - reach, lower, upper)
        self.upper[: self._size - 1] = np.clip(centre + reach, lower, upper)
        self._highs.changeColsBounds(self._width, _count(self._width), self.lower, self.upper)

    def narrow(self, lower: Array, upper: Array) -> None:
        """Replace the weight bounds by narrower ones. They apply from the next `confine`, to proofs too."""
        self._bounds = lower, upper

    def set_costs(self, costs: Array) -> None:
        self._costs[: self._size] = costs
        self._highs.changeColsCost(self._size, _count(self._size), costs)

    def add_rows(self, rows: Array, floors: Array, ceilings: Array | None = None, price: float | None = None) -> None:
        """Add `floors <= rows @ point <= ceilings`.

        With a `price`, the rows are elastic: each may fall short of its floor at that cost, and nothing can then be
        proved.
        """
        count, first = len(rows), len(self.rows)
        ceilings = np.full(count, np.inf) if ceilings is None else ceilings
        which, columns = np.nonzero(rows)
        starts = np.searchsorted(which, np.arange(count)).astype(np.int32)
        self._highs.addRows(count, floors, ceilings, len(which), starts, columns.astype(np.int32), rows[which, columns])
        padded = np.zeros((count, self._width))
        padded[:, : rows.shape[1]] = rows
        self.rows = np.vstack([self.rows, padded])
        self.floors, self.ceilings = np.append(self.floors, floors), np.append(self.ceilings, ceilings)
        if price is not None:
            ones = np.ones(count)
            self._highs.addCols(
                count, -price * ones, 0 * ones, np.inf * ones, count, _count(count), first + _count(count), ones
            )

    def set_row_limits(self, floors: Array, ceilings: Array | float = np.inf) -> None:
        """Change the limits of the caller's first `len(floors)` rows."""
        changed = self.first_row + _count(len(floors))
        self.floors[changed], self.ceilings[changed] = floors, ceilings
        self._highs.changeRowsBounds(len(changed), changed, self.floors[changed], self.ceilings[changed])

    def set_tangents(self, slopes: Array, ceilings: Array) -> None:
        """Replace the tangents of the caps on risk. An infinite ceiling switches one off."""
        for row, (new, ceiling) in enumerate(zip(slopes, ceilings, strict=True), self.first_row - len(ceilings)):
            if ceiling < np.inf:
                self.rows[row, : len(new)] = new
                for column, slope in enumerate(new.tolist()):
                    self._highs.changeCoeff(row, column, slope)
            self.ceilings[row] = ceiling
            self._highs.changeRowBounds(row, -np.inf, ceiling)

    def keep_rows(self, kept: NDArray[np.bool_]) -> None:
        kept = np.append(np.ones(self.first_row, bool), kept)
        dropped = np.flatnonzero(~kept).astype(np.int32)
        self._highs.deleteRows(len(dropped), dropped)
        self.rows, self.floors, self.ceilings = self.rows[kept], self.floors[kept], self.ceilings[kept]

    def added_rows(self) -> tuple[Array, Array]:
        """Return the caller's rows and their floors."""
        return self.rows[self.first_row :, : self._size], self.floors[self.first_row :]

    def solve(self, pause: StopCheck) -> Array | None:
        """Return the optimal point, or None if the programme is infeasible or the solver fails."""
        # Counting pivots instead of seconds keeps the answer independent of the machine's load.
        pivots = int(np.clip(4e7 / self.rows.size, 10, 2_000))
        self._highs.setOptionValue("simplex_iteration_limit", pivots)
        afresh = False
        for _ in range(2 + 50 * sum(self.rows.shape) // pivots):
            self._highs.run()
            self.work += self.rows.size * max(self._highs.getInfo().simplex_iteration_count, 1)
            status = self._highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                return np.array(self._highs.getSolution().col_value[: self._size])
            if status == highspy.HighsModelStatus.kInfeasible:
                return None
            if status != highspy.HighsModelStatus.kIterationLimit:
                if afresh:
                    break
                afresh = True  # A basis from earlier rounds can be too ill-conditioned to go on from.
                self._highs.clearSolver()
            pause()
        self._highs.clearSolver()
        return None

    def reduced_costs(self) -> Array:
        """Return what the objective loses for each unit of an asset moved off its bound, or zeros if unsolved."""
        duals = self._highs.getSolution().col_dual
        return np.abs(duals[: self._size - 1]) if len(duals) else np.zeros(self._size - 1)

    def proved_bound(self) -> float:
        """After a successful solve, return an upper bound on the objective, which may be infinite."""
        return self.weak_duality(self._costs, np.array(self._highs.getSolution().row_dual))

    def proved_empty(self) -> bool:
        """After a failed solve, say whether the solver's Farkas certificate really proves infeasibility."""
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kInfeasible:
            return False
        _, exists, ray = self._highs.getDualRay()
        if not (exists and ray.any()):
            return False
        ray = ray / np.abs(ray).max()
        return any(self.weak_duality(0 * self._costs, sign * ray) < -1e-12 for sign in (-1, 1))

    def weak_duality(self, costs: Array, multipliers: Array) -> float:
        """Return the bound that these multipliers give. It is valid whether or not they are optimal."""
        sides = np.where(multipliers > 0, self.ceilings, self.floors)
        usable = np.isfinite(sides)
        reduced = costs - (multipliers * usable) @ self.rows
        ends = np.where(reduced > 0, self._true_upper, self._true_lower)
        ends[np.isinf(ends) & (np.abs(reduced) <= DUAL_ROUNDING)] = 0.0
        return float(multipliers[usable] @ sides[usable] + reduced @ ends)


def _count(count: int) -> NDArray[np.int32]:
    return np.arange(count, dtype=np.int32)
