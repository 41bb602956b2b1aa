"""Verdicts, notes and errors, with users' text kept as text."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from fsdcore.errors import InputError, list_names
from fsdcore.present.sentences import Verdict
from fsdcore.present.text import markdown
from fsdcore.ui.state import Visit

_LOOKS = {
    "found": (st.success, ":material/check_circle:"),
    "none": (st.info, ":material/search_off:"),
    "neutral": (st.info, ":material/info:"),
    "unlimited": (st.info, ":material/all_inclusive:"),
}


def show_verdict(verdict: Verdict) -> None:
    box, icon = _LOOKS[verdict.tone]
    box(f"**{markdown(verdict.headline)}**  \n{markdown(verdict.detail)}", icon=icon)


def show_error(message: object) -> None:
    st.error(markdown(str(message)), icon=":material/error:")


@contextmanager
def bad_input_shown() -> Iterator[None]:
    """Ends the block with one message when the input is bad."""
    try:
        yield
    except InputError as error:
        show_error(error)


def mark_if_outdated(visit: Visit) -> None:
    if changes := visit.changes_since_run():
        what = "This search" if visit.running else "This result"
        st.warning(
            f"{what} is for earlier inputs: you have since changed {list_names(changes)}.", icon=":material/history:"
        )


def show_failure() -> None:
    show_error("The solver failed on this problem. Try another seed or window; the server's log has details.")
