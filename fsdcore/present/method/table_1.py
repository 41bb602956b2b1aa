"""The lesson's pictures of the paper's Table 1: the violation along a line, the algorithm's moves and the SSD bound."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from fsdcore.data.samples import paper_table
from fsdcore.dominance import Array
from fsdcore.orders import FIRST
from fsdcore.present import style
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.style import Card
from fsdcore.present.text import percent
from fsdcore.present.verdict import Verdict
from fsdcore.studies.map.trio_map import TrioMap, map_trio

WEIGHTS_OF_A = np.linspace(-0.6, 1.0, 321)
RETURN_RANGE = [-0.12, 0.18]


@functools.cache
def table_1() -> TrioMap:
    table = paper_table().returns
    return map_trio(table[["A", "B", "C"]], table["KOSPI"], allow_shorts=True)


def portfolio_at(weights: Array) -> Comparison:
    return Comparison(table_1().problem, weights)


def along_the_line(weight_of_a: float) -> Array:
    """Return the weights that share the rest equally between B and C."""
    return np.array([weight_of_a, (1 - weight_of_a) / 2, (1 - weight_of_a) / 2])


def _violation(shown: Comparison) -> float:
    return float(FIRST.violation(shown.portfolio, shown.benchmark))


def violation_verdict(shown: Comparison) -> Verdict:
    state = "The portfolio dominates." if shown.dominates else "The portfolio does not dominate."
    return Verdict(
        f"g = {percent(_violation(shown), digits=3)} and f = {percent(shown.portfolio.mean(), digits=3)}. {state}"
    )


def violation_card(weight_of_a: float) -> Card:
    values = [_violation(portfolio_at(along_the_line(weight))) for weight in WEIGHTS_OF_A]
    here = _violation(portfolio_at(along_the_line(weight_of_a)))
    traces = [
        style.line(WEIGHTS_OF_A, values, "Violation (g)", style.VIOLATION),
        style.dots([weight_of_a], [here], "This portfolio", style.PORTFOLIO, marker_size=14),
    ]
    figure = style.figure(
        traces, height=400, xaxis=style.percent_axis("Weight of stock A"), yaxis=style.percent_axis("Violation (g)")
    )
    return Card(
        "The violation g", figure, "g is the pink area between the CDFs. It is piecewise linear, but not convex."
    )


def _outlines(polygons: Sequence[Array]) -> tuple[Array, Array]:
    joined = np.vstack([np.vstack([polygon, polygon[:1], [np.nan] * 2]) for polygon in polygons])
    return joined[:, 0].copy(), joined[:, 1].copy()


def _map(traces: list[dict[str, Any]], x_range: list[float], y_range: list[float]) -> style.Figure:
    region = style.area(
        *_outlines(table_1().regions.cells), "Dominates at first order", style.faded(style.PORTFOLIO, 0.45)
    )
    return style.figure(
        [region | {"line_width": 1, "line_color": style.PORTFOLIO}, *traces],
        height=400,
        xaxis=style.percent_axis("Weight of stock A", range=x_range),
        yaxis=style.percent_axis("Weight of stock B", range=y_range),
    )


def path_card(points: Array, step: int) -> Card:
    """`points` has the first two weights of every iterate, so that the axes hold still from step to step."""
    best = table_1().best
    assert best is not None
    low, high = (edge(np.vstack([points, best]), axis=0) for edge in (np.min, np.max))
    room = 0.15 * (high - low)
    traces = [
        style.line(
            points[: step + 1, 0].copy(),
            points[: step + 1, 1].copy(),
            "Path",
            style.NEUTRAL,
            mode="lines+markers",
        ),
        style.dots([points[step, 0]], [points[step, 1]], "This step", style.VIOLATION, marker_size=15),
        style.dots([best[0]], [best[1]], "Optimum", style.BOUND, marker_symbol="star", marker_size=15),
    ]
    ranges = np.column_stack([low - room, high + room]).tolist()
    return Card("The point on the map", _map(traces, *ranges), "The rest of the money is in stock C.")


def _best_returns() -> tuple[float, float]:
    """Return the highest mean returns at first and at second order."""
    trio = table_1()
    assert trio.best is not None and trio.second_order_best is not None
    return float(trio.returns_at(trio.best).mean()), float(trio.returns_at(trio.second_order_best).mean())


def bound_verdict(target: float) -> Verdict:
    optimum, bound = _best_returns()
    figures = f"The bound V is {percent(bound, digits=3)}, and the first-order optimum is {percent(optimum, digits=3)}."
    if target > bound:
        return Verdict("The target is above V, which proves that no dominating portfolio earns it.", [figures])
    if target > optimum:
        return Verdict("Only second-order portfolios earn the target, but the bound alone cannot show that.", [figures])
    return Verdict("Some portfolios that dominate at first order earn at least the target.", [figures])


def bound_card(target: float) -> Card:
    trio = table_1()
    a, b, c = trio.problem.returns.mean()
    across = np.array([-0.7, 1.1])
    traces = [
        style.area(*_outlines([trio.regions.second_order]), "Dominates at second order", style.faded(style.BOUND, 0.2)),
        style.line(
            across, (target - c - (a - c) * across) / (b - c), "Earns the target", style.VIOLATION, line_dash="dash"
        ),
    ]
    caption = "Each point is a portfolio, with the rest of the money in stock C. Points above the line earn more."
    return Card("The two regions and the target", _map(traces, across.tolist(), [-0.35, 0.85]), caption)
