"""A problem's polyhedral and discrete constraints together, in the standard form that the solvers read:

    lower <= weights <= upper                             the weight bounds
    row_lower <= row_coefficients @ weights <= row_upper  the rows of every linear constraint, stacked
    sum(max(marks - weights, 0)) <= most                  for each of `sale_caps`

with `max_holdings`, `min_position` and `step` for the discrete ones. A side without a limit is infinite.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fsdcore.constraints.base import ROUNDING as ROUNDING
from fsdcore.constraints.base import RemovableConstraint, WeightConstraint
from fsdcore.constraints.discrete import Cardinality, DiscreteConstraint, MinimumPosition, WeightStep
from fsdcore.constraints.linear import LinearConstraint, ShortSaleCap, TurnoverCap, WeightBounds
from fsdcore.dominance import Array

_Kind = TypeVar("_Kind", bound=WeightConstraint)


@dataclass(frozen=True, eq=False)
class Limits:
    each: tuple[WeightConstraint, ...]
    """One of every built-in kind, whether or not it is set, and any further linear constraints."""

    def the(self, kind: type[_Kind]) -> _Kind:
        return next(one for one in self.each if isinstance(one, kind))

    def using(self, *replacements: WeightConstraint) -> "Limits":
        """Return the limits with these constraints in place of those of the same class."""
        by_class = {type(one): one for one in replacements}
        return Limits(tuple(by_class.get(type(one), one) for one in self.each))

    def without(self, kind: type[RemovableConstraint]) -> "Limits":
        return Limits(tuple(one.lifted() if isinstance(one, kind) else one for one in self.each))

    def without_discrete(self) -> "Limits":
        return Limits(tuple(one.lifted() if isinstance(one, DiscreteConstraint) else one for one in self.each))

    def among(self, assets: NDArray[np.intp]) -> "Limits":
        """Restrict the limits to these assets, for a subproblem in which every other weight is zero."""
        return Limits(tuple(one.among(assets) for one in self.each))

    @cached_property
    def relaxed(self) -> "Limits":
        """The convex relaxation, which every allowed portfolio keeps. Convex limits return themselves."""
        if not self.discrete:
            return self
        bounds = MinimumPosition(self.smallest).tighten(self._steps.tighten(self.the(WeightBounds)))
        return self.without_discrete().using(bounds)

    def excess(self, weights: Array) -> Array:
        """For weights of shape (..., N), return the largest violation of any limit: zero or less if there is none."""
        return reduce(np.maximum, (one.excess(weights) for one in self._in_force))

    @cached_property
    def _in_force(self) -> list[WeightConstraint]:
        return [one for one in self.each if one.is_set and (self.discrete or not isinstance(one, DiscreteConstraint))]

    @cached_property
    def lower(self) -> Array:
        return self.the(WeightBounds).lower

    @cached_property
    def upper(self) -> Array:
        return self.the(WeightBounds).upper

    @property
    def leave_no_choice(self) -> bool:
        """Whether the bounds allow just one portfolio."""
        return min(self.upper.sum() - 1, 1 - self.lower.sum()) <= ROUNDING

    @property
    def only_bounds(self) -> bool:
        """Whether the weight bounds are the only limits."""
        return not (self.caps_shorts or len(self.row_coefficients) or self.caps_turnover or self.discrete)

    @cached_property
    def linear(self) -> list[LinearConstraint]:
        return [one for one in self.each if isinstance(one, LinearConstraint)]

    @cached_property
    def row_coefficients(self) -> Array:
        """The coefficients of the linear rows, with shape (K, N)."""
        return np.vstack([one.rows for one in self.linear])

    @cached_property
    def row_lower(self) -> Array:
        return np.concatenate([one.lower for one in self.linear])

    @cached_property
    def row_upper(self) -> Array:
        return np.concatenate([one.upper for one in self.linear])

    @property
    def groups(self) -> tuple[Any, ...]:
        """The names of the linear rows."""
        return tuple(name for one in self.linear for name in one.names)

    @property
    def row_labels(self) -> list[str]:
        """What a message calls each linear row."""
        return [one.row_label.format(name) for one in self.linear for name in one.names]

    @cached_property
    def max_short(self) -> float:
        return self.the(ShortSaleCap).most

    @cached_property
    def caps_shorts(self) -> bool:
        """Whether the cap on short sales is tighter than the bounds already make it."""
        return self.max_short < -np.minimum(self.lower, 0).sum()

    @cached_property
    def current(self) -> Array:
        return self.the(TurnoverCap).current

    @cached_property
    def max_turnover(self) -> float:
        """The turnover that is left for these assets, once the holdings outside them are sold."""
        return self.the(TurnoverCap).most

    @cached_property
    def caps_turnover(self) -> bool:
        return self.the(TurnoverCap).is_set

    @cached_property
    def sale_caps(self) -> list[tuple[Array, float]]:
        """The caps on short sales and on turnover, each as the pair `(marks, most)` of the standard form."""
        caps = []
        if self.caps_shorts:
            caps.append((np.zeros_like(self.lower), self.max_short))
        if self.caps_turnover:
            caps.append((self.current, self.the(TurnoverCap).most_sold))
        return caps

    @cached_property
    def max_holdings(self) -> float:
        return self.the(Cardinality).most

    @cached_property
    def caps_holdings(self) -> bool:
        return self.max_holdings < len(self.lower)

    @cached_property
    def min_position(self) -> float:
        return self.the(MinimumPosition).least

    @cached_property
    def step(self) -> float:
        return self._steps.size

    @cached_property
    def discrete(self) -> bool:
        """Whether the weights that keep the limits are not a convex set."""
        return bool(self.caps_holdings or self.min_position or self.step)

    @cached_property
    def smallest(self) -> float:
        """The smallest size that a position can have, given both the minimum position and the step."""
        return max(float(self.steps_up(np.array(self.min_position))), self.step)

    def steps_up(self, weights: Array) -> Array:
        """Round the weights up to the step, if there is one."""
        return self._steps.rounded_up(weights)

    def on_steps(self, weights: Array) -> Array:
        """Round the weights to the nearest step, if there is one."""
        return self._steps.rounded(weights)

    @cached_property
    def _steps(self) -> WeightStep:
        return self.the(WeightStep)
