"""Choosing the window and the frequency."""

from functools import partial

import streamlit as st

from fsdcore.analysis.adaptation import allowed_frequencies
from fsdcore.analysis.question import Question
from fsdcore.data.selection import Period, period_at, trailing_window_start
from fsdcore.errors import InputError
from fsdcore.present.text import adjective, markdown
from fsdcore.ui.frame.form import bound_to, choice, edge_input
from fsdcore.ui.question.controls import Controls

_LENGTHS = {"week": (52, 104, 260, 520), "month": (36, 60, 120), "quarter": (20, 40), "year": (10, 20)}
_OTHER_LENGTHS = (130, 260, 520)


def editor(controls: Controls) -> None:
    question = controls.question
    with st.container(horizontal=True, gap="medium"):
        _lengths(controls)
        with st.container(horizontal=True, wrap=False, width=320):
            for name, label, shown in zip(("first", "last"), ("From", "To"), question.window_bounds, strict=True):
                change = controls.applying(partial(_with_edge, name))
                edge_input(label, question.data, shown, controls.key(name), change)
        _frequency(controls)
    if question.selection.shared_dates:
        st.caption(markdown("Dates on which an asset has no price are skipped, and the next return spans them."))
        controls.button("Stop skipping dates", lambda now: now.with_selection(shared_dates=False))


def _with_edge(name: str, question: Question, edge: Period | None) -> Question:
    return question.with_selection(**{name: edge})


def _lengths(controls: Controls) -> None:
    question, dataset = controls.question, controls.question.dataset
    total, last = len(dataset.returns), question.window_bounds[1]
    lengths = [*(length for length in _LENGTHS.get(question.period, _OTHER_LENGTHS) if length < total), total]

    def edges_of(length: int) -> tuple[Period, Period]:
        if length == total:
            return period_at(question.data, 0), period_at(question.data, -1)
        return trailing_window_start(dataset, length, last), last

    def take(now: Question, length: int | None) -> Question:
        return now if length is None else now.with_selection(first=edges_of(length)[0], last=edges_of(length)[1])

    lit = next((length for length in reversed(lengths) if edges_of(length) == question.window_bounds), None)
    st.segmented_control(
        "Length",
        lengths,
        format_func=lambda length: f"All {total:,}" if length == total else f"{length} {question.period}s",
        help="A length counts back from the end of the window.",
        wrap=True,
        **controls.tie(f"length-{question.frequency}", lit, take),
    )


def _frequency(controls: Controls) -> None:
    session, allowed = controls.session, allowed_frequencies(controls.question.data)
    if len(allowed) < 2:
        return

    def change(period: str) -> None:
        try:
            session.resample(allowed[period])
        except InputError as error:
            session.notices = [f"{error} The question has not changed."]

    choice(
        "Returns",
        {period: adjective(period).capitalize() for period in allowed},
        help="Dominance is checked for returns over this period, with the portfolio rebalanced as often.",
        **bound_to(controls.key("frequency"), session.question.frequency or next(iter(allowed)), change),
    )
