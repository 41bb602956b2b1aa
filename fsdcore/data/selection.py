"""The part of a dataset that a question is about: assets, benchmark and window."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum
from typing import Any

import pandas as pd

from fsdcore.data import alerts
from fsdcore.data.dataset import Dataset
from fsdcore.data.series import simple_returns, true_runs
from fsdcore.errors import InputError, list_names, list_periods, period_label

Period = date | int
Holdings = tuple[tuple[str, float], ...]  # Each pair is a column and its weight.
# The name of cash in `Holdings`. It needs no column, and earns nothing unless cash is among the assets.
MY_BENCHMARK = "your portfolio"  # The name of the benchmark's series when it is the user's own portfolio.
CASH = "(cash)"


class SyntheticBenchmark(Enum):
    """A benchmark that is computed from the selected assets, instead of being a column of the data."""

    EQUAL_WEIGHT = "the equal-weight mix"


Benchmark = str | SyntheticBenchmark | Holdings


@dataclass(frozen=True)
class Selection:
    """The assets, the benchmark and the window, whose ends `first` and `last` are both included.

    A benchmark that is a portfolio is rebalanced every period, like the portfolio that it is compared with.
    """

    assets: tuple[str, ...]
    benchmark: Benchmark
    first: Period | None = None
    last: Period | None = None
    shared_dates: bool = False
    """Whether to skip dates on which any selected column has no price. Some returns then span several periods."""
    benchmark_name: str | None = None
    """The name of benchmark weights that are not the current portfolio, such as an earlier result."""

    @property
    def benchmark_columns(self) -> tuple[str, ...]:
        if isinstance(self.benchmark, tuple):
            return tuple(name for name, weight in self.benchmark if weight and name != CASH)
        return (self.benchmark,) if isinstance(self.benchmark, str) else ()

    def rows(self, dataset: Dataset) -> pd.DataFrame:
        """The returns in the window, for the assets and for the benchmark's constituents."""
        columns = list(dict.fromkeys((*self.assets, *self.benchmark_columns)))
        require_columns(dataset, columns)
        if self.shared_dates and dataset.prices is not None:
            return returns_on_shared_dates(
                dataset.prices[columns].dropna(), window(dataset, self.first, self.last).index
            )
        return window(dataset, self.first, self.last)[columns]

    def history(self, dataset: Dataset, columns: Iterable[str]) -> tuple[pd.DataFrame, slice]:
        """The unbroken stretch of returns for `columns` that shares most with the window, and the window's rows in it.

        The slice is empty if the columns have no period of the window in common.
        """
        wanted = replace(self, assets=tuple(columns), benchmark=(), first=None, last=None)
        rows = wanted.rows(dataset)
        inside = rows.index.isin(window(dataset, self.first, self.last).index)
        runs = true_runs(rows.notna().all(axis="columns")).tolist()
        start, stop = max(runs[::-1], key=lambda run: inside[run[0] : run[1]].sum(), default=(0, 0))
        overlap = true_runs(inside[start:stop]).tolist()
        return rows.iloc[start:stop], slice(*overlap[0]) if overlap else slice(0, 0)

    def benchmark_weights(self, dataset: Dataset) -> pd.Series:
        """The benchmark as weights on the columns. Cash that earns nothing is left out."""
        if isinstance(self.benchmark, SyntheticBenchmark):
            members = dataset.without_cash(self.assets)
            return pd.Series(1.0, members) / len(members)
        if isinstance(self.benchmark, str):
            return pd.Series({self.benchmark: 1.0})
        invested = _invested(self.benchmark, dataset.cash if dataset.cash in self.assets else None)
        return pd.Series([weight for _, weight in invested], [name for name, _ in invested], dtype=float)

    def window_notes(self, dataset: Dataset) -> list[str]:
        """A note for each end of the window that lies outside the data."""
        opening = as_period((dataset.returns if dataset.prices is None else dataset.prices).index[0])
        first, last, notes = period_at(dataset, 0), period_at(dataset, -1), []
        if self.first is not None and self.first < opening:  # type: ignore[operator]
            notes.append(
                f"The window was set to start at {period_label(self.first)}, but the first return in the data is for"
                f" {period_label(first)}, so it starts there."
            )
        if self.last is not None and self.last > last:  # type: ignore[operator]
            notes.append(
                f"The window was set to end at {period_label(self.last)}, but the last return in the data is for"
                f" {period_label(last)}, so it ends there."
            )
        return notes

    def notes(self, dataset: Dataset) -> list[str]:
        if not self.shared_dates:
            return []
        skipped = window(dataset, self.first, self.last).index.difference(self.rows(dataset).index)
        note = (
            f"Dates on which some had no price were skipped, and the next return spans them: {list_periods(skipped)}."
        )
        return [note] if len(skipped) else []

    def warnings(self, dataset: Dataset) -> list[str]:
        """The warnings about suspect data in the selected columns and window."""
        periods = window(dataset, self.first, self.last).index
        return alerts.warnings(dataset, (*self.assets, *self.benchmark_columns), periods)

    def take(self, dataset: Dataset) -> tuple[pd.DataFrame, pd.Series]:
        """The asset returns, with shape (periods, assets), and the benchmark's, named for use in a sentence."""
        return self.take_from(dataset, self.rows(dataset))

    def take_from(self, dataset: Dataset, rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
        """Split `rows` into asset and benchmark returns, as `take` does for the window."""
        returns = rows[list(self.assets)]
        if isinstance(self.benchmark, SyntheticBenchmark):
            members = returns[dataset.without_cash(self.assets)]
            return returns, members.mean(axis="columns", skipna=False).rename(self.benchmark.value)
        if isinstance(self.benchmark, tuple):
            held = _portfolio_returns(rows, self.benchmark, dataset.cash if dataset.cash in self.assets else None)
            return returns, held.rename(self.benchmark_name or MY_BENCHMARK)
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


def returns_on_shared_dates(prices: pd.DataFrame, periods: pd.Index) -> pd.DataFrame:
    """The returns between consecutive rows of `prices` that end in `periods`, across any skipped dates."""
    returns = simple_returns(prices).iloc[1:]
    return returns[returns.index.isin(periods)]


def as_period(label: Any) -> Period:
    return label.date() if isinstance(label, pd.Timestamp) else int(label)


def period_at(dataset: Dataset, position: int) -> Period:
    return as_period(dataset.returns.index[position])


def trailing_window_start(dataset: Dataset, periods: int, last: Period | None = None) -> Period:
    """The start of the window of this many periods that ends at `last`, or the data's start if that is later."""
    return period_at(dataset, max(len(window(dataset, None, last)) - periods, 0))


def require_columns(dataset: Dataset, names: Iterable[str]) -> None:
    if unknown := [name for name in names if name not in dataset.returns.columns]:
        raise InputError(
            f"There is no column called {list_names(unknown)}. Choose from {list_names(dataset.columns, 25)}."
        )


def _invested(holdings: Holdings, cash: str | None) -> list[tuple[str, float]]:
    """The holdings that have a column. Uninvested money is in the column `cash`, if there is one."""
    named = [(cash if name == CASH else name, weight) for name, weight in holdings]
    return [(name, weight) for name, weight in named if weight and name is not None]


def _portfolio_returns(rows: pd.DataFrame, holdings: Holdings, cash: str | None) -> pd.Series:
    if not holdings:
        raise InputError("Your portfolio has no holdings yet. Add at least one.")
    total = sum(weight for _, weight in holdings)
    if not abs(total - 1) <= 1e-9:
        raise InputError(f"The weights of your portfolio add up to {100 * total:.9g}%. Make them 100%.")
    invested = _invested(holdings, cash)
    returns = rows[[name for name, _ in invested]].to_numpy() @ [weight for _, weight in invested]
    return pd.Series(returns, index=rows.index)
