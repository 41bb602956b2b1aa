"""The Find page: the question until it is asked, then its answer, live."""

from dataclasses import replace

import numpy as np
import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.present.find import cards as figures
from fsdcore.present.find import key_figures
from fsdcore.present.find.comparison import Comparison, displayed_portfolio
from fsdcore.present.find.verdict import optimality_note, searching
from fsdcore.ui.find import next_steps, window
from fsdcore.ui.find.welcome import welcome
from fsdcore.ui.frame import cards, messages
from fsdcore.ui.frame.conclusion import show_conclusion
from fsdcore.ui.frame.cores import CORES
from fsdcore.ui.frame.jobs import SolveJob
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.runs import Run
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.checks import show_warnings

REFRESH_SECONDS = 0.3
QUEUE_SECONDS = 1.5
CHART_HEIGHT = 360


def find_page(session: Session) -> None:
    run, running = session.run, session.running
    if run is None:
        welcome(session)
        return
    if run.job.place is not None:
        st.fragment(_queue, run_every=QUEUE_SECONDS)(session, run.job)
        return
    session.start_pending_walk_forward()
    messages.mark_if_outdated(session)
    with st.container(key="answer"):
        # The same fragment before and after the end, so that the charts stay where they are.
        demand = CORES.demand if running else None
        st.fragment(_answer, run_every=demand and REFRESH_SECONDS * demand)(session, run, demand)
        if not running and (answer := run.answer) is not None:
            next_steps.offer(session, answer)
            show_warnings(answer.question.warnings)
            window.in_the_window(run, answer)


def _queue(session: Session, job: SolveJob) -> None:
    if (text := messages.waiting(job)) is None:
        st.rerun()
    st.info(text, icon=":material/hourglass_top:")
    st.button("Stop", icon=":material/stop:", on_click=session.stop)


def _answer(session: Session, run: Run, demand: int | None) -> None:
    """Draw the live search or its answer. `demand` is the load that set the refresh rate, or None after the search."""
    was_running, job = demand is not None, run.job
    if was_running and (not job.running or demand != CORES.demand):
        st.rerun()
    answer = None if was_running else run.answer
    if not was_running and answer is None:
        messages.show_failure(job)
        return
    with st.container(horizontal=True, vertical_alignment="center", key="conclusion_row"):
        if answer is None:
            problem = (
                replace(job.problem, order=job.problem.dominance.relaxed.number)
                if job.is_at_second_order
                else job.problem
            )
            said = searching(None if job.is_at_second_order else job.latest, problem)
            messages.show_verdict(said, stale=bool(session.changes_since_run()))
            st.button("Stop", icon=":material/stop:", on_click=session.stop)
        else:
            show_conclusion(session, run)
            next_steps.beside_conclusion(session, run, answer)
    if (shown := _so_far(job) if answer is None else displayed_portfolio(answer)) is not None:
        _portfolio(job, answer, shown)


def _portfolio(job: SolveJob, answer: Answer | None, shown: Comparison) -> None:
    title = job.question.dataset.title
    messages.show_figures(key_figures.key_figures(shown))
    shown_cards = [
        *remember(
            "live_cards",
            (job, shown.name, shown.weights.tobytes()),
            lambda: (figures.cdf_card(shown, height=CHART_HEIGHT), figures.weights_card(shown, title, CHART_HEIGHT)),
        )
    ]
    if answer is None:
        shown_cards.append(figures.convergence_card(job.history(), job.problem, CHART_HEIGHT))
    else:
        own = (
            answer
            if answer.second_order_alternative is None
            else Answer(answer.question, answer.second_order_alternative)
        )
        shown_cards.append(
            figures.convergence_card(own.result.history, shown.problem, CHART_HEIGHT, optimality_note(own))
        )
    for column, card, key in zip(st.columns([4, 3, 3]), shown_cards, ("cdf", "weights", "convergence"), strict=True):
        with column:
            cards.show_card(card, key, view=id(job))


def _so_far(job: SolveJob) -> Comparison:
    if job.weights is None:
        assets = job.problem.returns.shape[1]
        return Comparison(job.problem, np.full(assets, 1 / assets), "Equal weights")
    return Comparison(job.problem, job.weights, "So far")
