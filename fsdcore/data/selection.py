"""The part of a dataset that a question is about: assets, benchmark and window."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import Enum
from typing import Any

import pandas as pd

from fsdcore.data import alerts
from fsdcore.data.dataset import Dataset
from fsdcore.data.series import simple_returns
from fsdcore.errors import InputError, list_names, list_periods, period_label

Period = date | int
Holdings = tuple[tuple[str, float], ...]  # Column and weight.
CASH = "(cash)"  # Among holdings, it needs no column. It earns nothing unless cash is among the assets.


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
    shared_dates: bool = False
    """Skip the dates on which any of them has no price, so that some returns span several periods."""
    benchmark_name: str | None = None
    """Of weights that are not the user's own portfolio, such as an earlier answer's."""

    @property
    def benchmark_columns(self) -> tuple[str, ...]:
        if isinstance(self.benchmark, tuple):
            return tuple(name for name, weight in self.benchmark if weight and name != CASH)
        return (self.benchmark,) if isinstance(self.benchmark, str) else ()

    def rows(self, dataset: Dataset) -> pd.DataFrame:
        """The window's returns, of the assets and of whatever the benchmark is made of."""
        columns = list(dict.fromkeys((*self.assets, *self.benchmark_columns)))
        require_columns(dataset, columns)
        if self.shared_dates and dataset.prices is not None:
            return shared_rows(dataset.prices[columns].dropna(), window(dataset, self.first, self.last).index)
        return window(dataset, self.first, self.last)[columns]

    def notes(self, dataset: Dataset) -> list[str]:
        if not self.shared_dates:
            return []
        skipped = window(dataset, self.first, self.last).index.difference(self.rows(dataset).index)
        note = (
            f"Dates on which some had no price were skipped, and the next return spans them: {list_periods(skipped)}."
        )
        return [note] if len(skipped) else []

    def warnings(self, dataset: Dataset) -> list[str]:
        """What in these assets and this window would fool the optimiser."""
        periods = window(dataset, self.first, self.last).index
        return alerts.warnings(dataset, (*self.assets, *self.benchmark_columns), periods)

    def take(self, dataset: Dataset) -> tuple[pd.DataFrame, pd.Series]:
        """The assets' returns, and the benchmark's under a name that fits in a sentence."""
        return self.take_from(dataset, self.rows(dataset))

    def take_from(self, dataset: Dataset, rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
        returns = rows[list(self.assets)]
        if isinstance(self.benchmark, Mix):
            members = returns[dataset.but_cash(self.assets)]
            return returns, members.mean(axis="columns", skipna=False).rename(self.benchmark.value)
        if isinstance(self.benchmark, tuple):
            held = _held(rows, self.benchmark, dataset.cash if dataset.cash in self.assets else None)
            return returns, held.rename(self.benchmark_name or "your portfolio")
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


def shared_rows(prices: pd.DataFrame, periods: pd.Index) -> pd.DataFrame:
    """Within these periods, the returns from each row of the prices to the next, whatever was skipped between."""
    returns = simple_returns(prices).iloc[1:]
    return returns[returns.index.isin(periods)]


def as_period(label: Any) -> Period:
    return label.date() if isinstance(label, pd.Timestamp) else int(label)


def period_at(dataset: Dataset, position: int) -> Period:
    return as_period(dataset.returns.index[position])


def start_of_last(dataset: Dataset, periods: int, last: Period | None = None) -> Period:
    """Where a window of so many periods starts, or the data's start if there are fewer."""
    return period_at(dataset, max(len(window(dataset, None, last)) - periods, 0))


def require_columns(dataset: Dataset, names: Iterable[str]) -> None:
    if unknown := [name for name in names if name not in dataset.returns.columns]:
        raise InputError(
            f"There is no column called {list_names(unknown)}. Choose from {list_names(dataset.columns, 25)}."
        )


def _held(rows: pd.DataFrame, holdings: Holdings, cash: str | None) -> pd.Series:
    if not holdings:
        raise InputError("Your portfolio has no holdings yet. Add at least one.")
    total = sum(weight for _, weight in holdings)
    if not abs(total - 1) <= 1e-9:
        raise InputError(f"The weights of your portfolio add up to {100 * total:.9g}%. Make them 100%.")
    named = [(cash if name == CASH else name, weight) for name, weight in holdings]
    invested = [(name, weight) for name, weight in named if weight and name is not None]
    returns = rows[[name for name, _ in invested]].to_numpy() @ [weight for _, weight in invested]
    return pd.Series(returns, index=rows.index)
