"""Edit the weights by hand. They stay a draft, which no other page shows, until "Use this portfolio"."""

from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from fsdcore.analysis import edited_weights
from fsdcore.analysis.answer import Answer
from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.present.buy.edits import draft_table, draft_verdict
from fsdcore.present.find.cards import cdf_card
from fsdcore.present.find.comparison import Comparison
from fsdcore.studies.buy.rounding import rounded
from fsdcore.ui.buy.links import open_topic
from fsdcore.ui.frame import cards, messages
from fsdcore.ui.frame.cells import NAME_WIDTH, Cells, edit_cells
from fsdcore.ui.frame.downloads import csv_button
from fsdcore.ui.frame.form import Form
from fsdcore.ui.frame.session import Session

_WAYS = {"edit": "Type them", "round": "Round them"}
_STEPS = {0.0001: "0.01%", 0.001: "0.1%", 0.01: "1%", 0.05: "5%"}
_MOST_PERCENT = 1e6


def editor(session: Session, answer: Answer, exact: Comparison) -> None:
    form = Form("trial", answer.question, way="edit", step=edited_weights.DEFAULT_ROUNDING_STEP)
    left, right = st.columns([2, 3], gap="medium")
    with left:
        way = form.choose("Change the weights", "way", _WAYS, label_visibility="collapsed")
        draft = (_round if way == "round" else _edit)(form, answer, exact)
    usable = edited_weights.with_edited_weights(answer, draft.weights)

    def take() -> None:
        if usable is not None:
            session.take(replace(usable, question=session.question))
            open_topic(session.question, "trades")

    with right:
        messages.show_verdict(draft_verdict(draft, exact, usable))
        with st.container(horizontal=True):
            st.button("Use this portfolio", type="primary", disabled=usable is None, on_click=take)
            csv_button("Download these weights", draft_table(draft, exact), f"weights-{draft.name.lower()}")
        if draft.weights.sum() <= 1 + TOLERANCE:
            cards.show_figure(cdf_card(draft, height=380), "draft", view=hash(draft.weights.tobytes()))


def _round(form: Form, answer: Answer, exact: Comparison) -> Comparison:
    step = form.choose("To the nearest", "step", _STEPS, help="The rounded weights still add up to 100%.")
    version = Comparison(exact.problem, rounded(exact.weights, step), "Rounded")
    table = draft_table(version, exact).rename(index=answer.question.dataset.label)
    formats = {
        name: st.column_config.NumberColumn(format=f"%.{digits}f")
        for name, digits in zip(table.columns, (4, 2), strict=True)
    }
    st.dataframe(table, column_config=formats | {"_index": st.column_config.Column(width=NAME_WIDTH)})
    return version


def _edit(form: Form, answer: Answer, exact: Comparison) -> Comparison:
    own = edited_weights.weights_hash(exact.weights)

    def keep(typed: Cells) -> None:
        kept = form["weight_edits"] if form["edited_for"] == own else None
        form.update({"edited_for": own, "weight_edits": (kept or {}) | typed})

    assets = exact.problem.returns.columns
    edited = edited_weights.apply_edits(
        exact.weights, assets, {name: form[name] for name in ("edited_for", "weight_edits")}
    )
    weights: Array = exact.weights if edited is None else edited
    # Weights from the map arrive for every asset, largest first. That order is kept, so that rows never move.
    given = list(form["weight_edits"]) if edited is not None else []
    rows = given if set(given) == set(assets) else list(assets[np.argsort(-exact.weights, kind="stable")])
    table = pd.DataFrame({edited_weights.WEIGHT_COLUMN: 100 * weights}, assets).loc[rows]
    column = st.column_config.NumberColumn(format="%.4f", min_value=-_MOST_PERCENT, max_value=_MOST_PERCENT)
    edit_cells(
        form.key("weight_edits"),
        table.rename_axis("Asset"),
        {edited_weights.WEIGHT_COLUMN: column},
        keep,
        answer.question.dataset.label,
    )
    with st.container(horizontal=True):
        total = weights.sum()
        scaled = {
            asset: {edited_weights.WEIGHT_COLUMN: float(percent / (total or 1))}
            for asset, percent in table[edited_weights.WEIGHT_COLUMN].items()
        }
        off = total > 1e-3 and abs(total - 1) > TOLERANCE
        st.button("Scale to 100%", disabled=not off, on_click=form.update, args=({"weight_edits": scaled},))
        st.button("Clear my edits", disabled=edited is None, on_click=form.update, args=({"weight_edits": None},))
    return Comparison(exact.problem, weights, "Edited")
