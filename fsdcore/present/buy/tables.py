"""Formatting of numeric tables for the page, the report, the workbook and CSV files."""

import math
from collections.abc import Hashable, Mapping
from enum import StrEnum, auto

import pandas as pd

from fsdcore.present.text import spreadsheet_text

MOST_DECIMALS = 6


def as_csv(table: pd.DataFrame) -> bytes:
    """Write the table at full precision. The byte order mark lets Excel recognise UTF-8."""
    safe = table.map(lambda cell: spreadsheet_text(cell) if isinstance(cell, str) else cell)
    return (
        safe.rename(index=spreadsheet_text, columns=spreadsheet_text).to_csv(float_format="%.15g").encode("utf-8-sig")
    )


class Quantity(StrEnum):
    """What a column of numbers measures, which decides how many decimals it is shown with."""

    PERCENT = auto()
    PRICE = auto()
    SHARES = auto()
    MONEY = auto()


def measuring(table: pd.DataFrame, quantities: Mapping[str, Quantity]) -> pd.DataFrame:
    """Record on the table what its columns measure. A column that is not named holds money."""
    table.attrs["quantities"] = dict(quantities)
    return table


def quantity_of(table: pd.DataFrame, heading: Hashable) -> Quantity:
    return table.attrs.get("quantities", {}).get(heading, Quantity.MONEY)


def decimals_of(table: pd.DataFrame, heading: Hashable) -> int:
    """Prices and shares keep their digits, so that the orders add up as they are printed."""
    known, quantity = table[heading].dropna(), quantity_of(table, heading)
    needed = next(
        (digits for digits in (0, 2, 3, 4) if ((known - known.round(digits)).abs() < 1e-9).all()), MOST_DECIMALS
    )
    match quantity:
        case Quantity.PERCENT:
            return 2
        case Quantity.PRICE:
            return needed
        case Quantity.SHARES:
            return min(needed, 4)
        case Quantity.MONEY:
            return 0 if known.abs().median() >= 50_000 else min(needed, 2)


def in_currency(heading: str, currency: str | None) -> str:
    return heading if currency is None else f"{heading}, {currency}"


def as_text(table: pd.DataFrame, decimals: int | None = None) -> pd.DataFrame:
    def column(heading: str, cells: pd.Series) -> pd.Series:
        if cells.dtype.kind not in "fi":
            return cells
        digits = decimals_of(table, heading) if decimals is None else decimals
        return cells.map(lambda cell: "" if math.isnan(cell) else f"{cell:z,.{digits}f}".replace("-", "−"))

    filled = table.dropna(axis="columns", how="all") if len(table) else table
    return pd.DataFrame({heading: column(str(heading), cells) for heading, cells in filled.items()}, table.index)
