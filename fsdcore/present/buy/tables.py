"""Tables of numbers, for the page, the report, the workbook and CSV alike. A heading that ends in % is in percent."""

import math

import pandas as pd

from fsdcore.present.text import spreadsheet_text

MOST_DECIMALS = 6


def as_csv(table: pd.DataFrame) -> bytes:
    """With every digit. The mark is for Excel."""
    safe = table.map(lambda cell: spreadsheet_text(cell) if isinstance(cell, str) else cell)
    return safe.rename(index=spreadsheet_text, columns=spreadsheet_text).to_csv().encode("utf-8-sig")


def decimals_of(heading: str, column: pd.Series) -> int:
    """Prices and shares keep their digits, so that the orders add up as they are printed."""
    known = column.dropna()
    if heading.endswith("%"):
        return 2
    needed = next(
        (digits for digits in (0, 2, 3, 4) if ((known - known.round(digits)).abs() < 1e-9).all()), MOST_DECIMALS
    )
    if heading.startswith("Price") or heading.endswith("shares"):
        return needed if heading.startswith("Price") else min(needed, 4)
    return 0 if known.abs().median() >= 50_000 else min(needed, 2)


def in_currency(heading: str, currency: str | None) -> str:
    return heading if currency is None else f"{heading}, {currency}"


def as_text(table: pd.DataFrame, decimals: int | None = None) -> pd.DataFrame:
    def column(heading: str, cells: pd.Series) -> pd.Series:
        if cells.dtype.kind not in "fi":
            return cells
        digits = decimals_of(heading, cells) if decimals is None else decimals
        return cells.map(lambda cell: "" if math.isnan(cell) else f"{cell:z,.{digits}f}".replace("-", "−"))

    filled = table.dropna(axis="columns", how="all") if len(table) else table
    return pd.DataFrame({heading: column(str(heading), cells) for heading, cells in filled.items()}, table.index)
