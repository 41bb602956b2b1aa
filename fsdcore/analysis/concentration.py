"""Recognises one large holding, and the question that caps it."""

from dataclasses import replace

import pandas as pd

from fsdcore.analysis.faults import first_fault
from fsdcore.analysis.question import Question
from fsdcore.constraints import editing

SUGGESTED_CAP = 0.2
_LARGE = 0.25  # A holding above this share deserves a caution. It is a convention, and not an estimate.


def large_holding(question: Question, weights: pd.Series) -> str | None:
    """Name the largest holding other than cash, if it is large."""
    invested = weights[question.dataset.without_cash(map(str, weights.index))]
    return str(invested.idxmax()) if len(invested) and invested.max() > _LARGE else None


def with_capped_weights(question: Question) -> Question | None:
    """Return the question with every weight capped, or None if the cap leaves no choice or cannot hold."""
    assets = question.dataset.without_cash(question.selection.assets)
    terms = editing.with_default_limit(question.terms, "max_weight", SUGGESTED_CAP)
    larger = [
        name for name, cap in editing.by_name(terms, "max_weight").own.items() if cap is None or cap > SUGGESTED_CAP
    ]
    terms = editing.with_named_limits(terms, "max_weight", dict.fromkeys(larger))
    if (cash := question.dataset.cash) in question.selection.assets:
        terms = editing.with_named_limits(terms, "max_weight", {cash: 1.0})
    capped = replace(question, terms=terms)
    return capped if len(assets) * SUGGESTED_CAP > 1 and first_fault(capped) is None else None
