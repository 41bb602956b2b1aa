"""Turns each row of a table into a line item: a holding, cash, or a possible total of other rows."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from fsdcore.data.holdings.cash import currency_in_label, currency_named
from fsdcore.data.holdings.cells import RawTable
from fsdcore.data.holdings.columns import ColumnLayout
from fsdcore.data.holdings.parsing import currency_of, is_currency
from fsdcore.data.holdings.portfolio import SizeUnit
from fsdcore.data.holdings.row_currencies import Denomination, denominations
from fsdcore.data.holdings.tickers import TickerMatcher, is_code, strip_marks
from fsdcore.data.holdings.vocabulary import (
    CASH,
    FUTURE,
    JAPANESE_FUND,
    NOT_HELD,
    ONLY_CASH,
    PRICE_OF_10000,
    REPO,
    TOTAL,
    Role,
    role_of,
)
from fsdcore.data.names import is_isin

# The usual ratios of value to shares * price. After 1 come pence or percent of par, an option contract of 100 shares,
# and funds that are quoted per 1,000 or 10,000 units.
PRICE_MULTIPLIERS = (1, 0.01, 100, 0.001, 0.0001)
_RowNumbers = tuple[float, float, float]  # The size, the shares and the price.
REDACTED = "…"  # This replaces anything that could be an account number.


@dataclass(frozen=True)
class LineItem:
    """One parsed row of an export. A number that the row lacks is NaN."""

    row: int
    written: str
    """The ticker, or else the name, as the file writes it, with account numbers redacted."""
    asset: str | None
    """The matching column of the dataset, if there is one."""
    size: float
    """How much is held, in the unit of the table's layout."""
    shares: float
    quote: float
    """The price as the file writes it, which may be in pence or in another currency."""
    price: float
    """The price of one share in the currency of the size."""
    numbers: tuple[float, ...]
    """Every number in the row."""
    denomination: Denomination
    cash: bool
    """Whether the row is cash or a cash equivalent, provided that it does not prove to be a total."""
    labelled_total: bool
    """Whether the row is labelled as a total."""
    may_be_total: bool
    """Whether the row counts as a total if it equals the sum of its neighbours."""
    is_future: bool = False
    isin: str = ""
    description: str = ""
    rate: float = 1.0
    """The exchange rate that converted the amount and the price into the account's currency."""
    cost: float = math.nan
    """What was paid for the whole row, in the currency of the size."""
    called_cash: bool = False
    """Whether the row's label or price shows it to be cash, as opposed to its merely having no shares."""

    @property
    def name(self) -> str:
        return self.asset or (self.written.upper() if len(self.written) <= 5 else self.written)


def parse_line_items(block: RawTable, layout: ColumnLayout, matcher: TickerMatcher) -> list[LineItem]:
    accounts = [at for at, heading in enumerate(block.headings) if role_of(heading) is Role.ACCOUNT]
    account_numbers = {cell for at in accounts for cell in block.columns[at] if re.search(r"\d{3}", cell)}
    lines = [
        _parse_row(block, layout, matcher, *one, account_numbers) for one in enumerate(_aligned_numbers(block, layout))
    ]
    stated = denominations(block, layout, [line.price / line.quote if line.quote else math.nan for line in lines])
    lines = [replace(line, denomination=one) for line, one in zip(lines, stated, strict=True)]
    lines = [line for line in lines if not (line.cash and NOT_HELD.search(line.written))]
    if layout.unit is not SizeUnit.PERCENT:
        lines = [_in_labelled_currency(line, block, layout) if line.cash else line for line in lines]
    if layout.unit is SizeUnit.PERCENT:  # Round percents are often the sum of others by chance.
        lines = [replace(line, may_be_total=line.may_be_total and abs(line.size - 100) < 1) for line in lines]
    return [line for line in lines if math.isfinite(line.size) or (line.written and _keep_without_size(line))]


def _in_labelled_currency(line: LineItem, block: RawTable, layout: ColumnLayout) -> LineItem:
    """Give a cash balance the currency that its label names, unless the file has converted it."""
    if currency_of(block.headings[layout.size]) or currency_of(block.columns[layout.size][line.row]):
        return line
    labels = [line.written, line.description] if line.written else block.rows[line.row][:1]
    code = next(filter(None, map(currency_in_label, labels)), line.denomination.size)
    # A converted balance stands beside its original amount.
    originals = (number for number in (line.shares, *(() if layout.shares else line.numbers)) if abs(number) > 1)
    if layout.unit is SizeUnit.AMOUNT and any(abs(number / (line.size or 1) - 1) > 5e-3 for number in originals):
        return replace(line, denomination=Denomination(None, code, converted=True)) if line.shares > 1 else line
    return line if code == line.denomination.size else replace(line, denomination=Denomination(code, listed=True))


def _keep_without_size(line: LineItem) -> bool:
    """Whether a row without a size is still kept, so that its missing size can be supplied or reported."""
    return math.isfinite(line.shares) or line.labelled_total or (line.cash and CASH.search(line.written) is not None)


def price_multiplier(size: float, shares: float, quote: float, within: float = 2e-3) -> float | None:
    """The factor in `PRICE_MULTIPLIERS` for which shares * quote * factor equals the size, or None if there is none.

    `within` is a relative tolerance, on top of the rounding of the quote and the size to cents.
    """
    rounding = within + 0.005 / abs(quote) if quote else 0
    return next(
        (one for one in PRICE_MULTIPLIERS if size and abs(shares * quote * one - size) <= rounding * abs(size) + 0.005),
        None,
    )


def _aligned_numbers(block: RawTable, layout: ColumnLayout) -> list[_RowNumbers]:
    """The size, shares and price of each row, realigning any row that has too few or too many cells."""

    def shifted(row: int, by: int) -> _RowNumbers:
        size, shares, quote = (
            float(block.numbers[at + by, row]) if at is not None and 0 <= at + by < block.width else math.nan
            for at in (layout.size, layout.shares, layout.price)
        )
        return layout.scale * size, shares, quote

    found = [shifted(row, 0) for row in range(len(block.rows))]
    if layout.unit is not SizeUnit.AMOUNT:
        return found
    fits = [price_multiplier(*one, within=0.01) is not None for one in found]
    # If no row fits, the values were converted to another currency, and shifting could pick up the cost instead.
    for row in (row for row, fit in enumerate(fits) if not fit and any(fits)):
        moved = (shifted(row, by) for by in (-1, 1, -2, 2))
        found[row] = next((one for one in moved if _is_misaligned(one, block, row, fits)), found[row])
    return found


def _is_misaligned(figures: _RowNumbers, block: RawTable, row: int, fits: list[bool]) -> bool:
    """Whether the shifted numbers multiply out, and the row's numeric cells lie elsewhere than in aligned rows."""
    numeric = np.isfinite(block.numbers)
    usual = any((numeric[:, row] == numeric[:, other]).all() for other in np.flatnonzero(fits)[:20])
    return price_multiplier(*figures) == 1 and figures[1] not in (0, 1) and not usual


def _parse_row(
    block: RawTable,
    layout: ColumnLayout,
    matcher: TickerMatcher,
    row: int,
    figures: _RowNumbers,
    account_numbers: set[str],
) -> LineItem:
    code, name = ("" if at is None else block.columns[at][row] for at in (layout.code, layout.name))
    if block.parser.is_date(code) and not matcher.find(code):  # A tax lot has its purchase date here.
        code = ""
    numbers = tuple(float(one) for one in block.numbers[:, row] if math.isfinite(one))
    words = [cell for cell in block.rows[row] if cell and not block.parser.is_number(cell)]
    size, shares, quote = figures
    quote = quote or math.nan  # Some brokers write a price of 0 where there is none.
    price, scale = quote, price_multiplier(size, shares, quote, 0)
    if layout.unit is SizeUnit.SHARES:
        shares = size
        price = quote / 10_000 if _is_japanese_fund(block, layout, row) else quote
    elif math.isnan(size):
        size = shares * quote
    elif scale and abs(shares * quote * scale - size) < 0.0051:
        price = quote * scale
    elif shares and math.isfinite(shares):
        price = size / shares  # In the account's currency, whatever the quote is in.
    isin = next(filter(is_isin, [code, *words]), "")
    # Match by name only if there is no usable ticker, because a preferred share has its company's name too.
    vague = (not is_code(code) or re.fullmatch(r"[A-Z]{2}\w{9}\d|\d\w{7}\d", code)) and not re.search(
        r"\d.* | .*\d", code
    )
    asset = matcher.find(code) or (matcher.find(isin) if isin else None) or (matcher.by_name(name) if vague else None)
    labelled_total = any(map(TOTAL.search, [code] if is_code(code) and code != "TOTAL" else words))
    labelled_cash = any(map(CASH.search, [code, name] if code or name else words)) or code.endswith("**")
    at_par = abs(price - 1) <= 1e-3
    is_repo = asset is None and any(map(REPO.search, words))
    is_money = is_repo or (asset is None and _names_money(code, name or ("" if code else "".join(words[:1]))))
    if is_repo and layout.unit is SizeUnit.SHARES and quote > 0:
        size = shares * quote
    # Some total rows also sum the price column, so a price alone does not make a row a holding.
    sums_prices = math.isfinite(quote) and (labelled_total or _sums_prices(block, layout, row))
    sums_prices = sums_prices and not (layout.unit is SizeUnit.AMOUNT and price_multiplier(size, shares, quote))
    quoted = math.isfinite(quote) and abs(quote - 1) > 1e-3 and not sums_prices
    uncounted = layout.shares is not None and not abs(shares) > 0
    traded = (quoted and not uncounted) or (layout.shares is not None and not uncounted and not at_par)
    labelled_cash |= is_money
    cash = asset is None and (
        is_money or (not traded and (labelled_cash or at_par or (uncounted and not is_code(code))))
    )
    if cash and math.isnan(size) and labelled_cash and len(amounts := set(numbers) - {0}) < 2:
        size = sum(amounts)
    coded = is_code(code) and not (uncounted or labelled_total or sums_prices) and not re.search(r"\d{7}", code)
    may_be_total = (
        asset is None and not quoted and not coded and (labelled_total or not labelled_cash or "total" in code.lower())
    )
    # A currency code may label a subtotal. Unlike a cash balance, a subtotal has a cost or a gain beside it.
    may_be_total |= cash and is_currency(code or name) and len({abs(one) for one in numbers} - {0, 1}) > 2
    return LineItem(
        row,
        _redact_accounts(strip_marks(code or name), account_numbers),
        asset,
        size,
        shares,
        quote,
        price,
        numbers,
        Denomination(),
        cash,
        labelled_total and may_be_total,
        may_be_total,
        any(map(FUTURE.fullmatch, words)),
        isin,
        _redact_accounts(name, account_numbers),
        called_cash=is_money or at_par or code.endswith("**") or (labelled_cash and not (code and is_currency(name))),
    )


def _is_japanese_fund(block: RawTable, layout: ColumnLayout, row: int) -> bool:
    """Whether a row that has no value to check it by is a fund whose price is for 10,000 units."""
    if layout.price is None:
        return False
    code, headings = block.columns[layout.code][row], block.headings
    is_listed = is_code(code) or re.search(r"(?<!\d)\d{3}[\dA-Z](?!\d)", code)
    is_fund = any(map(JAPANESE_FUND.search, [code, headings[layout.code], block.sections[row]]))
    return PRICE_OF_10000.search(headings[layout.price]) is not None or (is_fund and not is_listed)


def _names_money(code: str, name: str) -> bool:
    """Whether a row is a currency or plain cash, whatever quantity and price it shows."""
    if is_currency(code):
        return (name in ("", code) and CASH.search(code) is not None) or bool(CASH.search(name) or currency_named(name))
    is_ticker = is_code(code) and code.isalpha()
    if ONLY_CASH.fullmatch(code) and (not is_ticker or not name or CASH.search(name)):
        return True
    return bool(currency_named(code) or (not is_ticker and currency_named(name)))


def _sums_prices(block: RawTable, layout: ColumnLayout, row: int) -> bool:
    """Whether the row's price is the sum of two or more prices directly above it."""
    above = block.numbers[layout.price, :row][::-1]
    return bool((np.abs(above[np.isfinite(above)].cumsum()[1:] - block.numbers[layout.price, row]) < 0.011).any())


def _redact_accounts(text: str, account_numbers: set[str]) -> str:
    """Redact anything that could be an account number, because names go into saved files and reports."""
    for account in account_numbers:
        text = text.replace(account, REDACTED)
    return text if is_isin(text) else re.sub(r"\w*\d(?:[- ]?\d){6,}|[.*xX]{3,}-?\d+", REDACTED, text)[:60]
