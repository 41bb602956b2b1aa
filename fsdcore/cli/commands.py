"""The commands. Results go to standard output; notes and progress go to standard error."""

import argparse
import io
import json
import os
import signal
import sys
from collections.abc import Callable, Sequence
from typing import Any

from fsdcore import InputError, Problem, Progress, Result, solve
from fsdcore.cli import sources
from fsdcore.cli.options import add_question_options, problem_of
from fsdcore.cli.terminal import remarks, status_line, tell
from fsdcore.data.dataset import Dataset
from fsdcore.errors import Question
from fsdcore.present import sentences, tables
from fsdcore.present.comparison import Comparison
from fsdcore.present.text import percent, round_down


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")  # Names may be in any script, whatever the locale.
    options = _parser().parse_args(arguments)
    try:
        options.run(options)
    except Question as question:
        tell(f"fsd: {sources.with_flags(question)}")
        return 2
    except InputError as error:
        tell(f"fsd: {error}")
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fsd", description="Find the highest-return portfolio that stochastically dominates a benchmark."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, summary: str, run: Any) -> argparse.ArgumentParser:
        # Without abbreviations, a flag added later cannot break a script.
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(run=run)
        return added

    app = command("app", "Open the dashboard.", _app)
    app.add_argument("--port", type=int, help="on localhost (default: 8501, or the next free one)")
    app.add_argument("--no-browser", action="store_true", help="do not open a browser")
    sources.add_data_options(command("returns", "Print the returns that were read, as CSV.", sources.print_returns))
    sources.add_fetch_options(command("fetch", "Save daily adjusted prices from Yahoo Finance as CSV.", sources.fetch))
    solving = command("solve", "Find the best dominating portfolio.", _solve)
    sources.add_data_options(solving)
    add_question_options(solving)
    return parser


def _app(options: argparse.Namespace) -> None:
    from fsdcore.ui.server import serve  # Only this command needs Streamlit.

    serve(port=options.port, open_browser=not options.no_browser)


def _solve(options: argparse.Namespace) -> None:
    dataset = sources.load(options)
    problem, notes, warnings = problem_of(options, dataset)
    notes = [*dataset.notes, *notes]
    with status_line() as show:
        result = _watch(problem, options, [*remarks(notes, warnings), sentences.question(problem)], show)
    print(_as_json(result, notes, warnings) if options.json else _as_text(result, dataset))


def _watch(problem: Problem, options: argparse.Namespace, preamble: list[str], show: Callable[[str], None]) -> Result:
    """Solve, showing progress on a terminal. Ctrl-C stops the search and keeps the best so far."""
    interrupts: list[int] = []

    def on_progress(record: Progress) -> None:
        tell(*preamble)  # Not earlier, so that a bad option gets its one message alone.
        preamble.clear()
        if interrupts:
            raise StopIteration
        best = "none yet" if record.best_value is None else percent(record.best_value, digits=4)
        show(f"{record.seconds:5.1f} s  {sentences.STAGES[record.stage]}; best: {best}")

    previous = signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))
    try:
        return solve(
            problem,
            method=options.method,
            effort=options.effort,
            seed=options.seed,
            time_limit=options.time_limit,
            on_progress=on_progress,
            max_iterations=options.max_iterations,
        )
    finally:
        signal.signal(signal.SIGINT, previous)


def _as_json(result: Result, notes: list[str], warnings: list[str]) -> str:
    closest = result.closest
    answer = {
        "status": result.status,
        "weights": None if result.weights is None else result.weights.to_dict(),
        "expected_return": result.expected_return,
        "value": result.value,
        "bound": result.bound,
        "benchmark_return": float(result.problem.benchmark.mean()),
        "margin": result.margin,
        "closest": closest and {"weights": closest.weights.to_dict(), "margin": closest.margin},
        "stopped": result.stopped,
        "message": result.message,
        "notes": notes,
        "warnings": warnings,
    }
    return json.dumps(answer, indent=2, ensure_ascii=False)


def _as_text(result: Result, dataset: Dataset) -> str:
    verdict = sentences.verdict(result)
    lines = [verdict.headline, verdict.detail, "", f"Status: {result.status}"]
    if (comparison := Comparison.of(result)) is not None:
        lines.append(f"{comparison.name}, rounded (--json gives the exact weights):")
        for asset, weight in tables.holdings(comparison).items():
            lines.append(f"{percent(weight):>10}  {dataset.label(str(asset))}")
    if result.closest is not None:
        margin = round_down(result.closest.margin, figures=2)
        lines.append(f"\nTry --margin={margin:.2g}, --order 2, --max-short 0.3, more assets or --effort thorough.")
    return "\n".join(lines)
