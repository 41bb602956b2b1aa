"""Widgets that show a part of the question and change it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from fsdcore.analysis.question import Question
from fsdcore.ui.frame.form import bound_to
from fsdcore.ui.frame.session import Session

Edit = Callable[[Question, Any], Question]  # From the question and what was entered.


@dataclass(frozen=True)
class Controls:
    session: Session

    @property
    def question(self) -> Question:
        return self.session.question

    def key(self, name: str) -> str:
        """Build a widget key that changes with the assets' names, because the browser knows options by their labels."""
        data = self.question.data
        return f"{name}-{data.key}-{hash(tuple(data.full_names.items()))}"

    def applying(self, edit: Edit) -> Callable[[Any], None]:
        """Make a callback that edits the question as it stands when called, as several widgets can change in one
        run.
        """
        return lambda entered: self.session.ask(edit(self.session.question, entered))

    def tie(self, name: str, value: Any, edit: Edit) -> dict[str, Any]:
        return bound_to(self.key(name), value, self.applying(edit))

    def button(self, label: str, edit: Callable[[Question], Question], **settings: Any) -> None:
        st.button(label, on_click=lambda: self.session.ask(edit(self.session.question)), **settings)

    def percent(
        self, label: str, name: str, share: float | None, edit: Edit, step: float = 1.0, **settings: Any
    ) -> None:
        """Draw a percentage input without bounds, so that a bad value gets a message."""
        shown = self.tie(name, to_percent(share), lambda question, typed: edit(question, to_share(typed)))
        st.number_input(label, value=None, format="%g", step=step, **settings, **shown)


def to_percent(share: float | None) -> float | None:
    return None if share is None else round(100.0 * share, 10)


def to_share(percent: float | None) -> float | None:
    return None if percent is None else percent / 100
