"""The polyhedral constraints: weight bounds, linear rows such as group limits, and caps on short sales and turnover."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fsdcore.constraints.base import BrokenLimit, Inequalities, RemovableConstraint, Sample, WeightConstraint
from fsdcore.constraints.kinds import WeightLimit, is_number
from fsdcore.constraints.terms import Terms
from fsdcore.dominance import Array
from fsdcore.errors import InputError, list_names


@dataclass(frozen=True, eq=False)
class WeightBounds(WeightConstraint):
    """`lower <= weights <= upper`. A side without a limit is infinite."""

    keywords = ("min_weight", "max_weight")
    lower: Array  # (N,)
    upper: Array  # (N,)

    @classmethod
    def of(cls, terms: Terms, sample: Sample) -> Self:
        assets = list(sample.assets)
        return cls(
            _by_name("min_weight", terms.min_weight, assets, unnamed=0.0, unlimited=-math.inf),
            _by_name("max_weight", terms.max_weight, assets, unnamed=None, unlimited=math.inf),
        )

    def excess(self, weights: Array) -> Array:
        return np.maximum(self.lower - weights, weights - self.upper).max(axis=-1)

    def violations(self, weights: Array, sample: Sample, tolerance: float) -> Iterator[BrokenLimit]:
        return _out_of_range(self.keywords, list(sample.assets), weights, (self.lower, self.upper), tolerance)

    def among(self, assets: NDArray[np.intp]) -> Self:
        return replace(self, lower=self.lower[assets], upper=self.upper[assets])

    def recession_cone(self) -> Self:
        """Return the constraint on a trade that can be repeated without end."""
        return replace(self, lower=_zero_if_finite(self.lower), upper=_zero_if_finite(self.upper))

    def inequalities(self, signs: Array, assets: pd.Index) -> list[Inequalities]:
        held = signs != 0
        return _both_sides(
            self.keywords, list(assets[held]), np.eye(len(assets))[held], (self.lower[held], self.upper[held])
        )


@dataclass(frozen=True, eq=False)
class LinearConstraint(WeightConstraint):
    """`lower <= rows @ weights <= upper`. A subclass gives `keywords`, for the lower and the upper side, and `of`."""

    row_label: ClassVar[str] = "{}"
    """What a message calls a row, with a place for its name."""
    names: tuple[Any, ...]  # (K,)
    rows: Array  # (K, N)
    lower: Array  # (K,)
    upper: Array  # (K,)

    @property
    def is_set(self) -> bool:
        return bool(self.names)

    def excess(self, weights: Array) -> Array:
        totals = weights @ self.rows.T
        return np.maximum(self.lower - totals, totals - self.upper).max(axis=-1, initial=-np.inf)

    def violations(self, weights: Array, sample: Sample, tolerance: float) -> Iterator[BrokenLimit]:
        return _out_of_range(self.keywords, self.names, self.rows @ weights, (self.lower, self.upper), tolerance)

    def among(self, assets: NDArray[np.intp]) -> Self:
        return replace(self, rows=self.rows[:, assets])

    def recession_cone(self) -> Self:
        """Return the constraint on a trade that can be repeated without end."""
        return replace(self, lower=_zero_if_finite(self.lower), upper=_zero_if_finite(self.upper))

    def inequalities(self, signs: Array, assets: pd.Index) -> list[Inequalities]:
        return _both_sides(self.keywords, self.names, self.rows, (self.lower, self.upper))


class GroupLimits(LinearConstraint):
    """Limits on the total weight of each group. A row has 1 for the group's members and 0 for the other assets."""

    keywords = ("min_group_weight", "max_group_weight")
    row_label = "the group {}"

    @classmethod
    def of(cls, terms: Terms, sample: Sample) -> Self:
        groups, assets = terms.groups or {}, sample.assets
        names = list(groups)
        if not names and (terms.min_group_weight is not None or terms.max_group_weight is not None):
            raise InputError("There are limits by group, but no groups. Say which assets each group holds.")
        rows = np.array([assets.isin(list(held)) for held in groups.values()], dtype=float).reshape(-1, len(assets))
        lower = _by_name("min_group_weight", terms.min_group_weight, names, unnamed=None, unlimited=-math.inf)
        upper = _by_name("max_group_weight", terms.max_group_weight, names, unnamed=None, unlimited=math.inf)
        limited = np.flatnonzero(np.isfinite(lower) | np.isfinite(upper))  # The others would only slow a solver.
        return cls(tuple(names[at] for at in limited), rows[limited], lower[limited], upper[limited])


@dataclass(frozen=True, eq=False)
class ShortSaleCap(RemovableConstraint):
    """`sum(max(-weights, 0)) <= most`."""

    keywords = ("max_short",)
    most: float

    @classmethod
    def of(cls, terms: Terms, sample: Sample) -> Self:
        return cls(math.inf if terms.max_short is None else terms.max_short)

    @property
    def is_set(self) -> bool:
        return bool(self.most < math.inf)

    def excess(self, weights: Array) -> Array:
        return -np.minimum(weights, 0).sum(axis=-1) - self.most

    def violations(self, weights: Array, sample: Sample, tolerance: float) -> Iterator[BrokenLimit]:
        if (sold_short := -float(np.minimum(weights, 0).sum())) > self.most + tolerance:
            yield BrokenLimit("max_short", sold_short, self.most)

    def among(self, assets: NDArray[np.intp]) -> Self:
        return self

    def lifted(self) -> Self:
        return replace(self, most=math.inf)

    def inequalities(self, signs: Array, assets: pd.Index) -> list[Inequalities]:
        return [Inequalities("max_short", [""], (signs < 0)[None] * 1.0, np.array([-self.most]))]


@dataclass(frozen=True, eq=False)
class TurnoverCap(RemovableConstraint):
    """`sum(abs(weights - current)) + sold_outside <= limit`."""

    keywords = ("max_turnover",)
    current: Array  # (N,)
    limit: float
    sold_outside: float
    """The current holdings that are not among the assets, which must all be sold."""

    @classmethod
    def of(cls, terms: Terms, sample: Sample) -> Self:
        held = {} if terms.current_weights is None else terms.current_weights
        return cls(
            np.array([held.get(name, 0.0) for name in sample.assets]),
            math.inf if terms.max_turnover is None else terms.max_turnover,
            sum(map(abs, terms.held_outside(sample.assets).values())),
        )

    @property
    def is_set(self) -> bool:
        return bool(self.limit < math.inf)

    @property
    def most(self) -> float:
        """The turnover that is left for trades among the assets."""
        return self.limit - self.sold_outside

    @property
    def most_sold(self) -> float:
        """The same cap on sales alone. Purchases equal sales plus the cash that is spent, so the two are equivalent."""
        return max((self.most - 1 + self.current.sum()) / 2, 0.0)

    def excess(self, weights: Array) -> Array:
        return np.abs(weights - self.current).sum(axis=-1) - self.most

    def violations(self, weights: Array, sample: Sample, tolerance: float) -> Iterator[BrokenLimit]:
        if (turnover := float(np.abs(weights - self.current).sum() + self.sold_outside)) > self.limit + tolerance:
            yield BrokenLimit("max_turnover", turnover, self.limit)

    def among(self, assets: NDArray[np.intp]) -> Self:
        sold = np.abs(np.delete(self.current, assets)).sum()
        return replace(self, current=self.current[assets], sold_outside=self.sold_outside + sold)

    def lifted(self) -> Self:
        return replace(self, limit=math.inf)


def _zero_if_finite(limits: Array) -> Array:
    return np.where(np.isinf(limits), limits, 0.0)


def _out_of_range(
    keywords: Sequence[str], names: Sequence[Any], values: Array, limits: tuple[Array, Array], tolerance: float
) -> Iterator[BrokenLimit]:
    for keyword, limit, side in zip(keywords, limits, (-1, 1), strict=True):
        for at in np.flatnonzero(side * (values - limit) > tolerance).tolist():
            yield BrokenLimit(keyword, float(values[at]), float(limit[at]), str(names[at]))


def _both_sides(
    keywords: Sequence[str], names: Sequence[Any], rows: Array, limits: tuple[Array, Array]
) -> list[Inequalities]:
    return [
        Inequalities(keyword, names, sign * rows, sign * limit)
        for keyword, limit, sign in zip(keywords, limits, (1, -1), strict=True)
    ]


def _by_name(option: str, limit: WeightLimit, names: list[Any], *, unnamed: float | None, unlimited: float) -> Array:
    """Return one limit for each name. A mapping gives `unnamed` to those it omits, and None becomes `unlimited`."""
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
