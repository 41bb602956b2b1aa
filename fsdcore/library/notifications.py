"""Warnings and progress bars, through which the library reports what the command prints on standard error."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import TypeVar

from fsdcore.plausibility import DataWarning
from fsdcore.workers.runner import Steps

T = TypeVar("T")
_MOST_WARNINGS = 30  # Any further doubts are joined into one warning.


def warn(notes: Iterable[str], doubts: Sequence[str] = ()) -> None:
    """Issue one `DataWarning` for all the notes and one for each doubt, attributed to the caller's own line."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and str(frame.f_globals.get("__name__")).startswith("fsdcore."):
        frame, level = frame.f_back, level + 1
    together = " ".join(dict.fromkeys(notes)), *doubts[:_MOST_WARNINGS], " ".join(doubts[_MOST_WARNINGS:])
    for text in filter(None, together):
        warnings.warn(text, DataWarning, stacklevel=level)


@contextmanager
def progress_bar(unit: str, shown: bool) -> Iterator[Callable[[int, int | None, str], None]]:
    """Yield a function that updates the bar with the number done, the total if it is known, and a remark."""
    if not shown:
        yield lambda *_: None
        return
    from tqdm import tqdm

    with tqdm(unit=f" {unit}", miniters=0) as bar:

        def show(done: int, total: int | None, remark: str) -> None:
            bar.total = total
            bar.set_postfix_str(remark, refresh=False)
            bar.update(done - bar.n)

        yield show


def run_to_completion(steps: Steps[T], unit: str, progress: bool) -> T:
    """Run all the steps and return the final result. Ctrl-C ends the workers and propagates to the caller."""
    latest = None
    with progress_bar(unit, progress) as show, closing(steps):
        for step in steps:
            latest = step.partial
            show(step.done, step.total, "")
    assert latest is not None
    return latest
