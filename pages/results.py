import streamlit as st

from fsdcore.present.find.comparison import Comparison
from fsdcore.ui.find import results as panels
from fsdcore.ui.frame import messages, shell

visit = shell.open_page("results")

if finished := panels.finished_run(visit):
    run, answer = finished
    messages.mark_if_outdated(visit)
    with st.container(key="answer"):
        panels.heading(visit, answer)
        if comparison := Comparison.of(answer.result):
            panels.sections(visit, run, answer, comparison)
        panels.details(answer)
