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
from fsdcore.data.reading.cells.vocabulary import Field, field_of, is_index_heading, looks_like_ticker, split_field
from fsdcore.data.reading.layout.header import Labels
from fsdcore.dominance import Array

MAX_COLUMNS = 16  # A wider table is not searched for these relations, because every pair and triple is tried.
_MIN_ROWS = 8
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
    if any(bar[0] in labels for bar in relations.bars) or len(labels) < 2:
        return None
    known = {column: kind for column, label in labels.items() if (kind := fund_field_of(label)) is not None}
    named = [column for column, kind in known.items() if kind in _PRICES]
    if all(map(looks_like_ticker, labels.values())) and len(known) < 2:
        return None
    prices = [column for column in labels if column in relations.price_like and _is_dense(history[column])]
    named = named or [c for c in prices if (pair := split_field(labels[c])) and fund_field_of(pair[1]) in _PRICES]
    candidates = sorted(named, key=lambda c: _PRICES.index(known.get(c, FundField.NAV))) or [
        column for column in prices if column not in known and field_of(labels[column]) is not Field.OTHER
    ]
    found = {price: _related_columns(price, labels, history) for price in candidates}
    if not found:
        return None
    price = max(found, key=lambda column: (len(found[column]), np.nanmedian(history[column]) < _LARGE))
    fund = Fund(price, found[price])
    others = {column: kind for column, kind in known.items() if column != price}
    # A fund may be called Dividend, but then its column is a price.
    fund.fields |= {c: kind for c, kind in others.items() if named or kind is FundField.OTHER or c not in prices}
    is_headed = bool(named) and (price in known or len(named) == 1)
    if not (fund.fields or is_headed):
        return None
    for column in (column for column in prices if column != price and column not in fund.fields):
        if is_index_heading(labels[column]) or (column in named and not is_headed):
            continue
        if (kind := _proportional_field(history[price], history[column])) is not None:
            fund.fields[column] = kind
        elif _is_size(history[column], history[price]) and not looks_like_ticker(labels[column]):
            fund.fields[column] = FundField.OTHER
    fund.fields |= {
        c: FundField.OTHER for c in labels if c not in prices and c not in fund.fields and is_headed and c != price
    }
    fund.is_alone = is_headed and bool(fund.fields)
    return fund if fund.fields else None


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
    if any(bar[0] in labels for bar in relations.bars):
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
    return tuple(companions)


def _is_dense(values: Array) -> bool:
    """Return whether a column has a positive number on most dates between its first and its last."""
    rows = np.flatnonzero(values > 0)
    return len(rows) > 2 and 2 * len(rows) > rows[-1] - rows[0]


def _related_columns(price: int, labels: Labels, history: dict[int, Array]) -> dict[int, FundField]:
    rows = history[price] > 0
    prices, others = history[price][rows], {c: history[c][rows] for c in labels if c != price}
    found: dict[int, FundField] = {}
    for column, values in others.items() if len(prices) >= _MIN_ROWS else ():
        paid = values > 0
        if (values < 0).any():
            continue
        if 0 < paid.mean() < 0.4 and (paid.sum() < 3 or not _is_dense(values)):
            is_small = np.nanmax(values / prices) < 0.5
            if mentions_distribution(labels[column]) or (is_small and shows_as_falls(prices, values)):
                found[column] = FundField.DISTRIBUTION
        elif paid.mean() > 0.9 and (steps := accumulated_payments(prices, values)) is not None:
            # Made-up prices often differ by a constant, so only a payment is evidence.
            if shows_as_falls(prices, steps):
                found[column] = FundField.ACCUMULATED
    full = {c: np.log(values) for c, values in others.items() if len(prices) >= _MIN_ROWS and (values > 0).all()}
    move = np.abs(np.diff(np.log(prices))).mean() if full else 0
    for units, assets in permutations(full, 2):
        if min(np.median(others[units]), np.median(others[assets])) > max(_LARGE, np.median(prices)):
            if np.abs(np.diff(full[assets] - full[units] - np.log(prices))).mean() < 0.05 * move:
                found |= dict.fromkeys((units, assets), FundField.OTHER)
    return found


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


def _is_size(values: Array, prices: Array) -> bool:
    """Return whether a column is too large for a price beside this one, as a number of units or net assets are."""
    return bool(np.nanmedian(values) > max(_LARGE, 500 * np.nanmedian(prices)))
