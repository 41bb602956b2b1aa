"""The figures of a backtest, with their titles and captions."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.present import style
from fsdcore.present.find.cards import cdf_title
from fsdcore.present.find.distributions import cdf_figure
from fsdcore.present.find.holdings import INVESTED, over_time, time_axis, times
from fsdcore.present.style import Card
from fsdcore.present.text import chart_text, count
from fsdcore.present.trust.backtest.conclusion import returns_of, tests_conclusion
from fsdcore.present.trust.backtest.text import evidence_sentence, shown_strategies, strategy_name
from fsdcore.studies.statistics import growth
from fsdcore.studies.trust.backtest.fits import PORTFOLIO
from fsdcore.studies.trust.backtest.result import BENCHMARK, Backtest
from fsdcore.studies.trust.backtest.timeline import Timeline

_MOST_HOLDINGS = 16
_MOST_POINTS = 3_000
_LOOKS = {
    PORTFOLIO: (style.PORTFOLIO, "solid", 3),
    BENCHMARK: (style.BENCHMARK, "solid", 3),
    "max_return": (style.BOUND, "solid", 2.2),
    "steady_lead": (style.BOUND, "solid", 2.2),
    "second_order": (style.PORTFOLIO, "dot", 1.2),
    "equal_weight": (style.NEUTRAL, "solid", 1.2),
    "min_variance": (style.SKY, "dash", 1.2),
    "max_sharpe": (style.BROWN, "dot", 1.2),
    "min_cvar": (style.NEUTRAL, "dashdot", 1.2),
}


def backtest_cards(backtest: Backtest, label: Callable[[str], str]) -> dict[str, Card]:
    cards = {
        "leads": Card(
            "Excess return at each date",
            _leads(backtest),
            "Each pair of bars is one portfolio. The first is its excess return with hindsight, scaled to the time"
            " that it was held, and the second is its excess return afterwards.",
        ),
        "weights": Card(
            "Weights over time",
            _weights(backtest, label),
            "Each column is the portfolio that was chosen at one date. A stronger colour is a larger weight.",
        ),
        "turnover": Card(
            "Turnover",
            _turnover(backtest),
            "Turnover is what was bought plus what was sold. Replacing the whole portfolio would be 200%.",
        ),
    }
    if len((track := returns_of(backtest)).portfolio_series) > 1:
        how = f"{tests_conclusion(backtest)} {evidence_sentence(backtest)}"
        cards["cdf"] = Card(f"{cdf_title(track.period)}, afterwards", cdf_figure(track, height=400), how)
    return cards


def growth_card(backtest: Backtest, rivals: Collection[str] | None = None) -> Card:
    how_to_read = (
        f"Weights drift between rebalances, and every trade pays {backtest.timeline.plan.cost / 100:g}% of its size."
        " The benchmark pays nothing."
    )
    shown = shown_strategies(backtest, rivals)
    lines = [_line(backtest, name, _wealth(backtest, name)) | {"legendrank": at} for at, name in enumerate(shown)]
    return Card(
        "Growth of 10,000", over_time(lines[::-1], _dates(backtest), height=380, hovermode="x unified"), how_to_read
    )


def plan_card(timeline: Timeline) -> Card:
    plan, when, starts = timeline.plan, times(timeline.index).tolist(), timeline.starts

    def bars(edges: list[tuple[int, int]], name: str, colour: str) -> dict[str, Any]:
        xs = [x for first, last in edges for x in (when[first], when[min(last, len(when) - 1)], None)]
        ys = [y for row in range(1, len(edges) + 1) for y in (row, row, None)]
        return style.line(xs, ys, name, colour, line_width=min(max(160 / len(edges), 1), 14), hoverinfo="x+name")

    traces = [
        bars(
            [(0 if plan.expanding else start - plan.window, start - 1) for start in starts],
            "Chosen from",
            style.NEUTRAL,
        ),
        bars([(start - 1, start + plan.every - 1) for start in starts], "Then held", style.PORTFOLIO),
    ]
    rows = style.axis(
        "Choice", autorange="reversed", showgrid=False, zeroline=False, dtick=1 if len(starts) < 9 else None
    )
    figure = style.figure(traces, height=340, xaxis=time_axis(timeline.index), yaxis=rows)
    return Card(
        "The plan", figure, "Each row is one choice. It sees only the grey stretch, and is judged on the blue one."
    )


def _wealth(backtest: Backtest, strategy: str) -> np.ndarray:
    return INVESTED * np.append(1.0, growth(backtest.returns[strategy].fillna(0).to_numpy()))


def _dates(backtest: Backtest) -> pd.Index:
    first = backtest.timeline.plan.window - 1
    return backtest.timeline.index[first : first + len(backtest.returns) + 1]


def _line(backtest: Backtest, strategy: str, values: np.ndarray) -> dict[str, Any]:
    colour, dash, width = _LOOKS[strategy]
    name = chart_text(strategy_name(backtest, strategy))
    picked = np.linspace(0, len(values) - 1, min(len(values), _MOST_POINTS)).astype(int)
    return style.line(
        times(_dates(backtest)[picked]), values[picked].round(5), name, colour, line_dash=dash, line_width=width
    )


def _chosen_on(backtest: Backtest) -> pd.Index:
    return backtest.timeline.index[np.array(backtest.starts) - 1]


def _leads(backtest: Backtest) -> style.Figure:
    when, every = times(_chosen_on(backtest)), backtest.timeline.plan.every
    held = np.minimum(len(backtest.returns) - every * np.arange(len(when)), every)
    before, later = held * np.array([[one.in_sample_excess, one.out_of_sample_excess] for one in backtest.rebalances]).T

    def bars(name: str, colour: str, leads: np.ndarray, shown: Any, group: str) -> dict[str, Any]:
        return {
            "type": "bar",
            "x": when[shown],
            "y": leads[shown],
            "name": name,
            "marker_color": colour,
            "offsetgroup": group,
        }

    traces = [
        bars("With hindsight", style.faded(style.NEUTRAL, 0.6), before, slice(None), "before"),
        bars("Afterwards, positive", style.PORTFOLIO, later, later >= 0, "after"),
        bars("Afterwards, negative", style.VIOLATION, later, later < 0, "after"),
    ]
    return style.figure(
        [trace for trace in traces if len(trace["x"])],
        height=320,
        hovermode="x unified",
        xaxis=time_axis(_chosen_on(backtest), "Chosen on"),
        yaxis=style.percent_axis(
            f"Excess return over {count(every, period_name(backtest.timeline.index))}", hoverformat=".1%"
        ),
    )


def _weights(backtest: Backtest, label: Callable[[str], str]) -> style.Figure:
    weights = pd.DataFrame([one.weights for one in backtest.rebalances])
    sizes = weights.abs().mean().sort_values(ascending=False, kind="stable")
    held = sizes.index[sizes > 1e-9]
    shown = held if len(held) <= _MOST_HOLDINGS + 1 else held[:_MOST_HOLDINGS]
    rows, names = weights[shown].to_numpy().T, [chart_text(label(name), most=22) for name in shown]
    if len(shown) < len(held):
        rows = np.vstack([rows, weights.drop(columns=shown).sum(axis="columns")])
        names.append(f"{len(held) - len(shown)} others, net")
    reach, clear = float(np.abs(rows).max()), style.faded(style.NEUTRAL, 0.08)
    shorts = rows.min() < -1e-9
    heat = {
        "type": "heatmap",
        "x": times(_chosen_on(backtest)),
        "z": rows.round(5).tolist(),
        "zmin": -reach * shorts,
        "zmax": reach,
        "colorscale": [[0, style.VIOLATION], [0.5, clear], [1, style.PORTFOLIO]]
        if shorts
        else [[0, clear], [1, style.PORTFOLIO]],
        "colorbar": {"tickformat": ".0%", "thickness": 10, "outlinewidth": 0},
        "ygap": 1,
        "hovertemplate": "%{y}: %{z:.1%}<extra></extra>",
    }
    return style.figure(
        [heat],
        height=max(90 + 20 * len(names), 220),
        showlegend=False,
        margin=style.MARGIN | {"t": 8},
        xaxis=time_axis(_chosen_on(backtest), "Chosen on") | {"showgrid": False},
        yaxis=style.axis(
            "", tickvals=list(range(len(names))), ticktext=names, autorange="reversed", showgrid=False, zeroline=False
        ),
    )


def _turnover(backtest: Backtest) -> style.Figure:
    when = _chosen_on(backtest)
    bars = {"type": "bar", "x": times(when), "y": backtest.ledgers[PORTFOLIO].turnover, "marker_color": style.PORTFOLIO}
    return style.figure(
        [bars | {"name": "Turnover"}],
        height=300,
        showlegend=False,
        xaxis=time_axis(when, "Chosen on"),
        yaxis=style.percent_axis("Share of the money traded", hoverformat=".0%"),
    )
