"""Runs one of two tasks in a helper process, when that is ready and free.

The annealing's array operations are too short for threads to overlap. Tasks are pure, so where one
runs changes the time and never the answer.
"""

import multiprocessing
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

import loky

from fsdcore.interrupts import starting_deaf_children
from fsdcore.solvers.convex.linear_programme import Pause
from fsdcore.workers.blas import one_thread

Answer = TypeVar("Answer")
IDLE_SECONDS = 60  # After which the helper exits by itself.

_in_use = threading.Lock()
_executor: Any = None
_latest: "Future[Any] | None" = None


def wake() -> None:
    """Start the helper without waiting for it. A process that is itself a worker has no cores to spare."""
    global _executor, _latest
    if loky.cpu_count() < 2 or multiprocessing.parent_process() is not None or not _in_use.acquire(blocking=False):
        return
    try:
        _executor = _executor or loky.ProcessPoolExecutor(1, timeout=IDLE_SECONDS)
        with starting_deaf_children():
            _latest = _executor.submit(_alone, int)
    except (OSError, RuntimeError):  # No process could be started, or it was killed.
        _executor = _latest = None
    finally:
        _in_use.release()


def run_pair(
    here: Callable[[], Answer], elsewhere: Callable[[], Answer], or_here: Callable[[], Answer], pause: Pause
) -> tuple[Answer, Answer]:
    """`elsewhere` must be picklable. `or_here` gives the same answer, and can be interrupted."""
    future = _submit(elsewhere)
    first = here()
    if future is not None:
        while not wait([future], timeout=0.05).done:
            pause()
        if future.exception() is None:
            return first, future.result()
    return first, or_here()


def _submit(task: Callable[[], Answer]) -> "Future[Answer] | None":
    global _latest
    with _in_use:
        if _latest is None or not _latest.done():
            return None
        try:
            _latest = _executor.submit(_alone, task)
        except (OSError, RuntimeError):
            _latest = None
        return _latest


def _alone(task: Callable[[], Answer]) -> Answer:
    with one_thread():
        return task()
