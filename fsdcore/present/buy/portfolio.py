"""The user's current portfolio as a table and as a sentence."""

import pandas as pd

from fsdcore.analysis.question import Question
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.editing import as_shown
from fsdcore.data.holdings.portfolio import CurrentPortfolio, SizeUnit
from fsdcore.data.holdings.review import Review, ReviewedHolding
from fsdcore.errors import InputError, period_label
from fsdcore.present.buy.tables import Quantity, in_currency, measuring
from fsdcore.present.text import percent

PRICE, WEIGHT, AVERAGE_COST = "Price", "Weight, %", "Average cost"
SIZES = {SizeUnit.PERCENT: WEIGHT, SizeUnit.AMOUNT: "Amount", SizeUnit.SHARES: "Shares"}


def _weights(question: Question) -> dict[str, float]:
    try:
        return question.my_portfolio.weights(question.data)
    except InputError:  # The strip tells why.
        return {}


def _prices(question: Question) -> dict[str, float]:
    mine = question.my_portfolio
    try:
        return {name: price.amount for name, price in mine.quotes(question.data, mine.sizes).prices.items()}
    except InputError:
        return mine.prices


def currency_of(question: Question) -> str | None:
    try:
        return question.my_portfolio.currency_in(question.data)
    except InputError:
        return None


def price_heading(question: Question) -> str:
    return in_currency(PRICE, currency_of(question))


def portfolio_table(question: Question) -> pd.DataFrame:
    mine = as_shown(question.my_portfolio, question.data)
    columns = {
        in_currency(SIZES[mine.unit], currency_of(question) if mine.unit is SizeUnit.AMOUNT else None): mine.sizes
    }
    if mine.unit is SizeUnit.SHARES:
        columns[price_heading(question)], columns[AVERAGE_COST] = _prices(question), mine.average_costs
    columns.setdefault(WEIGHT, {name: 100 * weight for name, weight in _weights(question).items()})
    return pd.DataFrame(columns, pd.Index(list(mine.sizes), name="Asset"), dtype=float)


def as_read(mine: CurrentPortfolio, data: Dataset) -> pd.DataFrame:
    """Tabulate a broker's export as it was read, before the user has accepted it."""
    value = in_currency("Value", mine.currency)
    table = pd.DataFrame({SIZES[mine.unit] if mine.unit is not SizeUnit.AMOUNT else value: mine.sizes}, dtype=float)
    if mine.unit is SizeUnit.SHARES:
        prices = pd.Series(mine.prices, dtype=float)
        table[in_currency(PRICE, mine.currency)], table[value] = prices, prices * table[SIZES[mine.unit]]
    table = table.rename(index=data.label)
    if mine.cash:
        table.loc["Not invested", value] = mine.cash
    quantities = {WEIGHT: Quantity.PERCENT, in_currency(PRICE, mine.currency): Quantity.PRICE}
    return measuring(table.rename_axis("What was read"), quantities)


def holding_currency(holding: ReviewedHolding) -> str | None:
    stated = holding.price or holding.value
    return (stated.currency if stated else None) or holding.market_currency


def review_table(found: Review, data: Dataset) -> pd.DataFrame:
    """Tabulate each holding, the cash and the total as texts, with the currency of each amount where it is known."""

    def text(amount: object) -> str:
        return "" if amount is None else str(amount)

    rows = [
        (
            data.label(one.name),
            "" if one.shares is None else f"{one.shares:,.10g}",
            text(one.price),
            text(one.average_cost),
            text(one.value),
            "" if one.weight is None else percent(one.weight, digits=1),
        )
        for one in found.holdings
    ]
    rows += [("Cash", "", "", "", text(cash), "") for cash in found.cash] or [("Cash", "", "", "", "none", "")]
    rows += [] if found.total is None else [("Total", "", "", "", text(found.total), "")]
    table = pd.DataFrame(rows, columns=["Holding", "Shares", PRICE, AVERAGE_COST, "Value", "Weight"]).set_index(
        "Holding"
    )
    return table.loc[:, (table != "").any()]


def currency_statement(found: Review) -> str:
    if found.doubt is not None:
        return str(found.doubt)
    if found.currency.code is None:
        return "Nothing says which currency the account is in, so please choose it."
    return found.currency.assumption or f"The amounts are in {found.currency.code}."


def summary(question: Question) -> str:
    mine, data, parts = question.my_portfolio, question.data, []
    if weights := _weights(question):
        worth, cash = mine.worth(data), 1 - sum(weights.values())
        parts += [] if worth is None else [f"It is worth {worth}."]
        parts += [f"{percent(cash)} is cash."] if abs(cash) > 1e-9 else []
    if mine.unit is SizeUnit.SHARES and data.prices is not None and mine.sizes.keys() - mine.prices.keys():
        parts.append(f"Prices are the data's last, of {period_label(data.prices.index[-1])}, until you type others.")
    return " ".join([*parts, *question.holdings_notes])
