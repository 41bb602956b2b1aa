"""`fsd solve`, which finds the best dominating portfolio and prints it as text or JSON."""

import argparse
import json
import signal
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fsdcore import output_files
from fsdcore.analysis.adaptation import priced_at_window_end
from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.holding import holding_history
from fsdcore.analysis.outcome import Outcome, outcome_of, second_order_fallback
from fsdcore.analysis.question import Question
from fsdcore.cli import documents, sources, trust
from fsdcore.cli import options as flags
from fsdcore.cli import trades as trading
from fsdcore.cli.terminal import format_notices, markdown_table, print_stderr, status_line
from fsdcore.errors import InputError, list_names
from fsdcore.plausibility import loose_cap_warnings
from fsdcore.present.conclusion import conclusion
from fsdcore.present.find import holding, key_figures, sentences
from fsdcore.present.find.comparison import displayed_portfolio
from fsdcore.present.find.steps import steps_after
from fsdcore.present.find.verdict import optimality_note
from fsdcore.present.text import percent
from fsdcore.problem import Problem
from fsdcore.result import Progress, Result
from fsdcore.solvers.pipeline import solve
from fsdcore.sources.data_options import add_data_options
from fsdcore.studies.buy.trades import Trades

# These values are released, so they stay as they are when the words on the screen change.
_JSON_VERDICTS = {
    Outcome.YES: "Yes",
    Outcome.TIE: "Only a tie",
    Outcome.ALMOST: "Almost",
    Outcome.NO: "No",
    Outcome.NONE_FOUND: "None found",
    Outcome.UNLIMITED: "Unlimited",
}


def add_solve_options(parser: argparse.ArgumentParser) -> None:
    add_data_options(parser)
    flags.add_selection_options(parser)
    flags.add_terms_options(parser)
    trading.add_account_options(parser)
    flags.add_search_options(parser, effort="normal")
    trust.add_validation_options(parser)
    documents.add_document_options(parser)
    add = parser.add_argument
    add(
        "--gaps",
        choices=flags.REMEDIES,
        help="if returns are missing: drop the assets, shorten the window or skip dates",
    )
    add("--time-limit", type=float, metavar="SECONDS", help="stop the search then, and keep the best portfolio so far")
    add("--json", action="store_true", help="print the result as JSON")
    add("--workbook", type=Path, metavar="FILE.xlsx", help="also write a spreadsheet that checks the result")


def solve_command(options: argparse.Namespace) -> None:
    documents.require_usable(options, options.workbook)
    question = _question(options)
    problem, notes = question.problem(), question.notes
    warnings = [*question.warnings, *loose_cap_warnings(problem, problem.returns, problem.benchmark)]
    trust.require_testable(options, problem)
    forms = trading.budget_forms(options, question)
    with status_line() as show:
        result = _solve_with_progress(
            problem, options, [*format_notices(notes, warnings), sentences.question(problem)], show
        )
        second_order = second_order_fallback(result)
        risk_averse = _solve_with_progress(second_order, options, [], show) if second_order else None
    answer = trust.run_validation(options, Answer(question, result, risk_averse=risk_averse))
    analysis = Analysis(question, [answer], forms=forms)
    trades = trading.trade_list(options, analysis, warnings)
    held = None if result.weights is None else holding_history(question, result.weights).as_json()
    more = _risk_averse(answer) | {"holding": held} | trust.as_data(answer) | trading.as_data(trades)
    print(_as_json(result, notes, warnings, more) if options.json else _as_text(answer, trades))
    documents.write(options, analysis)
    if options.workbook is not None:
        from fsdcore.present.documents.workbook import workbook  # Only this needs XlsxWriter.

        output_files.write(options.workbook, workbook(answer, analysis))


def _question(options: argparse.Namespace) -> Question:
    dataset = sources.load(options)
    against_current = options.current_weights is not None and not flags.names_a_benchmark(options, dataset)
    selection, notes = flags.selection_of(flags.against_equal_weights(options) if against_current else options, dataset)
    if len(selection.assets) == 1:
        raise InputError(
            "A portfolio needs at least 2 assets, and this has 1. Add more assets, or use fsd compare to see whether"
            " this one beat the benchmark."
        )
    if against_current:
        notes.append("No benchmark was named, so it is your portfolio.")
    assumed: list[str] = []
    selection = trust.in_sample_selection(options, dataset, selection, assumed)
    selection = flags.without_gaps(dataset, selection, options.gaps, assumed)
    question = flags.question_of(options, dataset.with_assumptions(assumed), selection, notes)
    if against_current:
        question = question.against(()).holding(question.my_portfolio)
        if missing := question.my_portfolio.missing_from(question.data):
            raise InputError(
                f"As the benchmark, your portfolio needs returns for {list_names(missing, 12)}. Add their prices, or"
                " name another benchmark with --benchmark."
            )
    return question if options.hold_out is None else priced_at_window_end(question)


def _solve_with_progress(
    problem: Problem, options: argparse.Namespace, preamble: list[str], show: Callable[[str], None]
) -> Result:
    """Solve, showing progress on a terminal. Ctrl-C stops the search and keeps the incumbent."""
    interrupts: list[int] = []

    def on_progress(record: Progress) -> None:
        print_stderr(*preamble)  # This waits until now so that a bad option prints only its error.
        preamble.clear()
        if interrupts:
            raise StopIteration
        best = "none yet" if record.best_value is None else percent(record.best_value, digits=4)
        show(f"{record.seconds:5.1f} s  {sentences.STAGES[record.stage]}; best: {best}")

    previous = signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))
    try:
        return solve(
            problem, time_limit=options.time_limit, on_progress=on_progress, **flags.search_of(options).keywords
        )
    finally:
        signal.signal(signal.SIGINT, previous)


def _as_json(result: Result, notes: list[str], warnings: list[str], more: dict[str, Any]) -> str:
    closest, almost = result.closest, result.almost
    answer = {
        "status": result.status,
        "weights": None if result.weights is None else result.weights.to_dict(),
        "expected_return": result.expected_return,
        "value": result.value,
        "bound": result.bound,
        "benchmark_return": float(result.problem.benchmark.mean()),
        "margin": result.margin,
        "closest": closest and {"weights": closest.weights.to_dict(), "margin": closest.margin},
        "almost": almost
        and {
            "weights": almost.weights.to_dict(),
            "expected_return": almost.expected_return,
            "wrong_share": almost.wrong_share,
        },
        "current_weights": result.problem.current_weights,
        "verdict": _JSON_VERDICTS[outcome_of(result)],
        "stopped": result.stopped,
        "message": result.message,
        "notes": notes,
        "warnings": warnings,
    }
    return json.dumps(answer | more, indent=2, ensure_ascii=False)


def _risk_averse(answer: Answer) -> dict[str, Any]:
    second_order = answer.risk_averse
    if second_order is None or second_order.weights is None or outcome_of(second_order) is not Outcome.YES:
        return {"risk_averse": None}
    return {"risk_averse": {"weights": second_order.weights.to_dict(), "expected_return": second_order.expected_return}}


def _holding_lines(answer: Answer) -> list[str]:
    if (table := holding.outcomes_table(answer)).empty:
        return []
    closing = holding.outcomes_note(answer), holding.longer_periods(answer)
    return [holding.outcomes_introduction(answer), "", markdown_table(table.reset_index()), "", *closing, ""]


def _as_text(answer: Answer, trades: Trades | None) -> str:
    result, label = answer.result, answer.question.dataset.label
    lines = [
        *(line for verdict in conclusion(answer) for line in verdict.lines),
        *filter(None, [optimality_note(answer)]),
        "",
    ]
    if (shown := displayed_portfolio(answer)) is not None:
        lines += trust.figure_lines(key_figures.key_figures(shown))
        lines += [key_figures.annualisation_note(result.problem.returns.index), ""]
        lines.append(f"{shown.name}, rounded (--json gives the exact weights):")
        lines += [f"{percent(weight):>10}  {label(str(asset))}" for asset, weight in shown.holdings.items()]
        lines += ["", *_holding_lines(answer)]
    lines += trading.trade_lines(trades, answer.question)
    if answer.second_order_alternative is not None:
        lines.append(f"To use that portfolio, add --order {answer.second_order_alternative.problem.order}.")
    elif shown is not None and not answer.tested:
        lines.append("To see how portfolios chosen in this way did out of sample, add --trust.")
    if steps := steps_after(answer):
        lines.append(f"What to try next: {', '.join(step.flags for step in steps)}.")
    return "\n".join([*lines, f"Status: {result.status}", *trust.as_lines(answer)])
