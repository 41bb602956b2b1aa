"""The trade list as a table, key figures and sentences."""

from collections.abc import Callable, Mapping

import pandas as pd

from fsdcore.analysis.question import Question
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.portfolio import SizeUnit
from fsdcore.errors import list_names, period_label
from fsdcore.present.buy.tables import Quantity, as_text, in_currency, measuring
from fsdcore.present.text import percent
from fsdcore.present.verdict import KeyFigure
from fsdcore.studies.buy.trades import Purpose, Trade, Trades

HELD, WANTED, PROPOSED, PRICE = "Held now, %", "Proposed, %", "After the trades, %", "Price"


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


def orders_table(trades: Trades, label: Callable[[str], str]) -> pd.DataFrame:
    """Write the orders as texts, in few enough columns for a phone and for the report."""
    numbers = trade_table(trades)
    texts, currency = (
        as_text(numbers.assign(**{name: numbers[name].abs() for name in numbers.columns[1:4]})),
        trades.request.currency,
    )
    shares, price, amount = (texts.get(name, pd.Series("", numbers.index)) for name in numbers.columns[1:4])

    def row(trade: Trade) -> dict[str, str]:
        asset, action, is_traded = trade.asset, _action(trade), trade in trades.transactions
        count_of_shares = shares[asset].rstrip("0").rstrip(".") if "." in shares[asset] else shares[asset]
        weights = [trade.weight_now, trade.weight_after] if trades.request.held else [trade.weight_after]
        return {
            "Order": f"{action} {count_of_shares}".strip().replace(" ", "\u00a0") if is_traded else action,
            in_currency(PRICE, currency): price[asset],
            in_currency("Amount", currency): amount[asset] if is_traded else "",
            "Weight before and after" if trades.request.held else "Weight": " → ".join(
                percent(one, digits=1) for one in weights
            ),
        }

    shown = [trade for trade in trades.rows if trade.weight_now or trade.weight_after]
    return pd.DataFrame(list(map(row, shown)), pd.Index([label(trade.asset) for trade in shown], name="Asset"))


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
    request, frictions = trades.request, trades.request.frictions
    rate = f"{frictions.cost / 100:g}% of each trade"
    cost = KeyFigure(
        "Trading cost", str(trades.cost), f"{rate}, and {trades.sale_tax} of sale tax" if trades.sale_tax else rate
    )
    earns = f"held as {request.cash_asset}" if request.account.is_cash.any() else "earning nothing"
    cash = KeyFigure("Cash left", str(trades.cash), f"{percent(trades.cash_weight)} of the account, {earns}")
    if not request.held:
        return [KeyFigure("Purchases", str(trades.bought), f"from a budget of {request.budget}"), cost, cash]
    sales = KeyFigure("Sales", str(trades.sold), f"and purchases of {trades.bought}")
    return [sales, cost, _gain(trades), *([] if trades.purpose is Purpose.CLOSE else [cash])]


def _gain(trades: Trades) -> KeyFigure:
    label, rate = "Realised gain", trades.request.frictions.gains_tax
    if trades.realised_gain is None:
        return KeyFigure(label, "Unknown", f"without the average cost of {list_names(trades.unknown_gains, 3)}")
    if not rate or trades.gains_tax is None:
        return KeyFigure(label, str(trades.realised_gain), "with no tax rate given")
    return KeyFigure(
        label, str(trades.realised_gain), f"with an estimated tax of {trades.gains_tax} at {100 * rate:g}%"
    )


def price_note(trades: Trades, question: Question) -> str:
    listed, prices = [row.asset for row in trades.rows if row.price], question.data.prices
    own = [asset for asset in listed if asset in question.my_portfolio.prices]
    message = [f"The prices of {list_names(map(question.data.title, own), 3)} are those that you gave."] if own else []
    if prices is not None and len(own) < len(listed):
        when = period_label(prices.index[-1])
        message.append(
            f"{'Other prices' if own else 'Prices'} are the last in the data, from {when}, and may be adjusted for"
            " splits or dividends."
        )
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
    if request.held and request.added and trades.purpose is not Purpose.CLOSE:
        moved = "added" if request.added.amount > 0 else "withdrawn"
        notes.append(f"The money that is {moved} does not count as turnover.")
    if lots := [f"{question.data.title(row.asset)} ({row.lot:,})" for row in trades.rows if row.lot != 1]:
        notes.append(f"Trades are in whole lots, except to sell out: {list_names(lots, 6)}.")
    if any(
        row.weight_now and row.shares == 0 and abs(row.weight_wanted - row.weight_now) > 5e-4 for row in trades.rows
    ):
        notes.append("Trades that are too small to matter were left out.")
    if trades.gains_tax:
        notes.append("The tax on gains is an estimate from the average cost, and is not taken from the cash.")
    return [*notes, *question.holdings_notes]
