"""Recognises the columns that a fund's file has beside its price, which would otherwise be taken for other assets.

Where the headings are in an unknown language, these relations identify them:

- A distribution is absent on most dates, and the price falls by about that amount on the others.
- An accumulated value is the price plus the distributions so far.
- Net assets are the price times the number of units, and both of those are large.
- A reinvested value is the price times a factor that rises on a few dates. An offer price has a constant factor.

The last of these also holds between two share classes, so it counts only beside other evidence.
"""

from dataclasses import dataclass, field
from itertools import permutations

import numpy as np

from fsdcore.data.reading.assets.distributions import Companion, Evidence, accumulated_payments, shows_as_falls
from fsdcore.data.reading.assets.relations import Relations
from fsdcore.data.reading.cells.fund_headings import FundField, fund_field_of, mentions_distribution
from fsdcore.data.reading.cells.vocabulary import (
    Field,
    field_of,
    heading_key,
    is_index_heading,
    looks_like_ticker,
    split_field,
)
from fsdcore.data.reading.layout.header import Labels
from fsdcore.dominance import Array

MAX_COLUMNS = 16  # A wider table is not searched for these relations, because every pair and triple is tried.
_MIN_ROWS = 8
_MOST_RIVALS = 2  # With more unexplained prices than this, one heading does not make a table a fund's file.
_LARGE = 1e5  # Numbers of units, and net assets, are taken to be above this.
_PRICES = (FundField.NAV, FundField.BID, FundField.REINVESTED)


@dataclass
class Fund:
    """The columns that describe one fund."""

    price: int
    fields: dict[int, FundField] = field(default_factory=dict)
    """What each of its other columns holds."""
    is_alone: bool = False
    """Whether the table is about this fund, so that a column of unknown meaning is not taken for another asset."""


def find_fund(labels: Labels, history: dict[int, Array], relations: Relations) -> Fund | None:
    """Find a fund among the columns, or return None. `history` holds each column's values, oldest first."""
    known = {column: kind for column, label in labels.items() if (kind := fund_field_of(label)) is not None}
    tickers = [column for column, label in labels.items() if looks_like_ticker(label) and len(label) <= 6]
    if len(known) == 1 and len(tickers) > 1 and min(known) in tickers and relations.price_like.issuperset(tickers):
        known = {}  # NAV and AUM are tickers too.
    prices = [column for column in labels if column in relations.price_like and _is_dense(history[column])]
    named = sorted((c for c in known if known[c] in _PRICES), key=lambda column: _PRICES.index(known[column]))
    named = named or [c for c in prices if (pair := split_field(labels[c])) and fund_field_of(pair[1]) in _PRICES]
    candidates = named or [c for c in prices if c not in known and field_of(labels[c]) is not Field.OTHER]
    if not (found := {price: _related_columns(price, labels, history) for price in candidates}):
        return None
    price = max(found, key=lambda column: (len(found[column]), np.nanmedian(history[column]) < _LARGE))
    is_headed = price in known or named == [price]
    fields = found[price]
    rivals = [c for c in prices if c != price and c not in fields and not _is_count(history[c], history[price])]
    for column in labels.keys() - {price}:
        # A fund may be called Dividend, but then its column is a price.
        if column in known and (is_headed or known[column] is FundField.OTHER):
            fields[column] = known[column]
        elif field_of(labels[price]) is not None and heading_key(labels[column]) in ("shares", "units"):
            fields[column] = FundField.OTHER
        elif column not in fields and column not in prices and mentions_distribution(labels[column]):
            # Beside several prices, none of which falls by them, the amounts could be any one's.
            fields[column] = FundField.OTHER if rivals and not is_headed else FundField.DISTRIBUTION
    if not fields and (price not in known or len(rivals) > _MOST_RIVALS):
        return None
    unexplained = [c for c in prices if c != price and c not in fields and (is_headed or c not in named)]
    for column in unexplained if is_headed or len(unexplained) <= 2 * _MOST_RIVALS else ():
        if kind := _dependent_field(labels[column], history[column], history[price], fields, history):
            fields[column] = kind
    unlike_prices = dict.fromkeys(labels.keys() - relations.price_like - {price}, FundField.OTHER)
    strangers = [c for c in rivals if c not in fields and not is_index_heading(labels[c])]
    return Fund(price, unlike_prices | fields, is_headed and len(strangers) <= _MOST_RIVALS + len(fields))


def record_fund(fund: Fund, relations: Relations) -> None:
    """Add a fund's columns to the relations, from which the columns are grouped and one is chosen."""
    for column, kind in fund.fields.items():
        relations.closes[column] = fund.price
        if kind is FundField.REINVESTED:
            relations.fields[column] = Field.ADJUSTED
        elif relations.fields.get(column) is not Field.RETURN:
            relations.fields[column] = Field.OTHER
    relations.closes[fund.price], relations.fields[fund.price] = fund.price, Field.PRICE


def companions_of(labels: Labels, relations: Relations, fund: Fund | None) -> tuple[Companion, ...]:
    """List the columns of one asset that may tell of its distributions."""
    if any(bar[0] in labels for bar in relations.bars) or {"high", "low"} <= set(map(heading_key, labels.values())):
        return ()  # Downloads of stocks list dividends beside prices that are adjusted already.
    inferred = {} if fund is None else fund.fields
    kinds = {column: fund_field_of(label) or inferred.get(column) for column, label in labels.items()}
    is_fund = any(kinds.values())
    companions = []
    for column, label in labels.items():
        if kinds[column] is FundField.DISTRIBUTION:
            companions.append(Companion(column, label, Evidence.AMOUNTS))
        elif kinds[column] is FundField.ACCUMULATED:
            companions.append(Companion(column, label, Evidence.ACCUMULATED))
        elif is_fund and column in relations.units:
            companions.append(Companion(column, label, Evidence.RETURNS, relations.units[column]))
        elif is_fund and column in relations.cumulative:
            companions.append(Companion(column, label, Evidence.CUMULATIVE_RETURNS))
    return tuple(companions)


def _is_dense(values: Array) -> bool:
    """Return whether a column has a positive number on most dates between its first and its last."""
    rows = np.flatnonzero(values > 0)
    return len(rows) > 2 and 2 * len(rows) > rows[-1] - rows[0]


def _related_columns(price: int, labels: Labels, history: dict[int, Array]) -> dict[int, FundField]:
    """Find the distributions, accumulated value, units and net assets that go with a price, from the numbers alone."""
    if (rows := history[price] > 0).sum() < _MIN_ROWS:
        return {}
    prices, others = history[price][rows], {c: history[c][rows] for c in labels if c != price}
    found: dict[int, FundField] = {}
    for column, values in others.items():
        if (values < 0).any() or not (paid := values > 0).any():
            continue
        if paid.mean() < 0.4 and not _is_dense(values):
            if np.nanmax(values / prices) < 0.5 and shows_as_falls(prices, values):
                found[column] = FundField.DISTRIBUTION
            continue
        steps = accumulated_payments(prices, values) if paid.mean() > 0.9 else None
        if steps is not None and shows_as_falls(prices, steps):  # A constant difference alone is no evidence.
            found[column] = FundField.ACCUMULATED
    least, moves = max(_LARGE, prices.min()), np.diff(np.log(prices))
    sizes = {column: np.diff(np.log(values)) for column, values in others.items() if (values > least).all()}
    for units, assets in permutations(sizes, 2):
        if np.abs(sizes[assets] - sizes[units] - moves).mean() < 0.05 * np.abs(moves).mean():
            found |= dict.fromkeys((units, assets), FundField.OTHER)
    return found


def _dependent_field(
    label: str, values: Array, prices: Array, fields: dict[int, FundField], history: dict[int, Array]
) -> FundField | None:
    """Return what a column that moves like a price tells of the fund, or None if it may be another asset."""
    if is_index_heading(label):
        return None
    if (kind := _proportional_field(prices, values)) is not None:
        return kind
    if _is_count(values, prices) and not looks_like_ticker(label):
        return FundField.OTHER
    rows = (prices > 0) & (values > 0)
    for payments in (history[column] for column, kind in fields.items() if kind is FundField.DISTRIBUTION):
        if shows_as_falls(values[rows], (payments * values)[rows] / prices[rows]):  # Net assets fall with the price.
            return FundField.OTHER
    return None


def _proportional_field(prices: Array, values: Array) -> FundField | None:
    """Return what a column is if it keeps in proportion to the price, or None if it moves by itself."""
    rows = (prices > 0) & (values > 0)
    if rows.sum() < _MIN_ROWS:
        return None
    prices, values = prices[rows], values[rows]
    if accumulated_payments(prices, values) is not None:
        return FundField.ACCUMULATED
    slips, move = np.diff(np.log(values / prices)), np.median(np.abs(np.diff(np.log(prices))))
    if np.median(np.abs(slips)) > 0.1 * move:
        return None
    jumps = slips[np.abs(slips) > max(0.002, 10 * np.median(np.abs(slips)))]
    return FundField.REINVESTED if len(jumps) and (jumps > 0).all() else FundField.OTHER


def _is_count(values: Array, prices: Array) -> bool:
    """Return whether a column is too large for a price beside this one, or is whole where this has fractions."""
    is_whole = not (values % 1 > 0).any() and (prices % 1 > 0).any()
    return bool(is_whole or np.nanmedian(values) > max(_LARGE, 500 * float(np.nanmedian(prices))))
