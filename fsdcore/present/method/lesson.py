"""Dominance explained with seven made-up days."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fsdcore.data.samples import paper_table
from fsdcore.orders import FIRST, SECOND
from fsdcore.present import style
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.distributions import cdf_figure
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.text import count
from fsdcore.present.verdict import Verdict
from fsdcore.studies.map.trio_map import map_trio

SECOND_ORDER = (
    "First order asks for a lead at every rank. Second order lets a lead on bad days pay for being behind on good ones."
)
INDEX = pd.Series([0.01, -0.03, 0.02, 0.0, -0.015, 0.035, -0.005], name="Index").rename_axis("Day")
_SHAPE = pd.Series([-0.012, 0.004, 0.03, -0.031, 0.021, 0.008, -0.005], INDEX.index)  # The same mean, on other days.


def example(extra: float, swings: float) -> Comparison:
    """`extra` is added to each return, and `swings` scales their distance from the mean."""
    returns = _SHAPE.mean() + extra + swings * (_SHAPE - _SHAPE.mean())
    return Comparison.of_returns(returns, INDEX, "Portfolio", SECOND)


def example_verdict(comparison: Comparison) -> Verdict:
    behind, lost = (
        int((comparison.rank_margins(FIRST) < 0).sum()),
        int((comparison.portfolio < comparison.benchmark).sum()),
    )
    if not behind:
        return Verdict(
            "The portfolio dominates: every investor would prefer it.",
            [f"It is level or ahead at all seven ranks, though it earned less than the index on {count(lost, 'day')}."],
            "yes",
            "Yes",
        )
    ranks = f"It is behind at {behind} of the seven ranks"
    if comparison.rank_margins(SECOND).min() >= 0:
        return Verdict(
            "Only second-order dominance: every investor who dislikes risk would prefer it.",
            [f"{ranks}, but its milder bad days make up for that. Someone who hopes for a big day may disagree."],
        )
    return Verdict("No dominance: some careful investor would prefer the index.", [f"{ranks}."])


def rows_card(comparison: Comparison) -> style.Card:
    """Plot the two sorted rows of returns above the CDFs that they turn into."""
    ours, theirs, leads = np.sort(comparison.portfolio), np.sort(comparison.benchmark), comparison.rank_margins(FIRST)
    above = {"yaxis": "y2", "showlegend": False}
    ranks = {"mode": "markers+text", "text": list("1234567"), "textfont": {"color": "white", "size": 11}}
    traces = [
        style.line(
            [theirs[at], ours[at]], [0, 1], "", style.VIOLATION if lead < 0 else style.faded(style.PORTFOLIO, 0.4)
        )
        | above
        | {"hoverinfo": "skip", "line_width": 3}
        for at, lead in enumerate(leads)
    ]
    for row, (values, name, colour) in enumerate(
        ((theirs, "Index", style.BENCHMARK), (ours, "Portfolio", style.PORTFOLIO))
    ):
        hover = "Rank %{text}: %{x:.1%}"
        traces.append(style.dots(values, [row] * 7, name, colour, marker_size=18, hovertemplate=hover) | above | ranks)
        traces.append(style.dots(values, np.arange(1, 8) / 7, name, colour, showlegend=False, hoverinfo="skip"))
    curves = cdf_figure(replace(ReturnPair.of(comparison), order=FIRST))
    kept = [trace for trace in curves["data"] if trace.get("mode") == "lines"]
    figure = style.figure(
        traces,
        height=480,
        xaxis=style.percent_axis("Return in one day", range=[-0.065, 0.07]),
        yaxis=style.percent_axis("Share of days at or below", domain=[0, 0.66], range=[-0.03, 1.04]),
        yaxis2=style.axis(
            "", domain=[0.74, 1], range=[-0.35, 1.35], tickvals=[0, 1], ticktext=["Index", "Portfolio"], zeroline=False
        ),
    )
    how_to_read = (
        "Above, the two sorted rows, joined rank by rank. Below, each dot becomes one step up a staircase, which shows"
        " the share of days that earned that much or less. Dominance means that blue is never to the left of orange."
    )
    return style.Card("Two sorted rows become two curves", figure | {"data": kept + figure["data"]}, how_to_read)


def pieces_card() -> style.Card:
    """Plot the paper's example, with one polygon for each ranking of the periods."""
    table = paper_table().returns
    regions = map_trio(table[["A", "B", "C"]], table["KOSPI"], allow_shorts=True).regions
    outlines = np.vstack([np.vstack([cell, cell[:1], [np.nan] * 2]) for cell in regions.cells])
    second = np.vstack([regions.second_order, regions.second_order[:1]])
    traces = [
        style.area(second[:, 0].copy(), second[:, 1].copy(), "Second order", style.faded(style.BOUND, 0.22)),
        style.area(
            outlines[:, 0].copy(), outlines[:, 1].copy(), "First order, in pieces", style.faded(style.PORTFOLIO, 0.45)
        )
        | {"line_width": 1, "line_color": style.PORTFOLIO},
    ]
    figure = style.figure(
        traces,
        height=440,
        xaxis=style.percent_axis("Share of the money in stock A"),
        yaxis=style.percent_axis("Share in stock B"),
    )
    how_to_read = (
        "Each point is a portfolio of the paper's three stocks. As the portfolio changes, its periods swap ranks, and"
        " each way of"
        " ranking them gives one blue piece. The pieces meet at angles or not at all, so a search cannot just walk"
        " uphill. The violet region is one whole without dents, which makes the second order easy."
    )
    return style.Card("Why the region is jagged", figure, how_to_read)
