"""Choosing the limits. One that is a single number, or a number by name, gets its widgets from its declaration."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from fsdcore.analysis.question import Question
from fsdcore.analysis.risk_caps import CapUnit
from fsdcore.constraints import editing
from fsdcore.constraints.kinds import Number, Share
from fsdcore.constraints.terms import RISK_CAPS, TERMS, Terms
from fsdcore.present.question.phrases import describe_cap
from fsdcore.ui.buy.links import edit_my_portfolio
from fsdcore.ui.frame.cells import Cells, edit_cells
from fsdcore.ui.frame.form import choice
from fsdcore.ui.question.controls import Controls, Edit, to_percent, to_share

_SHORTS = {"none": "None", "capped": "Capped", "unlimited": "Unlimited"}
_GROUP, _BETWEEN_GROUPS = "Group", ";"
_COLUMNS = {
    "asset": {"Minimum, %": "min_weight", "Maximum, %": "max_weight"},
    "group": {"Minimum, %": "min_group_weight", "Maximum, %": "max_group_weight"},
}
_WIDTH = 170


def editor(controls: Controls) -> None:
    terms = controls.question.terms
    rule = editing.short_sales(terms)
    with st.container(horizontal=True, gap="medium"):
        about = "Selling borrowed shares, which shows as a negative weight. The paper allows any amount."
        choice("Short sales", _SHORTS, help=about, **controls.tie("shorts", rule, _on_terms(editing.with_short_sales)))
        for keyword, term in TERMS.items():
            needs = {
                "max_short": rule == "capped",
                "max_turnover": terms.current_weights is not None or terms.max_turnover is not None,
            }
            applies = needs.get(keyword, True)
            if term.part == "limits" and applies and (term.kind.by == "asset" or isinstance(term.kind, Number)):
                _number(controls, keyword)
    if rule == "capped" and terms.max_short is not None and terms.max_short >= 0:
        st.caption(describe_cap(terms.max_short))
    elif rule == "unlimited":
        st.caption("The gross exposure can be many times your money. A cap is more realistic.")
    by_asset, by_group = st.columns([3, 2], gap="medium")
    with by_asset:
        _asset_table(controls)
    with by_group:
        _group_table(controls)
        st.button("Edit my portfolio", icon=":material/wallet:", on_click=edit_my_portfolio, args=(controls.session,))


def _on_terms(edit: Callable[[Terms, Any], Terms]) -> Edit:
    return lambda question, entered: replace(question, terms=edit(question.terms, entered))


def _number(controls: Controls, keyword: str) -> None:
    term, terms = TERMS[keyword], controls.question.terms
    looks: dict[str, Any] = {"help": term.help, "placeholder": "No limit", "width": _WIDTH}

    def edit(now: Terms, typed: Any) -> Terms:
        if keyword == "min_weight" and typed is None and editing.short_sales(now) == "none":
            typed = 0.0
        return editing.with_default_limit(now, keyword, typed) if term.kind.by else replace(now, **{keyword: typed})

    if keyword in RISK_CAPS:
        unit = CapUnit.of(controls.question.dataset)
        capped = _on_terms(lambda now, typed: edit(now, unit.from_displayed(typed)))
        label, looks["width"] = f"{term.label}, % a {unit.name}", _WIDTH + 30
        controls.percent(label, keyword, unit.to_displayed(getattr(terms, keyword)), capped, **looks)
    elif term.kind.by or isinstance(term.kind, Share):
        share = editing.by_name(terms, keyword).every
        controls.percent(f"{term.label}, %", keyword, share, _on_terms(edit), **looks)
    else:
        binding = controls.tie(keyword, getattr(terms, keyword), _on_terms(edit))
        st.number_input(term.label, value=None, step=1, **looks, **binding)


def _shares(terms: Terms, by: str, names: Sequence[str]) -> pd.DataFrame:
    own = {column: editing.by_name(terms, keyword).own for column, keyword in _COLUMNS[by].items()}
    cells = {column: [to_percent(shares.get(name)) for name in names] for column, shares in own.items()}
    return pd.DataFrame(cells, pd.Index(names, name=by.capitalize()), dtype=float)


def _with_shares(terms: Terms, by: str, cells: Cells) -> Terms:
    for column, keyword in _COLUMNS[by].items():
        typed = {name: to_share(row[column]) for name, row in cells.items() if column in row}
        terms = editing.with_named_limits(terms, keyword, typed)
    return terms


def _asset_table(controls: Controls) -> None:
    question = controls.question
    assets, groups = question.selection.assets, question.terms.groups or {}

    def edit(terms: Terms, cells: Cells) -> Terms:
        regrouped = {name: list(held) for name, held in (terms.groups or {}).items()}
        for asset, typed in ((asset, row[_GROUP] or "") for asset, row in cells.items() if _GROUP in row):
            regrouped = {name: [one for one in held if one != asset] for name, held in regrouped.items()}
            for name in filter(None, map(str.strip, typed.split(_BETWEEN_GROUPS))):
                regrouped.setdefault(name, []).append(asset)
        return editing.with_groups(_with_shares(terms, "asset", cells), regrouped)

    named = [f"{_BETWEEN_GROUPS} ".join(name for name, held in groups.items() if asset in held) for asset in assets]
    table = _shares(question.terms, "asset", assets).assign(**{_GROUP: pd.array(named, dtype="string")})
    columns = {column: st.column_config.NumberColumn(width=95) for column in _COLUMNS["asset"]}
    columns[_GROUP] = st.column_config.TextColumn(help=f"Put {_BETWEEN_GROUPS} between several groups.")
    on_edit = controls.applying(_on_terms(edit))
    edit_cells(controls.key("asset_limits"), table, columns, on_edit, question.dataset.label, most_rows=7)
    st.caption("An empty cell follows the limits above. Give assets the same group to limit their total.")


def _group_table(controls: Controls) -> None:
    terms, sectors = controls.question.terms, editing.groups_by(controls.question.data.sectors)

    def regrouped(groups: dict[str, list[str]]) -> Callable[[Question], Question]:
        return lambda now: replace(now, terms=editing.with_groups(now.terms, groups))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        if sectors and sectors != terms.groups:
            controls.button("Use the sectors as groups", regrouped(sectors), icon=":material/category:")
        if terms.groups:
            for keyword in _COLUMNS["group"].values():
                _number(controls, keyword)
            controls.button("Remove the groups", regrouped({}), type="tertiary")
        elif not sectors:
            st.caption("To limit sectors, drop a table of codes and sectors on the Data page, or type groups here.")
    columns = {column: st.column_config.NumberColumn(width=95) for column in _COLUMNS["group"]}
    on_edit = controls.applying(_on_terms(lambda now, cells: _with_shares(now, "group", cells)))
    edit_cells(
        controls.key("group_limits"), _shares(terms, "group", list(terms.groups or ())), columns, on_edit, most_rows=7
    )
