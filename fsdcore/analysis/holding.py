"""What a holder would have had, if the portfolio and the benchmark were bought at any date and never rebalanced.

The history is the unbroken stretch of the data, around the window, in which every held asset and the benchmark have
returns. Runs overlap, so their number is not a sample size.
"""

from dataclasses import dataclass
from enum import Enum
from typing import Any, Self

import numpy as np
import pandas as pd

from fsdcore.analysis.question import Question
from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.errors import InputError
from fsdcore.studies.buy_and_hold import drifting_returns, rolling_total_returns
from fsdcore.studies.statistics import periods_a_year

_ZERO = 1e-12  # A difference this small is a rounding error.


class Horizon(Enum):
    """A holding period. Its value is its length in months."""

    MONTH = 1
    QUARTER = 3
    YEAR = 12
    THREE_YEARS = 36
    FIVE_YEARS = 60

    def periods(self, in_a_year: int) -> int:
        """Return its length in whole periods, which is 0 if it is shorter than one."""
        return self.value * in_a_year // 12


@dataclass(frozen=True)
class Outcomes:
    """The total returns of the worst, the median and the best run, as fractions."""

    worst: float
    median: float
    best: float
    worst_end: Any
    """The last date of the worst run."""

    @classmethod
    def of(cls, totals: Array, ends: pd.Index) -> Self:
        return cls(float(totals.min()), float(np.median(totals)), float(totals.max()), ends[int(totals.argmin())])

    def as_json(self) -> dict[str, float]:
        return {"worst": self.worst, "median": self.median, "best": self.best}


@dataclass(frozen=True)
class HoldingPeriod:
    """The outcomes of all the runs of one length."""

    horizon: Horizon
    periods: int
    runs: int
    portfolio: Outcomes
    benchmark: Outcomes
    ahead: float
    """The share of the runs in which the portfolio earned more than the benchmark."""
    dominates_in_window: bool | None
    """Whether the runs that lie wholly inside the window dominate at the question's order. It is None if the window is
    shorter than twice their length."""

    def as_json(self) -> dict[str, Any]:
        return {
            "periods": self.periods,
            "runs": self.runs,
            "portfolio": self.portfolio.as_json(),
            "benchmark": self.benchmark.as_json(),
            "ahead": self.ahead,
            "dominates_in_window": self.dominates_in_window,
        }


@dataclass(frozen=True, eq=False)
class ReturnHistory:
    """One-period returns over the whole history. The benchmark's series is named for use in a sentence."""

    portfolio: pd.Series
    benchmark: pd.Series


@dataclass(frozen=True, eq=False)
class HoldingHistory:
    entries: tuple[HoldingPeriod, ...]
    """One for each horizon that fits twice into the history, shortest first. Undated data has none."""
    rebalanced: ReturnHistory
    """The returns with the weights restored every period."""
    held: ReturnHistory
    """The returns when bought once, at the start of the history."""
    window: tuple[Any, Any]
    """The index labels of the first and the last period of the question's window."""

    def entry(self, horizon: Horizon) -> HoldingPeriod | None:
        return next((entry for entry in self.entries if entry.horizon is horizon), None)

    def as_json(self) -> list[dict[str, Any]] | None:
        dated = isinstance(self.held.portfolio.index, pd.DatetimeIndex)
        return [entry.as_json() for entry in self.entries] if dated else None


def holding_history(question: Question, weights: pd.Series) -> HoldingHistory:
    """Evaluate `weights`, which are indexed by column, against the question's benchmark over all the loaded data.

    Raises InputError if the held assets and the benchmark have no period of the window in common.
    """
    dataset, selection = question.dataset, question.selection
    ours, theirs = weights[weights != 0], selection.benchmark_weights(dataset)
    rows, inside = selection.history(dataset, [*ours.index, *theirs.index])
    if inside.start == inside.stop:
        raise InputError("The holdings and the benchmark have no returns in common in the window. Move the window.")
    sides = [(rows[side.index].to_numpy(), side.to_numpy(float)) for side in (ours, theirs)]
    name, order = selection.take(dataset)[1].name, question.terms.dominance

    def history(portfolio: Array, benchmark: Array) -> ReturnHistory:
        return ReturnHistory(pd.Series(portfolio, rows.index), pd.Series(benchmark, rows.index, name=name))

    def entry(horizon: Horizon, periods: int) -> HoldingPeriod:
        portfolio, benchmark = (rolling_total_returns(*side, periods) for side in sides)
        ends, within = rows.index[periods - 1 :], slice(inside.start, inside.stop - periods + 1)
        fits_twice = inside.stop - inside.start >= 2 * periods
        return HoldingPeriod(
            horizon,
            periods,
            runs=len(ends),
            portfolio=Outcomes.of(portfolio, ends),
            benchmark=Outcomes.of(benchmark, ends),
            ahead=float(np.mean(portfolio > benchmark + _ZERO)),
            dominates_in_window=order.dominates(portfolio[within], benchmark[within], TOLERANCE)
            if fits_twice
            else None,
        )

    in_a_year = (periods_a_year(dataset.returns.index) or 0) if dataset.dated else 0
    lengths = {horizon: horizon.periods(in_a_year) for horizon in Horizon}
    return HoldingHistory(
        entries=tuple(entry(horizon, periods) for horizon, periods in lengths.items() if 0 < 2 * periods <= len(rows)),
        rebalanced=history(*(returns @ held for returns, held in sides)),
        held=history(*(drifting_returns(*side) for side in sides)),
        window=(rows.index[inside.start], rows.index[inside.stop - 1]),
    )
