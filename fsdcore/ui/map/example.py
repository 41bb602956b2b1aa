"""A small example beside the map, as a table that the user can edit."""

import pandas as pd
import streamlit as st

from fsdcore.analysis.question import Question
from fsdcore.data.dataset import Dataset
from fsdcore.errors import InputError
from fsdcore.present.map import examples
from fsdcore.present.map.subject import Choice, Subject, asked_by
from fsdcore.studies.map.examples import Example, highest_sharpe_weights
from fsdcore.studies.map.small_table import table_dataset, table_rows
from fsdcore.ui.frame import messages
from fsdcore.ui.frame.form import Form, bound_to
from fsdcore.ui.frame.memo import remember

Rows = list[list[str | None]]
_SEED, _LAST_GOOD = "example_seed", "example_last_good"


def example_controls(form: Form) -> None:
    def switch(name: str) -> None:
        layers = ["distance", "second"] if name == Example.SECOND_ORDER_ONLY else None
        form.update(
            {"example": name, "table": None, "shorts": name == examples.PAPER, "layers": layers, "drawn_for": None}
        )

    binding = bound_to(form.key("example"), form["example"] or examples.PAPER, switch)
    st.selectbox(
        "Example",
        list(examples.TITLES),
        format_func=examples.TITLES.__getitem__,
        label_visibility="collapsed",
        width=330,
        **binding,
    )
    st.toggle("Allow short sales", **form.bind("shorts"))
    st.markdown(":orange-badge[Separate from your data]", width="content")


def edited_example(form: Form) -> Subject:
    """Draw the table, and return what it maps. While a cell is at fault, that is the last table that could be read."""
    name = form["example"] or examples.PAPER
    original = examples.dataset_of(name)
    rows = _table(form, name, original)
    dataset = st.session_state.get(f"{_LAST_GOOD}-{name}", original)
    try:
        dataset = (
            original
            if rows is None
            else remember("example_dataset", (name, rows), lambda: table_dataset(rows, original.columns))
        )
    except InputError as error:
        messages.show_error(f"{error} Until then, the map shows the last table that could be read.")
    st.session_state[f"{_LAST_GOOD}-{name}"] = dataset
    if rows is None:
        st.caption(f"{examples.LESSONS[name]} The returns are in percent. You can edit them, and add or paste rows.")
    else:
        st.button(
            "Restore the example",
            type="tertiary",
            icon=":material/undo:",
            on_click=form.update,
            args=({"table": None},),
        )
    question = asked_by(Question.default(dataset), {"shorts": form["shorts"]})
    subject = remember(
        "example_subject", (dataset.key, form["shorts"]), lambda: Subject.of(Choice.of(question, None, None))
    )
    if name == Example.SHARPE_FAILS and rows is None and form["drawn_for"] != subject.key:
        weights = highest_sharpe_weights(dataset.returns.iloc[:, :3])
        form.update(
            {
                "drawn_for": subject.key,
                "lead": None,
                "view": None,
                "pin": None if weights is None else tuple(weights[:2].tolist()),
            }
        )
    return subject


def _table(form: Form, name: str, original: Dataset) -> Rows | None:
    """Return the edited rows, or None if they are the example's own.

    Streamlit lays its edits over the table that it was given, so that table stays the same while the editor lives.
    """
    state = st.session_state
    usual: Rows = [[f"{cell:g}" for cell in row] for row in table_rows(original)]
    wanted = form["table"] or usual
    key, seed, shown = state.get(_SEED, (None, usual, None))
    if key is None or key not in state or shown != (name, wanted):
        state["example_editors"] = state.get("example_editors", 0) + 1
        key, seed = f"example_table-{state['example_editors']}", wanted
    columns = {column: st.column_config.TextColumn(width=54, alignment="right") for column in original.columns}
    table = pd.DataFrame(seed, columns=original.columns, dtype="string")
    edited = st.data_editor(table, column_config=columns, num_rows="dynamic", hide_index=True, placeholder="", key=key)
    rows: Rows = [[None if pd.isna(cell) else str(cell) for cell in row] for row in edited.to_numpy()]
    form["table"] = None if rows == usual else rows or [[None] * len(original.columns)]
    state[_SEED] = key, seed, (name, form["table"] or usual)
    return form["table"]
