"""Questions and verdicts in plain text. Whoever shows them escapes them."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from fsdcore.check import TOLERANCE
from fsdcore.data.dataset import period_name
from fsdcore.errors import period_label
from fsdcore.present.comparison import Comparison, benchmark_phrase
from fsdcore.present.text import count, ordinal, percent, percent_ceiling, percents_apart
from fsdcore.problem import Problem, weight_limits
from fsdcore.result import Result, Status

PAST_ONLY = "This describes the past window. It is not a forecast."
STAGES = {
    "bound": "Working out the upper limit",
    "annealing": "Searching",
    "ordering": "Fine-tuning",
    "paper": "Restoring and climbing",
}


@dataclass(frozen=True)
class Verdict:
    headline: str
    detail: str
    tone: Literal["found", "none", "unlimited"]


def span(index: pd.Index) -> str:
    """As in "260 days from 2021-12-16 to 2022-12-28"."""
    periods = count(len(index), period_name(index))
    if isinstance(index, pd.DatetimeIndex):
        return f"{periods} from {period_label(index[0])} to {period_label(index[-1])}"
    return f"{periods} from {index[0]} to {index[-1]}"


def question(problem: Problem) -> str:
    investor = "every investor" if problem.order == 1 else "every risk-averse investor"
    return (
        f"Is there a mix of these {problem.returns.shape[1]:,} assets that {investor} would have preferred to"
        f" {benchmark_phrase(problem.benchmark)} over the {span(problem.returns.index)}?"
    )


def verdict(result: Result) -> Verdict:
    comparison = Comparison.of(result)
    if result.status is Status.UNBOUNDED:
        remedy = result.message.removeprefix("The return has no limit: i").replace(" (min_weight)", "")
        return Verdict("With unlimited short sales, the return has no limit.", f"I{remedy}", "unlimited")
    if comparison is not None and result.weights is not None:
        return _found(result, comparison)
    return _none(result, comparison)


def shortfall(comparison: Comparison) -> str:
    """Where and by how much a portfolio misses, as the end of a sentence about it."""
    problem, period = comparison.problem, comparison.period
    leads = comparison.leads(problem.order) - problem.margin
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


def _rival(problem: Problem) -> str:
    rival = benchmark_phrase(problem.benchmark)
    if problem.margin:
        rival += f" {'plus' if problem.margin > 0 else 'less'} {percent(abs(problem.margin))}"
    return rival


def _found(result: Result, comparison: Comparison) -> Verdict:
    problem, period, rival = result.problem, comparison.period, _rival(result.problem)
    if not comparison.leads(1).any():
        headline = f"The best found only ties with {rival}: the two have the same returns, rank by rank."
        if result.status is Status.OPTIMAL:
            headline = f"No mix of these assets improves on {rival}: the best one only ties with it."
    elif problem.order == 1:
        headline = f"This portfolio matched or beat {rival} at every rank, from the worst {period} to the best."
    else:
        headline = (
            f"Every risk-averse investor would have liked this portfolio at least as much as {rival}:"
            f" on average its worst {period}s were no worse, however many of them you count."
        )
    earned, against = percents_apart(comparison.portfolio.mean(), comparison.benchmark.mean())
    limit = ""
    if result.status is Status.OPTIMAL:
        limit = "It is proved that no dominating portfolio within these limits earns more."
    elif result.bound is not None:
        most = percent_ceiling(result.bound, below=comparison.portfolio.mean())
        limit = f"A better one may exist, but no dominating portfolio within these limits earns over {most}."
    parts = (
        f"Over these {count(len(comparison.benchmark), period)} it earned {earned} a {period} on average,"
        f" against {against}.",
        "The search was stopped early, and this is the best that it had found." if result.stopped else "",
        limit,
        PAST_ONLY,
    )
    return Verdict(headline, " ".join(filter(None, parts)), "found")


def _none(result: Result, closest: Comparison | None) -> Verdict:
    problem, rival = result.problem, _rival(result.problem)
    if result.status is Status.INFEASIBLE:
        headline = f"It is proved that no mix of these assets dominates {rival} in this window."
        certainty = "That holds for these weight limits, and it is a common answer."
    else:
        headline = f"No mix that dominates {rival} was found."
        certainty = "One may still exist: none was ruled out."
    remedies = ["more assets", "another window"]
    if (weight_limits(problem)[0] >= 0).all():
        remedies.append("short sales")
    if problem.order == 1 and result.status is Status.NOT_FOUND:
        remedies += ["a longer search", "second-order dominance"]
    parts = (
        "The search was stopped early." if result.stopped else "",
        certainty,
        "" if closest is None else f"The closest portfolio found {shortfall(closest)}.",
        f"Try {', '.join(remedies[:-1])} or {remedies[-1]}.",
    )
    return Verdict(headline, " ".join(filter(None, parts)), "none")
