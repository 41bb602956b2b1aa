"""The Trust page: the walk-forward verdict and its chart, followed by evidence that has no verdict of its own."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from fsdcore.analysis.answer import Answer, BacktestAnswer
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.text import markdown
from fsdcore.present.trust import walk_forward
from fsdcore.ui.frame import cards, messages
from fsdcore.ui.frame.conclusion import finished_run, show_conclusion, show_no_portfolio
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.runs import Run
from fsdcore.ui.frame.session import Session
from fsdcore.ui.frame.study_panel import outcome_of
from fsdcore.ui.question.strip import find
from fsdcore.ui.trust.backtest.custom import custom_backtest
from fsdcore.ui.trust.backtest.results import evidence
from fsdcore.ui.trust.hold_out import hold_out_section
from fsdcore.ui.trust.reality_check import reality_check_section
from fsdcore.ui.trust.sensitivity import sensitivity_section


def trust_page(session: Session) -> None:
    with st.container():
        finished = finished_run(session, "This page asks whether an answer would have lasted.")
    messages.mark_if_outdated(session)
    with st.container(key="answer"):
        if finished is not None:
            _of_the_answer(session, *finished)
    with cards.folded("A backtest with other settings", "own_backtest") as is_open:
        if is_open:
            custom_backtest(session)


def _of_the_answer(session: Session, run: Run, answer: Answer) -> None:
    sections: dict[str, tuple[str, Callable[[], None]]] = {}
    if (shown := Comparison.of(answer.result)) is None:
        show_no_portfolio(session, answer, "test")
    else:
        run.start_walk_forward()
        run.add_rivals()
        show_conclusion(session, run, lambda now: [walk_forward.walk_forward_verdict(now, with_reason=True)])
        _in_and_out_of_sample(session, answer)
        if answer.walk is not None:
            sections["rivals"] = "How it was tested, and other rules", partial(_baselines, run, answer)
        if answer.has_out_of_sample_periods:
            sections["next"] = "These weights, after their window", partial(hold_out_section, run, answer, shown)
        sections["fragility"] = "How fragile it is", partial(sensitivity_section, run, answer, shown)
    if shown is not None or answer.luck is not None:
        sections["luck"] = "What hindsight alone gives", partial(reality_check_section, run, answer)
    for key, (title, draw) in sections.items():
        with cards.folded(title, key) as is_open:
            if is_open:
                draw()


def _in_and_out_of_sample(session: Session, answer: Answer) -> None:
    trust, walk, period = answer.trust, answer.walk, answer.question.period
    if trust is None or walk is None:
        return
    picture, table = st.columns([2, 1])
    with picture:
        card = remember("trust_card", walk.timeline, lambda: walk_forward.excess_return_card(trust, walk, height=400))
        cards.show_card(card, "trust_lead", view=id(walk.timeline))
    with table, cards.frame("The risk", ""):
        cards.show_table(walk_forward.risk_table(trust, walk, period))
        st.caption(walk_forward.misses(trust))
        if answer.question.terms.objective == "max_return":
            st.button(
                "Find the steadiest lead",
                icon=":material/play_arrow:",
                help="The most return chases the window's winners. This asks for a smaller lead that swings less.",
                disabled=bool(session.changes_since_run()),
                on_click=_steadier,
                args=(session,),
            )


def _steadier(session: Session) -> None:
    session.ask(session.question.with_terms(objective="steady_lead").with_search(method="auto", max_iterations=None))
    find(session)


def _baselines(run: Run, answer: Answer) -> None:
    assert answer.walk is not None and answer.trust is not None
    st.markdown(markdown(walk_forward.how_tested(answer.trust, answer.walk, answer.question.period)))
    with st.container():
        outcome_of(run.rivals, "dates are done for the other rules", lambda _: None)
    evidence(BacktestAnswer(answer.question, answer.walk), "trust")
