"""The Map page: what to draw, its corners, and the map."""

from functools import partial

import numpy as np
import streamlit as st

from fsdcore.analysis.faults import Part
from fsdcore.analysis.map_remedies import MapRemedy, map_remedies
from fsdcore.analysis.question import Question
from fsdcore.errors import InputError
from fsdcore.present.map import scene
from fsdcore.present.map.corners import of_asset
from fsdcore.present.map.examples import EMPTY_MAP, remedy_label
from fsdcore.present.map.sentences import map_verdict
from fsdcore.present.map.subject import Choice, Subject, asked_by, holdings_of
from fsdcore.present.question.phrases import labels
from fsdcore.present.text import markdown
from fsdcore.studies.map.iterates import trace_iterates
from fsdcore.ui.frame import messages
from fsdcore.ui.frame.form import Form, bound_to, choice, view_form
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.presenting import is_presenting
from fsdcore.ui.frame.session import Session
from fsdcore.ui.map import links, settings
from fsdcore.ui.map.component import show_map
from fsdcore.ui.map.example import edited_example, example_controls
from fsdcore.ui.map.finder import finder
from fsdcore.ui.question.checks import show_warnings
from fsdcore.ui.question.strip import fault_of

_SOURCES = {"loaded": "Your question", "paper": "Small examples"}


def map_page(session: Session) -> None:
    view = view_form()
    source = view["trio_source"] or "loaded"
    form = settings.map_form(None if source == "paper" else session.question)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="map_choices"):
        binding = bound_to(view.key("trio_source"), source, lambda chosen: view.update({"trio_source": chosen}))
        choice("Draw", _SOURCES, label_visibility="collapsed", **binding)
        if source == "paper":
            example_controls(form)
        else:
            chosen = _own(session, form)
    if source != "paper":
        map_panel(session, form, remember("map_subject", chosen, lambda: Subject.of(chosen)))
        return
    table, picture = st.columns([1, 3.2])
    with table:
        subject = edited_example(form)
    with picture:
        map_panel(session, form, subject)


def _remedies(session: Session, form: Form, subject: Subject) -> None:
    """Offer only changes that were checked to give a region."""
    question, corners = subject.question, subject.choice.corners
    assets = (
        [next(iter(corner.weights)) for corner in corners] if all(len(one.weights) == 1 for one in corners) else None
    )
    with st.spinner("Looking for a change that gives a region"):
        remedies = remember("map_remedies", subject, lambda: map_remedies(question, assets))

    def apply(remedy: MapRemedy) -> None:
        if remedy.question.changes_from(question):
            session.ask_undoably(remedy.question)
        settings.choose_corners(settings.map_form(session.question), list(map(of_asset, remedy.assets)))
        session.notices = list(remedy.notes)

    is_usual = question.period == "day" and not question.terms.dominance.convex
    offer = (
        "To see some that do:" if remedies else "No simple change gives a region here, but the small examples have one."
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f"{EMPTY_MAP if is_usual else ''} {offer}", width="content")
        for at, remedy in enumerate(remedies):
            st.button(markdown(remedy_label(remedy)), key=f"map_remedy-{at}", on_click=apply, args=(remedy,))


def map_panel(session: Session, form: Form, subject: Subject) -> None:
    trio = asked = remember("trio_map", subject, subject.mapped)
    state, example = settings.state_of(form, subject, asked), view_form()["trio_source"] == "paper"
    if state.lead != asked.problem.margin:
        trio = remember("map_with_lead", (subject, state.lead), lambda: subject.mapped(state.lead))
    shown = remember("map_scene", trio, lambda: scene.scene(subject, asked, trio))
    if "path" in state.layers:
        shown = shown | remember(
            "map_path", (trio, state.start), lambda: scene.path_scene(trace_iterates(trio, state.start))
        )
    with st.container(key="map_verdict"):
        messages.show_verdict(map_verdict(subject, trio))
        if (
            asked.best is None
            and not example
            and not is_presenting()
            and not subject.question.changes_from(session.question)
        ):
            _remedies(session, form, subject)
    obstacle = _why_no_trial(subject, example)
    change = show_map(shown | {"example": example, "noTrial": obstacle}, state, partial(settings.keep, form, asked))
    if change and change.action == "try" and change.key == subject.key and change.state.pin and not obstacle:
        assert session.run is not None and session.run.answer is not None
        links.try_weights(session, session.run.answer, subject.weights(np.array(change.state.pin)))
    if subject.choice.note:
        st.caption(subject.choice.note)
    if not is_presenting():
        show_warnings(subject.question.warnings)


def _own(session: Session, form: Form) -> Choice:
    question, answer = asked_by(session.question, settings.values_of(form)), session.run.answer if session.run else None
    if question is not session.question:
        _saved_apart(form, question)
    elif fault_of(session) is not None:
        raise InputError("There is no map until the question above is mended. The small examples do not need one.")
    holdings, wanted = holdings_of(answer, question), form["corners"]
    inputs = question.identity, None if answer is None or holdings is None else answer.result, wanted
    chosen = remember("map_choice", inputs, lambda: Choice.of(question, holdings, wanted))
    if question is session.question:
        _corner_widgets(form, chosen)
    return chosen


def _corner_widgets(form: Form, chosen: Choice) -> None:
    def change(at: int, corner: str) -> None:
        """One that another corner has changes places with it."""
        swapped = [chosen.chosen[at] if old == corner else old for old in chosen.chosen]
        settings.choose_corners(form, [corner if place == at else old for place, old in enumerate(swapped)])

    # The browser knows the options by their names, and would send back one that is gone.
    names = hash(tuple(option.name for option in chosen.options.values()))

    for at, corner in enumerate(chosen.chosen):
        st.selectbox(
            f"Corner {at + 1}",
            list(chosen.options),
            format_func=lambda option: chosen.options[option].name,
            filter_mode="contains",
            label_visibility="collapsed",
            **bound_to(form.key(f"corner-{at}-{names}"), corner, partial(change, at)),
        )
    if len(chosen.question.selection.assets) > 3:
        finder(form, chosen.question)


def _saved_apart(form: Form, question: Question) -> None:
    said = labels(question)
    text = f"This map was saved against {said[Part.BENCHMARK]} over {said[Part.WINDOW]}, with {said[Part.LIMITS]}."
    st.markdown(f":orange-badge[Not your question] {markdown(text)}", width="stretch")
    corners = [f"asset:{asset}" for asset in question.selection.assets]
    st.button(
        "Follow my question", on_click=settings.choose_corners, args=(form, corners if len(corners) == 3 else None)
    )


def _why_no_trial(subject: Subject, example: bool) -> str:
    if example:
        return "It is not a portfolio of your assets."
    if subject.choice.answer is None:
        return "Find the best portfolio first."
    outside = subject.plane.corners.shape[1] > len(subject.question.selection.assets)
    return "A corner is not among your assets." if outside else ""
