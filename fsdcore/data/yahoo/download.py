"""Many tickers into one table. One that fails does not block the rest."""

import functools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from fsdcore.data.assembly import assemble
from fsdcore.data.dataset import Dataset
from fsdcore.data.table import Table, Values
from fsdcore.data.yahoo import cache
from fsdcore.data.yahoo.cache import Cache, History
from fsdcore.data.yahoo.client import Cause, Client, Failure, Match
from fsdcore.data.yahoo.presets import PRESETS, SURVIVORS
from fsdcore.errors import InputError, list_names

MAX_SYMBOLS = 1_000
EARLIEST = date(1950, 1, 1)
_SYMBOL = r"\^?[A-Z0-9][A-Z0-9.=&_-]{0,19}"
_GIVE_UP_AFTER = {Cause.OFFLINE: 1, Cause.RATE_LIMIT: 1, Cause.UNAVAILABLE: 2}  # Failures in a row.


@dataclass(frozen=True)
class Download:
    dataset: Dataset
    prices: pd.DataFrame
    """As Yahoo sent them."""
    failures: tuple[str, ...]
    """One message for each cause."""


def split_symbols(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(re.findall(r"[^\s,;'\"]+", " ".join(texts).upper())))


def search(text: str) -> list[Match]:
    return Client(cache.default_folder()).search(text.strip()[:100])


def download(
    symbols: Sequence[str],
    start: date,
    end: date,
    *,
    index: str | None = None,
    on_progress: Callable[[int, int, str], object] = lambda *_: None,
) -> Download:
    """`on_progress` gets how many are done, how many there are, and which is next."""
    asked = list(dict.fromkeys([*filter(None, [index]), *symbols]))
    _require_request(asked, start, end)
    notes = []
    if codes := [symbol for symbol in asked if re.fullmatch(r"\d{6}", symbol)]:
        notes.append(f"{list_names(codes)}: taken to be KOSPI codes, so .KS was added.")
        asked = list(dict.fromkeys(f"{symbol}.KS" if symbol in codes else symbol for symbol in asked))
    histories, failures = _histories(asked, start, end, on_progress, notes)
    if not histories:
        raise InputError(" ".join(failures))
    index = asked[0] if index else next((history.symbol for history in histories if history.is_index), None)
    prices = pd.concat({history.symbol: history.prices for history in histories}, axis="columns", sort=True)
    table = Table(
        "Yahoo Finance",
        prices.rename_axis("Date"),
        Values.PRICES,
        full_names={history.symbol: history.name for history in histories if history.name},
        currencies={history.symbol: history.currency for history in histories if history.currency},
    )
    preset = next((preset for preset in PRESETS.values() if set(preset.symbols) <= set(asked)), None)
    dataset = assemble(
        [table],
        name=f"{preset.title if preset else list_names(prices.columns, 3)} from Yahoo",
        source="Daily adjusted prices from Yahoo Finance, for personal use.",
        notes=[*failures, *notes, *_caveats(histories), *([SURVIVORS] if preset else [])],
        benchmark=index if index in prices.columns else None,
    )
    return Download(dataset, table.numbers, tuple(failures))


def _require_request(symbols: list[str], start: date, end: date) -> None:
    if not symbols:
        raise InputError("There is no ticker to fetch. Give some, such as AAPL MSFT ^GSPC, or take a preset.")
    if len(symbols) > MAX_SYMBOLS:
        raise InputError(f"The limit is {MAX_SYMBOLS:,} tickers, and these are {len(symbols):,}. Choose fewer.")
    if not EARLIEST <= start < min(end, date.today()) or end.year > date.today().year + 1:
        raise InputError(f"Prices cannot run from {start} to {end}. Choose dates in order, from {EARLIEST} to today.")


def _histories(
    symbols: list[str], start: date, end: date, on_progress: Callable[[int, int, str], object], notes: list[str]
) -> tuple[list[History], list[str]]:
    folder = cache.default_folder()
    kept, client = Cache(folder), functools.cache(lambda: Client(folder))
    kept.sweep()
    histories, failed = [], dict[Cause, list[str]]()
    streak: list[Cause] = []
    for done, symbol in enumerate(symbols):
        on_progress(done, len(symbols), symbol)
        if history := kept.get(symbol, start, end):
            histories.append(history)
        elif not re.fullmatch(_SYMBOL, symbol):
            failed.setdefault(Cause.UNKNOWN, []).append(symbol[:24])
        elif streak and len(streak) >= _GIVE_UP_AFTER[streak[-1]]:
            failed[streak[-1]].append(symbol)
        else:
            try:
                histories.append(client().history(symbol, start, end))
                streak = []
                kept.put(histories[-1])
            except Failure as failure:
                failed.setdefault(failure.cause, []).append(symbol)
                streak = [*streak, failure.cause] if failure.cause in _GIVE_UP_AFTER else []
            except OSError:
                notes.append("The prices could not be kept on disk. Set FSD_CACHE to a folder that can be written.")
    return histories, [cause.value.format(list_names(names, 12)) for cause, names in failed.items()]


def _caveats(histories: list[History]) -> list[str]:
    caveats = [
        f"{list_names(history.symbol for history in histories if note in history.notes)}: {note}."
        for note in dict.fromkeys(note for history in histories for note in history.notes)
    ]
    if len({history.is_index for history in histories}) == 2:
        caveats.append("Adjusted stock prices include dividends and a price index does not, which favours the stocks.")
    return caveats
