"""An editable table whose edits are kept in a form."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from fsdcore.ui.form import Form

Cells = dict[str, dict[str, Any]]  # By row, then by column.


def edit_cells(
    form: Form, name: str, title: str, cells: Cells, numbers: dict[str, Any], label: Callable[[str], str] = str
) -> None:
    """`numbers` configures the columns of numbers; the others hold text.

    Streamlit's editor forgets its edits on a page switch and knows rows by position, so they are kept by name.
    """
    if not cells:
        return
    rows = list(cells)
    # When the app replaces the edits, a new key makes the editor forget its own.
    echo = f"{name} echo"
    if form[name] is not st.session_state.get(form.key(echo), (None, 0))[0]:
        st.session_state[form.key(echo)] = form[name], st.session_state.get(form.key(echo), (None, 0))[1] + 1
    version = st.session_state.get(form.key(echo), (None, 0))[1]
    key = form.key(f"{name} editor {hash(tuple(rows))} {version}")

    def keep() -> None:
        edits = dict(form[name] or {})
        for position, changes in st.session_state[key]["edited_rows"].items():
            tidied = {column: value.strip() if isinstance(value, str) else value for column, value in changes.items()}
            edits[rows[int(position)]] = edits.get(rows[int(position)], {}) | tidied
        form[name] = edits
        st.session_state[form.key(echo)] = edits, version

    table = pd.DataFrame.from_dict(cells, orient="index").rename(index=label).rename_axis(title)
    st.data_editor(
        table.astype({column: float if column in numbers else "string" for column in table.columns}),
        column_config=numbers,
        disabled=["_index", *(column for column, settings in numbers.items() if settings.get("disabled"))],
        height=min(353, 38 + 35 * len(rows)),
        placeholder="",
        key=key,
        on_change=keep,
    )
