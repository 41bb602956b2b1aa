"""When nothing dominates: the portfolio with the least share of the area between the CDFs on the wrong side.

As in Dinkelbach's method for a ratio, that is the least area behind less a multiple of the mean. Springs with little
give minimise just that, and suit many assets and small shares. Moves between pairs of assets anneal on the share
itself, and suit the rest. Ordering programmes polish what either finds.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fsdcore import dominance
from fsdcore.dominance import Array
from fsdcore.interrupts import Pause
from fsdcore.solvers.continuous.annealing import Schedule, anneal
from fsdcore.solvers.continuous.ranking_lp import REACH
from fsdcore.solvers.convex.conic import touch_caps
from fsdcore.solvers.convex.linear_programme import LinearProgramme
from fsdcore.solvers.discrete.energies import WrongShare
from fsdcore.solvers.discrete.pair_annealing import anneal_pairs
from fsdcore.solvers.discrete.pair_moves import PairMoves
from fsdcore.solvers.model import Model, Objective

MEMBERS = 48
FINALISTS = 8
GIVE = 0.01
LARGEST_SHARE = 0.3  # That the pull follows. It would have no end at one half.
MAX_WORK = 3e8

Report = Callable[[Array], None]


def share_by_springs(
    model: Model, start: Array, movable: NDArray[np.intp], steps: int, seed: int, report: Report = lambda weights: None
) -> Array:
    """Pure: the same arguments give the same weights, in any process."""
    share, crowding = min(_share_of(model, start), LARGEST_SHARE), max(model.periods / 260, 1) ** 0.5
    pull = GIVE * model.periods * share / (1 - 2 * share) / crowding  # `anneal` multiplies by the crowding.
    schedule = Schedule(noise=(0.025, 0.002), pull=(pull, pull), give=(GIVE, GIVE), scatter=0.3, culled=0.12)
    goal = replace(model, objective=Objective(mean=1.0), target=np.sort(model.benchmark))
    swarm = anneal(goal, start, movable, schedule, steps, np.random.default_rng(seed), report)
    ends = [model.project(member) for member in swarm[:FINALISTS] if np.isfinite(member).all()]
    return _polished(model, min(ends, key=partial(_share_of, model), default=start), steps, report)


def share_by_pairs(model: Model, starts: Array, steps: int, seed: int, report: Report = lambda weights: None) -> Array:
    """Pure as well. `starts`, shape (S, N), keep the limits."""
    rng = np.random.default_rng(seed)
    met = anneal_pairs(PairMoves(model), WrongShare(model), starts, steps, rng, report, MEMBERS)
    return _polished(model, met[0], steps, report)


def _polished(model: Model, weights: Array, steps: int, report: Report) -> Array:
    return model.risk_caps.pulled_in(polish_share(model, weights, partial(report, weights), rounds=2 + steps // 100))


def _share_of(model: Model, weights: Array) -> float:
    return dominance.wrong_share(model.returns @ weights, model.benchmark)


def polish_share(model: Model, weights: Array, pause: Pause, rounds: int) -> Array:
    """With the ranks fixed, minimise the area behind less the share times the whole area. Then sort again."""
    programme, watched = LinearProgramme(model.convex_limits, tangents=len(model.risk_caps.each)), np.empty(0, int)
    benchmark, floors, share = np.sort(model.benchmark), np.empty(model.periods), _share_of(model, weights)
    for _ in range(rounds):
        if not 0 < share < 0.5 or programme.work > MAX_WORK:  # From one half on, the programme is not convex.
            break
        earned = model.returns @ weights
        floors[np.argsort(earned, kind="stable")] = benchmark
        programme.set_row_limits(floors[watched])
        programme.set_costs(np.append(model.means * model.periods * share / (1 - 2 * share), 0.0))
        programme.confine((0.0, 0.0), weights, REACH)
        touch_caps(model, programme, weights)
        gaps = earned - floors
        near = np.flatnonzero(gaps <= np.quantile(gaps, min((gaps < 0).mean() + 0.2, 1)))
        while True:
            added = np.setdiff1d(near, watched)
            programme.add_rows(model.returns[added], floors[added], price=1.0)
            watched = np.append(watched, added)
            pause()
            if (point := programme.solve(pause)) is None:
                return weights
            near = np.flatnonzero(model.returns @ point[:-1] < floors - 1e-11)
            if np.isin(near, watched).all():
                break
        found = model.risk_caps.pulled_in(point[:-1])
        previous, share = share, _share_of(model, found)
        if share < previous:
            weights = found
        if share > 0.999 * previous:
            break
    return weights
