"""A dense linear programme on HiGHS that keeps its basis between solves."""

from collections.abc import Callable

import highspy
import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array

DUAL_ROUNDING = 1e-9  # A reduced cost this small counts as zero on a variable with no limit.


class LinearProgramme:
    """Maximises `cost @ x` for `lower <= x <= upper` and rows between their own limits."""

    def __init__(self, cost: Array, lower: Array, upper: Array) -> None:
        self._highs = highspy.Highs()
        options: dict[str, bool | float | str] = {
            "output_flag": False,
            "presolve": "off",
            "solver": "simplex",
            "primal_feasibility_tolerance": 1e-10,
            "dual_feasibility_tolerance": 1e-10,
            "small_matrix_value": 1e-12,
        }
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self._highs.addVars(len(cost), lower, upper)
        self._rows: Array = np.empty((0, len(cost)))
        self._row_lower: Array = np.empty(0)
        self._row_upper: Array = np.empty(0)
        self.set_cost(cost)

    def set_cost(self, cost: Array) -> None:
        self._cost = cost
        self._highs.changeColsCost(len(cost), _first(len(cost)), cost)

    def set_limits(self, lower: Array, upper: Array) -> None:
        self._highs.changeColsBounds(len(lower), _first(len(lower)), lower, upper)

    def add_rows(self, rows: Array, lower: Array, upper: Array | None = None) -> None:
        upper = np.full(len(rows), np.inf) if upper is None else upper
        count, width = rows.shape
        starts, columns = _first(count) * width, np.tile(_first(width), count)
        self._highs.addRows(count, lower, upper, rows.size, starts, columns, rows.ravel())
        self._rows = np.vstack([self._rows, rows])
        self._row_lower = np.append(self._row_lower, lower)
        self._row_upper = np.append(self._row_upper, upper)

    def add_equality(self, row: Array, value: float) -> None:
        self.add_rows(row[None], np.array([value]), np.array([value]))

    def add_slacks(self, count: int, price: float) -> None:
        """Let each of the first rows fall short of its lower limit, at a price."""
        prices, zeros, unlimited = np.full(count, -price), np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, prices, zeros, unlimited, count, _first(count), _first(count), zeros + 1)

    def set_row_floors(self, lower: Array) -> None:
        """Change the lower limits of the first rows."""
        self._row_lower[: len(lower)] = lower
        self._highs.changeRowsBounds(len(lower), _first(len(lower)), lower, self._row_upper[: len(lower)])

    def keep_rows(self, kept: NDArray[np.bool_]) -> None:
        dropped = np.flatnonzero(~kept).astype(np.int32)
        self._highs.deleteRows(len(dropped), dropped)
        self._rows = self._rows[kept]
        self._row_lower, self._row_upper = self._row_lower[kept], self._row_upper[kept]

    def row_slacks(self, point: Array) -> Array:
        return self._rows @ point - self._row_lower

    def solve(self, pause: Callable[[], None]) -> Array | None:
        """The optimum, or None without one. A long solve calls `pause` now and then, so it can be stopped."""
        # Counting pivots instead of seconds keeps the answer independent of the machine's load.
        pivots = max(10, int(4e7 / max(self._rows.size, 1)))
        self._highs.setOptionValue("simplex_iteration_limit", min(pivots, 5_000))
        for _ in range(2 + 50 * sum(self._rows.shape) // pivots):
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                return np.array(self._highs.getSolution().col_value[: len(self._cost)])
            if status != highspy.HighsModelStatus.kIterationLimit:
                break
            pause()
        self._highs.clearSolver()
        return None

    def proved_bound(self, lower: Array, upper: Array) -> float:
        """A limit on the objective for `lower <= x <= upper`, or infinity. Not valid with slacks.

        Weak duality holds for any multipliers, so this trusts nothing that HiGHS says about them.
        """
        multipliers = np.array(self._highs.getSolution().row_dual)
        sides = np.where(multipliers > 0, self._row_upper, self._row_lower)
        multipliers[np.isinf(sides)] = sides[np.isinf(sides)] = 0.0
        reduced = self._cost - multipliers @ self._rows
        ends = np.where(reduced > 0, upper, lower)
        ends[np.isinf(ends) & (np.abs(reduced) <= DUAL_ROUNDING)] = 0.0
        return float(multipliers @ sides + reduced @ ends)


def _first(count: int) -> NDArray[np.int32]:
    return np.arange(count, dtype=np.int32)
