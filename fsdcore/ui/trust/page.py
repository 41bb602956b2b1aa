"""The Trust page: the walk-forward verdict and its chart, followed by evidence that has no verdict of its own."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from fsdcore.analysis.answer import Answer, BacktestAnswer
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.text import markdown
from fsdcore.present.trust import stability, walk_forward
from fsdcore.ui.frame import cards, messages
from fsdcore.ui.frame.conclusion import finished_run, show_conclusion, show_no_portfolio
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.presenting import is_presenting
from fsdcore.ui.frame.runs import Run
from fsdcore.ui.frame.session import Session
from fsdcore.ui.frame.study_panel import outcome_of
from fsdcore.ui.trust.backtest.custom import custom_backtest
from fsdcore.ui.trust.backtest.results import evidence
from fsdcore.ui.trust.hold_out import hold_out_section
from fsdcore.ui.trust.reality_check import reality_check_section
from fsdcore.ui.trust.sensitivity import sensitivity_section


def trust_page(session: Session) -> None:
    with st.container():
        finished = finished_run(session, "This page tests whether the same search worked on later data.")
    messages.mark_if_outdated(session)
    with st.container(key="answer"):
        if finished is not None:
            _of_the_answer(session, *finished)
    if is_presenting():
        return
    with cards.folded("A backtest with other settings", "own_backtest") as is_open:
        if is_open:
            custom_backtest(session)


def _of_the_answer(session: Session, run: Run, answer: Answer) -> None:
    sections: dict[str, tuple[str, Callable[[], None]]] = {}
    if (shown := Comparison.of(answer.result)) is None:
        show_no_portfolio(session, answer, "test")
    else:
        run.start_walk_forward()
        show_conclusion(
            session, run, lambda now, testing: [testing or walk_forward.walk_forward_verdict(now, with_reason=True)]
        )
        _in_and_out_of_sample(answer)
        if is_presenting():
            return
        _stability(run, answer)
        if answer.walk is not None:
            sections["rivals"] = "How it was tested, and other strategies", partial(_baselines, run, answer)
        if answer.has_out_of_sample_periods:
            sections["next"] = "These weights, after their window", partial(hold_out_section, run, answer, shown)
        sections["fragility"] = "How fragile the dominance is", partial(sensitivity_section, run, answer, shown)
    if shown is not None or answer.luck is not None:
        sections["luck"] = "What hindsight alone gives", partial(reality_check_section, run, answer)
    for key, (title, draw) in sections.items():
        with cards.folded(title, key) as is_open:
            if is_open:
                draw()


def _stability(run: Run, answer: Answer) -> None:
    if not answer.tested:
        return
    with cards.frame(stability.TITLE, "", "stability"):
        if run.stability is None and run.reopened and not st.button("Search again in moved windows"):
            return
        run.start_stability()
        if (
            found := outcome_of(run.stability, "searches in slightly moved windows are done", lambda _: None)
        ) is not None:
            picture, text = st.columns([2, 1], gap="medium")
            with picture:
                cards.show_figure(stability.ranges_card(found, answer), "stability", view=run.number)
            with text:
                cards.show_finding(stability.finding(found, answer))


def _in_and_out_of_sample(answer: Answer) -> None:
    trust, walk, period = answer.trust, answer.walk, answer.question.period
    if trust is None or walk is None or not walk_forward.has_enough_history(answer):
        return
    picture, table = st.columns([3, 2])
    with picture:
        card = remember("trust_card", walk.timeline, lambda: walk_forward.excess_return_card(trust, walk, height=340))
        cards.show_card(card, "trust_lead", view=id(walk.timeline))
    with table, cards.frame("Risk with hindsight and afterwards", walk_forward.misses(trust), "risk"):
        messages.show_wrapping_table(walk_forward.risk_table(trust, walk, period))


def _baselines(run: Run, answer: Answer) -> None:
    assert answer.walk is not None and answer.trust is not None
    run.add_rivals()
    st.markdown(markdown(walk_forward.how_tested(answer.trust, answer.walk, answer.question.period)))
    with st.container():
        outcome_of(run.rivals, "dates are done for the other strategies", lambda _: None)
    evidence(BacktestAnswer(answer.question, answer.walk), "trust")
