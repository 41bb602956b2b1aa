"""Runs one of two tasks in a second process, if that process is ready and idle.

The annealer's array operations are too short for threads to overlap. Tasks are pure functions, so the result does not
depend on where they run.
"""

import importlib
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from fsdcore.interrupts import StopCheck
from fsdcore.workers.pool import Pool, can_use_second_core

T = TypeVar("T")
IDLE_SECONDS = 60  # The second process exits after this long without a task.

_in_use = threading.Lock()
_pool: Pool | None = None
_latest: "Future[Any] | None" = None


def start(preloaded: str = "fsdcore.solvers.pipeline") -> None:
    """Start the second process without waiting for it."""
    global _pool, _latest
    if not can_use_second_core() or not _in_use.acquire(blocking=False):
        return
    try:
        _pool = _pool or Pool(1, idle_seconds=IDLE_SECONDS, initializer=importlib.import_module, initargs=(preloaded,))
        _latest = _pool.submit(int)
    except (OSError, RuntimeError):  # No process could be started, or it was killed.
        _pool = _latest = None
    finally:
        _in_use.release()


def run_pair(
    here: Callable[[], T], elsewhere: Callable[[], T], or_here: Callable[[], T], pause: StopCheck
) -> tuple[T, T]:
    """Return the results of `here` and `elsewhere`, which run in parallel if possible.

    `elsewhere` must be picklable. If the second process is busy or fails, `or_here` runs in its place, and must give
    the
    same result. `pause` is called while waiting, so that the search can be stopped.
    """
    future = _submit(elsewhere)
    first = here()
    if future is not None:
        while not wait([future], timeout=0.05).done:
            pause()
        if future.exception() is None:
            return first, future.result()
    return first, or_here()


def _submit(task: Callable[[], T]) -> "Future[T] | None":
    global _latest
    with _in_use:
        if _pool is None or _latest is None or not _latest.done():
            return None
        try:
            _latest = _pool.submit(task)
        except (OSError, RuntimeError):
            _latest = None
        return _latest
