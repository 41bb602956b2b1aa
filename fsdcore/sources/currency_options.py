"""The options that convert the data to one currency."""

import argparse
from dataclasses import replace

import pandas as pd

from fsdcore.data.currencies import codes
from fsdcore.data.currencies.conversion import Conversion, MissingRatesError, UnknownCurrencyError, convert
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import require_columns
from fsdcore.errors import InputError, period_label


def add_currency_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("currencies", "The rates are the European Central Bank's, offline.").add_argument
    add("--currency", metavar="CODE", help="convert everything to this one, such as KRW")
    add(
        "--currency-of",
        action="append",
        default=[],
        metavar="[A,B=]CODE",
        help="the currency of these columns, or of all that have none; repeatable",
    )
    add("--rate", action="append", default=[], metavar="CODE=COLUMN", help="your own rate for a currency; repeatable")
    add("--yahoo-rates", action="store_true", help="fetch Yahoo's rates where the bank has none")
    add("--drop-uncovered", action="store_true", help="leave out the dates that have no rate")


def in_one_currency(dataset: Dataset, options: argparse.Namespace) -> Dataset:
    """Record the currencies that --currency-of states, and convert every column if --currency is given."""
    own_rates = dict(map(_parse_rate, options.rate))
    for text in sorted(options.currency_of, key=lambda text: "=" not in text):
        names, _, code = text.rpartition("=")
        columns = [names] if names in dataset.columns else [name.strip() for name in names.split(",") if name]
        require_columns(dataset, columns)
        rest = (column for column in codes.unknown(dataset) if column not in own_rates.values())
        dataset = codes.with_currency(dataset, columns or rest, code)
    if options.currency is None:
        if own_rates or options.yahoo_rates or options.drop_uncovered:
            raise InputError("Exchange rates need a currency to convert to. Add one, as in --currency KRW.")
        return dataset
    conversion = Conversion(options.currency, own_rates, options.yahoo_rates, options.drop_uncovered)
    try:
        return convert(dataset, conversion)
    except UnknownCurrencyError as error:
        raise InputError(f"{error} Use --currency-of USD for all of them, or --currency-of A,B=USD for some.") from None
    except MissingRatesError as error:
        if len(error.covered) and _window_dates(dataset, options).isin(error.covered).all():
            return convert(dataset, replace(conversion, shorten=True))
        ways = [] if conversion.yahoo or own_rates else ["--yahoo-rates to fetch the rest from Yahoo"]
        if len(error.covered):
            ways.append(f"--drop-uncovered to keep only {' to '.join(map(period_label, error.covered[[0, -1]]))}")
        ways.append("a rate column that covers them" if own_rates else "--rate CODE=COLUMN for a rate of your own")
        raise InputError(f"{error} Use {', or '.join(ways)}.") from None


def _parse_rate(text: str) -> tuple[str, str]:
    code, _, column = text.partition("=")
    if not column:
        raise InputError(f"--rate {text} cannot be read. Give the currency and its column, as in --rate USD=USDKRW.")
    return codes.major_unit(codes.require_code(code))[0], column.strip()


def _window_dates(dataset: Dataset, options: argparse.Namespace) -> pd.Index:
    """Return the dates of the command's window, or all dates if it has none. Only these need an exchange rate."""
    start, end, last = (getattr(options, flag, None) for flag in ("start", "end", "last"))
    try:
        first, final = (None if edge is None else pd.Timestamp(edge) for edge in (start, end))
        dates = dataset.returns.loc[first:final].index
    except (ValueError, TypeError):
        return dataset.returns.index
    return dates[-last:] if last else dates
