"""Sentences about a problem and its portfolios, in plain text. Whoever shows them escapes them."""

from collections.abc import Callable

import pandas as pd

from fsdcore.check import TOLERANCE
from fsdcore.data.dataset import period_name
from fsdcore.errors import period_label
from fsdcore.present.find.comparison import Comparison, benchmark_phrase
from fsdcore.present.text import count, ordinal, percent
from fsdcore.present.words import EVERYONE
from fsdcore.problem import Problem

PAST_ONLY = "This describes the past window. It is not a forecast."
HINDSIGHT = "This mix was chosen with hindsight: it may be luck, and is not a forecast."
_MOST_OF_THE_MONEY = 0.5 + 1e-6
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
    "almost": "Looking for the nearest miss",
    "proof": "Proving",
    "done": "Done",
    "paper": "Restoring and climbing",
}


def span(index: pd.Index) -> str:
    """As in "260 days from 2021-12-16 to 2022-12-28"."""
    periods = count(len(index), period_name(index))
    if isinstance(index, pd.DatetimeIndex):
        return f"{periods} from {period_label(index[0])} to {period_label(index[-1])}"
    return f"{periods} numbered {index[0]} to {index[-1]}"


def question(problem: Problem, noun: str = "asset") -> str:
    return (
        f"Is there a mix of these {count(problem.returns.shape[1], noun)} that {EVERYONE[problem.order]} would have"
        f" preferred to {rival_phrase(problem)} over the {span(problem.returns.index)}?"
    )


def shortfall(comparison: Comparison) -> str:
    """Where and by how much a portfolio misses, as the end of a sentence about it."""
    problem, period = comparison.problem, comparison.period
    leads = comparison.leads(problem.order)
    rank, amount = int(leads.argmin()) + 1, percent(-leads.min())
    if problem.order == 2:
        worst = f"its worst {period}" if rank == 1 else f"the average of its worst {count(rank, period)}"
        return f"falls short by up to {amount}, on {worst}"
    if rank > len(leads) / 2:
        place = "best" if rank == len(leads) else f"{ordinal(len(leads) - rank + 1)} best"
    else:
        place = "worst" if rank == 1 else f"{ordinal(rank)} worst"
    misses = int((leads < -TOLERANCE).sum())
    return f"falls short at {misses:,} of {len(leads):,} ranks, by at most {amount} on its {place} {period}"


def rival_phrase(problem: Problem) -> str:
    """What there is to beat: the benchmark with any required lead."""
    lead = f" plus {percent(problem.margin)} a {period_name(problem.returns.index)}" if problem.margin > 0 else ""
    return benchmark_phrase(problem.benchmark) + lead


def cautions(shown: Comparison, label: Callable[[str], str]) -> list[str]:
    """What is risky about the holdings."""
    told, held = [], shown.holdings
    if (short := -held[held < 0].sum()) > 1e-9:
        told.append(
            f"It sells {percent(short, digits=1)} short, for a gross exposure of {percent(1 + 2 * short, digits=1)}."
        )
    if held.iloc[0] > _MOST_OF_THE_MONEY * held[held > 0].sum():
        told.append(
            f"One asset holds most of the money: {label(str(held.index[0]))}, at {percent(held.iloc[0], digits=0)}."
        )
    return told
