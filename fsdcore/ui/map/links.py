"""The way from the map to the Buy page."""

import pandas as pd

from fsdcore.analysis import edited_weights
from fsdcore.analysis.answer import Answer
from fsdcore.present.find.comparison import Comparison
from fsdcore.ui.buy.links import open_topic
from fsdcore.ui.frame import pages
from fsdcore.ui.frame.form import Form
from fsdcore.ui.frame.session import Session


def try_weights(session: Session, answer: Answer, weights: pd.Series) -> None:
    """Open "Edit the weights" with these weights as its draft."""
    exact = Comparison.of(answer.result)
    assert exact is not None
    every = weights.reindex(exact.problem.returns.columns, fill_value=0.0).sort_values(
        ascending=False, key=abs, kind="stable"
    )
    typed = {asset: {edited_weights.WEIGHT_COLUMN: 100 * float(weight)} for asset, weight in every.items()}
    edited_for = edited_weights.weights_hash(exact.weights)
    Form("trial", answer.question).update({"way": "edit", "edited_for": edited_for, "weight_edits": typed})
    session.notices = ["The pinned portfolio is shown below as a draft. The orders change only if you use it."]
    open_topic(answer.question, "edit")
    pages.switch_to("buy")
