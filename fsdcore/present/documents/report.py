"""One HTML file that needs nothing else, and prints on A4. It holds only what belongs to one question."""

from datetime import date
from pathlib import Path
from typing import Any

import jinja2
import plotly
from markupsafe import Markup
from plotly.io.json import to_json_plotly

from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer, BacktestAnswer
from fsdcore.analysis.question import Part
from fsdcore.present import verdict as markup
from fsdcore.present.buy.exhibits import exhibits
from fsdcore.present.buy.tables import as_text
from fsdcore.present.documents import lasting
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.find import cards, robustness, sentences, tables, yearly
from fsdcore.present.find.comparison import Comparison, benchmark_phrase
from fsdcore.present.find.verdict import verdict
from fsdcore.present.map.report import map_cards
from fsdcore.present.performance import sheet
from fsdcore.present.question.phrases import labels
from fsdcore.present.question.settings import settings_of
from fsdcore.present.text import count, percent
from fsdcore.present.track import Track
from fsdcore.present.words import GLOSSARY

_PLOTLY = Path(plotly.__file__).parent / "package_data" / "plotly.min.js"
_FIRST_PAGE_HOLDINGS = 12


def report(
    answer: Answer | None,
    walk: BacktestAnswer | None = None,
    options: ReportOptions | None = None,
    analysis: Analysis | None = None,
) -> bytes:
    """Of an answer, with its backtest if it has one; or of a backtest alone."""
    options = options or ReportOptions()
    if answer is not None and not (walk and walk.belongs_to(answer.question) and "backtest" in options.sections):
        walk = None
    questions = [one.question for one in (answer, walk) if one is not None]
    rival = benchmark_phrase(answer.result.problem.benchmark if answer else walk.backtest.benchmark)  # type: ignore[union-attr]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {
        "figures_as_text": as_text,
        "figure": to_json_plotly,
        "verdict": lambda one: Markup(markup.verdict_html(one)),
        "tiles": lambda figures: Markup(markup.figures_html(figures)),
    }
    template = environment.get_template("report.html")
    asked = labels(questions[0])
    return template.render(
        title=options.title or f"{count(len(questions[0].selection.assets), questions[0].data.noun)} against {rival}",
        byline=" · ".join(filter(None, (options.author, date.today().isoformat()))),
        terms=f"Goal: {asked[Part.GOAL]}. Limits: {asked[Part.LIMITS]}. Data: {questions[0].data.name}.",
        sections=options.sections,
        answer=answer and _answer(answer, options, analysis),
        backtest=walk and lasting.backtest_part(walk, answer, options),
        buying=exhibits(answer, analysis) if answer and "buy" in options.sections else [],
        later=lasting.afterwards_part(answer, options),
        luck=lasting.luck_part(answer, options),
        notes=questions[0].about_data,
        warnings=list(dict.fromkeys(text for question in questions for text in question.warnings)),
        glossary=GLOSSARY,
        style=Markup(markup.STYLE),
        plotly=Markup(_PLOTLY.read_text(encoding="utf-8")),
    ).encode()


def _answer(answer: Answer, options: ReportOptions, analysis: Analysis | None) -> dict[str, Any]:
    result, data, sections = answer.result, answer.question.data, options.sections
    parts = {
        "question": sentences.question(result.problem, data.noun),
        "verdict": verdict(result),
        "hindsight": sentences.HINDSIGHT,
        "reopened": sentences.REOPENED if answer.reopened else "",
        "settings": settings_of(answer.question),
        "details": tables.run_details(result),
        "shown": None,
    }
    if (shown := Comparison.of(result)) is None:
        return parts
    held = shown.holdings
    largest = held[held.abs().rank(ascending=False, method="first") <= _FIRST_PAGE_HOLDINGS]
    bars = [(data.label(str(asset)), weight) for asset, weight in largest.items()]
    if len(largest) < len(held):
        bars.append((f"{count(len(held) - len(largest), 'other')}, together", held.sum() - largest.sum()))
    more = [cards.growth_card(shown), cards.rank_gap_card(shown)]
    more += [cards.integrated_cdf_card(shown)] if result.problem.order == 2 else []
    more += [robustness.trade_off_card(answer.curve, shown)] if answer.curve else []
    on_map = None if analysis is None else analysis.settings("loaded", answer.question)
    return parts | {
        "shown": shown.name,
        "figures": yearly.key_figures(shown, data.label),
        "how_yearly": yearly.how_yearly(result.problem.returns.index),
        "cautions": sentences.cautions(shown, data.label),
        "cdf": cards.cdf_card(shown),
        "bars": [
            (
                name,
                percent(weight, digits=1 if abs(weight) >= 5e-4 else 2),
                abs(weight) / max(abs(size) for _, size in bars),
            )
            for name, weight in bars
        ],
        "holdings": {data.label(str(asset)): percent(weight, digits=4) for asset, weight in held.items()},
        "sheet": sheet(Track.of(shown), options.risk_free),
        "fragility": robustness.fragility(shown) if shown.dominates and "detail" in sections else None,
        "more": [*more, *map_cards(answer, on_map)] if "detail" in sections else [],
    }
