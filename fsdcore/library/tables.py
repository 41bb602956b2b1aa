"""Converting a library user's tables to the `Dataset` and the `Question` that the command builds from files."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fsdcore.analysis.question import Question
from fsdcore.constraints.terms import MAX_RETURN, TERMS, Terms
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import Selection
from fsdcore.dominance import Array
from fsdcore.errors import InputError, list_names, period_label
from fsdcore.plausibility import excess_return_warnings, implausible_return_warnings
from fsdcore.problem import numbers_of, require_same_periods
from fsdcore.solvers.options import SearchOptions


def table_of(returns: Any) -> pd.DataFrame:
    """Convert any table of shape (periods, assets) to a DataFrame of floats, with NaN for a missing return."""
    try:
        table = pd.DataFrame(returns) if isinstance(returns, Mapping) or np.ndim(returns) == 2 else None
    except ValueError:
        table = None
    if table is None or table.empty:
        raise InputError("Give the returns as a table of periods by assets, with every asset in every row.")
    if table.columns.has_duplicates:
        repeated = table.columns[table.columns.duplicated()].unique()
        raise InputError(f"More than one column is called {list_names(repeated)}. Rename or remove one.")
    values = np.full(table.shape, np.nan, order="F")
    for at, (name, column) in enumerate(table.items()):
        known = column.notna().to_numpy()
        values[known, at] = numbers_of(column[known], table.index[known], str(name))
    return pd.DataFrame(values, table.index, table.columns)


def weight_vector(weights: Any, assets: pd.Index) -> Array:
    """Convert weights, given by name or in the sequence of `assets`, to an array of shape (assets,)."""
    if isinstance(weights, Mapping | pd.Series):
        named = dict(weights.items())
        if unknown := [name for name in named if name not in assets]:
            raise InputError(f"The weights name {list_names(unknown)}, not among {list_names(assets, 25)}.")
        if len(named) < len(weights):
            raise InputError("The weights name an asset twice. Give each once, with its total.")
        weights = [named.get(asset, 0.0) for asset in assets]
    try:
        values = np.array(weights, dtype=float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if values.shape != assets.shape or not (np.abs(values) <= MAX_RETURN).all():
        raise InputError(f"Give the weights as fractions: by asset, or one for each of the {len(assets):,} assets.")
    return values


def plausibility_warnings(table: pd.DataFrame) -> list[str]:
    return [*implausible_return_warnings(table), *excess_return_warnings(table.columns)]


def with_benchmark(returns: Any, benchmark: pd.Series | ArrayLike) -> pd.DataFrame:
    """Join the assets and the benchmark in one table. The benchmark is the last column and gets a unique name."""
    table = table_of(returns)
    if isinstance(benchmark, pd.DataFrame) and benchmark.shape[1] == 1:
        benchmark = benchmark.iloc[:, 0]
    if np.ndim(np.asarray(benchmark, dtype=object)) != 1:
        raise InputError("Give the benchmark as one column of returns, such as table['SP500'].")
    series = pd.Series(benchmark)
    if isinstance(returns, pd.DataFrame) and isinstance(benchmark, pd.Series):
        require_same_periods(table.index, series.index)
    if len(series) != len(table):
        raise InputError(
            f"The assets have {len(table)} periods and the benchmark has {len(series)}. Give both the same periods."
        )
    name = "the benchmark" if series.name is None else str(series.name)
    while name in table.columns:
        name += " (benchmark)"
    index = table.index if isinstance(returns, pd.DataFrame) else series.index
    return table.assign(**{name: table_of(series.to_frame(name)).to_numpy()[:, 0]}).set_axis(index)


def require_oldest_first(index: pd.Index) -> None:
    """Refuse rows that are out of chronological order, which would let a fit see the future."""
    if (times := _times(index)) is not None and not (rising := times[1:] > times[:-1]).all():
        at = int(rising.argmin())
        raise InputError(
            f"The rows must go from oldest to newest, each period once, and {period_label(index[at + 1])} follows"
            f" {period_label(index[at])}. Use sort_index(), and remove any repeated rows."
        )


def question_about(table: pd.DataFrame, keywords: Mapping[str, Any], search: SearchOptions) -> Question:
    """Build a question that covers every row and takes the last column as the benchmark.

    The rows are numbered from 1 unless the index consists of distinct days or whole numbers in ascending order.
    """
    if unknown := [name for name in keywords if name not in TERMS]:
        raise InputError(
            f"There is no goal or limit called {list_names(unknown)}. Choose from {list_names(TERMS, 30)}."
        )
    times, (*assets, benchmark) = _times(table.index), map(str, table.columns)
    if len({*assets, benchmark}) < table.shape[1]:
        raise InputError("Two columns have names that are the same as text, such as 1 and '1'. Rename one.")
    if times is None or not (times.is_monotonic_increasing and times.is_unique) or _is_intraday(times):
        times = pd.RangeIndex(1, len(table) + 1)
    elif isinstance(times, pd.DatetimeIndex):
        times = times.normalize()
    returns = pd.DataFrame(table.to_numpy(), times, [*assets, benchmark])
    data = Dataset("your returns", returns, "Returns given in Python.", benchmark=benchmark)
    terms = {keyword: _with_names_as_text(value) for keyword, value in keywords.items()}
    return Question(data, Selection(tuple(assets), benchmark), Terms(**terms), search)


def _with_names_as_text(value: Any) -> Any:
    """Convert the asset names in a per-asset constraint, or in a mapping of groups, to strings."""
    if not isinstance(value, Mapping | pd.Series):
        return value
    return {str(name): list(map(str, one)) if pd.api.types.is_list_like(one) else one for name, one in value.items()}


def _times(index: pd.Index) -> pd.Index | None:
    """Return the index as dates or as whole numbers, or None if it is neither."""
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp(how="end").floor("s")
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None)
    if index.inferred_type in ("date", "string"):
        dates = pd.to_datetime(index.astype(str), format="ISO8601", errors="coerce", utc=True).tz_localize(None)
        return None if dates.hasnans else dates
    return index if index.inferred_type == "integer" else None


def _is_intraday(times: pd.Index) -> bool:
    return isinstance(times, pd.DatetimeIndex) and times.normalize().has_duplicates
