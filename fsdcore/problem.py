"""`Problem`: the data, the objective and the constraints of one optimisation, validated once.

The functions named `..._of` give the solvers its internal forms. They are not attributes, because they are not public.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fsdcore.constraints.arrays import Limits
from fsdcore.constraints.base import BrokenLimit, Constraint, Sample, WeightConstraint
from fsdcore.constraints.conflicts import require_no_conflict
from fsdcore.constraints.discrete import Cardinality, MinimumPosition, WeightStep
from fsdcore.constraints.linear import GroupLimits, ShortSaleCap, TurnoverCap, WeightBounds
from fsdcore.constraints.objectives import OBJECTIVE_TYPES, Objective
from fsdcore.constraints.risk import RiskCap, RiskCaps, TrackingErrorCap, VolatilityCap
from fsdcore.constraints.risk_conflicts import require_reachable
from fsdcore.constraints.terms import MAX_RETURN, Terms
from fsdcore.dominance import Array
from fsdcore.errors import InputError, list_names, period_label
from fsdcore.plausibility import warn_caller

MAX_ASSETS = 1_000
MAX_PERIODS = 10_000
# Violations are reported in this order.
CONSTRAINT_TYPES: tuple[type[Constraint], ...] = (
    WeightBounds,
    GroupLimits,
    MinimumPosition,
    WeightStep,
    ShortSaleCap,
    Cardinality,
    TurnoverCap,
    VolatilityCap,
    TrackingErrorCap,
)


@dataclass(frozen=True)
class _Data:
    returns: pd.DataFrame | ArrayLike
    benchmark: pd.Series | ArrayLike


@dataclass(frozen=True)
class _Arguments(Terms, _Data):
    """The arguments of `Problem`, in order: the data first, and then the terms."""

    def __post_init__(self) -> None:
        """Declared here so that the generated `__init__` calls that of `Problem`."""


class Problem(_Arguments):
    """Find the best weights among those that dominate `benchmark + margin`.

    Args:
        returns: Simple returns as fractions, periods by assets. A DataFrame or an array.
        benchmark: The benchmark's returns, on the same index.
        order: 1, 2 or 3, for dominance at first, second or third order.
        objective: "max_return", "min_volatility", "mean_volatility", "max_margin" or "steady_lead".
        risk_aversion: For "mean_volatility", which maximises mean - risk_aversion * volatility. Optional for
            "steady_lead", which maximises mean - risk_aversion * tracking error.
        min_weight: A number, a mapping by asset (0 for the others), or None for no minimum.
        max_weight: A number, a mapping by asset (no limit for the others), or None.
        margin: The excess return required at every rank. A negative margin is a tolerance.
        max_short: The most that all short sales may add up to, where min_weight allows any.
        groups: The assets of each group, by its name. Groups may overlap.
        min_group_weight: The least total weight of a group: a number, a mapping by group, or None.
        max_group_weight: The largest total weight of a group, in the same forms.
        max_holdings: At most this many weights are not zero.
        min_position: A weight is zero, or at least this in size.
        weight_step: Every weight is a multiple of this, which must divide 1.
        current_weights: What is held now, by asset. The rest of 1 is cash. A holding outside the assets is sold.
        max_turnover: The most that sum(abs(weights - current_weights)) may be.
        max_volatility: The most that the standard deviation of the returns may be, for one period, with divisor T - 1.
        max_tracking_error: The same cap on the returns less the benchmark's.

    Raises:
        InputError: If the data are unusable or the constraints conflict. The message gives the cause and a remedy.

    Example:
        >>> from fsdcore import Problem, sample
        >>> year = sample("us").tail(260)
        >>> Problem(year.drop(columns="SP500"), year["SP500"], order=2, max_weight=0.25)
        Problem(20 assets, 260 periods, order=2, objective='max_return')
    """

    returns: pd.DataFrame
    benchmark: pd.Series
    _constraint_types: ClassVar[tuple[type[Constraint], ...]] = CONSTRAINT_TYPES  # A subclass may add its own.

    __eq__, __hash__ = object.__eq__, object.__hash__  # Tables cannot be compared as values.

    def __post_init__(self) -> None:
        returns, benchmark = _aligned(self.returns, self.benchmark)
        for name, copy in {"returns": returns, "benchmark": benchmark, **self.checked(returns.columns)}.items():
            object.__setattr__(self, name, copy)
        require_no_conflict(self._limits, self, returns.columns)
        require_reachable(self._risk_caps, self._scale)
        warn_caller(returns, benchmark)

    def __repr__(self) -> str:
        periods, assets = self.returns.shape
        return f"Problem({assets} assets, {periods} periods, order={self.order}, objective={self.objective!r})"

    @cached_property
    def _sample(self) -> Sample:
        return Sample(self.returns.columns, self.returns.to_numpy(), self.benchmark.to_numpy(), self._scale)

    @cached_property
    def _constraints(self) -> list[Constraint]:
        built = (kind.of(self, self._sample) for kind in self._constraint_types)
        return [constraint for constraint in built if constraint is not None]

    @cached_property
    def _limits(self) -> Limits:
        return Limits(tuple(one for one in self._constraints if isinstance(one, WeightConstraint)))

    @cached_property
    def _scale(self) -> float:
        # A benchmark such as cash has next to no spread of its own.
        typical = np.median(self.returns.to_numpy().std(axis=0))
        return float(max(self.benchmark.to_numpy().std(ddof=1), 1e-2 * typical, 1e-6))

    @cached_property
    def _risk_caps(self) -> RiskCaps:
        return RiskCaps(tuple(one for one in self._constraints if isinstance(one, RiskCap)), self._limits)


def scale_of(problem: Problem) -> float:
    """Return the solvers' unit of return, which is about the benchmark's standard deviation."""
    return problem._scale


def risk_caps_of(problem: Problem) -> RiskCaps:
    """Return the caps on risk, in the solvers' unit of return."""
    return problem._risk_caps


def limits_of(problem: Problem) -> Limits:
    """Return the polyhedral and discrete constraints, in standard form."""
    return problem._limits


def constraint_types_of(problem: Problem) -> list[type[Constraint]]:
    """Return the classes of the problem's constraints, which tells the check nothing that a solver has computed."""
    return [type(constraint) for constraint in problem._constraints]


def violations_of(problem: Problem, weights: Array, tolerance: float) -> list[BrokenLimit]:
    """Name every limit that the weights break by more than the tolerance."""
    in_force = (one for one in problem._constraints if one.is_set)
    return [found for one in in_force for found in one.violations(weights, problem._sample, tolerance)]


def objective_of(problem: Problem) -> Objective:
    return OBJECTIVE_TYPES[problem.objective].of(aversion_of(problem))


def aversion_of(problem: Problem) -> float:
    """Return the multiple of risk that the objective subtracts from the mean: the one given, or the default."""
    return OBJECTIVE_TYPES[problem.objective].aversion(problem.risk_aversion, *problem.returns.shape)


def problem_without_data(terms: Terms, assets: Iterable[str]) -> Problem:
    """Return a problem with these terms and assets but with placeholder returns, to validate the terms alone."""
    return Problem(pd.DataFrame(0.0, range(2), list(assets)), np.zeros(2), **terms.keywords)


def _aligned(returns: Any, benchmark: Any) -> tuple[pd.DataFrame, pd.Series]:
    """Return validated copies of the returns and the benchmark, on one index."""
    if isinstance(benchmark, pd.DataFrame) and benchmark.shape[1] == 1:
        benchmark = benchmark.iloc[:, 0]
    try:
        dimensions = np.ndim(returns), np.ndim(benchmark)
    except ValueError:
        raise InputError("The rows of the returns differ in length. Give every asset every period.") from None
    if dimensions != (2, 1):
        raise InputError("Give the returns as a table of periods by assets, and the benchmark as one column.")
    table, series = pd.DataFrame(returns), pd.Series(benchmark)
    _require_size(*table.shape)
    if table.columns.has_duplicates:
        repeated = table.columns[table.columns.duplicated()].unique()
        raise InputError(f"More than one asset is called {list_names(repeated)}. Rename or remove one.")
    if isinstance(returns, pd.DataFrame) and isinstance(benchmark, pd.Series):
        require_same_periods(table.index, series.index)
    if len(series) != len(table):
        raise InputError(
            f"The assets have {len(table)} periods and the benchmark has {len(series)}. Give both the same periods."
        )
    index = table.index if isinstance(returns, pd.DataFrame) else series.index
    columns = [numbers_of(table.iloc[:, i], index, str(name)) for i, name in enumerate(table.columns)]
    who = "The benchmark" if series.name is None else f"The benchmark, {series.name},"
    return (
        pd.DataFrame(np.column_stack(columns), index=index, columns=table.columns),
        pd.Series(numbers_of(series, index, who), index=index, name=series.name),
    )


def _require_size(periods: int, assets: int) -> None:
    if assets < 2:
        raise InputError(f"A portfolio needs at least 2 assets, and this has {assets}. Add more assets.")
    if periods < 2:
        raise InputError(f"At least 2 periods are needed, and this has {periods}. Choose a longer window.")
    if assets > MAX_ASSETS:
        raise InputError(f"The limit is {MAX_ASSETS:,} assets, and this has {assets:,}. Choose fewer.")
    if periods > MAX_PERIODS:
        raise InputError(f"The limit is {MAX_PERIODS:,} periods, and this has {periods:,}. Choose a shorter window.")


def require_same_periods(of_assets: pd.Index, of_benchmark: pd.Index) -> None:
    if of_assets.equals(of_benchmark):
        return
    for has, lacks, mine, theirs in (
        ("assets have", "benchmark does", of_assets, set(of_benchmark)),
        ("benchmark has", "assets do", of_benchmark, set(of_assets)),
    ):
        if extra := [label for label in mine if label not in theirs]:
            raise InputError(
                f"The {has} a return for {period_label(extra[0])} and the {lacks} not. Give both the same index."
            )
    for ours, other in zip(of_assets, of_benchmark, strict=False):
        if ours != other:
            raise InputError(
                f"The assets have {period_label(ours)} where the benchmark has {period_label(other)}."
                " Sort both the same way."
            )


def numbers_of(column: pd.Series, index: pd.Index, who: str) -> Array:
    """Return the column as floats, or raise an InputError that names `who` and the first unusable period."""
    if column.dtype.kind in "Mmbc":
        raise InputError(f"{who} holds {column.dtype} values, not returns. Leave it out.")
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan, copy=True)
    unusable = np.flatnonzero(~(np.abs(values) <= MAX_RETURN))
    if not unusable.size:
        return values
    value, when = column.iloc[unusable[0]], period_label(index[unusable[0]])
    if pd.isna(value):
        more = f" and {unusable.size - 1} more" if unusable.size > 1 else ""
        raise InputError(f"{who} has no return for {when}{more}. Leave it out, or choose a window without the gap.")
    raise InputError(f"{who} has '{value}' for {when}, which is not a usable return. Correct that value.")
