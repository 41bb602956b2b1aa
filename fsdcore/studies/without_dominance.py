"""A problem that keeps its limits and asks for no dominance."""

from dataclasses import replace

import numpy as np

from fsdcore.orders import SECOND
from fsdcore.problem import Problem


def without_dominance(problem: Problem) -> Problem:
    """For the most return. Its tolerance is so wide that only endless short sales can reach it."""
    size = float(np.abs(problem.returns.to_numpy()).max())
    wide = -min(100 * size + 1, 1e5)
    return replace(problem, order=SECOND.number, objective="max_return", risk_aversion=None, margin=wide)
