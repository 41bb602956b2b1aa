"""Choosing, uploading and looking at data."""

import pandas as pd
import streamlit as st

from fsdcore.data.cells import MAX_MEGABYTES
from fsdcore.data.dataset import Dataset
from fsdcore.data.files import File, read_files
from fsdcore.data.samples import SAMPLES
from fsdcore.data.values import AmbiguousValues, Values
from fsdcore.errors import InputError
from fsdcore.present import sentences
from fsdcore.present.holdings import assets_figure
from fsdcore.present.text import count, markdown
from fsdcore.ui import messages
from fsdcore.ui.chart import chart
from fsdcore.ui.state import Visit

_SOURCES = {"us": "20 US stocks and the S&P 500", "table1": "The paper's Table 1"}
_VALUES = {"infer": "Work it out", Values.PRICES: "Prices", Values.RETURNS: "Returns", Values.PERCENT: "Returns in %"}
_PREVIEW_ROWS = 260
# The uploader forgets its files on a page switch, so they are kept here with any complaint about them.
_FILES, _PROBLEM = "uploaded_files", "upload_problem"


def summary(dataset: Dataset) -> None:
    size = f"{count(len(dataset.columns), 'column')} of returns over {sentences.span(dataset.returns.index)}"
    st.subheader(markdown(f"In use: {dataset.name}, with {size}."), anchor=False)


def source_picker(visit: Visit) -> None:
    names = _SOURCES | ({} if visit.upload is None else {"upload": f"Your upload: {visit.upload.name}"})

    def switch() -> None:
        source = st.session_state["source"]
        st.session_state[_PROBLEM] = None
        try:
            visit.dataset = visit.upload if visit.upload and source == "upload" else SAMPLES[source]()
        except InputError as error:
            st.session_state[_PROBLEM] = error

    in_use = (source for source, name in _SOURCES.items() if visit.dataset.name == name)
    st.session_state["source"] = "upload" if visit.dataset is visit.upload else next(in_use)
    st.radio("Data to use", names, format_func=lambda key: markdown(names[key]), key="source", on_change=switch)


def uploader(visit: Visit) -> None:
    def read() -> None:
        st.session_state[_PROBLEM] = None
        if files := st.session_state.get(_FILES):
            values = st.session_state["values"]
            try:
                visit.dataset = visit.upload = read_files(files, None if values == "infer" else values)
            except InputError as error:
                st.session_state[_PROBLEM] = error

    def receive() -> None:
        st.session_state[_PROBLEM] = None
        if file := st.session_state["upload"]:
            st.session_state[_FILES] = [File(file.name, file.getvalue())]
            st.session_state["values"] = "infer"
            read()

    st.file_uploader(
        "Upload a CSV of prices or returns", key="upload", on_change=receive, max_upload_size=MAX_MEGABYTES
    )
    st.caption(
        "Names in the first row, dates such as 2021-03-31 in the first column, and one column for each asset"
        " and for the index."
    )
    problem = st.session_state.get(_PROBLEM)
    if isinstance(problem, AmbiguousValues):
        st.warning(markdown(f"{problem} Choose which below."), icon=":material/help:")
    elif problem is not None:
        messages.show_error(f"{problem} The data in use has not changed.")
    if st.session_state.get(_FILES):
        st.radio(
            "The numbers in the file are",
            _VALUES,
            format_func=_VALUES.__getitem__,
            horizontal=True,
            key="values",
            persist_state="session",
            on_change=read,
            help="A gain of 1% is 0.01 as a return, and 1 as a return in %.",
        )


def notes(dataset: Dataset) -> None:
    st.markdown("**About this data**")
    st.markdown("\n".join(f"- {markdown(note)}" for note in (dataset.source, *dataset.notes)))


def growth_chart(dataset: Dataset) -> None:
    returns, benchmark = dataset.returns, None
    if dataset.benchmark is not None:
        benchmark = returns[dataset.benchmark].rename(dataset.label(dataset.benchmark))
        returns = returns.drop(columns=dataset.benchmark)
    figure = assets_figure(returns, benchmark, dataset.label)
    chart(figure, key="data_growth", summary="The growth of each asset", view=dataset.key)
    st.caption("What 1 invested at the start became. Point at a line for its name. A break is missing data.")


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
