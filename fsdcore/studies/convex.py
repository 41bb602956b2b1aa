"""Keyword arguments for `dataclasses.replace` that remove a problem's risk caps, or its non-convex constraints."""

from typing import Any

from fsdcore.constraints.terms import RISK_CAPS

NO_RISK_CAPS: dict[str, Any] = dict.fromkeys(RISK_CAPS)
NO_DISCRETE_CONSTRAINTS: dict[str, Any] = dict.fromkeys(("max_holdings", "min_position", "weight_step"))
