"""Keeps BLAS on one thread during a run.

The products here are small: more threads would only spin, and take the core that draws the page.
"""

import functools
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from threadpoolctl import ThreadpoolController

_controller = functools.cache(ThreadpoolController)
_lock = threading.Lock()
_limit = ExitStack()
_runs = 0


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS to one thread. The limit is process-wide, so the first caller sets it and the last lifts it."""
    global _runs
    with _lock:
        if _runs == 0:
            with suppress(UnicodeDecodeError):  # On Linux, threadpoolctl takes every library's path for UTF-8.
                _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _runs += 1
    try:
        yield
    finally:
        with _lock:
            _runs -= 1
            if _runs == 0:
                _limit.close()
