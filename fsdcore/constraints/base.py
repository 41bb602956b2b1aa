"""What every constraint on a portfolio tells the solvers.

As in cvxportfolio (Boyd et al., 2017, "Multi-period trading via convex optimization"), each constraint is one small
object. A new one subclasses `LinearConstraint` (linear.py) or `RiskCap` (risk.py), and is listed in
`problem.CONSTRAINT_TYPES`. The solvers see only those two general forms, so none of them needs to change.

Throughout, N is the number of assets and T the number of periods. Weights are fractions of the portfolio's value.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fsdcore.constraints.terms import Terms
from fsdcore.dominance import Array

ROUNDING = 1e-12  # A difference of weights this small is taken to be a rounding error.


@dataclass(frozen=True, eq=False)
class Sample:
    """The data that a constraint is built from, as simple returns for one period."""

    assets: pd.Index
    returns: Array  # (T, N)
    benchmark: Array  # (T,)
    scale: float
    """The solvers divide every return by this, which is about the benchmark's standard deviation."""


class BrokenLimit(NamedTuple):
    """One limit that a portfolio breaks, in the user's units. `name` is the asset or the group, if there is one."""

    keyword: str
    value: float
    limit: float
    name: str = ""


class Inequalities(NamedTuple):
    """The rows `slopes @ weights >= floors` of one keyword, each with the name that its `BrokenLimit` would have."""

    keyword: str
    names: Sequence[Any]
    slopes: Array  # (K, N)
    floors: Array  # (K,)


class Constraint(ABC):
    keywords: ClassVar[tuple[str, ...]]
    """The arguments of `Problem` that set this constraint."""

    @classmethod
    @abstractmethod
    def of(cls, terms: Terms, sample: Sample) -> Self | None:
        """Build the constraint, or return None if it is not asked for. Raise InputError for an unusable value."""

    @property
    def is_set(self) -> bool:
        """Whether the constraint limits anything. Those that `Limits` relies on are built even when they do not."""
        return True

    @abstractmethod
    def excess(self, weights: Array) -> Array:
        """For weights of shape (..., N), return how far each breaks the constraint: zero or less if it does not."""

    @abstractmethod
    def violations(self, weights: Array, sample: Sample, tolerance: float) -> Iterator[BrokenLimit]:
        """Name the limits that weights of shape (N,) break. The weights need not add up to 1."""

    @abstractmethod
    def among(self, assets: NDArray[np.intp]) -> Self:
        """Restrict the constraint to these assets, for a subproblem in which every other weight is zero."""

    @classmethod
    def verify(cls, problem: Any, weights: Array, tolerance: float) -> bool:
        """Say whether the weights keep the constraint, from the problem as the user gave it.

        The independent check calls this for any constraint whose keywords it does not test itself. It must restate
        the definition and share no arithmetic with the other methods, so there is deliberately no default.
        """
        raise NotImplementedError(f"{cls.__name__} needs a verify method, or a test of its own in check.py.")


class WeightConstraint(Constraint):
    """A constraint that is polyhedral or discrete in the weights. `Limits` gathers those of a problem."""

    def inequalities(self, signs: Array, assets: pd.Index) -> list[Inequalities]:
        """Return linear rows that state the constraint exactly for weights with these signs, where there are any."""
        return []


class RemovableConstraint(WeightConstraint):
    """A constraint that the solvers and the explanations of a conflict sometimes do without."""

    @abstractmethod
    def lifted(self) -> Self:
        """Return the same constraint with a limit that every portfolio keeps."""
