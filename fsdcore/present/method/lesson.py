"""The first two steps of the lesson: the definition of dominance and its sorted form, on seven made-up days."""

import numpy as np
import pandas as pd

from fsdcore.orders import FIRST, SECOND
from fsdcore.present import style
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.distributions import cdf_figure
from fsdcore.present.style import Card
from fsdcore.present.text import count
from fsdcore.present.verdict import Verdict

INDEX = pd.Series([0.01, -0.03, 0.02, 0.0, -0.015, 0.035, -0.005], name="Index").rename_axis("Day")
_SHAPE = pd.Series([-0.012, 0.004, 0.03, -0.031, 0.021, 0.008, -0.005], INDEX.index)  # The same mean, on other days.
_RANGE = [-0.065, 0.07]


def example(extra: float, volatility: float) -> Comparison:
    """`extra` is added to each return, and `volatility` scales their distance from the mean."""
    returns = _SHAPE.mean() + extra + volatility * (_SHAPE - _SHAPE.mean())
    return Comparison.of_returns(returns, INDEX, "Portfolio", FIRST)


def example_verdict(comparison: Comparison) -> Verdict:
    behind = int((comparison.rank_margins(FIRST) < 0).sum())
    if not behind:
        lost = count(int((comparison.portfolio < comparison.benchmark).sum()), "day")
        detail = f"It is at least as good at all seven ranks, although it earned less than the index on {lost}."
        return Verdict("The portfolio's daily returns dominate the index's at first order.", [detail])
    ranks = f"It is worse at {behind} of the seven ranks"
    if comparison.rank_margins(SECOND).min() >= 0:
        detail = f"{ranks}, but its worst days are better on average, however many are counted."
        return Verdict("The portfolio dominates at second order only.", [detail])
    return Verdict("The portfolio does not dominate at first or second order.", [f"{ranks}."])


def cdfs_card(comparison: Comparison, title: str = "The two CDFs", x_range: list[float] | None = None) -> Card:
    """Plot the CDFs alone, on a fixed axis so that only the curves move with a control."""
    whole = cdf_figure(comparison)
    traces = [trace for trace in whole["data"] if "yaxis" not in trace]
    for curve in (trace for trace in traces if "fill" not in trace):  # A CDF goes on beyond its sample.
        curve["x"] = np.concatenate([[-1.0], curve["x"][1:-1], [1.0]])
    figure = style.figure(
        traces,
        height=400,
        xaxis=style.percent_axis("Return, y", range=x_range or _RANGE),
        yaxis=style.percent_axis(f"Share of {comparison.period}s at or below y", range=[-0.03, 1.03]),
    )
    return Card(title, figure, "The shading is blue where the portfolio is better, and pink where it is worse.")


def ranks_card(comparison: Comparison) -> Card:
    ours, theirs = np.sort(comparison.portfolio), np.sort(comparison.benchmark)
    ranks = np.arange(1, len(ours) + 1)
    links = [
        style.line([rank] * 2, [low, high], "", style.VIOLATION if margin < 0 else style.faded(style.PORTFOLIO, 0.35))
        | {"hoverinfo": "skip", "line_width": 6, "showlegend": False}
        for rank, low, high, margin in zip(ranks, theirs, ours, comparison.rank_margins(FIRST), strict=True)
    ]
    dots = [
        style.dots(ranks, theirs, "Index, K(k)", style.BENCHMARK, marker_size=14, legendrank=2),
        style.dots(ranks, ours, "Portfolio, X(k)", style.PORTFOLIO, marker_size=14, legendrank=1),
    ]
    figure = style.figure(
        [*links, *dots],
        height=400,
        xaxis=style.axis("Rank k, from the worst day to the best", dtick=1),
        yaxis=style.percent_axis("Return", range=_RANGE),
    )
    return Card("The sorted returns", figure, "A pink link marks a rank at which the portfolio is worse.")
