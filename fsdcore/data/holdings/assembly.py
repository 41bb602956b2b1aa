"""Adds up the line items of an export into a portfolio, with its cash, its costs and its currency."""

import math
from dataclasses import replace

from fsdcore.data.currencies.money import Money
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.account_currency import AccountCurrency, CurrencySource
from fsdcore.data.holdings.cells import RawTable
from fsdcore.data.holdings.conversion import meaning_of, quoted_in, trade_in
from fsdcore.data.holdings.fund_units import quoted_per
from fsdcore.data.holdings.portfolio import CurrentPortfolio, SizeUnit
from fsdcore.data.holdings.pricing import last_prices
from fsdcore.data.holdings.rows import LineItem
from fsdcore.data.holdings.summaries import cash_from_summaries
from fsdcore.data.holdings.tables import PositionTable, market_value
from fsdcore.errors import InputError, list_names

# Weights that sum to within this many percentage points of 100 are taken to be rounded, and are rescaled.
_WEIGHT_ROUNDING = 0.5


def assemble(
    tables: list[PositionTable],
    unread: list[RawTable],
    account: AccountCurrency,
    data: Dataset,
    notes: list[str],
    *,
    has_base: bool,
) -> CurrentPortfolio:
    """Build the portfolio from converted tables, and look for its cash in the `unread` ones if need be."""
    lines, unit = [line for table in tables for line in table.lines], tables[0].layout.unit
    held = [line for line in lines if not line.cash]
    rows = [line for line in lines if line.cash and math.isfinite(line.size)]
    if unit is SizeUnit.PERCENT:
        return replace(_from_weights(tables[0], held, rows, notes), currency=account.code, confirmed=False)
    balances = [Money(line.size, None if account.code else line.denomination.size) for line in rows]
    names, counted = [line.name for line in held], {line.denomination.size for line in rows}
    apart = cash_from_summaries(unread, sum(map(market_value, held)), has_base=has_base)
    apart = [Money(one.amount, meaning_of(one.currency, names, data, account.code)) for one in apart]
    if any(line.cash for line in lines):  # The summaries repeat the table's cash, unless they have another currency's.
        is_known = account.code and not any(line.denomination.converted for line in rows) and not has_base
        apart = [one for one in apart if is_known and one.currency not in (None, account.code, *counted)]
    own = [one for one in apart if one.currency is None or one.currency == account.code]
    balances += [Money(one.amount, None) for one in own[:1]] + [one for one in apart if one not in own]
    other_cash: dict[str, float] = {}
    for balance in balances:
        if balance.currency and balance.amount:
            other_cash[balance.currency] = other_cash.get(balance.currency, 0.0) + balance.amount
    blocks = quoted_per(tables, last_prices(data))
    mine = replace(
        _from_amounts_or_shares(held, unit, notes),
        cash=float(sum(balance.amount for balance in balances if balance.currency is None)),
        other_cash=other_cash,
        stated_in={} if account.code else _stated_currencies(held),
        currency=account.code,
        currency_source=account.source,
        quoted_in=quoted_in(held, data, account.code),
        quoted_per=blocks,
        notes=_block_notes(blocks),
        confirmed=False,
    )
    mine = replace(mine, average_costs=_average_costs(held, mine))
    if any(line.rate != 1 and line.name in mine.average_costs for line in held):
        notes.append("Costs in another currency were converted at the same rate, and not at that of each purchase.")
    only_cash_says = account.source is CurrencySource.UNKNOWN and len(other_cash) == 1 and not mine.stated_in
    if only_cash_says and trade_in(code := min(other_cash), names, data):
        account = AccountCurrency(code, CurrencySource.SOME_ROWS)
    if account.code and other_cash:
        mine = replace(mine.in_currency(account.code, data), currency_source=account.source)
    return mine


def _summed(lines: list[LineItem], field: str) -> dict[str, float]:
    sums: dict[str, float] = {}
    for line in lines:
        sums[line.name or "Unnamed"] = sums.get(line.name or "Unnamed", 0.0) + getattr(line, field)
    return sums


def _from_weights(
    table: PositionTable, held: list[LineItem], cash: list[LineItem], notes: list[str]
) -> CurrentPortfolio:
    cells = table.block.columns[table.layout.size]
    if any("%" not in cells[line.row] and line.size > 100 for line in cash if line.row < len(cells)):
        raise InputError("Its holdings are weights, but its cash is an amount. Give the cash as a weight too.")
    sizes, spare = _summed(held, "size"), sum(line.size for line in cash)
    total = sum(sizes.values()) + spare
    if 1e-9 < abs(total - 100) <= _WEIGHT_ROUNDING:
        notes.append(f"They added up to {total:.6g}%, and were scaled to 100%.")
        sizes = {name: 100 * size / total for name, size in sizes.items()}
    elif spare > 0 and total > 100 + _WEIGHT_ROUNDING:
        raise InputError(f"With the cash, its weights add up to {total:.6g}%. Make them 100% or less.")
    elif spare and total < 100 - _WEIGHT_ROUNDING:
        notes.append(f"With the cash they add up to {total:.6g}%, and the rest was taken to be cash too.")
    return CurrentPortfolio(SizeUnit.PERCENT, {name: round(size, 12) for name, size in sizes.items()})


def _from_amounts_or_shares(held: list[LineItem], unit: SizeUnit, notes: list[str]) -> CurrentPortfolio:
    """Amounts become share counts if every holding has one, at the prices that reproduce the export's own values."""
    sizes, shares = _summed(held, "size"), _summed(held, "shares")
    if unit is SizeUnit.SHARES:
        return CurrentPortfolio(unit, sizes, prices={line.name: line.price for line in held if line.price > 0})
    prices = {name: price for name, count in shares.items() if count and (price := sizes[name] / count) > 0}
    for line in held:  # Values are rounded to the cent, so a printed price that fits is more exact.
        if line.name in prices and abs(line.price * shares[line.name] - sizes[line.name]) <= 0.00501:
            prices[line.name] = line.price
    if all(
        name in prices or (math.isnan(size) and math.isfinite(shares[name])) for name, size in sizes.items() if size
    ):
        notes.append("We kept the file's numbers of shares, with the prices that match its values.")
        return CurrentPortfolio(SizeUnit.SHARES, {name: shares[name] for name in sizes if sizes[name]}, prices=prices)
    if prices and (uncounted := [name for name, size in sizes.items() if abs(size) > 0 and name not in prices]):
        notes.append(f"They are kept as amounts, as no number of shares could be read for {list_names(uncounted)}.")
    if unvalued := [name for name, size in sizes.items() if math.isnan(size)]:
        notes.append(f"No value is given for {list_names(unvalued)}, which was left out.")
    amounts = {name: size for name, size in sizes.items() if abs(size) > 0}
    return CurrentPortfolio(unit, amounts, prices=prices, share_counts={name: shares[name] for name in prices})


def _average_costs(held: list[LineItem], mine: CurrentPortfolio) -> dict[str, float]:
    """The cost of one share, for the holdings of which every row has a cost."""
    costs, shares = _summed(held, "cost"), _summed(held, "shares")
    return {
        name: float(f"{cost / shares[name]:.12g}") for name, cost in costs.items() if cost > 0 and name in mine.sizes
    }


def _stated_currencies(held: list[LineItem]) -> dict[str, str]:
    stated = {line.name: line.denomination.size for line in held}
    if mixed := [line.name for line in held if line.denomination.size != stated[line.name]]:
        raise InputError(
            f"The rows of {list_names(dict.fromkeys(mixed))} differ in currency. Give every row's currency."
        )
    return {name: code for name, code in stated.items() if code}


def _block_notes(blocks: dict[str, float]) -> tuple[str, ...]:
    return tuple(
        f"The data's price of {list_names(name for name in blocks if blocks[name] == block)} was taken to be for"
        f" {block:,.0f} units, and its trades are in single units. Any other fund is traded as the data quotes it."
        for block in dict.fromkeys(blocks.values())
    )
