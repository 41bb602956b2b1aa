"""The ways to the Buy page."""

import streamlit as st

from fsdcore.analysis.question import Question
from fsdcore.ui.frame import pages
from fsdcore.ui.frame.form import Form
from fsdcore.ui.frame.visit import Visit

IMPROVING = "improving"  # The user has asked for it, and the question waits for holdings that it can use.


def open_topic(question: Question, topic: str) -> None:
    Form("buy", question)["topic"] = topic
    pages.go_to("buy")


def edit_my_portfolio(visit: Visit) -> None:
    open_topic(visit.question, "mine")


def start_improving(visit: Visit) -> None:
    st.session_state[IMPROVING] = True
    edit_my_portfolio(visit)
