"""Lists the constraints that a portfolio violates, as data and as sentences.

This only explains a failure. The independent check, in fsdcore/check.py, decides whether a portfolio is accepted.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsdcore.constraints.kinds import share_text
from fsdcore.errors import list_names
from fsdcore.problem import Problem, violations_of

_SENTENCES = {
    "min_weight": "{name} is {value}, under its minimum of {limit}.",
    "max_weight": "{name} is {value}, over its maximum of {limit}.",
    "min_group_weight": "The group {name} is {value}, under its minimum of {limit}.",
    "max_group_weight": "The group {name} is {value}, over its maximum of {limit}.",
    "max_short": "Short sales come to {value}, over the cap of {limit}.",
    "min_position": "{name} is {value}, under the smallest position of {limit}.",
    "weight_step": "{name} is {value}, which is not in steps of {limit}.",
    "max_turnover": "Turnover is {value}, over the cap of {limit}.",
    "max_volatility": "Volatility is {value} a period, over the cap of {limit}.",
    "max_tracking_error": "Tracking error is {value} a period, over the cap of {limit}.",
}
_MAX_SENTENCES = 3  # For one kind of constraint. Further violations of that kind share the last sentence.


@dataclass(frozen=True)
class Violation:
    """One violated constraint, with the portfolio's value and the limit that it should have kept."""

    keyword: str
    """The argument of `Problem` that sets the constraint."""
    value: float
    limit: float
    name: str = ""
    """The asset or group that is constrained. It is empty for a constraint on the whole portfolio."""

    @property
    def sentence(self) -> str:
        if self.keyword == "max_holdings":
            return f"It has {self.value:g} holdings, over the limit of {self.limit:g}."
        kept = round(self.value / self.limit) * self.limit if self.keyword == "weight_step" else self.limit
        digits = next((digits for digits in range(4, 12) if round(self.value, digits) != round(kept, digits)), 12)
        value = share_text(round(self.value, digits) + 0.0)
        sentence = _SENTENCES.get(self.keyword, "The portfolio has {value} where {keyword} is {limit}.")
        return sentence.format(keyword=self.keyword, name=self.name, value=value, limit=share_text(self.limit))


def find_violations(problem: Problem, weights: ArrayLike, tolerance: float) -> list[Violation]:
    """Return the constraints that the weights violate by more than `tolerance`.

    The weights, of shape (N,), are finite and follow the problem's columns. They need not add up to 1.
    """
    return [Violation(*found) for found in violations_of(problem, np.asarray(weights, dtype=float), tolerance)]


def broken_limits(problem: Problem, weights: ArrayLike, tolerance: float) -> list[str]:
    """Return a sentence for each constraint that the weights violate by more than `tolerance`."""
    return describe_violations(find_violations(problem, weights, tolerance))


def describe_violations(found: list[Violation]) -> list[str]:
    sentences = []
    for keyword in dict.fromkeys(breach.keyword for breach in found):
        same = [breach for breach in found if breach.keyword == keyword]
        told = same if len(same) <= _MAX_SENTENCES else same[: _MAX_SENTENCES - 1]
        sentences += [breach.sentence for breach in told]
        if rest := same[len(told) :]:
            sentences.append(f"{list_names(breach.name for breach in rest)} break that limit too.")
    return sentences
