"""The best portfolio against the number of holdings, or against turnover."""

from collections.abc import Sequence

import pandas as pd

from fsdcore.check import Check
from fsdcore.constraints.kinds import share_text
from fsdcore.errors import list_names
from fsdcore.present import style
from fsdcore.present.buy.tables import Quantity, measuring
from fsdcore.present.find.comparison import benchmark_phrase, benchmark_title
from fsdcore.present.find.key_figures import goal_label, goal_scale
from fsdcore.present.labels import benchmark_value
from fsdcore.present.text import chart_text, count, percent
from fsdcore.problem import Problem
from fsdcore.result import Result, Status
from fsdcore.studies.buy.sweeps import Swept

TITLES: dict[Swept, str] = {
    "max_holdings": "How few holdings are enough?",
    "max_turnover": "How little trading is enough?",
}
BUTTONS: dict[Swept, str] = {
    "max_holdings": "Try each number of holdings",
    "max_turnover": "Try each level of turnover",
}
_AXES = {"max_holdings": "Maximum holdings", "max_turnover": "Maximum turnover"}
_OUTCOMES = {
    Status.OPTIMAL: "Proved optimal",
    Status.FEASIBLE: "Best found",
    Status.INFEASIBLE: "None, proved",
    Status.NOT_FOUND: "None found",
    Status.UNBOUNDED: "Unlimited",
}


def limit_of(result: Result, keyword: Swept) -> float:
    return getattr(result.problem, keyword)


def limit_label(result: Result, keyword: Swept) -> str:
    limit = limit_of(result, keyword)
    return str(limit) if keyword == "max_holdings" else share_text(limit)


def limit_text(result: Result, keyword: Swept) -> str:
    limit = limit_of(result, keyword)
    return count(int(limit), "holding") if keyword == "max_holdings" else f"a turnover of {share_text(limit)}"


def _from_the_edge(results: Sequence[Result], keyword: Swept) -> Sequence[Result]:
    """Drop all but the largest of the caps on turnover that are too small to allow a portfolio."""
    first = next((at for at, result in enumerate(results) if result.value is not None), 0)
    return results[max(first - 1, 0) :] if keyword == "max_turnover" else results


def _measure(problem: Problem) -> tuple[float, str]:
    return goal_scale(problem)[0], goal_label(problem)


def finding(results: Sequence[Result], keyword: Swept) -> str:
    benchmark_name = benchmark_phrase(results[0].problem.benchmark)
    passing = [result for result in results if result.value is not None]
    aim = (
        f"dominate {benchmark_name}"
        if results[0].problem.margin >= 0
        else f"come within your tolerance of {benchmark_name}"
    )
    ruled_out = [result for result in results if result.status is Status.INFEASIBLE]
    if not passing:
        how = "It is proved that no portfolio can" if results[-1] in ruled_out else "No portfolio was found to"
        return f"{how} {aim} with up to {limit_text(results[-1], keyword)}."
    (factor, measure), first, last = _measure(results[0].problem), passing[0], passing[-1]
    message = (
        f"With as little as {limit_text(first, keyword)}, a portfolio was found to {aim} at"
        f" {first.problem.dominance.name}."
    )
    if ruled_out:
        message += f" It is proved that none can with {limit_text(ruled_out[-1], keyword)}."
    elif first is not results[0]:
        message += " It is not proved that less cannot."
    values = [percent(factor * (one.value or 0), digits=1 if factor > 1 else 3) for one in (first, last)]
    return f"{message} Its {measure.lower()} was {values[0]}" + (
        "." if first is last else f", against {values[1]} with {limit_text(last, keyword)}."
    )


def sweep_card(results: Sequence[Result], keyword: Swept, own: tuple[float, float] | None = None) -> style.Card:
    """Plot the objective against the limit. `own` is the limit that the present answer needs, and its objective."""
    results, problem = _from_the_edge(results, keyword), results[0].problem
    factor, measure = _measure(problem)
    level, span = factor * benchmark_value(problem), [limit_of(results[at], keyword) for at in (0, -1)]

    def places(*statuses: Status) -> tuple[list[float], list[float]]:
        chosen = [result for result in results if result.status in statuses]
        return [limit_of(one, keyword) for one in chosen], [
            level if one.value is None else factor * one.value for one in chosen
        ]

    traces = [
        style.line(
            span, [level] * 2, chart_text(benchmark_title(problem.benchmark)), style.BENCHMARK, hoverinfo="skip"
        ),
        style.line(*places(Status.OPTIMAL, Status.FEASIBLE), "", style.PORTFOLIO, showlegend=False, hoverinfo="skip"),
    ]
    for status, colour, symbol in (
        (Status.FEASIBLE, style.PORTFOLIO, "circle"),
        (Status.OPTIMAL, style.BOUND, "diamond"),
        (Status.INFEASIBLE, style.BOUND, "x"),
        (Status.NOT_FOUND, style.NEUTRAL, "x-open"),
    ):
        if places(status)[0]:
            traces.append(style.dots(*places(status), _OUTCOMES[status], colour, marker_symbol=symbol, marker_size=11))
    if own is not None:
        ring = {"marker_symbol": "circle-open", "marker_size": 22}
        traces.append(style.dots([own[0]], [factor * own[1]], "This portfolio", style.PORTFOLIO, **ring))
    across = style.percent_axis(f"{_AXES[keyword]}, bought plus sold", hoverformat=".0%")
    if keyword == "max_holdings":
        across = style.axis(_AXES[keyword], tickvals=[limit_of(result, keyword) for result in results])
    figure = style.figure(traces, height=360, xaxis=across, yaxis=style.percent_axis(measure))
    how = "Each point is a quick search within your other limits, chosen with hindsight."
    how += (
        " A cross has no dominating portfolio, and is drawn on the benchmark's line."
        if any(one.value is None for one in results)
        else ""
    )
    return style.Card(TITLES[keyword], figure, how)


def own_place(result: Result, problem: Problem, keyword: Swept) -> tuple[float, float] | None:
    """Locate a result on the curve. `problem` supplies the current weights, which the result's own may lack."""
    if result.weights is None or result.value is None:
        return None
    weights = result.weights.to_numpy()
    return (weights != 0).sum() if keyword == "max_holdings" else Check(problem).turnover(weights), result.value


def sweep_table(results: Sequence[Result], keyword: Swept) -> pd.DataFrame:
    results, (factor, measure) = _from_the_edge(results, keyword), _measure(results[0].problem)

    def holds(weights: pd.Series | None) -> str:
        held = pd.Series() if weights is None else weights[weights != 0].sort_values(ascending=False)
        return list_names((f"{asset} {percent(weight, digits=1)}" for asset, weight in held.items()), 1_000)

    columns = {
        "Outcome": [_OUTCOMES[result.status] for result in results],
        f"{measure}, %": 100 * factor * pd.Series([result.value for result in results], dtype=float).to_numpy(),
        "Bound, %": 100
        * factor
        * pd.Series([None if one.value is None else one.bound for one in results], dtype=float).to_numpy(),
        "Holds": [holds(result.weights) for result in results],
    }
    table = pd.DataFrame(columns, pd.Index([limit_label(one, keyword) for one in results], name=_AXES[keyword]))
    return measuring(table, dict.fromkeys(columns, Quantity.PERCENT))
