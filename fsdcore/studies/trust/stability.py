"""The stability of the weights, measured by solving the same question again with its window moved.

The share of a portfolio that is replaced is its one-way turnover, Σ |w - v| / 2. Each window gets a quick search from
scratch, so at first order the figure includes the variation of the search as well as that of the data.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fsdcore.constraints.terms import Terms
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import Selection
from fsdcore.dominance import Array
from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.statistics import periods_a_year
from fsdcore.studies.trust.backtest.fits import PORTFOLIO, fit_dominating
from fsdcore.workers.runner import Runner, Step, Steps

# The shifts, in periods, for each number of periods in a year. The first is the nearest to two weeks.
_SHIFTS = {252: (10, 5, 21, 42, 63), 365: (14, 7, 30, 61, 91), 52: (2, 1, 4, 8, 13), 12: (1, 2, 3, 6)}
_OTHER_SHIFTS = (1, 2, 3)


def share_replaced(weights: Array, other: Array) -> float:
    """Return the one-way turnover between two portfolios. With short sales it can exceed 1."""
    return float(np.abs(weights - other).sum() / 2)


@dataclass(frozen=True, eq=False)
class ShiftedWindow:
    shift: int
    """The number of periods by which the window's end was moved. It is negative for an earlier window."""
    first: Any
    last: Any
    shortened: bool
    """Whether the window lost periods, because the data starts too late to move its start as far as its end."""
    found: bool
    """Whether a dominating portfolio was found. If not, `weights` is the closest portfolio."""
    weights: pd.Series | None
    replaced: float | None
    """The share of the original portfolio that is replaced, or None if this window has no portfolio at all."""


@dataclass(frozen=True, eq=False)
class Stability:
    weights: pd.Series
    """The original portfolio."""
    windows: Sequence[ShiftedWindow]
    """The windows that have been solved so far, with the smallest shift first."""
    main_shift: int
    """The shift that is nearest to two weeks."""

    @property
    def main(self) -> ShiftedWindow | None:
        """The window that was moved by about two weeks, once it has been solved."""
        return next((window for window in self.windows if window.shift == self.main_shift), None)

    @property
    def ranges(self) -> pd.DataFrame:
        """The original `weight`, and the `low` and `high` over all windows, of each asset that was ever held.

        The largest original holding comes first.
        """
        moved = [window.weights for window in self.windows if window.weights is not None]
        every = pd.concat([self.weights, *moved], axis="columns")
        table = pd.DataFrame({"weight": self.weights, "low": every.min(axis=1), "high": every.max(axis=1)})
        return table[(every != 0).any(axis=1)].sort_values(["weight", "high"], ascending=False)


def run_stability(
    dataset: Dataset, selection: Selection, terms: Terms, weights: pd.Series, seed: int, runner: Runner
) -> Steps[Stability]:
    """Solve on each moved window, and compare its portfolio with `weights`.

    Raises InputError at once, and not on the first step, if the window is too short to move.
    """
    rows, inside = selection.history(dataset, [*selection.assets, *selection.benchmark_columns])
    sizes = _SHIFTS.get(periods_a_year(dataset.returns.index) or 0, _OTHER_SHIFTS)
    length = inside.stop - inside.start
    shifts = [_direction(size, inside, len(rows)) * size for size in sizes if 2 * size <= length and length - size > 1]
    if not shifts:
        raise InputError("The window is too short to be moved. Make it longer.")
    windows = [rows.iloc[max(inside.start + shift, 0) : inside.stop + shift] for shift in shifts]
    problems = [Problem(*selection.take_from(dataset, window), **terms.keywords) for window in windows]
    original, search = weights.reindex(list(selection.assets), fill_value=0.0), SearchOptions(effort="quick", seed=seed)

    def steps() -> Steps[Stability]:
        solved: list[ShiftedWindow] = []
        tasks = (partial(fit_dominating, at, PORTFOLIO, problem, search) for at, problem in enumerate(problems))
        for at, fits in runner.run(tasks):
            fit, index = fits[at][PORTFOLIO], windows[at].index
            moved = None if fit.weights is None else pd.Series(fit.weights).reindex(original.index)
            replaced = None if moved is None else share_replaced(original.to_numpy(), moved.to_numpy())
            solved.append(
                ShiftedWindow(shifts[at], index[0], index[-1], len(index) < length, fit.found, moved, replaced)
            )
            ordered = sorted(solved, key=lambda window: abs(window.shift))
            yield Step(len(solved), len(shifts), Stability(original, ordered, shifts[0]))

    return steps()


def _direction(size: int, inside: slice, periods: int) -> int:
    """Move the window earlier, unless only a later one can keep its length."""
    return 1 if inside.start < size <= periods - inside.stop else -1
