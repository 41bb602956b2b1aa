"""The trade list."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fsdcore.analysis.question import Question
from fsdcore.check import TOLERANCE, Check
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.portfolio import Unit
from fsdcore.errors import list_names, period_label
from fsdcore.limits.broken import sentences_of
from fsdcore.orders import FIRST
from fsdcore.present.buy.tables import in_currency
from fsdcore.present.find.comparison import Comparison, benchmark_phrase
from fsdcore.present.find.sentences import shortfall
from fsdcore.present.find.yearly import year_of
from fsdcore.present.text import percent, percents_apart
from fsdcore.present.verdict import KeyFigure, Verdict
from fsdcore.studies.buy.trades import Trade, Trades

HELD, WANTED, PROPOSED, PRICE = "Held now, %", "The mix, %", "After the trades, %", "Price"


def trade_table(trades: Trades) -> pd.DataFrame:
    """By asset: sales first, as they pay for the purchases. Below zero is a sale."""
    request, rows = trades.request, trades.rows
    columns = {
        "Trade, shares": [row.shares for row in rows],
        in_currency(PRICE, request.currency): [row.price.amount if row.price else None for row in rows],
        f"Trade, {request.currency or 'money'}": [round(row.money.amount, 6) for row in rows],
        "Held now, shares": [row.held for row in rows],
        HELD: [100 * row.weight_now for row in rows],
        WANTED: [100 * row.weight_wanted for row in rows],
        PROPOSED: [100 * row.weight_after for row in rows],
    }
    table = pd.DataFrame(columns, pd.Index([row.asset for row in rows], name="Asset"), dtype=float)
    table.insert(0, "Action", list(map(_action, rows)))
    return table if request.held else table.drop(columns=[HELD, "Held now, shares"])


def _action(row: Trade) -> str:
    if not round(row.money.amount, 6):
        return "Keep" if row.weight_now else "None"
    return "Buy" if row.money.amount > 0 else "Sell" if row.weight_after else "Sell all"


def trade_sectors(trades: Trades, data: Dataset) -> pd.DataFrame:
    held = {row.asset: row.weight_now for row in trades.rows if row.weight_now}
    return sector_table({HELD: held, PROPOSED: {row.asset: row.weight_after for row in trades.rows}}, data)


def sector_table(weights: Mapping[str, Mapping[str, float] | pd.Series], data: Dataset) -> pd.DataFrame:
    """The totals of each set of weights, largest first by the last. Empty without sectors."""
    table = pd.DataFrame({name: pd.Series(one, dtype=float) for name, one in weights.items() if len(one)}).fillna(0)
    table = 100 * table[table.any(axis="columns")]
    if not any(asset in data.sectors for asset in table.index):
        return pd.DataFrame()
    totals = table.groupby([data.sectors.get(asset, "No sector") for asset in table.index]).sum()
    return totals.sort_values(str(table.columns[-1]), ascending=False).rename_axis("Sector")


def sector_sentence(weights: pd.Series, data: Dataset) -> str:
    totals = sector_table({PROPOSED: weights}, data)
    parts = [f"{sector} {percent(total / 100, digits=1)}" for sector, total in totals.get(PROPOSED, {}).items()]
    return f"By sector: {', '.join(parts)}." if parts else ""


def trade_figures(trades: Trades) -> list[KeyFigure]:
    request = trades.request
    flow = f", with {abs(request.added)} {'added' if request.added.amount > 0 else 'withdrawn'}" * bool(request.added)
    earns = f"as {request.cash_asset}" if request.account.is_cash.any() else "earning nothing"
    return [
        KeyFigure("To buy", str(trades.bought), f"Of a budget of {request.budget}{flow}"),
        KeyFigure("To sell", str(trades.sold), f"Turnover: {percent(trades.turnover, digits=1)}"),
        KeyFigure("Cost of the trades", str(trades.cost), f"At {request.cost:g} basis points"),
        KeyFigure("Cash left", str(trades.cash), f"{percent(trades.cash / request.budget)}, {earns}"),
    ]


def trade_verdict(trades: Trades) -> Verdict:
    """It names each limit that the orders break."""
    request, problem, broken = trades.request, trades.request.problem, sentences_of(trades.breaches)
    rival = benchmark_phrase(problem.benchmark)
    dominate = rival if problem.dominance == FIRST else f"{rival} for {problem.dominance.investors}"
    bought, exact = (Comparison(problem, one.to_numpy()) for one in (trades.weights, request.wanted))
    behind = Check(problem).margin(bought.weights) < -TOLERANCE
    flaws = [] if trades.dominates else [f"This list {shortfall(bought) if behind else 'misses the required lead'}."]
    if not trades.in_shares:
        wanted = f"Type the price of {list_names(request.unpriced)} into the table, to get whole shares."
        return Verdict("These trades are in percent and money only.", [wanted, *flaws, *broken])
    if request.account.bought.size and not trades.after.any():
        return Verdict("The budget is too small to buy one share.", [_larger(trades)])
    periods, unit = year_of(problem.returns.index)
    ours, theirs = percents_apart(periods * bought.portfolio.mean(), periods * exact.portfolio.mean())
    earned = f"In the window it earned {ours} a {unit}, against {theirs} for the exact weights, before the cost."
    if trades.passes and bought.ties:
        return Verdict(f"In whole shares, it only ties with {rival}.", [earned])
    if trades.passes and not behind:
        return Verdict(f"In whole shares, with the cash left, it dominates {dominate}.", [earned], "yes")
    if trades.passes:
        return Verdict(f"In whole shares, it is within your tolerance, but does not dominate {rival}.", [earned])
    remedy = [_larger(trades)] * trades.mix_passes
    if broken:
        limits = "one of your limits" if len({breach.keyword for breach in trades.breaches}) == 1 else "your limits"
        return Verdict(f"These trades break {limits}.", [" ".join([*broken, *flaws, *remedy])])
    if not trades.mix_passes:
        return Verdict(f"These trades buy a mix that does not dominate {dominate}.", flaws)
    cause = "The budget is too small: no" if trades.enough else "No"
    return Verdict(
        f"{cause} holding in whole shares was found near the mix that dominates {dominate}.", [" ".join(flaws + remedy)]
    )


def _larger(trades: Trades) -> str:
    if trades.enough is None:
        return "Try a larger budget, fewer holdings, or looser limits."
    return f"In an account of {trades.enough}, whole shares were found that pass."


def trade_notes(trades: Trades, question: Question) -> list[str]:
    data, mine, request = question.data, question.my_portfolio, trades.request
    listed = [row.asset for row in trades.rows if row.price]
    own, notes = [asset for asset in listed if asset in mine.prices], []
    if own:
        notes.append(f"Prices from your export, or typed by you: {list_names(own)}.")
    if data.prices is not None and len(own) < len(listed):
        when = period_label(data.prices.index[-1])
        notes.append(f"{'Other prices' if own else 'Prices'} are the data's last, of {when}, and may be adjusted.")
    notes += request.notes
    if request.currency is None and listed:
        notes.append("No currency is given, so amounts are in the unit of the prices.")
    if request.held and mine.unit is not Unit.SHARES and trades.in_shares:
        notes.append("The shares that you hold now are worked out from these prices.")
    if request.held and request.added:
        moved = "investing the new money" if request.added.amount > 0 else "raising the money to withdraw"
        notes.append(f"Turnover, and any cap on it, leaves out {moved}.")
    if request.cost:
        notes.append("Weights after the trades are shares of what is left after the cost.")
    return [*notes, *question.sold_outside]


def trades_as_data(trades: Trades) -> dict[str, Any]:
    """For the command's JSON."""
    rows = {
        row.asset: {"held": row.held, "trade": row.shares, "price": row.price.amount if row.price else None}
        for row in trades.rows
    }
    amounts = {"budget": trades.request.budget, "cost": trades.cost, "cash_left": trades.cash}
    return {"currency": trades.request.currency, **{key: money.amount for key, money in amounts.items()}, "rows": rows}
