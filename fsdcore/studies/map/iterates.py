"""Runs the algorithm of Ryu (2009) on one plane, to draw a few of its iterates or to follow it move by move."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
import shapely

from fsdcore.check import TOLERANCE, Check
from fsdcore.dominance import Array
from fsdcore.problem import Problem
from fsdcore.solvers.continuous.ryu import FULL_PATH, RESTORE_STEP, SHRINK, restore_and_climb
from fsdcore.solvers.options import PAPER_ORDERS
from fsdcore.solvers.search import Search
from fsdcore.studies.map.region import PLANE_RADIUS, weights_at
from fsdcore.studies.map.trio_map import TrioMap

# These four shape only the picture, and play no part in any answer.
PATH_ITERATIONS = 1_500
_CLIMB_STEP = 0.3  # The step towards the bound, which is shorter than in a full run.
_OPENING_STEPS = 12  # The first iterates are all shown.
_LATER_STEPS = 7  # After them, at most this many new incumbents are shown.
TABLE_1_START = (0.2, 0.2)  # From here, the first moves on the paper's Table 1 are of both kinds, and easy to see.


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


class Move(Enum):
    RESTORE = auto()
    """The portfolio does not dominate, so the step is -λ g ∇g / |∇g|²."""
    CLIMB = auto()
    """The portfolio dominates, so the step is λ (V - f) ∇f / |∇f|²."""


@dataclass(frozen=True, eq=False)
class Iterate:
    """One iterate, and the move that leaves it. Weights are those of the plane's three corners."""

    weights: Array
    returns: Array
    mean: float
    """The paper's f."""
    violation: float
    """The paper's g at first order, and its h at second order."""
    move: Move | None = None
    """It is None for the last iterate, as are the fields below."""
    step_size: float | None = None
    """The paper's λ."""
    gradient: Array | None = None
    """∇g for a restoring move and ∇f for a climbing one, projected so that it adds up to zero."""
    aimed_at: Array | None = None
    """The weights that the formula gives. If they break a bound, the next iterate is their projection."""
    projected: bool = False


@dataclass(frozen=True, eq=False)
class Walkthrough:
    iterates: list[Iterate]
    """The start and the iterates that follow it, with none skipped."""
    bound: float | None
    """The paper's V, or None if no portfolio dominates even at second order."""
    best: Iterate | None
    """The paper's w*, which is the best portfolio of the whole run that passed the check."""
    best_iteration: int | None


def walk_through(trio: TrioMap, start: tuple[float, float], moves: int = 40) -> Walkthrough | None:
    """Return up to `moves` moves, and at most 100, of the run that `trace_iterates` draws, or None where that does."""
    if (run := _run(trio, start)) is None:
        return None
    search, bound = run
    problem, path = search.problem, search.path
    assets, target = trio.plane.returns, problem.benchmark.to_numpy() + problem.margin

    def at(weights: Array) -> Iterate:
        returns = assets @ weights
        return Iterate(weights, returns, float(returns.mean()), float(problem.dominance.violation(returns, target)))

    iterates, sizes = [at(path[0])], {Move.RESTORE: RESTORE_STEP, Move.CLIMB: _CLIMB_STEP}
    while len(iterates) <= min(moves, FULL_PATH) and len(iterates) in path:
        here, following = iterates[-1], path[len(iterates)]
        behind = _periods_behind(here.returns, target, cumulative=problem.dominance.convex)
        move = Move.RESTORE if behind.size else Move.CLIMB
        gradient = -assets[behind].sum(axis=0) / len(assets) if behind.size else assets.mean(axis=0)
        gradient -= gradient.mean()
        change = -here.violation if behind.size else (bound or 0.0) - here.mean
        # The solver does not report λ, which only ever shrinks, so it is recognised by the step that it gives.
        candidates = sizes[move] * SHRINK ** np.arange(4)
        aims = here.weights + np.outer(candidates, gradient * change / (gradient @ gradient))
        misses = np.array([np.abs(search.model.project(aim) - following).max() for aim in aims])
        chosen = int(np.argmax(misses <= misses.min() + 1e-12))
        sizes[move], projected = float(candidates[chosen]), bool(np.abs(aims[chosen] - following).max() > 1e-8)
        iterates[-1] = replace(
            here, move=move, step_size=sizes[move], gradient=gradient, aimed_at=aims[chosen], projected=projected
        )
        iterates.append(at(following))
    by_return = sorted(path, key=lambda iteration: (-(assets @ path[iteration]).mean(), iteration))
    best = next((one for one in by_return if trio.plane.check.passes(trio.plane.weights(path[one][:2]))), None)
    return Walkthrough(iterates, bound, None if best is None else at(path[best]), best)


def _periods_behind(returns: Array, target: Array, *, cumulative: bool) -> np.ndarray:
    """Return the periods whose returns make up the violation, at second order if `cumulative`."""
    worst_first = returns.argsort()
    shortfalls = np.sort(target) - returns[worst_first]
    if not cumulative:
        return worst_first[shortfalls > 0.1 * TOLERANCE]
    sums = shortfalls.cumsum()
    return worst_first[: sums.argmax() + 1 if sums.max() > 0.1 * TOLERANCE else 0]


def trace_iterates(trio: TrioMap, start: tuple[float, float]) -> Iterates | None:
    """Run the algorithm from `start`.

    Return None if the region is unbounded, the constraints allow no point, or the paper does not cover the order.
    """
    if (run := _run(trio, start)) is None:
        return None
    search, bound = run
    problem, check = search.problem, Check(search.problem)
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


def _run(trio: TrioMap, start: tuple[float, float]) -> tuple[Search, float | None] | None:
    """Return the finished search and the SSD bound."""
    if trio.problem.dominance not in PAPER_ORDERS or trio.open_ended or trio.allowed.shape.is_empty:
        return None
    search, aim = Search(_of_corners(trio)), trio.second_order_best
    bound = None if aim is None else float(trio.returns_at(aim).mean())
    if bound is not None:
        search.tighten(bound / search.model.scale)
    length = _OPENING_STEPS if trio.best is None else PATH_ITERATIONS
    restore_and_climb(search, weights_at(np.array(start)), length, _CLIMB_STEP)
    return search, bound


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
