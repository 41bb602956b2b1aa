"""Small invented examples of three assets and a benchmark. Each shows one fact about long-only portfolios."""

from dataclasses import replace
from enum import StrEnum
from functools import cache

import numpy as np
import pandas as pd

from fsdcore.data.dataset import Dataset
from fsdcore.dominance import Array
from fsdcore.studies.map.small_table import table_dataset


class Example(StrEnum):
    SEPARATE_PIECES = "separate_pieces"
    """The first-order region has two pieces, so a blend of two dominating portfolios need not dominate."""
    SECOND_ORDER_ONLY = "second_order_only"
    """No portfolio dominates at first order, and about a third of them do at second order."""
    SHARPE_FAILS = "sharpe_fails"
    """The portfolio with the highest Sharpe ratio does not dominate at first order, although many others do."""


# The name of each example, and its rows of returns in percent.
_TABLES = {
    Example.SEPARATE_PIECES: (
        "A region in separate pieces",
        [(-1, -5, -3, 4), (3, 9, -3, 5), (3, -1, 7, 0), (6, 5, 9, 6), (5, 8, 4, -5), (-7, -2, 6, -2)],
    ),
    Example.SECOND_ORDER_ONLY: (
        "Dominance at second order only",
        [(10, -6, -1, -4), (4, 4, -2, 1), (-6, -1, 3, 6), (0, -1, 4, 5), (1, 9, 0, -2)],
    ),
    Example.SHARPE_FAILS: (
        "The highest Sharpe ratio does not dominate",
        [(-4, -5, 2, 5), (3, -5, 3, 2), (7, 9, -5, -5), (6, 3, 2, -4), (-6, 8, 1, 6), (9, 6, 7, 0)],
    ),
}


@cache
def example_dataset(example: Example) -> Dataset:
    name, rows = _TABLES[example]
    return replace(table_dataset(rows, name=name), source="These returns were invented for teaching.")


def highest_sharpe_weights(returns: pd.DataFrame) -> Array | None:
    """Return the long-only weights of three assets with the highest Sharpe ratio, at a risk-free rate of zero.

    On the assets that it holds, that portfolio is proportional to the inverse covariance matrix times the means, so it
    is enough to try each subset. Return None if no mean is positive or the covariance matrix is singular.
    """
    means, covariance = returns.mean().to_numpy(), returns.cov().to_numpy()
    if np.linalg.matrix_rank(covariance) < len(means):
        return None
    candidates = []
    for held in map(list, ((0,), (1,), (2,), (0, 1), (0, 2), (1, 2), (0, 1, 2))):
        weights = np.zeros(len(means))
        weights[held] = np.linalg.solve(covariance[np.ix_(held, held)], means[held])
        if (weights[held] > 0).all():
            candidates.append(weights / weights.sum())
    return max(candidates, key=lambda weights: weights @ means / np.sqrt(weights @ covariance @ weights), default=None)
