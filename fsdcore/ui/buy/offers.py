"""Make it buyable: one click from any answer."""

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.buying import buyable, is_buyable
from fsdcore.analysis.question import Part
from fsdcore.present.buy.cost import cost_sentence
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.text import markdown
from fsdcore.ui.frame import pages
from fsdcore.ui.frame.form import Form, view_form
from fsdcore.ui.frame.visit import Visit
from fsdcore.ui.question.strip import fault_of, open_part


def buyable_button(visit: Visit, answer: Answer) -> None:
    if is_buyable(answer.question) or (shown := Comparison.of(answer.result)) is None:
        return
    if st.button(
        "Make it buyable",
        icon=":material/shopping_cart:",
        help="Search again for whole percents, none under 2%, and at most 10 holdings. You can adjust all three.",
        disabled=bool(visit.changes_since_run()) or fault_of(visit) is not None,
    ):
        made = buyable(visit.question)
        open_part(None)
        visit.ask(made.question)
        visit.start(shown.holdings.reindex(shown.problem.returns.columns, fill_value=0.0))
        visit.notices = made.notes
        pages.switch_to("find")


def offer(visit: Visit, answer: Answer) -> None:
    """For the row under the answer."""
    buyable_button(visit, answer)
    if is_buyable(answer.question) and st.button("See the trades", icon=":material/shopping_cart:"):
        view_form()["further"], Form("buy", answer.question)["topic"] = "buy", "trades"
        pages.switch_to("results")


def cost_of(visit: Visit, answer: Answer) -> str:
    answers = (found for run in visit.runs if (found := run.answer))
    return "" if visit.changes_since_run() else cost_sentence(answer, answers)


def show_cost(visit: Visit, answer: Answer) -> bool:
    """Says whether there was any to tell."""
    if not (text := cost_of(visit, answer)):
        return False
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.markdown(f"**{markdown(text)}**", width="content")
        st.button("Adjust the limits", type="tertiary", icon=":material/tune:", on_click=open_part, args=(Part.LIMITS,))
    return True
