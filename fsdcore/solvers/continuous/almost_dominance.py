"""Minimises the ε of almost first-order dominance, for problems in which no portfolio dominates.

Let d, of shape (T,), be the portfolio's sorted returns less the benchmark's, and let B = sum(max(-d, 0)). Then ε = B /
sum(|d|), as in Leshno and Levy (2002), "Preferred by 'all' and preferred by 'most' decision makers: almost stochastic
dominance". Since sum(|d|) = sum(d) + 2 B, the method of Dinkelbach (1967) for ratios lowers the current ε by minimising

    B - ε / (1 - 2 ε) * T * mean(portfolio returns).

Langevin dynamics with nearly linear penalties minimise this directly, and suit many assets and a small ε. Pair
annealing works on ε itself, and suits the other cases. Ranking LPs polish the result of either.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fsdcore import dominance
from fsdcore.constraints.objectives import MaxReturn
from fsdcore.dominance import Array
from fsdcore.interrupts import StopCheck
from fsdcore.solvers.continuous.annealing import Schedule, anneal
from fsdcore.solvers.continuous.ranking_lp import REACH
from fsdcore.solvers.convex.conic import set_cap_tangents
from fsdcore.solvers.convex.linear_programme import LinearProgramme
from fsdcore.solvers.discrete.energies import LogEpsilon
from fsdcore.solvers.discrete.pair_annealing import anneal_pairs
from fsdcore.solvers.discrete.pair_moves import PairMoves
from fsdcore.solvers.model import Model

# These are empirical settings. They affect how small an ε is found, and the check recomputes the ε that is reported.
MEMBERS = 48  # The size of the population in pair annealing.
FINALISTS = 8  # This many of the Langevin run's best portfolios are compared by their exact ε.
PENALTY_SLOPE = 0.01  # So low a cap on each rank's penalty force makes the penalty nearly linear in the shortfall.
MAX_EPSILON = 0.3  # The weight of the mean is computed from at most this ε, because it is infinite at one half.
MAX_WORK = 3e8  # The budget of polishing, in the units of `LinearProgramme.work`.

Report = Callable[[Array], None]


def minimise_epsilon_by_langevin(
    model: Model, start: Array, movable: NDArray[np.intp], steps: int, seed: int, report: Report = lambda weights: None
) -> Array:
    """Minimise ε by Langevin dynamics from `start`. The same arguments give the same weights in any process."""
    epsilon, crowding = min(_epsilon(model, start), MAX_EPSILON), max(model.periods / 260, 1) ** 0.5
    pull = (
        PENALTY_SLOPE * model.periods * epsilon / (1 - 2 * epsilon) / crowding
    )  # `anneal` multiplies by the crowding.
    schedule = Schedule(
        noise=(0.025, 0.002),
        objective_weight=(pull, pull),
        max_force=(PENALTY_SLOPE, PENALTY_SLOPE),
        scatter=0.3,
        culled=0.12,
    )
    goal = replace(model, objective=MaxReturn(), target=np.sort(model.benchmark))
    population = anneal(goal, start, movable, schedule, steps, np.random.default_rng(seed), report)
    ends = [model.project(member) for member in population[:FINALISTS] if np.isfinite(member).all()]
    return _polished(model, min(ends, key=partial(_epsilon, model), default=start), steps, report)


def minimise_epsilon_by_pairs(
    model: Model, starts: Array, steps: int, seed: int, report: Report = lambda weights: None
) -> Array:
    """Minimise ε by pair annealing from `starts`, of shape (S, N), which must satisfy the constraints."""
    rng = np.random.default_rng(seed)
    met = anneal_pairs(PairMoves(model), LogEpsilon(model), starts, steps, rng, report, MEMBERS)
    return _polished(model, met[0], steps, report)


def _polished(model: Model, weights: Array, steps: int, report: Report) -> Array:
    return model.risk_caps.pulled_in(polish_epsilon(model, weights, partial(report, weights), rounds=2 + steps // 100))


def _epsilon(model: Model, weights: Array) -> float:
    return dominance.almost_dominance_epsilon(model.returns @ weights, model.benchmark)


def polish_epsilon(model: Model, weights: Array, pause: StopCheck, rounds: int) -> Array:
    """Lower ε by alternately solving Dinkelbach's linear programme for a fixed ranking and ranking the periods
    again.
    """
    programme, watched = LinearProgramme(model.convex_limits, tangents=len(model.risk_caps.each)), np.empty(0, int)
    benchmark, floors, epsilon = np.sort(model.benchmark), np.empty(model.periods), _epsilon(model, weights)
    for _ in range(rounds):
        if not 0 < epsilon < 0.5 or programme.work > MAX_WORK:  # From one half on, the programme is not convex.
            break
        earned = model.returns @ weights
        floors[np.argsort(earned, kind="stable")] = benchmark
        programme.set_row_limits(floors[watched])
        programme.set_costs(np.append(model.means * model.periods * epsilon / (1 - 2 * epsilon), 0.0))
        programme.confine((0.0, 0.0), weights, REACH)
        set_cap_tangents(model, programme, weights)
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
        previous, epsilon = epsilon, _epsilon(model, found)
        if epsilon < previous:
            weights = found
        if epsilon > 0.999 * previous:
            break
    return weights
