"""The trade list."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fsdcore.analysis.question import Question
from fsdcore.check import Check
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.portfolio import Unit
from fsdcore.errors import list_names, period_label
from fsdcore.present.buy.tables import money
from fsdcore.present.find.comparison import Comparison, benchmark_phrase
from fsdcore.present.find.sentences import shortfall
from fsdcore.present.find.yearly import year_of
from fsdcore.present.text import percent, percents_apart
from fsdcore.present.verdict import KeyFigure, Verdict
from fsdcore.studies.buy.trades import Trades

HELD, PROPOSED, PRICE = "Held now, %", "Proposed, %", "Price"
_MONEY = "Trade, money"


def trade_table(trades: Trades, question: Question) -> pd.DataFrame:
    """By asset: sales first, as they pay for the purchases. Below zero is a sale."""
    order, mine = trades.order, question.my_portfolio
    involved = (order.wanted != 0) | (trades.money != 0)
    assets = pd.Index(dict.fromkeys([*order.wanted.index[involved], *filter(order.held.get, order.held)]), name="Asset")

    def column(values: Mapping[str, float] | pd.Series) -> pd.Series:
        return pd.Series(values, dtype=float).reindex(assets)

    held, proposed, prices = column(order.held).fillna(0), column(trades.weights).fillna(0), column(order.prices)
    traded = (column(trades.money).fillna(0) - order.budget * held).round(6)
    counted = question.starts_from_mine and mine.unit is Unit.SHARES
    after = column({}) if trades.shares is None else column(trades.shares).fillna(0)
    shares = (after - column(mine.sizes).fillna(0) if counted else traded / prices).round(6)
    if not counted:  # What is held now is then no whole number, and only an estimate.
        shares = shares.round().where(shares.abs() > 0.5, shares)
    still = traded == 0
    columns = {
        "Action": np.select([still & (held == 0), still, traded > 0], ["None", "Keep", "Buy"], "Sell"),
        HELD: 100 * held,
        PROPOSED: 100 * proposed,
        "Trade, %": 100 * traded / order.budget,
        _MONEY: traded,
        "Trade, shares": shares.where(after.notna()),
        "Shares after": after,
        PRICE: prices,
    }
    table = pd.DataFrame(columns, assets).sort_values(_MONEY, key=lambda of: of.where(of < 0, 1 / (1 + of.abs())))
    return table if order.held else table.drop(columns=[HELD, "Shares after", "Trade, %"])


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


def trade_figures(trades: Trades, table: pd.DataFrame) -> list[KeyFigure]:
    order, traded = trades.order, table[_MONEY]
    bought, sold = traded.clip(lower=0).sum(), -traded.clip(upper=0).sum()
    return [
        KeyFigure("To buy", money(bought), f"Of a budget of {money(order.budget)}"),
        KeyFigure("To sell", money(sold), f"Turnover: {percent((bought + sold) / order.budget, digits=1)}"),
        KeyFigure("Cost of the trades", money(trades.cost), f"At {order.cost:g} basis points"),
        KeyFigure("Cash left", money(trades.cash), f"{percent(trades.cash / order.budget)}, earning nothing"),
    ]


def trade_verdict(trades: Trades) -> Verdict:
    order, problem = trades.order, trades.order.problem
    rival, kind = benchmark_phrase(problem.benchmark), " for risk-averse investors" * (problem.order == 2)
    if trades.shares is None:
        wanted = f"Type the price of {list_names(order.unpriced)} into the table, to get whole shares."
        near = f" They buy the nearest mix, which does not dominate {rival}{kind}."
        passes = Check(problem).passes(order.wanted.to_numpy())
        return Verdict(f"These trades are in percent and money only.{near * (not passes)}", [wanted])
    if not trades.shares.any():
        return Verdict("The budget is too small to buy one share.", [_larger(trades)])
    bought, exact = (Comparison(problem, one.to_numpy()) for one in (trades.weights, order.wanted))
    periods, unit = year_of(problem.returns.index)
    ours, theirs = percents_apart(periods * bought.portfolio.mean(), periods * exact.portfolio.mean())
    earned = f"In the window it earned {ours} a {unit}, against {theirs} for the exact weights, before the cost."
    behind = bought.leads(problem.order).min() < 0
    if trades.passes and bought.ties:
        return Verdict(f"In whole shares, it only ties with {rival}.", [earned])
    if trades.passes and not behind:
        return Verdict(f"In whole shares, with the cash left, it dominates {rival}{kind}.", [earned], "yes")
    if trades.passes:
        return Verdict(f"In whole shares, it is within your tolerance, but does not dominate {rival}.", [earned])
    flaw = f"This list {shortfall(bought)}." if behind else "This list misses the required lead."
    flaw = flaw if trades.within_limits or behind else "This list breaks one of your limits."
    if not Check(problem).passes(order.wanted.to_numpy()):
        return Verdict(f"These trades buy the nearest mix, which does not dominate {rival}{kind}.", [flaw])
    cause = "The budget is too small: no" if trades.enough else "No"
    return Verdict(
        f"{cause} holding in whole shares was found that dominates {rival}{kind}.", [f"{flaw} {_larger(trades)}"]
    )


def _larger(trades: Trades) -> str:
    if trades.enough is None:
        return "Try a larger budget, fewer holdings, or a small required lead."
    return f"With {money(trades.enough)}, one that dominates was found."


def trade_notes(trades: Trades, question: Question) -> list[str]:
    data, mine, order = question.data, question.my_portfolio, trades.order
    listed = [asset for asset in trade_table(trades, question).index if asset in order.prices]
    own, notes = [asset for asset in listed if asset in mine.prices], []
    if own:
        notes.append(f"Prices from your export, or typed by you: {list_names(own)}.")
    if data.prices is not None and len(own) < len(listed):
        when = period_label(data.prices.index[-1])
        notes.append(f"{'Other prices' if own else 'Prices'} are the data's last, of {when}, and may be adjusted.")
    if len({data.currencies[asset] for asset in listed if asset in data.currencies and asset not in own}) > 1:
        notes.append("They are in different currencies: give them all in one, or the numbers of shares are wrong.")
    if order.held and mine.unit is not Unit.SHARES and trades.shares is not None:
        notes.append("The shares that you hold now are worked out from these prices.")
    if order.held and order.cost:
        notes.append("Proposed weights are shares of what is left after the cost.")
    return [*notes, *question.sold_outside]
