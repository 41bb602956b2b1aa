"""What one visitor has loaded and run."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from fsdcore.data.assembly import resampled
from fsdcore.data.dataset import Dataset
from fsdcore.data.samples import paper_table, us_stocks
from fsdcore.errors import InputError
from fsdcore.present.text import markdown
from fsdcore.ui.choices import Choices, current_choices
from fsdcore.ui.jobs import Job


@dataclass(frozen=True)
class Run:
    """A job, with the inputs that it started from."""

    job: Job
    dataset: Dataset
    choices: Choices


@dataclass
class Visit:
    dataset: Dataset
    source: str
    loaded: dict[str, Dataset]
    """By source, as it was loaded. Going back to a source needs no second upload."""
    frequency: str | None = None
    run: Run | None = None

    def use(self, source: str, dataset: Dataset) -> None:
        self.dataset = self.loaded[source] = dataset
        self.source, self.frequency = source, None

    def resample(self, frequency: str | None) -> None:
        original = self.loaded[self.source]
        self.dataset = original if frequency is None else resampled(original, frequency)
        self.frequency = frequency

    @property
    def running(self) -> bool:
        return self.run is not None and self.run.job.running

    def start(self, weights: pd.Series | None = None) -> None:
        """Solve the current choices, from these weights if any. If they cannot be solved, the page says why."""
        if self.running:
            return
        choices = current_choices(self.dataset)
        try:
            problem = choices.problem(self.dataset)
        except InputError:
            return
        job = Job(problem, start=weights, **choices.search)
        self.run = Run(job, self.dataset, choices)

    def stop(self) -> None:
        if self.run is not None:
            self.run.job.stop()

    def changes_since_run(self) -> list[str]:
        """The inputs that differ from those of the last run."""
        if self.run is None:
            return []
        if self.run.dataset.key != self.dataset.key:
            return ["the data"]
        return current_choices(self.dataset).changes_from(self.run.choices)


def current_visit() -> Visit:
    if "visit" not in st.session_state:
        try:
            source, dataset = "us", us_stocks()
        except InputError as error:
            st.warning(markdown(f"{error} Until then, the paper's Table 1 is loaded instead."))
            source, dataset = "table1", paper_table()
        st.session_state["visit"] = Visit(dataset, source, {source: dataset})
    _stop_on_leaving(st.session_state["visit"])
    return st.session_state["visit"]


@st.cache_resource(scope="session", on_release=Visit.stop, show_spinner=False)
def _stop_on_leaving(_visit: Visit) -> Visit:
    return _visit
