"""Dominance and the linear constraints as quadratic penalties, in whitened coordinates.

Each penalty is half the squared violation of one row on a point: a period's return, a weight bound or a linear row. Let
A stack those rows. A singular value decomposition gives coordinates for the zero-cost trades in which the columns of A
are orthonormal. The Hessian of any subset of the penalties then has no eigenvalue above 1, so the annealer and ADMM can
use one step size for every problem.
"""

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array
from fsdcore.solvers.model import Model, zero_sum_basis

BOUND_SCALE = 0.33  # The scale of a bound's row, relative to that of the asset's returns. It is empirical.


class Penalties:
    """The whitened coordinates. A position has D entries, the last fixed at 1, and only `movable` assets leave `start`.

    A position times `to_point` (D, N + 1) is a point, times `to_returns` (D, T) its returns less its margin, and times
    `to_constraints` (D, K) its constraint values, which should lie between `floors` and `ceilings`.
    """

    def __init__(self, model: Model, start: Array, movable: NDArray[np.intp]) -> None:
        limit_rows, self.floors, self.ceilings, stiffness = _constraint_rows(model, movable)
        self._caps: list[tuple[slice, Array, float]] = []  # For each sale cap: its rows, its marks and its limit.
        for marks, most in model.convex_limits.sale_caps:
            room = most - np.delete(np.maximum(marks - start, 0), movable).sum()
            if not marks.any() and model.convex_limits.caps_shorts and not self._caps:  # It reuses the bounds' rows.
                self._caps.append((slice(len(movable)), np.zeros(len(movable)), float(room * stiffness)))
            elif len(sold := movable[model.convex_limits.lower[movable] < marks[movable]]):
                self._caps.append((slice(len(limit_rows), None), stiffness * marks[sold], float(room * stiffness)))
                limit_rows = np.vstack([limit_rows, stiffness * np.eye(model.assets + 1)[sold]])
                self.floors = np.append(self.floors, np.full(len(sold), -np.inf))
                self.ceilings = np.append(self.ceilings, np.full(len(sold), np.inf))
        rows = np.vstack([np.column_stack([model.returns, -np.ones(model.periods)]), limit_rows])
        origin = np.append(start, model.margin(start) if model.objective.margin else 0.0)
        self.to_point = np.column_stack([_whitened_moves(model, movable, rows), origin]).T
        self.to_returns, self.to_constraints = np.hsplit(self.to_point @ rows.T, [model.periods])

    def project_constraints(self, levels: Array, floors: Array, ceilings: Array) -> Array:
        """Project constraint values of shape (..., K) onto their limits, which come in the caller's dtype."""
        allowed = np.minimum(np.maximum(levels, floors), ceilings)
        for limit_rows, marks, room in self._caps:
            # Take the same amount off every sale, down to zero, until they fit.
            sales = np.maximum(marks.astype(levels.dtype) - allowed[..., limit_rows], 0)
            excess = np.sort(sales)[..., ::-1].cumsum(axis=-1) - room
            cut = (excess / np.arange(1, len(marks) + 1, dtype=levels.dtype)).max(axis=-1, keepdims=True)
            allowed[..., limit_rows] += np.minimum(sales, np.maximum(cut, 0))
        return allowed


def _constraint_rows(model: Model, movable: NDArray[np.intp]) -> tuple[Array, Array, Array, float]:
    """Return the constraints as scaled rows on a point, their floors and ceilings, and one asset's typical scale."""
    limits, returns = model.convex_limits, model.returns[:, movable]
    stiffness = BOUND_SCALE * np.linalg.norm(returns - returns.mean(axis=1, keepdims=True), axis=0)
    typical = max(float(np.median(stiffness)), 1e-3)
    stiffness = np.full_like(stiffness, typical) if limits.caps_shorts else np.maximum(stiffness, typical / 2)
    limited = np.isfinite(limits.lower[movable]) | np.isfinite(limits.upper[movable]) | limits.caps_shorts
    assets, stiffness = movable[limited], stiffness[limited]
    sizes = np.append(
        stiffness, typical / np.sqrt(np.maximum((limits.row_coefficients[:, movable] ** 2).sum(axis=1), 1))
    )
    rows = np.vstack([np.eye(model.assets + 1)[assets], np.pad(limits.row_coefficients, ((0, 0), (0, 1)))])
    floors = np.append(limits.lower[assets], limits.row_lower)
    ceilings = np.append(limits.upper[assets], limits.row_upper)
    return sizes[:, None] * rows, sizes * floors, sizes * ceilings, typical


def _whitened_moves(model: Model, movable: NDArray[np.intp], penalties: Array) -> Array:
    """Return changes of a point, one in each column, whose effects on the penalised rows are orthonormal."""
    moves = np.zeros((model.assets + 1, len(movable)))
    moves[movable, :-1] = zero_sum_basis(len(movable))
    moves[-1, -1] = model.objective.margin
    _, sizes, directions = np.linalg.svd(penalties @ moves, full_matrices=False)
    felt = sizes > 1e-7 * max(sizes[0], 1)
    return moves @ directions[felt].T / sizes[felt]
