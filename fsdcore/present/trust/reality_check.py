"""White's reality check, as sentences and a histogram."""

import numpy as np

from fsdcore.present import style
from fsdcore.present.find.comparison import benchmark_phrase
from fsdcore.present.find.key_figures import annualisation
from fsdcore.present.style import Card
from fsdcore.present.text import adjective, percent
from fsdcore.problem import Problem
from fsdcore.studies.convex import NO_DISCRETE_CONSTRAINTS
from fsdcore.studies.trust.reality_check import RESAMPLES, RealityCheck

CANNOT_KNOW = (
    "It says nothing of what comes next, and cannot know how this list was chosen, or how many windows and settings"
    " were tried before this one."
)
_BINS = 24


def what_it_tests(problem: Problem) -> str:
    dropped = any(getattr(problem, keyword) is not None for keyword in NO_DISCRETE_CONSTRAINTS)
    return (
        f"Each resample gives every asset the average return of {benchmark_phrase(problem.benchmark)}, redraws the"
        " periods, and finds the largest excess return of a portfolio that dominates at second order (White's reality"
        " check)."
    ) + (" Limits on the number and size of holdings are left out." if dropped else "")


def finding(luck: RealityCheck, problem: Problem) -> list[str]:
    """State the main figure, and then what qualifies it."""
    tries, (periods, unit) = len(luck.tries), annualisation(problem.returns.index)

    def lead(value: float | None) -> str:
        size = "" if value is None else percent(periods * value, digits=0 if periods > 1 else 2)
        return f"of {size} a {unit}" if size else "without limit"

    none, endless = int((luck.excess_returns == 0).sum()), int(np.isinf(luck.excess_returns).sum())
    told = [
        f"Hindsight alone typically finds an excess return {lead(luck.median_excess)} among assets that have no real"
        " advantage.",
        f"Among yours it finds one {lead(luck.lead)}, which {luck.as_large} of {tries} resamples reached. That"
        " measures the"
        " assets, by their best second-order portfolio, and may differ from the proposed portfolio's excess return.",
        f"It was stopped before all {RESAMPLES} resamples." if tries < RESAMPLES else "",
        f"In {none} of the resamples no portfolio dominated, which counts as no excess return." if none else "",
        f"In {endless} the excess return had no limit. Cap the short sales to avoid that." if endless else "",
    ]
    return list(filter(None, told))


def histogram_card(luck: RealityCheck, problem: Problem) -> Card:
    periods, unit = annualisation(problem.returns.index)
    leads = periods * luck.excess_returns[np.isfinite(luck.excess_returns)]
    real = [] if luck.lead is None else [periods * luck.lead]
    counts, edges = np.histogram(leads, _BINS, (0, 1.001 * max([*leads, *real, 1e-6])))
    bars = {"type": "bar", "x": (edges[1:] + edges[:-1]) / 2, "y": counts, "name": "Assets with no real advantage"}
    top = 1.1 * max(counts.max(), 1)
    traces = [
        bars | {"marker_color": style.NEUTRAL, "hovertemplate": "%{y} resamples near %{x:.1%}<extra></extra>"},
        *(
            style.line([lead, lead], [0, top], "Your assets", style.PORTFOLIO, line_width=4, hoverinfo="x+name")
            for lead in real
        ),
    ]
    figure = style.figure(
        traces,
        height=320,
        bargap=0.08,
        xaxis=style.percent_axis(f"Highest {adjective(unit)} excess return found with hindsight"),
        yaxis=style.axis("Resamples", range=[0, top]),
    )
    return Card("What hindsight alone gives", figure, f"{what_it_tests(problem)} {CANNOT_KNOW}")
