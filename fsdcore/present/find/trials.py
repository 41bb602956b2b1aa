"""What became of an answer when its weights were changed, and several answers side by side."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.check import TOLERANCE
from fsdcore.errors import list_names
from fsdcore.limits.terms import INVESTORS, OBJECTIVES
from fsdcore.present import style
from fsdcore.present.find import sentences
from fsdcore.present.find.comparison import Comparison, benchmark_phrase
from fsdcore.present.find.verdict import outcome_of
from fsdcore.present.text import chart_text, percent, percents_apart
from fsdcore.present.verdict import Verdict
from fsdcore.problem import limits_of

_RUN_LOOKS = ((style.PORTFOLIO, "solid"), (style.BOUND, "solid"), (style.NEUTRAL, "solid"), (style.BROWN, "dash"))
MOST_COMPARED = len(_RUN_LOOKS)


def trial_verdict(trial: Comparison, exact: Comparison) -> Verdict:
    """Money that is not invested is cash, which earns nothing."""
    problem, total = trial.problem, float(trial.weights.sum())
    if total > 1 + TOLERANCE:
        excess = f"The weights add up to {percent(total, digits=4)}, which is more money than there is."
        return Verdict(excess, ["Lower some, or scale them to 100%."])
    rival, lead = benchmark_phrase(problem.benchmark), float(trial.leads(problem.order).min())
    earned, before = percents_apart(trial.portfolio.mean(), exact.portfolio.mean())
    kind = "" if problem.order == 1 else " for risk-averse investors"
    if trial.ties:
        headline, parts = f"It only ties with {rival}.", []
    elif lead >= 0:
        headline = f"It {'still ' * exact.dominates}dominates {rival}{kind}."
        parts = [f"Its smallest lead is {percent(lead)}."]
    else:
        headline = f"It {'no longer dominates' if exact.dominates else 'does not dominate'} {rival}{kind}."
        parts = [f"It {sentences.shortfall(trial)}."]
    if problem.margin:
        kept = "meets" if lead >= problem.margin - TOLERANCE else "misses"
        parts.append(f"That {kept} the lead of {percent(problem.margin)} that the search asked for.")
    parts.append(f"It earned {earned} a {trial.period} on average, against {before} for the exact weights.")
    if total < 1 - TOLERANCE:
        parts.append(f"The {percent(1 - total)} that is not invested counts as cash, which earns nothing.")
    if (broken := float(limits_of(problem).excess(trial.weights))) > TOLERANCE:
        parts.append(f"It breaks one of your limits by {percent(broken)}.")
    is_yes = lead >= 0 and broken <= TOLERANCE and not trial.ties
    return Verdict(headline, [" ".join(parts)], "yes" if is_yes else "neutral")


def trial_table(trial: Comparison, exact: Comparison) -> pd.DataFrame:
    """The holdings of either, largest first."""
    columns = {"Exact, %": 100 * exact.weights, f"{trial.name}, %": 100 * trial.weights}
    table = pd.DataFrame(columns, exact.problem.returns.columns).rename_axis("Asset")
    return table[table.any(axis="columns")].sort_values("Exact, %", ascending=False, kind="stable")


def runs_card(answers: Mapping[str, Answer]) -> style.Card:
    """The last one is blue."""
    compared = {name: found for name, answer in answers.items() if (found := Comparison.of(answer.result))}
    sharing: dict[bytes, list[str]] = {}
    for name, comparison in compared.items():
        sharing.setdefault(comparison.benchmark.tobytes(), []).append(name)

    def steps(returns: np.ndarray, name: str, colour: str, dash: str) -> dict[str, object]:
        levels, shares = np.sort(np.append(returns, returns.min())), np.linspace(0, 1, len(returns) + 1)
        return style.line(levels, shares, name, colour, line_shape="hv", line_dash=dash)

    looks = zip(reversed(compared.items()), _RUN_LOOKS, strict=False)
    traces = [steps(one.portfolio, name, *look) for (name, one), look in looks][::-1]
    for names, dash in zip(reversed(sharing.values()), ("solid", "dot", "dash", "dashdot"), strict=False):
        first = compared[names[0]]
        whose = "" if len(sharing) == 1 else f" ({', '.join(names)})"
        traces.append(steps(first.benchmark, chart_text(first.benchmark_name) + whose, style.BENCHMARK, dash))
    periods = {comparison.period for comparison in compared.values()}
    period = periods.pop() if len(periods) == 1 else "period"
    figure = style.figure(
        traces,
        height=420,
        xaxis=style.percent_axis(f"Return in one {period}"),
        yaxis=style.percent_axis(f"Share of {period}s at or below"),
    )
    how = "Further right is better. Drag across the chart to zoom in."
    if len(sharing) > 1:
        how += " These runs differ in their window or benchmark, so compare each with its own orange curve."
    return style.Card("Runs side by side", figure, how)


def runs_table(answers: Mapping[str, Answer]) -> pd.DataFrame:
    rows, earlier = {}, None
    for name, answer in answers.items():
        result, comparison = answer.result, Comparison.of(answer.result)
        problem = result.problem
        changed = "" if earlier is None else list_names(answer.question.changes_from(earlier)) or "nothing"
        rows[name] = {
            "Answer": outcome_of(result).value,
            "Assets": f"{problem.returns.shape[1]:,}",
            "Window": sentences.span(problem.returns.index),
            "Preferred by": INVESTORS[problem.order],
            "Goal": OBJECTIVES[problem.objective],
            "Changed": changed.capitalize() or "–",
            "Mean return a period": "–" if comparison is None else percent(comparison.portfolio.mean(), digits=3),
            "Volatility a period": "–" if comparison is None else percent(comparison.portfolio.std(ddof=1)),
            "Smallest lead": "–" if comparison is None else percent(comparison.leads(problem.order).min()),
        }
        earlier = answer.question
    return pd.DataFrame(rows)
