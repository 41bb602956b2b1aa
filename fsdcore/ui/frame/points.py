"""Lets the user inspect a portfolio on a curve, and then adopt it as the answer."""

from collections.abc import Callable, Mapping

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.present.find import key_figures
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.tables import holdings_sentence
from fsdcore.present.find.verdict import optimality_note
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.text import markdown
from fsdcore.ui.frame import messages, pages
from fsdcore.ui.frame.form import bound_to
from fsdcore.ui.frame.session import Session


def point_selector(key: str) -> Callable[[str | None], None]:
    """Return a callback that selects the named point for inspection."""
    return lambda name: st.session_state.update({f"looked_at-{key}": name})


def inspect_and_take(session: Session, key: str, points: Mapping[str, Answer]) -> None:
    """Show the selected point. Only the button changes the answer."""
    chosen = st.session_state.get(f"looked_at-{key}")
    chosen = chosen if chosen in points else None
    binding = bound_to(f"point-{key}", chosen, point_selector(key))
    st.selectbox("Look at a portfolio", list(points), index=None, placeholder="Choose one", **binding)
    if chosen is None:
        return
    if (shown := Comparison.of((point := points[chosen]).result)) is not None:
        with st.container(key=f"inspected-{key}"):
            messages.show_figures(key_figures.side_by_side(ReturnPair.of(shown)))
        st.markdown(markdown(f"{holdings_sentence(shown, point.question.dataset)} {optimality_note(point)}"))

    def take() -> None:
        session.take(point)
        pages.go_to("find")

    in_use = session.answer is not None and session.answer.result is point.result
    st.button(
        "Use this portfolio" if shown else "Go back to it",
        type="primary",
        disabled=in_use or session.running,
        on_click=take,
        key=f"use-{key}",
    )
