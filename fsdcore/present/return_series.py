"""A series of returns beside its benchmark's, from an answer's window, a hold-out period or a backtest."""

from dataclasses import dataclass

import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.dominance import Array
from fsdcore.orders import FIRST, Order
from fsdcore.present.find.comparison import Comparison, benchmark_title, displayed_margins


@dataclass(frozen=True, eq=False)
class ReturnPair:
    """Two aligned series of returns. It can be drawn like a `Comparison`, but needs no fixed weights."""

    portfolio_series: pd.Series
    benchmark_series: pd.Series
    name: str
    order: Order = FIRST

    @classmethod
    def of(cls, shown: Comparison) -> "ReturnPair":
        benchmark = shown.problem.benchmark
        return cls(pd.Series(shown.portfolio, benchmark.index), benchmark, shown.name, shown.order)

    @property
    def portfolio(self) -> Array:
        return self.portfolio_series.to_numpy()

    @property
    def benchmark(self) -> Array:
        return self.benchmark_series.to_numpy()

    @property
    def benchmark_name(self) -> str:
        return benchmark_title(self.benchmark_series)

    @property
    def period(self) -> str:
        return period_name(self.benchmark_series.index)

    def rank_margins(self, order: Order) -> Array:
        return displayed_margins(self.portfolio, self.benchmark, order)
