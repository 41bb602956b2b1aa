"""The mode for a projector, which hides the controls and enlarges the verdict and its charts."""

import streamlit as st

PAGES = ("find", "trust", "compare", "three_assets", "method")
_KEY = "is_presenting"


def is_presenting() -> bool:
    return bool(st.session_state.get(_KEY))


def presenting_button(page: str) -> None:
    """Draw the switch. Leaving for a page that has no such mode ends it."""
    if page not in PAGES:
        st.session_state[_KEY] = False
        return
    is_on = is_presenting()
    with st.container(key="presenting" if is_on else "not_presenting", width="content"):  # shell.css looks for the key.
        st.button(
            "Stop presenting" if is_on else "Present",
            key="present",
            type="tertiary",
            icon=f":material/{'close_fullscreen' if is_on else 'open_in_full'}:",
            on_click=st.session_state.update,
            kwargs={_KEY: not is_on},
        )
