"""Return against volatility: the entries, the efficient frontier, and the best dominating portfolios."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.comparison import RankedEntries
from fsdcore.analysis.risk_caps import CapUnit
from fsdcore.check import TOLERANCE
from fsdcore.errors import list_names
from fsdcore.orders import FIRST, SECOND, Order
from fsdcore.present import style
from fsdcore.present.compare.ranking import ranked_entries, title_of
from fsdcore.present.find.comparison import benchmark_phrase
from fsdcore.present.find.key_figures import annualisation, return_label, volatility_label
from fsdcore.present.style import Card
from fsdcore.present.text import chart_text, count, percent, width_of
from fsdcore.result import Status
from fsdcore.studies.compare.frontier import FRONTIER_ORDERS, curve_of, is_complete, is_single_point
from fsdcore.studies.statistics import Statistics

TITLE = "Return against volatility, in the window"
_COLOURS = {FIRST: style.PORTFOLIO, SECOND: style.BOUND}
_LETTERS, _LINES, _MOST_LETTERS = 85, 20, 22  # About what fits across and down the plot, and in one label.


@dataclass(frozen=True, eq=False)
class FrontierPoint:
    """A portfolio's place on the chart, in the units that are shown."""

    volatility: float
    mean: float
    answer: Answer

    @property
    def is_proved(self) -> bool:
        return self.answer.result.status is Status.OPTIMAL


@dataclass(frozen=True, eq=False)
class RiskChart:
    league: RankedEntries
    lines: dict[Order | None, list[FrontierPoint]]
    """The points of each order, by rising volatility. The key None holds the efficient frontier."""
    tried: Sequence[Answer]

    @classmethod
    def of(cls, ranked: RankedEntries, points: Sequence[Answer] = ()) -> Self:
        lines: dict[Order | None, list[FrontierPoint]] = {line: [] for line in (None, *FRONTIER_ORDERS)}
        found = (
            FrontierPoint(*_place(one.result.problem.returns @ one.result.weights), one)
            for one in points
            if one.result.weights is not None
        )
        for spot in sorted(found, key=lambda one: one.volatility):
            line = lines[curve_of(spot.answer.result, points[0].result)]
            if not line or spot.mean > line[-1].mean + 1e-6:  # More risk for no more return is nobody's best.
                line.append(spot)
        return cls(ranked, lines, points)

    @property
    def named(self) -> dict[str, FrontierPoint]:
        """The dominating portfolios, by their labels."""
        return {
            f"{order.label}: volatility {percent(spot.volatility, digits=1 + self._is_fine)}, return"
            f" {percent(spot.mean, digits=1 + self._is_fine)}": spot
            for order in FRONTIER_ORDERS
            for spot in self.lines[order]
        }

    @property
    def _is_fine(self) -> bool:
        return annualisation(self.league.ranking.returns.index)[1] != "year"

    def nearest(self, volatility: float, mean: float) -> str:
        named, reach = self.named, self._reach()
        return min(
            named,
            key=lambda name: np.hypot(
                *np.subtract((named[name].volatility, named[name].mean), (volatility, mean)) / reach
            ),
        )

    def finding(self) -> str:
        """Say how many efficient portfolios dominate. The paper's point is that they need not."""
        results, question = [one.result for one in self.tried], self.tried[0].question
        if not is_complete(results, CapUnit.of(question.dataset).rounded_up):
            return "The search was stopped early, so the chart shows only the portfolios that it had found by then."
        problem, efficient = results[0].problem, self.lines[None]
        benchmark, parts = benchmark_phrase(problem.benchmark), []
        if len(efficient) == 1 and is_single_point(results):
            held = pd.Series(efficient[0].answer.result.weights)
            best = f"{title_of(self.league, str(held.idxmax()))} alone" if held.max() > 1 - 1e-6 else "One portfolio"
            parts.append(f"{best} has both the lowest volatility and the highest return.")
        if not (missing := [order for order in FRONTIER_ORDERS if not self.lines[order]]) or missing == [FIRST]:
            earned = [problem.returns.to_numpy() @ np.asarray(point.answer.result.weights) for point in efficient]
            counts = (
                f"{sum(order.dominates(one, problem.benchmark.to_numpy(), TOLERANCE) for one in earned) or 'none'} at"
                f" {order.name}"
                for order in FRONTIER_ORDERS
                if order not in missing
            )
            drawn = f"Of the {count(len(efficient), 'portfolio')} drawn on the efficient frontier"
            parts += [f"{drawn}, the number that dominated {benchmark} is {list_names(counts)}."] if efficient else []
        if missing:
            weakest = missing[-1]
            own = [one for one in results if curve_of(one, results[0]) == weakest]
            proved = any(one.status is Status.INFEASIBLE for one in own)
            none = (
                "It is proved that no portfolio within your limits dominated"
                if proved
                else "No portfolio was found that dominated"
            )
            parts.append(f"{none} {benchmark} at {' or '.join(order.name for order in missing)}.")
        return " ".join(parts)

    def _caption(self) -> str:
        """Explain only the marks that are drawn."""
        kinds = {point.is_proved for order in FRONTIER_ORDERS for point in self.lines[order]}
        parts = {
            "Higher and further left is better.": True,
            "The efficient frontier has the highest return for each volatility, within your limits.": len(
                self.lines[None]
            )
            > 1,
            "A diamond is a dominating portfolio that is proved optimal.": True in kinds,
            "A ring is the best dominating portfolio that a quick search found.": False in kinds,
            "These portfolios were chosen with hindsight.": any(self.lines.values()),
        }
        return " ".join(text for text, applies in parts.items() if applies)

    def card(self, height: int = 480) -> Card:
        unit, traces = annualisation(self.league.ranking.returns.index)[1], []
        hover = {"hovertemplate": "Volatility %{x:.2%}, return %{y:.2%}"}
        if len(efficient := self.lines[None]) > 1:
            traces.append(
                style.line(*_places(efficient), "Efficient frontier", style.NEUTRAL, line_dash="dash", **hover)
            )
        for order in reversed(FRONTIER_ORDERS):
            spots, name, colour = self.lines[order], f"Best at {order.name}", _COLOURS[order]
            if len(spots) > 1:
                traces.append(style.line(*_places(spots), name, colour, hoverinfo="skip"))
            for proved, symbol in ((True, "diamond"), (False, "circle-open")):
                across, up = _places([spot for spot in spots if spot.is_proved is proved])
                looks = {"marker_symbol": symbol, "marker_size": 10, "marker_line": {"width": 2 - 2 * proved}}
                kind = f"{name}, {'proved' if proved else 'found'}"
                traces.append(style.dots(across, up, kind, colour, showlegend=len(spots) == 1, **looks, **hover))
        figure = style.figure(
            [trace for trace in (*traces, *self._entries()) if len(trace["x"])],
            height=height,
            hovermode="closest",
            xaxis=style.percent_axis(volatility_label(unit)),
            yaxis=style.percent_axis(return_label(unit)),
        )
        return Card(TITLE, figure, self._caption())

    def _entry_places(self) -> dict[str, tuple[float, float]]:
        """Locate the entries, starting with those that most need a label."""
        ranked = self.league
        own = [name for name in (ranked.benchmark, ranked.mine, *ranked.answers) if name is not None]
        return {name: _place(ranked.ranking.returns[name]) for name in dict.fromkeys([*own, *ranked_entries(ranked)])}

    def _reach(self) -> np.ndarray:
        spots = [(spot.volatility, spot.mean) for line in self.lines.values() for spot in line]
        return np.maximum(np.ptp([*self._entry_places().values(), *spots], axis=0), 1e-9)

    def _entries(self) -> list[dict[str, Any]]:
        ranked, places = self.league, self._entry_places()
        names = {entry: chart_text(title_of(ranked, entry), _MOST_LETTERS) for entry in places}
        sides = _label_sides(places, names, self._reach() / (_LETTERS, _LINES))
        kinds = {entry: style.PORTFOLIO if entry in ranked.answers else style.NEUTRAL for entry in places}
        kinds |= {
            name: colour for name, colour in ((ranked.mine, style.BROWN), (ranked.benchmark, style.BENCHMARK)) if name
        }
        return [
            style.dots(
                [places[entry][0] for entry in own],
                [places[entry][1] for entry in own],
                "",
                colour,
                mode="markers+text",
                marker_size=8 if colour == style.NEUTRAL else 12,
                text=[names[entry] if entry in sides else "" for entry in own],
                textposition=[sides.get(entry, "middle right") for entry in own],
                textfont={"size": 11},
                hovertext=[chart_text(title_of(ranked, entry), 60) for entry in own],
                hovertemplate="%{hovertext}: volatility %{x:.2%}, return %{y:.2%}<extra></extra>",
                cliponaxis=False,
                showlegend=False,
            )
            for colour in dict.fromkeys(reversed(kinds.values()))
            if (own := [entry for entry in places if kinds[entry] == colour])
        ]


def _place(returns: pd.Series) -> tuple[float, float]:
    figures = Statistics.of(returns).over(annualisation(returns.index)[0])
    return figures.volatility, figures.mean


def _places(spots: Sequence[FrontierPoint]) -> tuple[list[float], list[float]]:
    return [spot.volatility for spot in spots], [spot.mean for spot in spots]


def _label_sides(places: dict[str, tuple[float, float]], names: dict[str, str], letter: np.ndarray) -> dict[str, str]:
    """Place each label where it covers no other label and no dot. Labels that do not fit show on hovering."""
    points = np.array(list(places.values())) / letter
    taken, sides = [(x - 0.4, x + 0.4, y) for x, y in points], {}
    for entry, (x, y) in zip(places, points, strict=True):
        width = width_of(names[entry])
        options = {"middle right": (x + 0.5, x + 1 + width), "middle left": (x - 1 - width, x - 0.5)}
        for side, (left, right) in options.items():
            inside = points[:, 0].min() - 4 < left and right < points[:, 0].max() + 4
            if inside and not any(left < end and start < right and abs(y - level) < 0.7 for start, end, level in taken):
                sides[entry] = side
                taken.append((left, right, y))
                break
        else:
            if len(taken) == len(points):  # The first always has its name.
                sides[entry] = "bottom center"
    return sides
