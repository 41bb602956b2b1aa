"""Reads a holdings file into a portfolio, for both the app and the `--current` flag.

The notes that it writes go into saved files and reports. For privacy they quote neither the file's name nor any row
that was left out.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from fsdcore.data.currencies.money import Money
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.assembly import assemble
from fsdcore.data.holdings.cells import FileContents, split_into_tables
from fsdcore.data.holdings.columns import numeric_columns
from fsdcore.data.holdings.conversion import convert_tables
from fsdcore.data.holdings.mixtures import unnamed_currencies
from fsdcore.data.holdings.portfolio import CurrentPortfolio, SizeUnit
from fsdcore.data.holdings.pricing import last_prices
from fsdcore.data.holdings.reconciliation import reconcile
from fsdcore.data.holdings.rows import LineItem
from fsdcore.data.holdings.summaries import base_currency
from fsdcore.data.holdings.tables import PositionTable, find_position_tables
from fsdcore.data.holdings.tickers import TickerMatcher, is_code
from fsdcore.data.holdings.vocabulary import SECTOR, Role, role_of
from fsdcore.data.reading.files import File, has_history_across
from fsdcore.data.selection import require_columns
from fsdcore.errors import Ambiguity, InputError, list_names, period_label

HOLDINGS, ACCEPT = "holdings", "accept"
MAX_HOLDINGS = 1_000
_UNIT_DESCRIPTIONS = {
    SizeUnit.PERCENT: "weights",
    SizeUnit.AMOUNT: "amounts of money",
    SizeUnit.SHARES: "numbers of shares",
}
_DATED_LINE = rb'(?m)^"?\d{1,4}[-/.]\d\d?[-/.]\d{1,4}'
# A larger file among the price files is not examined as a possible export.
_MAX_DETECTION_BYTES = 300_000
_NO_DATA = Dataset("", pd.DataFrame(), "")


@dataclass(frozen=True)
class ParsedHoldings:
    """A portfolio as it was read, with what the user needs to review or correct the reading."""

    portfolio: CurrentPortfolio
    notes: list[str]
    column: str
    """The heading of the size column, or an empty string if it has none."""
    columns: list[str]
    """The headings of all the columns that the user could choose as the sizes."""
    unmatched_isins: dict[str, str]
    """The ISINs that match no asset in the data, each with the security's name."""


class ReconciliationError(Ambiguity):
    """The export does not add up. `read` holds the best reading, to be used only if the user accepts it."""

    def __init__(self, message: str, read: ParsedHoldings) -> None:
        super().__init__(message, HOLDINGS, {ACCEPT: "what was read"})
        self.read = read


class UnmatchedIsinError(ReconciliationError):
    """Most holdings have ISINs that match no asset. The user may supply pairs for them, or accept the reading."""


def read_holdings(
    file: File, data: Dataset, column: str | None = None, pairs: Mapping[str, str] | None = None
) -> ParsedHoldings:
    """Read a holdings file, and match its securities with the columns of `data`.

    `column` is the heading of the size column, and `pairs` maps ISINs to columns of the data. Both are the user's
    corrections of an earlier reading. Raises ReconciliationError if the export does not add up, and InputError if it
    cannot be read at all.
    """
    require_columns(data, (pairs or {}).values())
    try:
        matcher = TickerMatcher(data, pairs)
        read, discrepancies = _read(split_into_tables(file, matcher), data, matcher, column)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    if discrepancies:
        accepted = replace(
            read, notes=[*read.notes, f"You accepted it, though it does not add up. {' '.join(discrepancies)}"]
        )
        raise ReconciliationError(f"{file.name} does not add up. {' '.join(discrepancies)}", accepted)
    if not pairs and 2 * len(read.unmatched_isins) > len(read.portfolio.sizes):
        raise UnmatchedIsinError(f"{file.name}: {_unmatched_isins_message(read.unmatched_isins)}", read)
    return read


def _unmatched_isins_message(isins: Mapping[str, str]) -> str:
    named = list_names(f"{isin} ({name})" if name else isin for isin, name in isins.items())
    noun = "ISINs" if len(isins) > 1 else "ISIN"
    return (
        f"The data has nothing under the {noun} {named}. Pair each with its code in the data, or"
        " add a table of codes and ISINs to the files."
    )


def is_holdings(file: File, data: Dataset = _NO_DATA) -> bool:
    """Whether a file that came with the price files is an account, not a price history or a list of stocks."""
    return _looks_like_account(file, data) and not has_history_across(file)


def _looks_like_account(file: File, data: Dataset) -> bool:
    if len(file.content) > _MAX_DETECTION_BYTES:
        return False
    if len(set(re.findall(_DATED_LINE, b"\n".join(file.content[:50_000].split(b"\n")[:12])))) >= 8:
        return False  # Rows that start with different dates are a price history.
    try:
        blocks = split_into_tables(file, matcher := TickerMatcher(data)).blocks
        if any(len(block.rows) > 2 * MAX_HOLDINGS or block.width > 60 for block in blocks):
            return False
        main = find_position_tables(blocks, data, matcher, None)[0]
    except InputError:
        return False
    block, layout = main.block, main.layout
    roles, names = {role_of(heading) for heading in block.headings}, [line.name for line in main.lines]
    has_cash = any(line.cash for line in main.lines)
    # A mere list of stocks has no cash, total or cost basis. This test needs no known headings.
    if layout.has_cost or (main.is_complete and Role.MARKET not in roles and (main.totals or has_cash)):
        return True
    if not block.header or not roles & {Role.SHARES, Role.WEIGHT, Role.VALUE}:
        sized = layout.shares is not None or (
            block.width == 2 and layout.unit is not SizeUnit.AMOUNT and not layout.guessed
        )
        return sized and len(main.matched) > len(names) / 3 and not block.dated and Role.MARKET not in roles
    if Role.MARKET in roles and Role.COST not in roles:
        return False
    if block.dated and (len(set(names)) < max(len(names) / 2, 2) or layout.shares is None):
        return False
    if layout.shares is not None or layout.unit is SizeUnit.SHARES:
        return bool(main.matched) or role_of(block.headings[layout.code]) in (Role.CODE, Role.NAME)
    return bool(main.matched) and block.width <= 4 and not any(map(SECTOR.search, block.headings))


def _read(
    contents: FileContents, data: Dataset, matcher: TickerMatcher, column: str | None
) -> tuple[ParsedHoldings, list[str]]:
    """Return the parsed holdings, and a sentence for each discrepancy that was found."""
    tables = find_position_tables(contents.blocks, data, matcher, column)
    block, layout = tables[0].block, tables[0].layout
    heading = block.headings[layout.size]
    source = f"The numbers under {re.sub(r'[0-9]{3,}', '…', heading)}" if heading else "The numbers"
    notes = [f"{source} were {'guessed to be' if layout.guessed else 'read as'} {_UNIT_DESCRIPTIONS[layout.unit]}."]
    if layout.guessed:
        notes.append("If that is wrong, head the right column Weight, Value or Shares.")
    tables = [_drop_futures_and_worthless(table, notes) for table in tables]
    base = base_currency(contents.loose_rows)
    tables, account = convert_tables(tables, data, base, notes)
    held = [line for table in tables for line in table.lines if not line.cash]
    unread = [other for other in contents.blocks if all(other is not table.block for table in tables)]
    portfolio = assemble(tables, unread, account, data, notes, has_base=base is not None)
    if len(portfolio.sizes) > MAX_HOLDINGS:
        raise InputError(f"The limit is {MAX_HOLDINGS:,} holdings, and it has {len(portfolio.sizes):,}. Remove some.")
    notes += _reading_notes(portfolio, held, tables, data)
    if others := sum(bool(other.header) for other in unread):
        notes.append(f"{'Another table was' if others == 1 else f'{others} other tables were'} not read as holdings.")
    if block.header and any(not other.header for other in unread):
        notes.append("Figures outside the table were not read as holdings.")
    if unpaired := {
        line.isin: line.description if line.written == line.isin else line.written
        for line in held
        if line.isin and not line.asset and (line.written == line.isin or not is_code(line.written))
    }:
        notes.append(_unmatched_isins_message(unpaired))
    choices = [block.headings[at] for at in numeric_columns(block) if at != layout.code and block.headings[at]]
    is_mixed = portfolio.stated_in or portfolio.other_cash
    discrepancies = reconcile(
        tables, None if is_mixed else Money(portfolio.cash, portfolio.currency), last_prices(data)
    )
    discrepancies += unnamed_currencies(tables, portfolio, data)
    if unsized := [
        name for name in _assets_with_garbled_size(contents, tables, matcher) if name not in portfolio.sizes
    ]:
        discrepancies.append(f"No size could be read for {list_names(dict.fromkeys(unsized))}, so that was left out.")
    return ParsedHoldings(portfolio, notes, heading, list(dict.fromkeys(choices)), unpaired), discrepancies


def _assets_with_garbled_size(
    contents: FileContents, tables: list[PositionTable], matcher: TickerMatcher
) -> Iterator[str]:
    """Yield the assets whose size cell is garbled, such as "#N/A" or a malformed number."""
    for table in tables:
        code, size, figures = table.layout.code, table.layout.size, table.block.parser
        for row in (*table.block.rows, *contents.loose_rows):
            written = row[size] if max(code, size) < len(row) else ""
            garbled = re.search(r"\d|^#|^inf", written) and not (figures.is_number(written) or figures.is_date(written))
            if garbled and (name := matcher.find(row[code])):
                yield name


def _drop_futures_and_worthless(table: PositionTable, notes: list[str]) -> PositionTable:
    """Drop futures, which tie up no money whatever their notional value, and positions that are worth nothing."""
    idle = [line for line in table.lines if line.is_future or (line.size == 0 and abs(line.shares) > 0)]
    if idle:
        notes.append(f"Left out, as futures or as worth nothing: {list_names(line.name for line in idle)}.")
    rows = {line.row for line in idle}
    totals = [] if any(line.size for line in idle) else table.totals  # Totals include the notional values.
    return replace(table, lines=[line for line in table.lines if line.row not in rows], totals=totals)


def _reading_notes(
    portfolio: CurrentPortfolio, held: list[LineItem], tables: list[PositionTable], data: Dataset
) -> list[str]:
    """The notes that tell the user what was matched, merged, left out or valued at the data's prices."""
    notes, names = [], [line.name for line in held]
    if loose := [line for line in held if line.asset and line.written.upper() != line.asset.upper()]:
        meant = dict.fromkeys(f"{line.written} as {line.asset}" for line in loose)
        notes.append(f"Matched to the data: {list_names(meant)}.")
    if repeated := [name for name in portfolio.sizes if names.count(name) > 1]:
        notes.append(f"Several rows were added up for {list_names(repeated)}.")
    if portfolio.cash:
        notes.append(f"Cash, money-market and pending rows came to {Money(portfolio.cash, portfolio.currency)}.")
    if lots := sum(table.lots for table in tables):
        notes.append(f"Lots that a row of their holding adds up were left out: {lots:,}.")
    if figures := sum(table.figures for table in tables):
        notes.append(f"Rows that are figures about the account, such as its cost or gain, were left out: {figures:,}.")
    if totals := [line.size for table in tables for line in table.totals]:
        notes.append(f"{'A total row was' if len(totals) == 1 else f'{len(totals)} total rows were'} left out.")
    at_last = (portfolio.sizes.keys() - portfolio.prices.keys()) & last_prices(data).keys()
    if portfolio.unit is SizeUnit.SHARES and data.prices is not None and at_last:
        when = period_label(data.prices.index[-1])
        notes.append(f"Valued at the data's prices of {when}: {list_names(sorted(at_last))}.")
    return notes
