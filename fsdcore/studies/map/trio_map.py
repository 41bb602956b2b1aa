"""Everything on the map of one plane: the dominating regions, their best points, and the nearest miss."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import shapely

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.orders import SECOND, THIRD
from fsdcore.problem import Problem, scale_of
from fsdcore.studies.map.constraint_region import ConstraintRegion
from fsdcore.studies.map.curved_regions import third_order_optimum, third_order_region
from fsdcore.studies.map.plane import Frame, Plane, almost_dominance_epsilons, margins
from fsdcore.studies.map.region import PLANE_RADIUS, TRIANGLE, Regions, find_regions, hulls, weights_at
from fsdcore.workers.blas import one_thread

_SEARCHED = Frame(1 / 3, 1 / 3, 2.0)  # Where the nearest point is looked for.
_OPEN_VIEW = 4.0  # How far to show a region that has no end.
_MAX_WORK = 4_000_000  # Points times periods, at one time.


@dataclass(frozen=True, eq=False)
class TrioMap:
    """The regions ignore the constraints. The best points satisfy them, and have passed the independent check."""

    plane: Plane
    regions: Regions
    allowed: ConstraintRegion
    best: Array | None
    """The dominating point with the highest mean return, at the problem's order."""
    second_order_best: Array | None

    @classmethod
    def of(cls, plane: Plane, known: Array | None = None) -> Self:
        """`known` holds points that may dominate, such as a solution, in case rounding loses them from a thin
        region.
        """
        problem = plane.problem
        with one_thread():
            regions = find_regions(plane.returns, problem.benchmark.to_numpy() + problem.margin)
            allowed = ConstraintRegion.of(plane)
            extra = TRIANGLE if known is None else np.vstack([known, TRIANGLE])
            outer = [regions.second_order] if len(regions.second_order) else []
            second = _best(replace(plane, problem=replace(problem, order=SECOND.number)), allowed, outer, extra)
            if problem.dominance == THIRD:
                regions = replace(regions, third_order=_third_order(plane, allowed, regions.second_order))
            best = second if problem.dominance == SECOND else _best(plane, allowed, _cells(regions, problem), extra)
        return cls(plane, regions, allowed, best, second)

    @property
    def problem(self) -> Problem:
        return self.plane.problem

    @property
    def cells(self) -> list[Array]:
        """Convex polygons that tile the region of the problem's order."""
        return _cells(self.regions, self.problem)

    @property
    def convex_region(self) -> Array:
        """The corners of the region of the problem's order or, for first order, of the SSD region that contains it."""
        return _convex_region(self.regions, self.problem)

    @property
    def open_ended(self) -> bool:
        """Whether the feasible convex region reaches the edge of the examined plane, so that it may be unbounded."""
        outer = self.convex_region
        return bool((np.abs(_within(self.allowed, [outer] if len(outer) else [])) > 0.999 * PLANE_RADIUS).any())

    @cached_property
    def nearest(self) -> Array | None:
        """The feasible point found that comes nearest to dominating, or None if a point dominates or none is feasible.

        It has the least ε at first order. At a convex order, or with a negative margin, it has the largest margin.
        """
        if self.best is not None:
            return None
        if self.problem.dominance.convex or self.problem.margin < 0:
            return self.widest
        return self._minimise(lambda gaps: almost_dominance_epsilons(gaps, self.problem.margin))

    @cached_property
    def widest(self) -> Array | None:
        """The allowed point found with the largest margin."""
        return self._minimise(lambda gaps: -margins(gaps, self.problem))

    @property
    def focus(self) -> Array:
        """The point to show first. If the region is open-ended, it is a dominating point with modest weights."""
        if self.best is None:
            return np.full(2, 1 / 3) if self.nearest is None else self.nearest
        if not self.open_ended:
            return self.best
        points = np.vstack([TRIANGLE, *(cell.mean(axis=0) for cell in self.cells), _within(self.allowed, self.cells)])
        modest = points[np.argsort(np.abs(weights_at(points)).sum(axis=1), kind="stable")]
        return next((point for point in modest if self.plane.check.passes(self.plane.weights(point))), self.best)

    def returns_at(self, point: Array) -> Array:
        return self.plane.returns @ weights_at(point)

    def frame(self, *, close_up: bool) -> Frame:
        """Return a view of the triangle and the feasible dominating region or, if `close_up`, of that region alone."""
        inside = np.vstack([self.focus, _within(self.allowed, self.cells)])
        if np.abs(inside).max() > 0.999 * PLANE_RADIUS:
            inside = inside.clip(-_OPEN_VIEW, _OPEN_VIEW)
        if close_up:
            return Frame.around(inside, least_radius=0.15 if np.ptp(inside, axis=0).max() < 1e-5 else 0.0)
        return Frame.around(np.vstack([inside, TRIANGLE]))

    def _minimise(self, cost: Callable[[Array], Array]) -> Array | None:
        """Minimise a cost over the feasible points, by searching ever finer grids and the edges of the feasible
        region.
        """
        shape, least = self.allowed.shape, None
        most = max(_MAX_WORK // len(self.plane.returns), 500)
        near = shapely.get_coordinates(_cut(shape, _SEARCHED))
        frame = Frame.around(near) if len(near) else _SEARCHED
        for size in (int(np.clip(np.sqrt(most / 4), 15, 41)), *[9] * 7):
            spacing = 2 * frame.radius / (size - 1)
            edges = shapely.get_coordinates(shapely.segmentize(_cut(shape, frame), spacing))
            points = np.vstack([np.full((1, 2), [frame.x, frame.y]), frame.grid(size).reshape(-1, 2), edges])
            points = self.allowed.keep(points if least is not None else np.vstack([points, TRIANGLE]))
            points = np.vstack([points[:: len(points) // most + 1], *([] if least is None else [least])])
            if not len(points):
                break
            with one_thread():
                least = points[cost(self.plane.gaps(points)).argmin()]
            frame = Frame(least[0], least[1], 1.5 * spacing)
        return least


def map_trio(returns: pd.DataFrame, benchmark: pd.Series, *, allow_shorts: bool) -> TrioMap:
    """Map three assets, with no constraint other than the choice of short sales."""
    return TrioMap.of(Plane(Problem(returns, benchmark, min_weight=None if allow_shorts else 0.0), np.eye(3)))


def _convex_region(regions: Regions, problem: Problem) -> Array:
    return {SECOND: regions.second_order, THIRD: regions.third_order}[problem.dominance.relaxed]


def _cells(regions: Regions, problem: Problem) -> list[Array]:
    outline = _convex_region(regions, problem)
    if not problem.dominance.convex:
        return regions.cells
    return [outline] if len(outline) else []


def _third_order(plane: Plane, allowed: ConstraintRegion, second_order: Array) -> Array:
    """Return the third-order polygon, making sure that it includes the feasible point with the highest return."""
    target, means = plane.problem.benchmark.to_numpy() + plane.problem.margin, plane.returns.mean(axis=0)

    def best_of(outline: Array) -> Array | None:
        points = _within(allowed, [outline])
        return points[(weights_at(points) @ means).argmax()] if len(points) else None

    known = np.vstack([second_order, third_order_optimum(plane.returns, target, best_of)])
    return third_order_region(plane.returns, target, scale_of(plane.problem), known)


def _cut(shape: shapely.Geometry, frame: Frame) -> np.ndarray:
    (left, right), (bottom, top) = frame.axes(2)
    return shapely.intersection(shapely.get_parts(shape), shapely.box(left, bottom, right, top))


def _within(allowed: ConstraintRegion, cells: list[Array]) -> Array:
    """Return the corners of the parts of these convex polygons that satisfy the constraints."""
    if not cells or allowed.everywhere:
        return np.vstack([np.empty((0, 2)), *cells])
    return shapely.get_coordinates(shapely.intersection(hulls(cells)[:, None], shapely.get_parts(allowed.shape)))


def _best(plane: Plane, allowed: ConstraintRegion, cells: list[Array], extra: Array) -> Array | None:
    """Return the checked point with the highest return. The return is linear, so only corners and lattice points are
    tried.
    """
    means, problem = plane.returns.mean(axis=0), plane.problem
    points = _within(allowed, cells)
    if allowed.lattice is not None and len(points):
        points = allowed.keep(points[np.argsort(-weights_at(points) @ means, kind="stable")])
    points = np.vstack([extra, points])
    points = points[np.argsort(-(weights_at(points) @ means).round(13), kind="stable")]
    for batch in np.array_split(points, len(points) // 200 + 1):
        rounding = 1e-5 * np.abs(plane.returns).max() * np.abs(weights_at(batch)).sum(axis=1) + TOLERANCE
        for point in batch[margins(plane.gaps(batch), problem) >= problem.margin - rounding]:
            if plane.check.passes(plane.weights(point)):
                return point
    return None
