"""A table of numbers as one source gave it, before it is aligned with others by date."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

import pandas as pd


class ValueKind(StrEnum):
    """What the numbers of a table are: prices, or returns in one of three forms."""

    PRICES = "prices"
    RETURNS = "returns"
    PERCENT = "percent"
    LOG = "log"

    @property
    def description(self) -> str:
        return {
            ValueKind.PRICES: "prices",
            ValueKind.RETURNS: "returns as fractions (0.01 is 1%)",
            ValueKind.PERCENT: "returns in percent (1 is 1%)",
            ValueKind.LOG: "log returns (natural, as fractions)",
        }[self]


@dataclass(frozen=True, eq=False)
class Table:
    origin: str
    """The name of the file or service, for use in messages."""
    numbers: pd.DataFrame
    """The values, with one row for each date or period, oldest first."""
    values: ValueKind
    full_names: Mapping[str, str] = field(default_factory=dict)
    currencies: Mapping[str, str] = field(default_factory=dict)
    fields: tuple[str, ...] = ()
    """The fields that could have been read, such as Close and Adj Close, if each stock has several columns."""

    def renamed(self, names: Mapping[Any, str]) -> "Table":
        return replace(
            self,
            numbers=self.numbers.rename(columns=names),
            full_names={names.get(asset, asset): text for asset, text in self.full_names.items()},
            currencies={names.get(asset, asset): text for asset, text in self.currencies.items()},
        )
