"""The buttons that follow an answer."""

from dataclasses import replace

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.concentration import SUGGESTED_CAP, large_holding, with_capped_weights
from fsdcore.analysis.faults import Part
from fsdcore.analysis.rebalancing import for_least_volatility, for_most_return
from fsdcore.constraints.kinds import share_text
from fsdcore.present.find.cautions import asset_noun
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.limits_effect import effect_of_limits
from fsdcore.present.find.steps import steps_after
from fsdcore.present.text import markdown
from fsdcore.ui.buy.links import open_topic
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.runs import Run
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.strip import find, open_part


def beside_conclusion(session: Session, run: Run, answer: Answer) -> None:
    """Draw the buttons next to the verdict. They are inside a fragment, so each reruns the whole page itself."""
    if session.changes_since_run():
        return
    if (offered := answer.second_order_alternative) is not None:
        if st.button("Use this portfolio", type="primary"):
            asked = answer.question if session.is_repriced else session.question
            session.take(Answer(asked.with_terms(order=offered.problem.order), offered))
            st.rerun()
        return
    if (shown := Comparison.of(answer.result)) is None:
        return
    question = session.question
    with st.container(width=215, gap="xsmall", key="beside_conclusion"):
        if st.button("See the orders", width="stretch"):
            open_topic(question, "trades")
            st.rerun()
        if not answer.tested and run.trust is None and st.button("Test it on later data", width="stretch"):
            run.start_walk_forward()
            st.rerun()
        if question.benchmark_is_my_portfolio and question.starts_from_my_portfolio:
            seeks_less_risk = question.seeks_less_risk
            if st.button(
                "Aim for return instead" if seeks_less_risk else "Aim for less risk instead",
                key="other_goal",
                width="stretch",
            ):
                session.ask(for_most_return(question) if seeks_less_risk else for_least_volatility(question))
                find(session)
                st.rerun()
        is_large = large_holding(question, shown.holdings) is not None
        capped = remember("capped", question.identity, lambda: with_capped_weights(question)) if is_large else None
        label = f"Limit each {asset_noun(question)} to {share_text(SUGGESTED_CAP)}"
        if capped is not None and st.button(label, key="cap_weights", width="stretch"):
            session.ask(capped)
            find(session)
            st.rerun()
        if question.benchmark_lacks_dividends and st.button(
            "Add the index's dividends", key="add_yield", width="stretch"
        ):
            open_part(Part.BENCHMARK)
            st.rerun()


def offer(session: Session, answer: Answer) -> None:
    """Say what the last change of limits did, and offer ways to relax a question whose answer is not Yes."""
    if session.changes_since_run():
        return
    if effect := effect_of_limits(answer, session.answers):
        st.markdown(f"**{markdown(effect)}**")
    if steps := remember("next_steps", answer.result, lambda: steps_after(answer)):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown("**Search again:**", width="content")
            for step in steps:
                if st.button(markdown(step.label), help=markdown(step.help)):
                    session.ask(replace(step.question, mine=session.question.mine))
                    find(session, step.start)
                    st.rerun()
