import streamlit as st

from fsdcore.data.alerts import warnings
from fsdcore.ui.data import panels, saved, uploads
from fsdcore.ui.data.currencies import currency_panel
from fsdcore.ui.data.layout import layout_panel
from fsdcore.ui.data.yahoo import yahoo_panel
from fsdcore.ui.frame import shell
from fsdcore.ui.question.checks import show_warnings

session = shell.open_page("data")
panels.summary(session.dataset)
with st.container():
    saved.show_reopened(session)

left, right = st.columns(2)
with left, st.container(border=True, height="stretch"):
    loaders = {"Files": uploads.file_panel, "Paste": uploads.paste_panel, "Yahoo Finance": yahoo_panel}
    loaders["Saved analysis"] = saved.saved_panel
    loaders[panels.choose_loader(list(loaders))](session)
with right, st.container(border=True, height="stretch"):
    panels.source_picker(session)
    currency_panel(session)
    panels.afresh_button()
with st.container():
    layout_panel(session, uploads.current_upload())

left, right = st.columns([3, 2])
with left:
    views = {"chart": panels.growth_chart, "coverage": panels.coverage_chart, "table": panels.preview}
    views[shell.section("Show", "data_view", {name: name.capitalize() for name in views})](session.dataset)
with right, st.container(border=True):
    show_warnings(warnings(session.dataset))
    panels.notes(session.dataset)
