"""Local searches for whole shares that dominate at first order.

Both try positions a few shares apart, with a fixed seed, and return a list that holds one solution or none.
"""

from collections.abc import Callable, Collection
from itertools import islice, product

import numpy as np
from numpy.typing import NDArray

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.problem import limits_of, risk_caps_of, scale_of
from fsdcore.studies.buy.account import Account

Test = Callable[[Array], bool]
# These values are empirical.
_NEIGHBOURS, _WORK = 400_000, 30_000_000  # The most returns that the grid and the tabu search may compute.
_STEPS, _STEPS_TO_IMPROVE = 1_500, 150  # The most steps of the tabu search, in all and after each solution.
_MOVES, _SHORTLIST, _TIGHT = 2_000, 24, 32  # Each step ranks moves by the tightest constraints, and evaluates the best.
_NEARER = 0.9  # After each solution, the search goes on within this share of its distance from the target.
_NO_CAP = 1e6  # An infinite cap would leave no slope to compute.
_RISK_PENALTY = 30.0  # The weight of a cap's excess, relative to that of one rank's shortfall.
_LIMIT_PENALTY = 3.0  # The same for a limit on the weights, which is first converted to units of return.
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


def tabu_search(
    account: Account, start: Array, reach: float, waived: Collection[tuple[str, str]], passes: Test
) -> list[Array]:
    """Run a tabu search (Glover, 1989) that changes a few lots at a time to reduce the penalised violations.

    The optimum is a vertex of the polyhedron of its own ranking of the periods, where often no whole shares fit. This
    search can move to another ranking. A linear model of the tightest constraints ranks thousands of moves at each
    step, so that only the most promising have their returns sorted.
    """
    if not (count := len(account.bought)):
        return []
    rng, each, excesses = np.random.default_rng(0), np.eye(count), _Excesses(account, waived)
    pool = _moves(rng, count)
    trades, seen, found = np.rint(account.trades(start)), set[bytes](), list[Array]()
    now, penalties = excesses(account.after(trades), reach), excesses.least_penalties
    most = min(_STEPS, max(_WORK // ((2 * count + _SHORTLIST) * max(account.problem.returns.shape)), 30))
    stop = most
    for step in range(most):
        if step >= stop:
            break
        nudged = excesses(account.after(trades + np.vstack([each, -each])), reach)
        slopes = (nudged[:count] - nudged[count:]) / 2
        tight = np.argsort(-now / (np.abs(slopes).max(axis=0) + 1e-30), kind="stable")[:_TIGHT]
        first = rng.integers(len(pool) - _MOVES + 1)
        moves = pool[first : first + _MOVES]
        model = moves @ slopes[:, tight].astype(np.float32) + now[tight].astype(np.float32)
        predicted = np.maximum(model, 0) @ penalties[tight].astype(np.float32)
        tried = trades + moves[np.argpartition(predicted, _SHORTLIST)[:_SHORTLIST]]
        afters = account.after(tried)
        actual = excesses(afters, reach)
        ranking = np.argsort(np.maximum(actual, 0) @ penalties, kind="stable")
        if (best := next((at for at in ranking if afters[at].tobytes() not in seen), None)) is None:
            continue
        trades, now = tried[best], actual[best]
        seen.add(afters[best].tobytes())
        if now.max() <= TOLERANCE and passes(afters[best]):
            found, reach = [afters[best]], _NEARER * float(account.distance(afters[best]))
            stop = step + _STEPS_TO_IMPROVE
        # The penalty of a constraint grows while it stays violated, which leads out of local minima.
        least = excesses.least_penalties
        penalties = np.where(now > 0, penalties + least, np.maximum(_FORGETTING * penalties, least))
    return found


def _moves(rng: np.random.Generator, count: int) -> NDArray[np.float32]:
    """Draw changes of up to six lots each, with shape (moves, count)."""
    size = 10 * _MOVES
    moves = np.zeros((size, count), np.float32)
    for _ in range(6):
        moves[np.arange(size), rng.integers(count, size=size)] += rng.integers(-1, 2, size)
    return moves


class _Excesses:
    """Measures by how much positions exceed each constraint, so that a value is positive where one is violated.

    The constraints are the ranks, the caps on risk, the limits on weights, the turnover, the cash and the distance.
    """

    def __init__(self, account: Account, waived: Collection[tuple[str, str]]) -> None:
        problem = account.problem
        self._account, self._scale = account, scale_of(problem)
        self._returns, self._benchmark = problem.returns.to_numpy(), np.sort(problem.benchmark.to_numpy())
        self._caps = [cap for cap in risk_caps_of(problem).each if (cap.keyword, "") not in waived]
        self._slopes, self._floors = account.linear_limits(waived)
        self._least = limits_of(problem).min_position or 0.0
        is_sized = np.array([("min_position", str(name)) not in waived for name in problem.returns.columns])
        self._sized = np.flatnonzero(is_sized & (account.wanted != 0) & (self._least > 0))
        is_capped = problem.max_turnover is not None and ("max_turnover", "") not in waived
        self._turnover = min(problem.max_turnover or 0, _NO_CAP) if is_capped else _NO_CAP
        counts = len(self._benchmark), len(self._caps), len(self._floors) + len(self._sized) + 3
        self.least_penalties = np.repeat([1.0, _RISK_PENALTY, _LIMIT_PENALTY], counts)

    def __call__(self, afters: Array, reach: float) -> Array:
        account, problem, scale = self._account, self._account.problem, self._scale
        weights = account.weights(afters)
        earned = weights @ self._returns.T
        ranks = problem.margin - problem.dominance.rank_margins_of_sorted(np.sort(earned), self._benchmark)
        totals = [cap.excess_of_returns(earned / scale) for cap in self._caps]
        limits = self._floors - weights @ self._slopes.T
        money = account.turnover(afters) - self._turnover, -account.cash(afters), account.distance(afters) - reach
        sizes = np.abs(weights[..., self._sized])
        too_small = np.where(sizes > 0, self._least - sizes, -self._least)
        columns = [*(total[..., None] for total in totals), limits, too_small, np.stack(money, axis=-1)]
        return np.concatenate([ranks, scale * np.concatenate(columns, axis=-1)], axis=-1)


def _within_reach(account: Account, afters: Array, reach: float) -> NDArray[np.intp]:
    return np.flatnonzero(account.affords(afters) & (account.distance(afters) <= reach))
