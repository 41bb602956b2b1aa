"""The one plan of the test of trust: when the question is asked again, and on how many periods."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fsdcore.constraints.terms import Terms
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import Selection, as_period
from fsdcore.data.series import runs_of
from fsdcore.errors import InputError, period_label
from fsdcore.problem import outline_of
from fsdcore.studies.statistics import periods_a_year
from fsdcore.studies.trust.backtest.market import Market
from fsdcore.studies.trust.backtest.timeline import MAX_LENGTH, Plan, Timeline

MOST_CHOICES = 20
FEWEST_UNSEEN = 50


def trust_timeline(dataset: Dataset, selection: Selection, terms: Terms) -> Timeline | None:
    """Up to 20 choices a quarter apart, the last holding ending with the data. None if no plan can be made.

    Each is fitted on as many periods as the window has, or on half of the history if that is less. Short gaps are
    bridged. A cap on turnover counts from the current weights at every date, as it does in the question. Where nothing
    dominates, the closest mix is held, as in a backtest with the usual settings.
    """
    try:
        whole, notes = _with_unbroken_benchmark(dataset, replace(selection, first=None, last=None))
        history = _history(Market.of(dataset, whole, bridge=True).returns, terms)
        fitted = min(len(selection.rows(dataset)), len(history) // 2)
        if fitted < 2:
            return None
        available = min(len(history), MAX_LENGTH) - fitted
        every = _holding_length(history, fitted, available)
        used = history[-fitted - min(available, MOST_CHOICES * every) :]
        plan = Plan(fitted, every, bridge=True, from_current=terms.max_turnover is not None)
        timeline = Timeline.of(dataset, _between(selection, used), terms, plan)
    except InputError:
        return None
    return replace(timeline, market=replace(timeline.market, notes=(*timeline.market.notes, *notes)))


def fewest_unseen(index: pd.Index) -> int:
    """For a verdict: 50 periods, and a year."""
    return max(FEWEST_UNSEEN, periods_a_year(index) or 0)


def _holding_length(history: pd.Index, fitted: int, available: int) -> int:
    """A quarter; without dates, a quarter of the window at most. Longer where 20 of those could give no verdict."""
    in_a_year = periods_a_year(history)
    quarter = min(fitted // 4, -(-available // MOST_CHOICES)) if in_a_year is None else in_a_year // 4
    enough = -(-min(available, FEWEST_UNSEEN) // MOST_CHOICES)
    return min(max(quarter, enough), available)


def _history(returns: pd.DataFrame, terms: Terms) -> pd.Index:
    """While the question is much the same: half of its assets have returns, and the limits can be kept with them."""
    known = returns.notna().to_numpy()
    enough = np.flatnonzero(known.sum(axis=1) >= max(known.shape[1] / 2, 2))
    if not enough.size:
        return returns.index[:0]
    listed = np.where(known.any(axis=0), known.argmax(axis=0), len(known))
    for first in np.unique(np.maximum(listed, enough[0])):
        try:
            outline_of(terms.without(set(returns.columns[listed > first])), returns.columns[listed <= first])
        except InputError:
            continue
        return returns.index[int(first) : int(enough[-1]) + 1]
    return returns.index[:0]


def _with_unbroken_benchmark(dataset: Dataset, whole: Selection) -> tuple[Selection, list[str]]:
    """Without prices, a gap in the benchmark cannot be bridged. Then take the latest of its longest stretches."""
    if dataset.prices is not None or not whole.benchmark_columns:
        return whole, []
    benchmark = whole.take(dataset)[1]
    runs = runs_of(benchmark.notna())
    if len(runs) < 2:
        return whole, []
    start, stop = max(runs[::-1].tolist(), key=lambda run: run[1] - run[0])
    stretch = benchmark.index[start:stop]
    edges = f"{period_label(stretch[0])} to {period_label(stretch[-1])}"
    return _between(whole, stretch), [f"The benchmark has gaps, so the test keeps within its longest stretch: {edges}."]


def _between(selection: Selection, periods: pd.Index) -> Selection:
    return replace(selection, first=as_period(periods[0]), last=as_period(periods[-1]))
