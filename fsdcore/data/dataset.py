"""A table of returns, with where it came from and what was done to it."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

# The usual number of days between rows, by the name of the period.
SPACINGS = {"day": (1, 4), "week": (5, 9), "month": (27, 33), "quarter": (85, 95), "year": (360, 370)}


@dataclass(frozen=True)
class Alert:
    """Something in an asset's values that would fool the optimiser, and the periods that it touches."""

    asset: str
    first: Any
    last: Any
    text: str
    """The rest of a sentence that starts with the asset's name."""


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    returns: pd.DataFrame
    """Simple returns, oldest first, indexed by date or by period number. NaN where there is none."""
    source: str
    notes: tuple[str, ...] = ()
    """Everything that was dropped, converted or guessed."""
    benchmark: str | None = None
    """The column that looks like the index."""
    full_names: Mapping[str, str] = field(default_factory=dict)
    sectors: Mapping[str, str] = field(default_factory=dict)
    currencies: Mapping[str, str] = field(default_factory=dict)
    prices: pd.DataFrame | None = None
    """Where the returns came from prices. It has one more row, at the start."""
    alerts: tuple[Alert, ...] = ()
    noun: str = "asset"
    """What to call one of its assets."""
    cash: str | None = None
    """The column that a question added at a fixed rate. Its prices are only levels: it has no shares."""
    isins: Mapping[str, str] = field(default_factory=dict)
    """The column of each ISIN, from a table of names. It only serves to read an export, and is not saved."""

    @property
    def columns(self) -> list[str]:
        return list(self.returns.columns)

    @property
    def dated(self) -> bool:
        return isinstance(self.returns.index, pd.DatetimeIndex)

    @cached_property
    def key(self) -> str:
        """The same for the same content, so that choices and caches can follow the data."""
        digest = hashlib.sha256(repr(self.columns).encode())
        digest.update(pd.util.hash_pandas_object(self.returns).to_numpy().tobytes())
        return digest.hexdigest()[:16]

    def but_cash(self, columns: Iterable[str]) -> list[str]:
        return [column for column in columns if column != self.cash]

    def label(self, column: str) -> str:
        """The company's name, where that is known, and then its code."""
        return f"{self.full_names[column]} ({column})" if column in self.full_names else column

    def title(self, column: str) -> str:
        """Where there is no room for both."""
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
