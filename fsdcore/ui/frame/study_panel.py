"""The progress of a study that runs in the background."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from fsdcore.ui.frame import messages
from fsdcore.ui.frame.jobs import StudyJob

Outcome = TypeVar("Outcome")
REFRESH_SECONDS = 0.7


def study_buttons(label: str, job: StudyJob[Any] | None, start: Callable[[], None], *, possible: bool = True) -> None:
    running = job is not None and job.running
    with st.container(horizontal=True):
        st.button(label, type="primary", icon=":material/play_arrow:", disabled=running or not possible, on_click=start)
        st.button(
            "Stop",
            icon=":material/stop:",
            disabled=not running,
            on_click=job.stop if job else None,
            key=f"stop {label}",
        )


def outcome_of(job: StudyJob[Outcome] | None, unit: str, show_partial: Callable[[Outcome], object]) -> Outcome | None:
    """Return the job's result once it has ended. Until then, draw its progress and its partial result."""
    if job is None:
        return None
    if job.running:
        st.fragment(_progress, run_every=REFRESH_SECONDS)(job, unit, show_partial)
        return None
    if job.failure is not None:
        messages.show_error(job.failure)
    elif job.result is None:
        st.info("It was stopped before anything was ready.", icon=":material/stop_circle:")
    return job.result


def _progress(job: StudyJob[Outcome], unit: str, show_partial: Callable[[Outcome], object]) -> None:
    if not job.running:
        st.rerun()
    text = messages.waiting(job) or (f"{job.done} of {job.total} {unit}" if job.total else "Starting…")
    st.progress(job.done / max(job.total, 1), text)
    if (partial := job.result) is not None:
        show_partial(partial)
