"""The convergence plot of a search, with the incumbent and the bound above and the violation below."""

import numpy as np
import pandas as pd

from fsdcore.present import style
from fsdcore.present.find.comparison import benchmark_title
from fsdcore.present.find.key_figures import goal_label, goal_scale
from fsdcore.present.labels import GOALS, benchmark_value
from fsdcore.present.text import chart_text
from fsdcore.problem import Problem

_MOST_POINTS = 400


def convergence_figure(history: pd.DataFrame, problem: Problem, height: int) -> style.Figure:
    shown = _thinned(history)
    seconds = shown["seconds"].to_numpy(float)
    end = max(float(seconds.max(initial=0)), 0.01)
    goal, factor = GOALS[problem.objective], goal_scale(problem)[0]
    best, bound = (factor * shown[name].to_numpy(float) for name in ("best_value", "bound"))
    baseline, violation = factor * benchmark_value(problem), shown["violation"].to_numpy(float)
    benchmark_name = chart_text(benchmark_title(problem.benchmark), most=18)
    traces = [
        style.line(seconds, best, "Best found", style.PORTFOLIO, line_width=4, line_shape="hv"),
        style.line(
            seconds,
            bound,
            "Upper bound" if goal.maximised else "Lower bound",
            style.BOUND,
            line_dash="dash",
            line_shape="hv",
        ),
        style.line([0, end], [baseline] * 2, benchmark_name, style.BENCHMARK),
        style.line(seconds, violation, "Violation", style.VIOLATION, yaxis="y2", showlegend=False, line_width=1.2),
        style.dots(seconds[-1:], best[-1:], "Best so far", style.PORTFOLIO, showlegend=False),
    ]
    time = style.axis("Seconds", range=[0, 1.02 * end], hoverformat=".2f")
    distance = {"range": [0, 1.1 * violation.max(initial=1e-5)], "hoverformat": ".5%"}
    if np.isnan(best).all():
        alone = style.line(seconds, violation, "Violation", style.VIOLATION, line_width=1.2)
        axis = style.percent_axis(f"Violation ({problem.dominance.symbol})", nticks=5, **distance)
        return style.figure([alone], height=height, showlegend=False, hovermode="x unified", xaxis=time, yaxis=axis)
    # The first bounds are far too loose; those from the end of the first stage set the scale.
    levels = np.array([baseline, *best, *bound[(shown["stage"] != "bound").to_numpy()], *bound[-1:]])
    low, high = np.nanmin(levels), np.nanmax(levels)
    room = 0.12 * (high - low) if high - low > 1e-9 else 1e-4
    return style.figure(
        traces,
        height=height,
        hovermode="x unified",
        margin=style.MARGIN | {"l": 62, "t": 30, "b": 44},
        xaxis=time | {"anchor": "y2"},
        yaxis=style.percent_axis(
            goal_label(problem),
            domain=[0.32, 1],
            range=[low - room, high + room],
            hoverformat=".3%",
            nticks=5,
        ),
        yaxis2=style.percent_axis("Violation", domain=[0, 0.22], showticklabels=False, showgrid=False, **distance),
    )


def _thinned(history: pd.DataFrame) -> pd.DataFrame:
    """Keep every n-th record. The stride doubles, so that points already drawn stay put as the search goes on."""
    stride = 1 << (len(history) // _MOST_POINTS).bit_length()
    positions = np.arange(len(history))
    return history[(positions % stride == 0) | (positions == len(history) - 1)]
