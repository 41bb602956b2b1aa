"""The limits as arrays, for the solvers and the check."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fsdcore.constraints.kinds import WeightLimit, is_number
from fsdcore.constraints.terms import Terms
from fsdcore.dominance import Array
from fsdcore.errors import InputError, list_names

ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Limits:
    """Infinite where there is no limit."""

    lower: Array  # (N,)
    upper: Array  # (N,)
    groups: tuple[Any, ...]  # (G,): the names of those that have a limit
    members: Array  # (G, N): 1 where an asset is in a group
    group_lower: Array  # (G,)
    group_upper: Array  # (G,)
    max_short: float
    current: Array  # (N,)
    max_turnover: float  # Among these assets: what is sold outside them is taken off already.
    max_holdings: float
    min_position: float
    step: float  # Zero for none.

    @classmethod
    def of(cls, terms: Terms, assets: pd.Index) -> Self:
        """From checked terms. Raises InputError for a limit by name that cannot be read."""
        groups = terms.groups or {}
        names, columns = list(groups), list(assets)
        if not names and (terms.min_group_weight is not None or terms.max_group_weight is not None):
            raise InputError("There are limits by group, but no groups. Say which assets each group holds.")
        members = np.array([assets.isin(list(held)) for held in groups.values()], dtype=float)
        lowest = _by_name("min_group_weight", terms.min_group_weight, names, unnamed=None, unlimited=-math.inf)
        highest = _by_name("max_group_weight", terms.max_group_weight, names, unnamed=None, unlimited=math.inf)
        limited = np.flatnonzero(np.isfinite(lowest) | np.isfinite(highest))  # The others would only slow a solver.
        held = {} if terms.current_weights is None else terms.current_weights
        sold_outside = sum(map(abs, terms.held_outside(assets).values()))
        return cls(
            lower=_by_name("min_weight", terms.min_weight, columns, unnamed=0.0, unlimited=-math.inf),
            upper=_by_name("max_weight", terms.max_weight, columns, unnamed=None, unlimited=math.inf),
            groups=tuple(names[at] for at in limited),
            members=members.reshape(len(names), len(assets))[limited],
            group_lower=lowest[limited],
            group_upper=highest[limited],
            max_short=math.inf if terms.max_short is None else terms.max_short,
            current=np.array([held.get(name, 0.0) for name in columns]),
            max_turnover=math.inf if terms.max_turnover is None else terms.max_turnover - sold_outside,
            max_holdings=terms.max_holdings or math.inf,
            min_position=terms.min_position or 0.0,
            step=terms.weight_step or 0.0,
        )

    @property
    def caps_shorts(self) -> bool:
        return self.max_short < -np.minimum(self.lower, 0).sum()

    @property
    def only_by_asset(self) -> bool:
        return not (self.caps_shorts or len(self.members) or self.caps_turnover or self.discrete)

    @property
    def caps_turnover(self) -> bool:
        return bool(self.max_turnover < math.inf)

    @property
    def caps_holdings(self) -> bool:
        return self.max_holdings < len(self.lower)

    @property
    def discrete(self) -> bool:
        """Whether the weights that keep the limits are not a convex set."""
        return bool(self.caps_holdings or self.min_position or self.step)

    @property
    def smallest(self) -> float:
        """The least size that a position can have."""
        return max(float(self.steps_up(np.array(self.min_position))), self.step)

    @property
    def sale_caps(self) -> list[tuple[Array, float]]:
        """Each is a mark for every asset, and the most by which the weights may fall below their marks in total.

        Purchases equal sales plus the cash that is spent, so a cap on turnover is of this form too.
        """
        shorts = [(np.zeros_like(self.lower), self.max_short)] * bool(self.caps_shorts)
        sales = max((self.max_turnover - 1 + self.current.sum()) / 2, 0.0)
        return shorts + [(self.current, sales)] * self.caps_turnover

    @cached_property
    def relaxed(self) -> "Limits":
        """Convex limits that every allowed portfolio keeps: the same object, unless some are discrete."""
        if not self.discrete:
            return self
        lower, upper, least = self.steps_up(self.lower), -self.steps_up(-self.upper), self.smallest
        lower = np.where(lower > 0, np.maximum(lower, least), np.where(lower > ROUNDING - least, 0.0, lower))
        upper = np.where(upper < 0, np.minimum(upper, -least), np.where(upper < least - ROUNDING, 0.0, upper))
        return replace(self, lower=lower, upper=upper, max_holdings=math.inf, min_position=0.0, step=0.0)

    def steps_up(self, weights: Array) -> Array:
        """Rounded up to the step, if there is one."""
        return np.ceil(weights / self.step - 1e-9) / round(1 / self.step) + 0.0 if self.step else weights

    def on_steps(self, weights: Array) -> Array:
        """Rounded to the step, if there is one. Dividing gives 0.35 where multiplying gives 0.35000000000000003."""
        return np.rint(weights / self.step) / round(1 / self.step) + 0.0 if self.step else weights

    def among(self, assets: NDArray[np.intp]) -> "Limits":
        """For when every other weight is zero."""
        return replace(
            self,
            lower=self.lower[assets],
            upper=self.upper[assets],
            members=self.members[:, assets],
            current=self.current[assets],
            max_turnover=self.max_turnover - np.abs(np.delete(self.current, assets)).sum(),
        )

    @property
    def leave_no_choice(self) -> bool:
        return min(self.upper.sum() - 1, 1 - self.lower.sum()) <= ROUNDING

    def excess(self, weights: Array) -> Array:
        """For shape (..., N): by how much the weights break the limit that they break most; zero or less if none."""
        totals = weights @ self.members.T
        overshoots = (self.lower - weights, weights - self.upper, self.group_lower - totals, totals - self.group_upper)
        shorts = -np.minimum(weights, 0).sum(axis=-1)
        excess = np.maximum(np.concatenate(overshoots, axis=-1).max(axis=-1), shorts - self.max_short)
        if self.caps_turnover:
            excess = np.maximum(excess, np.abs(weights - self.current).sum(axis=-1) - self.max_turnover)
        if self.discrete:
            sizes = np.sort(np.abs(weights), axis=-1)
            surplus = sizes[..., : -int(min(self.max_holdings, len(self.lower)))].sum(axis=-1)
            misfits = np.maximum(np.minimum(sizes, self.min_position - sizes), np.abs(sizes - self.on_steps(sizes)))
            excess = np.maximum(excess, np.maximum(surplus, misfits.max(axis=-1)))
        return excess


def _by_name(option: str, limit: WeightLimit, names: list[Any], *, unnamed: float | None, unlimited: float) -> Array:
    values: list[Any] = [limit] * len(names)
    if isinstance(limit, Mapping):
        if unknown := [name for name in limit if name not in names]:
            raise InputError(
                f"{option} names {list_names(unknown)}, not among {list_names(names)}. Check the spelling."
            )
        values = [limit.get(name, unnamed) for name in names]
    for name, value in zip(names, values, strict=True):
        if value is not None and (not is_number(value) or value == -unlimited):
            raise InputError(f"{option} for {name} is {value!r}. Give a fraction such as 0.1, or None.")
    return np.array([unlimited if value is None else value for value in values], dtype=float)
