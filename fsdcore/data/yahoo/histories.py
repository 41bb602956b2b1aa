"""Gets the History of each symbol from the cache or from Yahoo. A symbol that fails does not block the others."""

import re
from datetime import date
from functools import cached_property

from fsdcore.data.yahoo import cache
from fsdcore.data.yahoo.cache import Cache, History
from fsdcore.data.yahoo.client import Client
from fsdcore.data.yahoo.failures import SYMBOL_CAUSES, FailureCause, YahooError
from fsdcore.errors import list_names

_SYMBOL = r"\^?[A-Z0-9][A-Z0-9.=&_-]{0,19}"
_KOREAN = r"(\d{4}[0-9A-Z]{2})(\.K[SQ])?"  # Such as 005930, 0126Z0 and 00680K.
# Requests stop after this many failures in a row. For other causes that concern the connection, one is enough.
_GIVE_UP_AFTER = {FailureCause.UNAVAILABLE: 2, FailureCause.SLOW: 2}


class HistoryLoader:
    def __init__(self, start: date, end: date) -> None:
        self._start, self._end = start, end
        self._cache = Cache(cache.default_folder())
        self._cache.sweep()
        self._failed: dict[FailureCause, list[str]] = {}
        self._streak: list[FailureCause] = []
        self.cache_write_failed = False
        """Whether the cache could not be written."""

    @property
    def failures(self) -> list[str]:
        """One message for each cause of failure, naming the symbols that it affected."""
        return [cause.about(list_names(names, 12)) for cause, names in self._failed.items()]

    @property
    def causes(self) -> set[FailureCause]:
        return set(self._failed)

    def get(self, symbol: str) -> History | None:
        """The symbol's history, or None after recording the failure. A Korean code is tried on KOSPI and KOSDAQ."""
        candidates = _candidates(symbol)
        for candidate in candidates:
            if history := self._cache.get(candidate, self._start, self._end):
                return history
        causes: list[FailureCause] = []
        for candidate in candidates:
            try:
                return self._fetch(candidate)
            except YahooError as failure:
                if failure.cause not in SYMBOL_CAUSES:
                    causes = [failure.cause]
                    break
                causes = sorted([*causes, failure.cause], key=SYMBOL_CAUSES.index)
        self._failed.setdefault(causes[0], []).append(symbol[:24])
        return None

    @cached_property
    def _client(self) -> Client:
        return Client(cache.default_folder())

    def _fetch(self, symbol: str) -> History:
        if not re.fullmatch(_SYMBOL, symbol):
            raise YahooError(FailureCause.UNKNOWN, symbol)
        if self._streak and len(self._streak) >= _GIVE_UP_AFTER.get(self._streak[-1], 1):
            raise YahooError(self._streak[-1], symbol)
        try:
            history = self._client.history(symbol, self._start, self._end)
        except YahooError as failure:
            self._streak = [] if failure.cause in SYMBOL_CAUSES else [*self._streak, failure.cause]
            raise
        self._streak = []
        # Under the wrong exchange's suffix Yahoo does not fail, but sends another series as a mutual fund.
        if re.fullmatch(_KOREAN, symbol) and history.kind not in ("EQUITY", "ETF"):
            raise YahooError(FailureCause.NOT_A_STOCK, symbol)
        try:
            self._cache.put(history)
        except OSError:
            self.cache_write_failed = True
        return history


def _candidates(symbol: str) -> list[str]:
    if not (korean := re.fullmatch(_KOREAN, symbol)):
        return [symbol]
    return [korean[1] + suffix for suffix in ((".KQ", ".KS") if korean[2] == ".KQ" else (".KS", ".KQ"))]
