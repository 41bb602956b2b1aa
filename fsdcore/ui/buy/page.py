"""The Buy page: the orders, and all that goes into them."""

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.latest_portfolio import awaits_confirmation
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.labels import list_changes
from fsdcore.ui.buy import edits, orders, portfolio
from fsdcore.ui.buy.confirmation import confirmation_panel
from fsdcore.ui.buy.links import turn_to_new_orders
from fsdcore.ui.buy.simplify import simplify_panel
from fsdcore.ui.frame import messages
from fsdcore.ui.frame.conclusion import finished_run, show_no_portfolio
from fsdcore.ui.frame.form import Form
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.strip import fault_of

_TOPICS = {"trades": "Orders", "mine": "My portfolio", "edit": "Edit the weights", "max_holdings": "Simplify"}


def buy_page(session: Session) -> None:
    form = Form("buy", session.question, topic="mine" if session.run is None else "trades")
    turn_to_new_orders(session, form)
    if form["topic"] not in _TOPICS:  # Earlier releases saved the curve of turnover as a topic of its own.
        form["topic"] = "max_holdings"
    topic = form.choose("Show", "topic", _TOPICS, label_visibility="collapsed")
    if topic == "mine":
        portfolio.editor(session)
    elif topic == "trades" and awaits_confirmation(session.question):
        confirmation_panel(session)
    elif finished := finished_run(session, "Orders follow from an answer."):
        with messages.bad_input_shown():
            _of_the_answer(session, finished[1], topic)


def _of_the_answer(session: Session, answer: Answer, topic: str) -> None:
    shown, fault = Comparison.of(answer.result), fault_of(session)
    if fault is not None:
        st.info("There are no orders until the problem above is resolved.")
    elif changes := session.changes_since_run():
        st.info(
            f"You have changed {list_changes(changes)} since the last search. Press **Find the best portfolio** for"
            " new orders."
        )
    elif topic == "trades":
        orders.order_list(session, answer)
    elif session.is_repriced:
        st.info("This answer was found at earlier prices. Press **Find the best portfolio** to go on from today's.")
    elif topic == "max_holdings":
        simplify_panel(session, answer)
    elif shown is None:
        show_no_portfolio(session, answer, "edit")
    else:
        edits.editor(session, answer, shown)
