"""The way from the map to the Buy page."""

import pandas as pd

from fsdcore.analysis import edited_weights
from fsdcore.analysis.answer import Answer
from fsdcore.present.find.comparison import Comparison
from fsdcore.ui.frame import pages
from fsdcore.ui.frame.form import Form


def try_weights(answer: Answer, weights: pd.Series) -> None:
    """Opens "Edit the weights" with these typed in, as a draft."""
    exact = Comparison.of(answer.result)
    assert exact is not None
    typed = {
        asset: {edited_weights.WEIGHT_COLUMN: 100 * float(weights.get(asset, 0.0))}
        for asset in exact.problem.returns.columns
    }
    edited_for = edited_weights.weights_hash(exact.weights)
    Form("trial", answer.question).update({"way": "edit", "edited_for": edited_for, "weight_edits": typed})
    Form("buy", answer.question)["topic"] = "edit"
    pages.switch_to("buy")
