"""The Find page: the question until it is asked, then its answer, live."""

from dataclasses import replace

import numpy as np
import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.present.conclusion import conclusion, for_projector
from fsdcore.present.find import cards as figures
from fsdcore.present.find import key_figures
from fsdcore.present.find.comparison import Comparison, displayed_portfolio
from fsdcore.present.find.verdict import better_portfolio_note, optimality_note, searching
from fsdcore.present.text import markdown, sentences
from fsdcore.ui.find import details, next_steps
from fsdcore.ui.find.welcome import welcome
from fsdcore.ui.frame import cards, messages
from fsdcore.ui.frame.conclusion import show_conclusion
from fsdcore.ui.frame.cores import CORES
from fsdcore.ui.frame.jobs import SolveJob
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.presenting import is_presenting
from fsdcore.ui.frame.runs import Run
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.checks import show_warnings

REFRESH_SECONDS = 0.3
QUEUE_SECONDS = 1.5
BOUND_SECONDS = 1.0
CHART_HEIGHT = 360


def find_page(session: Session) -> None:
    run, running = session.run, session.running
    if run is None:
        welcome(session)
        return
    if run.job.place is not None:
        st.fragment(_queue, run_every=QUEUE_SECONDS)(session, run.job)
        return
    session.update_background_work()
    messages.mark_if_outdated(session)
    with st.container(key="answer"):
        # The same fragment before and after the end, so that the charts stay where they are.
        demand = CORES.demand if running else None
        st.fragment(_answer, run_every=demand and REFRESH_SECONDS * demand)(session, run, demand)
        if not running and (answer := run.answer) is not None and not is_presenting():
            show_warnings(answer.question.warnings)
            details.below_first_screen(session, run, answer)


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
            show_conclusion(session, run, for_projector if is_presenting() else conclusion)
            if not is_presenting():
                next_steps.beside_conclusion(session, run, answer)
    with st.container(key="next_steps"):
        if answer is not None and not is_presenting():
            next_steps.offer(session, answer)
    if (shown := _so_far(job) if answer is None else displayed_portfolio(answer)) is not None:
        _portfolio(session, run, answer, shown)


def _portfolio(session: Session, run: Run, answer: Answer | None, shown: Comparison) -> None:
    job, title = run.job, run.job.question.dataset.title
    if not is_presenting():
        messages.show_figures(key_figures.key_figures(shown))
    cdf, weights = remember(
        "live_cards",
        (job, shown.name, shown.weights.tobytes()),
        lambda: (figures.cdf_card(shown, height=CHART_HEIGHT), figures.weights_card(shown, title, CHART_HEIGHT)),
    )
    left, middle, right = st.columns([4, 3, 3])
    with left:
        cards.show_card(cdf, "cdf", view=id(job))
    with middle:
        cards.show_card(weights, "weights", view=id(job))
    with right:
        was_tightening = run.is_tightening
        st.fragment(_convergence, run_every=BOUND_SECONDS if was_tightening else None)(
            session, run, answer, was_tightening
        )


def _convergence(session: Session, run: Run, answer: Answer | None, was_tightening: bool) -> None:
    job = run.job
    if was_tightening and not run.is_tightening:
        st.rerun()
    if answer is None:
        cards.show_card(figures.convergence_card(job.history(), job.problem, CHART_HEIGHT), "convergence", view=id(job))
        return
    result = answer.second_order_alternative or (
        run.tightening.so_far if was_tightening and run.tightening else answer.result
    )
    note = sentences(
        optimality_note(replace(answer, result=result)), "The bound is still being tightened." if was_tightening else ""
    )
    card = figures.convergence_card(result.history, result.problem, CHART_HEIGHT, note)
    with cards.frame(card.title, "", "convergence"):
        cards.show_figure(card, "convergence", view=id(job))
        if (better := run.better_result) is not None and not session.changes_since_run():
            st.caption(markdown(better_portfolio_note(better)))
            if st.button("Use this portfolio", key="use_better"):
                session.take(Answer(answer.question, better))
                st.rerun()


def _so_far(job: SolveJob) -> Comparison:
    if job.weights is None:
        assets = job.problem.returns.shape[1]
        return Comparison(job.problem, np.full(assets, 1 / assets), "Equal weights")
    return Comparison(job.problem, job.weights, "Best so far")
