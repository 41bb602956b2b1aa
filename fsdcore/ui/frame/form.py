"""Widgets that show a value which is kept elsewhere, so that it can be saved and outlast a page switch or a reload."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import streamlit as st

from fsdcore.analysis.analysis import FormValues
from fsdcore.analysis.question import Question
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import Period, period_at
from fsdcore.errors import period_label

Change = Callable[[Any], object]
_IN_PERIODS = ("window", "every")


def bound_to(key: str, value: Any, change: Change) -> dict[str, Any]:
    """Return the arguments that make a widget show `value`, and pass what the user enters to `change`."""
    state = st.session_state
    # Assigning sends the value to the browser. Doing so on every run would undo what is being typed.
    if key not in state or state[key] != value:
        state[key] = value
    return {"key": key, "on_change": lambda: change(state[key])}


def choice(label: str, options: Mapping[Any, str], **settings: Any) -> Any:
    """Draw a row of buttons, of which one is always chosen."""
    return st.segmented_control(
        label, list(options), format_func=options.__getitem__, required=True, wrap=True, **settings
    )


def edge_input(label: str, data: Dataset, shown: Period, key: str, change: Change) -> None:
    """Draw an input for one end of a window. A period outside the data is moved to its edge, with a notice."""
    first, last = period_at(data, 0), period_at(data, -1)

    def keep_within_data(entered: Any) -> None:
        kept = None if entered is None else min(max(entered, first), last)
        change(kept)
        if kept != entered:
            edge = "ends" if kept == last else "starts"
            notice = f"The data {edge} at {period_label(kept)}, so that is used in place of {period_label(entered)}."
            st.session_state["session"].notices = [notice]

    binding = bound_to(key, shown, keep_within_data)
    if data.dated:  # Streamlit silently drops a date outside its bounds, so they are wide.
        st.date_input(label, min_value=date(1000, 1, 1), max_value=date.max, format="YYYY-MM-DD", **binding)
    else:
        st.number_input(f"{label} period", value=None, step=1, **binding)


@dataclass
class Settings:
    """What the user has set in each form, by page, data and frequency."""

    forms: dict[tuple[str, str | None, str | None], FormValues] = field(default_factory=dict)

    def values(self, page: str, data: Dataset | None, frequency: str | None) -> dict[str, Any]:
        form = self.forms.setdefault(
            (page, None if data is None else data.key, frequency), FormValues(page, data, frequency, {})
        )
        return form.values  # type: ignore[return-value]

    def take(self, forms: list[FormValues]) -> "Settings":
        for form in forms:
            self.values(form.page, form.data, form.frequency).update(form.values)
        return self

    def carry(self, old: Question, new: Question) -> list[str]:
        """Copy the settings to another frequency, and return notes on those that could not be kept."""
        notes = []
        for (page, key, frequency), form in list(self.forms.items()):
            if (key, frequency) == (old.data.key, old.frequency):
                there = self.values(page, new.data, new.frequency)
                there |= {name: value for name, value in form.values.items() if name not in _IN_PERIODS}
                if any(name in form.values and name not in there for name in _IN_PERIODS):
                    notes.append(f"The backtest's lengths were in {old.period}s, so it has its usual ones again.")
        return notes


class Form:
    """The controls of one page. They belong to a question's data, or to any data if no question is given."""

    def __init__(self, page: str, question: Question | None = None, **defaults: Any) -> None:
        data, frequency = (None, None) if question is None else (question.data, question.frequency)
        self._prefix = f"{page}-{data and data.key}-{frequency}"
        self._values = st.session_state["session"].settings.values(page, data, frequency)
        self._defaults = defaults

    def __getitem__(self, name: str) -> Any:
        return self._values.get(name, self._defaults.get(name))

    def __setitem__(self, name: str, value: Any) -> None:
        """Store a value. None restores the default."""
        if value is None:
            self._values.pop(name, None)
        else:
            self._values[name] = value

    def update(self, changes: Mapping[str, Any]) -> None:
        for name, value in changes.items():
            self[name] = value

    def key(self, name: str) -> str:
        return f"{name}-{self._prefix}"

    def bind(self, name: str) -> dict[str, Any]:
        return bound_to(self.key(name), self[name], lambda value: self.update({name: value}))

    def choose(self, label: str, name: str, options: Mapping[Any, str], **settings: Any) -> Any:
        return choice(label, options, **settings, **self.bind(name))

    def number(self, label: str, name: str, **settings: Any) -> None:
        """Draw a number input without bounds, so that a bad value gets a message. Clearing it restores the default."""
        st.number_input(label, value=None, **settings, **self.bind(name))


def view_form() -> Form:
    """Return the form for display choices that hold for any data."""
    sections = {"topic": "lesson", "data_view": "chart"}
    return Form("view", None, zoom="all", grid="small", risk_free=0.0, **sections)
