"""For a researcher: the code that reproduces an answer, and the answers of one sitting side by side."""

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.comparison import answer_name
from fsdcore.analysis.reproduce import FILE_NAME, Fidelity, checked_fidelity, reproduction
from fsdcore.errors import list_names
from fsdcore.present.compare.answers import answers_table
from fsdcore.present.text import markdown
from fsdcore.ui.frame.downloads import csv_button
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.points import inspect_and_take
from fsdcore.ui.frame.session import KEPT_RUNS, Session
from fsdcore.version import __version__

_FIDELITY = {
    Fidelity.STOPPED: "This search was stopped early, so a full run may give other weights.",
    Fidelity.EDITED: "These weights were set by hand. The code repeats the search that they started from.",
    Fidelity.UNCHECKED: "Both give the same weights, unless this answer was picked from a trade-off chart, started from"
    " earlier"
    " weights,"
    " or"
    " saved by another version.",
    Fidelity.SAME: "We ran the search again, and it gave the same weights.",
    Fidelity.DIFFERENT: "We ran the search again, and it gave other weights, because this answer did not come from a"
    " fresh"
    " search.",
}


def reproduce_section(answer: Answer) -> None:
    found = remember("reproduction", answer.question, lambda: reproduction(answer))
    if found.csv is not None:
        st.markdown(f"Both read the returns from `{FILE_NAME}`, so download that into the folder where you run them.")
        st.download_button(
            "Download the returns (CSV)",
            found.csv,
            FILE_NAME,
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
        )
    if found.renamed:
        st.caption(
            markdown(
                f"In the file, {list_names((f'{old} is called {new}' for old, new in found.renamed.items()), 20)}."
            )
        )
    if found.command is not None:
        st.code(found.command, "bash", wrap_lines=True)
    st.code(found.python, "python", wrap_lines=True)
    fidelity = found.fidelity
    if fidelity is Fidelity.UNCHECKED and st.button("Check by searching again"):
        with st.spinner("Searching"):
            fidelity = checked_fidelity(answer)
    st.caption(f"{_FIDELITY[fidelity]} This is version {__version__}.")


def answers_section(session: Session) -> None:
    answers = session.answers
    table = answers_table(answers)
    formats = {
        str(name): st.column_config.NumberColumn(format="%.2f") for name in table.select_dtypes(float) if name != "Seed"
    }
    st.dataframe(table, column_config=formats, placeholder="")
    csv_button("Download the answers", table, "answers")
    st.caption(f"The latest {KEPT_RUNS} answers are kept, and they are saved with the analysis.")
    inspect_and_take(session, "answers", {answer_name(at, answers): one for at, one in enumerate(answers)})
