"""The map as a Plotly figure, for the report. The page draws its own, in the browser."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import shapely

from fsdcore.dominance import Array
from fsdcore.present import style
from fsdcore.present.map import sentences
from fsdcore.present.map.pieces import allowed_pieces
from fsdcore.present.map.scene import GROUND, outlines
from fsdcore.present.map.subject import Subject
from fsdcore.present.text import chart_text
from fsdcore.studies.map.iterates import Iterates
from fsdcore.studies.map.plane import Frame, almost_dominance_epsilons
from fsdcore.studies.map.region import TRIANGLE, weights_at
from fsdcore.studies.map.trio_map import TrioMap

Trace = dict[str, Any]
_INK, _VEIL = "#1C2430", "rgba(255,255,255,0.92)"
_GAP = np.full((1, 2), np.nan)
_MOST_DOTS = 6_000
_SYMBOLS = {
    "best": (_INK, "star", 16),
    "answer": (_INK, "circle", 11),
    "nearest": ("#8A5700", "star-diamond", 14),
    "own": (style.NEUTRAL, "circle", 11),
    "second": (style.BOUND, "diamond", 12),
}


def trio_figure(
    subject: Subject, trio: TrioMap, frame: Frame, layers: Collection[str], walk: Iterates | None, pin: Array | None
) -> style.Figure:
    first, second, _ = (chart_text(corner.phrase, 44) for corner in subject.choice.corners)
    marks = [mark for mark in sentences.marks(subject, trio) if mark.kind != "second" or "second" in layers]
    traces = [
        *_contours(trio, frame, layers),
        *_regions(trio, frame, layers),
        *_limits(trio, frame),
        style.line(*_joined([TRIANGLE]), "", _INK, line_width=1.2, showlegend=False, hoverinfo="skip"),
        *([] if walk is None else [style.line(*_columns(walk.points), "The paper's path", _INK, mode="lines+markers")]),
        *(_mark(mark.point, mark.label, *_SYMBOLS[mark.kind]) for mark in reversed(marks)),
        *([] if pin is None else [_mark(pin, "Pinned", _INK, "circle-open", 20)]),
    ]
    names = [
        {"x": x, "y": y, "text": chart_text(corner.name, 23), "showarrow": False, "xanchor": side, "yshift": shift}
        for (x, y), corner, side, shift in zip(
            TRIANGLE.tolist(), subject.choice.corners, ("right", "left", "left"), (-12, 12, -12), strict=True
        )
        if frame.holds(np.array([x, y]))
    ]
    plain = {"showgrid": False, "zeroline": False, "ticks": "", "constrain": "domain", "hoverformat": ".1%"}
    xs, ys = (ends.tolist() for ends in frame.axes(2))
    return style.figure(
        traces,
        height=600,
        annotations=[name | {"font": {"size": 11}} for name in names],
        margin=style.MARGIN | {"t": 14},
        legend={"font": {"size": 11}},
        xaxis=style.percent_axis(f"Weight of {first} (w₁)", range=xs, **plain),
        yaxis=style.percent_axis(f"Weight of {second} (w₂)", range=ys, scaleanchor="x", **plain),
    )


def _contours(trio: TrioMap, frame: Frame, layers: Collection[str]) -> list[Trace]:
    problem = trio.problem
    size = int(np.clip(np.sqrt(6e6 / len(problem.benchmark)), 31, 101))
    (xs, ys), grid = frame.axes(size), frame.grid(size)

    def contour(name: str, values: Array, colour: str, contours: dict[str, Any], **looks: Any) -> Trace:
        trace = {"type": "contour", "x": xs, "y": ys, "z": values, "name": name, "contours": contours}
        return trace | {"line_color": colour, "showscale": False, "showlegend": True, "hoverinfo": "skip"} | looks

    def labelled(colour: str) -> dict[str, Any]:
        return {
            "coloring": "none",
            "showlabels": True,
            "labelformat": ".2~p",
            "labelfont": {"size": 10, "color": colour},
        }

    traces, returns = [], weights_at(grid) @ trio.plane.returns.T
    if "distance" in layers:
        values = problem.dominance.violation(returns, problem.benchmark.to_numpy() + problem.margin)
        traces.append(contour("Violation", values, style.faded(style.VIOLATION, 0.6), labelled(style.VIOLATION)))
    if "almost" in layers:
        shares = almost_dominance_epsilons(trio.plane.gaps(grid), problem.margin)
        for level in sentences.BANDS:  # Plotly shades what breaks a constraint.
            band = {"type": "constraint", "operation": ">", "value": level}
            looks = {"fillcolor": style.faded(style.AMBER, 0.26), "showlegend": level == sentences.BANDS[0]}
            traces.append(contour("Almost dominates (ε of 5% and 1%)", shares, style.AMBER, band, **looks))
    if "returns" in layers:
        looks = labelled(style.NEUTRAL)
        traces.append(
            contour("Lines of equal mean return", returns.mean(axis=-1), style.NEUTRAL, looks, line_dash="dot")
        )
    return traces


def _regions(trio: TrioMap, frame: Frame, layers: Collection[str]) -> list[Trace]:
    pieces, traces = allowed_pieces(trio), []
    if "second" in layers and len(trio.convex_region):
        edge = {"line_color": style.BOUND, "line_width": 1.5}
        traces.append(
            style.area(
                *_joined([trio.convex_region]),
                f"Dominates at {trio.problem.dominance.relaxed.name}",
                style.faded(style.BOUND, 0.25),
                **edge,
            )
        )
    if pieces:
        rings = [np.array(ring.coords) for piece in pieces for ring in (piece.exterior, *piece.interiors)]
        edge = {"line_color": style.PORTFOLIO, "line_width": 1, "line_simplify": False}
        name = "Within the tolerance" if trio.problem.margin < 0 else "Dominates"
        traces.append(style.area(*_joined(rings), name, style.faded(style.PORTFOLIO, 0.8), legendrank=1, **edge))
    if specks := [piece for piece in pieces if piece.area < (0.012 * frame.radius) ** 2]:
        centres = np.array([piece.point_on_surface().coords[0] for piece in specks])
        traces.append(style.dots(*_columns(centres), "Tiny piece", style.PORTFOLIO, marker_size=5))
    return traces


def _limits(trio: TrioMap, frame: Frame) -> list[Trace]:
    allowed, traces = trio.allowed, []
    rings, lines = outlines(allowed)
    (left, right), (bottom, top) = frame.axes(2)
    forbidden = shapely.difference(
        shapely.box(left, bottom, right, top), shapely.union_all(list(map(shapely.Polygon, rings)))
    )
    if not forbidden.is_empty:
        edges = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(forbidden))]
        hatch = {
            "shape": "/",
            "size": 8,
            "solidity": 0.1,
            "fgcolor": style.faded(GROUND, 0.4),
            "bgcolor": _VEIL,
        }
        traces.append(style.area(*_joined(edges), "Outside the limits", _VEIL, fillpattern=hatch))
    if lines:
        traces.append(style.line(*_joined(lines), "Allowed lines", style.faded(_INK, 0.6), line_width=4))
    if allowed.lattice is not None and len(dots := allowed.keep(frame.grid(3).reshape(-1, 2))) <= _MOST_DOTS:
        traces.append(style.dots(*_columns(dots), "Weight steps", style.faded(_INK, 0.6), marker_size=2.5))
    return traces


def _mark(point: Array, name: str, colour: str, symbol: str, size: int) -> Trace:
    rim = {"width": 2} if symbol.endswith("open") else {"width": 1, "color": "white"}
    mark = style.dots([point[0]], [point[1]], name, colour, marker_symbol=symbol, marker_size=size)
    return mark | {"marker_line": rim, "hoverinfo": "name+x+y"}


def _columns(points: Array) -> tuple[Array, Array]:
    return points[:, 0].copy(), points[:, 1].copy()


def _joined(shapes: Sequence[Array]) -> tuple[Array, Array]:
    closed = (np.vstack([shape, shape[:1]]) if len(shape) > 2 else shape for shape in shapes)
    xs, ys = np.vstack([np.empty((0, 2)), *(np.vstack([shape, _GAP]) for shape in closed)]).T
    return xs, ys
