"""Notes and progress on standard error, and JSON on standard output."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any, TypeVar

import pandas as pd

from fsdcore.data.selection import as_period
from fsdcore.workers.runner import Steps

Outcome = TypeVar("Outcome")
_MOST_WARNINGS = 30
_WIDTH = 78


def tell(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def remarks(notes: Iterable[str], warnings: Sequence[str]) -> list[str]:
    more = [f"{len(warnings) - _MOST_WARNINGS:,} more; the Data page lists them."] if warnings[_MOST_WARNINGS:] else []
    return [*(f"Note: {note}" for note in notes), *(f"Warning: {text}" for text in (*warnings[:_MOST_WARNINGS], *more))]


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line that is rewritten in place, on a terminal only."""

    def show(text: str) -> None:
        if sys.stderr.isatty():
            print(f"{text:{_WIDTH}.{_WIDTH}}", end="\r", file=sys.stderr)

    try:
        yield show
    finally:
        show("")


def follow(steps: Steps[Outcome], unit: str, preamble: list[str]) -> Outcome:
    """Ctrl-C keeps what is ready."""
    latest = None
    with status_line() as show, closing(steps):
        try:
            for step in steps:
                tell(*preamble)  # Not earlier, so that a bad option gets its one message alone.
                preamble.clear()
                latest = step.partial
                show(f"{step.done} of {step.total} {unit}")
        except KeyboardInterrupt:
            if latest is None:
                raise
            tell("Stopped early. This is what was ready.")
    assert latest is not None
    return latest


def as_text(table: pd.DataFrame) -> str:
    """A Markdown table that is also readable as it is."""
    rows = [list(table.columns), ["---"] * table.shape[1], *table.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)


def period_value(label: Any) -> str | int:
    """For JSON."""
    return period if isinstance(period := as_period(label), int) else period.isoformat()


def print_json(answer: dict[str, Any]) -> None:
    def finite(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: finite(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return list(map(finite, value))
        return None if isinstance(value, float) and not math.isfinite(value) else value

    print(json.dumps(finite(answer), indent=2, ensure_ascii=False))
