"""The dominating regions of three assets, as exact polygons in the plane of the first two weights.

Each period's return is linear on that plane, so on a convex cell its range is known from the corners.
A cell is inside the first-order region if even the lowest returns dominate, and outside if even the
highest do not. Any other cell is split along a line on which one return equals one benchmark value.
There are finitely many such lines and every edge of the region lies on one, so no piece is too small.
"""

from dataclasses import dataclass, field

import numpy as np
import shapely

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array

PLANE_RADIUS = 1_000.0  # The plane is examined up to weights of this size.
SQUARE = PLANE_RADIUS * np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
TRIANGLE = np.array([[1.0, 0.0], [0.0, 1.0], [0.0, 0.0]])  # All of the money in the first, second and third corner.
MAX_CELLS = 40_000  # The most cells to examine, which limits the time that a map takes.
_SLACK = TOLERANCE / 4  # This gives a region that is a single point some area, and is within the check's tolerance.
_ROUNDING = TOLERANCE / 100


@dataclass(frozen=True, eq=False)
class Regions:
    second_order: Array
    """The corners of the SSD region, of shape (M, 2). M is 0 if the region is empty."""
    cells: list[Array]
    """Convex polygons that tile the first-order region."""
    pieces: list[shapely.Polygon]
    """Its connected parts, largest first."""
    complete: bool
    """False if the limit on cells was reached, so that parts may be missing."""
    third_order: Array = field(default_factory=lambda: np.empty((0, 2)))
    """Corners of a polygon just inside that region, which is curved. Only for a problem of that order."""


def weights_at(points: Array) -> Array:
    """Convert points of shape (..., 2) to the weights of the three corners, of shape (..., 3)."""
    return np.concatenate([points, 1 - points.sum(axis=-1, keepdims=True)], axis=-1)


def find_regions(returns: Array, benchmark: Array) -> Regions:
    """Find the first-order and second-order regions, for `returns` of shape (T, 3) and a `benchmark` of shape (T,)."""
    target = np.sort(benchmark) - _SLACK
    slopes, offsets = np.ascontiguousarray((returns[:, :2] - returns[:, 2:]).T), returns[:, 2].copy()
    second_order = _second_order(slopes, offsets, target)
    cells, complete = _first_order(second_order, slopes, offsets, target)
    return Regions(second_order, cells, _join(cells), complete)


def _second_order(slopes: Array, offsets: Array, target: Array) -> Array:
    """Return the SSD region by cutting planes. Each corner of a large square is cut off by its most violated
    constraint.
    """
    counts = np.arange(1, len(target) + 1)
    tail_means = target.cumsum() / counts
    corners, passed = SQUARE, 0  # The corners that have passed come first.
    while passed < len(corners):
        values = corners[passed] @ slopes + offsets
        ordered = np.sort(values)
        gaps = ordered.cumsum() / counts - tail_means
        rank = int(gaps.argmin())
        if gaps[rank] >= -_ROUNDING * max(1.0, -ordered[0], ordered[-1]):
            passed += 1
            continue
        worst = np.argpartition(values, rank)[: rank + 1]
        heights = corners @ slopes[:, worst].mean(axis=1) + offsets[worst].mean() - tail_means[rank]
        if passed:  # They stay, so only those from the last of them round to the first are looked at.
            rest = np.append(np.arange(passed - 1, len(corners)), 0)
            levels = np.concatenate([[max(heights[passed - 1], 0)], heights[passed:], [max(heights[0], 0)]])
            corners = np.vstack([corners[:passed], clip(corners[rest], levels)[1:-1]])
        else:
            corners = clip(corners, heights)
    return corners


def _first_order(outer: Array, slopes: Array, offsets: Array, target: Array) -> tuple[list[Array], bool]:
    """Return the cells of `outer` that dominate at first order, and whether every cell was decided."""
    inside, undecided = [], [outer] if len(outer) else []
    floor, ceiling = target - _ROUNDING, target + _ROUNDING
    for _ in range(MAX_CELLS):
        if not undecided:
            break
        cell = undecided.pop()
        values = cell @ slopes + offsets
        lowest, highest = values.min(axis=0), values.max(axis=0)
        if (np.sort(highest) < floor).any():
            continue
        open_ranks = np.flatnonzero(np.sort(lowest) < floor)
        if not open_ranks.size:
            inside.append(cell)
            continue
        # The tightest open rank, and the period whose line passes nearest to the middle of the cell.
        middle = (lowest + highest) / 2
        rank = open_ranks[(np.sort(middle) - target)[open_ranks].argmin()]
        crossing = np.flatnonzero((lowest < floor[rank]) & (highest > ceiling[rank]))
        if crossing.size:  # Otherwise only an edge of the cell touches the region.
            period = crossing[(np.abs(middle[crossing] - target[rank]) / (highest - lowest)[crossing]).argmin()]
            heights = values[:, period] - target[rank]
            undecided += [clip(cell, heights), clip(cell, -heights)]
    return inside, not undecided


def clip(corners: Array, heights: Array) -> Array:
    """The part of a convex polygon where a linear function, given at the corners, is not negative."""
    points, levels = corners.tolist(), heights.tolist()
    kept = []
    for i, ((x, y), level) in enumerate(zip(points, levels, strict=True)):
        (last_x, last_y), last_level = points[i - 1], levels[i - 1]
        if level * last_level < 0:
            share = last_level / (last_level - level)
            kept.append((last_x + share * (x - last_x), last_y + share * (y - last_y)))
        if level >= 0:
            kept.append((x, y))
    return np.array(kept).reshape(-1, 2)


def hulls(cells: list[Array]) -> np.ndarray:
    """Convert arrays of corners to shapely geometries. A degenerate polygon becomes a line or a point."""
    owners = np.repeat(np.arange(len(cells)), [len(cell) for cell in cells])
    return np.asarray(shapely.convex_hull(shapely.multipoints(np.vstack(cells), indices=owners)))


def _join(cells: list[Array]) -> list[shapely.Polygon]:
    # Neighbouring cells agree only to rounding error, so each is enlarged slightly to close the seams.
    epsilon = 1e-9
    union = shapely.union_all(shapely.buffer(hulls(cells), epsilon, quad_segs=1)) if cells else None
    pieces = shapely.get_parts(shapely.simplify(union, epsilon / 2))
    return sorted(pieces, key=lambda piece: -piece.area)
