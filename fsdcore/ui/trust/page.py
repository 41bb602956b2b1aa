"""The Trust page: the walk-forward verdict and its chart, followed by evidence that has no verdict of its own."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from fsdcore.analysis.answer import Answer, BacktestAnswer
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.text import markdown
from fsdcore.present.trust import walk_forward
from fsdcore.ui.frame import cards, messages
from fsdcore.ui.frame.conclusion import finished_run, show_conclusion, show_no_mix
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.runs import Run
from fsdcore.ui.frame.session import Session
from fsdcore.ui.frame.study_panel import outcome_of
from fsdcore.ui.question.strip import find
from fsdcore.ui.trust.backtest.custom import own_backtest
from fsdcore.ui.trust.backtest.results import evidence
from fsdcore.ui.trust.hold_out import afterwards_section
from fsdcore.ui.trust.reality_check import luck_section
from fsdcore.ui.trust.sensitivity import fragility_section


def trust_page(visit: Session) -> None:
    with st.container():
        finished = finished_run(visit, "This page asks whether an answer would have lasted.")
    messages.mark_if_outdated(visit)
    with st.container(key="answer"):
        if finished is not None:
            _of_the_answer(visit, *finished)
    with cards.folded("A backtest with other settings", "own_backtest") as is_open:
        if is_open:
            own_backtest(visit)


def _of_the_answer(visit: Session, run: Run, answer: Answer) -> None:
    sections: dict[str, tuple[str, Callable[[], None]]] = {}
    if (shown := Comparison.of(answer.result)) is None:
        show_no_mix(visit, answer, "test")
    else:
        run.test_trust()
        run.add_rivals()
        show_conclusion(visit, run, lambda now: [walk_forward.did_it_last(now, with_reason=True)])
        _promised_and_came(visit, answer)
        if answer.walk is not None:
            sections["rivals"] = "How it was tested, and other rules", partial(_rivals, run, answer)
        if answer.is_followed:
            sections["next"] = "These weights, after their window", partial(afterwards_section, run, answer, shown)
        sections["fragility"] = "How fragile it is", partial(fragility_section, run, answer, shown)
    if shown is not None or answer.luck is not None:
        sections["luck"] = "What hindsight alone gives", partial(luck_section, run, answer)
    for key, (title, draw) in sections.items():
        with cards.folded(title, key) as is_open:
            if is_open:
                draw()


def _promised_and_came(visit: Session, answer: Answer) -> None:
    trust, walk, period = answer.trust, answer.walk, answer.question.period
    if trust is None or walk is None:
        return
    picture, table = st.columns([2, 1])
    with picture:
        card = remember("trust_card", walk.timeline, lambda: walk_forward.lead_card(trust, walk, height=400))
        cards.show_card(card, "trust_lead", view=id(walk.timeline))
    with table, cards.frame("The risk", ""):
        cards.show_table(walk_forward.risk_table(trust, walk, period))
        st.caption(walk_forward.misses(trust))
        if answer.question.terms.objective == "max_return":
            st.button(
                "Find the steadiest lead",
                icon=":material/play_arrow:",
                help="The most return chases the window's winners. This asks for a smaller lead that swings less.",
                disabled=bool(visit.changes_since_run()),
                on_click=_steadier,
                args=(visit,),
            )


def _steadier(visit: Session) -> None:
    visit.ask(visit.question.asking(objective="steady_lead").searching(method="auto", max_iterations=None))
    find(visit)


def _rivals(run: Run, answer: Answer) -> None:
    assert answer.walk is not None and answer.trust is not None
    st.markdown(markdown(walk_forward.how_tested(answer.trust, answer.walk, answer.question.period)))
    with st.container():
        outcome_of(run.rivals, "dates are done for the other rules", lambda _: None)
    evidence(BacktestAnswer(answer.question, answer.walk), "trust")
