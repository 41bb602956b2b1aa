"""`fsdcore.buy_and_hold`, which gives the returns of a portfolio that is never rebalanced."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fsdcore.errors import InputError, list_names, period_label
from fsdcore.library.notifications import warn
from fsdcore.library.tables import plausibility_warnings, require_oldest_first, table_of
from fsdcore.studies.buy_and_hold import rolling_total_returns


def buy_and_hold(
    returns: pd.DataFrame | ArrayLike, weights: pd.Series | Mapping[Any, float] | ArrayLike, periods: int
) -> pd.Series:
    """Return the total return of each run of `periods` consecutive rows, indexed by the run's last row.

    The portfolio is bought at `weights` before the run's first row, and is never rebalanced. `returns` holds simple
    returns as fractions, with shape (periods, assets) and the oldest row first. Weights are matched by name if they
    have names, and an asset that they omit is not held. They may be negative, and whatever they leave of 1 earns
    nothing. Raises InputError if a held asset lacks a return.

    >>> buy_and_hold(pd.DataFrame({"A": [0.1, 0.1, -0.5]}), {"A": 0.5}, 2).round(4).tolist()
    [0.105, -0.225]
    """
    table = table_of(returns.to_frame() if isinstance(returns, pd.Series) else returns)
    require_oldest_first(table.index)
    if isinstance(periods, bool) or not isinstance(periods, Integral) or not 1 <= int(periods) <= len(table):
        raise InputError(
            f"periods must be a whole number from 1 to {len(table):,}, the number of rows, and not {periods!r}."
        )
    amounts = _weights_by_column(weights, table.columns)
    held = table.loc[:, amounts != 0]
    values = held.to_numpy()
    for row, column in np.argwhere(~np.isfinite(values) | (values < -1))[:1]:
        fault = "a loss of more than 100%" if values[row, column] < -1 else "no return"
        raise InputError(
            f"{held.columns[column]} is held, and has {fault} for {period_label(held.index[row])}. Give simple returns"
            " as fractions, for periods in which every held asset has one."
        )
    if held.shape[1]:
        warn([], plausibility_warnings(held))
    return pd.Series(rolling_total_returns(values, amounts[amounts != 0], int(periods)), table.index[periods - 1 :])


def _weights_by_column(weights: Any, columns: pd.Index) -> np.ndarray:
    if isinstance(weights, Mapping | pd.Series):
        named = dict(weights.items())
        if len(named) < len(weights):
            raise InputError("An asset has more than one weight. Give each asset once.")
        if unknown := [name for name, weight in named.items() if name not in columns and weight != 0]:
            raise InputError(f"There are no returns for {list_names(unknown)}. Choose from {list_names(columns, 25)}.")
        weights = [named.get(column, 0.0) for column in columns]
    try:
        amounts = np.asarray(weights, dtype=float)
    except (TypeError, ValueError):
        amounts = np.empty(0)
    if amounts.shape != (len(columns),) or not np.isfinite(amounts).all():
        raise InputError(
            f"Give the weights as finite numbers, either by name or as one for each of the {len(columns):,} columns."
        )
    return amounts
