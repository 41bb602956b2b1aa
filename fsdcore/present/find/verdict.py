"""The verdict on in-sample dominance (Yes, Only a tie, Almost, No or None found), and how much of it is proved."""

import numpy as np

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import Outcome, outcome_of
from fsdcore.data import alerts
from fsdcore.data.dataset import period_name
from fsdcore.errors import list_names
from fsdcore.present.find import almost_dominance
from fsdcore.present.find.comparison import Comparison, displayed_portfolio
from fsdcore.present.find.key_figures import annualisation, goal_scale
from fsdcore.present.find.sentences import STAGES, dominance_claim, hindsight, returns_phrase, target_phrase
from fsdcore.present.labels import GOALS, OUTCOMES, benchmark_value
from fsdcore.present.text import count, percent, percent_limit, percents_apart, sentences
from fsdcore.present.verdict import Tone, Verdict
from fsdcore.problem import Problem, limits_of
from fsdcore.result import Progress, Result, Status
from fsdcore.studies.find.infeasibility import failed_necessary_condition

TOPIC = "Does it dominate?"
_TONES: dict[Outcome, Tone] = {Outcome.YES: "yes", Outcome.ALMOST: "almost"}


def dominance_verdict(answer: Answer) -> Verdict:
    result, outcome, shown = answer.result, outcome_of(answer.result), Comparison.of(answer.result)
    if outcome is Outcome.UNLIMITED:
        headline, details = _unlimited(result)
    elif shown is None:
        headline, details = _no_portfolio(answer, outcome)
    elif outcome is Outcome.YES:
        headline, details = dominance_claim(result.problem), [meaning(result.problem), hindsight(result.problem)]
    else:
        headline, details = _near_miss(answer, shown)
    paragraph = sentences("You set its weights by hand." if answer.by_hand else "", *details)
    caution = _data_warnings(answer, displayed_portfolio(answer))
    return Verdict(headline, [paragraph], _TONES.get(outcome, "neutral"), OUTCOMES[outcome], caution, TOPIC)


def _data_warnings(answer: Answer, shown: Comparison | None) -> str:
    question = answer.question
    if not (warnings := question.warnings):
        return ""
    held, periods = [] if shown is None else list(shown.holdings.index), answer.result.problem.returns.index
    flagged = {alert.asset for alert in question.dataset.alerts}
    doubted = [asset for asset in held if asset in flagged and alerts.warnings(question.dataset, [asset], periods)]
    whose = f"Among its holdings, the returns of {list_names(map(question.dataset.title, doubted), 3)} look suspect."
    return sentences(f"The data has {count(len(warnings), 'warning')}.", whose if doubted else "")


def second_order_offer(answer: Answer) -> Verdict | None:
    """Offer the second-order portfolio, if first order gave none and second order did."""
    if (result := answer.second_order_alternative) is None:
        return None
    problem = result.problem
    headline = dominance_claim(problem, "The portfolio below passes a weaker test: its")
    details = sentences(meaning(problem), hindsight(problem), "It has not been tested on later data.")
    return Verdict(headline, [details], topic="Is there an alternative?")


def searching(latest: Progress | None, problem: Problem) -> Verdict:
    """Describe the state of a running search, in the place that its verdict will take."""
    passes = latest is not None and latest.best_return is not None
    state = "One has been found, and the best so far is shown." if passes else "None has been found yet."
    stage = "Starting" if latest is None else STAGES[latest.stage]
    return Verdict(
        f"We are looking for a portfolio {_wanted(problem)}.", [f"{state} {stage}…"], word="Searching", topic=TOPIC
    )


def meaning(problem: Problem) -> str:
    period = period_name(problem.returns.index)
    return problem.dominance.meaning.format(period=period, periods=f"{len(problem.returns):,}")


def optimality_note(answer: Answer) -> str:
    """Say whether a better portfolio may exist. The text is empty where the verdict already says so."""
    result = answer.result
    problem, goal, (factor, unit) = result.problem, GOALS[result.problem.objective], goal_scale(result.problem)
    if result.value is None or outcome_of(result) is Outcome.TIE:
        return ""
    achieved = ""
    if problem.objective not in ("max_return", "min_volatility"):  # Those two are among the key figures.
        ours, theirs = percents_apart(result.value, benchmark_value(problem))
        against = f", against the benchmark's {theirs}" if problem.objective != "max_margin" else ""
        achieved = f"Its {goal.quantity} was {ours} a {unit}{against}."
    if result.status is Status.OPTIMAL:
        return sentences(achieved, f"It is proved{_scope(problem)} that none is better.")
    found = "The weights were set by hand." if answer.by_hand else _stopped(result) or "It is the best that was found."
    if result.bound is None:
        return sentences(achieved, found, "A better one may exist.")
    limit = percent_limit(factor * result.bound, factor * result.value, digits=2 if factor == 1 else 1)
    return sentences(achieved, found, f"No dominating portfolio {goal.beyond} {limit} a {unit}.")


def better_portfolio_note(better: Result) -> str:
    factor, unit = goal_scale(better.problem)
    return (
        "The work on the bound found another dominating portfolio, which earned"
        f" {percent(factor * (better.value or 0))} a {unit}."
    )


def _no_portfolio(answer: Answer, outcome: Outcome) -> tuple[str, list[str]]:
    result, problem = answer.result, answer.result.problem
    if outcome is Outcome.TIE:
        headline = dominance_claim(problem, "The best portfolio's", "only matched")
        certainty = _how_sure_tie(result)
    elif outcome is Outcome.NO:
        headline = dominance_claim(problem, "No portfolio's")
        certainty = f"That is proved{_scope(problem)}{', even with your tolerance' if problem.margin < 0 else ''}."
    else:
        headline = dominance_claim(problem, "We found no portfolio whose")
        certainty = "That is not proved, so one may still exist."
    fact = "" if outcome is Outcome.TIE or answer.second_order_alternative else _failed_condition(problem)
    return headline, [_stopped(result), certainty, _second_order_too(answer), fact]


def _how_sure_tie(result: Result) -> str:
    if result.status is not Status.OPTIMAL:
        return "A better one may exist, but none was found."
    if result.problem.objective == "max_return":
        return f"It is proved{_scope(result.problem)} that none is better."
    return "It is the best for your goal. Another goal may give a different portfolio."


def _second_order_too(answer: Answer) -> str:
    if (easier := answer.risk_averse) is None or answer.second_order_alternative is not None:
        return ""
    if easier.status is Status.INFEASIBLE:
        return "It is proved that none passes the weaker second-order test either."
    if easier.status is Status.UNBOUNDED:
        return "At second order there is no best portfolio until short sales are capped."
    return "The weaker second-order test gave no better portfolio either."


def _failed_condition(problem: Problem) -> str:
    if (found := failed_necessary_condition(problem)) is None:
        return ""
    (periods, unit), target = annualisation(problem.returns.index), target_phrase(problem)
    factor, digits = (periods, 0 if unit == "year" else 2) if found.figure == "mean" else (1, 1)
    most, needed = factor * found.most, factor * found.needed
    digits = max(digits, min(1 - int(np.floor(np.log10(100 * (needed - most)))), 8) - 1)
    shown = percent_limit(most + 1e-12, most - 1, digits), percent(needed, digits=digits)
    if found.figure == "mean":
        return f"No portfolio earned more than {shown[0]} a {unit}, and {target} earned {shown[1]}."
    period = period_name(problem.returns.index)
    return f"Every portfolio had a {period} of {shown[0]} or worse, and the worst for {target} was {shown[1]}."


def _near_miss(answer: Answer, shown: Comparison) -> tuple[str, list[str]]:
    result, problem = answer.result, answer.result.problem
    shortfall = almost_dominance.shortfall_sentence(shown)
    if result.weights is not None:
        headline = dominance_claim(problem, verb="were within your tolerance, but did not dominate")
        return headline, [shortfall, hindsight(problem)]
    certainty = "" if answer.by_hand else "No portfolio was found that fully dominates."
    if result.status is Status.INFEASIBLE:
        certainty = f"It is proved{_scope(problem)} that no portfolio fully dominates."
    return dominance_claim(problem, verb="came close to dominating"), [
        shortfall,
        _stopped(result),
        certainty,
        hindsight(problem),
    ]


def _unlimited(result: Result) -> tuple[str, list[str]]:
    trade = result.endless_trade
    sold = "some assets" if trade is None else list_names(trade.index[trade < 0])
    cause = f"In this window, selling {sold} short to buy the others never lost, so more of it always earned more."
    return "With unlimited short sales, there is no best portfolio.", [cause, "Cap them, or use a longer window."]


def _wanted(problem: Problem) -> str:
    return (
        f"whose {returns_phrase(problem.returns.index)} dominate those of {target_phrase(problem)} at"
        f" {problem.dominance.name}"
    )


def _stopped(result: Result) -> str:
    return "The search was stopped early." if result.stopped else ""


def _scope(problem: Problem) -> str:
    """Name the constraints, since a proof holds only within them."""
    limits = limits_of(problem)
    if limits.only_bounds and not problem.risk_caps and np.isinf(limits.upper).all():
        if np.isinf(limits.lower).all():
            return ""
        if not limits.lower.any():
            return " for portfolios without short sales"
    return " within your limits"
