"""The conclusion on a page, and the message that takes its place while there is none."""

from collections.abc import Callable

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.present.find.verdict import dominance_verdict
from fsdcore.present.trust.walk_forward import testing
from fsdcore.present.verdict import Verdict
from fsdcore.ui.frame import messages, pages
from fsdcore.ui.frame.runs import Run
from fsdcore.ui.frame.session import Session

REFRESH_SECONDS = 0.6


def show_conclusion(session: Session, run: Run, rows: Callable[[Answer, Verdict | None], list[Verdict]]) -> None:
    """Show the verdicts. While the walk-forward test runs, `rows` is also given a row with its progress."""
    was_testing = run.is_testing

    def draw() -> None:
        if was_testing and not run.is_testing:
            st.rerun()
        assert run.answer is not None
        progress = testing(run.trust.done, run.trust.total) if was_testing and run.trust is not None else None
        messages.show_verdict(*rows(run.answer, progress), stale=bool(session.changes_since_run()))

    with st.container():
        st.fragment(draw, run_every=REFRESH_SECONDS if was_testing else None)()
        if run.trust is not None and run.trust.failure is not None:
            messages.show_error(run.trust.failure)


def finished_run(session: Session, needs: str) -> tuple[Run, Answer] | None:
    """Return the last run and its answer, or explain on the page why there is none.

    It does not call st.stop(), which keeps the state of widgets that the browser drops, so they would come back blank.
    """
    run = session.run
    if session.running:
        _until_done(session)
        pages.link("find", "Watch the search")
    elif run is None:
        st.info(f"{needs} Press **Find the best portfolio** first.", icon=":material/info:")
    elif (answer := run.answer) is None:
        messages.show_failure(run.job)
    else:
        return run, answer
    return None


@st.fragment(run_every=0.3)
def _until_done(session: Session) -> None:
    if session.run is None or not session.running:
        st.rerun()
    text = messages.waiting(session.run.job) or "The search is running. This page follows when it ends."
    st.info(text, icon=":material/hourglass_top:")


def show_no_portfolio(session: Session, answer: Answer, lacking: str) -> None:
    messages.show_verdict(dominance_verdict(answer), stale=bool(session.changes_since_run()))
    st.markdown(f"With no portfolio, there is nothing to {lacking}.")
    pages.link(
        "find",
        "See the second-order portfolio" if answer.second_order_alternative else "See what to try next",
    )
