"""Numbers that can be solved, but are probably not the returns that were meant."""

import inspect
import re
import warnings

import numpy as np
import pandas as pd

from fsdcore.constraints.terms import RISK_CAPS, Terms
from fsdcore.errors import list_names, period_label

_EXCESS = re.compile(r"(\w\s*[-−–_]|minus|less)\s*r_?f\b|\b(mkt|rm)[ .]?rf\b|excess|\b(ex|xs)_?ret|초과\s*수익", re.I)
_BUILDERS = (__name__, "fsdcore.problem", "dataclasses", "copy")
_ROWS = 400  # Enough for a median.
_TOO_LARGE = ((4, 0.15), (9, 0.25))  # With so many days between rows, a typical move above this is no fraction.
_TOO_LARGE_OTHERWISE = 0.6
_IDLE_CAP = 2  # Times the risk of the riskiest asset.


class DataWarning(UserWarning):
    """Something was dropped, converted or guessed; or the returns look wrong, and are used as given.

    Example:
        >>> import warnings
        >>> from fsdcore import DataWarning, compare
        >>> with warnings.catch_warnings(action="error", category=DataWarning):
        ...     compare({"A": [101, 103, 102], "B": [0.01, -0.02, 0.03]})
        Traceback (most recent call last):
        fsdcore.plausibility.DataWarning: The returns of A look like prices: ...
    """


def doubts(returns: pd.DataFrame) -> list[str]:
    """At most one sentence for each kind of doubt. NaN is ignored."""
    if returns.empty:
        return []
    values, names = returns.to_numpy(), returns.columns
    sample = values[:: -(-len(values) // _ROWS)]
    moves = np.sort(np.where(np.abs(sample) > 0, np.abs(sample), np.inf), axis=0)
    moving = np.isfinite(moves).sum(axis=0)
    typical = np.where(moving > 1, moves[np.maximum(moving - 1, 0) // 2, np.arange(len(names))], 0)
    ruinous = (values < -1).sum(axis=0)
    prices = (np.fmin.reduce(values) > 0) & (typical > _TOO_LARGE_OTHERWISE)
    percents = ~prices & ((typical > _too_large(returns.index)) | ((ruinous > 1) & (typical > 0.25)))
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
    if len(columns := np.flatnonzero((ruinous > 0) & ~percents)):
        row = int(np.argmax(values[:, columns[0]] < -1))
        more = f", as are {more:,} more" if (more := ruinous[columns].sum() - 1) else ""
        found.append(
            f"The return of {names[columns[0]]} for {period_label(returns.index[row])} is {values[row, columns[0]]:g},"
            f" which is below -100%{more}. Check for percents, log returns or a code for a missing value."
        )
    return found


def excess_returns(names: pd.Index) -> list[str]:
    """A sentence if some are named like excess returns, and others are not."""
    excess = [name for name in names if _EXCESS.search(str(name))]
    if len(excess) in (0, len(names)):
        return []
    return [
        f"{list_names(excess, 4)}: by the name, an excess return, from which the risk-free rate has been taken. As a"
        " benchmark for ordinary returns it is too easy to beat. Add the rate back, or take it from the others too."
    ]


def idle_caps(terms: Terms, returns: pd.DataFrame, benchmark: pd.Series) -> list[str]:
    """A sentence for each cap on risk that looks like a year's, or like a percent. NaN is ignored."""
    found = []
    for keyword in terms.risk_caps:
        capped = returns if keyword == "max_volatility" else returns.sub(benchmark.to_numpy(), axis="index")
        if (cap := getattr(terms, keyword)) > _IDLE_CAP * (most := capped.std().max()):
            found.append(
                f"The cap on {RISK_CAPS[keyword]} is {cap:g} for one period, and no asset has more than {most:.2g}. If"
                " it is for a year, divide it by the square root of the periods in a year: by 15.9 for days."
            )
    return found


def warn_caller(returns: pd.DataFrame, benchmark: pd.Series) -> None:
    """For `Problem` to call. Only a problem that is built outside this package warns.

    The app and the command give the same sentences once, among the data's warnings, and the studies build many
    problems from one that has had its warning.
    """
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__") in _BUILDERS:
        frame, level = frame.f_back, level + 1
    if frame is not None and str(frame.f_globals.get("__name__")).partition(".")[0] == __package__:
        return
    names = [f"column {name}" if isinstance(name, int) else name for name in returns.columns]
    names.append(benchmark.name if isinstance(benchmark.name, str) else "the benchmark")
    both = pd.DataFrame(np.column_stack([returns, benchmark]), returns.index, names)
    for sentence in (*doubts(both), *excess_returns(both.columns)):
        warnings.warn(sentence, DataWarning, stacklevel=level)


def _too_large(index: pd.Index) -> float:
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return _TOO_LARGE_OTHERWISE
    days = np.median(np.abs((index[1:] - index[:-1]).days))
    return next((size for most, size in _TOO_LARGE if days <= most), _TOO_LARGE_OTHERWISE)
