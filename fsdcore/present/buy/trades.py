"""The trade list as a table, key figures and sentences."""

from collections.abc import Mapping

import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.question import Question
from fsdcore.check import TOLERANCE, Check
from fsdcore.constraints.violations import describe_violations
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.portfolio import SizeUnit
from fsdcore.errors import list_names, period_label
from fsdcore.present.buy.tables import Quantity, in_currency, measuring
from fsdcore.present.find.almost_dominance import shortfall_sentence
from fsdcore.present.find.comparison import Comparison, benchmark_phrase
from fsdcore.present.find.key_figures import annualisation
from fsdcore.present.labels import TRUST_VERDICTS
from fsdcore.present.text import percent
from fsdcore.present.verdict import KeyFigure, Verdict
from fsdcore.studies.buy.trades import Trade, Trades

HELD, WANTED, PROPOSED, PRICE = "Held now, %", "The portfolio, %", "After the trades, %", "Price"
REPRICED = "The portfolio was found at earlier prices, and the orders are checked at the new ones."


def trade_table(trades: Trades) -> pd.DataFrame:
    """List the trades by asset. Sales are negative, and come first because they pay for the purchases."""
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
    quantities = [Quantity.SHARES, Quantity.PRICE, Quantity.MONEY, Quantity.SHARES, *[Quantity.PERCENT] * 3]
    table = measuring(table, dict(zip(columns, quantities, strict=True)))
    return table if request.held else table.drop(columns=[HELD, "Held now, shares"])


def _action(row: Trade) -> str:
    if not round(row.money.amount, 6):
        return "Keep" if row.weight_now else "None"
    return "Buy" if row.money.amount > 0 else "Sell" if row.weight_after else "Sell all"


def trade_sectors(trades: Trades, data: Dataset) -> pd.DataFrame:
    held = {row.asset: row.weight_now for row in trades.rows if row.weight_now}
    return sector_table({HELD: held, PROPOSED: {row.asset: row.weight_after for row in trades.rows}}, data)


def sector_table(weights: Mapping[str, Mapping[str, float] | pd.Series], data: Dataset) -> pd.DataFrame:
    """Total each set of weights by sector, sorted by the last set. The table is empty if no sector is known."""
    table = pd.DataFrame({name: pd.Series(one, dtype=float) for name, one in weights.items() if len(one)}).fillna(0)
    table = 100 * table[table.any(axis="columns")]
    if not any(asset in data.sectors for asset in table.index):
        return pd.DataFrame()
    totals = table.groupby([data.sectors.get(asset, "No sector") for asset in table.index]).sum()
    totals = totals.sort_values(str(table.columns[-1]), ascending=False).rename_axis("Sector")
    return measuring(totals, dict.fromkeys(weights, Quantity.PERCENT))


def sector_sentence(weights: pd.Series, data: Dataset) -> str:
    totals = sector_table({PROPOSED: weights}, data)
    parts = [f"{sector} {percent(total / 100, digits=1)}" for sector, total in totals.get(PROPOSED, {}).items()]
    return f"By sector: {', '.join(parts)}." if parts else ""


def trade_figures(trades: Trades) -> list[KeyFigure]:
    request = trades.request
    moved = "added" if request.added.amount > 0 else "withdrawn"
    flow = f", with {abs(request.added)} {moved}" if request.added else ""
    apart = f", apart from the money {moved}" if request.held and request.added else ""
    earns = f"as {request.cash_asset}" if request.account.is_cash.any() else "earning nothing"
    return [
        KeyFigure("To buy", str(trades.bought), f"Budget: {request.budget}{flow}"),
        KeyFigure("To sell", str(trades.sold), f"Turnover: {percent(trades.turnover, digits=1)}{apart}"),
        KeyFigure("Cost", str(trades.cost), f"At {request.cost:g} basis points"),
        KeyFigure("Cash left", str(trades.cash), f"{percent(trades.cash_weight)}, {earns}"),
    ]


def trade_verdict(trades: Trades, caution: str = "") -> Verdict:
    """Say whether the whole shares pass the check, and name each limit that they break."""
    headline, details = _checked(trades)
    fails = trades.in_shares and not trades.passes
    return Verdict(headline, [" ".join(details)], "bad" if fails else "neutral", "Take care" if fails else "", caution)


def _checked(trades: Trades) -> tuple[str, list[str]]:
    request, problem, broken = trades.request, trades.request.problem, describe_violations(trades.breaches)
    benchmark_name = benchmark_phrase(problem.benchmark)
    whom = f"{benchmark_name} for {problem.dominance.audience}"
    bought, exact = (Comparison(problem, one.to_numpy()) for one in (trades.weights, request.wanted))
    flaws = [] if trades.dominates else [shortfall_sentence(bought)]
    if not trades.in_shares:
        wanted = f"Whole shares need the price of {list_names(request.unpriced)}."
        return "These orders are in percent and money only.", [wanted, *flaws, *broken]
    if request.account.bought.size and not trades.after.any():
        return "The budget is too small to buy one share.", [_larger(trades)]
    periods, unit = annualisation(problem.returns.index)
    ours, theirs = (percent(periods * one.portfolio.mean(), digits=1 + (unit != "year")) for one in (bought, exact))
    earned = (
        [f"In the window these shares earned {ours} a {unit}, and the exact portfolio {theirs}."]
        if ours != theirs
        else []
    )
    if trades.passes and bought.ties:
        return f"In whole shares, it only ties with {benchmark_name}.", earned
    if trades.passes and Check(problem).margin(bought.weights) >= -TOLERANCE:
        return f"In whole shares, it still dominates {whom}.", earned
    if trades.passes:
        return f"In whole shares, it is within your tolerance, but does not dominate {benchmark_name}.", earned
    remedy = [_larger(trades)] if trades.target_passes else []
    if broken:
        limits = "one of your limits" if len({breach.keyword for breach in trades.breaches}) == 1 else "your limits"
        return f"These orders break {limits}.", [*broken, *flaws, *remedy]
    if not trades.target_passes:
        return f"These orders buy a portfolio that does not dominate {whom}.", flaws
    return f"No whole shares near the portfolio were found that dominate {whom}.", [*flaws, *remedy]


def hindsight(answer: Answer, question: Question) -> str:
    """Remind whoever places the orders that the portfolio was chosen in sample."""
    trust = answer.trust
    lasted = "It is no forecast." if trust is None else f"Did such portfolios last? {TRUST_VERDICTS[trust.verdict]}."
    return f"The portfolio was chosen with hindsight. {lasted} {older_than_prices(answer, question)}".strip()


def older_than_prices(answer: Answer, question: Question) -> str:
    last = period_label(answer.result.problem.returns.index[-1])
    message = (
        [f"Its window ended on {last}, before the data does."]
        if answer.has_out_of_sample_periods and question.data.dated
        else []
    )
    return " ".join(message + ([REPRICED] if question.is_repriced_from(answer.question) else []))


def _larger(trades: Trades) -> str:
    if trades.enough is None:
        return "Try a larger budget, fewer holdings, or looser limits."
    return f"In an account of {trades.enough}, whole shares were found that pass."


def price_note(trades: Trades, question: Question) -> str:
    listed, prices = [row.asset for row in trades.rows if row.price], question.data.prices
    own = [asset for asset in listed if asset in question.my_portfolio.prices]
    message = [f"Prices as you gave them: {list_names(map(question.data.title, own))}."] if own else []
    if prices is not None and len(own) < len(listed):
        when = period_label(prices.index[-1])
        message.append(f"{'Other prices' if own else 'Prices'} are the data's last, of {when}, and may be adjusted.")
    return " ".join(message)


def trade_notes(trades: Trades, question: Question) -> list[str]:
    mine, request = question.my_portfolio, trades.request
    listed = [row.asset for row in trades.rows if row.price]
    notes = list(filter(None, [price_note(trades, question)]))
    notes += request.notes
    if request.currency is None and listed:
        notes.append("No currency is given, so amounts are in the unit of the prices.")
    if request.held and mine.unit is not SizeUnit.SHARES and trades.in_shares:
        notes.append("The shares that you hold now are worked out from these prices.")
    if request.held and request.added:
        moved = "investing the new money" if request.added.amount > 0 else "raising the money to withdraw"
        notes.append(f"Turnover, and any cap on it, leaves out {moved}.")
    if request.cost:
        notes.append("Weights after the trades are shares of what is left after the cost.")
    return [*notes, *question.holdings_notes]
