"""The buttons that follow an answer."""

from dataclasses import replace

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import proposed_weights
from fsdcore.present.find.steps import Step, steps_after
from fsdcore.present.text import markdown
from fsdcore.ui.buy.links import open_topic
from fsdcore.ui.buy.offers import buyable_button, show_cost
from fsdcore.ui.frame import pages
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.runs import Run
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.strip import find


def beside_conclusion(session: Session, run: Run, answer: Answer) -> None:
    """Draw the button next to the verdict. It is inside a fragment, so it reruns the whole page itself."""
    if (offered := answer.second_order_alternative) is not None:
        if st.button("Use this portfolio", type="primary", disabled=bool(session.changes_since_run())):
            asked = answer.question if session.is_repriced else session.question
            session.take(Answer(asked.with_terms(order=offered.problem.order), offered))
            st.rerun()
    elif (
        proposed_weights(answer.result) is not None and not answer.tested and run.trust is None and st.button("Test it")
    ):
        run.start_walk_forward()
        st.rerun()


def offer(session: Session, answer: Answer) -> None:
    if session.changes_since_run():
        return
    if proposed_weights(answer.result) is not None:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.button(
                "See the orders", icon=pages.PAGES["buy"][1], on_click=open_topic, args=(session.question, "trades")
            )
            buyable_button(session, answer)
            show_cost(session, answer)
    else:
        show_cost(session, answer)
    if steps := remember("next_steps", answer.result, lambda: steps_after(answer)):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown("**Find again:**", width="content")
            for step in steps:
                st.button(markdown(step.label), help=markdown(step.help), on_click=_take, args=(session, step))


def _take(session: Session, step: Step) -> None:
    session.ask(replace(step.question, mine=session.question.mine))
    find(session, step.start)
