"""Adjusts a fund's prices for the distributions that its file reports.

The total return of a period is (p[t] + d[t]) / p[t-1] - 1, for prices p and a distribution d that is dated on its
ex-date. The adjusted prices have these returns and end at the last real price, so that a holding is valued correctly.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import pandas as pd

from fsdcore.data.reading.cells.fund_headings import mentions_accumulation
from fsdcore.data.reading.grid import Indices
from fsdcore.data.table import ValueKind
from fsdcore.dominance import Array
from fsdcore.errors import list_names

_STANDARD_ERRORS = 3  # The falls of a price are put down to payments only if chance is this far from explaining them.
_LARGE_PAYMENT = 0.05  # Payments of more than this fraction of the price must show as falls.
_MOST_YIELD = 0.4  # Payments of more than this fraction a year must show too.
_LEAST_GAP = 0.001  # A smaller difference between two returns is taken for rounding.


class Evidence(Enum):
    """How a column tells of distributions, with the most direct first."""

    AMOUNTS = auto()
    RETURNS = auto()
    ACCUMULATED = auto()
    CUMULATIVE_RETURNS = auto()


@dataclass(frozen=True)
class Companion:
    """A column beside a price from which its distributions may be worked out."""

    column: int
    label: str
    evidence: Evidence
    unit: ValueKind | None = None
    """The unit of a column of returns."""


def shows_as_falls(prices: Array, payments: Array) -> bool:
    """Return whether the price falls by about each payment, by regressing its returns on the payments' yields."""
    slope, error = _fall_per_payment(prices, payments)
    return bool(slope > _STANDARD_ERRORS * error and abs(slope - 1) < max(0.3, _STANDARD_ERRORS * error))


def _fall_per_payment(prices: Array, payments: Array) -> tuple[float, float]:
    """Return the regression's slope, which is 1 for an unadjusted price and 0 for an adjusted one, and its error."""
    returns, yields = prices[1:] / prices[:-1] - 1, np.nan_to_num(payments[1:]) / prices[:-1]
    if not yields.any() or (yields == 0).sum() < 4:
        return 0.0, np.inf
    slope = -(returns @ yields) / (yields @ yields)
    return float(slope), float(returns[yields == 0].std() / np.linalg.norm(yields))


def accumulated_payments(prices: Array, accumulated: Array) -> Array | None:
    """Return the payments by which a column draws away from the price, or None unless it adds them to the price."""
    if not (accumulated[-5:] > prices[-5:]).any():
        return None
    paid = pd.Series(accumulated - prices).ffill().bfill().to_numpy()
    steps = np.diff(paid, prepend=paid[0])
    steps[np.abs(steps) < _LEAST_GAP / 2 * prices] = 0
    moves = np.abs(np.diff(prices))
    is_parallel = np.median(np.abs(np.diff(paid))) < 0.01 * np.median(moves)
    return steps if is_parallel and (steps >= 0).all() else None


def reinvest(
    prices: pd.Series, companions: Sequence[tuple[Companion, Array]], label: str, *, is_unadjusted: bool
) -> tuple[Array | None, str | None]:
    """Return the prices with distributions reinvested, or None if none was, and a note if there is something to tell.

    Each companion comes with its values on the dates of `prices`. `is_unadjusted` says that the heading `label` is of a
    price as it was quoted. Otherwise the price may be adjusted already, and must be seen to fall by the payments.
    """
    adjusted = prices.to_numpy().copy()
    if len(priced := np.flatnonzero(adjusted > 0)) < 2:
        return None, None
    quoted, dates = adjusted[priced], prices.index[priced]
    years = (dates[-1] - dates[0]).days / 365 if isinstance(dates, pd.DatetimeIndex) else np.inf
    amounts = _distinct_amounts([pair for pair in companions if pair[0].evidence is Evidence.AMOUNTS], priced)

    def ways() -> Iterator[tuple[Array | None, str]]:
        if amounts:
            payments, how = np.sum(list(amounts.values()), axis=0), f"reinvesting {list_names(amounts)}"
            if _are_credible(quoted, payments, years, is_unadjusted):
                yield _growth(quoted, payments), f"{how} on the dates given"
            if (payments >= 0).all() and shows_as_falls(quoted, payments / 100):
                yield _growth(quoted, payments / 100), f"{how}, which the falls in price show to be in hundredths"
        for companion, values in sorted(companions, key=lambda pair: pair[0].evidence.value):
            if companion.evidence is Evidence.ACCUMULATED:
                if (steps := accumulated_payments(quoted, values[priced])) is not None and steps.any():
                    yield _growth(quoted, steps), f"reinvesting each rise in its difference from {companion.label}"
            elif companion.evidence is not Evidence.AMOUNTS:
                for reported in _reported_growths(values, priced, companion):
                    yield _if_higher(quoted, reported), f"following {companion.label}, which allows for them"

    for growth, how in ways():
        if growth is not None:
            level = np.cumprod([1.0, *growth])
            adjusted[priced] = quoted[-1] * level / level[-1]
            undo = f"To read {label} as it stands, choose it as the column."
            return adjusted, f"The returns are those of {label}, adjusted for distributions by {how}. {undo}"
    if not amounts:
        return None, None
    return None, f"{list_names(amounts)} was not added to the returns, because {label} is not seen to fall by as much."


def _growth(prices: Array, payments: Array) -> Array:
    return (prices + payments)[1:] / prices[:-1]


def _distinct_amounts(columns: list[tuple[Companion, Array]], priced: Indices) -> dict[str, Array]:
    """Return each column's payments on the dates that have a price, leaving out what another column already counts."""
    amounts: dict[str, Array] = {}
    for companion, values in columns:
        if mentions_accumulation(companion.label):
            totals = pd.Series(values).ffill().fillna(0).to_numpy()
        else:
            totals = np.nancumsum(values)  # A payment on a date without a price counts in the next return.
        payments = np.diff(totals[priced], prepend=totals[priced[0]])
        if payments.any() and not any(np.allclose(payments, other) for other in amounts.values()):
            amounts[companion.label] = payments
    everything = sum(amounts.values())
    for label, payments in amounts.items():
        if np.allclose(2 * payments, everything, rtol=0.01):  # This column is the total of the others.
            return {label: payments}
    return amounts


def _are_credible(prices: Array, payments: Array, years: float, is_unadjusted: bool) -> bool:
    """Return whether the amounts are payments on one unit, in the price's own currency unit, that it does not include.

    Small payments need not show as falls, since a bond or money market fund accrues its income outside its price.
    """
    if (payments < 0).any():
        return False
    if shows_as_falls(prices, payments):
        return True
    yields = payments[1:] / prices[:-1]
    if not is_unadjusted or ((yields > 0).mean() > 0.5 and yields.sum() > _MOST_YIELD * years):
        return False
    return bool(yields.max() < _LARGE_PAYMENT or 0.5 < _fall_per_payment(prices, payments)[0] < 2)


def _reported_growths(returns: Array, priced: Indices, companion: Companion) -> list[Array]:
    """Convert returns to the growth factors from each priced row to the next, once for each unit they may be in."""
    if companion.evidence is Evidence.CUMULATIVE_RETURNS:
        levels = (np.where(returns > -scale, scale + returns, np.nan)[priced] for scale in (1, 100))
        return [level[1:] / level[:-1] for level in levels]
    if companion.unit is ValueKind.LOG:
        factors = np.exp(returns.clip(max=100))
    else:
        factors = 1 + returns / (100 if companion.unit is ValueKind.PERCENT else 1)
    return [np.multiply.reduceat(factors[: priced[-1] + 1], priced[:-1] + 1)]


def _if_higher(prices: Array, reported: Array) -> Array | None:
    """Return the reported growth factors, if they exceed the price's own on a few dates and match them on the others.

    Otherwise they add nothing to the price, which is then preferred because reported returns are usually rounded.
    """
    own = prices[1:] / prices[:-1]
    reported = np.where(reported > 0, reported, own)
    gaps = reported - own
    rounding = float(np.median(np.abs(gaps)))
    differing = gaps[np.abs(gaps) > max(_LEAST_GAP, 8 * rounding)]
    is_split = np.abs(differing) > 0.3
    matches = rounding <= 0.2 * np.median(np.abs(own - 1))
    return reported if matches and 0 < len(differing) < 0.4 * len(gaps) and ((differing > 0) | is_split).all() else None
