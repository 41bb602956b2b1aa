"""The user's own versions of a proposed portfolio, typed or rounded on the Buy page."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import proposed_weights
from fsdcore.check import Check
from fsdcore.dominance import Array
from fsdcore.result import Status

WEIGHT_COLUMN = "Weight, %"  # Saved files store edits under this column name, so it must not change.
DEFAULT_ROUNDING_STEP = 0.01  # Weights are rounded to whole percentages unless the user chooses another step.


def weights_hash(weights: Array) -> str:
    """Return a hash of the weights. It is stored with edits, so that they never apply to another portfolio."""
    return hashlib.sha256(weights.tobytes()).hexdigest()[:16]


def apply_edits(weights: Array, assets: pd.Index, settings: Mapping[str, Any]) -> Array | None:
    """Apply the edits in `settings` to `weights`, or return None if there are none for these weights."""
    if settings.get("edited_for") != weights_hash(weights) or not (edits := settings.get("weight_edits")):
        return None
    typed = {asset: (cells.get(WEIGHT_COLUMN) or 0) / 100 for asset, cells in edits.items()}
    return np.array([typed.get(asset, weight) for asset, weight in zip(assets, weights, strict=True)])


def with_edited_weights(answer: Answer, weights: Array) -> Answer | None:
    """Return the answer with `weights` as its proposed portfolio, after the independent check.

    Return None if the weights are unchanged, violate a constraint, or neither pass the check nor almost dominate. The
    status is never optimal, since the proof was about other weights.
    """
    found, check = answer.result, Check(answer.result.problem)
    if np.array_equal(weights, proposed_weights(found)) or not check.within_limits(weights):  # type: ignore[arg-type]
        return None
    portfolio, sign = check.portfolio(weights), -1 if found.problem.objective == "min_volatility" else 1
    blank: dict[str, Any] = dict.fromkeys(("weights", "expected_return", "value", "margin", "closest", "almost"))
    own: dict[str, Any] = {
        "almost": portfolio,
        "status": Status.NOT_FOUND if found.weights is not None else found.status,
    }
    if check.passes(weights):
        own = {"status": Status.FEASIBLE, "weights": portfolio.weights, "expected_return": portfolio.expected_return}
        own |= {"value": sign * check.score(weights), "margin": portfolio.margin}
    result = replace(found, **blank | own, message="These weights were set by hand.", stopped=False)
    edited = replace(answer, result=result, curve=(), risk_averse=None, by_hand=True)
    return None if proposed_weights(result) is None else edited
