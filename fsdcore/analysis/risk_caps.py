"""Caps on risk as people give them, in percent a year. A question holds them for one period."""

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
    factor: float
    name: str
    """A year, or a period if the data does not say how long that is."""

    @classmethod
    def of(cls, data: Dataset) -> Self:
        periods = periods_a_year(data.returns.index)
        return cls(1.0, period_name(data.returns.index)) if periods is None else cls(math.sqrt(periods), "year")

    def shown(self, cap: float | None) -> float | None:
        return None if cap is None else cap * self.factor

    def kept(self, shown: float | None) -> float | None:
        return None if shown is None else shown / self.factor

    def text(self, cap: float) -> str:
        return f"{share_text(float(f'{cap * self.factor:.4g}'))} a {self.name}"

    def rounded_up(self, cap: float) -> float:
        """To three figures as it is shown."""
        step = 10.0 ** (math.floor(math.log10(max(cap * self.factor, 1e-12))) - 2)
        return math.ceil(cap * self.factor / step) * step / self.factor

    def explained(self, error: CapTooLow) -> InputError:
        limits = "your other limits" if error.beside is None else f"your limits and cap on {RISK_CAPS[error.beside]}"
        return InputError(
            f"No mix within {limits} has a {RISK_CAPS[error.keyword]} as low as {self.text(error.cap)}. The least"
            f" {'that can be met' if error.proved else 'found'} is {self.text(self.rounded_up(error.least))}:"
            f" raise “{TERMS[error.keyword].label}” to that, or leave it empty."
        )
