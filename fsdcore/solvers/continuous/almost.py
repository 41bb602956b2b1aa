"""When nothing dominates: the portfolio with the least share of the area between the CDFs on the wrong side.

A swarm anneals on the logarithm of that share, with moves between pairs of assets that never leave the limits. Its best
members are then polished by ordering programmes, as in Dinkelbach's method for a ratio.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from fsdcore import dominance
from fsdcore.dominance import Array
from fsdcore.interrupts import Pause
from fsdcore.solvers.continuous.ordering import REACH
from fsdcore.solvers.convex.conic import touch_caps
from fsdcore.solvers.convex.linear_programme import LinearProgramme
from fsdcore.solvers.discrete.energies import WrongShare
from fsdcore.solvers.model import Model

MEMBERS = 48
STEPS_PER_LEVEL = 25
CULLED = MEMBERS // 10
STEPS_PER_FINALIST = 1_000
MAX_WORK = 3e8


def least_share(
    model: Model, starts: Array, steps: int, seed: int, report: Callable[[Array], None] = lambda weights: None
) -> Array:
    """Pure: the same arguments give the same weights, in any process. `starts`, shape (S, N), keep the limits."""
    swarm = _anneal(model, starts, steps, np.random.default_rng(seed), report)
    finalists = [swarm[0], *starts[:2], swarm[1]][: 1 + steps // STEPS_PER_FINALIST]
    polished = (polish_share(model, one, partial(report, one), rounds=2 + steps // 100) for one in finalists)
    return min(map(model.risk_caps.pulled_in, polished), key=partial(_share_of, model))


def _share_of(model: Model, weights: Array) -> float:
    return dominance.wrong_share(model.returns @ weights, model.benchmark)


def _anneal(model: Model, starts: Array, steps: int, rng: np.random.Generator, pause: Callable[[Array], None]) -> Array:
    """The best weights that each member met, best first."""
    limits, members = model.convex_limits, np.arange(MEMBERS)
    returns = np.ascontiguousarray(model.returns.T, dtype=np.float32)
    spreads = np.maximum(model.returns.std(axis=0), 0.1)
    energy_of = WrongShare(model)

    def energies_of(earned: Array) -> Array:
        return energy_of(earned, earned)[0]

    weights = starts[members % len(starts)]
    best, lowest = weights.copy(), np.full(MEMBERS, np.inf)
    levels = max(steps // STEPS_PER_LEVEL, 2)
    for heat, stride in zip(
        np.geomspace(*WrongShare.heat, levels), np.geomspace(*WrongShare.stride, levels), strict=True
    ):
        earned = weights.astype(np.float32) @ returns
        energies = energies_of(earned)
        shape = (STEPS_PER_LEVEL, MEMBERS)
        sellers = _any_of(weights > limits.lower, rng)
        # Half of the moves stay among the holdings, which matters when those are few of many.
        buyers = np.where(rng.random(shape) < 0.5, _any_of(weights != 0, rng), rng.integers(model.assets, size=shape))
        buyers = np.where(buyers == sellers, (buyers + 1) % model.assets, buyers)
        wanted = stride * 0.05 ** rng.random(shape) / np.maximum(spreads[sellers], spreads[buyers])
        for sell, buy, size, slack in zip(sellers, buyers, wanted, rng.exponential(heat, shape), strict=True):
            room = np.minimum(weights[members, sell] - limits.lower[sell], limits.upper[buy] - weights[members, buy])
            amounts = np.minimum(size, room)
            tried = earned + amounts.astype(np.float32)[:, None] * (returns[buy] - returns[sell])
            after, moved = energies_of(tried), weights.copy()
            moved[members, sell] -= amounts
            moved[members, buy] += amounts
            taken = after < energies + slack
            if not limits.only_by_asset:
                taken &= limits.excess(moved) <= 1e-12
            weights[taken], earned[taken], energies[taken] = moved[taken], tried[taken], after[taken]
        improved = energies < lowest
        best[improved], lowest[improved] = weights[improved], energies[improved]
        ranking = np.argsort(energies, kind="stable")
        weights[ranking[-CULLED:]] = weights[ranking[:CULLED]]
        pause(weights[ranking[0]])
    return best[np.argsort(lowest, kind="stable")]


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


def _any_of(allowed: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each step of a level and each member, a random one of the member's allowed assets."""
    picks = (rng.random((STEPS_PER_LEVEL, MEMBERS)) * allowed.sum(axis=1)).astype(int)
    return np.argsort(~allowed, axis=1, kind="stable")[np.arange(MEMBERS), picks]
