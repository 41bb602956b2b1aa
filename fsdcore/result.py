"""The types that `solve` returns: the result, its status, its portfolios and its progress records."""

import math
from dataclasses import dataclass, field
from enum import StrEnum

import pandas as pd

from fsdcore.notebook import render_html
from fsdcore.problem import Problem


class Status(StrEnum):
    """The outcome of a search.

    Example:
        >>> from fsdcore import Problem, Status, sample, solve
        >>> table = sample("table1")
        >>> solve(Problem(table[["A", "B", "C"]], table["KOSPI"], margin=0.05)).status is Status.INFEASIBLE
        True
    """

    OPTIMAL = "optimal"
    """The portfolio dominates, and is proved to be within 1e-5 benchmark standard deviations of the optimum."""
    FEASIBLE = "feasible"
    """The portfolio dominates, but a better one may exist, up to the bound."""
    INFEASIBLE = "infeasible"
    """It is proved that no portfolio within the constraints dominates."""
    NOT_FOUND = "not_found"
    """No dominating portfolio was found, but it is not proved that none exists."""
    UNBOUNDED = "unbounded"
    """It is proved that short sales can improve the objective without limit."""


@dataclass(frozen=True, eq=False)
class Portfolio:
    """A portfolio's weights, with its mean return and its dominance margin, both as fractions for one period.

    The margin is the largest amount that could be added to every return of the benchmark with the portfolio still
    dominating it. It is negative if the portfolio does not dominate.

    Example:
        >>> from fsdcore import Problem, sample, solve
        >>> table = sample("table1")
        >>> closest = solve(Problem(table[["A", "B", "C"]], table["KOSPI"], margin=0.05)).closest
        >>> round(closest.margin, 4)
        0.0098
    """

    weights: pd.Series
    expected_return: float
    margin: float
    wrong_share: float = math.nan
    """The share of the area between the two CDFs where the portfolio is worse than the benchmark.

    This is the epsilon of almost stochastic dominance (Leshno and Levy 2002). It is 0 under first-order dominance.
    """


@dataclass(frozen=True)
class Progress:
    """A snapshot of a running search. Returns are means per period, and a value that is not yet known is None.

    Example:
        >>> from fsdcore import Problem, sample, solve
        >>> table = sample("table1")
        >>> records = []
        >>> result = solve(Problem(table[["A", "B", "C"]], table["KOSPI"]), on_progress=records.append)
        >>> records[-1].stage, round(records[-1].best_return, 4)
        ('done', 0.0169)
    """

    seconds: float
    stage: str
    iteration: int
    """A counter that grows within a stage. For the paper's method, it is the iteration number."""
    best_return: float | None
    """The mean return of the incumbent, which is the best dominating portfolio found so far."""
    best_value: float | None
    """The objective value of the incumbent."""
    bound: float | None
    current_return: float
    """The mean return of the current iterate, which may not dominate."""
    violation: float
    """The current iterate's violation: the paper's g (order 1) or h (order 2), or the margin it lacks (order 3)."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The answer to a problem. Every portfolio in it has been through the independent check.

    Example:
        >>> from fsdcore import Problem, sample, solve
        >>> table = sample("table1")
        >>> result = solve(Problem(table[["A", "B", "C"]], table["KOSPI"]))
        >>> result.status.value, round(result.expected_return, 4)
        ('optimal', 0.0169)
    """

    problem: Problem = field(repr=False)
    status: Status
    message: str
    weights: pd.Series | None = field(repr=False)
    """The weight of each asset if the status is optimal or feasible, and otherwise None."""
    expected_return: float | None
    value: float | None
    """The objective value at `weights`."""
    margin: float | None
    """The dominance margin of `weights`, as `Portfolio` defines it."""
    bound: float | None
    """A proved bound on the objective of any dominating portfolio: a lower one for volatility, else an upper one."""
    closest: Portfolio | None = field(repr=False)
    """If no dominating portfolio was found, this is the one with the largest margin."""
    first_feasible: Portfolio | None = field(repr=False)
    """The first dominating portfolio that the search found."""
    path: pd.DataFrame | None = field(repr=False)
    """The iterates of the paper's method, with shape (iterations, assets). Most of them do not dominate."""
    history: pd.DataFrame = field(repr=False)
    """One row for each `Progress` record."""
    stopped: bool
    """Whether the callback or the time limit ended the run early."""
    seconds: float
    almost: Portfolio | None = field(default=None, repr=False)
    """If no portfolio was found to dominate in first order, this is the one with the smallest `wrong_share`."""
    endless_trade: pd.Series | None = field(default=None, repr=False)
    """If the problem is unbounded, this is an arbitrage: a change of weights that never lost and has no limit."""

    def _repr_html_(self) -> str:
        return render_html(self)
