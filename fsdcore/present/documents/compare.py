"""A comparison as a section of a report, or as a document of its own."""

from collections.abc import Sequence
from typing import Any

from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.comparison import RankedEntries
from fsdcore.analysis.question import Question
from fsdcore.analysis.sweep_answers import RISK_SWEEP, same_except_swept
from fsdcore.orders import ORDERS
from fsdcore.present.compare import long_run
from fsdcore.present.compare import ranking as words
from fsdcore.present.compare.grid import COLOURS, MOST_SHOWN, Grid
from fsdcore.present.compare.pair import Pair, chosen_pair
from fsdcore.present.compare.risk import RiskChart
from fsdcore.present.documents.html import render
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.find.sentences import during
from fsdcore.present.text import capital


def chosen_in(analysis: Analysis, question: Question) -> tuple[list[str] | None, Sequence[Answer]]:
    """Return the pair that the user chose, and the frontier's points if they belong to this question."""
    points = analysis.sweeps.get(RISK_SWEEP, ())
    belong = bool(points) and same_except_swept(RISK_SWEEP, points[0].question, question)
    return analysis.settings("compare", question).get("pair"), points if belong else ()


def compare_part(
    whole: RankedEntries, pair: list[str] | None, points: Sequence[Answer], tested: RankedEntries | None = None
) -> dict[str, Any]:
    """`tested` is the same comparison over a longer period, if the user chose one for the tests of dominance."""
    ranked = tested or whole
    grid, table, risk = Grid.of(ranked), words.comparison_table(ranked), RiskChart.of(whole, points)
    colours = [[COLOURS.get(order, "") for order in row] for row in grid.orders]
    return {
        "long_run_cards": long_run.long_run_cards(whole, chosen_pair(whole, pair)),
        "long_run": words.labelled(whole, long_run.returns_table(whole).head(MOST_SHOWN)),
        "long_run_note": long_run.returns_note(whole),
        "long_run_period": during(whole.long_run.growth.index),
        "tested_period": during(ranked.ranking.returns.index),
        "p_values": words.P_VALUE_MEANING if words.P_VALUE in table else "",
        "is_one_pair": len(ranked.entries) == 2,
        "summary": words.summary(ranked),
        "notes": ranked.notes,
        "table": words.labelled(ranked, table.loc[grid.entries] if len(table) > MOST_SHOWN else table),
        "audiences": words.AUDIENCES,
        "names": grid.names,
        "rows": [list(zip(*row, strict=True)) for row in zip(colours, grid.almost, strict=True)],
        "keys": {ORDERS[number].label: colour for number, colour in COLOURS.items()},
        "how_to_read": grid.how_to_read,
        "grid_title": grid.title,
        "pair": Pair.of(ranked, *chosen_pair(ranked, pair)),
        "risk": risk.card(),
        "risk_finding": risk.finding() if risk.tried else "",
    }


def comparison_report(
    ranked: RankedEntries,
    options: ReportOptions,
    about_data: list[str],
    warnings: list[str],
    pair: list[str] | None = None,
    points: Sequence[Answer] = (),
    tested: RankedEntries | None = None,
) -> bytes:
    others = [entry for entry in ranked.entries if entry != ranked.benchmark]
    title = words.title_of(ranked, others[0]) if len(others) == 1 else capital(words.entries_noun(ranked))
    title += " compared" if ranked.benchmark is None else f" against {words.phrase_of(ranked, ranked.benchmark)}"
    compared = compare_part(ranked, pair, points, tested)
    return render("comparison.html", title, options, compared=compared, notes=about_data, warnings=warnings)
