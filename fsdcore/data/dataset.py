"""A table of returns, with its source and a record of what was done to it."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, StrEnum, auto
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

# The smallest and largest usual number of days between rows, for each length of period.
SPACINGS = {"day": (1, 4), "week": (5, 9), "month": (27, 33), "quarter": (85, 95), "year": (360, 370)}
FROM_PRICES = "Prices were turned into returns, so the first date has none."


class NoteKind(StrEnum):
    """The kinds of note that bear on a result, unlike those on how a file was read. Saved files hold the values."""

    SURVIVORSHIP = "survivorship"
    ASSUMPTION = "assumption"
    """A choice that changes the figures, such as converting currencies or leaving assets out."""
    DIVIDENDS = "dividends"
    """The assets include dividends and an index does not. It matters only while that index is the benchmark."""


class AlertKind(Enum):
    JUMP = auto()
    STALE_PRICE = auto()
    BAD_PRICE = auto()
    MISADJUSTED = auto()


# Saved files hold the text of an alert but not its kind, so these openings are part of the file format.
_SAVED_OPENINGS = {
    AlertKind.JUMP: ("rose", "fell"),
    AlertKind.STALE_PRICE: ("was unchanged",),
    AlertKind.BAD_PRICE: ("has a price of",),
    AlertKind.MISADJUSTED: ("has an adjusted",),
}


@dataclass(frozen=True)
class Alert:
    """A suspected error in an asset's data, from the index label `first` to `last` inclusive."""

    asset: str
    first: Any
    last: Any
    text: str
    """The rest of a sentence that starts with the asset's name."""
    kind: AlertKind | None = None
    """It is omitted only for an alert from a saved file, and is then recovered from the text if possible."""

    def __post_init__(self) -> None:
        if self.kind is None:
            kinds = (kind for kind, openings in _SAVED_OPENINGS.items() if self.text.startswith(openings))
            object.__setattr__(self, "kind", next(kinds, None))


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    returns: pd.DataFrame
    """Simple returns as fractions, with shape (periods, columns) and NaN where one is missing. The rows are oldest
    first, and are indexed by date or by period number."""
    source: str
    notes: tuple[str, ...] = ()
    """Sentences that report everything that was dropped, converted or guessed."""
    benchmark: str | None = None
    """The column that appears to be a market index."""
    full_names: Mapping[str, str] = field(default_factory=dict)
    sectors: Mapping[str, str] = field(default_factory=dict)
    currencies: Mapping[str, str] = field(default_factory=dict)
    prices: pd.DataFrame | None = None
    """The prices from which the returns were computed, if any. They have one more row, at the start."""
    alerts: tuple[Alert, ...] = ()
    noun: str = "asset"
    """The word for one of its assets in a sentence, such as "fund"."""
    cash: str | None = None
    """The column that was added for cash at a fixed rate. Its prices are index levels, and it has no shares."""
    isins: Mapping[str, str] = field(default_factory=dict)
    """The column for each ISIN, from a table of names. It is used only to read exports, and is not saved."""
    note_kinds: Mapping[str, NoteKind] = field(default_factory=dict)
    """The kind of each note that bears on a result, by its text. The other notes say how the data was read."""
    price_indices: tuple[str, ...] = ()
    """The columns that are known to leave out dividends, while the assets are known to include them."""

    @property
    def columns(self) -> list[str]:
        return list(self.returns.columns)

    @property
    def dated(self) -> bool:
        return isinstance(self.returns.index, pd.DatetimeIndex)

    @cached_property
    def key(self) -> str:
        """A hash of the columns and returns, by which settings and caches recognise the same data."""
        digest = hashlib.sha256(repr(self.columns).encode())
        digest.update(pd.util.hash_pandas_object(self.returns).to_numpy().tobytes())
        return digest.hexdigest()[:16]

    def notes_of(self, kind: NoteKind | None) -> list[str]:
        """The notes of one kind or, for None, those on how the data was read."""
        return [note for note in self.notes if self.note_kinds.get(note) is kind]

    def with_assumptions(self, notes: Sequence[str]) -> Self:
        """Add notes that the reader of a result needs."""
        kinds = {**self.note_kinds, **dict.fromkeys(notes, NoteKind.ASSUMPTION)}
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *notes))), note_kinds=kinds)

    def without_cash(self, columns: Iterable[str]) -> list[str]:
        return [column for column in columns if column != self.cash]

    def label(self, column: str) -> str:
        """The full name and the ticker, as in "Apple (AAPL)", or only the ticker if the name is unknown."""
        return f"{self.full_names[column]} ({column})" if column in self.full_names else column

    def title(self, column: str) -> str:
        """The full name alone, or the ticker if the name is unknown."""
        return self.full_names.get(column, column)


def period_name(index: pd.Index) -> str:
    """What one row spans: "day", "week" and so on, or "period" when the dates do not say."""
    if isinstance(index, pd.DatetimeIndex) and len(index) > 1:
        days = np.median(np.diff(index.to_numpy()) / np.timedelta64(1, "D"))
        for name, (fewest, most) in SPACINGS.items():
            if fewest <= days <= most:
                return name
    elif str(index.name).lower() in SPACINGS:  # Numbered periods, under a name such as Week.
        return str(index.name).lower()
    return "period"
