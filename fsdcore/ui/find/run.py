"""The Find page: the question until it is asked, then its answer, live."""

import numpy as np
import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.present.find import cards as figures
from fsdcore.present.find import sentences, yearly
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.holdings import assets_figure
from fsdcore.present.find.verdict import cautioned, searching
from fsdcore.present.text import markdown
from fsdcore.ui.buy import offers as buying
from fsdcore.ui.find import sharing
from fsdcore.ui.find.next_steps import next_steps
from fsdcore.ui.frame import cards, messages, pages
from fsdcore.ui.frame.chart import chart
from fsdcore.ui.frame.cores import CORES
from fsdcore.ui.frame.form import view_form
from fsdcore.ui.frame.jobs import SolveJob
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.visit import Run, Visit
from fsdcore.ui.question.checks import show_warnings
from fsdcore.ui.question.strip import fault_of
from fsdcore.ui.trust.offers import lasting_buttons

REFRESH_SECONDS = 0.3
QUEUE_SECONDS = 1.5
CHART_HEIGHT = 270


def find_panel(visit: Visit) -> None:
    run, running = visit.run, visit.running
    if run is None:
        _invitation(visit)
    elif run.job.place is not None:
        st.fragment(_queue, run_every=QUEUE_SECONDS)(visit, run.job)
    else:
        messages.mark_if_outdated(visit)
        # The same fragment before and after the end, so that the charts stay where they are.
        with st.container(key="answer"):
            demand = CORES.demand if running else None
            st.fragment(_answer, run_every=demand and REFRESH_SECONDS * demand)(visit, run, demand)
        if not running and run.answer is not None:
            _what_next(visit, run.answer)


def _invitation(visit: Visit) -> None:
    if fault_of(visit) is not None:
        return
    question = visit.question
    problem = remember("problem", question.identity, question.problem)
    st.subheader(markdown(sentences.question(problem, question.data.noun)), anchor=False)
    st.markdown("Press **Find the best portfolio** for the answer, or change any part of the question above.")
    show_warnings(question.warnings)
    figure = assets_figure(problem.returns, problem.benchmark, question.data.label)
    chart(figure, key="preview", summary="Growth of each asset and the benchmark", view=sentences.question(problem))
    st.caption("What 1 invested at the start of the window became. Point at a line for its name.")


def _queue(visit: Visit, job: SolveJob) -> None:
    if (text := messages.waiting(job)) is None:
        st.rerun()
    st.info(text, icon=":material/hourglass_top:")
    st.button("Stop", icon=":material/stop:", on_click=visit.stop)


def _answer(visit: Visit, run: Run, demand: int | None) -> None:
    """`demand` is that which set the pace of refreshing; None if the search was over."""
    was_running = demand is not None
    job, label = run.job, run.job.question.data.label
    if was_running and (not job.running or demand != CORES.demand):
        st.rerun()
    answer = None if was_running else run.answer
    if not was_running and answer is None:
        messages.show_failure(job)
        return
    shown = _so_far(job) if answer is None else Comparison.of(answer.result)
    with st.container(horizontal=True, vertical_alignment="center"):
        said = searching(job.latest, job.problem) if answer is None else cautioned(answer)
        messages.show_verdict(said, stale=bool(visit.changes_since_run()))
        if was_running:
            st.button("Stop", icon=":material/stop:", on_click=visit.stop)
    if shown is None:
        return
    messages.show_figures(yearly.key_figures(shown, label))
    mix = remember(
        "live_cards",
        (job, shown.name, shown.weights.tobytes()),
        lambda: (figures.cdf_card(shown, height=CHART_HEIGHT), figures.weights_card(shown, label, CHART_HEIGHT)),
    )
    search = figures.convergence_card(job.history(), job.problem, CHART_HEIGHT)
    with st.container(key="live"):
        columns = st.columns([4, 3, 3])
        for column, card, key in zip(columns, (*mix, search), ("cdf", "weights", "convergence"), strict=True):
            with column:
                cards.show_card(card, key, view=id(job))


def _so_far(job: SolveJob) -> Comparison:
    if job.weights is None:
        assets = job.problem.returns.shape[1]
        return Comparison(job.problem, np.full(assets, 1 / assets), "Equal weights")
    return Comparison(job.problem, job.weights, "So far")


def _what_next(visit: Visit, answer: Answer) -> None:
    next_steps(visit, answer)
    told_cost = buying.show_cost(visit, answer)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        lasting_buttons(visit, answer)
        buying.offer(visit, answer)
        if st.button("See the results", icon=":material/insights:"):
            view_form()["further"] = None
            pages.switch_to("results")
        sharing.report_buttons(answer, visit.backtest_answer)
    if Comparison.of(answer.result) is not None and not told_cost:
        st.caption(markdown(yearly.how_yearly(answer.result.problem.returns.index)))
    show_warnings(answer.question.warnings)
