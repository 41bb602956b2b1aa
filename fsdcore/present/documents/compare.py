"""A comparison as a section of a report, or as a document of its own."""

from collections.abc import Sequence
from typing import Any

from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.comparison import League
from fsdcore.analysis.question import Question
from fsdcore.analysis.sweep_answers import RISK, same_but_for
from fsdcore.orders import ORDERS
from fsdcore.present.compare import ranking as words
from fsdcore.present.compare.grid import COLOURS, MOST_SHOWN, Grid
from fsdcore.present.compare.pair import Pair, chosen_pair
from fsdcore.present.compare.risk import RiskChart
from fsdcore.present.documents.html import render
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.text import capital


def chosen_in(analysis: Analysis, question: Question) -> tuple[list[str] | None, Sequence[Answer]]:
    """Return the pair that the user chose, and the frontier's points if they belong to this question."""
    points = analysis.sweeps.get(RISK, ())
    belong = bool(points) and same_but_for(RISK, points[0].question, question)
    return analysis.settings("compare", question).get("pair"), points if belong else ()


def compare_part(league: League, pair: list[str] | None, points: Sequence[Answer]) -> dict[str, Any]:
    grid, table, risk = Grid.of(league), words.league_table(league), RiskChart.of(league, points)
    colours = [[COLOURS.get(order, "") for order in row] for row in grid.orders]
    return {
        "is_one_pair": len(league.entries) == 2,
        "summary": words.summary(league),
        "notes": league.notes,
        "table": words.labelled(league, table.loc[grid.entries] if len(table) > MOST_SHOWN else table),
        "audiences": words.AUDIENCES,
        "names": grid.names,
        "rows": [list(zip(*row, strict=True)) for row in zip(colours, grid.almost, strict=True)],
        "keys": {capital(ORDERS[number].audience): colour for number, colour in COLOURS.items()},
        "how_to_read": grid.how_to_read,
        "pair": Pair.of(league, *chosen_pair(league, pair)),
        "risk": risk.card(),
        "risk_finding": risk.finding() if risk.tried else "",
    }


def comparison_report(
    league: League,
    options: ReportOptions,
    about_data: list[str],
    warnings: list[str],
    pair: list[str] | None = None,
    points: Sequence[Answer] = (),
) -> bytes:
    others = [entry for entry in league.entries if entry != league.benchmark]
    title = words.title_of(league, others[0]) if len(others) == 1 else f"{len(others):,} investments"
    title += " compared" if league.benchmark is None else f" against {words.phrase_of(league, league.benchmark)}"
    compared = compare_part(league, pair, points)
    return render("comparison.html", title, options, compared=compared, notes=about_data, warnings=warnings)
