"""The windows of a walk-forward test, and the problem that each one poses."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import pandas as pd

from fsdcore.constraints.terms import Terms
from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.selection import Selection
from fsdcore.errors import InputError, list_names
from fsdcore.problem import MAX_PERIODS, Problem, problem_without_data
from fsdcore.studies.trust.backtest.market import Market

FALLBACKS = {"closest": "the closest portfolio", "previous": "the previous weights", "benchmark": "the benchmark"}
DEFAULT_COST = 10.0  # Basis points.
MAX_WINDOWS = 2_000
MAX_LENGTH = 30_000
# The default lengths of the training window and the holding period, for each frequency.
_USUAL = {"day": (260, 63), "week": (104, 13), "month": (60, 3), "quarter": (20, 1), "year": (10, 1)}


def default_lengths(index: pd.Index) -> tuple[int, int]:
    """Return the default lengths of the training window and the holding period."""
    return _USUAL.get(period_name(index), (60, 12))


@dataclass(frozen=True)
class Plan:
    """The settings of a backtest. The field names are keys in saved files and in the command's JSON."""

    window: int
    """The number of periods in each training window, or in the first if they are expanding."""
    every: int
    """The number of periods for which each portfolio is held."""
    expanding: bool = False
    cost: float = DEFAULT_COST
    """The transaction cost, in basis points of each amount bought or sold."""
    fallback: str = "closest"
    """What to hold when no portfolio dominates. It is a key of `FALLBACKS`."""
    bridge: bool = False
    """Whether short gaps in the training data are filled with the last price."""
    from_current: bool = False
    """Whether a cap on turnover counts from the current weights at every date, and not from the last portfolio."""

    def __post_init__(self) -> None:
        if self.window < 2 or self.every < 1:
            raise InputError("Fit on 2 periods or more, and hold for 1 or more.")
        if not 0 <= self.cost <= 1_000:
            raise InputError(f"The cost must be from 0 to 1,000 basis points, not {self.cost:g}.")
        if self.fallback not in FALLBACKS:
            raise InputError(f"There is no fallback called {self.fallback}. Choose from {list_names(FALLBACKS)}.")


@dataclass(frozen=True, eq=False)
class Timeline:
    plan: Plan
    terms: Terms
    market: Market

    @classmethod
    def of(cls, dataset: Dataset, selection: Selection, terms: Terms, plan: Plan) -> Self:
        """Raises InputError for any fault that would make every window fail."""
        problem_without_data(starting_from_cash(terms), selection.assets)
        market = Market.of(dataset, selection, bridge=plan.bridge)
        _require_length(market.returns.index, plan)
        return cls(plan, terms, market)

    @property
    def index(self) -> pd.Index:
        return self.market.returns.index

    @property
    def starts(self) -> range:
        """The first row of each holding period. A fit sees only the rows before it."""
        return range(self.plan.window, len(self.index), self.plan.every)

    @property
    def chained(self) -> bool:
        """Whether each window's problem depends on what the one before it chose."""
        return self.terms.max_turnover is not None and not self.plan.from_current

    def training_window(self, start: int) -> pd.DataFrame:
        """Return the training window before row `start`, for the assets with returns throughout it and a price at its
        end.
        """
        rows = self.market.returns.iloc[0 if self.plan.expanding else start - self.plan.window : start]
        return rows.loc[:, rows.notna().all() & self.market.priced.iloc[start - 1]]

    def problem(self, start: int, held: Mapping[str, float] | None = None, *, cash: bool = True) -> Problem:
        """Return the problem to solve before row `start`, with turnover counted from the weights `held`.

        Raises InputError if the constraints cannot be met with the assets that are available then.
        """
        seen = self.training_window(start)
        seen = seen if cash else seen[self.market.without_cash(seen.columns)]
        if seen.shape[1] < 2:
            raise InputError("Fewer than 2 assets have returns for the whole window.")
        terms = self.terms.without(set(self.market.returns.columns) - set(seen.columns))
        if not self.plan.from_current:
            terms = starting_from_cash(terms) if held is None else replace(terms, current_weights=held)
        return Problem(seen, self.market.benchmark_over(seen), **terms.keywords)

    @cached_property
    def benchmark_after(self) -> pd.Series:
        """The benchmark's returns over all the holding periods."""
        market = self.market
        if market.given_benchmark is not None:
            return market.given_benchmark.iloc[self.plan.window :]
        parts = []
        for start in self.starts:
            members = market.without_cash(self.training_window(start).columns)
            held = market.earned.iloc[start : start + self.plan.every]
            parts.append(market.benchmark_over(held[members] if len(members) else held))
        return pd.concat(parts)


def starting_from_cash(terms: Terms) -> Terms:
    """A backtest starts from cash, and its first purchase is free of any cap on turnover."""
    return replace(terms, current_weights=None, max_turnover=None)


def _require_length(index: pd.Index, plan: Plan) -> None:
    period, needed = period_name(index), plan.window + max(plan.every, 2)
    if len(index) < needed:
        raise InputError(
            f"Fitting on {plan.window:,} {period}s and holding for {plan.every:,} needs at least {needed:,} {period}s"
            f" of returns, and there are {len(index):,}. Use more data, a shorter window or a shorter holding period."
        )
    if len(index) > MAX_LENGTH:
        raise InputError(f"The limit is {MAX_LENGTH:,} {period}s, and this has {len(index):,}. Start later.")
    if (len(index) if plan.expanding else plan.window) > MAX_PERIODS:
        raise InputError(f"The limit is {MAX_PERIODS:,} {period}s to fit on. Use a shorter window, that does not grow.")
    if (windows := -(-(len(index) - plan.window) // plan.every)) > MAX_WINDOWS:
        raise InputError(
            f"The limit is {MAX_WINDOWS:,} windows, and this has {windows:,}. Hold for longer, or start later."
        )
