"""Arranges the rows of a table by date and, in a long table, by asset."""

from unicodedata import normalize

import numpy as np
import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.data.reading.assets.roles import ColumnRoles
from fsdcore.data.reading.cells import vocabulary
from fsdcore.data.reading.grid import Indices, quoted
from fsdcore.data.reading.layout.boundaries import TableRegion
from fsdcore.data.reading.layout.header import Header
from fsdcore.dominance import Array
from fsdcore.errors import InputError, list_names, list_periods, period_label


def pivot_rows(
    region: TableRegion,
    roles: ColumnRoles,
    values: Array,
    slots: Indices,
    index: pd.Index,
    names: list[str],
    notes: list[str],
) -> Array:
    """Move row i of `values` to row `slots[i]` of a new array, whose other rows are NaN.

    A slot is a position in `index`, or in a long table that position times the number of assets plus the asset's
    number. Rows with the same slot are merged if their values agree, and refused otherwise.
    """
    per_date = 1 if roles.key is None else len(names)
    placed = np.full((len(index) * per_date, values.shape[1]), np.nan)
    placed[slots] = values
    taken = np.zeros(len(placed), dtype=bool)
    taken[slots] = True
    if taken.sum() == len(slots):
        return placed
    shared = np.flatnonzero((np.bincount(slots) > 1)[slots])
    agreed = pd.DataFrame(values[shared]).groupby(slots[shared]).transform("first").to_numpy()
    for at, position in np.argwhere((agreed != values[shared]) & ~np.isnan(values[shared]))[:1]:
        grid, slot, column = region.grid, slots[shared[at]], roles.sources[position].column
        earlier = region.body[np.argmax((slots == slot) & (values[:, position] == agreed[at, position]))]
        name = names[position if roles.key is None else slot % per_date]
        cell = grid.describe_cell(region.body[shared[at]], column, name)
        raise InputError(
            f"{cell} for {period_label(index[slot // per_date])}, but"
            f" {grid.row_word} {earlier + 1} has {quoted(grid.text(earlier, column))} for the same date. Keep one"
            " value for each date; of prices within a day, keep the last."
        )
    placed[slots[shared]] = agreed
    notes.append(
        f"Repeated rows that agree were read once: {list_periods(index[np.unique(slots[shared] // per_date)])}."
    )
    return placed


def factorize_assets(region: TableRegion, key: int, header: Header, notes: list[str]) -> tuple[list[str], Indices]:
    """Return the asset names in column `key` of a long table, and each row's index into them."""
    texts, codes = region.grid.distinct(region.body, key)
    positions, names = pd.factorize(
        np.array([vocabulary.clean_name(text).removesuffix(".0") for text in texts], dtype=object)
    )
    if "" in texts:
        row = region.body[np.argmax(codes == texts.index(""))]
        raise InputError(f"{region.grid.describe_cell(row, key, header.labels[key])}. Name the asset in every row.")
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(normalize("NFKC", name).casefold().rstrip("."), []).append(name)
    for alike in [own for own in spellings.values() if len(own) > 1][:3]:
        notes.append(f"{list_names(alike)} were read as different assets. If they are one, spell them alike.")
    return list(names), positions.astype(np.int32)[codes]


def drop_empty(table: pd.DataFrame, names: list[str], notes: list[str]) -> pd.DataFrame:
    """Drop the dates and the assets that have no value at all, and note which they were."""
    absent = table.isna()
    blank, empty = absent.all(axis="columns"), absent.all()
    if empty.all():
        raise InputError("Every value is missing. Check the download, or choose another column or sheet.")
    if blank.any():
        why = ", as holidays" if period_name(table.index) == "day" else ""
        notes.append(f"Dates with no value at all were left out{why}: {list_periods(table.index[blank])}.")
    if empty.any():
        notes.append(f"Left out, as empty: {list_names(np.array(names)[empty])}.")
    return table.loc[~blank, ~empty] if blank.any() or empty.any() else table
