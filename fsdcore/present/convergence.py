"""The picture of a run: returns above, the violation below."""

import numpy as np
import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.present import style
from fsdcore.present.comparison import benchmark_title
from fsdcore.present.text import chart_text
from fsdcore.problem import Problem

_MOST_POINTS = 400


def convergence_figure(history: pd.DataFrame, problem: Problem) -> style.Figure:
    shown = _thinned(history)
    seconds = shown["seconds"].to_numpy(float)
    end = max(float(seconds.max(initial=0)), 0.01)
    mean = float(problem.benchmark.mean())
    symbol = "g" if problem.order == 1 else "h"
    best, bound = shown["best_return"].to_numpy(float), shown["bound"].to_numpy(float)
    steps = {"line_shape": "hv"}
    traces = [
        style.line(seconds, best, "Best dominating return", style.PORTFOLIO, line_width=3, **steps),
        style.line(seconds, bound, "Upper limit", style.BOUND, line_dash="dash", **steps),
        style.line([0, end], [mean] * 2, f"{chart_text(benchmark_title(problem.benchmark))} mean", style.BENCHMARK),
        style.line(
            seconds,
            shown["violation"].to_numpy(float),
            f"Violation {symbol}",
            style.VIOLATION,
            yaxis="y2",
            line_width=1.5,
        ),
        style.dots(seconds[-1:], best[-1:], "Best so far", style.PORTFOLIO, showlegend=False),
    ]
    # The first bounds are far too high; the latest sets the scale.
    levels = np.array([mean, *best, *bound[-1:]])
    low, high = np.nanmin(levels), np.nanmax(levels)
    room = 0.12 * (high - low) if high - low > 1e-9 else 1e-4
    return style.figure(
        traces,
        height=380,
        hovermode="x unified",
        xaxis=style.axis("Seconds", anchor="y2", range=[0, 1.02 * end], hoverformat=".2f"),
        yaxis=style.percent_axis(
            f"Mean return a {period_name(problem.returns.index)}",
            domain=[0.34, 1],
            range=[low - room, high + room],
            hoverformat=".4%",
        ),
        yaxis2=style.percent_axis("Violation", domain=[0, 0.26], rangemode="tozero", hoverformat=".5%", nticks=4),
    )


def _thinned(history: pd.DataFrame) -> pd.DataFrame:
    """Strides double, so that points already drawn stay put as the run grows."""
    stride = 1 << (len(history) // _MOST_POINTS).bit_length()
    positions = np.arange(len(history))
    return history[(positions % stride == 0) | (positions == len(history) - 1)]
