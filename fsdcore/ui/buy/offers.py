"""The button that searches again with limits on the number and the size of the holdings."""

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.rebalancing import buyable, is_buyable
from fsdcore.present.buy.cost import cost_sentence
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.text import markdown
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.strip import fault_of, find


def buyable_button(visit: Session, answer: Answer) -> None:
    if is_buyable(answer.question) or (shown := Comparison.of(answer.result)) is None:
        return

    def search() -> None:
        made = buyable(visit.question)
        visit.ask(made.question)
        find(visit, shown.holdings.reindex(shown.problem.returns.columns, fill_value=0.0))
        visit.notices = made.notes

    st.button(
        "Find a buyable mix",
        icon=":material/play_arrow:",
        help="Search again for whole percents, none under 2%, and at most 10 holdings. You can adjust all three.",
        disabled=bool(visit.changes_since_run()) or fault_of(visit) is not None,
        on_click=search,
    )


def show_cost(visit: Session, answer: Answer) -> None:
    if text := cost_sentence(answer, visit.answers):
        st.markdown(markdown(text), width="content")
