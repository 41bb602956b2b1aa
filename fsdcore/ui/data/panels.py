"""Choosing among the loaded data, and looking at it."""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd
import streamlit as st

from fsdcore.data.dataset import Dataset
from fsdcore.data.samples import SAMPLES
from fsdcore.errors import InputError
from fsdcore.present.data.coverage import coverage_caption, coverage_figure
from fsdcore.present.find import sentences
from fsdcore.present.find.holdings import assets_figure
from fsdcore.present.text import count, markdown
from fsdcore.ui.frame import messages
from fsdcore.ui.frame.chart import chart
from fsdcore.ui.frame.session import Session
from fsdcore.ui.frame.state import start_afresh

_SAMPLES = {
    "us": "Sample: 20 US stocks and the S&P 500",
    "funds": "Sample: five US funds and the S&P 500",
    "table1": "Sample: the paper's Table 1",
}
_PREVIEW_ROWS = 260
_PROBLEM = "data_problem"


def summary(dataset: Dataset) -> None:
    size = f"{count(len(dataset.columns), 'column')} of returns over {sentences.span(dataset.returns.index)}"
    st.subheader(markdown(f"In use: {dataset.name}, with {size}."), anchor=False)


def choose_loader(names: list[str]) -> str:
    return st.segmented_control(
        "Load your own", names, default=names[0], required=True, wrap=True, key="loader", persist_state="session"
    )


def source_picker(session: Session) -> None:
    names = _SAMPLES | {
        source: dataset.name + (" (reopened)" if source.startswith("saved") else "")
        for source, dataset in session.loaded.items()
        if source not in _SAMPLES
    }

    def switch() -> None:
        source = st.session_state["source"]
        with _problem_kept():
            session.use(source, session.loaded.get(source) or SAMPLES[source]())

    st.session_state["source"] = session.source
    st.radio("Data in use", names, format_func=lambda key: markdown(names[key]), key="source", on_change=switch)
    if problem := st.session_state.pop(_PROBLEM, None):
        messages.show_error(f"{problem} The data in use has not changed.")


@contextmanager
def _problem_kept() -> Iterator[None]:
    """Store an InputError for the page to show, since callbacks run before it is drawn."""
    try:
        yield
    except InputError as error:
        st.session_state[_PROBLEM] = str(error)


def afresh_button() -> None:
    with st.popover("Start afresh", icon=":material/restart_alt:", type="tertiary"):
        st.markdown("This forgets your data, settings and results.")
        st.button("Forget them", on_click=start_afresh)


def notes(dataset: Dataset) -> None:
    st.markdown("**About this data**")
    with st.container(height=300 if len(dataset.notes) > 7 else "content", border=False):
        messages.show_list([dataset.source, *dataset.notes])


def growth_chart(dataset: Dataset) -> None:
    returns, benchmark = dataset.returns, None
    if dataset.benchmark is not None:
        benchmark = returns[dataset.benchmark].rename(dataset.label(dataset.benchmark))
        returns = returns.drop(columns=dataset.benchmark)
    figure = assets_figure(returns, benchmark, dataset.label)
    chart(figure, key="data_growth", summary="The growth of each asset", view=dataset.key)
    st.caption(
        "Each line is the growth of 10,000 invested at the start. Point at a line for its name. A break is missing"
        " data."
    )


def coverage_chart(dataset: Dataset) -> None:
    chart(coverage_figure(dataset), key="coverage", summary="When each asset has returns", view=dataset.key)
    st.caption(coverage_caption(dataset))


def preview(dataset: Dataset) -> None:
    latest = 100 * dataset.returns.tail(_PREVIEW_ROWS).iloc[::-1]
    if isinstance(latest.index, pd.DatetimeIndex):
        latest.index = latest.index.strftime("%Y-%m-%d")
    columns = {
        name: st.column_config.NumberColumn(
            format="%.2f%%", help=markdown(dataset.full_names[name]) if name in dataset.full_names else None
        )
        for name in dataset.columns
    }
    st.dataframe(latest, column_config=columns, height=min(360, 38 + 35 * len(latest)), placeholder="missing")
    part = "All" if len(latest) == len(dataset.returns) else f"The latest {len(latest):,}"
    st.caption(f"{part} rows of returns, newest first.")
