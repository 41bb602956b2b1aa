"""Weights in round numbers."""

import numpy as np

from fsdcore.dominance import Array


def rounded(weights: Array, step: float) -> Array:
    """Multiples of the step that still add up to 1: the largest remainders are rounded up."""
    steps = weights / step
    whole = np.floor(steps + 1e-9)
    spare = round(1 / step - whole.sum())
    whole[np.argsort(whole - steps, kind="stable")[:spare]] += 1
    return whole * step
