"""The matrix of pairwise dominance. A grid stays readable with 50 entries, where a graph with arrows would not."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fsdcore.analysis.comparison import RankedEntries
from fsdcore.orders import ORDERS
from fsdcore.present import style
from fsdcore.present.compare.ranking import ALMOST, ranked_entries, relation_of, title_of
from fsdcore.present.find.sentences import returns_phrase
from fsdcore.present.text import chart_text, shortened

MOST_SHOWN = 60
COLOURS = dict(zip(ORDERS, ("#124C8C", style.PORTFOLIO, "#A9CCF0"), strict=True))
_EMPTY = style.faded(style.NEUTRAL, 0.1)


@dataclass(frozen=True, eq=False)
class Grid:
    league: RankedEntries
    entries: list[str]

    @classmethod
    def of(cls, league: RankedEntries) -> Self:
        ranked = ranked_entries(league)
        kept = {*ranked[:MOST_SHOWN], league.benchmark, league.mine}
        return cls(league, [entry for entry in ranked if entry in kept])

    @property
    def orders(self) -> np.ndarray:
        return self.league.ranking.orders.loc[self.entries, self.entries].to_numpy()

    @property
    def almost(self) -> np.ndarray:
        return self.league.ranking.almost.loc[self.entries, self.entries].to_numpy()

    @property
    def names(self) -> list[str]:
        return [shortened(title_of(self.league, entry), 30) for entry in self.entries]

    @property
    def title(self) -> str:
        return f"Dominance of {returns_phrase(self.league.ranking.returns.index)}, pair by pair"

    @property
    def how_to_read(self) -> str:
        left_out = len(self.league.entries) - len(self.entries)
        return "A filled square means that the row dominates the column." + (
            f" The {left_out:,} most dominated are left out." if left_out else ""
        )

    def pair_at(self, across: float, down: float) -> list[str] | None:
        row, column = (int(np.clip(round(place), 0, len(self.entries) - 1)) for place in (down, across))
        return None if row == column else [self.entries[row], self.entries[column]]


def grid_card(grid: Grid) -> style.Card:
    size, names, orders = len(grid.entries), list(map(chart_text, grid.names)), grid.orders
    hover = np.full((size, size), "", dtype=object)
    for row, column in np.argwhere((orders > 0) | grid.almost):
        relation = relation_of(grid.league, grid.entries[row], grid.entries[column])
        hover[row, column] = f"{names[row]} {relation.format(names[column])}"
    shades = [_EMPTY, *COLOURS.values()]
    cells = {
        "type": "heatmap",
        "z": np.where(np.eye(size, dtype=bool), None, orders).tolist(),  # type: ignore[call-overload]
        "zmin": -0.5,
        "zmax": len(shades) - 0.5,
        "colorscale": [[(at + end) / len(shades), shade] for at, shade in enumerate(shades) for end in (0, 1)],
        "showscale": False,
        "xgap": 1,
        "ygap": 1,
        "text": hover.tolist(),
        "hoverinfo": "text",
        "name": "The row against the column",
        "meta": ["Does not dominate", *(f"Dominates at {order.name}" for order in ORDERS.values())],
    }
    keys = [
        style.dots([None], [None], ORDERS[number].label, colour, marker_symbol="square", marker_size=12)
        for number, colour in COLOURS.items()
    ]
    rows, columns = np.nonzero(grid.almost)
    nearly = style.dots(columns, rows, ALMOST, style.AMBER, marker_size=7 if size < 30 else 5, hoverinfo="skip")
    ticks = {"tickvals": list(range(size)), "ticktext": names, "tickfont": {"size": 12 if size < 25 else 10}}
    plain = ticks | {"showgrid": False, "zeroline": False, "fixedrange": True, "ticklabeloverflow": "allow"}
    figure = style.figure(
        [cells, *keys, *([nearly] if len(rows) else [])],
        height=max(170 + (17 if size < 25 else 13) * size, 400),
        meta={"leastWidth": 170 + 13 * size, "titles": {"xaxis": "Dominated entry", "yaxis": "Dominating entry"}},
        legend={"orientation": "h", "x": 0, "y": 0, "yanchor": "top", "font": {"size": 12}},
        margin={"l": 8, "r": 30 if size > 12 else 70, "t": 8, "b": 30},
        xaxis=style.axis("", side="top", tickangle=-90 if size > 12 else -40, range=[-0.5, size - 0.5], **plain),
        yaxis=style.axis("", range=[size - 0.5, -0.5], **plain),
    )
    return style.Card(grid.title, figure, grid.how_to_read)
