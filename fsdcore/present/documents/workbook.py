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
from fsdcore.orders import FIRST, SECOND, Order
from fsdcore.present.buy.exhibits import exhibits
from fsdcore.present.conclusion import conclusion
from fsdcore.present.documents.buying import add_exhibit
from fsdcore.present.find import sentences
from fsdcore.present.find.comparison import Comparison, displayed_portfolio
from fsdcore.present.question.settings import settings_of

_FIRST_WEIGHT, _FIRST_RETURN, _FIRST_RANK = 9, 3, 5  # Rows, as the spreadsheet counts them.
# Excel has no dates before 1900, and spreadsheets differ by a day until that March, so earlier ones are text.
_FIRST_SAFE_DATE = pd.Timestamp("1900-03-01")
_TOLERANCE = f"{TOLERANCE:.10f}"
_FORMULAS: dict[Order, tuple[str, str]] = {
    FIRST: ("Lead", "=D{row}"),
    SECOND: ("Mean difference so far", f"=AVERAGE(D${_FIRST_RANK}:D{{row}})"),
}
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
    comparison = displayed_portfolio(answer) or Comparison(problem, np.full(assets, 1 / assets), "Equal weights")
    content = io.BytesIO()
    with xlsxwriter.Workbook(
        content, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        looks = {name: book.add_format(settings) for name, settings in _FORMATS.items()}
        _weights(book.add_worksheet("Weights"), looks, comparison, answer)
        _check(book.add_worksheet("Check"), looks, comparison)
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
    yes = f"It dominates for {order.audience}."
    no, near = "It does not dominate.", "It does not dominate, but is within the tolerance."
    if order not in _FORMULAS:
        no = near = f"These formulas cannot check {order.name}. They try second order, which is stricter, and it fails."
    borrowed = "The weights add up to more than 100%, so lower one."
    short = f'IF(Weights!B6>=Weights!E6-{_TOLERANCE},"{near}","{no}")' if margin < 0 else f'"{no}"'
    formula = f'=IF(Weights!B5>0,{short},IF(Weights!B4>1+{_TOLERANCE},"{borrowed}","{yes}"))'
    lead = comparison.rank_margins(_checked_by(order)).min()
    return formula, yes if lead >= 0 else near if margin < 0 and lead >= margin - TOLERANCE else no


def _checked_by(order: Order) -> Order:
    """Formulas check the first two orders. For the third they try the second, which is enough but not needed."""
    return order if order in _FORMULAS else SECOND


def _weights(sheet: Any, looks: dict[str, Any], comparison: Comparison, answer: Answer) -> None:
    problem, weights = comparison.problem, comparison.weights
    leads, last_rank = comparison.rank_margins(_checked_by(comparison.order)), _FIRST_RANK + len(problem.returns) - 1
    formula, now = _verdict(comparison)
    sheet.write_formula("A1", formula, looks["title"], now)
    sheet.write_string("A2", "Change a yellow weight and watch the line above. The sheet Check shows every rank.")
    total = f"=SUM(B{_FIRST_WEIGHT}:B{_FIRST_WEIGHT + len(weights) - 1})"
    for row, (name, formula, look, value) in enumerate(
        (
            ("The weights add up to", total, looks["return"], weights.sum()),
            (
                "Ranks at which it is behind",
                f'=COUNTIF(Check!F{_FIRST_RANK}:F{last_rank},"Behind")',
                None,
                (leads < 0).sum(),
            ),
            ("Smallest lead", f"=MIN(Check!E{_FIRST_RANK}:E{last_rank})", looks["return"], leads.min()),
        ),
        3,
    ):
        sheet.write_string(row, 0, name)
        sheet.write_formula(row, 1, formula, look, float(value))
    sheet.write_string(
        "A3", "Money that is not in an asset is cash, which earns nothing. Weight limits are not checked here."
    )
    if problem.margin:
        sheet.write_string("D6", "Required lead")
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


def _check(sheet: Any, looks: dict[str, Any], comparison: Comparison) -> None:
    order, periods, period = _checked_by(comparison.order), len(comparison.benchmark), comparison.period
    sheet.write_formula("A1", "=Weights!A1", looks["title"], _verdict(comparison)[1])
    sheet.write_string("A2", f"Both are sorted from the worst {period} to the best, so a row need not be one date.")
    decisive, lead_formula = _FORMULAS[order]
    heads = ["Rank", "Portfolio", comparison.benchmark_name, "Difference", decisive, "Result"]
    for column, head in enumerate(heads):
        sheet.write_string(_FIRST_RANK - 2, column, head, looks["head"])
    ours, theirs = np.sort(comparison.portfolio), np.sort(comparison.benchmark)
    leads, last = order.rank_margins(ours, theirs), _FIRST_RETURN + periods - 1
    for at, row in enumerate(range(_FIRST_RANK, _FIRST_RANK + periods)):
        cells = (
            (f"=SMALL(Returns!$B${_FIRST_RETURN}:$B${last},A{row})", ours[at]),
            (f"=SMALL(Returns!$C${_FIRST_RETURN}:$C${last},A{row})", theirs[at]),
            (f"=B{row}-C{row}", ours[at] - theirs[at]),
            (lead_formula.format(row=row), leads[at]),
            (f'=IF(E{row}<-{_TOLERANCE},"Behind","OK")', "Behind" if leads[at] < -TOLERANCE else "OK"),
        )
        sheet.write_number(row - 1, 0, at + 1)
        for column, (formula, value) in enumerate(cells, 1):
            sheet.write_formula(row - 1, column, formula, looks["return"], value)
    behind = {"type": "formula", "criteria": f'=$F{_FIRST_RANK}="Behind"', "format": looks["bad"]}
    sheet.conditional_format(_FIRST_RANK - 1, 0, _FIRST_RANK + periods - 2, 5, behind)
    sheet.set_column("A:F", 15)
    sheet.set_column("E:E", 15, None, {"hidden": not order.convex})
    sheet.freeze_panes(_FIRST_RANK - 1, 0)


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
        ("Ties", f"A difference within {_TOLERANCE} counts as level, as arithmetic is not exact."),
        *settings_of(question).items(),
        *(("Note", note) for note in question.data_notes),
        *(("Warning", warning) for warning in question.warnings),
    ]
    for row, cells in enumerate(rows):
        for column, text in enumerate(cells):
            sheet.write_string(row, column, text, looks["text"])
    sheet.set_column("A:A", 28)
    sheet.set_column("B:B", 100)
