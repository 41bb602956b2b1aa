"""One request at a time to Yahoo, with each kind of failure told apart."""

import logging
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from enum import Enum
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import tenacity

from fsdcore.data.yahoo.cache import History
from fsdcore.errors import InputError

Answer = TypeVar("Answer")
TIMEOUT = (2.5, 20)  # Seconds to connect and to read. yfinance tries three hosts before it gives up.
BACK_OFF = (1.0, 3.0, 8.0)
_HUNDREDTHS = {"GBp": "GBP", "ZAc": "ZAR", "ILA": "ILS"}  # Returns are the same in either unit.
_one_at_a_time = threading.Lock()  # yfinance keeps one session for the whole process.


class Cause(Enum):
    UNKNOWN = "Yahoo does not know {}. Check the spelling and the exchange's suffix, such as .KS, .KQ or .L, or search."
    NO_DATA = "Yahoo has no prices for {} between these dates. Choose other dates."
    RATE_LIMIT = (
        "Yahoo is limiting requests, so {} could not be fetched. Try again in a few minutes; what has arrived is kept."
    )
    OFFLINE = "Yahoo cannot be reached, so {} could not be fetched. Check the connection, or upload a file instead."
    UNAVAILABLE = "Yahoo sent no usable answer for {}. Try again later, or upload a file instead."


class Failure(InputError):
    def __init__(self, cause: Cause, subject: str) -> None:
        super().__init__(cause.value.format(subject))
        self.cause = cause


@dataclass(frozen=True)
class Match:
    symbol: str
    name: str
    exchange: str


def transport() -> Any:
    """The HTTP session. None is yfinance's own; tests put a stand-in here."""
    return None


class Client:
    def __init__(self, folder: Path) -> None:
        import yfinance  # It takes a second to import.

        self._yf, self._session, self._reached = yfinance, transport(), False
        with _one_at_a_time:
            yfinance.config.debug.hide_exceptions = False  # Or being offline reads as "possibly delisted".
            yfinance.set_tz_cache_location(str(folder / "yfinance"))
        logging.getLogger("yfinance").setLevel(logging.CRITICAL)

    def history(self, symbol: str, start: date, end: date) -> History:
        """Both dates are included."""

        def request() -> History:
            ticker = self._yf.Ticker(symbol, session=self._session)
            bars = ticker.history(start=str(start), end=str(end + timedelta(1)), auto_adjust=False, timeout=TIMEOUT)
            if bars.empty:
                raise Failure(Cause.NO_DATA, symbol)
            return _history(symbol, start, end, bars, ticker.history_metadata)

        return self._ask(request, symbol)

    def search(self, text: str) -> list[Match]:
        def request() -> list[Match]:
            found = self._yf.Search(text, news_count=0, lists_count=0, session=self._session, timeout=TIMEOUT)
            if "quotes" not in found.response:
                raise Failure(Cause.UNAVAILABLE, "the search")
            return [
                Match(quote["symbol"], quote.get("longname") or quote.get("shortname") or "", quote.get("exchDisp", ""))
                for quote in found.quotes
            ]

        return self._ask(request, "the search results")

    def _ask(self, request: Callable[[], Answer], subject: str) -> Answer:
        def attempt() -> Answer:
            try:
                with _one_at_a_time:
                    # Its memory holds failed replies, and prices as they were adjusted days ago.
                    self._yf.data.YfData.cache_get.cache_clear()
                    answer = request()
            except Failure:
                raise
            except Exception as error:
                raise Failure(self._cause(error), subject) from error
            self._reached = True
            return answer

        def may_help(error: BaseException) -> bool:
            cause = getattr(error, "cause", None)
            return cause in (Cause.RATE_LIMIT, Cause.UNAVAILABLE)

        def dropped_once(state: tenacity.RetryCallState) -> bool:
            error = state.outcome and state.outcome.exception()
            return self._reached and state.attempt_number == 1 and getattr(error, "cause", None) is Cause.OFFLINE

        return tenacity.Retrying(
            retry=tenacity.retry_if_exception(may_help) | dropped_once,
            wait=tenacity.wait_chain(*map(tenacity.wait_fixed, BACK_OFF)),
            stop=tenacity.stop_after_attempt(len(BACK_OFF) + 1),
            reraise=True,
        )(attempt)

    def _cause(self, error: Exception) -> Cause:
        errors = self._yf.exceptions
        if isinstance(error, errors.YFRateLimitError):
            return Cause.RATE_LIMIT
        if isinstance(error, errors.YFTzMissingError):
            return Cause.UNKNOWN
        if isinstance(error, errors.YFPricesMissingError):
            reason = str(getattr(error, "yahoo_reason", None) or "")
            if "status_code" in str(error) or re.search("internal|server|unavailable", reason, re.I):
                return Cause.UNAVAILABLE
            return Cause.UNKNOWN if "delisted" in reason else Cause.NO_DATA
        if type(error).__name__ == "HTTPError":  # From its second look for a symbol that has no chart.
            return (
                Cause.UNKNOWN
                if getattr(getattr(error, "response", None), "status_code", 500) < 500
                else Cause.UNAVAILABLE
            )
        # Both HTTP libraries derive their errors from OSError, and a reply that is not JSON from ValueError too.
        return Cause.OFFLINE if isinstance(error, OSError) and not isinstance(error, ValueError) else Cause.UNAVAILABLE


def _history(symbol: str, start: date, end: date, bars: pd.DataFrame, about: Any) -> History:
    notes = []
    bars = bars.tz_localize(None).loc[pd.Timestamp(start) : pd.Timestamp(end)]  # The exchange's own days.
    closing = (about.get("currentTradingPeriod") or {}).get("regular", {}).get("end")
    if isinstance(closing, pd.Timestamp) and closing > pd.Timestamp.now("UTC"):
        if (unfinished := bars.index >= pd.Timestamp(closing.date())).any():
            notes.append("today's price was left out, as the market has not closed")
        bars = bars[~unfinished]
    prices = bars["Adj Close"][np.isfinite(bars["Adj Close"])]
    if prices.empty:
        raise Failure(Cause.NO_DATA, symbol)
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
        is_index=about.get("instrumentType") == "INDEX",
        notes=tuple(notes),
    )
