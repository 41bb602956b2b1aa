"""Sentences about a problem and its portfolios. They are plain text, which the caller must escape."""

from typing import Any

import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.errors import period_label
from fsdcore.present.find.comparison import Comparison, benchmark_phrase
from fsdcore.present.text import adjective, capital, count, percent
from fsdcore.problem import Problem

REOPENED = "This comes from a saved file. Dominance and limits were checked again; any proof is as it was saved."
OUTCOMES = {
    "optimal": "Found, and proved optimal",
    "feasible": "Found",
    "infeasible": "Proved infeasible",
    "not_found": "Not found",
    "unbounded": "Unbounded",
    "skipped": "Not solved",
}
SHORT_WINDOW_DAYS = 150  # A shorter window is dated by the day, and a longer one by the month.
STAGES = {
    "bound": "Computing the upper bound",
    "annealing": "Trying portfolios",
    "ordering": "Refining the weights",
    "almost": "Looking for a portfolio that almost dominates",
    "proof": "Looking for a proof",
    "done": "Done",
    "paper": "Running the paper's algorithm",
}


def span(index: pd.Index) -> str:
    """Describe a window, as in "260 days from 2021-12-16 to 2022-12-28"."""
    periods = count(len(index), period_name(index))
    if isinstance(index, pd.DatetimeIndex):
        if period_name(index) in ("month", "quarter", "year"):  # Each is labelled by its last day.
            return f"{periods} that ended between {period_label(index[0])} and {period_label(index[-1])}"
        return f"{periods} from {period_label(index[0])} to {period_label(index[-1])}"
    return f"{periods} numbered {index[0]} to {index[-1]}"


def month_of(day: Any) -> str:
    stamp = pd.Timestamp(day)
    return f"{stamp.month_name()[:3]} {stamp.year}"


def during(index: pd.Index) -> str:
    """Place a window in time for the middle of a sentence, as in "from Dec 2021 to Dec 2022"."""
    if not isinstance(index, pd.DatetimeIndex):
        return f"in {period_name(index)}s {index[0]} to {index[-1]}"
    label = period_label if (index[-1] - index[0]).days < SHORT_WINDOW_DAYS else month_of
    return f"from {label(index[0])} to {label(index[-1])}"


def returns_phrase(index: pd.Index) -> str:
    return f"{adjective(period_name(index))} returns"


def rebalancing_phrase(index: pd.Index) -> str:
    period = period_name(index)
    return "rebalancing every period" if period == "period" else f"{adjective(period)} rebalancing"


def dominance_claim(problem: Problem, subject: str = "The portfolio's", verb: str = "dominated") -> str:
    """State what was checked: the period of the returns, the benchmark, the window and the order."""
    index = problem.returns.index
    return (
        f"{subject} {returns_phrase(index)} {verb} those of {target_phrase(problem)} {during(index)}"
        f" ({problem.dominance.full_name})."
    )


def hindsight(problem: Problem) -> str:
    return f"It was chosen with hindsight, and assumes {rebalancing_phrase(problem.returns.index)} without costs."


def question(problem: Problem, assets: str = "") -> str:
    """State the problem as a question. `assets` gives their number and kind, as in "20 US stocks"."""
    assets, index = assets or count(problem.returns.shape[1], "asset"), problem.returns.index
    return (
        f"Is there a portfolio of these {assets} whose {returns_phrase(index)} dominated those of"
        f" {target_phrase(problem)} at {problem.dominance.name}, over the {span(index)}?"
    )


def what_dominance_means(problem: Problem) -> str:
    period = period_name(problem.returns.index)
    return (
        f"{capital(problem.dominance.full_name)} means that {problem.dominance.investors} would have preferred the"
        f" portfolio's return over one {period} to the benchmark's."
    )


def target_phrase(problem: Problem) -> str:
    """Name the benchmark, together with any margin that is required over it."""
    margin = f" plus {percent(problem.margin)} a {period_name(problem.returns.index)}" if problem.margin > 0 else ""
    return benchmark_phrase(problem.benchmark) + margin


def short_sales(shown: Comparison) -> str:
    if (short := -shown.holdings[shown.holdings < 0].sum()) <= 1e-9:
        return ""
    return f"It sells {percent(short, digits=1)} short, for a gross exposure of {percent(1 + 2 * short, digits=1)}."
