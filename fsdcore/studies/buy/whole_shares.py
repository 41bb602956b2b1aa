"""The whole shares nearest to a target portfolio that still dominate and keep the constraints.

An optimum lies on the boundary of the feasible region, so plain rounding usually breaks dominance. At second and third
order, cuts are added to the MILP of share_milp.py until its answer dominates. At first order, local searches find
shares that dominate, and the MILP then improves them under a fixed ranking of the periods.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from fsdcore.check import TOLERANCE, Check
from fsdcore.constraints.violations import Violation, find_violations
from fsdcore.dominance import Array
from fsdcore.studies.buy.account import Account
from fsdcore.studies.buy.local_search import nearest_neighbour, tabu_search
from fsdcore.studies.buy.share_milp import ShareMILP

REACH = 0.1  # The largest L1 distance from the target, unless single shares cost more than that.
SMALL_TRADE = 0.005  # A trade of less than this share of the budget is left out if it can be.
_MOST_LEFT_OUT = 0.1  # The trades that are left out add up to at most this share of all the trades.
_ROUNDS, _CUTS = 12, 60  # The most rounds of dominance cuts, and the cuts in each. Both only limit the work.
_FEW = 12  # With more holdings, a programme takes many seconds to come a little nearer.
_WEIGHTS_ROUNDED = 1e-6  # Current weights may come from prices with more digits than the trades show.


class TradeCheck:
    """Applies the independent check to the value of each position after the trades."""

    def __init__(self, account: Account) -> None:
        self._account = account
        # Prices take the place of any step, and turnover is counted from the trades themselves.
        self._problem = replace(account.problem, weight_step=None, max_turnover=None)
        self._check = Check(self._problem)

    def breaches(self, after: Array) -> list[Violation]:
        cap, turnover = self._account.problem.max_turnover, float(self._account.turnover(after))
        found = find_violations(self._problem, self._account.weights(after), TOLERANCE)
        return (
            found if cap is None or turnover <= cap + TOLERANCE else [*found, Violation("max_turnover", turnover, cap)]
        )

    @cached_property
    def waived(self) -> set[tuple[str, str]]:
        """The constraints that the target itself violates. Its turnover is taken before the cost, as in the search."""
        account = self._account
        found = {(breach.keyword, breach.name) for breach in self.breaches(account.exact)}
        costless = replace(account, rate=0.0, sale_tax=0.0)
        if costless.turnover(costless.exact) <= (account.problem.max_turnover or 0) + _WEIGHTS_ROUNDED:
            found.discard(("max_turnover", ""))
        return found

    def dominates(self, after: Array) -> bool:
        """Say whether the positions dominate the benchmark by the required margin."""
        return self._check.margin(self._account.weights(after)) >= self._problem.margin - TOLERANCE

    def passes(self, after: Array) -> bool:
        allowed = self._check.keeps_limits(self._account.weights(after)) and not self.breaches(after)
        return bool(allowed and self._account.affords(after) and self.dominates(after))


def whole_shares(account: Account) -> Array:
    """Return the value of each position after the trades. What the target itself violates, they may too.

    Trades that are too small to matter are left out where the rest still passes. A holding that the target leaves as it
    is gets traded only if nothing passes otherwise.
    """
    whole, small = _Search(account), _small_trades(account)
    unchanged = tuple(at for at in small if abs(account.wanted[at] - account.held[at]) < _WEIGHTS_ROUNDED)
    failed = []
    for untraded in dict.fromkeys((small, unchanged, ())):
        after = _Search(replace(account, untraded=untraded)).nearest()
        if whole.is_as_good_as_target(after):
            for at in small:
                without = np.where(np.arange(len(after)) == at, account.held, after)
                after = without if after[at] != without[at] and whole.is_as_good_as_target(without) else after
            return after
        failed.append(after)
    return min(failed, key=lambda after: (not account.affords(after), len(TradeCheck(account).breaches(after))))


def _small_trades(account: Account) -> tuple[int, ...]:
    """Return the assets whose trades are too small to matter, smallest first. A first purchase of all has none."""
    if not account.held.any():
        return ()
    sizes = np.abs(account.aim - account.held)
    ranking = account.bought[np.argsort(sizes[account.bought], kind="stable")]
    is_small = (sizes[ranking] < SMALL_TRADE) & (sizes[ranking].cumsum() <= _MOST_LEFT_OUT * sizes.sum())
    return tuple(ranking[is_small].tolist())


class _Search:
    def __init__(self, account: Account) -> None:
        self._account, self._judge = account, TradeCheck(account)
        self._reach = max(REACH, 2 * float(account.lots[account.bought].sum()))
        self._waived = self._judge.waived
        self._rounded = rounded_shares(account)

    def nearest(self) -> Array:
        account, dominating = self._account, self._judge.dominates(self._account.exact)
        allowed = self._programme().solve()
        if allowed is None or not self._keeps_limits(allowed):
            allowed = self._rounded if self._keeps_limits(self._rounded) else None
        if allowed is None:
            least_broken = self._programme(elastic=True).solve()
            options = [one for one in (self._rounded, least_broken) if one is not None and account.affords(one)]
            return min(options, key=lambda one: len(self._judge.breaches(one)))
        if not dominating or self._passes(allowed):
            return allowed
        found = self._by_cuts() if account.problem.dominance.convex else self._by_rankings(allowed)
        return min(filter(self._passes, [*found, self._rounded]), key=self._distance, default=allowed)

    def is_as_good_as_target(self, after: Array) -> bool:
        """Say whether the positions pass every part of the check that the target passes."""
        return self._passes(after) if self._judge.dominates(self._account.exact) else self._keeps_limits(after)

    def _distance(self, after: Array) -> float:
        return float(self._account.distance(after))

    def _keeps_limits(self, after: Array) -> bool:
        broken = {(breach.keyword, breach.name) for breach in self._judge.breaches(after)}
        return bool(self._account.affords(after) and broken <= self._waived)

    def _passes(self, after: Array) -> bool:
        return self._keeps_limits(after) and self._judge.dominates(after) and self._distance(after) <= self._reach

    def _programme(self, *, elastic: bool = False) -> ShareMILP:
        return ShareMILP(self._account, self._rounded, self._reach, self._waived, elastic=elastic)

    def _by_cuts(self) -> list[Array]:
        programme, after = self._programme(), self._account.exact
        for _ in range(_ROUNDS):
            programme.require(*self._tangent(after, _CUTS))
            if (found := programme.solve()) is None or self._judge.dominates(after := found):
                break
        return [after] if found is not None else []

    def _by_rankings(self, allowed: Array) -> list[Array]:
        """Return any shares that pass, and the nearest that rank the periods as they or the target do."""
        account = self._account
        found = nearest_neighbour(account, self._rounded, self._reach, self._passes)
        found = found or tabu_search(account, allowed, self._reach, self._waived, self._passes)
        if found and len(account.bought) > _FEW:
            return found
        for start in [account.exact, *found]:
            programme = self._programme()
            programme.require(*self._tangent(start, 10 * _CUTS))
            if (after := programme.solve()) is not None:
                found.append(after)
        return found

    def _tangent(self, after: Array, most: int) -> tuple[Array, Array]:
        """Linearise the `most` tightest dominance constraints as `slopes @ weights >= floors`.

        At first and second order, this is exact for as long as the periods keep their ranks.
        """
        problem, weights, step = self._account.problem, self._account.weights(after), 1e-6
        used = np.flatnonzero((self._account.wanted != 0) | self._account.is_cash)
        returns, benchmark = problem.returns.to_numpy(), np.sort(problem.benchmark.to_numpy())
        returns = returns[np.argsort(returns @ weights, kind="stable")]
        earned, nudges, margins_of = returns @ weights, step * returns.T[used], problem.dominance.rank_margins_of_sorted
        margins, slopes = margins_of(earned, benchmark), np.zeros_like(returns)
        slopes[:, used] = (margins_of(earned + nudges, benchmark) - margins_of(earned - nudges, benchmark)).T / (
            2 * step
        )
        tightest = np.argsort(margins, kind="stable")[:most]
        return slopes[tightest], (problem.margin - margins + slopes @ weights)[tightest]


def rounded_shares(account: Account) -> Array:
    """Round each trade down, and then up where the most was lost, for as long as the cash lasts."""
    exact = account.trades(account.aim)
    trades = np.floor(exact + 1e-9)
    for at in np.argsort(trades - exact, kind="stable"):
        more = trades + (np.arange(len(trades)) == at)
        if exact[at] - trades[at] >= 0.5 and account.affords(account.after(more)):
            trades = more
    return account.after(trades)
