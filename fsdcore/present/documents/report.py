"""The report: one self-contained HTML file that prints on A4 and covers a single question."""

from typing import Any

import pandas as pd

from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer, BacktestAnswer
from fsdcore.analysis.comparison import RankedEntries
from fsdcore.analysis.question import Part, Question
from fsdcore.present.buy.exhibits import Exhibit, exhibits
from fsdcore.present.conclusion import conclusion
from fsdcore.present.documents import trust
from fsdcore.present.documents.compare import chosen_in, compare_part
from fsdcore.present.documents.html import render
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.find import cards, key_figures, sentences, tables
from fsdcore.present.find.comparison import Comparison, benchmark_phrase, displayed_portfolio
from fsdcore.present.find.verdict import optimality_note
from fsdcore.present.labels import GLOSSARY
from fsdcore.present.map.report import map_cards
from fsdcore.present.performance import sheet
from fsdcore.present.question.phrases import counted_assets, labels
from fsdcore.present.question.settings import settings_of
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.text import count, percent
from fsdcore.present.trust import sensitivity

_FIRST_PAGE_HOLDINGS, _FIRST_PAGE_LETTERS, _NAMED_LETTERS = 13, 420, 120


def report(
    answer: Answer | None,
    walk: BacktestAnswer | None = None,
    options: ReportOptions | None = None,
    analysis: Analysis | None = None,
) -> bytes:
    """Write the report of an answer, or of a backtest alone. The options add an appendix, and never remove a
    finding.
    """
    options = options or ReportOptions()
    if answer is not None:
        question, benchmark_name = answer.question, answer.result.problem.benchmark
        walk = walk if walk and walk.belongs_to(question) and "backtest" in options.sections else None
    else:
        assert walk is not None
        question, benchmark_name = walk.question, walk.backtest.benchmark
    asked, questions = labels(question), [one.question for one in (answer, walk) if one is not None]
    warnings = list(dict.fromkeys(text for one in questions for text in one.warnings))
    shown = None if answer is None else displayed_portfolio(answer)
    spare_rows = _FIRST_PAGE_HOLDINGS - (0 if shown is None else min(len(shown.holdings), _FIRST_PAGE_HOLDINGS))
    message = answer and _answer(answer, options, analysis or Analysis(question, [answer]))
    room = _FIRST_PAGE_LETTERS + 20 * spare_rows - 2 * sum(map(len, message["findings"] if message else ()))
    return render(
        "report.html",
        f"{counted_assets(question)} against {benchmark_phrase(benchmark_name)}",
        options,
        terms=f"{_few_assets(question)}Goal: {asked[Part.GOAL]}. Limits: {asked[Part.LIMITS]}.",
        answer=message,
        backtests=trust.backtest_parts(answer, walk, options),
        notes=question.data_notes,
        warnings=warnings,
        data_fits_first_page=not warnings and sum(map(len, question.data_notes)) <= room,
        glossary=GLOSSARY,
    )


def _few_assets(question: Question) -> str:
    """Name the assets if they are few, since a report without a portfolio names them nowhere else."""
    names = ", ".join(map(question.dataset.title, question.selection.assets))
    return f"Assets: {names.rstrip('.')}. " if len(names) <= _NAMED_LETTERS else ""


def _answer(answer: Answer, options: ReportOptions, analysis: Analysis) -> dict[str, Any]:
    question, result, own = answer.question, answer.result, Comparison.of(answer.result)
    now = analysis.question_of(answer)
    bought = exhibits(answer, analysis)
    orders, curves = bought[0] if bought else None, bought[1:]
    later = trust.hold_out_part(answer, options)
    findings = [_of_orders(orders), later["finding"] if later else "", sentences.REOPENED if answer.reopened else ""]
    repriced = now.is_repriced_from(question)
    findings += ["This page is at the prices of the search, and the orders are at newer ones."] if repriced else []
    findings += (
        ["Whether such portfolios lasted was not tested."] if answer.second_order_alternative is not None else []
    )
    return {
        "question": sentences.question(result.problem, counted_assets(question)),
        "conclusion": conclusion(answer),
        "findings": list(filter(None, findings)),
        "shown": (shown := displayed_portfolio(answer)) and _first_page(answer, shown, question if repriced else now),
        "orders": orders,
        "curves": curves,
        "trust": own and trust.walk_forward_part(answer),
        "later": later,
        "luck": trust.reality_check_part(answer),
        "detail": _detail(answer, own, options, analysis) if own and "detail" in options.sections else None,
        "weights": own
        and {question.dataset.label(str(name)): percent(w, digits=4) for name, w in own.holdings.items()},
        "compared": _compared(answer, now, analysis) if "compare" in options.sections else None,
        "settings": settings_of(question),
        "details": tables.run_details(result),
    }


def _compared(answer: Answer, question: Question, analysis: Analysis) -> dict[str, Any]:
    """Compare the assets with this answer only, since a report shows one portfolio."""
    return compare_part(RankedEntries.of(question, [answer]), *chosen_in(analysis, question))


def _of_orders(orders: Exhibit | None) -> str:
    """Repeat any problem with the orders on the first page."""
    if orders is None or (orders.verdict is not None and not orders.verdict.word):
        return ""
    if orders.verdict is None:
        return " ".join(orders.notes)
    return f"See the orders, on the next page. {orders.verdict.headline}"


def _first_page(answer: Answer, shown: Comparison, question: Question) -> dict[str, Any]:
    data, held = question.dataset, question.active_terms.current_weights
    columns = {"now": dict(held.items()) if held is not None else {}, "then": shown.holdings}
    table = pd.DataFrame({name: pd.Series(weights, dtype=float) for name, weights in columns.items()}).fillna(0)
    table = table[table.any(axis="columns")].sort_values(["then", "now"], ascending=False, kind="stable")
    largest = table[table.abs().max(axis="columns").rank(ascending=False, method="first") <= _FIRST_PAGE_HOLDINGS]
    rows = [(data.label(str(asset)), now, then) for asset, now, then in largest.itertuples()]
    if len(largest) < len(table):
        rest = table.sum() - largest.sum()
        rows.append((f"{count(len(table) - len(largest), 'other')}, together", rest["now"], rest["then"]))
    if held is not None and abs(cash := 1 - table["now"].sum()) > 5e-4:
        rows.append(("Not invested", cash, 0.0))
    widest = max(abs(then) for _, _, then in rows)
    return {
        "figures": key_figures.key_figures(shown),
        "cdf": cards.cdf_card(shown, height=300),
        "holds_now": held is not None,
        "holdings": [(name, _weight(now), _weight(then), round(100 * abs(then) / widest)) for name, now, then in rows],
        "how_sure": optimality_note(
            answer if answer.second_order_alternative is None else Answer(question, answer.second_order_alternative)
        ),
        "how_yearly": key_figures.annualisation_note(shown.problem.returns.index),
    }


def _weight(weight: float) -> str:
    return percent(weight, digits=1 if abs(weight) >= 5e-4 else 2) if weight else "–"


def _detail(answer: Answer, shown: Comparison, options: ReportOptions, analysis: Analysis) -> dict[str, Any]:
    more = [cards.growth_card(shown), *([cards.shortfall_card(shown)] if shown.order.convex else [])]
    more += [sensitivity.trade_off_card(answer.curve, shown)] if answer.curve else []
    return {
        "cards": [*more, *map_cards(answer, analysis.settings("loaded", answer.question))],
        "sheet": sheet(ReturnPair.of(shown), options.risk_free),
        "fragility": sensitivity.bootstrap_finding(shown) if shown.dominates else None,
    }
