"""Converts between the Map page's saved settings and their copy in the browser."""

from typing import Any

from fsdcore.analysis.file.map_forms import TrioForm
from fsdcore.analysis.question import Question
from fsdcore.present.map.scene import usual_layers
from fsdcore.present.map.subject import OLD_FIELDS, Subject, start_of
from fsdcore.studies.map.trio_map import TrioMap
from fsdcore.ui.frame.form import Form, view_form
from fsdcore.ui.map.component import Change, State

FIGURE_1 = ["distance", "returns", "path"]
_PAPER_START = (80.0, -30.0)


def map_form(question: Question | None) -> Form:
    """Return the map's form for a question, or for the paper's example if there is none."""
    if question is None:
        return Form("paper", None, shorts=True, start_1=_PAPER_START[0], start_2=_PAPER_START[1])
    return Form("loaded", question)


def values_of(form: Form) -> dict[str, Any]:
    return {name: form[name] for name in TrioForm.__struct_fields__}


def choose_corners(form: Form, corners: list[str] | None) -> None:
    """Map the shared question with these corners. None lets the page choose them."""
    form.update({"corners": corners, "close_up": None, **dict.fromkeys(OLD_FIELDS)})


def state_of(form: Form, subject: Subject, asked: TrioMap) -> State:
    values = values_of(form)
    lead, pin, view = (subject.own(values, name) for name in ("lead", "pin", "view"))
    return State(
        layers=usual_layers(asked) if form["layers"] is None else form["layers"],
        landscape=bool(form["landscape"]),
        close_up=bool(form["close_up"]),
        click=form["click"] or "inspect",
        start=start_of(values),
        lead=subject.plane.problem.margin if lead is None else lead,
        pin=pin,
        view=view,
    )


def keep(form: Form, asked: TrioMap, change: Change) -> None:
    state = change.state
    form.update({name: getattr(state, name) for name in State.__struct_fields__ if name != "start"})
    form.update({"drawn_for": change.key, "start_1": 100 * state.start[0], "start_2": 100 * state.start[1]})
    if set(state.layers) == set(usual_layers(asked)):
        form["layers"] = None
    if change.action == "figure_1":
        view_form()["trio_source"] = "paper"
        paper = map_form(None)
        paper.update(dict.fromkeys(values_of(paper)) | {"layers": FIGURE_1, "example": None, "table": None})
