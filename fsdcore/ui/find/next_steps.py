"""When the answer is not Yes: buttons that change one part of the question and ask again."""

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.present.find.steps import Step, steps_after
from fsdcore.present.text import markdown
from fsdcore.ui.frame import pages
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.visit import Visit


def next_steps(visit: Visit, answer: Answer) -> None:
    steps = remember("next_steps", answer.result, lambda: steps_after(answer))
    if not steps or visit.changes_since_run():
        return

    def take(step: Step) -> None:
        visit.ask(step.question)
        visit.start(step.start)
        pages.switch_to("find")

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("**What to try next:**", width="content")
        for step in steps:
            if st.button(markdown(step.label), help=markdown(step.help)):
                take(step)
