"""An editable table whose values are kept elsewhere."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

NAME_WIDTH = 180  # Pixels. A long name must not push the numbers off a phone.
Cells = dict[str, dict[str, Any]]  # By row, then by column.


def edit_cells(
    name: str,
    table: pd.DataFrame,
    columns: dict[str, Any],
    on_edit: Callable[[Cells], object],
    label: Callable[[str], str] = str,
    most_rows: int = 9,
) -> None:
    """Only what `columns` configures can be edited. `on_edit` gets the cells that the user has just changed."""
    if table.empty:
        return
    state, rows = st.session_state, list(table.index)
    editable = [column for column, settings in columns.items() if column in table and not settings.get("disabled")]
    # Streamlit lays its edits over the table, by position. When the app changes the table, a new key drops them.
    shown, version, seen = state.get(f"{name} shown", (None, 0, {}))
    if shown is not None and not shown.equals(table[editable]):
        version, seen = version + 1, {}
    key = f"{name} {hash(tuple(rows))} {version}"
    state[f"{name} shown"] = table[editable], version, seen if key in state else {}

    def pass_on() -> None:
        edits = {rows[int(position)]: dict(changes) for position, changes in state[key]["edited_rows"].items()}
        before = state[f"{name} shown"][2]
        state[f"{name} shown"] = None, version, edits
        fresh = {
            row: {column: value for column, value in changes.items() if before.get(row, {}).get(column, ...) != value}
            for row, changes in edits.items()
        }
        on_edit({row: changes for row, changes in fresh.items() if changes})

    st.data_editor(
        table.rename(index=label),
        column_config={"_index": st.column_config.Column(width=NAME_WIDTH), **columns},
        disabled=["_index", *(column for column in table.columns if column not in editable)],
        height=38 + 35 * min(len(rows), most_rows),
        placeholder="",
        key=key,
        on_change=pass_on,
    )
