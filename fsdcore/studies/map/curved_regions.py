"""Inner polygonal approximations of two curved regions: that of third-order dominance, and that of a risk cap.

The third-order region is convex, so it is found by cutting planes. Each cut is moved slightly inwards, which lets the
polygon's corners reach the inside of the region.
"""

from collections.abc import Callable

import numpy as np
import shapely

from fsdcore.check import TOLERANCE
from fsdcore.constraints.risk import RiskCap
from fsdcore.dominance import Array
from fsdcore.orders import THIRD
from fsdcore.studies.map.region import PLANE_RADIUS, SQUARE, clip, hulls, weights_at

FINENESS = 3e-4  # In benchmark standard deviations: the third-order polygon holds every point with this margin.
ELLIPSE_CORNERS = 512  # The polygon then lies within 0.002% of the ellipse's radius.
_MAX_CUTS = 3_000  # If this is reached the polygon is smaller, but all of it still dominates.
_SLACK = TOLERANCE / 4


def third_order_region(returns: Array, target: Array, scale: float, known: Array) -> Array:
    """Return the corners, of shape (M, 2), of a polygon that dominates throughout.

    `known` holds dominating points to include, since the inward cuts could remove all of a thin region.
    """
    lift, corners = FINENESS * scale, SQUARE
    passed: set[tuple[float, ...]] = set()
    for _ in range(_MAX_CUTS):
        if (corner := next((one for one in map(tuple, corners.tolist()) if one not in passed), None)) is None:
            break
        violation, heights = _cut(returns, target, np.array(corner))
        if violation <= 0:
            passed.add(corner)
        else:
            corners = clip(corners, heights(corners) - lift)
    return outline_of(np.vstack([known, *(one for one in corners if tuple(one.tolist()) in passed)]))


def third_order_optimum(returns: Array, target: Array, best_of: Callable[[Array], Array | None]) -> Array:
    """Find the best dominating point by Kelley's cutting-plane method. The shape is (1, 2), or (0, 2) if none is found.

    `best_of` returns the best point of a convex polygon.
    """
    corners = SQUARE
    for _ in range(200):
        if not len(corners) or (point := best_of(corners)) is None:
            break
        violation, heights = _cut(returns, target, point)
        if violation <= 2 * _SLACK:
            return point[None]
        corners = clip(corners, heights(corners) + _SLACK)
    return np.empty((0, 2))


def outline_of(points: Array) -> Array:
    """Return the corners of the points' convex hull, in sequence around it."""
    if not len(points):
        return points
    hull = hulls([points])[0]
    return shapely.get_coordinates(hull)[: -1 if isinstance(hull, shapely.Polygon) else None]


def within_cap(cap: RiskCap, corners: Array, scale: float) -> shapely.Polygon:
    """Return a polygon inscribed in the ellipse where the risk cap holds. `corners`, of shape (3, N), span the
    plane.
    """
    most = cap.most + _SLACK / scale
    # A slight cost of distance closes an ellipse that would be an endless strip.
    slopes = np.vstack([cap.factor @ (corners[:2] - corners[2]).T, 1e-3 * most / PLANE_RADIUS * np.eye(2)])
    offsets = np.append(cap.factor @ corners[2], [0, 0])
    effects, sizes, axes = np.linalg.svd(slopes, full_matrices=False)
    centre = -(offsets @ effects / sizes) @ axes
    if (room := most**2 - np.sum((slopes @ centre + offsets) ** 2)) <= 0:
        return shapely.Polygon()
    angles = np.linspace(0, 2 * np.pi, ELLIPSE_CORNERS, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) * np.sqrt(room) / sizes
    return hulls([centre + ring @ axes])[0]


def _cut(returns: Array, target: Array, point: Array) -> tuple[float, Callable[[Array], Array]]:
    """Return the point's third-order violation, and an affine function that separates a violating point from the
    region.

    The function is not negative anywhere on the region.
    """
    earned = returns @ weights_at(point)
    gaps = THIRD.rank_margins(earned, target)

    def heights(points: Array) -> Array:
        shares, floors, _ = THIRD.cuts(earned, np.sort(target), np.array([gaps.argmin()]))
        return weights_at(points) @ (shares[0] @ returns) - floors[0]

    return -float(gaps.min()), heights
