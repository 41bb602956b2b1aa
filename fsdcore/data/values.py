"""Tells prices from returns, and turns either into fractional returns."""

from enum import StrEnum

import numpy as np
import pandas as pd

from fsdcore.errors import InputError, list_names, period_label


class Values(StrEnum):
    PRICES = "prices"
    RETURNS = "returns"
    PERCENT = "percent"

    @property
    def description(self) -> str:
        return {
            Values.PRICES: "prices",
            Values.RETURNS: "returns as fractions (0.01 is 1%)",
            Values.PERCENT: "returns in percent (1 is 1%)",
        }[self]


class AmbiguousValues(InputError):
    """The numbers do not show what they are, so the user must say."""


def infer_values(table: pd.DataFrame) -> Values:
    typical = table.abs().where(table != 0).median()
    signed = (table < 0).sum() > 0.1 * table.count()
    steady = (table.diff().abs().median() < 0.3 * typical) & ~signed
    if not signed.any():
        # Small positive numbers could as well be gains, or growth factors such as 1.01.
        if steady.mean() > 0.5 and typical.max() > 1.5:
            return Values.PRICES
    else:
        size = typical[signed].median()
        if len(levels := typical.index[steady & (typical > max(20 * size, 1.5))]):
            raise InputError(
                f"Some columns look like prices ({list_names(levels, 3)}) and others like returns"
                f" ({list_names(typical.index[signed], 3)}). Make them all one or the other."
            )
        if size <= 0.1 and table.min().min() >= -1:
            return Values.RETURNS
        if size > 0.1 and table.min().min() < -1:
            return Values.PERCENT
    raise AmbiguousValues("The numbers could be prices, returns as fractions or returns in percent.")


def to_returns(table: pd.DataFrame, values: Values) -> pd.DataFrame:
    """A missing price leaves the returns on both sides of it missing; none is ever invented."""
    if values is Values.PRICES:
        _refuse(table, table <= 0, "but a price must be above zero. Correct it, or leave the cell empty")
        return (table / table.shift() - 1).iloc[1:]
    returns = table / 100 if values is Values.PERCENT else table
    _refuse(table, returns < -1, "a loss of more than 100%. Correct it, or check the units")
    return returns


def _refuse(table: pd.DataFrame, wrong: pd.DataFrame, reason: str) -> None:
    for row, column in np.argwhere(wrong.to_numpy())[:1]:
        value, when = table.to_numpy()[row, column], period_label(table.index[row])
        raise InputError(f"{table.columns[column]} is {value:g} for {when}, {reason}.")
