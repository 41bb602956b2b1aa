"""Rounds weights by the largest remainder method."""

import numpy as np

from fsdcore.dominance import Array


def rounded(weights: Array, step: float) -> Array:
    """Round weights that add up to 1 to multiples of `step` that still do."""
    steps = weights / step
    whole = np.floor(steps + 1e-9)
    spare = round(1 / step - whole.sum())
    whole[np.argsort(whole - steps, kind="stable")[:spare]] += 1
    return whole * step
