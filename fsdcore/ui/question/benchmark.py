"""Choosing the benchmark."""

from dataclasses import replace

import streamlit as st

from fsdcore.analysis.question import Question
from fsdcore.data.selection import SyntheticBenchmark
from fsdcore.errors import InputError
from fsdcore.present.text import capital, markdown
from fsdcore.ui.buy.links import edit_my_portfolio
from fsdcore.ui.frame.form import bound_to, choice
from fsdcore.ui.question.controls import Controls, to_percent, to_share

_KINDS = {"column": "A column of the data", "equal": "Equal weights", "own": "My portfolio"}


def _dividend_yield(controls: Controls) -> None:
    session = controls.session

    def change(typed: float | None) -> None:
        try:
            session.ask(session.question.with_benchmark_yield(to_share(typed)))
        except InputError as error:
            session.notices = [f"{error} The question has not changed."]

    binding = bound_to(controls.key("benchmark_yield"), to_percent(controls.question.benchmark_yield), change)
    st.number_input(
        "Dividend yield to add to it, % a year",
        value=None,
        step=0.1,
        format="%g",
        placeholder="None",
        width=260,
        **binding,
    )
    st.caption(
        "A price index leaves out dividends, which adjusted share prices include. Adding its yield makes the"
        " comparison fair."
    )


def editor(controls: Controls) -> None:
    data, benchmark = controls.question.data, controls.question.selection.benchmark
    kind = "column" if isinstance(benchmark, str) else "equal" if isinstance(benchmark, SyntheticBenchmark) else "own"
    kinds, name = _KINDS, controls.question.selection.benchmark_name
    if name is not None:
        kind, kinds = "named", _KINDS | {"named": capital(name)}
    # What each kind was last set to, so that looking at another loses nothing.
    latest = st.session_state.setdefault(
        f"benchmarks-{data.key}",
        {"column": data.benchmark or data.columns[0], "equal": SyntheticBenchmark.EQUAL_WEIGHT},
    )
    latest[kind] = benchmark

    def switch(question: Question, picked: str) -> Question:
        kept = replace(question, mine=question.my_portfolio)
        return kept.against(()).holding(kept.mine) if picked == "own" else kept.against(latest[picked])

    choice(
        "Benchmark",
        kinds,
        label_visibility="collapsed",
        **controls.tie("benchmark_kind", kind, switch),
    )
    if isinstance(benchmark, str):
        binding = controls.tie("benchmark", benchmark, Question.against)
        st.selectbox("Benchmark column", data.columns, format_func=data.label, width=400, **binding)
        st.caption(markdown(f"{data.title(benchmark)} is the benchmark, so it is left out of the assets."))
        if controls.question.accepts_benchmark_yield:
            _dividend_yield(controls)
        return
    if kind == "own" and benchmark:  # Without holdings, the strip offers the same.
        st.button("Edit my portfolio", on_click=edit_my_portfolio, args=(controls.session,), key="edit_benchmark")
    st.caption(f"This benchmark is taken to be rebalanced every {controls.question.period}. Any cash earns nothing.")
