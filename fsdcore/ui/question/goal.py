"""Choosing the goal, and how to search for it."""

import streamlit as st

from fsdcore.analysis.question import Question
from fsdcore.constraints.terms import INVESTORS, OBJECTIVES, TERMS
from fsdcore.solvers.options import EFFORT_NAMES, METHODS
from fsdcore.ui.frame.form import choice
from fsdcore.ui.question.controls import Controls

USUAL_AVERSION = 0.1


def editor(controls: Controls) -> None:
    goal, investors, search = st.columns(3, gap="medium")
    with goal:
        _goal(controls)
    with investors:
        _investors(controls)
    with search:
        _search(controls)


def _goal(controls: Controls) -> None:
    terms = controls.question.terms

    def aim(question: Question, objective: str) -> Question:
        aversion = USUAL_AVERSION if objective == "mean_volatility" else None
        return question.with_terms(objective=objective, risk_aversion=aversion)

    st.radio(
        TERMS["objective"].label,
        list(OBJECTIVES),
        format_func=OBJECTIVES.__getitem__,
        help="Volatility is the usual size of a swing. The largest lead leaves most room for error.",
        **controls.tie("objective", terms.objective, aim),
    )
    if terms.risk_aversion is not None:
        term = TERMS["risk_aversion"]
        binding = controls.tie(
            "risk_aversion",
            float(terms.risk_aversion),
            lambda now, typed: now.with_terms(risk_aversion=USUAL_AVERSION if typed is None else typed),
        )
        st.number_input(term.label, value=None, step=0.05, help=term.help, **binding)


def _investors(controls: Controls) -> None:
    question, order, margin = controls.question, TERMS["order"], TERMS["margin"]
    binding = controls.tie("order", question.terms.order, lambda now, picked: now.with_terms(order=picked))
    choice(order.label, INVESTORS, help=order.help, **binding)
    controls.percent(
        f"{margin.label}, % a {question.period}",
        "margin",
        question.terms.margin,
        lambda now, share: now.with_terms(margin=share or 0.0),
        step=0.01,
        help=margin.help,
    )


def _search(controls: Controls) -> None:
    search = controls.question.search
    about = "The paper's method is the restore-and-climb algorithm of Ryu (2009). The automatic one finds more."
    binding = controls.tie(
        "method", search.method, lambda now, picked: now.with_search(method=picked, max_iterations=None)
    )
    if choice("Method", METHODS, help=about, **binding) == "paper":
        return
    with st.container(horizontal=True):
        about = "Usually a second, a few seconds, or a minute or two. More effort finds and proves more."
        binding = controls.tie("effort", search.effort, lambda now, picked: now.with_search(effort=picked))
        choice("Effort", EFFORT_NAMES, help=about, **binding)
        binding = controls.tie("seed", search.seed, lambda now, typed: now.with_search(seed=typed or 0))
        st.number_input("Seed", value=None, step=1, help="Another seed searches in another way.", width=90, **binding)
