import streamlit as st

from fsdcore.present.comparison import Comparison
from fsdcore.present.sentences import verdict
from fsdcore.ui import messages, shell
from fsdcore.ui import result_panels as panels
from fsdcore.ui.next_steps import next_steps
from fsdcore.ui.state import current_visit

shell.open_page("results")
visit = current_visit()
run, result = panels.finished_run(visit)

with st.container():
    messages.mark_if_outdated(visit)
    messages.show_verdict(verdict(result))
    next_steps(visit, run, result, then_open="find")

if comparison := Comparison.of(result):
    left, right = st.columns([3, 2])
    with left:
        panels.cdf_card(comparison)
    with right:
        panels.weights_card(comparison, run)
    if result.problem.order == 2:
        panels.integrated_cdf_card(comparison)
    left, right = st.columns([3, 2])
    with left:
        panels.rank_gap_card(comparison)
    with right:
        panels.statistics_card(comparison)
    panels.growth_card(comparison)

panels.details(run, result)
