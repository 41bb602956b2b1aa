"""Sentences about a problem and its portfolios. They are plain text, which the caller must escape."""

import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.errors import period_label
from fsdcore.present.find.comparison import Comparison, benchmark_phrase
from fsdcore.present.text import count, percent
from fsdcore.problem import Problem

REOPENED = "This comes from a saved file. Dominance and limits were checked again; any proof is as it was saved."
OUTCOMES = {
    "optimal": "Found, proved best",
    "feasible": "Found",
    "infeasible": "Proved impossible",
    "not_found": "Not found",
    "unbounded": "No limit to the return",
    "skipped": "Not solved",
}
STAGES = {
    "bound": "Working out what is possible",
    "annealing": "Trying mixes",
    "ordering": "Fine-tuning",
    "almost": "Looking for a near miss",
    "proof": "Proving",
    "done": "Done",
    "paper": "Restoring and climbing",
}


def span(index: pd.Index) -> str:
    """Describe a window, as in "260 days from 2021-12-16 to 2022-12-28"."""
    periods = count(len(index), period_name(index))
    if isinstance(index, pd.DatetimeIndex):
        return f"{periods} from {period_label(index[0])} to {period_label(index[-1])}"
    return f"{periods} numbered {index[0]} to {index[-1]}"


def question(problem: Problem, assets: str = "") -> str:
    """State the problem as a question. `assets` gives their number and kind, as in "20 US stocks"."""
    assets = assets or count(problem.returns.shape[1], "asset")
    return (
        f"Is there a mix of these {assets} that {problem.dominance.investors} would have"
        f" preferred to {target_phrase(problem)} over the {span(problem.returns.index)}?"
    )


def target_phrase(problem: Problem) -> str:
    """Name the benchmark, together with any margin that is required over it."""
    lead = f" plus {percent(problem.margin)} a {period_name(problem.returns.index)}" if problem.margin > 0 else ""
    return benchmark_phrase(problem.benchmark) + lead


def short_sales(shown: Comparison) -> str:
    if (short := -shown.holdings[shown.holdings < 0].sum()) <= 1e-9:
        return ""
    return f"It sells {percent(short, digits=1)} short, for a gross exposure of {percent(1 + 2 * short, digits=1)}."
