"""Chooses the training windows and holding periods of the standard walk-forward test."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fsdcore.constraints.terms import Terms
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import Selection, as_period
from fsdcore.data.series import true_runs
from fsdcore.errors import InputError, period_label
from fsdcore.problem import problem_without_data
from fsdcore.studies.statistics import periods_a_year
from fsdcore.studies.trust.backtest.market import Market
from fsdcore.studies.trust.backtest.timeline import MAX_LENGTH, Plan, Timeline

MAX_REBALANCINGS = 20  # Five years of quarters. Each costs one quick search.
MIN_OUT_OF_SAMPLE = 50  # The fewest out-of-sample periods that can give a verdict.


def walk_forward_timeline(dataset: Dataset, selection: Selection, terms: Terms) -> Timeline | None:
    """Plan up to 20 quarterly rebalancings that end with the data. Return None if that is impossible.

    Each training window is as long as the question's window, or half of the history if that is less. Short gaps are
    filled.
    A cap on turnover counts from the current weights at every date, as it does in the question. Where nothing
    dominates,
    the closest portfolio is held.
    """
    try:
        whole, notes = _with_unbroken_benchmark(dataset, replace(selection, first=None, last=None))
        history = _history(Market.of(dataset, whole, bridge=True).returns, terms)
        fitted = min(len(selection.rows(dataset)), len(history) // 2)
        if fitted < 2:
            return None
        available = min(len(history), MAX_LENGTH) - fitted
        every = _holding_length(history, fitted, available)
        used = history[-fitted - min(available, MAX_REBALANCINGS * every) :]
        plan = Plan(fitted, every, bridge=True, from_current=terms.max_turnover is not None)
        timeline = Timeline.of(dataset, _between(selection, used), terms, plan)
    except InputError:
        return None
    return replace(timeline, market=replace(timeline.market, notes=(*timeline.market.notes, *notes)))


def min_out_of_sample_periods(index: pd.Index) -> int:
    """Return the number of out-of-sample periods that a verdict needs, which is 50 or a year if that is more."""
    return max(MIN_OUT_OF_SAMPLE, periods_a_year(index) or 0)


def _holding_length(history: pd.Index, fitted: int, available: int) -> int:
    """Return the holding period, in periods.

    It is a quarter of a year or, without dates, at most a quarter of the window. It is lengthened if 20 holding periods
    would be too few for a verdict.
    """
    in_a_year = periods_a_year(history)
    quarter = min(fitted // 4, -(-available // MAX_REBALANCINGS)) if in_a_year is None else in_a_year // 4
    enough = -(-min(available, MIN_OUT_OF_SAMPLE) // MAX_REBALANCINGS)
    return min(max(quarter, enough), available)


def _history(returns: pd.DataFrame, terms: Terms) -> pd.Index:
    """Return the dates over which half of the assets have returns, and the constraints can be met with those assets."""
    known = returns.notna().to_numpy()
    enough = np.flatnonzero(known.sum(axis=1) >= max(known.shape[1] / 2, 2))
    if not enough.size:
        return returns.index[:0]
    listed = np.where(known.any(axis=0), known.argmax(axis=0), len(known))
    for first in np.unique(np.maximum(listed, enough[0])):
        try:
            problem_without_data(terms.without(set(returns.columns[listed > first])), returns.columns[listed <= first])
        except InputError:
            continue
        return returns.index[int(first) : int(enough[-1]) + 1]
    return returns.index[:0]


def _with_unbroken_benchmark(dataset: Dataset, whole: Selection) -> tuple[Selection, list[str]]:
    """Narrow the selection to the benchmark's longest stretch without a gap, or the latest of several.

    This is needed only for data given as returns, where a gap cannot be bridged.
    """
    if dataset.prices is not None or not whole.benchmark_columns:
        return whole, []
    benchmark = whole.take(dataset)[1]
    runs = true_runs(benchmark.notna())
    if len(runs) < 2:
        return whole, []
    start, stop = max(runs[::-1].tolist(), key=lambda run: run[1] - run[0])
    stretch = benchmark.index[start:stop]
    edges = f"{period_label(stretch[0])} to {period_label(stretch[-1])}"
    return _between(whole, stretch), [f"The benchmark has gaps, so the test keeps within its longest stretch: {edges}."]


def _between(selection: Selection, periods: pd.Index) -> Selection:
    return replace(selection, first=as_period(periods[0]), last=as_period(periods[-1]))
