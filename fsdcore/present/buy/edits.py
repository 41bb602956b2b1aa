"""The verdict on weights that the user has edited by hand."""

import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.check import TOLERANCE
from fsdcore.constraints.violations import broken_limits
from fsdcore.present.find.almost_dominance import shortfall_sentence
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.key_figures import annualisation
from fsdcore.present.find.sentences import rebalancing_phrase, returns_phrase, target_phrase
from fsdcore.present.text import percent, percents_apart
from fsdcore.present.verdict import Verdict

_TOPIC = "Your draft"


def draft_verdict(draft: Comparison, exact: Comparison, usable: Answer | None) -> Verdict:
    problem, total = draft.problem, float(draft.weights.sum())
    if (draft.weights == exact.weights).all():
        return Verdict("These are the proposed weights.", ["Change any of them, and they are checked again."])
    if abs(total - 1) > TOLERANCE:
        return Verdict(f"The weights add up to {percent(total, digits=4)}.", ["Scale them to 100%."], topic=_TOPIC)
    whom, (periods, unit) = f"{target_phrase(problem)} at {draft.order.name}", annualisation(problem.returns.index)
    earned, before = percents_apart(periods * draft.portfolio.mean(), periods * exact.portfolio.mean())
    passes, broken = (
        draft.order.dominates(draft.portfolio, draft.bar, TOLERANCE),
        broken_limits(problem, draft.weights, TOLERANCE),
    )
    if draft.ties:
        headline = f"It only ties with {target_phrase(problem)}."
    elif passes:
        headline = f"It dominates {whom}{', but breaks your limits' if broken else ''}."
    else:
        headline = f"It {'no longer dominates' if exact.dominates else 'does not dominate'} {whom}."
    details = [
        "" if passes else shortfall_sentence(draft),
        f"It earned {earned} a {unit}, against {before} for the proposed portfolio. This is for"
        f" {returns_phrase(problem.returns.index)} in the window, with {rebalancing_phrase(problem.returns.index)}.",
    ]
    refusal = (
        "To be used, it must keep your limits and at least almost dominate."
        if usable is None and not draft.ties
        else ""
    )
    return Verdict(headline, [" ".join(filter(None, [*details, *broken])), refusal], topic=_TOPIC)


def draft_table(draft: Comparison, exact: Comparison) -> pd.DataFrame:
    """List the holdings of both portfolios, largest first."""
    columns = {"Proposed, %": 100 * exact.weights, f"{draft.name}, %": 100 * draft.weights}
    table = pd.DataFrame(columns, exact.problem.returns.columns).rename_axis("Asset")
    return table[table.any(axis="columns")].sort_values("Proposed, %", ascending=False, kind="stable")
