"""Sends requests to Yahoo one at a time, and retries those whose failure may be temporary."""

import functools
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any, TypeVar

import tenacity

from fsdcore.data.yahoo.bars import history_of
from fsdcore.data.yahoo.cache import History
from fsdcore.data.yahoo.failures import SYMBOL_CAUSES, FailureCause, YahooError, cause_of

Answer = TypeVar("Answer")
TIMEOUT = (2.5, 20.0)  # Seconds to connect and to read. yfinance tries three hosts before it gives up.
# These longer limits apply after the first timeout.
LONG_TIMEOUT = (8.0, 30.0)
# The seconds to wait before each retry.
BACK_OFF = (1.0, 3.0, 8.0)
_request_lock = threading.Lock()  # yfinance keeps one session for the whole process.
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SearchResult:
    symbol: str
    name: str
    exchange: str


@functools.cache
def transport() -> Any:
    """The HTTP session, or None to let yfinance create its own. Tests replace this function."""
    import yfinance

    return getattr(yfinance.data, "new_session", lambda: None)()


class Client:
    def __init__(self, folder: Path) -> None:
        import yfinance  # It takes a second to import.

        self._yf, self._session, self._reached, self._timeout = yfinance, transport(), False, TIMEOUT
        with _request_lock:
            yfinance.config.debug.hide_exceptions = False  # Otherwise being offline reads as "possibly delisted".
            yfinance.set_tz_cache_location(str(folder / "yfinance"))
        logging.getLogger("yfinance").setLevel(logging.CRITICAL)

    def history(self, symbol: str, start: date, end: date) -> History:
        """Fetch the daily prices from `start` to `end` inclusive."""

        def request() -> History:
            ticker, after = self._yf.Ticker(symbol, session=self._session), end + timedelta(1)
            bars = ticker.history(start=str(start), end=str(after), auto_adjust=False, timeout=self._timeout)
            if bars.empty:
                raise YahooError(FailureCause.NO_DATA, symbol)
            return history_of(symbol, start, end, bars, ticker.history_metadata)

        return self._with_retries(request, symbol)

    def search(self, text: str) -> list[SearchResult]:
        subject = "the search results"

        def request() -> list[SearchResult]:
            found = self._yf.Search(text, news_count=0, lists_count=0, session=self._session, timeout=self._timeout)
            if "quotes" not in found.response:
                raise YahooError(FailureCause.UNAVAILABLE, subject)
            return [
                SearchResult(
                    quote["symbol"], quote.get("longname") or quote.get("shortname") or "", quote.get("exchDisp", "")
                )
                for quote in found.quotes
            ]

        return self._with_retries(request, subject)

    def _with_retries(self, request: Callable[[], Answer], subject: str) -> Answer:
        def should_retry(state: tenacity.RetryCallState) -> bool:
            cause = getattr(state.outcome and state.outcome.exception(), "cause", None)
            if cause is FailureCause.SLOW and self._timeout == TIMEOUT:
                self._timeout = LONG_TIMEOUT
                return True
            if cause in (FailureCause.OFFLINE, FailureCause.SLOW):
                return self._reached and state.attempt_number == 1
            return cause in (FailureCause.RATE_LIMIT, FailureCause.UNAVAILABLE)

        return tenacity.Retrying(
            retry=should_retry,
            wait=tenacity.wait_chain(*map(tenacity.wait_fixed, BACK_OFF)),
            stop=tenacity.stop_after_attempt(len(BACK_OFF) + 1),
            reraise=True,
        )(self._attempt, request, subject)

    def _attempt(self, request: Callable[[], Answer], subject: str) -> Answer:
        with _request_lock, _statuses(self._session) as statuses:
            # yfinance caches failed replies and outdated adjustments in memory. It has no public way to clear them.
            with suppress(AttributeError):
                self._yf.data.YfData.cache_get.cache_clear()
            try:
                answer = request()
            except Exception as error:
                status = statuses[-1] if statuses else None
                if (cause := cause_of(error, status)) not in SYMBOL_CAUSES:
                    reply = f"HTTP {status}, " if status else ""
                    _log.warning("Yahoo request for %s: %s%s: %.300s", subject, reply, type(error).__name__, error)
                raise YahooError(cause, subject) from error
        self._reached = True
        return answer


@contextmanager
def _statuses(session: Any) -> Iterator[list[int]]:
    """Collects the HTTP status of each reply for prices or a search, which yfinance does not pass on."""
    seen: list[int] = []
    if session is None:
        yield seen
        return
    send = session.request

    def watched(*arguments: Any, **options: Any) -> Any:
        response = send(*arguments, **options)
        if any(path in str(response.url) for path in ("/finance/chart/", "/finance/search")):
            seen.append(response.status_code)
        return response

    session.request = watched
    try:
        yield seen
    finally:
        session.request = send
