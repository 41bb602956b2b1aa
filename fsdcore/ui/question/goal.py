"""Choosing the goal, and how to search for it."""

import streamlit as st

from fsdcore.analysis.question import Question
from fsdcore.constraints.terms import OBJECTIVES, TERMS
from fsdcore.orders import FIRST, ORDERS, SECOND
from fsdcore.solvers.options import EFFORT_NAMES, METHODS, SearchOptions
from fsdcore.ui.frame.form import bound_to, choice
from fsdcore.ui.question.controls import Controls

USUAL_AVERSION = 0.1
_MAIN_GOALS, _MAIN_ORDERS = ("max_return", "min_volatility"), (FIRST.number, SECOND.number)
_MORE = "more_goals"


def editor(controls: Controls) -> None:
    question = controls.question
    terms, search = question.terms, question.search.in_effect
    is_unusual = (
        terms.objective not in _MAIN_GOALS
        or terms.order not in _MAIN_ORDERS
        or terms.margin
        or search != SearchOptions()
    )
    shows_more = bool(st.session_state.get(_MORE, is_unusual))
    goal, order, more = st.columns(3, gap="medium")
    with goal:
        _goal(controls, shows_more)
    with order:
        _order(controls, shows_more)
    with more:
        st.toggle(
            "More",
            help="This shows third order, three rarer goals and the settings of the search.",
            **bound_to(f"{_MORE}-toggle", shows_more, lambda is_on: st.session_state.update({_MORE: is_on})),
        )
        if shows_more:
            _margin(controls)
            _search(controls)


def _goal(controls: Controls, shows_more: bool) -> None:
    terms = controls.question.terms

    def aim(question: Question, objective: str) -> Question:
        aversion = USUAL_AVERSION if objective == "mean_volatility" else None
        return question.with_terms(objective=objective, risk_aversion=aversion)

    st.radio(
        TERMS["objective"].label,
        [goal for goal in OBJECTIVES if shows_more or goal in (*_MAIN_GOALS, terms.objective)],
        format_func=OBJECTIVES.__getitem__,
        help="Volatility is the standard deviation of the returns, and tracking error that of the returns less the"
        " benchmark's.",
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


def _order(controls: Controls, shows_more: bool) -> None:
    chosen = controls.question.terms.order
    numbers = [number for number in ORDERS if shows_more or number in (*_MAIN_ORDERS, chosen)]
    st.radio(
        TERMS["order"].label,
        numbers,
        format_func=lambda number: ORDERS[number].label,
        captions=[f"It holds for {ORDERS[number].investors}." for number in numbers],
        **controls.tie("order", chosen, lambda now, picked: now.with_terms(order=picked)),
    )


def _margin(controls: Controls) -> None:
    question, margin = controls.question, TERMS["margin"]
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
        about = "The three take about a second, a few seconds and a minute. More effort finds and proves more."
        binding = controls.tie("effort", search.effort, lambda now, picked: now.with_search(effort=picked))
        choice("Effort", EFFORT_NAMES, help=about, **binding)
        binding = controls.tie("seed", search.seed, lambda now, typed: now.with_search(seed=typed or 0))
        st.number_input("Seed", value=None, step=1, help="Another seed searches in another way.", width=90, **binding)
