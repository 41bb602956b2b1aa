"""A figure as plain SVG, for readers that run no scripts, such as the preview of a mail program or a phone.

It draws what the first pages use: lines, filled shapes, dots with labels and upright bars, on axes of numbers or dates.
"""

import html
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from fsdcore.dominance import Array
from fsdcore.present.style import Figure
from fsdcore.present.text import width_of

_SIZE = 11  # Of the type, in pixels.
_LETTER = 0.56 * _SIZE
_INK, _GRID = "#1c2430", "#e3e7ec"
_DASHES = {"dot": "2 3", "dash": "7 4"}
Part = Mapping[str, Any]


def svg(figure: Figure, width: int, height: int | None = None) -> str:
    layout, traces = figure["layout"], [trace for trace in figure["data"] if len(trace["x"])]
    bands = layout.get("shapes", [])
    legend, top = _legend([*traces, *map(_as_trace, bands)] if layout["showlegend"] else [], width)
    height = height or layout["height"]
    panels = [suffix for suffix in ("", "2") if f"yaxis{suffix}" in layout]
    left = 82 if layout["yaxis"].get("type") == "log" else 58
    bottom = height - (38 if layout[f"xaxis{panels[-1]}"]["title"]["text"] else 22)
    parts = [legend]
    for suffix in panels:
        own = [trace for trace in traces if trace.get("yaxis", "y") == f"y{suffix}"]
        low, high = layout[f"yaxis{suffix}"].get("domain", (0, 1))
        across = _Axis.of(layout[f"xaxis{suffix}"], [trace["x"] for trace in own], left, width - 10)
        edges = bottom - low * (bottom - top), bottom - high * (bottom - top)
        up = _Axis.of(layout[f"yaxis{suffix}"], [trace["y"] for trace in own], *edges)
        parts += [_band(band, across, up) for band in bands]
        parts += [*_frame(across, up), *(shape for trace in own for shape in _shapes(trace, across, up))]
    return f'<svg viewBox="0 0 {width} {height}" font-size="{_SIZE}" fill="{_INK}">{"".join(parts)}</svg>'


@dataclass(frozen=True)
class _Axis:
    settings: Part
    low: float
    high: float
    start: float
    end: float
    """`start` and `end` are the pixel positions of `low` and `high`."""
    dated: bool

    @classmethod
    def of(cls, settings: Part, columns: list[Any], start: float, end: float) -> Self:
        dated = any(np.asarray(column).dtype.kind == "U" for column in columns)
        values = np.concatenate([[np.nan], *(_scaled(settings, column) for column in columns)])
        low, high = (np.nanmin(values), np.nanmax(values)) if np.isfinite(values).any() else (0, 1)
        room = 0 if dated else 0.06 * (high - low) or 0.01
        low, high = settings.get("range", (low - room, high + room))
        return cls(settings, low, high, start, end, dated)

    def pixels(self, values: Any) -> Array:
        return self.start + (_scaled(self.settings, values) - self.low) / ((self.high - self.low) or 1) * (
            self.end - self.start
        )

    def ticks(self, spacing: float) -> list[tuple[float, str]]:
        most = max(abs(self.end - self.start) / spacing, 2)
        if "tickvals" in self.settings:
            return list(zip(self.pixels(self.settings["tickvals"]), self.settings["ticktext"], strict=True))
        if self.dated:
            return self._dates(most)
        if self.settings.get("type") == "log":
            marks = np.outer(10.0 ** np.arange(math.floor(self.low), math.ceil(self.high)), (1, 2, 5)).ravel()
            marks = marks[(marks >= 10**self.low) & (marks <= 10**self.high)]
            return [(self.pixels([mark])[0], f"{mark:,.10g}") for mark in marks[:: math.ceil(len(marks) / most) or 1]]
        rough = abs(self.high - self.low) / most
        unit = 10.0 ** math.floor(math.log10(rough))
        step = unit * next(factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
        values = step * np.arange(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        scale, sign = (100, "%") if self.settings.get("tickformat", "").endswith("%") else (1, "")
        names = (f"{scale * value:z,.8g}{sign}".replace("-", "−") for value in values)
        return list(zip(self.pixels(values), names, strict=True))

    def _dates(self, most: float) -> list[tuple[float, str]]:
        first, last = (pd.Timestamp(np.datetime64(int(day), "D")) for day in (self.low, self.high))
        days = self.high - self.low
        every, form = ("YS", "%Y") if days > 900 else ("MS", "%b %Y") if days > 70 else ("D", "%d %b")
        dates = pd.date_range(first, last, freq=every)
        dates = dates[:: max(math.ceil(len(dates) / most), 1)]
        return list(zip(self.pixels(dates.strftime("%Y-%m-%d").tolist()), dates.strftime(form), strict=True))


def _scaled(settings: Part, values: Any) -> Array:
    array = np.asarray(values)
    if settings.get("type") == "log":
        return np.log10(array.astype(float))
    return (array.astype("datetime64[D]").astype(int) if array.dtype.kind == "U" else array).astype(float)


def _text(words: str, x: float, y: float, anchor: str = "middle", more: str = "") -> str:
    """Draw a text. Users' texts arrive escaped for Plotly and ours arrive plain, so both are normalised first."""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{more}>{html.escape(html.unescape(words))}</text>'


def _frame(across: _Axis, up: _Axis) -> Iterator[str]:
    if not up.settings.get("visible", True):
        return
    for y, name in up.ticks(26 if up.start - up.end < 120 else 40):
        yield f'<path d="M{across.start},{y:.1f}H{across.end}" stroke="{_GRID}"/>'
        yield _text(name, across.start - 5, y + 4, "end")
    for x, name in across.ticks(70):
        if across.settings.get("showgrid", True):
            yield f'<path d="M{x:.1f},{up.start:.1f}V{up.end:.1f}" stroke="{_GRID}"/>'
        yield _text(name, min(x, across.end + 9 - _LETTER * len(name) / 2), up.start + 14)
    yield _text(across.settings["title"]["text"], (across.start + across.end) / 2, up.start + 30)
    for row, line in enumerate(up.settings["title"]["text"].split("<br>"), 1):
        yield _text(line, -(up.start + up.end) / 2, 11 * row, more=' transform="rotate(-90)"')


def _band(band: Part, across: _Axis, up: _Axis) -> str:
    left, right = across.pixels([band["x0"], band["x1"]])
    return f'<path d="M{left:.1f},{up.start:.1f}V{up.end:.1f}H{right:.1f}V{up.start:.1f}Z" fill="{band["fillcolor"]}"/>'


def _as_trace(band: Part) -> Part:
    """Describe a band as the filled trace that stands for it in the legend."""
    return {**band, "type": "scatter"}


def _shapes(trace: Part, across: _Axis, up: _Axis) -> Iterator[str]:
    xs, ys = across.pixels(trace["x"]), up.pixels(trace["y"])
    if trace["type"] == "bar":
        half, (base,) = abs(np.diff(across.pixels([0, trace["width"]]))[0]) / 2, up.pixels([0])
        bars = (f"M{x - half:.2f},{base:.1f}V{y:.1f}h{2 * half:.2f}V{base:.1f}Z" for x, y in zip(xs, ys, strict=True))
        yield f'<path d="{"".join(bars)}" fill="{trace["marker"]["color"]}"/>'
        return
    if "lines" in trace["mode"]:
        path = _path(xs, ys, in_steps=trace["line"].get("shape") == "hv")
        yield f'<path d="{path}" fill="{trace.get("fillcolor", "none")}" {_stroke(trace)}/>'
    if "markers" in trace["mode"]:
        yield from (_dot(trace["marker"], x, y) for x, y in zip(xs, ys, strict=True))
    if "text" in trace["mode"]:
        places = trace["textposition"]
        for at, (x, y, words) in enumerate(zip(xs, ys, trace["text"], strict=True)):
            height, side = (places if isinstance(places, str) else places[at]).split()
            dx, anchor = {"left": (-8, "end"), "center": (0, "middle"), "right": (8, "start")}[side]
            yield _text(words, x + dx, y + {"top": -9, "middle": 4, "bottom": 17}[height], anchor)


def _path(xs: Array, ys: Array, *, in_steps: bool) -> str:
    moves, is_drawing = [], False
    for x, y in zip(xs, ys, strict=True):
        if known := math.isfinite(x + y):
            moves.append(
                (f"H{x:.1f}V{y:.1f}" if in_steps else f"L{x:.1f},{y:.1f}") if is_drawing else f"M{x:.1f},{y:.1f}"
            )
        is_drawing = known
    return "".join(moves)


def _stroke(trace: Part) -> str:
    line = trace["line"]
    dashes = _DASHES.get(line.get("dash"), "none")
    return f'stroke="{line["color"]}" stroke-width="{0.85 * line["width"]:.1f}" stroke-dasharray="{dashes}"'


def _dot(marker: Part, x: float, y: float) -> str:
    colour, symbol, radius = marker["color"], marker.get("symbol", "circle"), marker["size"] / 2
    paint = f'fill="none" stroke="{colour}" stroke-width="1.5"' if symbol.endswith("open") else f'fill="{colour}"'
    if symbol.startswith("diamond"):
        reach = 1.25 * radius
        return f'<path d="M{x:.1f},{y - reach:.1f}l{reach},{reach} {-reach},{reach} {-reach},{-reach}Z" {paint}/>'
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" {paint}/>'


def _legend(traces: list[Part], width: int) -> tuple[str, int]:
    """Draw the legend, and return it with the height that it takes."""
    parts: list[str] = []
    x, y = 8.0, 10
    listed = (trace for trace in traces if trace.get("showlegend", True) and trace["name"])
    for trace in sorted(listed, key=lambda one: one.get("legendrank", 1_000)):
        room = 38 + _LETTER * width_of(html.unescape(trace["name"]))
        x, y = (8.0, y + 16) if x + room > width and parts else (x, y)
        if fill := trace["marker"]["color"] if trace["type"] == "bar" else trace.get("fillcolor"):
            parts.append(f'<rect x="{x + 8:.1f}" y="{y - 5}" width="10" height="10" fill="{fill}"/>')
        elif "lines" in trace["mode"]:
            parts.append(f'<path d="M{x:.1f},{y}h18" {_stroke(trace)}/>')
        else:
            parts.append(_dot(trace["marker"], x + 12, y))
        parts.append(_text(trace["name"], x + 23, y + 4, "start"))
        x += room
    return "".join(parts), y + 14 if parts else 8
