"""What a solver hands back."""

import math
from dataclasses import dataclass, field
from enum import StrEnum

import pandas as pd

from fsdcore.notebook import render_html
from fsdcore.problem import Problem


class Status(StrEnum):
    """How a search ended.

    Example:
        >>> from fsdcore import Problem, Status, sample, solve
        >>> table = sample("table1")
        >>> solve(Problem(table[["A", "B", "C"]], table["KOSPI"], margin=0.05)).status is Status.INFEASIBLE
        True
    """

    OPTIMAL = "optimal"
    """Dominates, and is proved within 1e-5 benchmark standard deviations of the best possible."""
    FEASIBLE = "feasible"
    """Dominates; a better one may exist, up to the bound."""
    INFEASIBLE = "infeasible"
    """Proved: none dominates under these limits."""
    NOT_FOUND = "not_found"
    """None was found, and none was ruled out."""
    UNBOUNDED = "unbounded"
    """Proved: short sales make the objective unlimited."""


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Weights within the limits, with their mean return and their smallest lead over the benchmark.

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
    """The share of the area between the two CDFs where it is behind the benchmark; 0 if it dominates in first order."""


@dataclass(frozen=True)
class Progress:
    """One moment of a run. Returns are means per period; None is "not known yet".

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
    """A count that grows within a stage; for the paper's method, its iteration."""
    best_return: float | None
    """Of the best dominating portfolio so far."""
    best_value: float | None
    """Its objective."""
    bound: float | None
    current_return: float
    """Of the portfolio being tried, which may not dominate."""
    violation: float
    """The paper's g (order 1) or h (order 2), or the margin lacking (order 3), at the portfolio being tried."""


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
    """By asset, when the status is optimal or feasible."""
    expected_return: float | None
    value: float | None
    """The objective at `weights`."""
    margin: float | None
    """The smallest lead of `weights` over the benchmark.

    Example:
        >>> from fsdcore import Problem, sample, solve
        >>> table = sample("table1")
        >>> closest = solve(Problem(table[["A", "B", "C"]], table["KOSPI"], margin=0.05)).closest
        >>> round(closest.margin, 4)
        0.0098
    """
    bound: float | None
    """A proved limit on the objective of any dominating portfolio: a floor for volatility, else a ceiling."""
    closest: Portfolio | None = field(repr=False)
    """When none dominates: the portfolio found with the largest margin."""
    first_feasible: Portfolio | None = field(repr=False)
    """The first dominating portfolio that the run met."""
    path: pd.DataFrame | None = field(repr=False)
    """For the paper's method: the weights that it tried, by iteration. Most do not dominate."""
    history: pd.DataFrame = field(repr=False)
    """One row for each `Progress` record."""
    stopped: bool
    """Whether the callback or the time limit ended the run early."""
    seconds: float
    almost: Portfolio | None = field(default=None, repr=False)
    """For first order, when none dominates: the portfolio found with the least `wrong_share`."""
    endless_trade: pd.Series | None = field(default=None, repr=False)
    """When unbounded: changes of weight that never lost, and that no limit stops."""

    def _repr_html_(self) -> str:
        return render_html(self)
