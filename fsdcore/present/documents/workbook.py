"""A spreadsheet whose formulas check dominance, so that nobody need trust this program."""

import io
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer
from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.orders import SECOND, THIRD
from fsdcore.present.buy.exhibits import exhibits
from fsdcore.present.conclusion import conclusion
from fsdcore.present.documents import workbook_third_order as third_order
from fsdcore.present.documents.buying import add_exhibit
from fsdcore.present.find import sentences
from fsdcore.present.find.comparison import Comparison, benchmark_phrase, displayed_portfolio
from fsdcore.present.question.settings import settings_of
from fsdcore.present.text import adjective

_FIRST_WEIGHT, _FIRST_RETURN, _FIRST_RANK = 9, 3, 5  # Rows, as the spreadsheet counts them.
# Excel has no dates before 1900, and spreadsheets differ by a day until that March, so earlier ones are text.
_FIRST_SAFE_DATE = pd.Timestamp("1900-03-01")
_TOLERANCE = f"{TOLERANCE:.10f}"
_EQUAL_WEIGHTS = "Equal weights"
# The heading of the first column of the sheet Check, its explanation, and the two cells that each row compares.
_Rows = tuple[str, str, list[list[third_order.Cell]]]
_FORMATS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "head": {
        "bold": True,
        "bottom": 1,
        "bg_color": "#EEF4FB",
        "text_wrap": True,
        "valign": "bottom",
        "align": "center",
    },
    "text": {"text_wrap": True, "valign": "top"},
    "return": {"num_format": "0.0000%"},
    "loss": {"num_format": "0.0000E+00"},
    "input": {"num_format": "0.0000%", "font_color": "#1F4FC0", "bg_color": "#FFF8DC", "border": 1},
    "date": {"num_format": "yyyy-mm-dd", "align": "left"},
    "bad": {"font_color": "#9C0040", "bg_color": "#FBDDEA"},
}


def workbook(answer: Answer, analysis: Analysis | None = None) -> bytes:
    """Write the workbook. Names are never written as formulas, and each formula carries its present value for viewers
    that do not calculate.
    """
    problem = answer.result.problem
    assets = problem.returns.shape[1]
    comparison = displayed_portfolio(answer) or Comparison(problem, np.full(assets, 1 / assets), _EQUAL_WEIGHTS)
    content = io.BytesIO()
    with xlsxwriter.Workbook(
        content, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        looks = {name: book.add_format(settings) for name, settings in _FORMATS.items()}
        front = book.add_worksheet("Weights")
        margins = _check(book.add_worksheet("Check"), looks, comparison)
        _weights(front, looks, comparison, answer, margins)
        if comparison.order == THIRD:
            samples = dict(zip(_return_ranges(comparison), (comparison.portfolio, comparison.benchmark), strict=True))
            third_order.write_shortfalls(book.add_worksheet("Shortfalls"), looks, samples, comparison.benchmark_name)
        _returns(book.add_worksheet("Returns"), looks, comparison)
        for exhibit in exhibits(answer, analysis):
            add_exhibit(book, looks, exhibit)
        _about(book.add_worksheet("About"), looks, answer)
        for name in ("Weights", "Check", "About"):
            book.get_worksheet_by_name(name).fit_to_pages(1, 0)
    return content.getvalue()


def _verdict(comparison: Comparison) -> tuple[str, str]:
    """Return the formula that states the verdict, and its present value."""
    order, margin = comparison.order, comparison.problem.margin
    yes, no = f"The portfolio dominates at {order.name}.", f"The portfolio does not dominate at {order.name}."
    near = f"The portfolio does not dominate at {order.name}, but is within the tolerance."
    borrowed = "The weights add up to more than 100%, so lower one."
    short = f'IF(Weights!B6>=Weights!E6-{_TOLERANCE},"{near}","{no}")' if margin < 0 else f'"{no}"'
    formula = f'=IF(Weights!B5>0,{short},IF(Weights!B4>1+{_TOLERANCE},"{borrowed}","{yes}"))'
    least = comparison.rank_margins(order).min()
    return formula, yes if least >= 0 else near if margin < 0 and least >= margin - TOLERANCE else no


def _scope(comparison: Comparison) -> str:
    """State what the verdict is about: the order, the returns, the window, the hindsight and the rebalancing."""
    problem, period = comparison.problem, comparison.period
    origin = (
        "No portfolio was proposed, so equal weights are shown."
        if comparison.name == _EQUAL_WEIGHTS
        else "The proposed weights were chosen with hindsight, from these same returns."
    )
    returns = " ".join(filter(None, [adjective(period), "returns"]))
    return (
        f"This tests {comparison.order.name.replace(' ', '-')} stochastic dominance. It compares the portfolio's"
        f" {returns} with those of {benchmark_phrase(problem.benchmark)} over the"
        f" {sentences.span(problem.returns.index)}, with the portfolio rebalanced to its weights every {period}."
        f" {origin} The result says nothing about longer holding periods or the future."
    )


def _paragraph(sheet: Any, looks: dict[str, Any], row: int, last_column: int, text: str) -> None:
    """Write wrapped text across a row. A spreadsheet does not fit the height of merged cells by itself."""
    sheet.merge_range(row, 0, row, last_column, "", looks["text"])
    sheet.write_string(row, 0, text, looks["text"])
    sheet.set_row(row, 15 * (len(text) // 90 + 1))


def _return_ranges(comparison: Comparison) -> list[str]:
    """Return the cells that hold the portfolio's returns and the benchmark's."""
    last = _FIRST_RETURN + len(comparison.benchmark) - 1
    return [f"Returns!${column}${_FIRST_RETURN}:${column}${last}" for column in "BC"]


def _weights(sheet: Any, looks: dict[str, Any], comparison: Comparison, answer: Answer, margins: Array) -> None:
    problem, weights, last = comparison.problem, comparison.weights, _FIRST_RANK + len(margins) - 1
    formula, now = _verdict(comparison)
    sheet.write_formula("A1", formula, looks["title"], now)
    _paragraph(sheet, looks, 1, 3, _scope(comparison))
    how = (
        "Change a yellow weight and the first line is recalculated, from the formulas on the sheet Check. Money that is"
        " not in an asset is cash, which earns nothing. Limits on the weights are not checked here."
    )
    _paragraph(sheet, looks, 2, 3, how)
    total = f"=SUM(B{_FIRST_WEIGHT}:B{_FIRST_WEIGHT + len(weights) - 1})"
    figures = (
        ("Sum of the weights", total, looks["return"], weights.sum()),
        ("Violations", f'=COUNTIF(Check!F{_FIRST_RANK}:F{last},"Violated")', None, (margins < -TOLERANCE).sum()),
        ("Margin of dominance", f"=MIN(Check!E{_FIRST_RANK}:E{last})", looks["return"], margins.min()),
    )
    for row, (name, formula, look, value) in enumerate(figures, 3):
        sheet.write_string(row, 0, name)
        sheet.write_formula(row, 1, formula, look, float(value))
    if problem.margin:
        sheet.write_string("D6", "Required margin")
        sheet.write_number("E6", problem.margin, looks["return"])
    sheet.write_row(_FIRST_WEIGHT - 2, 0, ["Asset", "Weight", comparison.name, "Name"], looks["head"])
    for row, (asset, weight) in enumerate(zip(problem.returns.columns, weights, strict=True), _FIRST_WEIGHT - 1):
        sheet.write_string(row, 0, str(asset))
        sheet.write_number(row, 1, weight, looks["input"])
        sheet.write_number(row, 2, weight, looks["return"])
        sheet.write_string(row, 3, answer.question.dataset.full_names.get(asset, ""))
    sheet.conditional_format("A1:D1", {"type": "formula", "criteria": "=$B$5>0", "format": looks["bad"]})
    for columns, width in (("A:A", 30), ("B:C", 18), ("D:D", 32), ("E:E", 12)):
        sheet.set_column(columns, width)


def _check(sheet: Any, looks: dict[str, Any], comparison: Comparison) -> Array:
    """Write the test of the question's order, and return the present margin of each of its rows."""
    order = comparison.order
    sheet.write_formula("A1", "=Weights!A1", looks["title"], _verdict(comparison)[1])
    first, explanation, pairs = (_interval_rows if order == THIRD else _rank_rows)(sheet, looks, comparison)
    _paragraph(sheet, looks, 1, 5, explanation)
    decisive = "Mean difference so far" if order == SECOND else "Margin"
    for column, head in enumerate([first, "Portfolio", comparison.benchmark_name, "Difference", decisive, "Result"]):
        sheet.write_string(_FIRST_RANK - 2, column, head, looks["head"])
    differences = np.array([ours[1] - theirs[1] for ours, theirs in pairs])
    margins = differences.cumsum() / np.arange(1, len(pairs) + 1) if order == SECOND else differences
    for at, row in enumerate(range(_FIRST_RANK, _FIRST_RANK + len(pairs))):
        cells = (
            *pairs[at],
            (f"=B{row}-C{row}", differences[at]),
            (f"=AVERAGE(D${_FIRST_RANK}:D{row})" if order == SECOND else f"=D{row}", margins[at]),
            (f'=IF(E{row}<-{_TOLERANCE},"Violated","OK")', "Violated" if margins[at] < -TOLERANCE else "OK"),
        )
        for column, (formula, value) in enumerate(cells, 1):
            sheet.write_formula(row - 1, column, formula, looks["return"], value)
    violated = {"type": "formula", "criteria": f'=$F{_FIRST_RANK}="Violated"', "format": looks["bad"]}
    sheet.conditional_format(_FIRST_RANK - 1, 0, _FIRST_RANK + len(pairs) - 2, 5, violated)
    sheet.set_column("A:J", 15)
    sheet.set_column("E:E", 15, None, {"hidden": order != SECOND})
    sheet.freeze_panes(_FIRST_RANK - 1, 0)
    return margins


def _rank_rows(sheet: Any, looks: dict[str, Any], comparison: Comparison) -> _Rows:
    ours, theirs = _return_ranges(comparison)
    pairs = []
    for at, values in enumerate(zip(np.sort(comparison.portfolio), np.sort(comparison.benchmark), strict=True)):
        row = _FIRST_RANK + at
        sheet.write_number(row - 1, 0, at + 1)
        pairs.append([(f"=SMALL({ours},A{row})", values[0]), (f"=SMALL({theirs},A{row})", values[1])])
    rule = "the mean of the differences up to it" if comparison.order == SECOND else "the difference"
    explanation = (
        f"Both are sorted from the worst {comparison.period} to the best, so a row need not be one date. At every rank,"
        f" {rule} must not be negative."
    )
    return "Rank", explanation, pairs


def _interval_rows(sheet: Any, looks: dict[str, Any], comparison: Comparison) -> _Rows:
    sheet.write_row(_FIRST_RANK - 2, 6, third_order.WORKING_HEADS, looks["head"])
    pairs, samples = [], (comparison.portfolio, comparison.benchmark)
    for row, ((loss, *targets), working) in enumerate(third_order.interval_rows(*samples, _FIRST_RANK), _FIRST_RANK):
        for column, (formula, value) in zip("AGHIJ", (loss, *working), strict=True):
            sheet.write_formula(f"{column}{row}", formula, None if column in "HI" else looks["loss"], value)
        pairs.append(targets)
    sheet.write_string(_FIRST_RANK + len(pairs) - 1, 0, "Mean return")
    ranges = zip(_return_ranges(comparison), samples, strict=True)
    means = [(f"=AVERAGE({cells})", float(sample.mean())) for cells, sample in ranges]
    return "Sum of squared shortfalls", third_order.EXPLANATION, [*pairs, means]


def _returns(sheet: Any, looks: dict[str, Any], comparison: Comparison) -> None:
    returns = comparison.problem.returns
    dated, edge = isinstance(returns.index, pd.DatetimeIndex), xl_col_to_name(returns.shape[1] + 2)
    for column, head in enumerate(
        ["Date" if dated else "Period", "Portfolio", comparison.benchmark_name, *returns.columns]
    ):
        sheet.write_string(0, column, str(head), looks["head"])
    sheet.write_string(1, 0, "Weight")
    for at, weight in enumerate(comparison.weights):
        sheet.write_formula(1, 3 + at, f"=Weights!B{_FIRST_WEIGHT + at}", looks["return"], weight)
    rows = zip(returns.index, comparison.portfolio, comparison.benchmark, returns.to_numpy().tolist(), strict=True)
    for row, (when, portfolio, benchmark, values) in enumerate(rows, _FIRST_RETURN):
        cell = when.date().isoformat() if dated and when < _FIRST_SAFE_DATE else when
        sheet.write(row - 1, 0, cell, looks["date"] if dated else None)
        sheet.write_formula(row - 1, 1, f"=SUMPRODUCT($D$2:${edge}$2,D{row}:{edge}{row})", looks["return"], portfolio)
        sheet.write_row(row - 1, 2, [benchmark, *values], looks["return"])
    sheet.set_column(0, returns.shape[1] + 2, 12)
    sheet.freeze_panes(_FIRST_RETURN - 1, 3)


def _about(sheet: Any, looks: dict[str, Any], answer: Answer) -> None:
    question = answer.question
    rows = [
        ("Question", sentences.question(answer.result.problem)),
        *(("Answer", verdict.text) for verdict in conclusion(answer)),
        ("Ties", f"A difference within {_TOLERANCE} counts as a tie, because arithmetic is not exact."),
        *settings_of(question).items(),
        *(("Note", note) for note in [*question.report_notes, *question.window_notes]),
        *(("Warning", warning) for warning in question.warnings),
    ]
    for row, cells in enumerate(rows):
        for column, text in enumerate(cells):
            sheet.write_string(row, column, text, looks["text"])
    sheet.set_column("A:A", 28)
    sheet.set_column("B:B", 100)
