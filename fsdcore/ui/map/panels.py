"""The Map page: what to draw, its corners, and the map."""

from functools import partial

import numpy as np
import streamlit as st

from fsdcore.analysis.question import Part, Question
from fsdcore.data.samples import paper_table
from fsdcore.errors import InputError
from fsdcore.present.map import scene
from fsdcore.present.map.sentences import map_verdict
from fsdcore.present.map.subject import Choice, Subject, asked_by, holdings_of
from fsdcore.present.question.phrases import labels
from fsdcore.present.text import markdown
from fsdcore.studies.map.iterates import trace_iterates
from fsdcore.ui.frame import messages
from fsdcore.ui.frame.form import Form, bound_to, choice, view_form
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.session import Session
from fsdcore.ui.map import links, settings
from fsdcore.ui.map.component import show_map
from fsdcore.ui.map.finder import finder
from fsdcore.ui.question.checks import show_warnings
from fsdcore.ui.question.strip import fault_of

_SOURCES = {"loaded": "Your question", "paper": "The paper's example"}


def choose_subject(session: Session) -> tuple[Form, Subject]:
    """Draw the controls that choose what to map. They are drawn before any InputError, so that it can be mended."""
    view = view_form()
    source = view["trio_source"] or "loaded"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="map_choices"):
        binding = bound_to(view.key("trio_source"), source, lambda chosen: view.update({"trio_source": chosen}))
        choice("Draw", _SOURCES, label_visibility="collapsed", **binding)
        form = settings.map_form(None if source == "paper" else session.question)
        chosen = _example(form) if source == "paper" else _own(session, form)
    return form, remember("map_subject", chosen, lambda: Subject.of(chosen))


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
    obstacle = _why_no_trial(subject, example)
    change = show_map(shown | {"example": example, "noTrial": obstacle}, state, partial(settings.keep, form, asked))
    if change and change.action == "try" and change.key == subject.key and state.pin and not obstacle:
        assert session.run is not None and session.run.answer is not None
        links.try_weights(session.run.answer, subject.weights(np.array(state.pin)))
    if subject.choice.note:
        st.caption(subject.choice.note)
    show_warnings(subject.question.warnings)


def _example(form: Form) -> Choice:
    st.markdown(
        ":orange-badge[Not your question] Three stocks and the KOSPI over five periods, from Ryu (2009).",
        width="stretch",
    )
    st.toggle("Allow short sales", help="As in the paper.", **form.bind("shorts"))
    return remember(
        "map_example",
        form["shorts"],
        lambda: Choice.of(asked_by(Question.default(paper_table()), {"shorts": form["shorts"]}), None, None),
    )


def _own(session: Session, form: Form) -> Choice:
    question, answer = asked_by(session.question, settings.values_of(form)), session.run.answer if session.run else None
    if question is not session.question:
        _saved_apart(form, question)
    elif fault_of(session) is not None:
        raise InputError("There is no map until the question above is mended. The paper's example needs none.")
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
