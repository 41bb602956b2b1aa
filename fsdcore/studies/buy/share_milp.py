"""The whole shares nearest to a target portfolio, as a mixed-integer linear programme (MILP) on HiGHS.

It minimises the L1 distance from the target positions, subject to the cash, the transaction cost and the problem's
constraints. A weight is a position over the account's value after the cost, so each constraint on the weights is
multiplied by that value to stay linear. Caps on risk enter by outer approximation (Duran and Grossmann, 1986), and the
caller adds the rows for dominance. Amounts are fractions of the budget.
"""

from collections.abc import Collection

import highspy
import numpy as np

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.problem import limits_of, risk_caps_of, scale_of
from fsdcore.studies.buy.account import Account

MOST_FREE = 40  # Only this many of the largest holdings are variables. The rest stay as they were rounded.
NODES = 300  # The limit on branch-and-bound nodes. Both are round numbers that keep a solve short.
_SCALE = 1e4  # Rows are in basis points, so that the solver's tolerance is well inside the check's.
_SMALLEST_LOT = 1e-7  # Cheaper shares are traded in blocks.
_PENALTY = 20.0  # In an elastic programme, a violation costs this many times as much as distance.
_TANGENTS = 8  # The most rounds of outer approximation.


class ShareMILP:
    """Expressions are vectors of coefficients whose last entry is a constant, and each row asks for one to be >= 0.

    Each free asset has five columns: the shares added to `start`, whether it is held, whether it is bought, the size of
    its trade, and its distance from the target. Two more hold the distance of the cash and the violation of the
    constraints, which must be zero unless the programme is `elastic`.
    """

    def __init__(
        self, account: Account, start: Array, reach: float, waived: Collection[tuple[str, str]], *, elastic: bool
    ) -> None:
        self._account, self._waived = account, waived
        bought = account.bought
        self._free = free = bought[np.argsort(-np.abs(account.aim[bought]), kind="stable")[:MOST_FREE]]
        count, self._side = len(free), np.sign(account.wanted[free])[:, None]
        columns = np.eye(5 * count + 3)
        more, self._is_held, buys, sizes, gaps = columns[: 5 * count].reshape(5, count, len(columns))
        cash_gap, self._broken, self._one = columns[5 * count :]
        one, lots, held, aim = self._one, account.lots[free, None], account.held[free, None], account.aim[free, None]
        blocks = lots * np.ceil(_SMALLEST_LOT / lots)
        # Closing a position also sells any fractional share.
        part = np.maximum((self._side * held / lots + 1e-7) % 1 - 1e-7, 0) * lots * self._side
        whole = np.where(start[free, None] != 0, start[free, None] - part, 0)
        self._money = np.outer(start, one)
        self._money[free] = money = whole * one + blocks * more + part * self._is_held
        traded = sizes.sum(axis=0) + (account.traded(start) - np.abs(start - account.held)[free].sum()) * one
        sales = (sizes - (money - held * one)).sum(axis=0) / 2
        fixed_cost = account.cost(np.where(np.isin(np.arange(len(start)), free), account.held, start))
        self._left = (1 - fixed_cost) * one - account.rate * sizes.sum(axis=0) - account.sale_tax * sales
        cash = self._left - self._money.sum(axis=0)
        self._holdings = self._money + np.outer(account.is_cash, cash)

        self._highs = highs = highspy.Highs()
        options = {"output_flag": False, "mip_max_nodes": NODES, "mip_rel_gap": 0.01, "mip_feasibility_tolerance": 1e-7}
        for option, value in options.items():
            highs.setOptionValue(option, value)
        span = np.ceil(reach / blocks[:, 0]) + 1
        highs.addVars(
            len(one) - 1,
            np.concatenate([-span, np.zeros(4 * count + 2)]),
            np.concatenate([span, np.ones(2 * count), np.full(2 * count + 1, np.inf), [np.inf if elastic else 0]]),
        )
        highs.changeColsIntegrality(3 * count, np.arange(3 * count), np.ones(3 * count, np.uint8))
        distance = gaps.sum(axis=0) + cash_gap
        highs.changeColsCost(len(one) - 1, np.arange(len(one) - 1), _SCALE * (distance + _PENALTY * self._broken)[:-1])

        trade, large = money - held * one, 2 * (np.abs(aim - held) + reach)
        off, cash_off = money - aim * one, cash - account.cash_aim * one
        self._add(cash, reach * one - distance, gaps - off, gaps + off, cash_gap - cash_off, cash_gap + cash_off)
        # A size must be exact: a larger one would shrink what is left, and so raise every weight.
        self._add(sizes - trade, sizes + trade, trade + large * (one - buys) - sizes, large * buys - trade - sizes)
        self._add(
            self._side * (money - part * self._is_held), (np.abs(aim) + reach) * self._is_held - self._side * money
        )
        self._add_limits(traded)
        self._risk_caps = [cap for cap in risk_caps_of(account.problem).each if (cap.keyword, "") not in waived]
        self._add_cap_tangents(account.exact)

    def require(self, slopes: Array, floors: Array) -> None:
        """Add the constraints `slopes @ weights >= floors`."""
        self._add(self._above(slopes, floors))

    def solve(self) -> Array | None:
        """Return the value of each position, or None if no solution was found."""
        # Later tangents are shifted inwards, because exact ones might never reach a point inside the cap.
        for tried in range(_TANGENTS):
            if (after := self._solve_once()) is None or not self._add_cap_tangents(after, lean=max(tried - 2, 0)):
                break
        return after

    def _add_cap_tangents(self, after: Array, lean: float = 0.0) -> bool:
        """Add the tangent of each cap at these positions, and say whether the positions violate a cap."""
        problem, broken = self._account.problem, False
        returns, weights = problem.returns.to_numpy() / scale_of(problem), self._account.weights(after)
        for cap in self._risk_caps:
            if (tangent := cap.tangent(returns, weights)) is not None:
                (slopes, constant), excess = tangent, max(float(cap.excess_of_returns(returns @ weights)), 0)
                self._add(self._above(-slopes[None], np.array([lean * excess + constant])) + self._broken)
                broken |= excess * scale_of(problem) > TOLERANCE
        return broken

    def _solve_once(self) -> Array | None:
        self._highs.run()
        if self._highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None
        money = self._money @ np.append(np.rint(self._highs.getSolution().col_value), 1)
        trades = self._account.trades(money)
        sold_out = np.abs(money / self._account.lots)[self._account.bought] < 1e-7
        sides = np.sign(self._account.wanted[self._account.bought])
        return self._account.after(np.rint(trades) - sold_out * sides)

    def _above(self, slopes: Array, floors: Array) -> Array:
        """Return `slopes @ weights - floors`, multiplied by the account's value to make it linear."""
        return slopes @ self._holdings - np.outer(floors, self._left)

    def _add_limits(self, traded: Array) -> None:
        account, problem = self._account, self._account.problem
        limits, assets = limits_of(problem), problem.returns.columns
        self._add(self._above(*account.linear_limits(self._waived)) + self._broken)
        if least := limits.min_position:
            kept = np.array([("min_position", str(name)) not in self._waived for name in assets[self._free]], bool)
            excess = self._side * self._money[self._free] - least * (self._left - self._one + self._is_held)
            self._add(excess[kept] + self._broken)
            cash = account.is_cash & np.array([("min_position", str(name)) not in self._waived for name in assets])
            self._add(self._holdings[cash] - least * self._left + self._broken)
        if limits.caps_turnover and problem.max_turnover is not None and ("max_turnover", "") not in self._waived:
            self._add((problem.max_turnover + account.flow) * self._one - traded + self._broken)

    def _add(self, *blocks: Array) -> None:
        rows = _SCALE * np.vstack(blocks)
        at, columns = np.nonzero(rows[:, :-1])
        starts = np.searchsorted(at, np.arange(len(rows)))
        self._highs.addRows(
            len(rows), -rows[:, -1], np.full(len(rows), np.inf), len(at), starts, columns, rows[at, columns]
        )
