"""The returns of the assets and the benchmark that a backtest uses, and its rules for missing prices."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.selection import Selection, SyntheticBenchmark, returns_on_shared_dates, window
from fsdcore.data.series import simple_returns, true_runs
from fsdcore.errors import InputError, list_names, list_periods

LONGEST_BRIDGE = 5  # The longest gap in prices that is filled, in periods. It is one trading week of daily data.


@dataclass(frozen=True, eq=False)
class Market:
    returns: pd.DataFrame
    """The returns that strategies are fitted on, of shape (T, N), with NaN where one is missing."""
    earned: pd.DataFrame
    """The returns that a holder received. A holding without a price keeps its last value."""
    priced: pd.DataFrame
    """Whether each asset had a price on each date."""
    given_benchmark: pd.Series | None
    """None if the benchmark is the equal-weight portfolio of the assets that are available at each date."""
    benchmark_key: str
    """The benchmark's label in a series of weights."""
    notes: tuple[str, ...]
    short_gaps: tuple[str, ...]
    """The assets that have gaps which can be bridged."""
    cash: str | None

    @classmethod
    def of(cls, dataset: Dataset, selection: Selection, *, bridge: bool = False) -> Self:
        returns, benchmark = selection.take(dataset)
        notes, prices = selection.notes(dataset), dataset.prices
        if prices is not None:
            needed = selection.rows(dataset).columns if selection.shared_dates else selection.benchmark_columns
            prices = prices.loc[prices[list(needed)].notna().all(axis="columns")]
            rows = window(dataset, selection.first, selection.last).index
            returns, benchmark = selection.take_from(dataset, returns_on_shared_dates(prices, rows))
        elif selection.benchmark_columns:
            returns, benchmark = _where_known(returns, benchmark)
        if not selection.shared_dates and len(lost := selection.rows(dataset).index.difference(returns.index)):
            notes.append(f"Dates for which the benchmark has no value were skipped: {list_periods(lost)}.")
        if prices is None:
            earned, priced = returns, returns.notna()
            bridged = returns.fillna(0).where(returns.ffill(limit=LONGEST_BRIDGE).notna())
        else:
            own = prices[returns.columns]
            earned, priced = simple_returns(own.ffill()).loc[returns.index], own.loc[returns.index].notna()
            bridged = simple_returns(own.ffill(limit=LONGEST_BRIDGE)).loc[returns.index]
        short_gaps = tuple(asset for asset in priced.columns[~priced.all()] if _has_short_gap(priced[asset]))
        if bridge and short_gaps:
            how = "counting as no gain or loss" if prices is None else "at the last price"
            notes.append(
                f"Gaps of up to {LONGEST_BRIDGE} {period_name(returns.index)}s were bridged, {how}:"
                f" {list_names(short_gaps)}."
            )
        return cls(
            returns=bridged if bridge else returns,
            earned=earned.fillna(0),
            priced=priced,
            given_benchmark=None if isinstance(selection.benchmark, SyntheticBenchmark) else benchmark,
            benchmark_key=selection.benchmark if isinstance(selection.benchmark, str) else str(benchmark.name),
            notes=tuple(notes),
            short_gaps=short_gaps,
            cash=dataset.cash,
        )

    def without_cash(self, assets: pd.Index) -> pd.Index:
        """Drop cash, which equal weights and the baseline strategies do not hold."""
        return assets[assets != self.cash]

    def benchmark_over(self, rows: pd.DataFrame) -> pd.Series:
        if self.given_benchmark is None:
            return rows[self.without_cash(rows.columns)].mean(axis="columns").rename(self.benchmark_key)
        return self.given_benchmark.loc[rows.index]


def _has_short_gap(priced: pd.Series) -> bool:
    start, stop = true_runs(~priced).T
    return bool(((start > 0) & (stop < len(priced)) & (stop - start <= LONGEST_BRIDGE)).any())


def _where_known(returns: pd.DataFrame, benchmark: pd.Series) -> tuple[pd.DataFrame, pd.Series]:
    """Trim both to the benchmark's first and last returns. A gap between those is refused, as there is no price to fill
    it.
    """
    known = benchmark.dropna().index
    inside = benchmark.loc[known[0] : known[-1]] if len(known) else benchmark
    if inside.isna().any():
        raise InputError(
            f"The benchmark has no return for {list_periods(inside.index[inside.isna()])}. Choose another"
            " benchmark, or dates without the gap."
        )
    return returns.loc[inside.index], inside
