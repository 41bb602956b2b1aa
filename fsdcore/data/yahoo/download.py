"""Downloads the prices of many tickers into one Dataset."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from fsdcore.data.assembly import assemble
from fsdcore.data.dataset import Alert, AlertKind, Dataset, NoteKind
from fsdcore.data.table import Table, ValueKind
from fsdcore.data.yahoo import cache
from fsdcore.data.yahoo.cache import History
from fsdcore.data.yahoo.client import Client, SearchResult
from fsdcore.data.yahoo.histories import HistoryLoader
from fsdcore.data.yahoo.presets import PRESETS, PRICE_INDICES
from fsdcore.errors import InputError, list_names

MAX_SYMBOLS = 1_000
EARLIEST = date(1950, 1, 1)
_KINDS = {"EQUITY": "stock", "ETF": "ETF", "INDEX": "index", "MUTUALFUND": "mutual fund"}
_DIVIDENDS = "Adjusted stock prices include dividends and a price index does not, which favours the stocks."
_EXCHANGES = {".KS": "KOSPI", ".KQ": "KOSDAQ"}


@dataclass(frozen=True)
class Download:
    dataset: Dataset
    prices: pd.DataFrame
    """The adjusted prices as Yahoo sent them."""
    failures: tuple[str, ...]
    """One message for each cause of failure, naming the tickers that it affected."""
    kinds: dict[str, str]
    """The type of instrument that Yahoo reports for each ticker."""


def split_symbols(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(re.findall(r"[^\s,;'\"]+", " ".join(texts).upper())))


def search(text: str) -> list[SearchResult]:
    return Client(cache.default_folder()).search(text.strip()[:100])


def download(
    symbols: Sequence[str],
    start: date,
    end: date,
    *,
    index: str | None = None,
    on_progress: Callable[[int, int, str], object] = lambda *_: None,
) -> Download:
    """Fetch the symbols and the optional benchmark `index`. Raises InputError if none could be fetched.

    `on_progress` is called before each ticker with the number done, the total number and the ticker.
    """
    asked = list(dict.fromkeys([*filter(None, [index]), *symbols]))
    _require_request(asked, start, end)
    source, found = HistoryLoader(start, end), dict[str, History]()
    for done, symbol in enumerate(asked):
        on_progress(done, len(asked), symbol)
        if history := source.get(symbol):
            found[symbol] = history
    if not found:
        raise InputError(" ".join(source.failures))
    histories = list({history.symbol: history for history in found.values()}.values())
    if index is None:
        index = next((history.symbol for history in histories if history.kind == "INDEX"), None)
    else:
        index = found[index].symbol if index in found else None
    prices = pd.concat({history.symbol: history.prices for history in histories}, axis="columns", sort=True)
    table = Table(
        "Yahoo Finance",
        prices.rename_axis("Date"),
        ValueKind.PRICES,
        full_names={history.symbol: history.name for history in histories if history.name},
        currencies={history.symbol: history.currency for history in histories if history.currency},
    )
    preset = next((preset for preset in PRESETS.values() if set(preset.symbols) <= set(asked)), None)
    is_mixed = {history.kind == "INDEX" for history in histories} == {True, False}
    cautions = {_DIVIDENDS: NoteKind.DIVIDENDS} if is_mixed else {}
    cautions |= {preset.caveat: NoteKind.SURVIVORSHIP} if preset else {}
    notes = [*source.failures, *_resolved(found), *_caveats(histories), *cautions]
    if source.cache_write_failed:
        notes.append("The prices could not be kept on disk. Set FSD_CACHE to a folder that can be written.")
    dataset = assemble(
        [table],
        name=f"{preset.title if preset else list_names(prices.columns, 3)} from Yahoo",
        source="Daily adjusted prices from Yahoo Finance, for personal use.",
        notes=notes,
        benchmark=index,
    )
    dataset = replace(
        dataset,
        alerts=(*dataset.alerts, *_misadjusted(histories)),
        note_kinds=cautions,
        price_indices=tuple(column for column in dataset.columns if is_mixed and column in PRICE_INDICES),
    )
    kinds = {history.symbol: _KINDS.get(history.kind, history.kind.lower()) for history in histories}
    return Download(dataset, table.numbers, tuple(source.failures), kinds)


def _require_request(symbols: list[str], start: date, end: date) -> None:
    if not symbols:
        raise InputError("There is no ticker to fetch. Give some, such as AAPL MSFT 005930, or take a preset.")
    if len(symbols) > MAX_SYMBOLS:
        raise InputError(f"The limit is {MAX_SYMBOLS:,} tickers, and these are {len(symbols):,}. Choose fewer.")
    if not EARLIEST <= start < min(end, date.today()) or end.year > date.today().year + 1:
        raise InputError(f"Prices cannot run from {start} to {end}. Choose dates in order, from {EARLIEST} to today.")


def _resolved(found: dict[str, History]) -> list[str]:
    """Notes that name the company behind each Korean code whose exchange suffix was missing or wrong."""
    notes = []
    for suffix, exchange in _EXCHANGES.items():
        if names := [
            f"{symbol} ({history.name})" if history.name else symbol
            for symbol, history in found.items()
            if history.symbol != symbol and history.symbol.endswith(suffix)
        ]:
            notes.append(f"Found on {exchange}, and fetched with {suffix}: {list_names(names, 12)}.")
    return notes


def _misadjusted(histories: list[History]) -> Iterator[Alert]:
    for history in histories:
        for text, what in history.misadjusted.items():
            if (day := pd.Timestamp(text)) in history.prices.index[1:]:  # The cache may hold a longer range.
                yield Alert(history.symbol, day, day, what, AlertKind.MISADJUSTED)


def _caveats(histories: list[History]) -> list[str]:
    caveats = [
        f"{list_names(history.symbol for history in histories if note in history.notes)}: {note}."
        for note in dict.fromkeys(note for history in histories for note in history.notes)
    ]
    if others := [
        f"{history.symbol} ({history.name or 'no name'}, {_KINDS.get(history.kind, history.kind.lower() or 'no type')})"
        for history in histories
        if history.kind not in ("EQUITY", "ETF", "INDEX")
    ]:
        caveats.append(f"Not a stock, an ETF or an index, says Yahoo: {list_names(others)}. Check that you meant it.")
    return caveats
