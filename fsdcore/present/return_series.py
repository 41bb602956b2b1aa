"""A series of returns beside its benchmark's, from an answer's window, a hold-out period or a backtest."""

from dataclasses import dataclass

import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.dominance import Array
from fsdcore.orders import FIRST, Order
from fsdcore.present.find.comparison import Comparison, benchmark_title, shown_leads


@dataclass(frozen=True, eq=False)
class Track:
    """Two aligned series of returns. It can be drawn like a `Comparison`, but needs no fixed weights."""

    ours: pd.Series
    theirs: pd.Series
    name: str
    order: Order = FIRST

    @classmethod
    def of(cls, shown: Comparison) -> "Track":
        benchmark = shown.problem.benchmark
        return cls(pd.Series(shown.portfolio, benchmark.index), benchmark, shown.name, shown.order)

    @property
    def portfolio(self) -> Array:
        return self.ours.to_numpy()

    @property
    def benchmark(self) -> Array:
        return self.theirs.to_numpy()

    @property
    def benchmark_name(self) -> str:
        return benchmark_title(self.theirs)

    @property
    def period(self) -> str:
        return period_name(self.theirs.index)

    def leads(self, order: Order) -> Array:
        return shown_leads(self.portfolio, self.benchmark, order)
