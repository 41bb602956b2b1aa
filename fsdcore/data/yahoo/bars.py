"""Converts Yahoo's daily bars into a History, and checks their dividend and split adjustments."""

import time
from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fsdcore.data.yahoo.cache import History
from fsdcore.data.yahoo.failures import FailureCause, YahooError

_HUNDREDTHS = {"GBp": "GBX", "ZAc": "ZAC"}
# The Korea Exchange closes later than Yahoo's metadata says.
_SEOUL, _SEOUL_CLOSES = "Asia/Seoul", pd.Timedelta(hours=15, minutes=30)
# An adjustment may differ from the dividend by the larger of a fraction of the price, which covers rounding, and a
# fraction of the dividend. The thresholds here are round numbers, not estimates.
_ROUNDING = 0.001
_DIVIDEND_TOLERANCE = 0.3
# A dividend above this fraction of the price, and above this many median daily moves, must show as a fall in price.
_LARGE_DIVIDEND, _TYPICAL_MOVES = 0.05, 6


def history_of(symbol: str, start: date, end: date, bars: pd.DataFrame, about: Any) -> History:
    """Build a History from yfinance's bars and metadata, leaving out a day whose market has not yet closed."""
    notes = []
    bars = bars.tz_localize(None).loc[pd.Timestamp(start) : pd.Timestamp(end)]  # The exchange's own days.
    if (open_day := _open_day(about)) is not None and (unfinished := bars.index >= pd.Timestamp(open_day)).any():
        notes.append("today's price was left out, as the market has not closed")
        bars = bars[~unfinished]
    prices = bars["Adj Close"][np.isfinite(bars["Adj Close"])]
    if prices.empty:
        raise YahooError(FailureCause.NO_DATA, symbol)
    if bars["Adj Close"].equals(bars["Close"]) and bars["Dividends"].iloc[1:].any():
        notes.append("Yahoo sent no adjusted prices, so the returns lack dividends")
    currency = about.get("currency") or ""
    return History(
        symbol=symbol,
        start=start,
        end=end,
        prices=prices,
        name=about.get("longName") or about.get("shortName") or "",
        currency=_HUNDREDTHS.get(currency, currency),
        kind=about.get("instrumentType") or "",
        notes=tuple(notes),
        misadjusted=dict(_misadjusted(bars)),
    )


def _open_day(about: Any) -> date | None:
    """The local date of a trading session that has not closed yet, if there is one."""
    now = pd.Timestamp(time.time(), unit="s", tz="UTC")
    if about.get("exchangeTimezoneName") == _SEOUL:
        local = now.tz_convert(_SEOUL)
        if local < local.normalize() + _SEOUL_CLOSES:
            return local.date()
    closing = (about.get("currentTradingPeriod") or {}).get("regular", {}).get("end")
    return closing.date() if isinstance(closing, pd.Timestamp) and closing > now else None


def _misadjusted(bars: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Yield the date and the alert text for each adjustment that is in doubt.

    Adjusted and unadjusted returns should differ only on an ex-dividend day, and then by about the dividend.
    """
    events = bars.reindex(columns=["Dividends", "Capital Gains", "Stock Splits"]).fillna(0)
    priced = (bars[["Close", "Adj Close"]] > 0).all(axis="columns")
    events = events.cumsum()[priced].diff()  # An event on a day without a price shows in the next return.
    close, adjusted = bars["Close"][priced], bars["Adj Close"][priced]
    plain, total = close / close.shift() - 1, adjusted / adjusted.shift() - 1
    applied = 1 - (1 + plain) / (1 + total)
    dividend = events["Dividends"] / close.shift()
    paid = dividend + events["Capital Gains"] / close.shift()

    def explains(share: pd.Series) -> pd.Series:
        return (applied - share).abs() <= np.maximum(_DIVIDEND_TOLERANCE * share, _ROUNDING)

    # Plain prices are usually adjusted for splits already. Where they are not, only they jump.
    split = ((1 + plain) / (1 + total) * events["Stock Splits"] / (1 - paid) - 1).abs() < 0.02
    split &= total.abs() < plain.abs()
    # Some funds' capital gains are counted in their dividends as well.
    unexplained = applied.notna() & ~(explains(paid) | explains(dividend) | split)
    no_price_drop = (paid > max(_LARGE_DIVIDEND, _TYPICAL_MOVES * plain.abs().median())) & (plain > -paid / 3)
    for day in close.index[unexplained | (no_price_drop & (applied > _ROUNDING))]:
        if not unexplained[day]:
            why = f"Yahoo adjusted for a dividend of {paid[day]:.2%} of the price, which the price does not show"
        elif paid[day] > 0:
            why = f"that day's dividend, {paid[day]:.2%} of the price, does not explain the difference"
        else:
            why = "no dividend or split explains the difference"
        returns = f"an adjusted return of {total[day]:z.2%} on {day:%Y-%m-%d} and a plain one of {plain[day]:z.2%}"
        yield f"{day:%Y-%m-%d}", f"has {returns}: {why}. Check it against another source, or leave the asset out."
