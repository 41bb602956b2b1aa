"""The question put to a solver, validated once."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fsdcore.dominance import Array
from fsdcore.errors import InputError, list_names, period_label

MAX_ASSETS = 1_000
MAX_PERIODS = 10_000
MAX_RETURN = 1e6  # Beyond this, rounding errors would exceed the tolerance of the check.

WeightLimit = float | Mapping[Any, float | None] | pd.Series | None


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """Find the weights with the highest mean return among those that dominate `benchmark + margin`.

    Args:
        returns: Simple returns as fractions, periods by assets. A DataFrame or an array.
        benchmark: The benchmark's returns, on the same index.
        order: 1 for first-order dominance, 2 for second-order.
        objective: "max_return".
        risk_aversion: None; "max_return" does not use it.
        min_weight: A number, a mapping by asset (0 for the others), or None for unlimited shorts.
        max_weight: A number, a mapping by asset (no limit for the others), or None.
        margin: The lead required at every rank. Below zero it is a tolerance.

    Raises:
        InputError: With the cause and a remedy.
    """

    returns: pd.DataFrame
    benchmark: pd.Series
    order: int
    objective: str
    risk_aversion: float | None
    min_weight: WeightLimit
    max_weight: WeightLimit
    margin: float

    def __init__(
        self,
        returns: pd.DataFrame | ArrayLike,
        benchmark: pd.Series | ArrayLike,
        order: int = 1,
        objective: str = "max_return",
        risk_aversion: float | None = None,
        min_weight: WeightLimit = 0.0,
        max_weight: WeightLimit = None,
        margin: float = 0.0,
    ) -> None:
        if order not in (1, 2):
            raise InputError(f"order must be 1 or 2, not {order!r}.")
        if objective != "max_return":
            raise InputError(f"The objective {objective!r} is not available. Use 'max_return'.")
        if risk_aversion is not None:
            raise InputError("risk_aversion has no effect on the objective 'max_return'. Leave it out.")
        if not _is_number(margin) or abs(margin) > MAX_RETURN:
            raise InputError(f"margin must be a return such as 0.001, not {margin!r}.")
        table, series = _aligned(returns, benchmark)
        vars(self).update(
            returns=table,
            benchmark=series,
            order=int(order),
            objective=objective,
            risk_aversion=risk_aversion,
            min_weight=dict(min_weight) if isinstance(min_weight, Mapping | pd.Series) else min_weight,
            max_weight=dict(max_weight) if isinstance(max_weight, Mapping | pd.Series) else max_weight,
            margin=float(margin),
        )
        _require_room(table.columns, *weight_limits(self))

    def __repr__(self) -> str:
        periods, assets = self.returns.shape
        return f"Problem({assets} assets, {periods} periods, order={self.order})"


def weight_limits(problem: Problem) -> tuple[Array, Array]:
    """The least and the most that each asset may weigh, infinite where there is no limit."""
    assets = problem.returns.columns
    return (
        _limit_by_asset("min_weight", problem.min_weight, assets, unnamed=0.0, unlimited=-math.inf),
        _limit_by_asset("max_weight", problem.max_weight, assets, unnamed=None, unlimited=math.inf),
    )


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not math.isnan(value)


def _aligned(returns: Any, benchmark: Any) -> tuple[pd.DataFrame, pd.Series]:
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
        _require_same_periods(table.index, series.index)
    if len(series) != len(table):
        raise InputError(
            f"The assets have {len(table)} periods and the benchmark has {len(series)}. Give both the same periods."
        )
    index = table.index if isinstance(returns, pd.DataFrame) else series.index
    columns = [_numbers(table.iloc[:, i], index, str(name)) for i, name in enumerate(table.columns)]
    who = "The benchmark" if series.name is None else f"The benchmark, {series.name},"
    return (
        pd.DataFrame(np.column_stack(columns), index=index, columns=table.columns),
        pd.Series(_numbers(series, index, who), index=index, name=series.name),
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


def _require_same_periods(of_assets: pd.Index, of_benchmark: pd.Index) -> None:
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


def _numbers(column: pd.Series, index: pd.Index, who: str) -> Array:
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


def _limit_by_asset(
    name: str, limit: WeightLimit, assets: pd.Index, *, unnamed: float | None, unlimited: float
) -> Array:
    values: list[Any] = [limit] * len(assets)
    if isinstance(limit, Mapping):
        if unknown := [asset for asset in limit if asset not in assets]:
            raise InputError(f"{name} names {list_names(unknown)}, not among the assets. Check the spelling.")
        values = [limit.get(asset, unnamed) for asset in assets]
    for asset, value in zip(assets, values, strict=True):
        if value is not None and (not _is_number(value) or value == -unlimited):
            raise InputError(f"{name} for {asset} is {value!r}. Give a fraction such as 0.1, or None.")
    return np.array([unlimited if value is None else value for value in values], dtype=float)


def _require_room(assets: pd.Index, lower: Array, upper: Array) -> None:
    for asset, low, high in zip(assets, lower, upper, strict=True):
        if low > high:
            raise InputError(
                f"The minimum weight of {asset}, {100 * low:g}%, is above its maximum, {100 * high:g}%."
                " Lower the one or raise the other."
            )
    rounding = 1e-12
    if lower.sum() > 1 + rounding:
        raise InputError(
            f"The minimum weights of the {len(assets)} assets add up to {100 * lower.sum():.10g}%,"
            " which is more than 100%. Lower the minimum, or choose fewer assets."
        )
    if upper.sum() < 1 - rounding:
        raise InputError(
            f"The maximum weights of the {len(assets)} assets add up to {100 * upper.sum():.10g}%,"
            " which is less than 100%. Raise the maximum, or add assets."
        )
