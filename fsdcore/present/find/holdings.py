"""Figures of a portfolio's weights and of the growth of an investment."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.present import style
from fsdcore.present.find.comparison import Comparison, benchmark_title
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.text import chart_text, percent
from fsdcore.studies.statistics import drawdowns, growth

INVESTED = 10_000
MOST_BARS = 9
MOST_LINES = 30
_MOST_POINTS, _MOST_DRAWDOWNS = 260, 800


def weights_figure(comparison: Comparison, label: Callable[[str], str], height: int) -> style.Figure:
    held = comparison.holdings
    shown = held[held.abs().rank(ascending=False, method="first") <= MOST_BARS + (len(held) == MOST_BARS + 1)]
    names = [chart_text(label(str(asset)), most=22) for asset in shown.index]
    weights = shown.tolist()
    if len(shown) < len(held):
        names.append(f"{len(held) - len(shown)} others{', net' if held.min() < 0 else ''}")
        weights.append(held.sum() - shown.sum())
    rows = list(range(len(names)))
    bars = {
        "type": "bar",
        "name": comparison.name,
        "orientation": "h",
        "x": weights,
        "y": rows,
        "text": [percent(weight, digits=1 if abs(weight) >= 5e-4 else 2) for weight in weights],
        "textposition": "outside",
        "cliponaxis": False,
        "marker_color": [style.faded(style.PORTFOLIO, 1 if weight > 0 else 0.5) for weight in weights],
        "hoverinfo": "x+y",
    }
    low, high = min(*weights, 0), max(*weights, 0)
    room = 0.42 * (high - low)
    return style.figure(
        [bars],
        height=height,
        showlegend=False,
        meta={"titles": {"xaxis": "Weight", "yaxis": "Asset"}},
        margin=style.MARGIN | {"t": 20, "b": 8},
        xaxis=style.percent_axis("", range=[low - room * (low < 0), high + room], showticklabels=False, showgrid=False),
        yaxis=style.axis(
            "", tickvals=rows, ticktext=names, range=[max(len(rows), 5) - 0.5, -0.5], showgrid=False, zeroline=False
        ),
    )


def growth_figure(pair: ReturnPair) -> style.Figure:
    traces = [
        growth_line(pair.portfolio_series, pair.name, style.PORTFOLIO),
        growth_line(pair.benchmark_series, pair.benchmark_name, style.BENCHMARK),
    ]
    return over_time(traces, pair.portfolio_series.index, height=340, hovermode="x unified")


def assets_figure(returns: pd.DataFrame, benchmark: pd.Series | None, label: Callable[[str], str]) -> style.Figure:
    """Plot the growth of each asset, with the benchmark drawn on top. A few assets each get a colour and a name."""
    shown, faint = returns.columns[:MOST_LINES], style.faded(style.NEUTRAL, 0.6)
    if len(shown) <= len(style.SERIES):
        traces = [
            growth_line(returns[asset], label(asset), colour, _MOST_POINTS) | {"line_width": 1.4}
            for asset, colour in zip(shown, style.SERIES, strict=False)
        ]
    else:
        traces = [
            growth_line(returns[asset], label(asset), faint, _MOST_POINTS) | {"line_width": 1, "showlegend": False}
            for asset in shown
        ]
        some = "Each asset" if len(shown) == returns.shape[1] else f"The first {len(shown)} assets"
        traces.append(style.line([None], [None], some, faint))
    if benchmark is not None:
        title = benchmark_title(benchmark)
        traces.append(growth_line(benchmark, title, style.BENCHMARK, _MOST_POINTS) | {"line_width": 3})
    return over_time(traces, returns.index, height=400)


def growth_line(returns: pd.Series, name: str, colour: str, most: int | None = None) -> dict[str, Any]:
    # After a gap the level is unknown, so the line resumes where it left off and the gap stays visible.
    wealth = np.where(returns.isna(), np.nan, growth(returns.fillna(0).to_numpy()))
    wealth = np.append(1.0 if np.isfinite(wealth[0]) else np.nan, wealth)
    picked = np.linspace(0, len(wealth) - 1, min(len(wealth), most or len(wealth))).astype(int)
    return style.line(times(with_start(returns.index))[picked], INVESTED * wealth[picked], chart_text(name), colour)


def drawdown_figure(series: Sequence[tuple[pd.Series, str, str]], height: int) -> style.Figure:
    """Plot each series of returns, given with its name and its colour. Long ones are thinned, keeping each low."""

    def line(returns: pd.Series, name: str, colour: str) -> dict[str, Any]:
        falls = drawdowns(returns.to_numpy())
        blocks = np.array_split(np.arange(len(falls)), min(len(falls), _MOST_DRAWDOWNS))
        picked = [block[falls[block].argmin()] for block in blocks]
        return style.line(
            times(with_start(returns.index))[picked], falls[picked].round(5), chart_text(name), colour, line_width=1.4
        )

    return style.figure(
        [line(*one) for one in series],
        height=height,
        hovermode="x",
        xaxis=time_axis(series[0][0].index, ""),
        yaxis=style.percent_axis("Drawdown", hoverformat=".1%"),
    )


def with_start(index: pd.Index) -> pd.Index:
    """Prepend a label for the start of the first period, estimated from the spacing of the next few."""
    return index.insert(0, index[0] - (index[1:6] - index[:-1][:5]).min())


def times(index: pd.Index) -> np.ndarray:
    return (
        np.datetime_as_string(index.to_numpy(), unit="D") if isinstance(index, pd.DatetimeIndex) else index.to_numpy()
    )


def time_axis(index: pd.Index, title: str = "Date") -> dict[str, Any]:
    if isinstance(index, pd.DatetimeIndex):
        return style.axis(title, hoverformat="%Y-%m-%d")
    return style.axis(period_name(index).capitalize(), dtick=1 if index[-1] - index[0] < 12 else None)


def over_time(traces: list[dict[str, Any]], index: pd.Index, **layout: Any) -> style.Figure:
    values = np.concatenate([np.asarray(trace["y"], dtype=float) for trace in traces])
    values = np.append(values[np.isfinite(values)], INVESTED)
    wide = values.min() > 0 and values.max() > 20 * values.min()
    return style.figure(
        traces,
        xaxis=time_axis(index, ""),
        yaxis=style.axis(
            "Value (log scale)",
            type="log",
            dtick=1 if values.max() > 200 * values.min() else "D2",
            tickformat=",d",
            hoverformat=",.0f",
        )
        if wide
        else style.axis("Value", tickformat=",d", hoverformat=",.0f"),
        **layout,
    )
