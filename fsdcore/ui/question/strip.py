"""The question on every page: each button's label is its present value, and opens its part of the editor."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fsdcore.analysis.faults import Fault, Part, first_fault
from fsdcore.data.gaps import MissingReturnsError
from fsdcore.errors import Ambiguity
from fsdcore.present.question.phrases import labels, short_labels
from fsdcore.present.text import markdown
from fsdcore.ui.buy.entry import ask_about
from fsdcore.ui.buy.links import edit_my_portfolio
from fsdcore.ui.frame import messages, pages
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question import assets, benchmark, goal, limits, window
from fsdcore.ui.question.checks import offer_remedies
from fsdcore.ui.question.controls import Controls

_OPEN = "open_part"
_PARTS: dict[Part, tuple[str, str, Callable[[Controls], None]]] = {
    Part.ASSETS: ("", "Which assets may the portfolio hold?", assets.editor),
    Part.BENCHMARK: ("against", "Which benchmark must it dominate?", benchmark.editor),
    Part.WINDOW: ("over", "Over which stretch of the past?", window.editor),
    Part.GOAL: ("for", "Which of the dominating portfolios is the best?", goal.editor),
    Part.LIMITS: ("with", "Within which limits?", limits.editor),
}
# The buttons are marked from afar: a new key on anything around one would rebuild it, and lose the focus.
MARKS = "".join(
    f"body:has(.st-key-{state}-{part}) .st-key-part-{part} button"
    f" {{border-color: {colour}; box-shadow: 0 0 0 1px {colour}}}"
    for state, colour in (("editing", "#2a7fd4"), ("fault", "#d63b3b"))
    for part in Part
)
_LONG = 26  # Letters. A longer label may be cut.


def fault_of(session: Session) -> Fault | None:
    return remember("fault", session.question.identity, partial(first_fault, session.question))


def opened_part() -> Part | None:
    return st.session_state.get(_OPEN)


def open_part(part: Part | None) -> None:
    st.session_state[_OPEN] = part


def find(session: Session, start: pd.Series | None = None) -> None:
    """Start a search and go to the Find page. Every button that searches uses this callback."""
    open_part(None)
    session.start(start)
    pages.go_to("find")


def strip(session: Session, page: str) -> None:
    fault, opened, whole = fault_of(session), opened_part(), labels(session.question)
    is_mended_here = fault is None or not (page == "compare" and fault.allows_comparing)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="strip"):
        for part, label in short_labels(session.question).items():
            at_fault = is_mended_here and fault is not None and fault.part is part and not fault.is_of_my_portfolio
            with _row(f"phrase-{part}"):
                if word := _PARTS[part][0]:
                    st.markdown(word, width="content")
                st.button(
                    markdown(label),
                    key=f"part-{part}",
                    icon=f":material/{'expand_less' if part is opened else 'error' if at_fault else 'expand_more'}:",
                    icon_position="right",
                    help=markdown(whole[part]) if label != whole[part] or len(label) > _LONG else None,
                    wrap=False,
                    on_click=open_part,
                    args=(None if part is opened else part,),
                )
        with _row("actions"):
            if session.can_undo:
                st.button("Undo", key="undo", type="tertiary", icon=":material/undo:", on_click=session.undo)
            st.button(
                "Find the best portfolio",
                key="find",
                type="primary"
                if session.answer is None or session.changes_since_run() or session.is_repriced
                else "secondary",
                icon=":material/play_arrow:",
                disabled=session.running or fault is not None,
                on_click=find,
                args=(session,),
            )
    with st.container(key="editor"):
        if opened is not None:
            _editor(session, opened)
    # Remarks stand below the editor, so that its tables do not move under the pointer when one comes or goes.
    with st.container(key="remarks"):  # Always there, so that nothing below is rebuilt when a remark comes or goes.
        if fault is not None and is_mended_here:
            with st.container(key="fault-of-portfolio" if fault.is_of_my_portfolio else f"fault-{fault.part}"):
                _show_fault(session, fault, page)
        if session.notices:
            st.info(markdown(" ".join(session.notices)), icon=":material/info:")


def _row(key: str) -> DeltaGenerator:
    return st.container(
        horizontal=True, vertical_alignment="center", gap="xsmall", width="content", wrap=False, key=key
    )


def _show_fault(session: Session, fault: Fault, page: str) -> None:
    if isinstance(fault.error, MissingReturnsError):
        offer_remedies(session, fault.error)
    elif isinstance(fault.error, Ambiguity):
        ask_about(session, fault.error)
    elif len(session.question.selection.assets) == 1:
        st.info("A portfolio needs two assets or more. One asset can still be compared with the benchmark.")
        pages.link("compare", "Compare the two")
    else:
        messages.show_error(fault.error)
        if fault.is_of_my_portfolio and page != "buy":
            st.button("Edit my portfolio", on_click=edit_my_portfolio, args=(session,))


def _editor(session: Session, part: Part) -> None:
    _, title, draw = _PARTS[part]
    with st.container(border=True, key=f"editing-{part}"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"**{title}**", width="stretch")
            st.button("Done", key="done", icon=":material/check:", type="tertiary", on_click=open_part, args=(None,))
        draw(Controls(session))
