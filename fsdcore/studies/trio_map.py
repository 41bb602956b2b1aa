"""Everything on the map of three assets: the regions, their best points, the contours and the path."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fsdcore import dominance
from fsdcore.check import Check
from fsdcore.dominance import Array
from fsdcore.errors import InputError
from fsdcore.problem import Problem, limits_of
from fsdcore.solvers.paper import restore_and_climb
from fsdcore.solvers.projection import nearest_in_box
from fsdcore.solvers.search import Search
from fsdcore.studies.region import REACH, TRIANGLE, Regions, find_regions, long_only, weights_at

PATH_ITERATIONS = 1_500
_CLIMB_STEP = 0.3  # Gentler than in a full run, so that the path can be followed by eye.
_OPENING_STEPS = 12  # Shown one by one; after them, only some of the improvements.
_LATER_STEPS = 7
_OPEN_VIEW = 4.0  # How far to show a region that has no end.


@dataclass(frozen=True)
class Frame:
    """A square of the plane."""

    x: float
    y: float
    radius: float

    @classmethod
    def around(cls, points: Array, least_radius: float = 0.02) -> "Frame":
        low, high = points.min(axis=0), points.max(axis=0)
        x, y = ((low + high) / 2).tolist()
        return cls(x, y, max(0.58 * float((high - low).max()), least_radius))

    def holds(self, point: Array) -> bool:
        return bool(np.abs(point - [self.x, self.y]).max() < self.radius)

    def grid(self, size: int) -> tuple[Array, Array]:
        offsets = np.linspace(-self.radius, self.radius, size)
        return self.x + offsets, self.y + offsets


@dataclass(frozen=True, eq=False)
class TrioMap:
    """Points are (w1, w2). The regions cover the plane; the marked points keep the problem's limits."""

    problem: Problem
    regions: Regions
    best: Array | None
    second_order_best: Array | None
    least_violation: Array | None
    """The lowest g found, when nothing dominates."""

    @property
    def allows_shorts(self) -> bool:
        return self.problem.min_weight is None

    @property
    def open_ended(self) -> bool:
        """Whether the second-order region runs off the examined plane, so that claims need a caveat."""
        return self.allows_shorts and bool((np.abs(self.regions.second_order) > 0.999 * REACH).any())

    def central_point(self) -> Array:
        """A dominating point of modest weights, for a region whose best point is out of sight."""
        centres = np.array([cell.mean(axis=0) for cell in self.regions.cells])
        corners = np.vstack([centres, *self.regions.cells])
        return corners[np.abs(weights_at(corners)).sum(axis=1).argmin()]

    def returns_at(self, point: Array) -> Array:
        return self.problem.returns.to_numpy() @ weights_at(point)

    def frame(self, *, close_up: bool) -> Frame:
        marked = [point for point in (self.best, self.least_violation) if point is not None]
        points = [np.array(marked).reshape(-1, 2), *self.regions.cells]
        if not (close_up and self.regions.cells):
            points.append(self.regions.second_order)
        if not close_up:
            points.append(TRIANGLE)
        shown = np.vstack(points)
        if np.abs(shown).max() > 0.999 * REACH:
            shown = np.vstack([shown.clip(-_OPEN_VIEW, _OPEN_VIEW), TRIANGLE])
        return Frame.around(shown, least_radius=0.02 if self.regions.cells else 0.1)


@dataclass(frozen=True, eq=False)
class Walk:
    """Chosen steps of the paper's algorithm."""

    iterations: list[int]
    points: Array
    dominating: list[bool]
    arrived: bool
    """Whether the last step is w*, the best dominating point that the algorithm found."""


def map_trio(returns: pd.DataFrame, benchmark: pd.Series, *, allow_shorts: bool) -> TrioMap:
    if returns.shape[1] != 3:
        raise InputError(f"The map needs exactly three assets, and has {returns.shape[1]}. Choose three.")
    problem = Problem(returns, benchmark, min_weight=None if allow_shorts else 0.0)
    regions = find_regions(problem.returns.to_numpy(), problem.benchmark.to_numpy())
    best = _best_corner(problem, regions.cells)
    return TrioMap(
        problem=problem,
        regions=regions,
        best=best,
        second_order_best=_best_corner(replace(problem, order=2), [regions.second_order]),
        least_violation=_least_violation(problem) if best is None else None,
    )


def violation_grid(problem: Problem, frame: Frame) -> tuple[Array, Array, Array]:
    """w1, w2 and g, with g indexed by [w2, w1]. Coarser for long windows, to stay quick."""
    xs, ys = frame.grid(int(np.clip(np.sqrt(6e6 / len(problem.benchmark)), 31, 81)))
    return xs, ys, _violations(problem, weights_at(np.stack(np.meshgrid(xs, ys), axis=-1)))


def walk(trio: TrioMap, start: tuple[float, float]) -> Walk:
    if trio.open_ended:  # The algorithm has no bound to aim at.
        return Walk([], np.empty((0, 2)), [], arrived=False)
    problem = trio.problem
    search = Search(problem)
    if trio.second_order_best is not None:
        search.tighten(float(trio.returns_at(trio.second_order_best).mean()) / search.model.scale)
    length = _OPENING_STEPS if trio.best is None else PATH_ITERATIONS
    restore_and_climb(search, weights_at(np.array(start)), length, _CLIMB_STEP)
    iterations = np.array(sorted(search.path))
    check, weights = Check(problem), np.array([search.path[iteration] for iteration in iterations])
    dominating = np.array([check.passes(row) for row in weights])
    means = np.where(dominating, weights @ problem.returns.mean().to_numpy(), -np.inf)
    records = np.flatnonzero(means > np.maximum.accumulate(np.append(-np.inf, means))[:-1])
    end = records[-1] if records.size else len(weights) - 1
    later = records[records > _OPENING_STEPS]
    later = later[np.linspace(0, len(later) - 1, min(len(later), _LATER_STEPS)).astype(int)]
    steps = np.union1d(np.arange(min(end, _OPENING_STEPS) + 1), later)
    return Walk(
        iterations=iterations[steps].tolist(),
        points=weights[steps, :2],
        dominating=dominating[steps].tolist(),
        arrived=bool(records.size),
    )


def _best_corner(problem: Problem, cells: list[Array]) -> Array | None:
    """The return is linear, so its maximum over polygons is at a corner."""
    allowed = cells if problem.min_weight is None else [long_only(cell) for cell in cells]
    corners = np.vstack([np.empty((0, 2)), *allowed])
    check = Check(problem)
    ranked = corners[np.argsort(-weights_at(corners) @ problem.returns.mean().to_numpy(), kind="stable")]
    return next((corner for corner in ranked if check.passes(weights_at(corner))), None)


def _least_violation(problem: Problem) -> Array:
    limits = limits_of(problem)
    frame = Frame(1 / 3, 1 / 3, 2.0)
    for size in (61, 21, 21, 21):
        points = np.stack(np.meshgrid(*frame.grid(size)), axis=-1).reshape(-1, 2)
        weights = nearest_in_box(weights_at(points), limits.lower, limits.upper)
        least = weights[_violations(problem, weights).argmin(), :2]
        frame = Frame(least[0], least[1], 4 * frame.radius / size)
    return least


def _violations(problem: Problem, weights: Array) -> Array:
    returns = weights.astype(np.float32) @ problem.returns.to_numpy(np.float32).T
    return dominance.violation(returns, problem.benchmark.to_numpy(np.float32), order=1)
