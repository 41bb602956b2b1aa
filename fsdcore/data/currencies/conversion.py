"""Converts a dataset into the returns that an unhedged investor in one currency earned.

With s[t] the price of one unit of an asset's currency in the target currency, a price p[t] becomes p[t] * s[t], and a
simple return r[t] becomes (1 + r[t]) * s[t] / s[t - 1] - 1.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fsdcore.data.currencies import codes, rates
from fsdcore.data.dataset import Dataset, NoteKind, period_name
from fsdcore.data.selection import require_columns
from fsdcore.data.series import simple_returns, true_runs
from fsdcore.errors import InputError, list_names, list_periods, period_label
from fsdcore.installation import upgrade_command

_BANK = "the European Central Bank's daily rates"


@dataclass(frozen=True)
class Conversion:
    """The currency to convert to, and the sources of the exchange rates."""

    target: str
    own_rates: Mapping[str, str] = field(default_factory=dict)
    """For each currency whose rate the user supplies, the column of the dataset that holds it."""
    yahoo: bool = False
    """Whether to use Yahoo's rates where the European Central Bank has none."""
    shorten: bool = False
    """Whether to keep the longest run of dates that have rates, instead of refusing the data."""


class UnknownCurrencyError(InputError):
    """Some columns have no known currency. The message gives the cause, and the caller adds the remedy."""


class MissingRatesError(InputError):
    """Some dates have no exchange rate. The message gives the cause, and the caller adds the remedy.

    `covered` holds the dates of the returns that `Conversion.shorten` would keep.
    """

    def __init__(self, message: str, covered: pd.Index) -> None:
        super().__init__(message)
        self.covered = covered


@dataclass(frozen=True, eq=False)
class _RateSeries:
    factors: pd.Series
    """For each row, the exchange rate if the rows are prices, or s[t] / s[t - 1] if they are returns."""
    sources: dict[str, pd.Series]
    """For the description of each source, a mask of the rows that it supplied."""
    coverage: str
    """A sentence that says which dates the source covers."""


def convert(dataset: Dataset, conversion: Conversion) -> Dataset:
    target, priced = codes.require_code(conversion.target), dataset.prices is not None
    units = _column_currencies(dataset, conversion, target)
    foreign = {code: names for code, names in codes.by_currency(units).items() if code != target}
    if foreign and not dataset.dated:
        raise InputError(f"{dataset.name} has no dates, so no exchange rate can be matched with it. Add dates.")
    table = (dataset.returns if dataset.prices is None else dataset.prices)[list(units)]
    notes = []
    if guessed := {name: code for name, code in codes.guessed(dataset).items() if name in units}:
        notes.append(
            f"By their names, these were taken to be: {codes.describe_currencies(codes.by_currency(guessed))}."
        )
    if conversion.own_rates:
        notes.append(f"Used as an exchange rate, so not an asset: {list_names(conversion.own_rates.values())}.")
        if priced and len(idle := table.index[table.isna().all(axis="columns")]):
            notes.append(f"Dates with a rate and no price were left out: {list_periods(idle)}.")
            table = table.drop(idle)
    found = {code: _rate_series(dataset, table[names], code, target, conversion) for code, names in foreign.items()}
    if not priced and set(foreign) - set(conversion.own_rates):
        notes.append(f"The return for {period_label(table.index[0])} was left out, as the day it starts is not known.")
        table = table.iloc[1:]
    table = _rows_with_rates(table, foreign, found, priced, conversion.shorten, notes)
    kinds = dict(dataset.note_kinds)
    for code, names in foreign.items():
        factors = found[code].factors.loc[table.index]
        table[names] = table[names].mul(factors, axis=0) if priced else (1 + table[names]).mul(factors, axis=0) - 1
        used = table.index[table[names].notna().any(axis="columns")]
        notes.append(f"Converted from {code} to {target} {_describe_sources(found[code], used)}: {list_names(names)}.")
        kinds[notes[-1]] = NoteKind.ASSUMPTION
    if priced:
        table = table * [codes.major_unit(unit)[1] for unit in units.values()]
    notes += _caveats(table.index, conversion, foreign) if foreign else [f"All of it is in {target} already."]
    return replace(
        dataset,
        name=f"{dataset.name.removesuffix(f', in {next(iter(units.values()))}')}, in {target}",
        returns=simple_returns(table).iloc[1:] if priced else table,
        prices=table if priced else None,
        notes=(*dataset.notes, *notes),
        note_kinds=kinds,
        benchmark=dataset.benchmark if dataset.benchmark in units else None,
        currencies=dict.fromkeys(units, target),
        alerts=tuple(
            alert
            for alert in dataset.alerts
            if alert.asset in units and alert.last >= table.index[0] and alert.first <= table.index[-1]
        ),
    )


def _column_currencies(dataset: Dataset, conversion: Conversion, target: str) -> dict[str, str]:
    """The currency of each column that is not a rate."""
    if (whole := codes.major_unit(target)[0]) != target:
        raise InputError(f"{target} is a hundredth of {whole}, and gives the same returns. Convert to {whole}.")
    require_columns(dataset, conversion.own_rates.values())
    columns, known = (
        [name for name in dataset.columns if name not in conversion.own_rates.values()],
        codes.known(dataset),
    )
    if unknown := [name for name in columns if name not in known]:
        raise UnknownCurrencyError(
            f"The data does not say which currency {list_names(unknown)} {'are' if unknown[1:] else 'is'} in."
        )
    units = {name: known[name] for name in columns}
    for code, column in conversion.own_rates.items():
        if code == target or code not in codes.by_currency(units):
            raise InputError(
                f"Nothing is to be converted from {code}, so {column} cannot be its rate. Name the currency that it"
                " converts from."
            )
    return units


def _rate_series(
    dataset: Dataset, table: pd.DataFrame, source: str, target: str, conversion: Conversion
) -> _RateSeries:
    dates = pd.DatetimeIndex(table.index)
    if (column := conversion.own_rates.get(source)) is not None:
        if dataset.prices is None:
            own, words = rates.orient_rate_returns(dataset.returns[column], source, target)
        else:
            own, words = rates.orient_rates(dataset.prices[column], source, target)
        factors = own if dataset.prices is None else rates.align_rates(own, dates)
        return _RateSeries(
            factors,
            {f"your column {column}, read as {words}": factors.notna()},
            _describe_coverage(column, own.dropna()),
        )
    bank = rates.central_bank(source, target)
    levels = rates.align_rates(bank, dates)
    sources, coverage = {_BANK: levels.notna()}, _describe_coverage("The European Central Bank", bank)
    if not bank.empty and dates[-1] > bank.index[-1]:
        coverage += f" Later rates may come with an upgrade ({upgrade_command()})."
    if conversion.yahoo and len(lacking := dates[levels.isna()]):
        fetched = rates.yahoo(source, target, lacking)
        sources["Yahoo's daily rates"], coverage = levels.isna(), f"{coverage} Yahoo does not have all the rest."
        levels = levels.fillna(rates.align_rates(fetched, dates))
    return _RateSeries(levels / levels.shift() if dataset.prices is None else levels, sources, coverage)


def _describe_coverage(who: str, series: pd.Series) -> str:
    if series.empty:
        return f"{who} does not quote it."
    return f"{who} has it from {period_label(series.index[0])} to {period_label(series.index[-1])}."


def _rows_with_rates(
    table: pd.DataFrame,
    foreign: dict[str, list[str]],
    found: dict[str, _RateSeries],
    priced: bool,
    shorten: bool,
    notes: list[str],
) -> pd.DataFrame:
    """Return the rows that have every rate they need, shortening the table only if `shorten` allows it."""
    lacking = pd.DataFrame(
        {code: table[names].notna().any(axis="columns") & found[code].factors.isna() for code, names in foreign.items()}
    ).reindex(table.index)
    runs = true_runs(~lacking.any(axis="columns"))
    start, stop = max(reversed(runs.tolist()), key=lambda run: run[1] - run[0], default=(0, 0))
    covered = table.index[start + priced : stop]
    if stop - start == len(table):
        if len(covered) < 2:
            raise InputError("Fewer than 2 periods would be left after converting. Add rows.")
        return table.copy()
    if not shorten or len(covered) < 2:
        causes = [
            f"There is no rate for {code} on {_describe_dates(table.index[lacking[code]])}. {found[code].coverage}"
            for code in lacking.columns[lacking.any()][:3]
        ]
        raise MissingRatesError(" ".join(causes), covered if len(covered) > 1 else covered[:0])
    notes.append(
        f"For want of exchange rates, {_describe_dates(table.index.delete(np.arange(start, stop)))} went unused."
    )
    return table.iloc[start:stop].copy()


def _describe_dates(dates: pd.Index) -> str:
    if len(dates) < 3:
        return list_periods(dates)
    return f"{len(dates):,} dates between {period_label(dates[0])} and {period_label(dates[-1])}"


def _describe_sources(rate: _RateSeries, used: pd.Index) -> str:
    parts = {words: dates for words, rows in rate.sources.items() if len(dates := used[rows.loc[used]])}
    if len(parts) == 1:
        return f"with {next(iter(parts))}"
    return ", and ".join(f"with {words} for {_describe_dates(dates)}" for words, dates in parts.items())


def _caveats(dates: pd.Index, conversion: Conversion, foreign: Mapping[str, object]) -> list[str]:
    holidays = "A day without a rate takes the one before it."
    if not set(foreign) - set(conversion.own_rates):
        return [holidays]
    caveats = [f"Rates are not those at each exchange's close, which adds some noise to short returns. {holidays}"]
    period, days = period_name(dates), pd.DatetimeIndex(dates)
    early = days.dayofweek.isin([0, 6]) if period == "week" else days.day <= 4
    if period not in ("day", "period") and early.mean() > 0.75:
        caveats.append(
            f"The rows are dated at the start of each {period}, and got that day's rate. If their values are those at"
            f" its end, as in many downloads, the rates are a {period} early: date them at the end, or use daily data."
        )
    return caveats
