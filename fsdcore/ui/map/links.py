"""The ways between the map and the Results page."""

import pandas as pd
import streamlit as st

from fsdcore.analysis import trial
from fsdcore.analysis.answer import Answer
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.map.subject import holdings_of
from fsdcore.ui.frame import pages
from fsdcore.ui.frame.form import Form, view_form
from fsdcore.ui.frame.visit import Visit
from fsdcore.ui.map.settings import choose_corners, map_form


def see_on_map_button(visit: Visit, answer: Answer) -> None:
    """Only while the answer is that of the question, which is what the map shows."""
    if holdings_of(answer, visit.question) is None or len(visit.question.selection.assets) < 3:
        return
    if st.button("See this answer on the map", icon=pages.PAGES["three_assets"][1], type="tertiary"):
        form = map_form(visit.question)
        choose_corners(form, None)
        form["drawn_for"] = None
        view_form()["trio_source"] = "loaded"
        pages.switch_to("three_assets")


def try_weights(answer: Answer, weights: pd.Series) -> None:
    """Opens "Try it yourself" with these weights typed in."""
    exact = Comparison.of(answer.result)
    assert exact is not None
    typed = {asset: {trial.WEIGHT: 100 * float(weights.get(asset, 0.0))} for asset in exact.problem.returns.columns}
    edited_for = trial.owner_of(exact.weights)
    Form("trial", answer.question).update({"way": "edit", "edited_for": edited_for, "weight_edits": typed})
    view_form()["further"] = "trial"
    pages.switch_to("results")
