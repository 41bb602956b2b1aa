"""The trades that lead from the current holdings to a proposed portfolio, in weights, money and whole lots."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

import numpy as np
import pandas as pd

from fsdcore.constraints.violations import Violation
from fsdcore.data.currencies.money import Money
from fsdcore.dominance import Array
from fsdcore.problem import Problem
from fsdcore.studies.buy.account import Account
from fsdcore.studies.buy.frictions import Frictions
from fsdcore.studies.buy.whole_shares import TradeCheck

MAX_BUDGET = 1e15


class Purpose(Enum):
    """What a list of trades is for. Only a rebalancing is meant to pass the check."""

    REBALANCE = auto()
    """Move to the proposed portfolio."""
    KEEP = auto()
    """Keep the current weights. Nothing is traded, except in proportion to them for a deposit or a withdrawal."""
    CLOSE = auto()
    """Sell everything, and withdraw what is left after the costs."""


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
    frictions: Frictions
    cash_asset: str | None = None
    """An asset whose weight is left in the account as money."""
    notes: tuple[str, ...] = ()
    """What was converted or assumed for the prices."""
    average_costs: Mapping[str, Money] = field(default_factory=dict)
    """What was paid for one share of each holding, where that is known."""
    purpose: Purpose = Purpose.REBALANCE

    @property
    def cost(self) -> float:
        """The transaction cost, in basis points."""
        return self.frictions.cost

    @property
    def unit(self) -> Money:
        """The amount of which `account` holds fractions. It is the budget, unless the account is being closed."""
        return self.worth if self.purpose is Purpose.CLOSE else self.budget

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
        assets, frictions = self.wanted.index, self.frictions
        held = {asset: value / self.unit for asset, value in self.held.items() if asset != self.cash_asset}
        lots = {asset: price / self.unit * frictions.lot_of(asset) for asset, price in self.prices.items()}
        outside = [share for asset, share in held.items() if asset not in assets]
        return Account(
            self.problem,
            self.wanted.to_numpy(dtype=float),
            np.array([held.get(asset, 0.0) for asset in assets]),
            np.array([lots[asset] if self.has_price(asset) else 1.0 for asset in assets]),
            np.array([asset == self.cash_asset and weight != 0 for asset, weight in self.wanted.items()]),
            sold_outside=sum(map(abs, outside)),
            flow=abs(self.added / self.unit),
            rate=frictions.cost / 1e4,
            sale_tax=frictions.sale_tax / 1e4,
            covered_outside=sum(-share for share in outside if share < 0),
        )


@dataclass(frozen=True)
class Trade:
    """The trade in one asset, which is negative for a sale. Numbers of shares are None where a price is missing."""

    asset: str
    price: Money | None
    held: float | None
    shares: float | None
    """A multiple of `lot`, unless it sells out."""
    money: Money
    weight_now: float
    weight_wanted: float
    weight_after: float
    lot: int
    realised_gain: Money | None
    """The gain on the part of the position that is closed, before costs. It is None if the average cost is unknown."""


@dataclass(frozen=True)
class Improvement:
    """The in-sample mean and standard deviation of one period's return, at the weights before and after the trades."""

    mean_before: float
    mean_after: float
    volatility_before: float
    volatility_after: float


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
        request, assets, lot = self.request, self.request.wanted.index, self.request.frictions.lot_of(asset)
        now = request.held.get(asset, request.unit * 0)
        after = request.unit * (float(self.after[assets.get_loc(asset)]) if asset in assets else 0)
        price, held, shares, money = None, None, None, after - now
        if abs(money / request.unit) < 1e-13:
            money = request.unit * 0
        if request.has_price(asset):
            price = request.prices[asset]
            held = float(f"{now / price:.12g}")
            if self.in_shares:
                shares = float(lot * round(money / price / lot)) if after else 0.0 - held
                money = price * shares
        weight_now = now / request.worth if now else 0.0
        wanted, weight = float(request.wanted.get(asset, 0)), float(self.weights.get(asset, 0))
        gain = _realised_gain(now, money, price, request.average_costs.get(asset))
        return Trade(asset, price, held, shares, money, weight_now, wanted, weight, lot, gain)

    @property
    def transactions(self) -> list[Trade]:
        """The rows in which something is bought or sold."""
        return [row for row in self.rows if row.money]

    @property
    def purpose(self) -> Purpose:
        return self.request.purpose

    @property
    def bought(self) -> Money:
        return Money.total((row.money for row in self.rows if row.money.amount > 0), self.request.currency)

    @property
    def sold(self) -> Money:
        return abs(Money.total((row.money for row in self.rows if row.money.amount < 0), self.request.currency))

    @property
    def commission(self) -> Money:
        return (self.bought + self.sold) * (self.request.frictions.cost / 1e4)

    @property
    def sale_tax(self) -> Money:
        return self.sold * (self.request.frictions.sale_tax / 1e4)

    @property
    def cost(self) -> Money:
        """The commission plus the tax on sales. Both are taken from the cash."""
        return self.commission + self.sale_tax

    @property
    def unknown_gains(self) -> list[str]:
        """The assets that are sold without a known average cost."""
        return [row.asset for row in self.rows if row.realised_gain is None]

    @property
    def realised_gain(self) -> Money | None:
        """The gains less the losses that the trades realise, or None if any of them is unknown."""
        known = [row.realised_gain for row in self.rows if row.realised_gain is not None]
        return None if self.unknown_gains else Money.total(known, self.request.currency)

    @property
    def gains_tax(self) -> Money | None:
        """The estimated tax on a positive realised gain, which is not taken from the cash."""
        gain = self.realised_gain
        return None if gain is None else Money(max(gain.amount, 0.0) * self.request.frictions.gains_tax, gain.currency)

    @property
    def improvement(self) -> Improvement | None:
        """Compare the weights before and after the trades, over the problem's window.

        It is None if nothing is held before or afterwards, or if a holding is not among the problem's assets.
        """
        request, returns = self.request, self.request.problem.returns
        if not request.held or request.account.sold_outside or self.purpose is Purpose.CLOSE:
            return None
        now = request.account.held * (request.unit / request.worth)
        now = now + (returns.columns == request.cash_asset) * (1 - now.sum())
        before, after = returns.to_numpy() @ now, returns.to_numpy() @ self.weights.to_numpy()
        return Improvement(
            float(before.mean()), float(after.mean()), float(before.std(ddof=1)), float(after.std(ddof=1))
        )

    @property
    def cash(self) -> Money:
        """The cash that is left after the trades and their costs."""
        request = self.request
        invested = Money.total(
            (value for at, value in request.held.items() if at != request.cash_asset), request.currency
        )
        left = request.budget - invested + self.sold - self.bought - self.cost
        return left if abs(left / request.unit) > 1e-11 else request.unit * 0

    @property
    def cash_weight(self) -> float:
        """The cash that is left, as a share of the budget."""
        return self.cash / self.request.unit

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
    def fails(self) -> bool:
        """Whether these are whole lots that were meant to pass the check, and do not."""
        return self.purpose is Purpose.REBALANCE and self.in_shares and not self.passes

    @property
    def target_passes(self) -> bool:
        """Whether the target weights would pass the check if fractional shares could be traded."""
        return not self._judge.waived and self._judge.dominates(self.request.account.exact)


def _realised_gain(held: Money, traded: Money, price: Money | None, average_cost: Money | None) -> Money | None:
    """Return the gain from selling shares that are held, or from buying back shares that were sold short."""
    if held.amount * traded.amount >= 0:
        return Money(0.0, held.currency)
    if price is None or average_cost is None:
        return None
    closed = held * min(-(traded / held), 1)
    return closed * (1 - average_cost / price)
