"""Validates a request for trades, and chooses how to meet it."""

from dataclasses import replace

import numpy as np

from fsdcore.data.currencies.money import Money
from fsdcore.errors import InputError
from fsdcore.studies.buy.trades import MAX_BUDGET, Purpose, TradeRequest, Trades
from fsdcore.studies.buy.whole_shares import rounded_shares, whole_shares

MOST_SHARES = 1e12
_HALF_A_CENT = 0.005  # An account's worth is shown rounded, so that is how a withdrawal of all of it is typed.
_LARGER = (10, 100, 1_000)  # Multiples of the budget to try when whole shares fail the check.


def trades_for(request: TradeRequest) -> Trades:
    """Find the trades in whole lots for a request. Raises InputError if its budget or weights cannot be used.

    A withdrawal that leaves no more than it costs to sell everything closes the account.
    """
    require_budget(request.budget, request.worth if request.held and request.worth.amount > 0 else None)
    if (closing := _closing(request)) is not None:
        return closing
    if request.purpose is Purpose.KEEP and not request.added:
        return Trades(request, request.account.held)
    _require_usable(request)
    if request.unpriced:
        return Trades(request, request.account.exact)
    if request.purpose is Purpose.KEEP:
        return Trades(request, rounded_shares(request.account))
    found = _in_shares(request)
    if found.passes or not found.target_passes:
        return found
    for factor in _LARGER:
        held = {asset: value * factor for asset, value in request.held.items()}
        larger = replace(request, held=held, worth=request.worth * factor, budget=request.budget * factor)
        if larger.account.lots.min() * MOST_SHARES > 10 and _in_shares(larger).passes:
            return replace(found, enough=larger.budget)
    return found


def _closing(request: TradeRequest) -> Trades | None:
    """Return the sale of everything, or None if the budget is more than that would cost.

    Its budget is that cost, so that the rest of the account is withdrawn and no cash is left.
    """
    if not request.held or request.added.amount >= 0:
        return None
    closed, nothing = (
        replace(request, wanted=request.wanted * 0.0, purpose=Purpose.CLOSE),
        np.zeros(len(request.wanted)),
    )
    cost = Trades(closed, nothing).cost
    return None if request.budget > cost else Trades(replace(closed, budget=cost), nothing)


def _in_shares(request: TradeRequest) -> Trades:
    return Trades(request, whole_shares(request.account))


def require_budget(budget: Money, worth: Money | None) -> None:
    """Raise InputError for a budget that cannot be used. It may be zero only for an account of known `worth`."""
    if worth and budget.amount < -_HALF_A_CENT:
        raise InputError(f"The account is worth {worth}, and no more than that can be withdrawn. Withdraw less.")
    if not worth and budget.amount <= 0:
        raise InputError("The budget must be above zero. Type a larger one.")
    if not budget.amount <= MAX_BUDGET:
        raise InputError("The budget must be at most a thousand trillion. Type a smaller one.")


def _require_usable(request: TradeRequest) -> None:
    if not (total := float(request.wanted.sum(skipna=False))) <= 1 + 1e-9:
        raise InputError(f"The weights add up to {100 * total:.9g}%. Make them 100% or less.")
    account = request.account
    if not (account.cost(account.exact) < 1 and account.cash(account.exact) > -1e-9):
        raise InputError(
            "These trades would cost more than the budget. Raise it, lower the cost of a trade, or cap short sales."
        )
    if account.lots[account.bought].min(initial=1) * MOST_SHARES < 1:
        raise InputError("The budget buys over a trillion shares of one asset. Check the budget and the prices.")
