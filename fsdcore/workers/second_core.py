"""Runs one of two tasks in a helper process, when that is ready and free.

The annealing's array operations are too short for threads to overlap. Tasks are pure, so where one
runs changes the time and never the answer.
"""

import importlib
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from fsdcore.interrupts import Pause
from fsdcore.workers.pool import Pool, has_a_core_to_spare

Answer = TypeVar("Answer")
IDLE_SECONDS = 60  # After which the helper exits by itself.

_in_use = threading.Lock()
_pool: Pool | None = None
_latest: "Future[Any] | None" = None


def wake(preloaded: str = "fsdcore.solvers.pipeline") -> None:
    """Start the helper without waiting for it."""
    global _pool, _latest
    if not has_a_core_to_spare() or not _in_use.acquire(blocking=False):
        return
    try:
        _pool = _pool or Pool(1, idle_seconds=IDLE_SECONDS, prepare=importlib.import_module, given=(preloaded,))
        _latest = _pool.submit(int)
    except (OSError, RuntimeError):  # No process could be started, or it was killed.
        _pool = _latest = None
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
        if _pool is None or _latest is None or not _latest.done():
            return None
        try:
            _latest = _pool.submit(task)
        except (OSError, RuntimeError):
            _latest = None
        return _latest
