"""The map in a report."""

import numpy as np
import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.question import Question
from fsdcore.errors import InputError
from fsdcore.present.map import scene, sentences
from fsdcore.present.map.figure import trio_figure
from fsdcore.present.map.subject import OLD_FIELDS, Choice, Settings, Subject, holdings_of, start_of
from fsdcore.present.style import Card
from fsdcore.studies.map.iterates import trace_iterates
from fsdcore.studies.map.plane import Frame


def map_cards(answer: Answer, settings: Settings | None = None) -> list[Card]:
    """Draw the map with the Map page's settings, for the answer's question. By default it passes through the answer."""
    if settings is None or any(settings.get(name) is not None for name in OLD_FIELDS):
        settings = {}
    return _cards(answer.question, holdings_of(answer, answer.question), settings)


def _cards(question: Question, holdings: pd.Series | None, settings: Settings) -> list[Card]:
    try:
        subject = Subject.of(Choice.of(question, holdings, settings.get("corners")))
    except InputError:  # The page shows a message in place of a map.
        return _cards(question, holdings, {}) if settings else []
    lead, view, pin = (subject.own(settings, name) for name in ("lead", "view", "pin"))
    asked = subject.mapped()
    trio = asked if lead is None else subject.mapped(lead)
    frame = trio.frame(close_up=True) if settings.get("close_up") else scene.home(subject, asked)
    layers = [
        *(scene.usual_layers(asked) if settings.get("layers") is None else settings["layers"]),
        *scene.fixed_layers(trio),
    ]
    path = trace_iterates(trio, start_of(settings)) if "path" in layers else None
    figure = trio_figure(subject, trio, Frame(*view) if view else frame, layers, path, pin and np.array(pin))
    return [Card(sentences.title(subject), figure, sentences.caption(subject, trio))]
