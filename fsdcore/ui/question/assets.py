"""Choosing the assets, in a table."""

from collections.abc import Iterable

import pandas as pd
import streamlit as st

from fsdcore.analysis.question import Question
from fsdcore.errors import InputError
from fsdcore.present.question.assets import COVERAGE, NAME, SECTOR, WARNINGS, asset_table, matching
from fsdcore.present.text import count, markdown
from fsdcore.ui.frame import pages
from fsdcore.ui.frame.cells import Cells, edit_cells
from fsdcore.ui.frame.form import bound_to
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.question.controls import Controls, to_percent, to_share

_USE = "Use"


def editor(controls: Controls) -> None:
    question = controls.question
    chosen = set(question.selection.assets)
    drawn_for = question.dataset, question.window_bounds, question.selection.benchmark
    table = remember("asset_table", drawn_for, lambda: asset_table(question))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        text = st.text_input(
            "Search the assets",
            placeholder="Search by code, name or sector",
            icon=":material/search:",
            label_visibility="collapsed",
            live=True,
            width=300,
            key=controls.key("search"),
        )
        shown = matching(table, text)
        which = "all" if len(shown) == len(table) else f"these {len(shown)}"
        controls.button(f"Select {which}", lambda now: _with(now, added=shown.index), disabled=shown.empty)
        none = "Select none" if len(shown) == len(table) else f"Drop {which}"
        controls.button(none, lambda now: _with(now, dropped=shown.index), disabled=shown.empty)
        if SECTOR in table:
            _sector_picker(controls, table[SECTOR])
        if flagged := [asset for asset in table.index[table[WARNINGS] != ""] if asset in chosen]:
            label = f"Drop the {len(flagged)} flagged"
            controls.button(label, lambda now: _with(now, dropped=flagged), icon=":material/warning:")
    _cash(controls)
    if shown.empty:
        st.markdown("No asset matches that. Try fewer letters.")
    _table(controls, shown.assign(**{_USE: shown.index.isin(chosen)})[[_USE, *shown.columns]])
    with st.container(horizontal=True, vertical_alignment="center"):
        message = f"{len(chosen):,} of {count(len(table), 'asset')} chosen. The figures are for the window."
        if isinstance(benchmark := question.selection.benchmark, str):
            message += f" {question.data.label(benchmark)} is the benchmark, so it is not listed."
        st.caption(markdown(message), width="stretch")
        pages.link("data", "Load other data, names or sectors")


def _cash(controls: Controls) -> None:
    session, question = controls.session, controls.question

    def change(rate: float | None) -> None:
        try:
            session.ask(session.question.with_cash(rate))
        except InputError as error:
            session.notices = [f"{error} The question has not changed."]

    is_on, rate = question.dataset.cash in question.selection.assets, question.cash or 0.0
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        about = "Limits treat it as any other asset. It is never ordered as shares."
        st.checkbox(
            "Cash", help=about, **bound_to(controls.key("cash_on"), is_on, lambda on: change(rate if on else None))
        )
        if is_on:
            st.markdown("earning, % a year:", width="content")
            binding = bound_to(
                controls.key("cash_rate"), to_percent(rate), lambda typed: change(to_share(typed) or 0.0)
            )
            st.number_input(
                "Cash earns, % a year", value=None, format="%g", label_visibility="collapsed", width=90, **binding
            )


def _with(question: Question, added: Iterable[str] = (), dropped: Iterable[str] = ()) -> Question:
    return question.with_selection(assets={*question.selection.assets, *added} - set(dropped))


def _sector_picker(controls: Controls, sectors: pd.Series) -> None:
    def only(question: Question, picked: list[str]) -> Question:
        return question.with_selection(assets=sectors.index[sectors.isin(picked)] if picked else sectors.index)

    chosen = sectors.index.isin(controls.question.selection.assets)
    picked = sorted(set(sectors[chosen]) - {""})
    is_whole_sectors = not chosen.all() and (sectors.isin(picked) == chosen).all()
    key = controls.key("sectors")
    if is_whole_sectors and set(st.session_state.get(key, ())) == set(picked):
        picked = st.session_state[key]  # In the order in which they were picked.
    st.multiselect(
        "Sectors",
        sorted(set(sectors) - {""}),
        placeholder="Select by sector",
        label_visibility="collapsed",
        width=280,
        **controls.tie("sectors", picked if is_whole_sectors else [], only),
    )


def _table(controls: Controls, table: pd.DataFrame) -> None:
    def tick(question: Question, cells: Cells) -> Question:
        return _with(question, *([asset for asset, row in cells.items() if row[_USE] is use] for use in (True, False)))

    config = st.column_config
    numbers = {str(name): config.NumberColumn(format="%.1f%%", disabled=True) for name in table.select_dtypes(float)}
    columns = numbers | {
        "_index": config.Column("Code"),
        _USE: config.CheckboxColumn(width=50),
        NAME: config.TextColumn(disabled=True),
        COVERAGE: config.NumberColumn(format="%.4g%%", help="The share of the window with returns.", disabled=True),
        WARNINGS: config.TextColumn(help="Double-click a cell to read all of it.", width="large", disabled=True),
    }
    edit_cells(controls.key("assets"), table, columns, controls.applying(tick), most_rows=10)
