"""The trades that lead from the current holdings to a proposed portfolio, in weights, money and whole shares."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fsdcore.constraints.violations import Violation
from fsdcore.data.currencies.money import Money
from fsdcore.dominance import Array
from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.studies.buy.account import Account
from fsdcore.studies.buy.whole_shares import TradeCheck, whole_shares

MAX_BUDGET, MAX_COST, MOST_SHARES = 1e15, 1_000.0, 1e12
_LARGER = (10, 100, 1_000)  # Multiples of the budget to try when whole shares fail the check.


@dataclass(frozen=True, eq=False)
class TradeRequest:
    """An account and the portfolio that it should hold. All amounts are in one currency."""

    problem: Problem
    wanted: pd.Series
    """The target weights of the problem's assets. If they add up to less than 1, the rest stays in cash."""
    held: Mapping[str, Money]
    prices: Mapping[str, Money]
    worth: Money
    """The account's present value, including cash."""
    budget: Money
    """The account's value after any deposit or withdrawal, and before transaction costs."""
    cost: float
    """The transaction cost, in basis points of each amount traded."""
    cash_asset: str | None = None
    """An asset whose weight is left in the account as money."""
    notes: tuple[str, ...] = ()
    """What was converted or assumed for the prices."""

    @property
    def currency(self) -> str | None:
        return self.budget.currency

    @property
    def added(self) -> Money:
        """The deposit, which is negative for a withdrawal."""
        return self.budget - self.worth

    @property
    def unpriced(self) -> list[str]:
        wanted = (str(asset) for asset, weight in self.wanted.items() if weight and asset != self.cash_asset)
        return [asset for asset in wanted if not self.has_price(asset)]

    def has_price(self, asset: str) -> bool:
        return asset in self.prices and 0 < self.prices[asset].amount <= MAX_BUDGET

    @cached_property
    def account(self) -> Account:
        assets = self.wanted.index
        held = {asset: value / self.budget for asset, value in self.held.items() if asset != self.cash_asset}
        return Account(
            self.problem,
            self.wanted.to_numpy(dtype=float),
            np.array([held.get(asset, 0.0) for asset in assets]),
            np.array([self.prices[asset] / self.budget if self.has_price(asset) else 1.0 for asset in assets]),
            np.array([asset == self.cash_asset and weight != 0 for asset, weight in self.wanted.items()]),
            sum(abs(share) for asset, share in held.items() if asset not in assets),
            abs(self.added / self.budget),
            self.cost / 1e4,
        )


@dataclass(frozen=True)
class Trade:
    """The trade in one asset, which is negative for a sale. Numbers of shares are None where a price is missing."""

    asset: str
    price: Money | None
    held: float | None
    shares: float | None
    """A whole number, unless it sells out."""
    money: Money
    weight_now: float
    weight_wanted: float
    weight_after: float


@dataclass(frozen=True, eq=False)
class Trades:
    request: TradeRequest
    after: Array
    """The money in each of the problem's assets, as shares of the budget."""
    enough: Money | None = None
    """A larger budget for which whole shares pass the check, if at this one only the target weights do."""

    @property
    def in_shares(self) -> bool:
        """Whether the trades are in whole shares, which needs a price for every asset in the target."""
        return not self.request.unpriced

    @cached_property
    def weights(self) -> pd.Series:
        """The weights after trading, as fractions of the account's value net of costs."""
        return pd.Series(self.request.account.weights(self.after), self.request.wanted.index)

    @cached_property
    def rows(self) -> list[Trade]:
        """One trade for each asset that is held or proposed. Sales come first, as they pay for the purchases."""
        request = self.request
        assets = dict.fromkeys([*request.wanted.index[request.wanted != 0], *filter(request.held.get, request.held)])
        rows = [self._row(asset) for asset in assets if asset != request.cash_asset]
        return sorted(rows, key=lambda row: (row.money.amount >= 0, -abs(row.money.amount)))

    def _row(self, asset: str) -> Trade:
        request, assets = self.request, self.request.wanted.index
        now = request.held.get(asset, request.budget * 0)
        after = request.budget * (float(self.after[assets.get_loc(asset)]) if asset in assets else 0)
        price, held, shares, money = None, None, None, after - now
        if request.has_price(asset):
            price = request.prices[asset]
            held = float(f"{now / price:.12g}")
            if self.in_shares:
                shares = float(round(money / price)) if after else 0.0 - held
                money = price * shares
        wanted, weight = float(request.wanted.get(asset, 0)), float(self.weights.get(asset, 0))
        return Trade(asset, price, held, shares, money, now / request.worth if now else 0.0, wanted, weight)

    @property
    def bought(self) -> Money:
        return Money.total((row.money for row in self.rows if row.money.amount > 0), self.request.currency)

    @property
    def sold(self) -> Money:
        return abs(Money.total((row.money for row in self.rows if row.money.amount < 0), self.request.currency))

    @property
    def cost(self) -> Money:
        return (self.bought + self.sold) * (self.request.cost / 1e4)

    @property
    def cash(self) -> Money:
        """The cash that is left after the trades and their costs."""
        request = self.request
        invested = Money.total(
            (value for at, value in request.held.items() if at != request.cash_asset), request.currency
        )
        left = request.budget - invested + self.sold - self.bought - self.cost
        return left if abs(left / request.budget) > 1e-11 else request.budget * 0

    @property
    def turnover(self) -> float:
        """Bought plus sold, less any money added or withdrawn, as a share of the budget."""
        return float(self.request.account.turnover(self.after))

    @cached_property
    def _judge(self) -> TradeCheck:
        return TradeCheck(self.request.account)

    @cached_property
    def breaches(self) -> list[Violation]:
        """The constraints that are violated after trading and costs. Whole shares take the place of any weight step."""
        return self._judge.breaches(self.after)

    @property
    def dominates(self) -> bool:
        """Whether the portfolio after trading dominates the benchmark, by any required margin."""
        return self._judge.dominates(self.after)

    @property
    def passes(self) -> bool:
        return self._judge.passes(self.after)

    @property
    def target_passes(self) -> bool:
        """Whether the target weights would pass the check if fractional shares could be traded."""
        return not self._judge.waived and self._judge.dominates(self.request.account.exact)


def trades_for(request: TradeRequest) -> Trades:
    """Find the whole-share trades for a request. Raises InputError if its budget, cost or weights cannot be used."""
    _require_usable(request)
    if request.unpriced:
        return Trades(request, request.account.exact)
    found = _in_shares(request)
    if found.passes or not found.target_passes:
        return found
    for factor in _LARGER:
        held = {asset: value * factor for asset, value in request.held.items()}
        larger = replace(request, held=held, worth=request.worth * factor, budget=request.budget * factor)
        if larger.account.lots.min() * MOST_SHARES > 10 and _in_shares(larger).passes:
            return replace(found, enough=larger.budget)
    return found


def _in_shares(request: TradeRequest) -> Trades:
    return Trades(request, whole_shares(request.account))


def require_budget(amount: float) -> None:
    if amount <= 0:
        raise InputError(
            "The budget must be above zero. Type a larger one, or withdraw less than the account is worth."
        )
    if not amount <= MAX_BUDGET:
        raise InputError("The budget must be at most a thousand trillion. Type a smaller one.")


def _require_usable(request: TradeRequest) -> None:
    require_budget(request.budget.amount)
    if not 0 <= request.cost <= MAX_COST:
        raise InputError(f"The cost of a trade must be from 0 to {MAX_COST:,.0f} basis points. 10 is 0.1%.")
    if not (total := float(request.wanted.sum(skipna=False))) <= 1 + 1e-9:
        raise InputError(f"The weights add up to {100 * total:.9g}%. Make them 100% or less.")
    account = request.account
    if not (account.rate * account.traded(account.exact) < 1 and account.cash(account.exact) > -1e-9):
        raise InputError(
            "These trades would cost more than the budget. Raise it, lower the cost of a trade, or cap short sales."
        )
    if account.lots[account.bought].min(initial=1) * MOST_SHARES < 1:
        raise InputError("The budget buys over a trillion shares of one asset. Check the budget and the prices.")
