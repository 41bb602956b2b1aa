"""Converts the line items of an export into one currency.

An exchange rate that the export's own weights imply is preferred to the European Central Bank's.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from fsdcore.data.currencies.codes import major_unit
from fsdcore.data.currencies.money import Money
from fsdcore.data.currencies.spot_rates import SpotRates
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.account_currency import data_currencies
from fsdcore.data.holdings.parsing import DOLLAR
from fsdcore.data.holdings.portfolio import SizeUnit
from fsdcore.data.holdings.pricing import MAX_MEDIAN_RATIO, last_prices
from fsdcore.data.holdings.row_currencies import Denomination
from fsdcore.data.holdings.rows import LineItem
from fsdcore.data.holdings.tables import PositionTable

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
) -> tuple[list[PositionTable], str | None]:
    """Return the converted tables and their currency, and add a note on each conversion to `notes`.

    `base` is the base currency that the file states for the account, if any. Otherwise the commonest currency is used.
    """
    tables = [_unify_if_reconciled(table) for table in _resolve_signs(tables, data, base, notes)]
    lines = [line for table in tables for line in table.lines]
    counts = Counter(major_unit(line.denomination.size)[0] for line in lines if line.denomination.size)
    if not counts:
        return tables, base
    # Rows that the broker converted show no currency. They are in that of the rows which needed no conversion.
    currency = base or max(counts, key=lambda code: (counts[code], code == "USD"))
    spot_rates, rates = SpotRates.for_data(data), {None: 1.0, currency: 1.0}
    for code in dict.fromkeys(line.denomination.size for line in lines if line.denomination.size not in rates):
        own, bank = _implied_rate(tables[0], code, currency), spot_rates.rate(code, currency)
        if math.isfinite(own) and not abs(math.log(own / bank)) > math.log(_MAX_RATE_RATIO):
            notes.append(f"Rows in {code} were converted to {currency} at {own:.6g}, which its own percents imply.")
            rates[code] = own
        else:
            rates[code] = spot_rates.converted(Money(1, code), currency).amount
    notes += spot_rates.notes("Rows")

    def converted(line: LineItem) -> LineItem:
        rate = rates.get(line.denomination.size, math.nan)
        size = line.size * rate if tables[0].layout.unit is SizeUnit.AMOUNT or line.cash else line.size
        return replace(line, size=size, price=line.price * rate, rate=rate)

    return [table.map_lines(converted) for table in tables], currency


def _resolve_signs(
    tables: list[PositionTable], data: Dataset, base: str | None, notes: list[str]
) -> list[PositionTable]:
    """Replace each shared sign, such as $, by the code of a currency that the account or its stocks use."""
    lines, units = [line for table in tables for line in table.lines], data_currencies(data, {})
    likely = Counter(units[line.asset] for line in lines if line.asset in units)
    meant: dict[str | None, str | None] = {}
    for sign, options in _SHARED_SIGNS.items():
        meant[sign] = base if base and base in options else max(options, key=lambda code: likely[code or ""])
        if meant[sign] and any(line.denomination.size == sign for line in lines):
            notes.append(f"{sign} was taken to mean {meant[sign]}.")

    def coded(line: LineItem) -> LineItem:
        size, quote = (meant.get(code, code) for code in (line.denomination.size, line.denomination.quote))
        return replace(line, denomination=replace(line.denomination, size=size, quote=quote))

    return [table.map_lines(coded) for table in tables]


def _unify_if_reconciled(table: PositionTable) -> PositionTable:
    """Treat the sizes as one currency, whatever their labels, if they match the file's weights or total unconverted."""
    lines = table.lines
    if len({line.denomination.size for line in lines} - {None}) < 2:
        return table
    proportional = any(table.implied_total(col, lines, within=0.01) for col in table.layout.percents)
    whole = sum(line.size for line in lines)
    totalled = any(math.isclose(total.size, whole, rel_tol=1e-4) for total in table.totals)
    if not (proportional or (totalled and all(line.denomination.listed for line in lines if line.denomination.size))):
        return table
    cash = {line.denomination.size for line in lines if line.cash and line.denomination.size}
    return table.map_lines(lambda line: replace(line, denomination=Denomination(min(cash) if len(cash) == 1 else None)))


def _implied_rate(table: PositionTable, source: str | None, target: str) -> float:
    """The exchange rate that the table's weights imply, in `target` per unit of `source`, or NaN."""
    groups = [[line for line in table.lines if line.denomination.size == code] for code in (source, target)]
    for col in table.layout.percents:
        theirs, ours = (table.implied_total(col, group) for group in groups)
        if theirs and ours and min(sum(table.percents(col, group)) for group in groups) >= _MIN_PERCENT:
            return ours / theirs
    return math.nan


def quoted_in(lines: Sequence[LineItem], data: Dataset, currency: str | None) -> dict[str, str]:
    """Infer the currency of the data's unlabelled columns from export prices of a similar size.

    The result is empty unless some of those prices are in a currency other than the account's.
    """
    prices, known = last_prices(data), data_currencies(data, {})
    quotes = {
        line.asset: line.denomination.quote
        for line in lines
        if line.asset and line.asset not in known and line.denomination.quote
        if 1 / MAX_MEDIAN_RATIO < line.quote / prices.get(line.asset, math.nan) < MAX_MEDIAN_RATIO
    }
    return quotes if set(quotes.values()) - {currency} else {}
