"""The paper's experiments and the glossary, on the method page."""

import functools
from dataclasses import replace

import streamlit as st

from fsdcore.analysis.changes import Change
from fsdcore.analysis.question import Question
from fsdcore.errors import InputError
from fsdcore.present.labels import GLOSSARY
from fsdcore.present.method import experiments
from fsdcore.present.text import count, markdown
from fsdcore.present.verdict import Verdict
from fsdcore.studies.method.experiments import GRIDS, Experiment, plan_draws, run_experiment
from fsdcore.ui.frame import cards, messages
from fsdcore.ui.frame.form import view_form
from fsdcore.ui.frame.jobs import StudyJob
from fsdcore.ui.frame.session import Session
from fsdcore.ui.frame.study_panel import outcome_of, study_buttons

_GRIDS = {"small": "Small: about a minute", "full": "As in the paper: up to half an hour"}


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
