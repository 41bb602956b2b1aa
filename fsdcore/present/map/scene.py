"""Everything that the browser needs to draw a map and to judge any point of it, as plain data."""

import math
from dataclasses import astuple
from typing import Any

import numpy as np
import shapely

from fsdcore.analysis.file.map_forms import Layer
from fsdcore.constraints.terms import RISK_CAPS
from fsdcore.dominance import MAX_ALMOST_EPSILON, Array
from fsdcore.present import style
from fsdcore.present.find.comparison import benchmark_phrase, benchmark_title
from fsdcore.present.find.key_figures import annualisation, return_label
from fsdcore.present.find.sentences import returns_phrase
from fsdcore.present.map import sentences
from fsdcore.present.map.corners import ANSWER
from fsdcore.present.map.pieces import allowed_pieces
from fsdcore.present.map.subject import Subject
from fsdcore.present.text import round_down
from fsdcore.problem import limits_of, risk_caps_of, scale_of
from fsdcore.solvers.search import OPTIMALITY_GAP
from fsdcore.studies.map.constraint_region import ConstraintRegion
from fsdcore.studies.map.iterates import Iterates
from fsdcore.studies.map.plane import Frame, Plane
from fsdcore.studies.map.region import TRIANGLE
from fsdcore.studies.map.trio_map import TrioMap

GROUND = "#7D8590"
_SMALLEST_VIEW, _WIDEST_VIEW = 0.02, 3.0  # In weights.
_TINY = 0.005  # An area; the triangle has 0.5.


def usual_layers(asked: TrioMap) -> list[Layer]:
    """Choose the default layers. A tiny region is hard to find without the bands of almost dominance around it."""
    tiny = not asked.problem.dominance.convex and 0 < sum(piece.area for piece in allowed_pieces(asked)) < _TINY
    return ["distance", "almost"] if tiny else ["distance"]


def fixed_layers(trio: TrioMap) -> list[str]:
    """List the layers without which the map would be blank."""
    return ["second"] if trio.problem.dominance.convex else ["almost"] if trio.best is None else []


def home(subject: Subject, asked: TrioMap) -> Frame:
    """Frame what the constraints allow. It uses the question's own margin, so that it holds still under the slider."""
    corners = shapely.get_coordinates(asked.allowed.shape)
    if len(corners) and np.ptp(corners, axis=0).max() > _SMALLEST_VIEW and np.abs(corners).max() < _WIDEST_VIEW:
        return Frame.around(np.vstack([corners, *subject.landmarks.values()]))
    frame, known = asked.frame(close_up=False), np.vstack([TRIANGLE, *subject.landmarks.values()])
    return frame if frame.holds(known).all() else Frame.around(np.vstack([known, np.column_stack(frame.axes(2))]))


def scene(subject: Subject, asked: TrioMap, trio: TrioMap) -> dict[str, Any]:
    """Collect the data for the browser. `asked` has the question's margin, and `trio` has the slider's.

    An infinite limit becomes null in JSON.
    """
    problem, plane, order = trio.problem, trio.plane, trio.problem.dominance
    periods, unit = annualisation(problem.returns.index)
    marks = sentences.marks(subject, trio)
    return {
        "key": subject.key,
        "title": sentences.title(subject),
        "caption": sentences.caption(subject, trio),
        "rival": benchmark_phrase(problem.benchmark),
        "rivalTitle": benchmark_title(problem.benchmark),
        "claim": f"Its {returns_phrase(problem.returns.index)} dominated those of"
        f" {benchmark_phrase(problem.benchmark)} at {order.name}.",
        "order": order.number,
        "convex": order.convex,
        "relaxed": order.relaxed.number,
        "names": {
            "distance": f"Contours of the violation ({order.symbol})",
            "symbol": f"Violation ({order.symbol})",
            "relaxed": f"Dominates at {order.relaxed.name}",
            "leads": order.margin_name,
        },
        "symbol": order.symbol,
        "period": subject.question.period,
        "year": {"periods": periods, "unit": unit, "label": return_label(unit)},
        "tie": max(OPTIMALITY_GAP * float(problem.benchmark.std(ddof=0)), 1e-10),
        "almost": MAX_ALMOST_EPSILON,
        "bands": sentences.BANDS,
        "corners": [{"name": one.name, "phrase": one.phrase, "holds": one.holds} for one in subject.choice.corners],
        "returns": plane.returns.T,
        "benchmark": np.sort(problem.benchmark.to_numpy()),
        "assets": [subject.question.dataset.label(asset) for asset in problem.returns.columns],
        "holdings": plane.corners,
        **_limits(trio.allowed),
        "lead": _margin_range(asked) | {"asked": asked.problem.margin, "drawn": problem.margin},
        "pieces": [_rings(piece) for piece in allowed_pieces(trio)],
        "complete": trio.regions.complete,
        "second": trio.convex_region,
        "marks": marks,
        "focus": subject.landmarks.get(ANSWER, trio.focus),
        "home": astuple(home(subject, asked)),
        "closeUp": astuple(trio.frame(close_up=True)),
        "always": fixed_layers(trio),
        "colours": {
            "portfolio": style.PORTFOLIO,
            "benchmark": style.BENCHMARK,
            "second": style.BOUND,
            "distance": style.VIOLATION,
            "neutral": style.NEUTRAL,
            "almost": style.AMBER,
            "ground": GROUND,
        },
    }


def path_scene(walk: Iterates | None) -> dict[str, Any]:
    if walk is None:
        return {"noPath": sentences.NO_PATH}
    steps = range(len(walk.iterations))
    words = {
        "names": [sentences.step_name(walk, step) for step in steps],
        "sentences": [sentences.describe_step(walk, step) for step in steps],
    }
    return {"path": vars(walk) | words}


def outlines(allowed: ConstraintRegion) -> tuple[list[Array], list[Array]]:
    """Return the rings of the allowed areas, and the allowed lines. An area as thin as a line counts as a line."""
    rings: list[Array] = []
    lines: list[Array] = []
    for part in shapely.get_parts(allowed.shape):
        points = shapely.get_coordinates(part)
        if part.area > 1e-9 * part.length:
            rings += _rings(part)
        elif len(points):
            lines.append(points[np.lexsort(points.round(9).T)[[0, -1]]])
    return rings, lines


def _rings(piece: shapely.Polygon) -> list[Array]:
    return [shapely.get_coordinates(ring) for ring in (piece.exterior, *piece.interiors)]


def _limits(allowed: ConstraintRegion) -> dict[str, Any]:
    limits, lattice, (rings, lines) = limits_of(allowed.plane.problem), allowed.lattice, outlines(allowed)
    groups = zip(limits.groups, limits.row_coefficients, limits.row_lower, limits.row_upper, strict=True)
    bounds = dict(zip(("left", "bottom", "right", "top"), allowed.shape.bounds, strict=True))
    return {
        "limits": {
            "lower": limits.lower,
            "upper": limits.upper,
            "groups": [dict(zip(("name", "members", "least", "most"), group, strict=True)) for group in groups],
            "maxShort": limits.max_short,
            "maxHoldings": limits.max_holdings,
            "minPosition": limits.min_position,
            "step": limits.step,
            "current": limits.current,
            "maxTrade": limits.max_turnover,
            "caps": _caps(allowed.plane),
        },
        "allowed": {"rings": rings, "lines": lines, "bounds": bounds, "limited": not allowed.everywhere},
        "lattice": lattice and vars(lattice) | {"basis": np.linalg.inv(lattice.slopes)},
    }


def _caps(plane: Plane) -> list[dict[str, Any]]:
    """Describe the caps on risk. The risk of a point is the norm of `spreads` times its three shares."""
    scale = scale_of(plane.problem)
    return [
        {
            "name": RISK_CAPS[cap.keyword],
            "most": scale * cap.most,
            "spreads": np.linalg.qr(scale * cap.factor @ plane.corners.T, mode="r"),
        }
        for cap in risk_caps_of(plane.problem).each
    ]


def _margin_range(asked: TrioMap) -> dict[str, float]:
    """Range the slider from a tolerance at which the region is wide to just past the margin at which it vanishes."""
    problem = asked.problem
    benchmark, point = problem.benchmark.to_numpy(), asked.focus if asked.widest is None else asked.widest
    widest = problem.dominance.margin(asked.returns_at(point), benchmark)
    room = max(abs(widest), 0.1 * float(benchmark.std()), 1e-5)
    low, high = min(widest, problem.margin, 0) - room, max(widest, problem.margin, 0) + 0.25 * room
    step = float(f"{round_down((high - low) / 200, figures=1):.1g}")
    return {
        "low": round(math.floor(low / step) * step, 12),
        "high": round(math.ceil(high / step) * step, 12),
        "step": step,
    }
