"""Verdicts, notes and errors, with users' text kept as text."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from fsdcore.analysis.changes import Change
from fsdcore.analysis.question import Question
from fsdcore.errors import InputError
from fsdcore.present.labels import list_changes
from fsdcore.present.question.phrases import question_summary
from fsdcore.present.text import markdown
from fsdcore.present.verdict import KeyFigure, Verdict, figures_html, table_html, verdict_html
from fsdcore.ui.frame.jobs import Job
from fsdcore.ui.frame.session import Session


def show_verdict(*verdicts: Verdict | None, stale: bool = False) -> None:
    st.html(verdict_html(*(replace(one, tone="stale") if stale else one for one in verdicts if one is not None)))


def show_figures(figures: Sequence[KeyFigure]) -> None:
    st.html(figures_html(figures))


def show_wrapping_table(table: pd.DataFrame) -> None:
    st.html(table_html(table))


def show_error(message: object) -> None:
    st.error(markdown(str(message)), icon=":material/error:")


@contextmanager
def bad_input_shown() -> Iterator[None]:
    """End the block with one message if it raises InputError."""
    try:
        yield
    except InputError as error:
        show_error(error)


def show_list(lines: Iterable[str]) -> None:
    st.markdown("\n".join(f"- {markdown(line)}" for line in lines))


def show_pairs(pairs: Mapping[str, str]) -> None:
    st.table({markdown(name): markdown(value) for name, value in pairs.items()}, border="horizontal")


def mark_if_outdated(session: Session) -> None:
    with st.container(key="outdated"):
        if session.is_repriced:
            text = "You have typed new prices since this search. Press **Find the best portfolio** to search at those."
            st.info(text, icon=":material/history:")
        if session.run is not None:
            mark_changes(
                "search" if session.running else "answer", session.run.job.question, session.changes_since_run()
            )


def mark_changes(what: str, earlier: Question, changes: list[Change]) -> None:
    if changes:
        text = f"You have since changed {list_changes(changes)}. The grey {what} is for {question_summary(earlier)}."
        st.info(f"**Out of date.** {markdown(text)}", icon=":material/history:")


def waiting(job: Job[Any]) -> str | None:
    place = job.place
    return None if place is None else f"Waiting for a free core on the server: number {place} in the queue."


def show_failure(job: Job[Any]) -> None:
    show_error(job.failure or "The search was stopped before it began. Run it again.")
