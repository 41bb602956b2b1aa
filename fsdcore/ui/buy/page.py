"""The Buy page: the orders, and all that goes into them."""

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.constraints.terms import TERMS
from fsdcore.present.find.comparison import Comparison
from fsdcore.ui.buy import curves, edits, orders, portfolio
from fsdcore.ui.buy.links import turn_to_new_orders
from fsdcore.ui.frame import messages
from fsdcore.ui.frame.conclusion import finished_run, show_no_portfolio
from fsdcore.ui.frame.form import Form
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.controls import Controls
from fsdcore.ui.question.strip import fault_of

_TOPICS = {
    "trades": "Orders",
    "mine": "My portfolio",
    "edit": "Edit the weights",
    "max_holdings": "Fewer holdings",
    "max_turnover": "Less trading",
}


def buy_page(session: Session) -> None:
    form = Form("buy", session.question, topic="mine" if session.run is None else "trades")
    turn_to_new_orders(session, form)
    with st.container(horizontal=True, vertical_alignment="center"):
        topic = form.choose("Show", "topic", _TOPICS, label_visibility="collapsed")
        if session.question.starts_from_my_portfolio or session.question.terms.max_turnover is not None:
            _turnover_cap(Controls(session))
    if topic == "mine":
        portfolio.editor(session)
    elif finished := finished_run(session, "Orders follow from an answer."):
        with messages.bad_input_shown():
            _of_the_answer(session, finished[1], topic)


def _turnover_cap(controls: Controls) -> None:
    st.space("stretch")
    with st.container(horizontal=True, vertical_alignment="center", width="content", gap="xsmall", wrap=False):
        st.markdown("Trade at most, %", width="content", help=TERMS["max_turnover"].help)
        controls.percent(
            "Trade at most, %",
            "max_turnover",
            controls.question.terms.max_turnover,
            lambda now, share: now.with_terms(max_turnover=share),
            step=5.0,
            placeholder="No limit",
            label_visibility="collapsed",
            width=110,
        )


def _of_the_answer(session: Session, answer: Answer, topic: str) -> None:
    shown = Comparison.of(answer.result)
    if session.changes_since_run() or fault_of(session) is not None:
        st.info("The question has changed. Press **Find the best portfolio** for its orders, or **Undo**.")
    elif session.is_repriced and topic != "trades":
        st.info("This answer was found at earlier prices. Press **Find the best portfolio** to go on from today's.")
    elif topic in ("max_holdings", "max_turnover"):
        curves.curve(session, answer, "max_holdings" if topic == "max_holdings" else "max_turnover")
    elif shown is None:
        show_no_portfolio(session, answer, "order")
    elif topic == "edit":
        edits.editor(session, answer, shown)
    else:
        orders.order_list(session, answer, shown)
