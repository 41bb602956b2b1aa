"""A table of three assets and a benchmark that the user types or pastes, in percent."""

import re
from collections.abc import Iterable, Sequence
from numbers import Real

import pandas as pd

from fsdcore.data.dataset import Dataset
from fsdcore.errors import InputError

COLUMNS = ("A", "B", "C", "Benchmark")
MAX_ROWS = 60  # The time that a map takes grows quickly with the number of periods.
MAX_PERCENT = 1_000.0
_PERCENTAGE = re.compile(r"([-+]?)\s*((?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?)\s*%?")


def table_dataset(
    rows: Iterable[Sequence[object]], columns: Sequence[str] = COLUMNS, name: str = "The edited table"
) -> Dataset:
    """Convert rows of four returns in percent to a dataset, whose benchmark is the last column.

    A cell is a number or a text such as "2.5", "2,5" or "−2.5 %". Blank rows are ignored. Raises InputError for the
    first bad cell, and numbers the rows as they were given, from 1 and counting the blank ones.
    """
    returns = []
    for number, row in enumerate(rows, 1):
        if all(map(_is_blank, row)):
            continue
        if len(row) != len(columns):
            raise InputError(f"Row {number} has {len(row)} cells. Give it one for each of the {len(columns)} columns.")
        cells = zip(row, columns, strict=True)
        returns.append([_fraction(cell, f"Row {number}, column {column}") for cell, column in cells])
    if len(returns) < 2:
        raise InputError(f"At least 2 rows of returns are needed, and the table has {len(returns)}. Add a row.")
    if len(returns) > MAX_ROWS:
        raise InputError(
            f"The limit is {MAX_ROWS} rows, and the table has {len(returns):,}. Delete some, or load the returns as a"
            " file on the Data page."
        )
    table = pd.DataFrame(returns, pd.RangeIndex(1, len(returns) + 1, name="Period"), list(columns))
    return Dataset(name, table, "These returns were typed or pasted into a table.", benchmark=columns[-1])


def table_rows(dataset: Dataset) -> list[list[float]]:
    """Return the dataset's returns in percent, as `table_dataset` takes them."""
    return (100 * dataset.returns).round(10).to_numpy().tolist()


def _is_blank(cell: object) -> bool:
    return not cell.strip() if isinstance(cell, str) else cell is None or cell is pd.NA or cell != cell


def _fraction(cell: object, place: str) -> float:
    if _is_blank(cell):
        raise InputError(f"{place} is empty. Enter a return in percent, such as 2.5, or clear the whole row.")
    text = str(float(cell)) if isinstance(cell, Real) and not isinstance(cell, bool) else str(cell).strip()
    if (parts := _PERCENTAGE.fullmatch(re.sub("[−–]", "-", text))) is None:
        raise InputError(f"{place} holds '{text[:40]}', which is not a number. Enter a return in percent, such as 2.5.")
    percent = float(parts[1] + parts[2].replace(",", "."))
    if not -100 <= percent <= MAX_PERCENT:
        raise InputError(f"{place} is {percent:g}%. Enter a return from −100% to {MAX_PERCENT:,.0f}%.")
    return round(percent / 100, 14)  # So that 2.06 gives exactly the number that is written 0.0206.
