"""Links from other pages to the Buy page."""

import streamlit as st

from fsdcore.analysis.question import Question
from fsdcore.ui.frame import pages
from fsdcore.ui.frame.form import Form
from fsdcore.ui.frame.session import Session

IMPROVING = "improving"  # The user has asked for it, and the question waits for holdings that it can use.
_LAST_SEARCH = "buy_last_search"


def open_topic(question: Question, topic: str) -> None:
    Form("buy", question)["topic"] = topic
    pages.go_to("buy")


def edit_my_portfolio(session: Session) -> None:
    st.session_state[_LAST_SEARCH] = session.run
    open_topic(session.question, "mine")


def turn_to_new_orders(session: Session, form: Form) -> None:
    """Show the orders after a new search, even if the portfolio's editor was open before."""
    if session.run is not None and st.session_state.get(_LAST_SEARCH) is not session.run and form["topic"] == "mine":
        form["topic"] = "trades"
    st.session_state[_LAST_SEARCH] = session.run


def start_improving(session: Session) -> None:
    st.session_state[IMPROVING] = True
    edit_my_portfolio(session)
