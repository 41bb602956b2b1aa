"""The button that searches again with limits on the number and the size of the holdings."""

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.rebalancing import has_trading_presets, with_trading_presets
from fsdcore.present.buy.cost import cost_sentence
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.text import markdown
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.strip import fault_of, find


def buyable_button(session: Session, answer: Answer) -> None:
    if has_trading_presets(answer.question) or (shown := Comparison.of(answer.result)) is None:
        return

    def search() -> None:
        made = with_trading_presets(session.question)
        session.ask(made.question)
        find(session, shown.holdings.reindex(shown.problem.returns.columns, fill_value=0.0))
        session.notices = made.notes

    st.button(
        "Find a buyable portfolio",
        icon=":material/play_arrow:",
        help="Search again for whole percents, none under 2%, and at most 10 holdings. You can adjust all three.",
        disabled=bool(session.changes_since_run()) or fault_of(session) is not None,
        on_click=search,
    )


def show_cost(session: Session, answer: Answer) -> None:
    if text := cost_sentence(answer, session.answers):
        st.markdown(markdown(text), width="content")
