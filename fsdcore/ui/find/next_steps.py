"""The buttons that follow an answer."""

from dataclasses import replace

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import mix_of
from fsdcore.present.find.steps import Step, steps_after
from fsdcore.present.text import markdown
from fsdcore.ui.buy.links import open_topic
from fsdcore.ui.buy.offers import buyable_button, show_cost
from fsdcore.ui.frame import pages
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.runs import Run
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.strip import find


def beside_conclusion(visit: Session, run: Run, answer: Answer) -> None:
    """Draw the button next to the verdict. It is inside a fragment, so it reruns the whole page itself."""
    if (offered := answer.offered) is not None:
        if st.button("Use this mix", type="primary", disabled=bool(visit.changes_since_run())):
            asked = answer.question if visit.is_repriced else visit.question
            visit.take(Answer(asked.asking(order=offered.problem.order), offered))
            st.rerun()
    elif mix_of(answer.result) is not None and not answer.tested and run.trust is None and st.button("Test it"):
        run.test_trust()
        st.rerun()


def offer(visit: Session, answer: Answer) -> None:
    if visit.changes_since_run():
        return
    if mix_of(answer.result) is not None:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.button(
                "See the orders", icon=pages.PAGES["buy"][1], on_click=open_topic, args=(visit.question, "trades")
            )
            buyable_button(visit, answer)
            show_cost(visit, answer)
    else:
        show_cost(visit, answer)
    if steps := remember("next_steps", answer.result, lambda: steps_after(answer)):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown("**Find again:**", width="content")
            for step in steps:
                st.button(markdown(step.label), help=markdown(step.help), on_click=_take, args=(visit, step))


def _take(visit: Session, step: Step) -> None:
    visit.ask(replace(step.question, mine=visit.question.mine))
    find(visit, step.start)
