"""The part of a dataset that a question is about: assets, benchmark and window."""

from dataclasses import dataclass
from datetime import date
from enum import Enum

import numpy as np
import pandas as pd

from fsdcore.data.dataset import Dataset
from fsdcore.errors import InputError, list_names, period_label

Period = date | int
Holdings = tuple[tuple[str, float], ...]  # Column and weight.


class Mix(Enum):
    EQUAL_WEIGHT = "the equal-weight mix"


Benchmark = str | Mix | Holdings


@dataclass(frozen=True)
class Selection:
    """A mix as the benchmark is rebalanced every period, like the portfolio that it is compared with."""

    assets: tuple[str, ...]
    benchmark: Benchmark
    first: Period | None = None
    last: Period | None = None

    def take(self, dataset: Dataset) -> tuple[pd.DataFrame, pd.Series]:
        """The assets' returns, and the benchmark's under a name that fits in a sentence."""
        require_columns(dataset, self.assets)
        rows = window(dataset, self.first, self.last)
        returns = rows[list(self.assets)]
        if isinstance(self.benchmark, Mix):
            return returns, returns.mean(axis="columns").rename(self.benchmark.value)
        if isinstance(self.benchmark, tuple):
            return returns, _held(dataset, rows, self.benchmark)
        require_columns(dataset, (self.benchmark,))
        if self.benchmark in self.assets:
            raise InputError(
                f"{self.benchmark} is both the benchmark and an asset. Remove it from the assets, or choose"
                " another benchmark."
            )
        return returns, rows[self.benchmark].rename(dataset.full_names.get(self.benchmark, self.benchmark))


def window(dataset: Dataset, first: Period | None, last: Period | None) -> pd.DataFrame:
    """The rows from `first` to `last`, both included."""
    if first is not None and last is not None and first > last:  # type: ignore[operator]
        raise InputError(
            f"The window starts at {period_label(first)}, after its end at {period_label(last)}. Move one of them."
        )
    start, end = (pd.Timestamp(edge) if isinstance(edge, date) else edge for edge in (first, last))
    return dataset.returns.loc[start:end]


def period_at(dataset: Dataset, position: int) -> Period:
    label = dataset.returns.index[position]
    return label.date() if dataset.dated else int(label)


def start_of_last(dataset: Dataset, periods: int, last: Period | None = None) -> Period:
    """Where a window of so many periods starts, or the data's start if there are fewer."""
    return period_at(dataset, max(len(window(dataset, None, last)) - periods, 0))


def require_columns(dataset: Dataset, names: tuple[str, ...]) -> None:
    if unknown := [name for name in names if name not in dataset.returns.columns]:
        raise InputError(
            f"There is no column called {list_names(unknown)}. Choose from {list_names(dataset.columns, 25)}."
        )


def _held(dataset: Dataset, rows: pd.DataFrame, holdings: Holdings) -> pd.Series:
    if not holdings:
        raise InputError("Your portfolio has no holdings yet. Add at least one.")
    require_columns(dataset, tuple(name for name, _ in holdings))
    total = sum(weight for _, weight in holdings)
    if not abs(total - 1) <= 1e-9:
        raise InputError(f"The weights of your portfolio add up to {100 * total:.9g}%. Make them 100%.")
    held = rows[[name for name, weight in holdings if weight]]
    for row, column in np.argwhere(held.isna().to_numpy())[:1]:
        raise InputError(
            f"Your portfolio holds {held.columns[column]}, which has no return for"
            f" {period_label(held.index[row])}. Remove it, or choose a window without the gap."
        )
    returns = held.to_numpy() @ [weight for _, weight in holdings if weight]
    return pd.Series(returns, index=rows.index, name="your portfolio")
