"""Convert caps on volatility and tracking error between annual figures, which users give, and figures for one period.

An annual standard deviation is that of one period times the square root of the number of periods in a year.
"""

import math
from dataclasses import dataclass
from typing import Self

from fsdcore.constraints.kinds import share_text
from fsdcore.constraints.risk_conflicts import CapTooLow
from fsdcore.constraints.terms import RISK_CAPS, TERMS
from fsdcore.data.dataset import Dataset, period_name
from fsdcore.errors import InputError
from fsdcore.studies.statistics import periods_a_year


@dataclass(frozen=True)
class CapUnit:
    """The span of time for which caps are displayed, and the factor that converts one period's figure to it."""

    factor: float
    name: str
    """This is "year", or the name of one period if the number of periods in a year is unknown."""

    @classmethod
    def of(cls, data: Dataset) -> Self:
        periods = periods_a_year(data.returns.index)
        return cls(1.0, period_name(data.returns.index)) if periods is None else cls(math.sqrt(periods), "year")

    def to_displayed(self, cap: float | None) -> float | None:
        """Convert a cap for one period to the displayed unit."""
        return None if cap is None else cap * self.factor

    def from_displayed(self, shown: float | None) -> float | None:
        """Convert a displayed cap to the figure for one period."""
        return None if shown is None else shown / self.factor

    def text(self, cap: float) -> str:
        return f"{share_text(float(f'{cap * self.factor:.4g}'))} a {self.name}"

    def rounded_up(self, cap: float) -> float:
        """Round a cap for one period upwards, so that its displayed value has three significant figures."""
        step = 10.0 ** (math.floor(math.log10(max(cap * self.factor, 1e-12))) - 2)
        return math.ceil(cap * self.factor / step) * step / self.factor

    def restate_error(self, error: CapTooLow) -> InputError:
        """Restate the error in the displayed unit and with the dashboard's labels."""
        limits = "your other limits" if error.beside is None else f"your limits and cap on {RISK_CAPS[error.beside]}"
        return InputError(
            f"No portfolio within {limits} has a {RISK_CAPS[error.keyword]} as low as {self.text(error.cap)}. The least"
            f" {'that can be met' if error.proved else 'found'} is {self.text(self.rounded_up(error.least))}:"
            f" raise “{TERMS[error.keyword].label}” to that, or leave it empty."
        )
