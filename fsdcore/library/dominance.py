"""The public functions that test dominance without a search: `judge` for given weights, and `compare` for columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from fsdcore.check import TOLERANCE, Check
from fsdcore.constraints.violations import broken_limits
from fsdcore.errors import InputError
from fsdcore.library.notifications import warn
from fsdcore.library.tables import plausibility_warnings, table_of, weight_vector
from fsdcore.problem import Problem
from fsdcore.result import Portfolio
from fsdcore.studies.compare.ranking import DominanceTable


@dataclass(frozen=True, eq=False)
class Judgement:
    """The result of `judge`. The weights are feasible if they dominate and violate no constraint."""

    dominates: bool
    """Whether the weights dominate at the problem's order and margin, ignoring its constraints. A tie counts."""
    broken_limits: list[str]
    portfolio: Portfolio


def judge(problem: Problem, weights: Mapping[Any, float] | pd.Series | ArrayLike) -> Judgement:
    """Apply to any weights the independent check that every solution must pass.

    Args:
        problem: The returns, the benchmark, the order of dominance and the constraints.
        weights: A mapping from asset to weight, in which a missing asset has 0, or a sequence with a weight for each.

    Returns:
        `.dominates`; `.broken_limits`, a list of sentences; and `.portfolio`, the weights with their figures.

    Example:
        >>> from fsdcore import Problem, judge, sample
        >>> table = sample("table1")
        >>> problem = Problem(table[["A", "B", "C"]], table["KOSPI"], max_weight=0.7)
        >>> judged = judge(problem, {"A": 0.2, "C": 0.8})
        >>> judged.dominates, judged.broken_limits
        (True, ['C is 80%, over its maximum of 70%.'])
    """
    if not isinstance(problem, Problem):
        raise InputError("judge takes a Problem. Build one with Problem(returns, benchmark).")
    values = weight_vector(weights, problem.returns.columns)
    portfolio, total = Check(problem).portfolio(values), values.sum()
    unbalanced = [f"The weights add up to {100 * total:.11g}%, not 100%."] if abs(total - 1) > TOLERANCE else []
    dominates = portfolio.margin >= problem.margin - TOLERANCE
    return Judgement(bool(dominates), [*unbalanced, *broken_limits(problem, values, TOLERANCE)], portfolio)


def compare(returns: pd.DataFrame | ArrayLike) -> pd.DataFrame:
    """Test every pair of columns for stochastic dominance. The result describes these periods and is not a forecast.

    If some columns lack returns, only the periods common to all are compared, and a `DataWarning` says which.

    Returns:
        A square table. `.loc[a, b]` is the lowest order, 1 to 3, at which a dominates b and is not its equal, or 0.

    Example:
        >>> from fsdcore import compare, sample
        >>> orders = compare(sample("funds").tail(260))
        >>> int(orders.loc["USMV", "SP500"]), int(orders.loc["SP500", "USMV"])
        (2, 0)
    """
    ranking = DominanceTable.of(returns if isinstance(returns, pd.DataFrame) else table_of(returns))
    warn(ranking.notes, plausibility_warnings(ranking.returns))
    return ranking.orders
