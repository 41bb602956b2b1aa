import streamlit as st

from fsdcore.data.alerts import warnings
from fsdcore.ui import data_panels as panels
from fsdcore.ui import shell, uploads
from fsdcore.ui.data_checks import show_warnings
from fsdcore.ui.state import current_visit
from fsdcore.ui.yahoo_panel import yahoo_panel

shell.open_page("data")
visit = current_visit()
panels.summary(visit.dataset)

left, right = st.columns(2)
with left, st.container(border=True):
    loaders = {"Files": uploads.file_panel, "Paste": uploads.paste_panel, "Yahoo Finance": yahoo_panel}
    loaders[panels.choose_loader(list(loaders))](visit)
with left, st.container(border=True):
    panels.source_picker(visit)
    panels.frequency_picker(visit)
with right, st.container(border=True, height="stretch"):
    show_warnings(warnings(visit.dataset))
    panels.notes(visit.dataset)
    shell.link("find", "Find a portfolio in this data")

views = {"Chart": panels.growth_chart, "Coverage": panels.coverage_chart, "Table": panels.preview}
for tab, show in zip(st.tabs(list(views), key="data_view", on_change="rerun"), views.values(), strict=True):
    if tab.open:
        with tab:
            show(visit.dataset)
