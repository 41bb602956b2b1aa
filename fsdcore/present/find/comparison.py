"""A portfolio beside its benchmark. Every figure and table of an answer is drawn from one."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import is_tie, portfolio_epsilon, proposed_weights
from fsdcore.check import TOLERANCE, Check
from fsdcore.data.dataset import period_name
from fsdcore.data.selection import MY_BENCHMARK, SyntheticBenchmark
from fsdcore.dominance import Array
from fsdcore.orders import Order
from fsdcore.problem import Problem
from fsdcore.result import Result

CURRENT = "Current portfolio"
# The data layer's names for these two benchmarks are released as JSON values, so they are translated here.
_PHRASES = {MY_BENCHMARK: "your current portfolio", SyntheticBenchmark.EQUAL_WEIGHT.value: "the equal-weight portfolio"}
FOUND = "Proposed portfolio"


@dataclass(frozen=True, eq=False)
class Comparison:
    problem: Problem
    weights: Array
    name: str = "Portfolio"

    @classmethod
    def of(cls, result: Result) -> Self | None:
        """Return the portfolio that the result proposes, or None if it proposes none."""
        weights = proposed_weights(result)
        return None if weights is None else cls(result.problem, weights, FOUND)

    @classmethod
    def of_returns(cls, portfolio: pd.Series, benchmark: pd.Series, name: str, order: Order) -> Self:
        """Wrap a series of returns that no fixed weights produce."""
        both = pd.DataFrame({"portfolio": portfolio, "benchmark": benchmark})
        return cls(Problem(both, benchmark, order.number), np.array([1.0, 0.0]), name)

    @cached_property
    def portfolio(self) -> Array:
        return self.problem.returns.to_numpy() @ self.weights

    @property
    def benchmark(self) -> Array:
        return self.problem.benchmark.to_numpy()

    @property
    def benchmark_name(self) -> str:
        return benchmark_title(self.problem.benchmark)

    @property
    def order(self) -> Order:
        return self.problem.dominance

    @property
    def period(self) -> str:
        return period_name(self.problem.returns.index)

    @property
    def dominates(self) -> bool:
        """Whether it keeps the limits and dominates the benchmark itself, with no tolerance."""
        return Check(self.problem).within_limits(self.weights) and bool(self.rank_margins(self.order).min() >= 0)

    @property
    def ties(self) -> bool:
        return is_tie(self.portfolio, self.benchmark)

    @property
    def bar(self) -> Array:
        """The returns to dominate: the benchmark's plus any positive margin. A tolerance does not lower them."""
        return self.benchmark + max(self.problem.margin, 0)

    @cached_property
    def wrong_share(self) -> float:
        return portfolio_epsilon(self.problem, self.weights)

    @cached_property
    def holdings(self) -> pd.Series:
        """The weights that are not zero, largest first."""
        weights = pd.Series(self.weights, index=self.problem.returns.columns)
        return weights[weights != 0].sort_values(ascending=False, kind="stable")

    def rank_margins(self, order: Order) -> Array:
        return displayed_margins(self.portfolio, self.benchmark, order)


def displayed_portfolio(answer: Answer) -> Comparison | None:
    """Return the answer's portfolio or, if it has none, the second-order portfolio that is offered in its place."""
    return Comparison.of(answer.second_order_alternative or answer.result)


def displayed_margins(portfolio: Array, benchmark: Array, order: Order) -> Array:
    """Return the margin at each rank, with rounding errors set to zero so that a tie is never drawn as a loss."""
    leads = order.rank_margins(portfolio, benchmark)
    return np.where(np.abs(leads) <= TOLERANCE, 0.0, leads)


def benchmark_phrase(benchmark: pd.Series) -> str:
    """Name the benchmark for the middle of a sentence."""
    name = "the benchmark" if benchmark.name is None else str(benchmark.name)
    name = _PHRASES.get(name, name)
    return f"the {name}" if name in ("S&P 500", "KOSPI", "Index") else name


def benchmark_title(benchmark: pd.Series) -> str:
    """Name the benchmark for a legend or a heading."""
    name = "the benchmark" if benchmark.name is None else str(benchmark.name)
    name = _PHRASES.get(name, name)
    return name.removeprefix("the ").removeprefix("your ").capitalize() if name.startswith(("the ", "your ")) else name
