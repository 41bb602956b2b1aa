"""Runs the algorithm of Ryu (2009) on one plane, and selects a few of its iterates to draw."""

from dataclasses import dataclass

import numpy as np
import shapely

from fsdcore.check import Check
from fsdcore.dominance import Array
from fsdcore.problem import Problem
from fsdcore.solvers.continuous.ryu import restore_and_climb
from fsdcore.solvers.options import PAPER_ORDERS
from fsdcore.solvers.search import Search
from fsdcore.studies.map.region import PLANE_RADIUS, weights_at
from fsdcore.studies.map.trio_map import TrioMap

# These four shape only the picture, and play no part in any answer.
PATH_ITERATIONS = 1_500
_CLIMB_STEP = 0.3  # The step towards the bound, which is shorter than in a full run.
_OPENING_STEPS = 12  # The first iterates are all shown.
_LATER_STEPS = 7  # After them, at most this many new incumbents are shown.


@dataclass(frozen=True, eq=False)
class Iterates:
    """The selected iterates, with the mean return and the violation g (`distances`) of each.

    The field names are keys in the scene that the map's JavaScript reads.
    """

    iterations: list[int]
    points: Array
    dominating: list[bool]
    means: Array
    distances: Array
    bound: float | None
    """The SSD bound on the mean return, which sets the length of an ascent step."""
    arrived: bool
    """Whether the last step is w*, the best dominating point that the algorithm found."""


def trace_iterates(trio: TrioMap, start: tuple[float, float]) -> Iterates | None:
    """Run the algorithm from `start`.

    Return None if the region is unbounded, the constraints allow no point, or the paper does not cover the order.
    """
    if trio.problem.dominance not in PAPER_ORDERS or trio.open_ended or trio.allowed.shape.is_empty:
        return None
    problem = _of_corners(trio)
    search, check, aim = Search(problem), Check(problem), trio.second_order_best
    bound = None if aim is None else float(trio.returns_at(aim).mean())
    if bound is not None:
        search.tighten(bound / search.model.scale)
    length = _OPENING_STEPS if trio.best is None else PATH_ITERATIONS
    restore_and_climb(search, weights_at(np.array(start)), length, _CLIMB_STEP)
    iterations = np.array(sorted(search.path))
    weights = np.array([search.path[iteration] for iteration in iterations])
    dominating = np.array([check.passes(row) for row in weights])
    returns = weights @ trio.plane.returns.T
    means = np.where(dominating, returns.mean(axis=1), -np.inf)
    records = np.flatnonzero(means > np.maximum.accumulate(np.append(-np.inf, means))[:-1])
    end = records[-1] if records.size else len(weights) - 1
    later = records[records > _OPENING_STEPS]
    later = later[np.linspace(0, len(later) - 1, min(len(later), _LATER_STEPS)).astype(int)]
    steps = np.union1d(np.arange(min(end, _OPENING_STEPS) + 1), later)
    return Iterates(
        iterations=iterations[steps].tolist(),
        points=weights[steps, :2],
        dominating=dominating[steps].tolist(),
        means=returns[steps].mean(axis=1),
        distances=problem.dominance.violation(returns[steps], problem.benchmark.to_numpy() + problem.margin),
        bound=bound,
        arrived=bool(records.size),
    )


def _of_corners(trio: TrioMap) -> Problem:
    """Treat the three corners as assets. The constraints are replaced by the bounds that they imply for each weight."""
    shares, problem = weights_at(shapely.get_coordinates(trio.allowed.shape)), trio.problem
    least, most = (
        {
            at: None if abs(end) > 0.999 * PLANE_RADIUS else round(end, 11) + slack
            for at, end in enumerate(ends.tolist())
        }
        for ends, slack in ((shares.min(axis=0), -1e-11), (shares.max(axis=0), 1e-11))
    )
    benchmark = problem.benchmark.to_numpy()
    return Problem(
        trio.plane.returns, benchmark, problem.order, min_weight=least, max_weight=most, margin=problem.margin
    )
