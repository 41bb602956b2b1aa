"""Detects constraints on the weights that cannot all hold, and names them in one error message."""

from typing import Any

import numpy as np
import pandas as pd

from fsdcore.constraints.arrays import ROUNDING, Limits
from fsdcore.constraints.terms import Terms
from fsdcore.constraints.trading_conflicts import require_tradable
from fsdcore.errors import InputError, list_names


def require_no_conflict(limits: Limits, terms: Terms, assets: pd.Index) -> None:
    """Raise an InputError that names the conflicting constraints if no weights can satisfy them all."""
    _require_consistent_bounds(limits, assets)
    if limits.caps_shorts or len(limits.row_coefficients):
        _require_linear_feasibility(limits, assets)
    if terms.trading_limits:
        require_tradable(limits, terms, assets)


def _require_consistent_bounds(limits: Limits, assets: pd.Index) -> None:
    for asset, low, high in zip(assets, limits.lower, limits.upper, strict=True):
        if low > high:
            raise InputError(
                f"The minimum weight of {asset}, {100 * low:g}%, is above its maximum, {100 * high:g}%."
                " Lower the one or raise the other."
            )
    if limits.lower.sum() > 1 + ROUNDING:
        raise InputError(
            f"The minimum weights of {list_names(assets[limits.lower != 0])} add up to"
            f" {100 * limits.lower.sum():.10g}%, which is more than 100%. Lower a minimum, or choose fewer assets."
        )
    if limits.upper.sum() < 1 - ROUNDING:
        raise InputError(
            f"The maximum weights of {list_names(assets)} add up to {100 * limits.upper.sum():.10g}%,"
            " which is less than 100%. Raise a maximum, or add assets."
        )


def _require_linear_feasibility(limits: Limits, assets: pd.Index) -> None:
    """Test the linear constraints with a phase-one linear programme.

    It minimises a common amount by which every constraint is loosened. If that amount is positive, the constraints with
    non-zero multipliers are the ones that conflict.
    """
    from scipy import optimize, sparse  # Slow to import, and only needed with groups or a cap.

    count = len(assets)
    each = sparse.eye_array(count)
    # The columns are the N weights, followed by the size of each short sale.
    rows = sparse.block_array(
        [
            [-each, None],
            [each, None],
            [-limits.row_coefficients, None],
            [limits.row_coefficients, None],
            [None, np.ones((1, count))],
        ],
        format="csr",
    )
    named = limits.row_labels
    kinds = (
        ("at least {} in {}", assets, limits.lower, -1),
        ("at most {} in {}", assets, limits.upper, 1),
        ("at least {} in {}", named, limits.row_lower, -1),
        ("at most {} in {}", named, limits.row_upper, 1),
        ("at most {} in {}", ["short sales"], np.array([limits.max_short]), 1),
    )
    sides = np.concatenate([sign * values for _, _, values, sign in kinds])
    used = np.flatnonzero(np.isfinite(sides))
    answer = optimize.linprog(
        np.append(np.zeros(2 * count), 1),
        sparse.block_array([[rows[used], -np.ones((len(used), 1))], [sparse.hstack([-each, -each]), None]]),
        np.append(sides[used], np.zeros(count)),
        [[1] * count + [0] * (count + 1)],
        [1],
        bounds=[(None, None)] * count + [(0, None)] * (count + 1),
        method="highs-ds",
        options={"primal_feasibility_tolerance": 1e-10},
    )
    if answer.status != 0 or answer.fun <= ROUNDING:
        return
    labels = [
        (form, name, value) for form, names, values, _ in kinds for name, value in zip(names, values, strict=True)
    ]
    conflict: dict[tuple[str, float], list[Any]] = {}
    for row in used[answer.ineqlin.marginals[: len(used)] < -1e-9]:
        form, name, value = labels[row]
        conflict.setdefault((form, value), []).append(name)
    parts = (
        form.format(f"{100 * value:g}%", f"each of {list_names(names)}" if len(names) > 1 else list_names(names))
        for (form, value), names in conflict.items()
    )
    raise InputError(f"No weights that add up to 100% keep all these limits: {'; '.join(parts)}. Loosen one of them.")
