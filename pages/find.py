import streamlit as st

from fsdcore.present.text import markdown
from fsdcore.ui import shell
from fsdcore.ui.choices import choice_widgets
from fsdcore.ui.run_panel import run_panel

visit = shell.open_page("find")
answer, choices = st.columns([3, 2], gap="medium")

with choices, st.container(border=True):
    shell.link("data", markdown(f"Data: {visit.dataset.name}"))
    choice_widgets(visit.dataset)

with answer:
    run_panel(visit)
