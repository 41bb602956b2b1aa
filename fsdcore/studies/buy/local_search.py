"""Whole shares that dominate at first order, by trying holdings a few shares apart. Each gives one, or none."""

from collections.abc import Callable
from itertools import islice, product

import numpy as np
from numpy.typing import NDArray

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.problem import risk_caps_of, scale_of
from fsdcore.studies.buy.account import Account

Test = Callable[[Array], bool]
_NEIGHBOURS, _EACH_STEP = 400_000, 50_000  # Returns, over all the holdings that are tried.
_STEPS, _TRIES = 1_500, 40
_RISK_PENALTY, _FORGETTING = 30.0, 0.99


def nearest_neighbour(account: Account, start: Array, reach: float, passes: Test) -> list[Array]:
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
    margins = problem.dominance.leads(earned, problem.benchmark.to_numpy()).min(axis=-1)
    return list(islice(filter(passes, afters[margins >= problem.margin - TOLERANCE]), 1))


def walk(account: Account, start: Array, reach: float, keeps_limits: Test, dominates: Test) -> list[Array]:
    """Up to three shares at a time towards the smallest miss, and never back. The best mix is a corner of its own
    ranking of the periods, where often no whole shares fit, and a walk can leave that ranking.
    """
    problem, count = account.problem, len(account.bought)
    returns, rival = problem.returns.to_numpy(), problem.benchmark.to_numpy()
    caps, scale = risk_caps_of(problem).each, scale_of(problem)
    rng, size = np.random.default_rng(0), max(_EACH_STEP // max(returns.shape), 20)
    trades, each, seen = np.rint(account.trades(start)), np.eye(count), set[tuple[float, ...]]()
    stress = least = np.append(np.ones(len(rival)), np.full(len(caps), _RISK_PENALTY))
    for _ in range(_STEPS):
        moves = (rng.integers(-1, 2, (3, size, 1)) * each[rng.integers(count, size=(3, size))]).sum(axis=0)
        afters = account.after(tried := trades + moves)
        earned = account.weights(afters) @ returns.T
        risks = [scale * cap.excess_of_returns(earned / scale) for cap in caps]
        lacks = np.maximum(np.column_stack([problem.margin - problem.dominance.leads(earned, rival), *risks]), 0)
        misses = lacks @ stress
        near = _within_reach(account, afters, reach)
        fresh = (at for at in near[np.argsort(misses[near], kind="stable")] if tuple(tried[at]) not in seen)
        # Caps on risk count in the miss, so they may be broken on the way. The other limits may not.
        allowed = (at for at in islice(fresh, _TRIES) if lacks[at, len(rival) :].any() or keeps_limits(afters[at]))
        if (best := next(allowed, None)) is None:
            break
        if dominates(afters[best]) and keeps_limits(afters[best]):
            return [afters[best]]
        # What goes on being missed counts for more and more, which leads out of dead ends.
        stress = np.where(lacks[best] > 0, stress + least, np.maximum(_FORGETTING * stress, least))
        seen.add(tuple(trades := tried[best]))
    return []


def _within_reach(account: Account, afters: Array, reach: float) -> NDArray[np.intp]:
    return np.flatnonzero(account.affords(afters) & (account.distance(afters) <= reach))
