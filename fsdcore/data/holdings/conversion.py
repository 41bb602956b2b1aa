"""Converts the line items of an export into one currency.

An exchange rate that the export's own weights imply is preferred to the European Central Bank's.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from fsdcore.data.currencies.codes import major_unit
from fsdcore.data.currencies.markets import suggested_currency
from fsdcore.data.currencies.money import Money
from fsdcore.data.currencies.spot_rates import NoRateError, SpotRates
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.account_currency import (
    AccountCurrency,
    CurrencySource,
    data_currencies,
    markets_of,
    trading_currencies,
)
from fsdcore.data.holdings.parsing import DOLLAR
from fsdcore.data.holdings.portfolio import SizeUnit
from fsdcore.data.holdings.pricing import MAX_MEDIAN_RATIO, last_prices, same_price
from fsdcore.data.holdings.row_currencies import Denomination
from fsdcore.data.holdings.rows import LineItem
from fsdcore.data.holdings.tables import PositionTable
from fsdcore.errors import InputError

# The currencies that share each sign. The first is assumed if the data gives no hint, and None leaves it unknown.
_SHARED_SIGNS = {
    DOLLAR: ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN"),
    "¥": ("JPY", "CNY"),
    "元": ("CNY", "TWD", "HKD"),
    "kr": (None, "SEK", "NOK", "DKK"),
}
# A currency needs this weight, in percent, before the export's rounded weights imply a usable rate.
_MIN_PERCENT = 5.0
# An implied rate is rejected if it differs from the central bank's by more than this factor.
_MAX_RATE_RATIO = 1.5


def convert_tables(
    tables: list[PositionTable], data: Dataset, base: str | None, notes: list[str]
) -> tuple[list[PositionTable], AccountCurrency]:
    """Return the converted tables and their currency, and add a note on each conversion to `notes`.

    `base` is the base currency that the file states for the account, if any. If the currency is unknown, nothing is
    converted, and each row keeps the currency that it states.
    """
    tables = [_unify_if_reconciled(table, notes) for table in _resolve_signs(tables, data, base, notes)]
    lines = [line for table in tables for line in table.lines]
    account = AccountCurrency(base, CurrencySource.FILE) if base else _currency_of_rows(lines, data)
    if (currency := account.code) is None:
        return tables, account
    spot_rates, rates = SpotRates.for_data(data), {None: 1.0, currency: 1.0}
    for code in dict.fromkeys(line.denomination.size for line in lines if line.denomination.size not in rates):
        own, bank = _implied_rate(tables[0], code, currency), spot_rates.rate(code, currency)
        if math.isfinite(own) and not abs(math.log(own / bank)) > math.log(_MAX_RATE_RATIO):
            notes.append(f"Rows in {code} were converted to {currency} at {own:.6g}, which its own percents imply.")
            rates[code] = own
            continue
        try:
            rates[code] = spot_rates.converted(Money(1, code), currency).amount
        except NoRateError as error:
            raise InputError(f"It is in several currencies. {error} Give all its values in {currency}.") from None
    notes += spot_rates.notes("Rows")

    def converted(line: LineItem) -> LineItem:
        rate = rates.get(line.denomination.size, math.nan)
        size = line.size * rate if tables[0].layout.unit is SizeUnit.AMOUNT or line.cash else line.size
        return replace(line, size=size, price=line.price * rate, cost=line.cost * rate, rate=rate)

    return [table.map_lines(converted) for table in tables], account


def _currency_of_rows(lines: list[LineItem], data: Dataset) -> AccountCurrency:
    """The currency of a file that states none for the account. An unmarked row never simply takes its neighbours'."""
    marked = [line for line in lines if line.denomination.size]
    counts = Counter(major_unit(line.denomination.size or "")[0] for line in marked)
    unmarked = [line for line in lines if not line.denomination.size and line.size]
    held = [line for line in lines if not line.cash]
    # If the file converted some values, then those that it had no need to convert are in the account's currency.
    is_anchored = len(counts) == 1 and any(not line.cash or line.shares > 1 for line in marked)
    if not is_anchored and 2 * sum(line.denomination.converted for line in unmarked if not line.cash) > len(held):
        return AccountCurrency(None, CurrencySource.CONVERTED)
    code = max(counts, key=lambda code: (counts[code], code == "USD"), default=None)
    bare = [line.name for line in unmarked if not line.cash and not (line.denomination.converted and is_anchored)]
    if code is None or (unmarked and len(counts) > 1) or (bare and not trade_in(code, bare, data)):
        return AccountCurrency(None, CurrencySource.UNKNOWN)
    if len(counts) > 1:
        return AccountCurrency(code, CurrencySource.COMMONEST)
    if unmarked or all(line.denomination.listed for line in marked):
        return AccountCurrency(code, CurrencySource.SOME_ROWS)
    is_signed = all(line.denomination.signed for line in marked)
    return AccountCurrency(code, CurrencySource.SIGN if is_signed else CurrencySource.FILE)


def trade_in(currency: str, names: Sequence[str], data: Dataset) -> bool:
    """Whether the data or the tickers show these securities to trade in this currency, and in no other."""
    markets = set(markets_of(names, data, {}))
    return (markets or set(trading_currencies(names, data, {}).values())) == {currency}


def meaning_of(sign: str | None, names: Sequence[str], data: Dataset, currency: str | None) -> str | None:
    """The code for a sign that several currencies share, which is the account's or its stocks' if it can be."""
    if sign not in _SHARED_SIGNS:
        return sign
    units, options = data_currencies(data, {}), _SHARED_SIGNS[sign]
    likely = Counter(units[name] for name in names if name in units)
    return currency if currency and currency in options else max(options, key=lambda code: likely[code or ""])


def _resolve_signs(
    tables: list[PositionTable], data: Dataset, base: str | None, notes: list[str]
) -> list[PositionTable]:
    """Replace each shared sign, such as $, by the code of a currency that the account or its stocks use."""
    lines = [line for table in tables for line in table.lines]
    meant: dict[str | None, str | None] = {}
    for sign in _SHARED_SIGNS:
        meant[sign] = meaning_of(sign, [line.name for line in lines], data, base)
        if meant[sign] and any(line.denomination.size == sign for line in lines):
            notes.append(f"{sign} was taken to mean {meant[sign]}.")

    def coded(line: LineItem) -> LineItem:
        own = line.denomination
        size, quote = (meant.get(code, code) for code in (own.size, own.quote))
        return replace(line, denomination=replace(own, size=size, quote=quote, signed=own.size in meant))

    return [table.map_lines(coded) for table in tables]


def _unify_if_reconciled(table: PositionTable, notes: list[str]) -> PositionTable:
    """Treat the sizes as one currency, whatever their labels, if they match the file's weights or total unconverted."""
    lines = table.lines
    marked = [line for line in lines if line.denomination.size]
    codes = {line.denomination.size for line in marked}
    only_cash = len(codes) == 1 and all(line.cash and line.denomination.listed for line in marked)
    if len(codes) < 2 and not only_cash:
        return table
    whole = sum(line.size for line in lines)
    # Rounded weights say nothing about the currency of a row that is too small to show in them.
    is_large = all(sum(one.size for one in marked if one.denomination.size == code) > whole / 100 for code in codes)
    proportional = is_large and any(table.implied_total(col, lines, within=0.01) for col in table.layout.percents)
    totalled = any(math.isclose(total.size, whole, rel_tol=1e-6, abs_tol=0.011 * len(lines)) for total in table.totals)
    proved = {line.denomination.size for line in marked if not line.denomination.listed}
    if not (proportional or (totalled and len(proved) < 2)):
        return table
    cash = {line.denomination.size for line in marked if line.cash}
    code = next((min(filter(None, one)) for one in (proved, cash) if len(one) == 1), None)

    if len(codes) > 1:
        notes.append("Its rows name several currencies, but they add up as they stand, so none was converted.")
    if len(codes) > 1 and proved and not proportional:
        table = replace(table, totalled_across=tuple(sorted(filter(None, codes))))
    unified = Denomination(None if only_cash else code, listed=True)
    return table.map_lines(lambda line: replace(line, denomination=replace(unified, quote=line.denomination.quote)))


def _implied_rate(table: PositionTable, source: str | None, target: str) -> float:
    """The exchange rate that the table's weights imply, in `target` per unit of `source`, or NaN."""
    groups = [[line for line in table.lines if line.denomination.size == code] for code in (source, target)]
    for col in table.layout.percents:
        theirs, ours = (table.implied_total(col, group) for group in groups)
        if theirs and ours and min(sum(table.percents(col, group)) for group in groups) >= _MIN_PERCENT:
            return ours / theirs
    return math.nan


def quoted_in(lines: Sequence[LineItem], data: Dataset, currency: str | None) -> dict[str, str]:
    """The currency of the data's unlabelled columns, where the export states that of a stock's price.

    The ticker must suggest the same currency, or the two prices must be the same figure. The result is empty unless
    some of those prices are in a currency other than the account's.
    """
    prices, known = last_prices(data), data_currencies(data, {})
    quotes = {
        line.asset: code
        for line in lines
        if line.asset and line.asset in prices and line.asset not in known and (code := line.denomination.quote)
        if prices[line.asset] / MAX_MEDIAN_RATIO < line.quote < prices[line.asset] * MAX_MEDIAN_RATIO
        if suggested_currency(line.asset) == code or same_price(line.quote, prices[line.asset])
    }
    return quotes if set(quotes.values()) - {currency} else {}
