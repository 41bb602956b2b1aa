"""The nearest weights that keep the limits and sum to 1."""

import numpy as np

from fsdcore.dominance import Array
from fsdcore.limits import Limits

_ROUNDING = 1e-12


def nearest_within(limits: Limits, weights: Array) -> Array:
    nearest = nearest_in_box(weights, limits.lower, limits.upper)
    if limits.only_by_asset or limits.excess(nearest) <= _ROUNDING:
        return nearest
    # Limits on sums join as they are met. Short sales are capped one set of sold assets at a time.
    each, ones = np.eye(len(weights)), np.ones((1, len(weights)))
    rows = np.vstack([ones, -ones, each, -each, limits.members, -limits.members])
    floors = np.concatenate([[1, -1], limits.lower, -limits.upper, limits.group_lower, -limits.group_upper])
    rows, floors = rows[np.isfinite(floors)], floors[np.isfinite(floors)]
    for _ in range(10 * len(weights)):
        if -np.minimum(nearest, 0).sum() > limits.max_short:
            rows, floors = np.vstack([rows, nearest < 0]), np.append(floors, -limits.max_short)
        nearest = weights + _shortest_step(rows, floors - rows @ weights - _ROUNDING / 4)
        if limits.excess(nearest) <= 10 * _ROUNDING:
            break
    return nearest


def nearest_in_box(points: Array, lower: Array, upper: Array) -> Array:
    """For shape (..., N): shift the free weights to sum to 1, pin the side that overshoots more, repeat."""
    free = np.ones(points.shape, dtype=bool)
    while True:
        count = np.maximum(free.sum(axis=-1, keepdims=True), 1)
        points = points + free * ((1 - points.sum(axis=-1, keepdims=True)) / count)
        clipped = np.minimum(np.maximum(points, lower), upper)
        push = clipped - points
        pinned = free & (push != 0) & (push * push.sum(axis=-1, keepdims=True) >= 0)
        if not pinned.any():
            return clipped
        points = np.where(pinned, clipped, points)
        free &= ~pinned


def _shortest_step(rows: Array, floors: Array) -> Array:
    """The shortest vector with `rows @ step >= floors`, by Lawson and Hanson's reduction to NNLS."""
    from scipy.optimize import nnls  # Slow to import, and only needed with groups or a cap.

    size = max(float(floors.max()), 1e-9)
    matrix = np.vstack([rows.T, floors / size])
    aim = np.append(np.zeros(rows.shape[1]), 1.0)
    residual = matrix @ nnls(matrix, aim, maxiter=50 * len(rows))[0] - aim
    return size * residual[:-1] / max(-residual[-1], 1e-12)
