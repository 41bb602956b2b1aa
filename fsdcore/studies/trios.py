"""A quick search among many trios of assets for those that have a first-order region."""

import itertools
import math

import numpy as np
import pandas as pd

from fsdcore import dominance
from fsdcore.check import Check
from fsdcore.dominance import Array
from fsdcore.problem import Problem

_WORK = 400_000  # Trios times periods.
_ROUNDS = 7
_PATTERN = np.array([(a, b, -a - b) for a in range(-2, 3) for b in range(-2, 3) if abs(a + b) <= 2]) / 2


def promising_trios(
    returns: pd.DataFrame, benchmark: pd.Series, *, allow_shorts: bool, most: int = 30
) -> list[tuple[str, ...]]:
    """Trios with a checked dominating portfolio, the widest margin first. Others may have one too."""
    returns = returns.dropna(axis="columns")
    values = np.ascontiguousarray(returns.to_numpy().T, dtype=np.float32)
    trios = _candidates(values, benchmark.to_numpy())
    weights = np.full((len(trios), 3), 1 / 3)
    for step in 0.3 * 0.55 ** np.arange(_ROUNDS):
        # A pattern search on every trio at once; the less promising half drops out each round.
        trials = weights[:, None] + step * _PATTERN
        if not allow_shorts:
            trials = trials.clip(0) / trials.clip(0).sum(axis=-1, keepdims=True)
        gaps = dominance.rank_gaps(trials.astype(np.float32) @ values[trios], benchmark.to_numpy(np.float32))
        margins = gaps.min(axis=-1)
        scores = np.where(margins >= 0, margins, np.minimum(gaps, 0).mean(axis=-1))
        kept = np.argsort(-scores.max(axis=1), kind="stable")[: max(len(trios) // 2, 60)]
        trios, weights = trios[kept], trials[kept, scores[kept].argmax(axis=1)]
    found = (
        tuple(returns.columns[trio])
        for trio, point in zip(trios, weights, strict=True)
        if Check(Problem(returns.iloc[:, trio], benchmark, min_weight=None if allow_shorts else 0)).passes(point)
    )
    return list(itertools.islice(found, most))


def _candidates(values: Array, benchmark: Array) -> np.ndarray:
    """Every trio or, when those are too many, every trio of the assets that come closest alone."""
    assets, periods = values.shape
    count = assets
    while count > 6 and math.comb(count, 3) * periods > _WORK:
        count -= 1
    nearest = np.sort(np.argsort(dominance.violation(values, benchmark, order=1), kind="stable")[:count])
    return np.array(list(itertools.combinations(nearest, 3)), dtype=int).reshape(-1, 3)
