"""Shows how often dominance survives a bootstrap, and what a larger margin would cost."""

from functools import partial

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.trust import sensitivity as words
from fsdcore.studies.trust.margin_sweep import MarginPoint, sweep_margin
from fsdcore.ui.frame import cards
from fsdcore.ui.frame.jobs import StudyJob
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.runs import Run
from fsdcore.ui.frame.study_panel import outcome_of, study_buttons


def sensitivity_section(run: Run, answer: Answer, shown: Comparison) -> None:
    def start() -> None:
        if run.curve is None or not run.curve.running:
            run.curve = StudyJob[list[MarginPoint]](answer.question).start(partial(sweep_margin, answer.result))

    def show(points: list[MarginPoint]) -> None:
        cards.show_figure(words.trade_off_card(points, shown), "trade_off", view=len(points))

    left, right = st.columns([2, 3], gap="medium")
    with left:
        cards.show_finding(remember("fragility", answer.result, lambda: words.bootstrap_finding(shown)))
    with right:
        st.markdown("Requiring a margin over the benchmark makes dominance more robust, but it costs return.")
        study_buttons("Draw the trade-off", run.curve, start)
        if points := outcome_of(run.curve, "points", show):
            show(points)
