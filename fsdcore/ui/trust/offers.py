"""Under an answer: one click to each of the questions that follow it."""

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.present.find.comparison import Comparison
from fsdcore.ui.frame import pages
from fsdcore.ui.frame.form import view_form
from fsdcore.ui.frame.visit import Visit

_SECTIONS = {"luck": ("Is it luck?", "casino"), "next": ("What happened next?", "update")}


def lasting_buttons(visit: Visit, answer: Answer) -> None:
    if Comparison.of(answer.result) is None:
        return
    for section, (label, icon) in _SECTIONS.items():
        if st.button(label, icon=f":material/{icon}:"):
            view_form()["further"] = section
            pages.switch_to("results")
    if answer.question.terms.objective == "max_return" and answer.result.weights is not None:
        about = "The most return chases the window's winners. This asks for a smaller lead that swings less."
        if st.button(
            "Try the steadiest lead",
            icon=":material/trending_flat:",
            help=about,
            disabled=bool(visit.changes_since_run()),
        ):
            visit.ask(answer.question.asking(objective="steady_lead").searching(method="auto", max_iterations=None))
            visit.start()
            st.rerun()
