"""Dominance and the limits as springs on a point, in coordinates where no mix of them is stiffer than 1."""

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array
from fsdcore.solvers.model import Model, trades

WALL_STIFFNESS = 0.33  # Of a limit, against that of the asset's own returns.


class Springs:
    """Positions are whitened, with a last coordinate fixed at 1. Only the `movable` assets leave `start`."""

    def __init__(self, model: Model, start: Array, movable: NDArray[np.intp]) -> None:
        walls, self.floors, self.ceilings, stiffness = _walls(model, movable)
        self._caps: list[tuple[slice, Array, float]] = []  # Which walls, their marks, and the room below those.
        for marks, most in model.convex_limits.sale_caps:
            room = most - np.delete(np.maximum(marks - start, 0), movable).sum()
            if not marks.any() and model.convex_limits.caps_shorts and not self._caps:  # It shares the assets' walls.
                self._caps.append((slice(len(movable)), np.zeros(len(movable)), float(room * stiffness)))
            elif len(sold := movable[model.convex_limits.lower[movable] < marks[movable]]):
                self._caps.append((slice(len(walls), None), stiffness * marks[sold], float(room * stiffness)))
                walls = np.vstack([walls, stiffness * np.eye(model.assets + 1)[sold]])
                self.floors = np.append(self.floors, np.full(len(sold), -np.inf))
                self.ceilings = np.append(self.ceilings, np.full(len(sold), np.inf))
        rows = np.vstack([np.column_stack([model.returns, -np.ones(model.periods)]), walls])
        origin = np.append(start, model.margin(start) if model.objective.margin else 0.0)
        self.to_point = np.column_stack([_whitened_moves(model, movable, rows), origin]).T
        self.to_returns, self.to_walls = np.hsplit(self.to_point @ rows.T, [model.periods])

    def within_walls(self, levels: Array, floors: Array, ceilings: Array) -> Array:
        """The nearest allowed levels, shape (..., walls). The sides come in the caller's precision and shape."""
        allowed = np.minimum(np.maximum(levels, floors), ceilings)
        for walls, marks, room in self._caps:
            # Take the same amount off every sale, down to zero, until they fit.
            sales = np.maximum(marks.astype(levels.dtype) - allowed[..., walls], 0)
            excess = np.sort(sales)[..., ::-1].cumsum(axis=-1) - room
            cut = (excess / np.arange(1, len(marks) + 1, dtype=levels.dtype)).max(axis=-1, keepdims=True)
            allowed[..., walls] += np.minimum(sales, np.maximum(cut, 0))
        return allowed


def _walls(model: Model, movable: NDArray[np.intp]) -> tuple[Array, Array, Array, float]:
    """The limits as rows on a point, their floors and ceilings, and the typical stiffness for one asset."""
    limits, returns = model.convex_limits, model.returns[:, movable]
    stiffness = WALL_STIFFNESS * np.linalg.norm(returns - returns.mean(axis=1, keepdims=True), axis=0)
    typical = max(float(np.median(stiffness)), 1e-3)
    stiffness = np.full_like(stiffness, typical) if limits.caps_shorts else np.maximum(stiffness, typical / 2)
    limited = np.isfinite(limits.lower[movable]) | np.isfinite(limits.upper[movable]) | limits.caps_shorts
    assets, stiffness = movable[limited], stiffness[limited]
    sizes = np.append(stiffness, typical / np.sqrt(np.maximum((limits.members[:, movable] ** 2).sum(axis=1), 1)))
    rows = np.vstack([np.eye(model.assets + 1)[assets], np.pad(limits.members, ((0, 0), (0, 1)))])
    floors = np.append(limits.lower[assets], limits.group_lower)
    ceilings = np.append(limits.upper[assets], limits.group_upper)
    return sizes[:, None] * rows, sizes * floors, sizes * ceilings, typical


def _whitened_moves(model: Model, movable: NDArray[np.intp], springs: Array) -> Array:
    """Changes of a point, one a column, whose effects on the springs are orthonormal."""
    moves = np.zeros((model.assets + 1, len(movable)))
    moves[movable, :-1] = trades(len(movable))
    moves[-1, -1] = model.objective.margin
    _, sizes, directions = np.linalg.svd(springs @ moves, full_matrices=False)
    felt = sizes > 1e-7 * max(sizes[0], 1)
    return moves @ directions[felt].T / sizes[felt]
