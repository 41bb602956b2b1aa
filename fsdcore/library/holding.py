"""`fsdcore.buy_and_hold`, which gives the returns of a portfolio that is never rebalanced."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fsdcore.errors import InputError, period_label
from fsdcore.library.notifications import warn
from fsdcore.library.tables import plausibility_warnings, require_oldest_first, table_of, weight_vector
from fsdcore.studies.buy_and_hold import rolling_total_returns


def buy_and_hold(
    returns: pd.DataFrame | ArrayLike, weights: pd.Series | Mapping[Any, float] | ArrayLike, periods: int
) -> pd.Series:
    """Return the total return of each run of `periods` consecutive rows, indexed by the run's last row.

    The portfolio is bought at `weights` before the run's first row, and is never rebalanced.

    Args:
        returns: Simple returns as fractions, with shape (periods, assets) and the oldest row first.
        weights: A mapping from asset to weight, in which a missing asset has 0, or a sequence with a weight for each.
            A negative weight is a short position, and whatever the weights leave of 1 earns nothing.
        periods: The number of rows in each run.

    Raises:
        InputError: If an asset that is held lacks a return.

    Example:
        >>> from fsdcore import buy_and_hold, sample
        >>> years = buy_and_hold(sample("us"), {"KO": 0.5, "XOM": 0.5}, 252)
        >>> len(years), round(float(years.min()), 2)
        (8061, -0.37)
    """
    table = table_of(returns.to_frame() if isinstance(returns, pd.Series) else returns)
    require_oldest_first(table.index)
    if isinstance(periods, bool) or not isinstance(periods, Integral) or not 1 <= int(periods) <= len(table):
        raise InputError(
            f"periods must be a whole number from 1 to {len(table):,}, the number of rows, and not {periods!r}."
        )
    amounts = weight_vector(weights, table.columns)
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
