"""Removes the dominance constraint from a problem."""

from dataclasses import replace

import numpy as np

from fsdcore.orders import SECOND
from fsdcore.problem import Problem


def without_dominance(problem: Problem) -> Problem:
    """Return the problem of maximising the mean return under the other constraints alone.

    A `Problem` always has a dominance constraint, so this one gets a negative margin of about 100 times the largest
    return.
    Only a portfolio with enormous short positions can make that bind.
    """
    size = float(np.abs(problem.returns.to_numpy()).max())
    wide = -min(100 * size + 1, 1e5)
    return replace(problem, order=SECOND.number, objective="max_return", risk_aversion=None, margin=wide)
