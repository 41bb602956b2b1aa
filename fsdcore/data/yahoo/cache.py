"""Keeps each ticker's latest download on disk.

An entry is one whole download. Yahoo adjusts all past prices anew after each dividend, so two downloads are never
joined: a range that an entry does not cover is fetched again in full.
"""

import hashlib
import json
import os
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import platformdirs

# The lifetime of an entry. It is shorter for a range that reaches the present, as new prices are still to come.
HOURS = 24
RECENT_HOURS = 1


@dataclass(frozen=True, eq=False)
class History:
    """The daily adjusted closing prices of one ticker, for the requested range from `start` to `end`."""

    symbol: str
    start: date
    end: date
    prices: pd.Series
    name: str
    currency: str
    kind: str
    """Yahoo's type of instrument, such as EQUITY, ETF or INDEX."""
    notes: tuple[str, ...]
    misadjusted: dict[str, str]
    """The text of an alert for each ISO date whose adjustment is in doubt."""


def default_folder() -> Path:
    return Path(os.environ.get("FSD_CACHE") or platformdirs.user_cache_dir("fsdcore"))


class Cache:
    def __init__(self, folder: Path) -> None:
        self._folder = folder / "yahoo"

    def get(self, symbol: str, start: date, end: date) -> History | None:
        try:
            entry = json.loads(self._path(symbol).read_text(encoding="utf-8"))
            fetched = entry.pop("fetched")
            prices = pd.Series(entry.pop("prices"), dtype=float).rename(index=pd.Timestamp)
            edges = {edge: date.fromisoformat(entry.pop(edge)) for edge in ("start", "end")}
            history = History(**entry, **edges, prices=prices)  # type: ignore[arg-type]
            recent = end >= date.fromtimestamp(fetched) - timedelta(1)
            fresh = 0 <= time.time() - fetched < 3600 * (RECENT_HOURS if recent else HOURS)
            prices = prices.loc[pd.Timestamp(start) : pd.Timestamp(end)]
        except (OSError, ValueError, LookupError, TypeError, AttributeError):  # Absent or damaged.
            return None
        usable = fresh and history.start <= start and end <= history.end and len(prices)
        return replace(history, start=start, end=end, prices=prices) if usable else None

    def put(self, history: History) -> None:
        """Write an entry atomically. Raises OSError if the folder is not writable."""
        prices = {f"{day:%Y-%m-%d}": price for day, price in history.prices.items()}
        entry = vars(history) | {"prices": prices, "fetched": time.time()}
        self._folder.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile("w", dir=self._folder, suffix=".part", delete=False) as draft:
            json.dump(entry, draft, default=str)
        Path(draft.name).replace(self._path(history.symbol))

    def sweep(self) -> None:
        """Delete expired entries and abandoned temporary files."""
        for path in (*self._folder.glob("*.json"), *self._folder.glob("*.part")):
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > 3600 * HOURS:
                    path.unlink()

    def _path(self, symbol: str) -> Path:
        return self._folder / f"{hashlib.sha256(symbol.encode()).hexdigest()[:24]}.json"
