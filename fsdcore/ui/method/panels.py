"""The lesson and the experiments of the method page."""

import functools
from dataclasses import replace

import streamlit as st

from fsdcore.analysis.changes import Change
from fsdcore.analysis.question import Question
from fsdcore.errors import InputError
from fsdcore.present.find.cards import shortfall_card
from fsdcore.present.labels import GLOSSARY
from fsdcore.present.method import experiments, lesson
from fsdcore.present.style import Card
from fsdcore.present.text import count, markdown
from fsdcore.present.verdict import Verdict
from fsdcore.studies.method.experiments import GRIDS, Experiment, plan_draws, run_experiment
from fsdcore.ui.frame import cards, messages
from fsdcore.ui.frame.form import view_form
from fsdcore.ui.frame.jobs import StudyJob
from fsdcore.ui.frame.session import Session
from fsdcore.ui.frame.study_panel import outcome_of, study_buttons

_GRIDS = {"small": "Small: about a minute", "full": "As in the paper: up to half an hour"}
_EXAMPLES = {"Dominates": (0.8, 100), "Only for the cautious": (0.1, 60), "Higher mean, no dominance": (0.5, 160)}
_pieces_card = functools.cache(lesson.pieces_card)


@st.fragment
def playground() -> None:
    state = st.session_state
    state.setdefault("extra", 0.8)
    state.setdefault("swings", 100)
    comparison = lesson.example(state["extra"] / 100, state["swings"] / 100)
    left, right = st.columns([2, 3], gap="medium")
    with left:
        st.markdown(
            "Here are seven made-up days. Sort each row of returns from worst to best, and compare them place by"
            " place. If the portfolio is never behind, it **dominates**."
        )
        st.slider(
            "Add to each of the portfolio's returns",
            -1.0,
            1.5,
            step=0.1,
            format="%.1f%%",
            key="extra",
            persist_state="session",
        )
        st.slider("Size of its swings", 20, 170, step=10, format="%d%%", key="swings", persist_state="session")
        messages.show_verdict(lesson.example_verdict(comparison))
        with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
            st.markdown("**Show me:**", width="content")
            for label, (extra, swings) in _EXAMPLES.items():
                st.button(label, on_click=state.update, kwargs={"extra": extra, "swings": swings})
    with right:
        cards.show_figure(lesson.rows_card(comparison), "rows")
    left, right = st.columns(2)
    with left:
        second = shortfall_card(comparison)
        cards.show_card(
            Card("First against second order", second.figure, f"{lesson.SECOND_ORDER} {second.how_to_read}"),
            "lesson_second",
            view=(state["extra"], state["swings"]),
        )
    with right:
        cards.show_card(_pieces_card(), "pieces")


def glossary() -> None:
    entries = [f"**{word}.** {meaning}" for word, meaning in GLOSSARY.items()]
    half = len(entries) // 2
    for column, part in zip(st.columns(2, gap="large"), (entries[:half], entries[half:]), strict=True):
        column.markdown("\n\n".join(part))


def experiments_panel(session: Session) -> None:
    st.markdown(
        "Ryu (2009) timed the algorithm on random sets of stocks. This repeats that on the assets and the benchmark"
        " of your question, up to the end of its window."
    )
    grid = GRIDS[view_form().choose("Size of the experiment", "grid", _GRIDS)]
    asked, study = session.question, None
    question = Question(asked.data, replace(asked.selection, first=None), frequency=asked.frequency)
    with st.container():
        try:
            returns, benchmark = question.selection.take(session.dataset)
            draws, notes = plan_draws(returns, benchmark, grid)
            study = functools.partial(run_experiment, returns, benchmark, grid)
            st.caption(markdown(" ".join([f"{count(len(draws), 'draw')} from {session.dataset.name}.", *notes])))
        except InputError as error:
            messages.show_error(error)

    def start() -> None:
        if study is not None and (session.experiment is None or not session.experiment.running):
            session.experiment = StudyJob[Experiment](question).start(study)

    study_buttons("Run the experiments", session.experiment, start, possible=study is not None)
    changes: list[Change] = []
    with st.container():
        if session.experiment is not None:
            changes = question.changes_from(session.experiment.question)
            messages.mark_changes("experiment", session.experiment.question, changes)
    with st.container(key="answer"):
        exhibits = functools.partial(_exhibits, stale=bool(changes))
        if experiment := outcome_of(session.experiment, "draws", exhibits):
            exhibits(experiment)


def _exhibits(experiment: Experiment, *, stale: bool) -> None:
    messages.show_verdict(Verdict(experiments.summary(experiment)), stale=stale)
    st.caption(markdown(experiments.settings(experiment)))
    figures = experiments.figures(experiment)
    for (key, card), column in zip(figures.items(), st.columns(len(figures)), strict=True):
        with column:
            cards.show_card(card, key, view=len(experiment.draws))
    for exhibit in experiments.exhibits(experiment):
        with cards.frame(exhibit.title, exhibit.caption):
            st.markdown(markdown(exhibit.shows))
            st.dataframe(exhibit.table, hide_index=True, height="content" if len(exhibit.table) < 12 else 400)
