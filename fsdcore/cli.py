"""The `fsd` command. Results go to standard output; notes and progress go to standard error."""

import argparse
import io
import json
import os
import signal
import sys
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from fsdcore import InputError, Problem, Progress, Result, solve
from fsdcore.data.dataset import Dataset
from fsdcore.data.files import open_file, read_files
from fsdcore.data.samples import SAMPLES
from fsdcore.data.selection import Benchmark, Holdings, Mix, Period, Selection, start_of_last
from fsdcore.data.values import AmbiguousValues, Values
from fsdcore.errors import list_names
from fsdcore.present import sentences, tables
from fsdcore.present.comparison import Comparison
from fsdcore.present.text import percent, spreadsheet_text
from fsdcore.solvers.pipeline import EFFORTS, METHODS


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")  # Names may be in any script, whatever the locale.
    options = _parser().parse_args(arguments)
    try:
        options.run(options)
    except AmbiguousValues as error:
        _tell(f"fsd: {error} Say which with --values prices, returns or percent.")
        return 2
    except InputError as error:
        _tell(f"fsd: {error}")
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
    _add_data_options(command("returns", "Print the returns that were read, as CSV.", _returns))
    solving = command("solve", "Find the best dominating portfolio.", _solve)
    _add_data_options(solving)
    _add_question_options(solving)
    return parser


def _add_data_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="CSV of prices or returns")
    parser.add_argument("--sample", choices=SAMPLES, help="use sample data instead of files")
    parser.add_argument("--values", choices=list(map(str, Values)), help="what the numbers are (default: infer)")


def _add_question_options(parser: argparse.ArgumentParser) -> None:
    rival = parser.add_mutually_exclusive_group().add_argument
    rival("--benchmark", metavar="NAME", help="the column to dominate")
    rival("--equal-weight", action="store_true", help="dominate the equal-weight mix of the assets")
    rival("--portfolio", metavar="A=0.6,B=0.4", help="dominate your own portfolio")
    floor = parser.add_mutually_exclusive_group().add_argument
    floor("--min-weight", type=float, default=0.0, metavar="W", help="for each asset (default: 0)")
    floor("--unlimited-shorts", action="store_true", help="no minimum weight, as in the paper")
    add = parser.add_argument
    add("--max-weight", type=float, metavar="W", help="for each asset, as a fraction")
    add("--assets", metavar="A,B,C", help="default: every column but the benchmark")
    add("--start", metavar="DATE", help="first date or period number of the window")
    add("--end", metavar="DATE", help="last date or period number of the window")
    add("--last", type=int, metavar="N", help="keep the last N periods of the window")
    add("--order", type=int, choices=(1, 2), default=1, help="of dominance (default: 1)")
    add("--margin", type=float, default=0.0, metavar="M", help="required lead; below 0, a tolerance")
    add("--method", choices=METHODS, default="auto", help="default: auto")
    add("--effort", choices=EFFORTS, default="normal", help="for auto (default: normal)")
    add("--max-iterations", type=int, metavar="N", help="for paper (default: 100000)")
    add("--seed", type=int, default=0, help="default: 0")
    add("--time-limit", type=float, metavar="SECONDS")
    add("--json", action="store_true", help="print the result as JSON")


def _app(options: argparse.Namespace) -> None:
    from fsdcore.ui.server import serve  # Only this command needs Streamlit.

    serve(port=options.port, open_browser=not options.no_browser)


def _returns(options: argparse.Namespace) -> None:
    dataset = _load(options)
    dataset.returns.rename(columns=spreadsheet_text).to_csv(sys.stdout, lineterminator="\n")
    _tell(*(f"Note: {note}" for note in dataset.notes))


def _solve(options: argparse.Namespace) -> None:
    dataset = _load(options)
    selection, notes = _selection(options, dataset)
    problem = Problem(
        *selection.take(dataset),
        order=options.order,
        min_weight=None if options.unlimited_shorts else options.min_weight,
        max_weight=options.max_weight,
        margin=options.margin,
    )
    notes = [*dataset.notes, *notes]
    result = _watch(problem, options, [*(f"Note: {note}" for note in notes), sentences.question(problem)])
    print(_as_json(result, notes) if options.json else _as_text(result, dataset))


def _load(options: argparse.Namespace) -> Dataset:
    if bool(options.files) == bool(options.sample):
        raise InputError("Give either files or --sample, as in: fsd solve --sample us --last 260")
    if options.sample:
        sample = SAMPLES[options.sample]()
        return replace(sample, notes=(sample.source, *sample.notes))
    return read_files([open_file(path) for path in options.files], options.values and Values(options.values))


def _selection(options: argparse.Namespace, dataset: Dataset) -> tuple[Selection, list[str]]:
    benchmark: Benchmark | None = options.benchmark or (dataset.benchmark if options.sample else None)
    if options.equal_weight:
        benchmark = Mix.EQUAL_WEIGHT
    elif options.portfolio:
        benchmark = _holdings(options.portfolio)
    if benchmark is None:
        raise InputError(
            "Name the benchmark with --benchmark, or use --equal-weight or --portfolio."
            f" The columns are {list_names(dataset.columns, 25)}."
        )
    notes = []
    if options.assets:
        assets = [name.strip() for name in options.assets.split(",")]
    else:
        left_out = benchmark if isinstance(benchmark, str) else dataset.benchmark
        assets = [column for column in dataset.columns if column != left_out]
        if left_out not in (None, benchmark):
            notes.append(f"{left_out} looks like an index and was left out. Use --assets to choose.")
    first, last = _period(options.start, dataset), _period(options.end, dataset)
    if options.last is not None:
        if options.last < 2 or first is not None:
            raise InputError("--last needs 2 or more periods, and cannot go with --start.")
        first = start_of_last(dataset, options.last, last)
    return Selection(tuple(assets), benchmark, first, last), notes


def _holdings(text: str) -> Holdings:
    try:
        pairs = (holding.rsplit("=", 1) for holding in text.split(","))
        return tuple((name.strip(), float(weight)) for name, weight in pairs)
    except ValueError:
        raise InputError(f"--portfolio {text} cannot be read. Write it as A=0.6,B=0.4.") from None


def _period(text: str | None, dataset: Dataset) -> Period | None:
    if text is None:
        return None
    try:
        return date.fromisoformat(text) if dataset.dated else int(text)
    except ValueError:
        wanted = "a date such as 2021-03-31" if dataset.dated else "a period number, as the data has no dates"
        raise InputError(f"'{text}' is not a point in this data. Give {wanted}.") from None


def _watch(problem: Problem, options: argparse.Namespace, preamble: list[str]) -> Result:
    """Solve, showing progress on a terminal. Ctrl-C stops the search and keeps the best so far."""
    interrupts: list[int] = []

    def on_progress(record: Progress) -> None:
        _tell(*preamble)  # Not earlier, so that a bad option gets its one message alone.
        preamble.clear()
        if interrupts:
            raise StopIteration
        if sys.stderr.isatty():
            best = "none yet" if record.best_return is None else percent(record.best_return, digits=4)
            line = f"{record.seconds:5.1f} s  {sentences.STAGES[record.stage]}; best: {best}"
            print(f"{line:70}", end="\r", file=sys.stderr)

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
        if sys.stderr.isatty():
            print(" " * 70, end="\r", file=sys.stderr)


def _as_json(result: Result, notes: list[str]) -> str:
    closest = result.closest
    answer = {
        "status": result.status,
        "weights": None if result.weights is None else result.weights.to_dict(),
        "expected_return": result.expected_return,
        "bound": result.bound,
        "benchmark_return": float(result.problem.benchmark.mean()),
        "margin": result.margin,
        "closest": closest and {"weights": closest.weights.to_dict(), "margin": closest.margin},
        "stopped": result.stopped,
        "message": result.message,
        "notes": notes,
    }
    return json.dumps(answer, indent=2, ensure_ascii=False)


def _as_text(result: Result, dataset: Dataset) -> str:
    verdict = sentences.verdict(result)
    lines = [verdict.headline, verdict.detail, "", f"Status: {result.status}"]
    if (comparison := Comparison.of(result)) is not None:
        lines.append(f"{comparison.name}, rounded (--json gives the exact weights):")
        for asset, weight in tables.holdings(comparison).items():
            lines.append(f"{percent(weight):>10}  {dataset.label(str(asset))}")
    return "\n".join(lines)


def _tell(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)
