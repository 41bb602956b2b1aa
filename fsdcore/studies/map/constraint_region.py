"""The part of a plane that satisfies the constraints, apart from dominance.

Weights are affine on the plane, so linear constraints cut out a convex polygon and a risk cap cuts out an ellipse. A
cardinality constraint may leave only lines and points, and a minimum position removes a strip beside each line on
which a weight is zero.
"""

import itertools
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from fsdcore.check import TOLERANCE
from fsdcore.constraints.arrays import Limits
from fsdcore.dominance import Array
from fsdcore.problem import limits_of, risk_caps_of, scale_of
from fsdcore.studies.map.curved_regions import within_cap
from fsdcore.studies.map.plane import NOT_HELD, Plane
from fsdcore.studies.map.region import PLANE_RADIUS, SQUARE, TRIANGLE, clip, hulls, weights_at

_SLACK = 1e-12  # This gives an equality constraint some area, and is within the check's tolerance.
_MAX_CUTS = 5_000  # A guard against a loop that rounding keeps from ending.
_MAX_LINES = 60  # Every pair of this many zero-weight lines is intersected.
_MAX_WORK = 2_000_000  # Points of the lattice times assets.


@dataclass(frozen=True, eq=False)
class Lattice:
    """The points at which two chosen weights are multiples of the step, so that `slopes @ point + offsets` is integer.

    The other weights still have to be checked.
    """

    slopes: Array  # (2, 2)
    offsets: Array  # (2,)

    @classmethod
    def of(cls, plane: Plane, step: float) -> Self | None:
        """Use the two independent weights that change most slowly, which gives the fewest points."""
        slopes = (plane.corners[:2] - plane.corners[2]).T
        sizes = np.hypot(*slopes.T)
        moving = [at for at in np.argsort(sizes).tolist() if sizes[at] > 1e-9]
        for other in moving[1:]:
            pair = [moving[0], other]
            if abs(np.linalg.det(slopes[pair])) > 1e-6 * sizes[pair].prod():
                return cls(slopes[pair] / step, plane.corners[2, pair] / step)
        return None

    def around(self, points: Array, most: int) -> Array:
        """Return the lattice points that cover `points` or, if there are more than `most`, those nearest to the
        first.
        """
        steps = points @ self.slopes.T + self.offsets
        low, high = np.floor(steps.min(axis=0)), np.ceil(steps.max(axis=0))
        if (high - low + 1).prod() > most:
            middle, reach = np.rint(steps[0]), np.sqrt(most) // 2
            low, high = np.maximum(low, middle - reach), np.minimum(high, middle + reach)
        whole = np.stack(np.meshgrid(*map(np.arange, low, high + 1)), axis=-1).reshape(-1, 2)
        return np.linalg.solve(self.slopes, (whole - self.offsets).T).T


@dataclass(frozen=True, eq=False)
class ConstraintRegion:
    plane: Plane
    shape: BaseGeometry
    """Polygons, and the lines and points where weights are zero. With a weight step, only lattice points count."""
    lattice: Lattice | None

    @classmethod
    def of(cls, plane: Plane) -> Self:
        limits = limits_of(plane.problem)
        outline = _convex(plane, limits)
        shape = hulls([outline])[0] if len(outline) else shapely.Polygon()
        for cap in risk_caps_of(plane.problem).each:
            shape = shapely.intersection(shape, within_cap(cap, plane.corners, scale_of(plane.problem)))
        if not shape.is_empty and (limits.caps_holdings or limits.min_position):
            shape = _sparse(shape, plane, limits)
        return cls(plane, shape, Lattice.of(plane, limits.step) if limits.step else None)

    @property
    def everywhere(self) -> bool:
        return self.shape.area > 0.999_999 * (2 * PLANE_RADIUS) ** 2

    def keep(self, points: Array) -> Array:
        """Return the points that satisfy the constraints. With a weight step, the lattice points around them are
        used.
        """
        if self.lattice is not None and len(points):
            points = self.lattice.around(points, min(_MAX_WORK // self.plane.corners.shape[1], 60_000))
        return _feasible_points(self.plane, points)


def _feasible_points(plane: Plane, points: Array) -> Array:
    problem, weights = plane.problem, plane.weights(points)
    excess = np.maximum(limits_of(problem).excess(weights), risk_caps_of(problem).excess(weights) * scale_of(problem))
    return points[excess <= TOLERANCE]


def _convex(plane: Plane, limits: Limits) -> Array:
    """Return the polygon of the convex, piecewise linear constraints, by cutting a large square with the most
    violated.
    """
    outline, capped = SQUARE, limits.sale_caps
    for _ in range(_MAX_CUTS):
        weights = weights_at(outline) @ plane.corners
        totals = weights @ limits.row_coefficients.T
        rooms = [
            weights - limits.lower,
            limits.upper - weights,
            totals - limits.row_lower,
            limits.row_upper - totals,
        ]
        # For each corner, the sales of the assets that it sells, at every corner.
        rooms += [most - (marks - weights) @ (weights < marks).T for marks, most in capped]
        room = np.hstack(rooms) + _SLACK
        if not len(outline) or room.min() >= -_SLACK * max(0.5, np.abs(outline).max() / 100):
            break
        outline = clip(outline, room[:, room.min(axis=0).argmin()])
    return outline


def _sparse(convex: BaseGeometry, plane: Plane, limits: Limits) -> BaseGeometry:
    """Return the part of a convex region that satisfies the cardinality and minimum position constraints."""
    columns = np.unique(plane.corners.T, axis=0)
    moving = columns[np.ptp(columns, axis=1) > NOT_HELD]
    heights = weights_at(SQUARE) @ moving.T
    shapes = [convex] if _meets_cardinality(plane.corners, limits) else []
    lines, strips, least = [], [], limits.min_position - _SLACK
    for column, height in zip(moving, heights.T, strict=True):
        slope = column[:2] - column[2]
        foot, along = -column[2] * slope / (slope @ slope), np.array([-slope[1], slope[0]]) / np.hypot(*slope)
        ends = foot + np.outer([-1, 1], along)
        line = shapely.intersection(shapely.LineString(foot + 2 * PLANE_RADIUS * np.outer([-1, 1], along)), convex)
        lines += [] if line.is_empty else [line]
        if not line.is_empty and _meets_cardinality(plane.weights(ends), limits) and not any(map(line.equals, shapes)):
            shapes.append(line)
        if least > 0:
            above = clip(SQUARE, height + least)
            strip = clip(above, least - weights_at(above) @ column)
            strips += [(column, hulls([strip])[0])] if len(strip) else []
    kept = []
    for shape in shapes:
        outline = weights_at(shapely.get_coordinates(shape))
        too_small = [strip for column, strip in strips if np.abs(outline @ column).max() > NOT_HELD]
        kept += shapely.get_parts(
            shapely.difference(shape, shapely.union_all(too_small)) if too_small else shape
        ).tolist()
    kept = [part for part in kept if not part.is_empty]
    crossings = [shapely.intersection(*pair) for pair in itertools.combinations(lines[:_MAX_LINES], 2)]
    points = np.vstack([TRIANGLE, shapely.get_coordinates(np.array(crossings, dtype=object))])
    for point in map(shapely.Point, _feasible_points(plane, points)):
        kept += [] if any(point.distance(part) < 1e-9 for part in kept) else [point]
    return shapely.GeometryCollection(kept)


def _meets_cardinality(spanning: Array, limits: Limits) -> bool:
    """Whether a generic combination of these portfolios meets the cardinality, with no constant weight below the
    minimum.
    """
    held = np.abs(spanning).max(axis=0) > NOT_HELD
    stuck = held & (np.ptp(spanning, axis=0) <= NOT_HELD) & (np.abs(spanning[0]) < limits.min_position - TOLERANCE)
    return bool(held.sum() <= limits.max_holdings and not stuck.any())
