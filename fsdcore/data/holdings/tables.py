"""Chooses the tables of a file that list the positions."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.cells import RawTable
from fsdcore.data.holdings.columns import ColumnLayout, infer_layout
from fsdcore.data.holdings.costs import with_costs
from fsdcore.data.holdings.figures import without_figures
from fsdcore.data.holdings.pricing import last_prices
from fsdcore.data.holdings.rows import LineItem, parse_line_items
from fsdcore.data.holdings.subtotals import without_lots, without_totals
from fsdcore.data.holdings.tickers import TickerMatcher, is_code
from fsdcore.data.holdings.transactions import EXPORT_POSITIONS_HINT, has_transaction_labels, has_transaction_values
from fsdcore.data.holdings.vocabulary import role_of
from fsdcore.errors import InputError


@dataclass(frozen=True, eq=False)
class PositionTable:
    """A raw table with its inferred layout, and its rows parsed into positions and totals."""

    block: RawTable
    layout: ColumnLayout
    lines: list[LineItem]
    totals: list[LineItem]
    lots: int
    """The number of tax lots that were dropped because a summary row includes them."""
    possible_summaries: list[str]
    """The holdings in which one row may be an unmarked summary of the others."""
    figures: int = 0
    """The number of rows that were dropped as figures about the account."""
    unexplained: int = 0
    """The number of rows that were kept as cash, although they may be such figures."""
    totalled_across: tuple[str, ...] = ()
    """The different currencies of rows that the file's total adds up as they stand, where that may be its mistake."""

    @property
    def matched(self) -> set[str]:
        return {line.asset for line in self.lines if line.asset}

    @property
    def counts_shares(self) -> bool:
        return any(math.isfinite(line.shares) for line in self.lines)

    @property
    def is_complete(self) -> bool:
        """Whether the table has columns for shares, price and value."""
        return self.layout.shares is not None and self.layout.price is not None

    @property
    def counts(self) -> dict[str, float]:
        """The number of shares of each holding."""
        counts: dict[str, float] = {}
        for line in (line for line in self.lines if not line.cash):
            counts[line.name] = counts.get(line.name, 0.0) + line.shares
        return counts

    def map_lines(self, change: Callable[[LineItem], LineItem]) -> Self:
        return replace(self, lines=list(map(change, self.lines)), totals=list(map(change, self.totals)))

    def percents(self, column: int, lines: Sequence[LineItem]) -> list[float]:
        """The entries of a weight column for these rows, in percent even if the file has fractions."""
        numbers = self.block.numbers[column]
        fractions = np.nanmax(np.abs(numbers), initial=0) <= 1 and "%" not in "".join(self.block.columns[column])
        return [float(np.nan_to_num(numbers[line.row])) * (100 if fractions else 1) for line in lines]

    def implied_total(self, column: int, lines: Sequence[LineItem], within: float = 0.03) -> float | None:
        """The portfolio value that a weight column implies, or None if these rows are not proportional to it."""
        lines = [line for line in lines if math.isfinite(self.block.numbers[column, line.row] * market_value(line))]
        values, percents = np.array(list(map(market_value, lines))), np.array(self.percents(column, lines))
        if not (percents.sum() > 0 and values.sum() > 0):
            return None
        whole, rounding = 100 * values.sum() / percents.sum(), 0.06 if (percents % 1).any() else 0.6
        return float(whole) if np.allclose(100 * values / whole, percents, within, rounding) else None


def market_value(line: LineItem) -> float:
    """The row's value in money, even if its size is a number of shares."""
    return line.size * line.price if line.size == line.shares and not line.cash else line.size


def find_position_tables(
    blocks: list[RawTable], data: Dataset, matcher: TickerMatcher, column: str | None
) -> list[PositionTable]:
    """The main table of positions, followed by any tables of further positions.

    Tables that repeat the main one as lots, transactions or a summary are left out.
    """
    prices, tables, traded = last_prices(data), [], False
    for block in blocks:
        if has_transaction_labels(block):
            traded = True
        elif layout := infer_layout(block, matcher, prices, column):
            every = parse_line_items(block, layout, matcher)
            once, possible_summaries = without_lots(every, block)
            lines, totals = without_totals(once)
            rest = without_figures(lines, totals, block, layout)
            if has_transaction_values(block, layout, lines):
                traded = True
            elif any(not line.cash for line in rest.positions):
                lines, lots = with_costs(rest.positions, block, layout, prices), len(every) - len(once)
                tables.append(
                    PositionTable(
                        block, layout, lines, totals, lots, possible_summaries, rest.figures, rest.unexplained
                    )
                )
    # In a transaction history, the remaining tables may only summarise the transactions.
    if traded and not any(table.matched or (table.counts_shares and not table.layout.guessed) for table in tables):
        raise InputError(f"It lists trades, and not what is held now. {EXPORT_POSITIONS_HINT}")
    if not tables:
        raise InputError(
            "No holdings were found in it. Give one row for each, with its code and its weight, amount or number of"
            " shares, as in: AAPL 40%."
        )
    chosen = [max(tables, key=_main_table_score)]
    for table in tables:
        if table is not chosen[0] and _adds_positions(table, chosen):
            chosen.append(table)
    return chosen


def _main_table_score(table: PositionTable) -> tuple[int, ...]:
    return bool(table.matched), table.is_complete, not table.block.dated, table.counts_shares, len(table.matched)


def _adds_positions(table: PositionTable, chosen: list[PositionTable]) -> bool:
    """Whether a table adds positions, as another account or asset class does, instead of repeating those chosen."""
    main, counts = chosen[0], table.counts
    alike = len(set(table.block.header) & set(main.block.header)) >= 0.7 * len(set(main.block.header))
    more_dates = {table.block.headings[at] for at in table.block.date_columns} - set(main.block.header)
    if table.layout.unit is not main.layout.unit or (more_dates and not main.block.dated):
        return False
    if seen := [(name, count) for one in chosen for name, count in one.counts.items() if name in counts]:
        repeats = all(math.isclose(counts[name], count, rel_tol=1e-6) for name, count in seen)
        return table.is_complete and not repeats and (alike or len(counts) > len(dict(seen)))
    if table.counts_shares:
        headed = role_of(table.block.headings[table.layout.code]) is not None or any(map(is_code, counts))
        return headed or alike or bool(table.matched)
    return bool(table.matched) and not main.is_complete
