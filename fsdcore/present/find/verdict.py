"""Yes, Only a tie, Almost, No or None found: which of them a result is, and in what words."""

from dataclasses import replace
from enum import StrEnum

import numpy as np

from fsdcore.analysis.answer import Answer
from fsdcore.errors import list_names
from fsdcore.present.find import near_miss
from fsdcore.present.find.comparison import Comparison, benchmark_phrase
from fsdcore.present.find.sentences import HINDSIGHT, PAST_ONLY, STAGES, cautions, rival_phrase, shortfall
from fsdcore.present.find.yearly import goal_scale
from fsdcore.present.text import count, percent, percent_limit, percents_apart
from fsdcore.present.verdict import Verdict
from fsdcore.present.words import EVERYONE, GOALS, benchmark_value
from fsdcore.problem import Problem, limits_of
from fsdcore.result import Progress, Result, Status

ALMOST = 0.05  # The largest share on the wrong side that is called Almost. It is our own choice.


class Outcome(StrEnum):
    YES = "Yes"
    TIE = "Only a tie"
    ALMOST = "Almost"
    NO = "No"
    NONE_FOUND = "None found"
    UNLIMITED = "Unlimited"


def outcome_of(result: Result) -> Outcome:
    if result.status is Status.UNBOUNDED:
        return Outcome.UNLIMITED
    shown = Comparison.of(result)
    if shown is not None and result.weights is not None and shown.dominates:
        return Outcome.TIE if shown.ties else Outcome.YES
    if shown is not None and shown.wrong_share <= ALMOST:
        return Outcome.ALMOST
    return Outcome.NO if result.status is Status.INFEASIBLE else Outcome.NONE_FOUND


def verdict(result: Result) -> Verdict:
    outcome, shown = outcome_of(result), Comparison.of(result)
    if outcome is Outcome.UNLIMITED:
        return _unlimited(result)
    if shown is not None and outcome is Outcome.YES:
        return _yes(result, shown)
    if shown is not None and outcome is Outcome.TIE:
        return _tie(result, shown)
    return _miss(result, shown, outcome)


def cautioned(answer: Answer) -> Verdict:
    """The verdict, with how far to trust its mix."""
    if (shown := Comparison.of(answer.result)) is None:
        return verdict(answer.result)
    warnings = answer.question.warnings
    parts = [PAST_ONLY if shown.ties else HINDSIGHT, *cautions(shown, answer.question.data.label)]
    parts += [f"The data has {count(len(warnings), 'warning')}."] if warnings else []
    return replace(verdict(answer.result), caution=" ".join(parts))


def searching(latest: Progress | None, problem: Problem) -> Verdict:
    """What stands in a verdict's place while the search runs."""
    state = (
        "None so far passes; the nearest is shown."
        if latest is None or latest.best_return is None
        else "One passes, and the best so far is shown."
    )
    stage = "Starting" if latest is None else STAGES[latest.stage]
    headline = f"Looking for a mix that {EVERYONE[problem.order]} would have preferred to {rival_phrase(problem)}."
    return Verdict(headline, (f"{stage}…", state), word="Searching", caution=HINDSIGHT)


def _yes(result: Result, shown: Comparison) -> Verdict:
    problem, period, rival = result.problem, shown.period, benchmark_phrase(result.problem.benchmark)
    lead = f"at least {percent(problem.margin)} better" if problem.margin > 0 else "no worse"
    if problem.order == 1:
        meaning = (
            f"Looking back, its worst {period} was {lead} than the worst of {rival}, and likewise its second worst, and"
            " so on up to its best. On any one date it may have done worse."
        )
    else:
        meaning = (
            f"On average its worst {period}s were {lead} than those of {rival}, however many of them you count."
            " An investor who likes risk may disagree."
        )
    headline = f"{EVERYONE[problem.order].capitalize()} would have preferred this mix to {rival}."
    return Verdict(headline, (meaning, _how_sure_best(result)), "yes", Outcome.YES)


def _how_sure_best(result: Result) -> str:
    problem, goal, (factor, unit) = result.problem, GOALS[result.problem.objective], goal_scale(result.problem)
    assert result.value is not None
    achieved = ""
    if problem.objective not in ("max_return", "min_volatility"):  # Those two are among the key figures.
        ours, theirs = percents_apart(result.value, benchmark_value(problem))
        against = f", against {theirs}" if problem.objective != "max_margin" else ""
        achieved = f"Its {goal.quantity} was {ours} a {unit}{against}. "
    if result.status is Status.OPTIMAL:
        return achieved + _scoped(problem, f"it is proved that no other such mix {goal.better}.")
    found = "The search was stopped early, so this is the best so far" if result.stopped else "It is the best found"
    if result.bound is None:
        return f"{achieved}{found}, and a better one may exist."
    limit = percent_limit(factor * result.bound, factor * result.value, digits=2 if factor == 1 else 0)
    ceiling = _scoped(problem, f"none that passes can have {goal.beyond} {limit} a {unit}.")
    return f"{achieved}{found}, and a better one may exist. {ceiling}"


def _tie(result: Result, shown: Comparison) -> Verdict:
    problem, rival = result.problem, benchmark_phrase(result.problem.benchmark)
    if result.status is not Status.OPTIMAL:
        certainty = "One that is ahead may exist, but none was found."
    elif problem.objective == "max_return":
        certainty = _scoped(problem, f"it is proved that no mix does better for {EVERYONE[problem.order]}.")
    else:
        certainty = "It is the best for your goal. Another goal may give a mix that is ahead."
    return Verdict(
        f"The best mix found only matches {rival}.",
        (
            f"Their worst {shown.period}s were the same, and so on up to their best, so there was no reason to switch.",
            f"{_stopped(result)}{certainty}",
        ),
        word=Outcome.TIE,
    )


def _miss(result: Result, nearest: Comparison | None, outcome: Outcome) -> Verdict:
    problem = result.problem
    wanted = f"that {EVERYONE[problem.order]} would have preferred to {rival_phrase(problem)}"
    if result.weights is not None and nearest is not None:
        headline = f"This mix is within your tolerance, but not one {wanted}."
        certainty = f"It {shortfall(nearest)}. Remove the tolerance to search for one that is never behind."
    elif result.status is Status.INFEASIBLE:
        headline = _scoped(problem, f"there is no mix of these assets {wanted}.")
        certainty = "That is proved." + " There is none even within your tolerance." * (problem.margin < 0)
    else:
        headline = f"The search met no mix {wanted}."
        certainty = "One may still exist."
    if outcome is Outcome.ALMOST and result.weights is None:
        headline = f"This mix is very nearly one {wanted}."
        proved = result.status is Status.INFEASIBLE
        none = _scoped(problem, "it is proved that no mix fully passes.")
        certainty = none if proved else "None that fully passes was found, though one may exist."
    details = [f"{_stopped(result)}{certainty}"]
    if nearest is not None:
        name = "This mix" if outcome is Outcome.ALMOST or result.weights is not None else "The nearest mix found"
        details = [
            f"{details[0]} {near_miss.how_near(nearest, name)}",
            near_miss.supporters(nearest),
            near_miss.objection(nearest),
        ]
    return Verdict(headline, details, "almost" if outcome is Outcome.ALMOST else "neutral", outcome)


def _unlimited(result: Result) -> Verdict:
    trade = result.endless_trade
    sold = "some assets" if trade is None else list_names(trade.index[trade < 0])
    cause = (
        f"In this window, selling {sold} short to buy the others never lost, so doing more of it always earned more."
    )
    remedy = "Cap the short sales, set a minimum weight, or use a longer window."
    return Verdict("With unlimited short sales, there is no best mix.", (cause, remedy), word=Outcome.UNLIMITED)


def _stopped(result: Result) -> str:
    return "The search was stopped early. " if result.stopped else ""


def _scoped(problem: Problem, claim: str) -> str:
    """Claims hold only within the limits, so they name them."""
    limits, scope = limits_of(problem), "Within your limits"
    if limits.only_by_asset and np.isinf(limits.upper).all():
        if np.isinf(limits.lower).all():
            return claim[0].upper() + claim[1:]
        if not limits.lower.any():
            scope = "Without short sales"
    return f"{scope}, {claim}"
