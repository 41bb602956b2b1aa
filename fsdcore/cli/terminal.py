"""Printing for the command: notes and progress on standard error, and tables and JSON on standard output."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any, TypeVar

import pandas as pd

from fsdcore.cli.outputs import discard_output
from fsdcore.data.selection import as_period
from fsdcore.workers.runner import Steps

T = TypeVar("T")
_MOST_WARNINGS = 30
_WIDTH = 78


class ReportedInterrupt(KeyboardInterrupt):
    """Ctrl-C was pressed, and the user has been told what it stopped."""


def print_stderr(*lines: str) -> None:
    """Print lines on standard error. If that fails there is nowhere to say so, and the work goes on."""
    try:
        for line in lines:
            print(line, file=sys.stderr)
    except OSError:
        discard_output(sys.stderr)


def format_notices(notes: Iterable[str], warnings: Sequence[str]) -> list[str]:
    """Prefix each line with "Note:" or "Warning:", and cut a long list of warnings short."""
    more = [f"{len(warnings) - _MOST_WARNINGS:,} more; the Data page lists them."] if warnings[_MOST_WARNINGS:] else []
    return [*(f"Note: {note}" for note in notes), *(f"Warning: {text}" for text in (*warnings[:_MOST_WARNINGS], *more))]


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Yield a function that rewrites one line in place. It prints nothing unless standard error is a terminal."""

    def show(text: str) -> None:
        if sys.stderr.isatty():
            print(f"{text:{_WIDTH}.{_WIDTH}}", end="\r", file=sys.stderr)

    try:
        yield show
    finally:
        show("")


def run_with_progress(steps: Steps[T], unit: str, preamble: list[str]) -> T:
    """Run the steps with a status line, and return the last result. After Ctrl-C, that result is partial.

    The preamble is printed once the first step has succeeded.
    """
    latest, done = None, f"any of the {unit} were done"
    with status_line() as show, closing(steps):
        try:
            for step in steps:
                print_stderr(*preamble)  # This waits until now so that a bad option prints only its error.
                preamble.clear()
                latest = step.partial
                done = f"all the {unit} were done ({step.done} of {step.total})"
                show(f"{step.done} of {step.total} {unit}")
        except KeyboardInterrupt:
            show("")
            print_stderr(f"Stopped early, before {done}.")
            if latest is None:
                raise ReportedInterrupt from None
    assert latest is not None
    return latest


def markdown_table(table: pd.DataFrame) -> str:
    """Format a table of strings as Markdown, padded so that it also reads well as plain text."""
    rows = [list(table.columns), ["---"] * table.shape[1], *table.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)


def period_value(label: Any) -> str | int:
    """Convert an index label to an ISO date or a period number, for JSON."""
    return period if isinstance(period := as_period(label), int) else period.isoformat()


def print_json(answer: dict[str, Any]) -> None:
    """Print JSON, writing NaN and infinity as null."""

    def finite(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: finite(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return list(map(finite, value))
        return None if isinstance(value, float) and not math.isfinite(value) else value

    print(json.dumps(finite(answer), indent=2, ensure_ascii=False))
