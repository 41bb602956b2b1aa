"""The verdict on in-sample dominance (Yes, Only a tie, Almost, No or None found), and how much of it is proved."""

import numpy as np

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import Outcome, outcome_of
from fsdcore.data import alerts
from fsdcore.data.dataset import period_name
from fsdcore.errors import list_names
from fsdcore.present.find import almost_dominance
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.key_figures import annualisation, goal_scale
from fsdcore.present.find.sentences import STAGES, short_sales, target_phrase
from fsdcore.present.labels import GOALS, OUTCOMES, benchmark_value
from fsdcore.present.text import capital, count, percent, percent_limit, percents_apart
from fsdcore.present.verdict import Tone, Verdict
from fsdcore.problem import Problem, limits_of
from fsdcore.result import Progress, Result, Status
from fsdcore.studies.find.infeasibility import failed_necessary_condition

TOPIC = "Looking back"
_TONES: dict[Outcome, Tone] = {Outcome.YES: "yes", Outcome.ALMOST: "almost"}


def dominance_verdict(answer: Answer) -> Verdict:
    result, outcome, shown = answer.result, outcome_of(answer.result), Comparison.of(answer.result)
    if outcome is Outcome.UNLIMITED:
        headline, details = _unlimited(result)
    elif shown is None:
        headline, details = _no_portfolio(answer, outcome)
    elif outcome is Outcome.YES:
        headline, details = preferred(result.problem), [meaning(result.problem)]
    else:
        headline, details = _miss(answer, shown)
    cautions = short_sales(shown) if shown else "", _warned(answer, shown)
    return Verdict(
        headline,
        [" ".join(filter(None, ["You set its weights by hand." if answer.by_hand else "", *details]))],
        _TONES.get(outcome, "neutral"),
        OUTCOMES[outcome],
        " ".join(filter(None, cautions)),
        TOPIC,
    )


def _warned(answer: Answer, shown: Comparison | None) -> str:
    question = answer.question
    if not (warnings := question.warnings):
        return ""
    held, periods = [] if shown is None else list(shown.holdings.index), answer.result.problem.returns.index
    flagged = {alert.asset for alert in question.dataset.alerts}
    doubted = [asset for asset in held if asset in flagged and alerts.warnings(question.dataset, [asset], periods)]
    whose = f" Of its holdings, {list_names(map(question.dataset.title, doubted), 3)} may be misjudged."
    return f"The data has {count(len(warnings), 'warning')}.{whose if doubted else ''}"


def second_order_offer(answer: Answer) -> Verdict | None:
    """Offer the second-order portfolio, if first order gave none and second order did."""
    if (result := answer.second_order_alternative) is None:
        return None
    headline = f"But {result.problem.dominance.investors} would have preferred this mix."
    shown = Comparison.of(result)
    return Verdict(headline, [meaning(result.problem)], caution=short_sales(shown) if shown else "")


def searching(latest: Progress | None, problem: Problem) -> Verdict:
    """Describe the state of a running search, in the place that its verdict will take."""
    passes = latest is not None and latest.best_return is not None
    state = "One passes, and the best so far is shown." if passes else "None so far passes."
    stage = "Starting" if latest is None else STAGES[latest.stage]
    return Verdict(f"Looking for a mix {_wanted(problem)}.", [f"{stage}… {state}"], word="Searching", topic=TOPIC)


def preferred(problem: Problem) -> str:
    return f"{capital(problem.dominance.investors)} would have preferred this mix to {target_phrase(problem)}."


def meaning(problem: Problem) -> str:
    period = period_name(problem.returns.index)
    return problem.dominance.meaning.format(period=period, periods=count(len(problem.returns), period))


def optimality_note(answer: Answer) -> str:
    """Say whether a better portfolio may exist. The text is empty where the verdict already says so."""
    result = answer.result
    problem, goal, (factor, unit) = result.problem, GOALS[result.problem.objective], goal_scale(result.problem)
    if result.value is None or outcome_of(result) is Outcome.TIE:
        return ""
    achieved = ""
    if problem.objective not in ("max_return", "min_volatility"):  # Those two are among the key figures.
        ours, theirs = percents_apart(result.value, benchmark_value(problem))
        against = f", against {theirs}" if problem.objective != "max_margin" else ""
        achieved = f"Its {goal.quantity} was {ours} a {unit}{against}. "
    if result.status is Status.OPTIMAL:
        return f"{achieved}Proved the best{_scope(problem)}."
    found = "Set by hand" if answer.by_hand else "Stopped early: the best so far" if result.stopped else "Best found"
    if result.bound is None:
        return f"{achieved}{found}; a better one may exist."
    limit = percent_limit(factor * result.bound, factor * result.value, digits=2 if factor == 1 else 0)
    return f"{achieved}{found}; no dominating mix {goal.beyond} {limit} a {unit}."


def _no_portfolio(answer: Answer, outcome: Outcome) -> tuple[str, list[str]]:
    result, problem = answer.result, answer.result.problem
    if outcome is Outcome.TIE:
        headline = f"For {problem.dominance.investors}, the best mix found only matches {target_phrase(problem)}."
        certainty = _how_sure_tie(result)
    elif outcome is Outcome.NO:
        headline = f"There is no mix {_wanted(problem)}."
        certainty = f"That is proved{_scope(problem)}{', even with your tolerance' if problem.margin < 0 else ''}."
    else:
        headline, certainty = f"The search met no mix {_wanted(problem)}.", "One may still exist."
    fact = "" if outcome is Outcome.TIE or answer.second_order_alternative else _obstacle(problem)
    return headline, [_stopped(result), certainty, _easier_too(answer), fact]


def _how_sure_tie(result: Result) -> str:
    if result.status is not Status.OPTIMAL:
        return "One that is ahead may exist, but none was found."
    if result.problem.objective == "max_return":
        return f"It is proved{_scope(result.problem)} that none is ahead."
    return "It is the best for your goal. Another goal may give a mix that is ahead."


def _easier_too(answer: Answer) -> str:
    if (easier := answer.risk_averse) is None or answer.second_order_alternative is not None:
        return ""
    if easier.status is Status.INFEASIBLE:
        return "Nor is there one for risk-averse investors."
    if easier.status is Status.UNBOUNDED:
        return "For risk-averse investors there is no best mix, until short sales are capped."
    return "None that is ahead was found for risk-averse investors either."


def _obstacle(problem: Problem) -> str:
    if (found := failed_necessary_condition(problem)) is None:
        return ""
    (periods, unit), benchmark_name = annualisation(problem.returns.index), target_phrase(problem)
    factor, digits = (periods, 0 if unit == "year" else 2) if found.figure == "mean" else (1, 1)
    most, needed = factor * found.most, factor * found.needed
    digits = max(digits, min(1 - int(np.floor(np.log10(100 * (needed - most)))), 8) - 1)
    shown = percent_limit(most + 1e-12, most - 1, digits), percent(needed, digits=digits)
    if found.figure == "mean":
        return f"No mix earned more than {shown[0]} a {unit}, and {benchmark_name} earned {shown[1]}."
    period = period_name(problem.returns.index)
    return f"Every mix had a {period} of {shown[0]} or worse, and the worst for {benchmark_name} was {shown[1]}."


def _miss(answer: Answer, shown: Comparison) -> tuple[str, list[str]]:
    result, problem = answer.result, answer.result.problem
    if result.weights is not None:
        return f"This mix is within your tolerance, but not one {_wanted(problem)}.", [
            almost_dominance.shortfall_sentence(shown)
        ]
    proved = result.status is Status.INFEASIBLE
    certainty = f"It is proved{_scope(problem)} that none fully passes." if proved else "None found fully passes."
    headline = f"This mix is very nearly one {_wanted(problem)}."
    return headline, [
        almost_dominance.shortfall_sentence(shown),
        _stopped(result),
        certainty if proved or not answer.by_hand else "",
    ]


def _unlimited(result: Result) -> tuple[str, list[str]]:
    trade = result.endless_trade
    sold = "some assets" if trade is None else list_names(trade.index[trade < 0])
    cause = f"In this window, selling {sold} short to buy the others never lost, so more of it always earned more."
    return "With unlimited short sales, there is no best mix.", [cause, "Cap them, or use a longer window."]


def _wanted(problem: Problem) -> str:
    return f"that {problem.dominance.investors} would have preferred to {target_phrase(problem)}"


def _stopped(result: Result) -> str:
    return "The search was stopped early." if result.stopped else ""


def _scope(problem: Problem) -> str:
    """Name the constraints, since a proof holds only within them."""
    limits = limits_of(problem)
    if limits.only_bounds and not problem.risk_caps and np.isinf(limits.upper).all():
        if np.isinf(limits.lower).all():
            return ""
        if not limits.lower.any():
            return " without short sales"
    return " within your limits"
