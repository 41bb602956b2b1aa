"""The lesson of the method page. Each step has its formulas, one control, and pictures that respond to it."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from fsdcore.present.method import lesson, moves, table_1
from fsdcore.present.method.steps import STEPS
from fsdcore.present.style import Card
from fsdcore.present.verdict import Verdict
from fsdcore.ui.frame import cards, messages, pages
from fsdcore.ui.frame.form import view_form
from fsdcore.ui.frame.presenting import is_presenting

Shown = tuple[Verdict, list[Card]]


@st.fragment
def lesson_step(name: str) -> None:
    step, (text, pictures) = STEPS[name], st.columns([2, 4], gap="medium")
    with text:
        st.subheader(step.title, anchor=False)
        for paragraph, formula in step.parts:
            st.markdown(paragraph)
            if formula:
                st.latex(formula)
        if name not in ("lesson", "sorted") and not is_presenting():
            st.caption("The lesson always uses Table 1 as it is printed. The map has a copy that you can change.")
            if st.button("Edit a copy on the map", icon=":material/edit:", key="edit_example"):
                view_form()["trio_source"] = "paper"
                pages.switch_to("three_assets")
    with pictures:
        verdict, figures = _CONTROLS[name]()
        messages.show_verdict(verdict)
        for at, (column, card) in enumerate(zip(st.columns(len(figures)), figures, strict=True)):
            with column:
                cards.show_card(card, f"lesson_{name}_{at}")


def _percent_slider(label: str, key: str, low: float, high: float, usual: float, step: float) -> float:
    """Return the chosen percentage as a fraction."""
    st.session_state.setdefault(key, usual)
    return st.slider(label, low, high, step=step, format="%g%%", key=key, persist_state="session") / 100


def _definition() -> Shown:
    extra = _percent_slider(
        "Add this to each of the portfolio's seven made-up daily returns", "extra", -1.0, 1.5, 0.8, 0.1
    )
    shown = lesson.example(extra, 1.0)
    return lesson.example_verdict(shown), [lesson.cdfs_card(shown)]


def _sorted_form() -> Shown:
    shown = lesson.example(
        0.005, _percent_slider("Scale the portfolio's volatility", "swings", 20.0, 170.0, 100.0, 10.0)
    )
    return lesson.example_verdict(shown), [lesson.ranks_card(shown), lesson.cdfs_card(shown)]


def _violation() -> Shown:
    weight = _percent_slider(
        "Weight of stock A, with the rest shared equally by B and C", "weight_of_a", -60.0, 100.0, 80.0, 1.0
    )
    shown = table_1.portfolio_at(table_1.along_the_line(weight))
    figures = [lesson.cdfs_card(shown, x_range=table_1.RETURN_RANGE), table_1.violation_card(weight)]
    return table_1.violation_verdict(shown), figures


def _moves() -> Shown:
    iterates, state = moves.walkthrough().iterates, st.session_state
    state.setdefault("move", 0)

    def go(by: int) -> None:
        state["move"] = int(np.clip(state["move"] + by, 0, len(iterates) - 1))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        step = st.slider("Step", 0, len(iterates) - 1, key="move", persist_state="session")
        st.button("Back", key="move_back", disabled=step == 0, on_click=go, args=(-1,))
        st.button(
            "Next move", key="move_next", type="primary", disabled=step == len(iterates) - 1, on_click=go, args=(1,)
        )
    path = table_1.path_card(np.array([one.weights[:2] for one in iterates]), step)
    cdfs = lesson.cdfs_card(table_1.portfolio_at(iterates[step].weights), x_range=table_1.RETURN_RANGE)
    return moves.step_verdict(step), [path, cdfs]


def _bound() -> Shown:
    target = _percent_slider("Target mean return", "target_return", 0.8, 2.3, 1.5, 0.05)
    return table_1.bound_verdict(target), [table_1.bound_card(target)]


_CONTROLS: dict[str, Callable[[], Shown]] = {
    "lesson": _definition,
    "sorted": _sorted_form,
    "violation": _violation,
    "moves": _moves,
    "bound": _bound,
}
