"""Opening a saved analysis."""

import streamlit as st

from fsdcore.analysis.file.load import MAX_MEGABYTES, open_analysis
from fsdcore.errors import InputError
from fsdcore.ui.frame import messages, pages
from fsdcore.ui.frame.session import Session

_PROBLEM, _DROPS = "opening_problem", "openings"


def saved_panel(session: Session) -> None:
    state = st.session_state
    key = f"saved-{state.get(_DROPS, 0)}"

    def receive() -> None:
        if file := state[key]:
            state[_DROPS], state[_PROBLEM] = state.get(_DROPS, 0) + 1, None
            try:
                session.reopen(open_analysis(file.getvalue(), file.name))
            except InputError as error:
                state[_PROBLEM] = f"{error} Nothing was replaced."

    st.file_uploader("Open a saved analysis", key=key, on_change=receive, max_upload_size=MAX_MEGABYTES)
    if problem := state.get(_PROBLEM):
        messages.show_error(problem)
    st.caption("It replaces the question and results of this visit, so save those first, under Share.")


def show_reopened(session: Session) -> None:
    if session.source == "saved" and session.run is not None and session.run.reopened:
        st.info("The saved analysis is open, and its portfolios passed the check again.", icon=":material/folder_open:")
        pages.link("find", "See its answer")
