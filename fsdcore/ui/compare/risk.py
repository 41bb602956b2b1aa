"""Return against risk. The entries are there at once, and the best portfolios come as they are found."""

from functools import partial

import streamlit as st

from fsdcore.analysis.comparison import RankedEntries
from fsdcore.analysis.risk_caps import CapUnit
from fsdcore.analysis.sweep_answers import RISK_SWEEP, swept_answers
from fsdcore.present.compare.risk import TITLE, RiskChart
from fsdcore.present.text import markdown
from fsdcore.result import Result
from fsdcore.studies.compare.frontier import frontier
from fsdcore.ui.frame import cards
from fsdcore.ui.frame.chart import chart
from fsdcore.ui.frame.curves import curve_results, job_of
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.points import inspect_and_take, point_selector
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.strip import fault_of


def risk_panel(session: Session, ranked: RankedEntries) -> None:
    question = session.question

    def draw(results: list[Result], *, is_over: bool = False) -> RiskChart:
        drawn = RiskChart.of(ranked, swept_answers(RISK_SWEEP, question, results))

        def look(volatility: float, mean: float) -> None:
            point_selector(RISK_SWEEP)(drawn.nearest(volatility, mean))

        card, clicks = drawn.card(), look if is_over and drawn.named else None
        chart(card.figure, key="risk", summary=card.title, view=(id(ranked), len(results)), on_click=clicks)
        st.caption(markdown(card.how_to_read))
        return drawn

    with cards.frame(TITLE, ""):
        results, job = None, job_of(session, RISK_SWEEP)
        was_running = job is not None and job.running  # If so, its progress draws the chart, even if it has just ended.
        if fault_of(session) is None:
            problem = remember("problem", question.identity, question.problem)
            study = partial(frontier, problem, CapUnit.of(question.dataset).rounded_up)
            results = curve_results(session, RISK_SWEEP, "Add the best portfolios", study, draw)
        if not results:
            if not was_running:
                draw([])
            return
        left, right = st.columns([2, 1], gap="medium")
        with left:
            drawn = draw(results, is_over=True)
        with right:
            st.markdown(markdown(drawn.finding()))
            if drawn.named:
                inspect_and_take(session, RISK_SWEEP, {name: spot.answer for name, spot in drawn.named.items()})
