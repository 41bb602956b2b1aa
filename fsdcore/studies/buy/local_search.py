"""Local searches for whole shares that dominate at first order.

Both try positions a few shares apart, with a fixed seed, and return a list that holds one solution or none.
"""

from collections.abc import Callable
from itertools import islice, product

import numpy as np
from numpy.typing import NDArray

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.problem import risk_caps_of, scale_of
from fsdcore.studies.buy.account import Account

Test = Callable[[Array], bool]
# These values are empirical. The first two limit the returns that are computed, in all and at each step.
_NEIGHBOURS, _EACH_STEP = 400_000, 50_000
_STEPS, _TRIES = 1_500, 40  # The most steps of the tabu search, and the most candidates that one step checks.
_RISK_PENALTY = 30.0  # The weight of a cap's excess, relative to that of one rank's shortfall.
_FORGETTING = 0.99  # The factor by which a raised penalty decays at each step where its constraint holds.


def nearest_neighbour(account: Account, start: Array, reach: float, passes: Test) -> list[Array]:
    """Try a grid around `start`, or a random sample with many holdings, and return the nearest that passes."""
    problem = account.problem
    count, most = len(account.bought), max(_NEIGHBOURS // max(problem.returns.shape), 100)
    width = min(int((most ** (1 / max(count, 1)) - 1) / 2), 20)
    if width:
        shifts = np.array(list(product(range(-width, width + 1), repeat=count)))
    else:
        shifts = np.rint(np.random.default_rng(0).normal(0, min(2 / count**0.5, 0.8), (most, count)))
    afters = account.after(np.rint(account.trades(start)) + shifts)
    afters = afters[_within_reach(account, afters, reach)]
    afters = afters[np.argsort(account.distance(afters), kind="stable")]
    earned = account.weights(afters) @ problem.returns.to_numpy().T
    margins = problem.dominance.rank_margins(earned, problem.benchmark.to_numpy()).min(axis=-1)
    return list(islice(filter(passes, afters[margins >= problem.margin - TOLERANCE]), 1))


def tabu_search(account: Account, start: Array, reach: float, keeps_limits: Test, dominates: Test) -> list[Array]:
    """Run a tabu search (Glover, 1989) that changes up to three shares at a time to reduce the violations.

    The optimum is a vertex of the polyhedron of its own ranking of the periods, where often no whole shares fit. This
    search can move to another ranking.
    """
    problem, count = account.problem, len(account.bought)
    returns, benchmark = problem.returns.to_numpy(), problem.benchmark.to_numpy()
    caps, scale = risk_caps_of(problem).each, scale_of(problem)
    rng, size = np.random.default_rng(0), max(_EACH_STEP // max(returns.shape), 20)
    trades, each, seen = np.rint(account.trades(start)), np.eye(count), set[tuple[float, ...]]()
    penalties = least = np.append(np.ones(len(benchmark)), np.full(len(caps), _RISK_PENALTY))
    for _ in range(_STEPS):
        moves = (rng.integers(-1, 2, (3, size, 1)) * each[rng.integers(count, size=(3, size))]).sum(axis=0)
        afters = account.after(tried := trades + moves)
        earned = account.weights(afters) @ returns.T
        risks = [scale * cap.excess_of_returns(earned / scale) for cap in caps]
        shortfalls = np.maximum(
            np.column_stack([problem.margin - problem.dominance.rank_margins(earned, benchmark), *risks]), 0
        )
        violations = shortfalls @ penalties
        near = _within_reach(account, afters, reach)
        fresh = (at for at in near[np.argsort(violations[near], kind="stable")] if tuple(tried[at]) not in seen)
        # Caps on risk are penalised, so they may be violated on the way. The other constraints may not.
        allowed = (
            at for at in islice(fresh, _TRIES) if shortfalls[at, len(benchmark) :].any() or keeps_limits(afters[at])
        )
        if (best := next(allowed, None)) is None:
            break
        if dominates(afters[best]) and keeps_limits(afters[best]):
            return [afters[best]]
        # The penalty of a constraint grows while it stays violated, which leads out of local minima.
        penalties = np.where(shortfalls[best] > 0, penalties + least, np.maximum(_FORGETTING * penalties, least))
        seen.add(tuple(trades := tried[best]))
    return []


def _within_reach(account: Account, afters: Array, reach: float) -> NDArray[np.intp]:
    return np.flatnonzero(account.affords(afters) & (account.distance(afters) <= reach))
