"""The report: one self-contained HTML file that prints on A4 and covers a single question."""

from typing import Any

import pandas as pd

from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer, BacktestAnswer
from fsdcore.analysis.comparison import RankedEntries
from fsdcore.analysis.faults import Part
from fsdcore.analysis.question import Question
from fsdcore.errors import list_names
from fsdcore.present.buy.exhibits import Exhibit, budget_is_example, exhibits
from fsdcore.present.buy.trades import orders_table
from fsdcore.present.buy.verdict import improvement_sentence
from fsdcore.present.conclusion import conclusion
from fsdcore.present.documents import trust
from fsdcore.present.documents.compare import chosen_in, compare_part
from fsdcore.present.documents.html import render
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.find import cards, holding, key_figures, sentences, tables
from fsdcore.present.find.cautions import cautions
from fsdcore.present.find.comparison import Comparison, benchmark_phrase, benchmark_title, displayed_portfolio
from fsdcore.present.find.holdings import assets_figure
from fsdcore.present.find.key_figures import annualisation, return_label, volatility_label
from fsdcore.present.find.verdict import optimality_note
from fsdcore.present.labels import GLOSSARY
from fsdcore.present.map.report import map_cards
from fsdcore.present.performance import sheet
from fsdcore.present.question.phrases import counted_assets, goal_phrase, labels
from fsdcore.present.question.settings import settings_of
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.style import Card
from fsdcore.present.text import count, percent
from fsdcore.present.trust import sensitivity
from fsdcore.studies.statistics import Statistics

_FIRST_PAGE_HOLDINGS, _LISTED_ASSETS, _NAMED_LETTERS = 23, 12, 120


def report(
    answer: Answer | None,
    walk: BacktestAnswer | None = None,
    options: ReportOptions | None = None,
    analysis: Analysis | None = None,
) -> bytes:
    """Write the report of an answer, or of a backtest alone. The options only ever add an appendix."""
    options = options or ReportOptions()
    if answer is not None:
        question, benchmark = answer.question, answer.result.problem.benchmark
        walk = walk if walk and walk.belongs_to(question) and "backtest" in options.sections else None
    else:
        assert walk is not None
        question, benchmark = walk.question, walk.backtest.benchmark
    asked, questions = labels(question), [one.question for one in (answer, walk) if one is not None]
    is_review = answer is not None and question.benchmark_is_my_portfolio
    return render(
        "report.html",
        "A review of your portfolio"
        if is_review
        else f"{counted_assets(question)} against {benchmark_phrase(benchmark)}",
        options,
        seed=question.search.seed,
        terms=f"{_few_assets(question)}The goal was the {goal_phrase(question)}, with {asked[Part.LIMITS]}.",
        answer=answer and _answer(answer, options, analysis or Analysis(question, [answer])),
        backtests=trust.backtest_parts(answer, walk, options),
        notes=question.report_notes,
        warnings=list(dict.fromkeys(text for one in questions for text in one.warnings)),
        glossary=GLOSSARY,
    )


def _few_assets(question: Question) -> str:
    """Name the assets if they are few, since a report without a portfolio names them nowhere else."""
    names = list_names(map(question.dataset.title, question.selection.assets), 1_000)
    return f"The assets are {names.rstrip('.')}. " if len(names) <= _NAMED_LETTERS else ""


def _answer(answer: Answer, options: ReportOptions, analysis: Analysis) -> dict[str, Any]:
    question, result, own = answer.question, answer.result, Comparison.of(answer.result)
    now, shown = analysis.question_of(answer), displayed_portfolio(answer)
    bought = exhibits(answer, analysis)
    orders, curves = bought[0] if bought else None, bought[1:]
    is_example, later = budget_is_example(now, analysis), trust.hold_out_part(answer, options)
    return {
        "question": sentences.question(result.problem, counted_assets(question)),
        "meaning": sentences.what_dominance_means(result.problem if shown is None else shown.problem),
        "conclusion": conclusion(answer),
        "findings": " ".join(filter(None, [_prices_note(answer, now, orders), later["finding"] if later else ""])),
        "reopened": sentences.REOPENED if answer.reopened else "",
        "shown": shown and _portfolio(answer, shown, question if now.is_repriced_from(question) else now),
        "assets": None if shown else _assets(answer),
        "orders": _orders(orders, now) if orders else None,
        "orders_are_example": is_example,
        "sectors": orders.tables[1:] if orders else [],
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


def _prices_note(answer: Answer, question: Question, orders: Exhibit | None) -> str:
    if not question.is_repriced_from(answer.question):
        return ""
    if orders is not None and orders.trades is not None and orders.trades.fails:
        return (
            "The answers above are at the prices of the search. At the newer prices the orders do not dominate within"
            " the limits, so"
            " the search should be run again."
        )
    return "The answers above are at the prices of the search, and the orders are checked at newer ones."


def _orders(orders: Exhibit, question: Question) -> dict[str, Any]:
    trades = orders.trades
    return {
        "verdict": orders.verdict,
        "figures": orders.figures,
        "table": None if trades is None else orders_table(trades, question.dataset.label),
        "improvement": "" if trades is None else improvement_sentence(trades),
        "notes": [note for note in orders.notes if trades is None or note != improvement_sentence(trades)],
    }


def _assets(answer: Answer) -> dict[str, Any]:
    """Without a portfolio, show the assets that none could be made of, and what to try next."""
    problem, title = answer.result.problem, answer.question.dataset.title
    figure = assets_figure(problem.returns, problem.benchmark, title)
    periods, unit = annualisation(problem.returns.index)
    best = problem.returns.mean().nlargest(_LISTED_ASSETS).index
    series = [
        (benchmark_title(problem.benchmark), problem.benchmark),
        *((title(str(name)), problem.returns[name]) for name in best),
    ]
    figures = [Statistics.of(returns).over(periods) for _, returns in series]
    rows = [
        [
            percent(value, digits=1 if unit == "year" else 2)
            for value in (one.mean, one.volatility, one.worst, one.drawdown)
        ]
        for one in figures
    ]
    columns = [return_label(unit), volatility_label(unit), f"Worst {answer.question.period}", "Maximum drawdown"]
    return {
        "card": Card("Growth of 10,000 in each asset, in the window", figure, ""),
        "table": pd.DataFrame(rows, [name for name, _ in series], columns),
        "is_part": len(best) < problem.returns.shape[1],
        "cautions": cautions(answer),
    }


def _portfolio(answer: Answer, shown: Comparison, question: Question) -> dict[str, Any]:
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
        "cdf": cards.cdf_card(shown, height=250),
        "history": holding.history_cards(answer),
        "outcomes": holding.outcomes_table(answer),
        "outcomes_title": holding.TITLE,
        "outcomes_introduction": holding.outcomes_introduction(answer),
        "outcomes_notes": [holding.longer_periods(answer), holding.outcomes_note(answer)],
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
