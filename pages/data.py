import streamlit as st

from fsdcore.ui import data_panels as panels
from fsdcore.ui import shell
from fsdcore.ui.state import current_visit

shell.open_page("data")
visit = current_visit()
panels.summary(visit.dataset)

left, right = st.columns(2)
with left, st.container(border=True, height="stretch"):
    panels.source_picker(visit)
    panels.uploader(visit)
with right, st.container(border=True, height="stretch"):
    panels.notes(visit.dataset)
    shell.link("find", "Find a portfolio in this data")

chart, table = st.tabs(["Chart", "Table"], key="data_view", on_change="rerun")
with chart:
    panels.growth_chart(visit.dataset)
if table.open:
    with table:
        panels.preview(visit.dataset)
