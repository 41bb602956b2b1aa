"""What the command tells on standard error, as warnings and progress bars."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import TypeVar

from fsdcore.plausibility import DataWarning
from fsdcore.workers.runner import Steps

Outcome = TypeVar("Outcome")
_MOST_WARNINGS = 30


def warn(notes: Iterable[str], doubts: Sequence[str] = ()) -> None:
    """The notes make one warning, and each doubt another. They point at the caller's line."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and str(frame.f_globals.get("__name__")).startswith("fsdcore."):
        frame, level = frame.f_back, level + 1
    together = " ".join(dict.fromkeys(notes)), *doubts[:_MOST_WARNINGS], " ".join(doubts[_MOST_WARNINGS:])
    for text in filter(None, together):
        warnings.warn(text, DataWarning, stacklevel=level)


@contextmanager
def progress_bar(unit: str, shown: bool) -> Iterator[Callable[[int, int | None, str], None]]:
    """Gives a function of how many are done, how many there are if that is known, and a remark."""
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


def finished(steps: Steps[Outcome], unit: str, progress: bool) -> Outcome:
    """Ctrl-C ends the workers, and reaches the caller."""
    latest = None
    with progress_bar(unit, progress) as show, closing(steps):
        for step in steps:
            latest = step.partial
            show(step.done, step.total, "")
    assert latest is not None
    return latest
