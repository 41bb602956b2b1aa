"""Figures that show dominance: the two CDFs, and the integrated CDFs that decide second and third order."""

from typing import Any, Literal

import numpy as np

from fsdcore.data.series import true_runs
from fsdcore.dominance import Array
from fsdcore.orders import FIRST
from fsdcore.present import style
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.text import adjective, chart_text

Zoom = Literal["all", "worst", "middle", "best"]
_SHARES: dict[Zoom, tuple[float, float]] = {"worst": (0, 0.1), "middle": (0.35, 0.65), "best": (0.9, 1)}
_MOST_CROSSINGS = 15  # More would hide the curves.
_MOST_MARKS, _MOST_LEVELS = 40, 500
_MARGIN = style.MARGIN | {"l": 76, "t": 30, "b": 26}
_GAP = 52  # Pixels between the two panels, for the labels of the upper one.


def cdf_figure(comparison: Comparison | ReturnPair, zoom: Zoom = "all", height: int = 440) -> style.Figure:
    """Plot both CDFs. On real data they nearly coincide, so a second panel shows the difference at each rank."""
    portfolio, benchmark = np.sort(comparison.portfolio), np.sort(comparison.benchmark)
    periods, period, gaps = len(benchmark), comparison.period, comparison.rank_margins(FIRST)
    low, high = min(portfolio[0], benchmark[0]), max(portfolio[-1], benchmark[-1])
    edge = 0.03 * (high - low) or 0.01
    shares = np.concatenate([[0], np.arange(1, periods + 1) / periods, [1]])

    def steps(ordered: Array, name: str, colour: str) -> dict[str, Any]:
        levels = np.concatenate([[low - edge], ordered, [high + edge]])
        hover = "%{y:.1%} at or below %{x:.2%}"
        return style.line(levels, shares, chart_text(name, 24), colour, line_shape="hv", hovertemplate=hover)

    # At a higher order, the curves may cross without any harm.
    behind = style.faded(style.NEUTRAL if comparison.order.convex else style.VIOLATION, 0.5)
    traces = [
        style.area(*_between(portfolio, benchmark, gaps > 0), "", style.faded(style.PORTFOLIO, 0.3), showlegend=False),
        style.area(*_between(portfolio, benchmark, gaps < 0), "", behind, showlegend=False),
        steps(benchmark, comparison.benchmark_name, style.BENCHMARK) | {"legendrank": 2},
        steps(portfolio, comparison.name, style.PORTFOLIO) | {"legendrank": 1},
        *_margin_traces(comparison.rank_margins(comparison.order)),
    ]
    x_range, y_range, first, last = [low - edge, high + edge], [-0.02, 1.02], 0, periods
    if zoom != "all":
        first, last = int(_SHARES[zoom][0] * periods), int(np.ceil(_SHARES[zoom][1] * periods))
        seen = np.append(portfolio[first:last], benchmark[first:last])
        x_range, y_range = _padded(seen.min(), seen.max()), _padded(first / periods, last / periods)
        looks = {"marker_symbol": "circle-open", "marker_line": {"width": 2}}
        hover = "The curves cross at %{x:.2%}<extra></extra>"
        crossings = _crossings(portfolio, benchmark, gaps)
        traces.append(style.dots(*crossings, "Crossing", style.VIOLATION, hovertemplate=hover, **looks))
    room = height - _MARGIN["t"] - _MARGIN["b"]
    lower, leads = 0.36 * (1 - _GAP / room), np.append(comparison.rank_margins(comparison.order)[first:last], 0)
    ends = [first + 0.5 + share * (last - first) for share in (0.08, 0.5, 0.92)]
    names = ["Worst" if not first else "Worse", comparison.order.margin_name.format(period=period)]
    names.append("Best" if last == periods else "Better")
    return style.figure(
        [trace for trace in traces if len(trace["x"])],
        height=height,
        margin=_MARGIN,
        barmode="overlay",
        meta={"titles": {"xaxis2": "Rank"}, "numeric": ["xaxis2"]},
        xaxis=style.percent_axis(f"{adjective(period).capitalize()} return", range=x_range),
        yaxis=style.percent_axis(
            f"Share of {period}s<br>at or below", range=y_range, domain=[lower + _GAP / room, 1], nticks=4
        ),
        xaxis2=style.axis(
            "", anchor="y2", range=[first + 0.5, last + 0.5], tickvals=ends, ticktext=names, tickangle=0, showgrid=False
        ),
        yaxis2=style.percent_axis(
            "Difference", anchor="x2", domain=[0, lower], range=_padded(leads.min(), leads.max()), nticks=4
        ),
    )


def _margin_traces(leads: Array) -> list[dict[str, Any]]:
    ranks = np.arange(1, len(leads) + 1)
    traces = [
        {"type": "bar", "x": ranks[side], "y": leads[side], "name": name, "marker_color": colour, "width": 1}
        | {"marker_line": {"width": 0}, "showlegend": False}
        for name, colour, side in (
            ("Better", style.faded(style.PORTFOLIO, 0.6), leads > 0),
            ("Worse", style.VIOLATION, leads < 0),
        )
    ]
    if (misses := leads < 0).sum() <= _MOST_MARKS:  # A miss decides the answer even when its bar is too short to see.
        traces.append(style.dots(ranks[misses], leads[misses], "", style.VIOLATION, marker_size=5, showlegend=False))
    place = {"xaxis": "x2", "yaxis": "y2", "hovertemplate": "Rank %{x}: %{y:+.3%}<extra></extra>"}
    return [trace | place for trace in traces]


def shortfall_figure(comparison: Comparison) -> style.Figure:
    """Plot the lower partial moments that decide dominance at second or third order."""
    levels = np.union1d(comparison.portfolio, comparison.benchmark)
    levels = levels[np.unique(np.linspace(0, len(levels) - 1, _MOST_LEVELS).astype(int))]
    ours, theirs = (comparison.order.curve(side, levels) for side in (comparison.portfolio, comparison.benchmark))
    lead = theirs - ours
    behind = lead < -1e-9
    traces = [
        style.line(levels, theirs, chart_text(comparison.benchmark_name), style.BENCHMARK, legendrank=2),
        style.line(levels, ours, comparison.name, style.PORTFOLIO, legendrank=1),
        style.line(levels, lead, "Difference", style.NEUTRAL, yaxis="y2", fill="tozeroy"),
        style.dots(levels[behind], lead[behind], "Worse", style.VIOLATION, yaxis="y2", marker_size=5),
    ]
    return style.figure(
        traces,
        height=400,
        hovermode="x unified",
        xaxis=style.percent_axis(f"Target return for one {comparison.period}", anchor="y2"),
        yaxis=style.percent_axis("Shortfall", domain=[0.36, 1]),
        yaxis2=style.percent_axis("Difference", domain=[0, 0.28], hoverformat=".4%", nticks=4),
    )


def _between(portfolio: Array, benchmark: Array, chosen: np.ndarray) -> tuple[Array, Array]:
    """Return the outline of the area between the CDFs, over each run of chosen ranks."""
    xs, ys = [np.empty(0)], [np.empty(0)]
    for first, last in true_runs(chosen):
        heights = np.repeat(np.arange(first, last + 1), 2)[1:-1] / len(benchmark)
        xs += [np.repeat(portfolio[first:last], 2), np.repeat(benchmark[first:last], 2)[::-1], np.array([np.nan])]
        ys += [heights, heights[::-1], np.array([np.nan])]
    return np.concatenate(xs), np.concatenate(ys)


def _crossings(portfolio: Array, benchmark: Array, gaps: Array) -> tuple[Array, Array]:
    """Return the points at which the two CDFs cross."""
    decided = np.flatnonzero(gaps)
    ranks = decided[1:][np.diff(np.sign(gaps[decided])) != 0]
    ranks = ranks if len(ranks) <= _MOST_CROSSINGS else ranks[:0]
    return np.minimum(portfolio[ranks], benchmark[ranks]), ranks / len(benchmark)


def _padded(low: float, high: float) -> list[float]:
    room = 0.06 * (high - low) or 0.01
    return [low - room, high + room]
