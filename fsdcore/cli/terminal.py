"""Notes and progress, on standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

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
