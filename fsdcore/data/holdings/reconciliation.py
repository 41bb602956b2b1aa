"""Reconciles an export with itself. Each check yields a sentence for every discrepancy that it finds.

Shares times price must be the value, the rows must add up to the file's totals, and the values must be proportional to
the file's weights.
"""

import math
from collections.abc import Iterator
from itertools import accumulate

from fsdcore.data.currencies.money import Money
from fsdcore.data.holdings.columns import numeric_columns
from fsdcore.data.holdings.portfolio import SizeUnit
from fsdcore.data.holdings.rows import REDACTED, LineItem, price_multiplier
from fsdcore.data.holdings.tables import PositionTable, market_value
from fsdcore.data.holdings.transactions import EXPORT_POSITIONS_HINT, has_only_past_prices, prices_differ
from fsdcore.data.holdings.vocabulary import NOT_MARKET_VALUE, TARGET
from fsdcore.errors import list_names

# The relative tolerances for a row, a total and the weights. That of a row is the widest, because a bond's value
# includes accrued interest.
_ROW_TOLERANCE, _TOTAL_TOLERANCE, _WEIGHT_TOLERANCE = 0.04, 0.005, 0.02
_IF_TRANSACTIONS = f"If it is one: {EXPORT_POSITIONS_HINT}"


def reconcile(tables: list[PositionTable], cash: Money | None, prices: dict[str, float]) -> list[str]:
    """Run every check. `prices` are the data's last prices.

    `cash` is the account's whole cash balance. It is None if the rows are still in several currencies, so that they
    cannot be added up.
    """
    lines = [line for table in tables for line in table.lines]
    invested = sum(market_value(line) for line in lines if not line.cash)
    discrepancies: list[str] = []
    for table in tables:
        discrepancies += _check_rows(table)
        if has_only_past_prices(table.block, table.layout, table.lines, prices):
            discrepancies.append(
                f"Its rows have dates and no present price, as in a list of trades. {_IF_TRANSACTIONS}"
            )
    if cash is not None and tables[0].layout.unit is not SizeUnit.PERCENT and math.isfinite(invested):
        portfolio_values = [invested, invested + cash.amount]
        totals = [message for table in tables for message in _check_totals(table, portfolio_values, cash.currency)]
        confirmed = not totals and any(table.totals for table in tables)
        discrepancies += totals + [
            message for table in tables for message in _check_weights(table, portfolio_values, cash.currency)
        ]
        if not confirmed and (unsure := [name for table in tables for name in table.possible_summaries]):
            discrepancies.append(
                f"One row of {list_names(unsure)} is the sum of its others, so it may be counted twice."
            )
    return discrepancies


def _check_rows(table: PositionTable) -> Iterator[str]:
    held, block = [line for line in table.lines if not line.cash], table.block
    if table.layout.guessed and table.layout.shares is None and block.header and len(numeric_columns(block)) > 2:
        yield "None of its columns is shares times price, so the column of the sizes is only a guess."
    if table.layout.unit is SizeUnit.AMOUNT and (off := [line.name for line in held if not _is_product(line, held)]):
        yield f"Shares times price is not the value of {list_names(dict.fromkeys(off))}."
    if table.unexplained:
        yield "Rows below the holdings were read as cash, but they may be figures such as a cost or a gain."
    groups: dict[tuple[str, str | None], list[LineItem]] = {}
    for line in held:
        groups.setdefault((line.name, line.denomination.quote), []).append(line)
    if twice := [name for (name, _), group in groups.items() if REDACTED not in name and prices_differ(group)]:
        yield f"There is more than one price for {list_names(twice)}, as in a list of trades. {_IF_TRANSACTIONS}"
    if unsized := [line.name for line in table.lines if line.cash and math.isnan(line.size)]:
        yield f"It is not clear which figure is the amount of {list_names(unsized)}, so that was left out."


def _is_product(line: LineItem, held: list[LineItem]) -> bool:
    """Whether the value is shares * price, or the difference has an explanation.

    That may be another currency, an exchange rate or a local value in the row, or a factor that other rows share.
    """
    size, product = line.size / line.rate, line.shares * line.quote
    if not (size and product and math.isfinite(size / product)) or price_multiplier(
        size, line.shares, line.quote, _ROW_TOLERANCE
    ):
        return True
    if line.denomination.quote not in (None, line.denomination.size):
        return True
    factor, own = size / product, set(line.numbers) - {size, line.shares, line.quote, 0}
    shared = (one.size / one.rate / (one.shares * one.quote or math.nan) for one in held if one.name != line.name)
    factors = [*shared, *own, *(1 / number for number in own), *(number / 100 for number in own)]
    return any(math.isclose(factor, other, rel_tol=5e-3) for other in factors) or any(
        price_multiplier(number, line.shares, line.quote) for number in own
    )


def _check_totals(table: PositionTable, portfolio_values: list[float], currency: str | None) -> Iterator[str]:
    """Check the file's totals against `portfolio_values`, the portfolio's value without and with cash.

    A total row may be misaligned, so any of its numbers may match. Tables with converted rows are not checked.
    """
    totals = [total for total in table.totals if total.rate == 1 and not NOT_MARKET_VALUE.search(total.written)]
    if table.layout.unit is not SizeUnit.AMOUNT or any(line.rate != 1 for line in table.lines):
        return

    def is_explained(total: LineItem) -> bool:
        above = [line.size for line in reversed(table.lines) if line.row < total.row]
        below = [line.size for line in table.lines if line.row > total.row]
        sums = [
            *portfolio_values,
            *accumulate(above),
            *accumulate(below),
            sum(one.size for one in table.lines if not one.cash),
        ]
        figures = [total.size] if math.isfinite(total.size) else []
        alone = sums if figures else portfolio_values
        return any(math.isclose(figure, one, rel_tol=_TOTAL_TOLERANCE) for figure in figures for one in alone) or any(
            math.isclose(figure, one, rel_tol=1e-4) for figure in total.numbers for one in portfolio_values
        )

    unexplained = [total.size for total in totals if math.isfinite(total.size) and not is_explained(total)]
    if unexplained and (len(unexplained) == len(totals) or max(unexplained) > max(portfolio_values)):
        stated, read = Money(max(unexplained), currency), Money(portfolio_values[-1], currency)
        yield f"Its total is {stated}, but its rows add up to {read}."


def _check_weights(table: PositionTable, portfolio_values: list[float], currency: str | None) -> Iterator[str]:
    """Check that the weights imply the value that was read, and that weights which sum to 100 match the values."""
    columns = [col for col in table.layout.percents if not TARGET.search(table.block.headings[col])]
    sums = {col: sum(table.percents(col, table.lines)) for col in columns}
    within = 0.3 if any(line.rate != 1 for line in table.lines) else 0.03  # The bank's rate may be another day's.
    implied = {col: whole for col in columns if (whole := table.implied_total(col, table.lines, within))}
    if len(table.lines) < 2 or any(
        abs(sums[col] / 100 - max(round(sums[col] / 100), 1)) < _WEIGHT_TOLERANCE for col in implied
    ):
        return
    if any(
        math.isclose(whole, ours, rel_tol=_WEIGHT_TOLERANCE) for whole in implied.values() for ours in portfolio_values
    ):
        return
    if implied:
        theirs, read = Money(min(implied.values()), currency), Money(portfolio_values[-1], currency)
        yield f"By its percents the whole is about {theirs}, but its rows add up to {read}."
    elif any(abs(total - 100) < 0.5 for total in sums.values()):
        yield "Its values are not in proportion to its percents, so they may be in different currencies."
