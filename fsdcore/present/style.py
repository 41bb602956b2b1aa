"""Colours and builders for Plotly figures.

Each thing has one colour, which can be told apart with any colour vision and on light and dark backgrounds. Green is
reserved for verdicts.
"""

from dataclasses import dataclass
from typing import Any

# Plotly's own plain form, {"data": [...], "layout": {...}}. Its classes validate every property, which
# took a third of a page's time; the tests do that instead.
Figure = dict[str, Any]

PORTFOLIO = "#2A7FD4"
BENCHMARK = "#DB8B00"
BOUND = "#8A63D2"
VIOLATION = "#D1408A"
NEUTRAL = "#868C96"
AMBER = "#F5AF19"  # For Almost.
BROWN, SKY = "#A9764F", "#56B4E9"
# These are for series that have no colour of their own. None is near the benchmark's orange.
SERIES = ("#009E73", BOUND, VIOLATION, SKY, "#7A5230", "#566170", "#1F3F9F", "#B01818", "#9DBF00")
# Room for the usual labels and legend. Plotly makes more when needed, but draws twice to do it.
MARGIN = {"l": 72, "r": 14, "t": 44, "b": 54}


@dataclass(frozen=True, eq=False)
class Card:
    """A figure with its title and caption, as the pages and the report show it. The texts are not yet escaped."""

    title: str
    figure: Figure
    how_to_read: str


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def axis(title: str, **settings: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 8},
        "gridcolor": faded(NEUTRAL, 0.18),
        "zerolinecolor": faded(NEUTRAL, 0.5),
        "automargin": True,
        "ticklabelstandoff": 4,
        "exponentformat": "none",
    } | settings


def percent_axis(title: str, **settings: Any) -> dict[str, Any]:
    """Build an axis that shows fractions as percentages."""
    return axis(title, tickformat=".7~%", hoverformat=".3%") | settings


def figure(traces: list[dict[str, Any]], *, height: int, **layout: Any) -> Figure:
    """Backgrounds are clear and text has no colour, so the figure takes on the page's theme."""
    base = {
        "height": height,
        "margin": MARGIN,
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 12}},
        "showlegend": True,
        "font": {"size": 13},
        "hoverlabel": {"namelength": -1},
    }
    return {"data": [_nested(trace) for trace in traces], "layout": base | layout}


def _nested(trace: dict[str, Any]) -> dict[str, Any]:
    """Spell out Plotly's shorthand: `line_width=1` is `line={"width": 1}`."""
    nested: dict[str, Any] = {}
    for key, value in trace.items():
        group, _, name = key.partition("_")
        nested[group] = nested.get(group, {}) | {name: value} if name else value
    return nested


def line(x: Any, y: Any, name: str, colour: str, **settings: Any) -> dict[str, Any]:
    """A line trace. Plotly's `line_dash`, `line_width` and the like go in `settings`."""
    trace = {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name}
    return trace | {"line_color": colour, "line_width": 2} | settings


def dots(x: Any, y: Any, name: str, colour: str, **settings: Any) -> dict[str, Any]:
    trace = {"type": "scatter", "mode": "markers", "x": x, "y": y, "name": name}
    return trace | {"marker_color": colour, "marker_size": 9} | settings


def area(x: Any, y: Any, name: str, fill: str, **settings: Any) -> dict[str, Any]:
    """Build a trace of filled polygons, whose outlines are separated by NaN."""
    return line(x, y, name, fill, fill="toself", fillcolor=fill, line_width=0, hoverinfo="skip") | settings
