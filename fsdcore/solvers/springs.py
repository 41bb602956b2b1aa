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
        rows = np.vstack([np.column_stack([model.returns, -np.ones(model.periods)]), walls])
        origin = np.append(start, model.margin(start) if model.objective.margin else 0.0)
        self.to_point = np.column_stack([_whitened_moves(model, movable, rows), origin]).T
        self.to_returns, self.to_walls = np.hsplit(self.to_point @ rows.T, [model.periods])
        self._capped = len(stiffness) if model.limits.caps_shorts else 0
        room = model.limits.max_short + np.minimum(np.delete(start, movable), 0).sum()
        self._short_room = float(room * stiffness[0]) if self._capped else np.inf

    def within_walls(self, levels: Array, floors: Array, ceilings: Array) -> Array:
        """The nearest allowed levels, shape (..., walls). The sides come in the caller's precision and shape."""
        allowed = np.minimum(np.maximum(levels, floors), ceilings)
        if self._capped:
            # Take the same amount off every short sale, down to zero, until they fit.
            shorts = np.maximum(-allowed[..., : self._capped], 0)
            excess = np.sort(shorts)[..., ::-1].cumsum(axis=-1) - self._short_room
            cut = (excess / np.arange(1, self._capped + 1, dtype=levels.dtype)).max(axis=-1, keepdims=True)
            allowed[..., : self._capped] += np.minimum(shorts, np.maximum(cut, 0))
        return allowed


def _walls(model: Model, movable: NDArray[np.intp]) -> tuple[Array, Array, Array, Array]:
    """The limits as rows on a point, their floors and ceilings, and the stiffness of those for single assets."""
    limits, returns = model.limits, model.returns[:, movable]
    stiffness = WALL_STIFFNESS * np.linalg.norm(returns - returns.mean(axis=1, keepdims=True), axis=0)
    typical = max(float(np.median(stiffness)), 1e-3)
    stiffness = np.full_like(stiffness, typical) if limits.caps_shorts else np.maximum(stiffness, typical / 2)
    limited = np.isfinite(limits.lower[movable]) | np.isfinite(limits.upper[movable]) | limits.caps_shorts
    assets, stiffness = movable[limited], stiffness[limited]
    sizes = np.append(stiffness, typical / np.sqrt(np.maximum(limits.members[:, movable].sum(axis=1), 1)))
    rows = np.vstack([np.eye(model.assets + 1)[assets], np.pad(limits.members, ((0, 0), (0, 1)))])
    floors = np.append(limits.lower[assets], limits.group_lower)
    ceilings = np.append(limits.upper[assets], limits.group_upper)
    return sizes[:, None] * rows, sizes * floors, sizes * ceilings, stiffness


def _whitened_moves(model: Model, movable: NDArray[np.intp], springs: Array) -> Array:
    """Changes of a point, one a column, whose effects on the springs are orthonormal."""
    moves = np.zeros((model.assets + 1, len(movable)))
    moves[movable, :-1] = trades(len(movable))
    moves[-1, -1] = model.objective.margin
    _, sizes, directions = np.linalg.svd(springs @ moves, full_matrices=False)
    felt = sizes > 1e-7 * max(sizes[0], 1)
    return moves @ directions[felt].T / sizes[felt]
