"""Warnings about input that can be solved but is probably a mistake, such as prices or percents given as returns."""

import inspect
import re
import warnings

import numpy as np
import pandas as pd

from fsdcore.constraints.terms import RISK_CAPS, Terms
from fsdcore.errors import list_names, period_label

_EXCESS = re.compile(r"(\w\s*[-−–_]|minus|less)\s*r_?f\b|\b(mkt|rm)[ .]?rf\b|excess|\b(ex|xs)_?ret|초과\s*수익", re.I)
# A call passes through these modules on its way from the user's code to `warn_caller`.
_CONSTRUCTOR_MODULES = (__name__, "fsdcore.problem", "dataclasses", "copy")
_SAMPLE_ROWS = 400  # The median is estimated from at most this many evenly spaced rows, to save time.
# Each pair is the most days between rows (daily, then weekly data) and the typical move above which returns are taken
# for percents. These are round numbers: the tests check that real returns stay below them and their percents do not.
_MAX_TYPICAL_MOVES = ((4, 0.15), (9, 0.25))
_MAX_TYPICAL_MOVE_OTHERWISE = 0.6  # This applies to longer periods and to data without dates.
_LOOSE_CAP_RATIO = 2  # A cap on risk is suspect above this multiple of the riskiest asset's risk, a round number.


class DataWarning(UserWarning):
    """Some data was dropped, converted or guessed, or the returns look wrong but are used as given.

    Example:
        >>> import warnings
        >>> from fsdcore import DataWarning, compare
        >>> with warnings.catch_warnings(action="error", category=DataWarning):
        ...     compare({"A": [101, 103, 102], "B": [0.01, -0.02, 0.03]})
        Traceback (most recent call last):
        fsdcore.plausibility.DataWarning: The returns of A look like prices: ...
    """


def implausible_return_warnings(returns: pd.DataFrame) -> list[str]:
    """Warn of columns that look like prices or percents, and of returns below -100%.

    `returns` has shape (periods, columns), and NaN is ignored. There is at most one warning of each kind. A column's
    typical move is the median of its nonzero absolute returns.
    """
    if returns.empty:
        return []
    values, names = returns.to_numpy(), returns.columns
    sample = values[:: -(-len(values) // _SAMPLE_ROWS)]
    moves = np.sort(np.where(np.abs(sample) > 0, np.abs(sample), np.inf), axis=0)
    moving = np.isfinite(moves).sum(axis=0)
    typical = np.where(moving > 1, moves[np.maximum(moving - 1, 0) // 2, np.arange(len(names))], 0)
    impossible_losses = (values < -1).sum(axis=0)
    prices = (np.fmin.reduce(values) > 0) & (typical > _MAX_TYPICAL_MOVE_OTHERWISE)
    percents = ~prices & ((typical > _max_typical_move(returns.index)) | ((impossible_losses > 1) & (typical > 0.25)))
    found = []
    if prices.any():
        found.append(
            f"The returns of {list_names(names[prices], 4)} look like prices: all are above zero, and typically"
            f" {np.median(typical[prices]):,.4g}. Turn prices into returns first."
        )
    if percents.any():
        size = np.median(typical[percents])
        found.append(
            f"The returns of {list_names(names[percents], 4)} look like percents: a typical one is {size:,.3g}, which"
            f" counts as {size:,.0%}. If they are, divide them by 100."
        )
    if len(columns := np.flatnonzero((impossible_losses > 0) & ~percents)):
        row = int(np.argmax(values[:, columns[0]] < -1))
        more = f", as are {more:,} more" if (more := impossible_losses[columns].sum() - 1) else ""
        found.append(
            f"The return of {names[columns[0]]} for {period_label(returns.index[row])} is {values[row, columns[0]]:g},"
            f" which is below -100%{more}. Check for percents, log returns or a code for a missing value."
        )
    return found


def excess_return_warnings(names: pd.Index) -> list[str]:
    """Warn if some columns, but not all, are named like returns in excess of the risk-free rate, such as Mkt-RF."""
    excess = [name for name in names if _EXCESS.search(str(name))]
    if len(excess) in (0, len(names)):
        return []
    return [
        f"{list_names(excess, 4)}: by the name, an excess return, from which the risk-free rate has been taken. As a"
        " benchmark for ordinary returns it is too easy to beat. Add the rate back, or take it from the others too."
    ]


def loose_cap_warnings(terms: Terms, returns: pd.DataFrame, benchmark: pd.Series) -> list[str]:
    """Warn of each cap on risk that is so loose that it is probably annual, or a percent. NaN is ignored."""
    found = []
    for keyword in terms.risk_caps:
        capped = returns if keyword == "max_volatility" else returns.sub(benchmark.to_numpy(), axis="index")
        if (cap := getattr(terms, keyword)) > _LOOSE_CAP_RATIO * (most := capped.std().max()):
            found.append(
                f"The cap on {RISK_CAPS[keyword]} is {cap:g} for one period, and no asset has more than {most:.2g}. If"
                " it is for a year, divide it by the square root of the periods in a year: by 15.9 for days."
            )
    return found


def warn_caller(returns: pd.DataFrame, benchmark: pd.Series) -> None:
    """Issue a `DataWarning` for each doubt about a new `Problem`, if code outside this package built it.

    The app and the command give the same sentences once, among the data's warnings. The studies derive many problems
    from one that has already had its warnings.
    """
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__") in _CONSTRUCTOR_MODULES:
        frame, level = frame.f_back, level + 1
    if frame is not None and str(frame.f_globals.get("__name__")).partition(".")[0] == __package__:
        return
    names = [f"column {name}" if isinstance(name, int) else name for name in returns.columns]
    names.append(benchmark.name if isinstance(benchmark.name, str) else "the benchmark")
    both = pd.DataFrame(np.column_stack([returns, benchmark]), returns.index, names)
    for sentence in (*implausible_return_warnings(both), *excess_return_warnings(both.columns)):
        warnings.warn(sentence, DataWarning, stacklevel=level)


def _max_typical_move(index: pd.Index) -> float:
    """Return the largest typical move that is plausible for returns at the frequency of the index."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return _MAX_TYPICAL_MOVE_OTHERWISE
    days = np.median(np.abs((index[1:] - index[:-1]).days))
    return next((size for most, size in _MAX_TYPICAL_MOVES if days <= most), _MAX_TYPICAL_MOVE_OTHERWISE)
