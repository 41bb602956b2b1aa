"""Figures that show dominance: the CDFs, their integrals, and the lead rank by rank."""

from typing import Any, Literal

import numpy as np

from fsdcore import dominance
from fsdcore.data.series import runs_of
from fsdcore.dominance import Array
from fsdcore.present import style
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.text import chart_text, percent
from fsdcore.present.track import Track

Zoom = Literal["all", "worst", "middle", "best"]
_SHARES: dict[Zoom, tuple[float, float]] = {"worst": (0, 0.1), "middle": (0.35, 0.65), "best": (0.9, 1)}
_ROOMY = 300  # Pixels. A lower chart has no room for a second row of legend.
_MOST_CROSSINGS = 15  # More would hide the curves.


def cdf_figure(comparison: Comparison | Track, zoom: Zoom = "all", height: int = 440) -> style.Figure:
    portfolio, benchmark = np.sort(comparison.portfolio), np.sort(comparison.benchmark)
    periods, gaps = len(benchmark), comparison.leads(1)
    low, high = min(portfolio[0], benchmark[0]), max(portfolio[-1], benchmark[-1])
    edge = 0.03 * (high - low) or 0.01
    shares = np.concatenate([[0], np.arange(1, periods + 1) / periods, [1]])

    def steps(ordered: Array, name: str, colour: str) -> dict[str, Any]:
        levels = np.concatenate([[low - edge], ordered, [high + edge]])
        hover = "%{y:.1%} at or below %{x:.2%}"
        return style.line(levels, shares, chart_text(name), colour, line_shape="hv", hovertemplate=hover)

    traces = [
        style.area(*_between(portfolio, benchmark, gaps > 0), "Ahead", style.faded(style.PORTFOLIO, 0.3)),
        style.area(*_between(portfolio, benchmark, gaps < 0), "Behind", style.faded(style.VIOLATION, 0.5)),
        steps(benchmark, comparison.benchmark_name, style.BENCHMARK) | {"legendrank": 2},
        steps(portfolio, comparison.name, style.PORTFOLIO) | {"legendrank": 1},
        style.dots(
            *_crossings(portfolio, benchmark, gaps),
            "Crossing",
            style.VIOLATION,
            marker_symbol="circle-open",
            marker_line={"width": 2},
            visible=zoom != "all",  # From afar they hide the curves.
            hovertemplate="The curves cross at %{x:.2%}<extra></extra>",
        ),
        *(_largest_miss(portfolio, benchmark, gaps, comparison.order) if height >= _ROOMY else ()),
    ]
    x_range, y_range = [low - edge, high + edge], [-0.02, 1.02]
    if zoom != "all":
        first, last = int(_SHARES[zoom][0] * periods), int(np.ceil(_SHARES[zoom][1] * periods))
        seen = np.append(portfolio[first:last], benchmark[first:last])
        x_range, y_range = _padded(seen.min(), seen.max()), _padded(first / periods, last / periods)
    return style.figure(
        [trace for trace in traces if len(trace["x"])],
        height=height,
        xaxis=style.percent_axis(f"Return in one {comparison.period}", range=x_range),
        yaxis=style.percent_axis(f"Share of {comparison.period}s this low", range=y_range),
    )


def rank_gap_figure(comparison: Comparison) -> style.Figure:
    gaps = comparison.leads(1)
    ranks = np.arange(1, len(gaps) + 1)
    hover = "Rank %{x}: %{y:+.3%}<extra></extra>"
    bars = [
        {"type": "bar", "x": ranks[side], "y": gaps[side], "name": name, "marker_color": colour, "width": 1}
        for name, colour, side in (("Ahead", style.PORTFOLIO, gaps > 0), ("Behind", style.VIOLATION, gaps < 0))
    ]
    ties = style.dots(ranks[gaps == 0], gaps[gaps == 0], "Tied", style.NEUTRAL, marker_size=6)
    # A miss decides the answer even when its bar is too short to see.
    misses = style.dots(ranks[gaps < 0], gaps[gaps < 0], "Miss", style.VIOLATION, marker_size=6, showlegend=False)
    marks = [ties, misses] if (gaps < 0).sum() <= 40 else [ties]
    return style.figure(
        [trace | {"hovertemplate": hover} for trace in (*bars, *marks) if len(trace["x"])],
        height=340,
        barmode="overlay",
        hovermode="x",
        xaxis=style.axis(f"Rank, from the worst {comparison.period} to the best", dtick=1 if len(gaps) < 12 else None),
        yaxis=style.percent_axis("Lead over the benchmark"),
    )


def integrated_cdf_figure(comparison: Comparison) -> style.Figure:
    # Both curves are straight between these levels, so the picture is exact.
    levels = np.union1d(comparison.portfolio, comparison.benchmark)
    ours = dominance.integrated_cdf(comparison.portfolio, levels)
    theirs = dominance.integrated_cdf(comparison.benchmark, levels)
    lead = theirs - ours
    behind = lead < -1e-10
    traces = [
        style.line(levels, theirs, chart_text(comparison.benchmark_name), style.BENCHMARK, legendrank=2),
        style.line(levels, ours, comparison.name, style.PORTFOLIO, legendrank=1),
        style.line(levels, lead, "Gap between them", style.NEUTRAL, yaxis="y2", fill="tozeroy"),
        style.dots(levels[behind], lead[behind], "Behind", style.VIOLATION, yaxis="y2", marker_size=5),
    ]
    return style.figure(
        traces,
        height=440,
        hovermode="x unified",
        xaxis=style.percent_axis(f"Return in one {comparison.period}", anchor="y2"),
        yaxis=style.percent_axis("Area under the curve", domain=[0.36, 1]),
        yaxis2=style.percent_axis("Gap", domain=[0, 0.28], hoverformat=".4%", nticks=4),
    )


def _between(portfolio: Array, benchmark: Array, chosen: np.ndarray) -> tuple[Array, Array]:
    """The outline of the area between the CDFs, over each run of chosen ranks."""
    xs, ys = [np.empty(0)], [np.empty(0)]
    for first, last in runs_of(chosen):
        heights = np.repeat(np.arange(first, last + 1), 2)[1:-1] / len(benchmark)
        xs += [np.repeat(portfolio[first:last], 2), np.repeat(benchmark[first:last], 2)[::-1], np.array([np.nan])]
        ys += [heights, heights[::-1], np.array([np.nan])]
    return np.concatenate(xs), np.concatenate(ys)


def _crossings(portfolio: Array, benchmark: Array, gaps: Array) -> tuple[Array, Array]:
    """Where the lead changes sign: on the tread that both curves share below that rank."""
    decided = np.flatnonzero(gaps)
    ranks = decided[1:][np.diff(np.sign(gaps[decided])) != 0]
    ranks = ranks[: len(ranks) * (len(ranks) <= _MOST_CROSSINGS)]
    return np.minimum(portfolio[ranks], benchmark[ranks]), ranks / len(benchmark)


def _largest_miss(portfolio: Array, benchmark: Array, gaps: Array, order: int) -> list[dict[str, Any]]:
    rank = int(gaps.argmin())
    if order == 2 or gaps[rank] >= 0:
        return []
    x, y = [(portfolio[rank] + benchmark[rank]) / 2], [(rank + 0.5) / len(gaps)]
    label = f"Largest miss, {percent(-gaps[rank])}"
    hover = f"{label}, at rank {rank + 1:,} from the worst"
    looks = {"marker_symbol": "x", "marker_size": 12, "marker_line": {"width": 1, "color": "white"}}
    return [style.dots(x, y, "Largest miss", style.VIOLATION, hovertext=hover, hoverinfo="text", **looks)]


def _padded(low: float, high: float) -> list[float]:
    room = 0.06 * (high - low) or 0.01
    return [low - room, high + room]
