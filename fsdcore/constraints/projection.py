"""Euclidean projection onto the weights that add up to 1 and keep the linear constraints.

With bounds alone it uses variable fixing (Bitran and Hax, 1981). With linear rows it is least-distance programming,
reduced to non-negative least squares (Lawson and Hanson, 1974, chapter 23).
"""

import numpy as np

from fsdcore.constraints.arrays import Limits
from fsdcore.dominance import Array

_ROUNDING = 1e-12


def nearest_within(limits: Limits, weights: Array) -> Array:
    """Project weights of shape (N,) onto the bounds, the linear rows and the cap on short sales.

    With both rows and that cap, the distance is measured on the long and the short parts separately, so the result is
    near but may not be the nearest.
    """
    nearest = nearest_in_box(weights, limits.lower, limits.upper)
    if limits.only_bounds or limits.excess(nearest) <= _ROUNDING:
        return nearest
    cap, size = limits.max_short, len(weights)
    longs, shorts = ((side(limits.lower, 0), side(limits.upper, 0)) for side in (np.maximum, np.minimum))
    if not len(limits.row_coefficients):  # The cap binds, which fixes the total of each side.
        return nearest_in_box(weights, *longs, total=1 + cap) + nearest_in_box(weights, *shorts, total=-cap)
    sums = np.vstack([np.ones(size), limits.row_coefficients])
    lowest, highest = np.append(1, limits.row_lower), np.append(1, limits.row_upper)
    if not limits.caps_shorts:
        rows = np.vstack([sums, np.eye(size)])
        return _nearest_between(weights, rows, np.append(lowest, limits.lower), np.append(highest, limits.upper))
    parts = _nearest_between(
        np.append(np.maximum(weights, 0), np.minimum(weights, 0)),
        np.vstack([np.tile(sums, 2), np.eye(2 * size), np.repeat([0, 1], size)]),
        np.concatenate([lowest, longs[0], shorts[0], [-cap]]),
        np.concatenate([highest, longs[1], shorts[1], [np.inf]]),
    )
    return parts[:size] + parts[size:]


def nearest_in_box(points: Array, lower: Array, upper: Array, total: float = 1.0) -> Array:
    """Project points of shape (..., N) onto the bounds and the given total.

    Each pass shifts the free weights equally to reach the total, and fixes those on the side that overshoots more.
    """
    free = np.ones(points.shape, dtype=bool)
    while True:
        count = np.maximum(free.sum(axis=-1, keepdims=True), 1)
        points = points + free * ((total - points.sum(axis=-1, keepdims=True)) / count)
        clipped = np.minimum(np.maximum(points, lower), upper)
        push = clipped - points
        pinned = free & (push != 0) & (push * push.sum(axis=-1, keepdims=True) >= 0)
        if not pinned.any():
            return clipped
        points = np.where(pinned, clipped, points)
        free &= ~pinned


def _nearest_between(point: Array, rows: Array, lowest: Array, highest: Array) -> Array:
    """Return the nearest point for which `lowest <= rows @ point <= highest`."""
    from scipy.optimize import lsq_linear, nnls  # Slow to import, and only needed with groups.

    rows, floors = np.vstack([rows, -rows]), np.append(lowest, -highest)
    rows, floors = rows[np.isfinite(floors)], floors[np.isfinite(floors)]
    needs = floors - rows @ point - _ROUNDING / 10
    size = max(float(needs.max()), 1e-3)
    matrix, aim = np.vstack([rows.T, needs / size]), np.append(np.zeros(len(point)), 1.0)
    try:
        multipliers = nnls(matrix, aim, maxiter=50 * len(rows))[0]
    except RuntimeError:  # This is how it reports its limit on iterations. The other method is slower.
        multipliers = lsq_linear(matrix, aim, (0, np.inf), method="bvls", tol=1e-14).x
    residual = matrix @ multipliers - aim
    return point + size * residual[:-1] / max(-residual[-1], 1e-12)
