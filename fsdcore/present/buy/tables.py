"""Tables of numbers, for the page, the report, the workbook and CSV alike. A heading that ends in % is in percent."""

import math

import pandas as pd

from fsdcore.present.text import spreadsheet_text


def as_csv(table: pd.DataFrame) -> bytes:
    """With every digit. The mark is for Excel."""
    safe = table.map(lambda cell: spreadsheet_text(cell) if isinstance(cell, str) else cell)
    return safe.rename(index=spreadsheet_text, columns=spreadsheet_text).to_csv().encode("utf-8-sig")


def decimals_of(heading: str, column: pd.Series) -> int:
    known = column.dropna()
    if heading.endswith("%"):
        return 2
    return 0 if ((known - known.round()).abs() < 1e-6).all() or known.abs().median() >= 50_000 else 2


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    def column(heading: str, cells: pd.Series) -> pd.Series:
        if cells.dtype.kind not in "fi":
            return cells
        digits = decimals_of(heading, cells)
        return cells.map(lambda cell: "" if math.isnan(cell) else f"{cell:z,.{digits}f}".replace("-", "−"))

    return pd.DataFrame({heading: column(str(heading), cells) for heading, cells in table.items()}, table.index)


def money(amount: float) -> str:
    return f"{amount:z,.{0 if abs(amount) >= 100_000 else 2}f}".replace("-", "−")
