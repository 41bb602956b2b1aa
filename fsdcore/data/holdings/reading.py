"""The one reader of holdings, behind the app and `--current`.

Its notes go into saved files and reports, so they quote neither the file's name nor any row that was left out.
"""

import math
import re
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.cells import Block, blocks_of, number
from fsdcore.data.holdings.codes import Codes, is_code
from fsdcore.data.holdings.columns import Layout, is_trades, layout_of, numeric_columns
from fsdcore.data.holdings.portfolio import MyPortfolio, Unit
from fsdcore.data.holdings.pricing import last_prices
from fsdcore.data.holdings.rows import Line, lines_of, without_totals
from fsdcore.data.holdings.words import CASH, SECTOR, Role, role_of
from fsdcore.data.reading.files import File
from fsdcore.errors import InputError, list_names, period_label

MAX_HOLDINGS = 1_000
_MEANINGS = {Unit.PERCENT: "weights", Unit.AMOUNT: "amounts of money", Unit.SHARES: "numbers of shares"}
_DATED_LINE = rb'(?m)^"?\d{1,4}[-/.]\d\d?[-/.]\d{1,4}'
_MOST_BYTES = 300_000  # Of an export that is to be recognised among prices.
_NO_DATA = Dataset("", pd.DataFrame(), "")
_SUMMARY_ROWS = 30
_ROUNDED = 0.5  # Percents that miss 100 by no more were rounded.


@dataclass(frozen=True)
class ReadHoldings:
    portfolio: MyPortfolio
    notes: list[str]
    column: str
    """The heading over the sizes, if any."""
    columns: list[str]
    """Those that could have been read instead."""


@dataclass(frozen=True, eq=False)
class _Table:
    block: Block
    layout: Layout
    lines: list[Line]
    totals: list[Line]

    @property
    def matched(self) -> set[str]:
        return {line.asset for line in self.lines if line.asset}

    @property
    def counts_shares(self) -> bool:
        return any(math.isfinite(line.shares) for line in self.lines)


def read_holdings(file: File, data: Dataset, column: str | None = None) -> ReadHoldings:
    """`column` is the heading over the sizes, if the user has chosen it."""
    try:
        return _read(blocks_of(file, Codes(data)), data, column)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None


def is_holdings(file: File, data: Dataset = _NO_DATA) -> bool:
    """Whether a file that came among the prices is somebody's account, and neither a history nor a list of stocks."""
    if len(file.content) > _MOST_BYTES:
        return False
    if len(set(re.findall(_DATED_LINE, b"\n".join(file.content[:50_000].split(b"\n")[:12])))) >= 8:
        return False  # Most downloads are settled here, at once.
    try:
        blocks = blocks_of(file, Codes(data))
        if any(len(block.rows) > 2 * MAX_HOLDINGS or block.width > 60 for block in blocks):
            return False
        main = _chosen(_tables(blocks, data, None))[0]
    except InputError:
        return False
    block, layout = main.block, main.layout
    roles, names = {role_of(heading) for heading in block.headings}, [line.name for line in main.lines]
    if not block.header or not roles & {Role.SHARES, Role.WEIGHT, Role.VALUE}:
        sized = layout.shares is not None or (
            block.width == 2 and layout.unit is not Unit.AMOUNT and not layout.guessed
        )
        return sized and len(main.matched) > len(names) / 3 and not block.dated and Role.MARKET not in roles
    if Role.MARKET in roles and Role.COST not in roles:
        return False
    if block.dated and (len(set(names)) < max(len(names) / 2, 2) or layout.shares is None):
        return False
    if layout.shares is not None or layout.unit is Unit.SHARES:
        return bool(main.matched) or role_of(block.headings[layout.code]) in (Role.CODE, Role.NAME)
    return bool(main.matched) and block.width <= 4 and not any(map(SECTOR.search, block.headings))


def _tables(blocks: list[Block], data: Dataset, column: str | None) -> list[_Table]:
    codes, prices, tables = Codes(data), last_prices(data), []
    for block in (block for block in blocks if not is_trades(block)):
        if layout := layout_of(block, codes, prices, column):
            tables.append(_Table(block, layout, *without_totals(lines_of(block, layout, codes))))
    if not (tables := [table for table in tables if any(not line.cash for line in table.lines)]):
        if any(map(is_trades, blocks)):
            raise InputError("It lists trades, and not what is held now. Export the positions or the balance instead.")
        raise InputError(
            "No holdings were found in it. Give one row for each, with its code and its weight, amount or number of"
            " shares, as in: AAPL 40%."
        )
    return tables


def _chosen(tables: list[_Table]) -> list[_Table]:
    """The main table, then any of other holdings. Those that repeat it, as lots, trades or a summary, are left out."""
    main = max(tables, key=lambda one: (bool(one.matched), not one.block.dated, one.counts_shares, len(one.matched)))
    chosen, seen = [main], {line.name for line in main.lines}
    for table in tables:
        names = {line.name for line in table.lines if not line.cash}
        alike = table.layout.unit is main.layout.unit and table.block.dated <= main.block.dated
        headed = role_of(table.block.headings[table.layout.code]) is not None or any(map(is_code, names))
        if alike and ((table.counts_shares and headed) or table.matched) and not names <= seen:
            chosen.append(table)
            seen |= names
    return chosen


def _read(blocks: list[Block], data: Dataset, column: str | None) -> ReadHoldings:
    tables = _chosen(_tables(blocks, data, column))
    block, layout = tables[0].block, tables[0].layout
    lines = [line for table in tables for line in table.lines]
    held, cash = (
        [line for line in lines if not line.cash],
        sum(line.size for line in lines if line.cash and math.isfinite(line.size)),
    )
    unread = [other for other in blocks if all(other is not table.block for table in tables)]
    if not any(line.cash for line in lines) and layout.unit is not Unit.PERCENT:
        cash = _cash_apart(unread, sum(line.size for line in held))
    heading = block.headings[layout.size]
    source = f"The numbers under {re.sub(r'[0-9]{3,}', '…', heading)}" if heading else "The numbers"
    notes = [f"{source} were {'guessed to be' if layout.guessed else 'read as'} {_MEANINGS[layout.unit]}."]
    if layout.guessed:
        notes.append("If that is wrong, head the right column Weight, Value or Shares.")
    portfolio = _portfolio(held, cash, layout.unit, notes)
    if len(portfolio.sizes) > MAX_HOLDINGS:
        raise InputError(f"The limit is {MAX_HOLDINGS:,} holdings, and it has {len(portfolio.sizes):,}. Remove some.")
    notes += _remarks(portfolio, held, tables, data)
    if others := sum(bool(other.header) for other in unread):
        notes.append(f"{'Another table was' if others == 1 else f'{others} other tables were'} not read as holdings.")
    choices = [block.headings[at] for at in numeric_columns(block) if at != layout.code and block.headings[at]]
    return ReadHoldings(portfolio, notes, heading, list(dict.fromkeys(choices)))


def _cash_apart(blocks: list[Block], invested: float) -> float:
    """From a summary: the figure that makes the holdings up to a total there, or else one that is called cash."""
    summaries = [block for block in blocks if not block.dated and len(block.rows) <= _SUMMARY_ROWS]
    figures = [float(one) for block in summaries for one in block.numbers[block.numbers > 0]][:200]
    totals = [total for total in figures if total > invested + 1]
    for cash in figures:
        if abs(cash - invested) > 1 and any(abs(cash + invested - total) < 0.011 for total in totals):
            return cash
    for block in summaries:
        pairs = [pair for row in block.rows for pair in pairwise(filter(None, row))]
        for label, cell in [*pairs, *zip(block.headings, block.rows[0], strict=False)]:
            is_currency = len(label) == 3 and label.isascii()
            if CASH.search(label) and not is_currency and math.isfinite(figure := number(cell, block.mark)):
                return figure
    return 0.0


def _portfolio(held: list[Line], cash: float, unit: Unit, notes: list[str]) -> MyPortfolio:
    """Counts of shares are kept where every holding has one, at the prices that give the export's own values."""

    def summed(lines: list[Line], field: str) -> dict[str, float]:
        sums: dict[str, float] = {}
        for line in lines:
            sums[line.name or "Unnamed"] = sums.get(line.name or "Unnamed", 0.0) + getattr(line, field)
        return sums

    sizes, shares = summed(held, "size"), summed(held, "shares")
    if unit is Unit.PERCENT:
        total = sum(sizes.values()) + cash
        if 1e-9 < abs(total - 100) <= _ROUNDED:
            notes.append(f"They added up to {total:.6g}%, and were scaled to 100%.")
            sizes = {name: 100 * size / total for name, size in sizes.items()}
        return MyPortfolio(unit, {name: round(size, 12) for name, size in sizes.items()})
    if unit is Unit.SHARES:
        return MyPortfolio(unit, sizes, cash, {line.name: line.price for line in held if line.price > 0})
    prices = {name: price for name, count in shares.items() if count and (price := sizes[name] / count) > 0}
    if all(
        name in prices or (math.isnan(size) and math.isfinite(shares[name])) for name, size in sizes.items() if size
    ):
        notes.append("They are kept as numbers of shares, at the prices that give those amounts.")
        return MyPortfolio(Unit.SHARES, {name: shares[name] for name in sizes if sizes[name]}, cash, prices)
    if unvalued := [name for name, size in sizes.items() if math.isnan(size)]:
        notes.append(f"No value is given for {list_names(unvalued)}, which was left out.")
    return MyPortfolio(unit, {name: size for name, size in sizes.items() if abs(size) > 0}, cash, prices)


def _remarks(portfolio: MyPortfolio, held: list[Line], tables: list[_Table], data: Dataset) -> list[str]:
    notes, names = [], [line.name for line in held]
    if loose := [line for line in held if line.asset and line.written.upper() != line.asset.upper()]:
        meant = dict.fromkeys(f"{line.written} as {line.asset}" for line in loose)
        notes.append(f"Matched to the data: {list_names(meant)}.")
    if repeated := [name for name in portfolio.sizes if names.count(name) > 1]:
        notes.append(f"Several rows were added up for {list_names(repeated)}.")
    if portfolio.cash:
        notes.append(f"Cash, money-market and pending rows came to {portfolio.cash:,.2f}, which counts as cash.")
    if totals := [line.size for table in tables for line in table.totals]:
        notes.append(f"{'A total row was' if len(totals) == 1 else f'{len(totals)} total rows were'} left out.")
        read = sum(line.size for table in tables for line in table.lines)
        if tables[0].layout.unit is Unit.AMOUNT and max(totals) > 1.001 * max(read, read + portfolio.cash):
            notes.append(
                f"Its total is {max(totals):,.2f}, but its rows add up to {read:,.2f}. Check for missing rows."
            )
    at_last = (portfolio.sizes.keys() - portfolio.prices.keys()) & last_prices(data).keys()
    if portfolio.unit is Unit.SHARES and data.prices is not None and at_last:
        when = period_label(data.prices.index[-1])
        notes.append(f"Valued at the data's prices of {when}: {list_names(sorted(at_last))}.")
    return notes
