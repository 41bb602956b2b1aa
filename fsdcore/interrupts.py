"""Ending work early, when the user presses Stop or Ctrl-C.

A terminal sends SIGINT to every process of a job. Only the main process should handle it, and no process should print a
traceback.
"""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

StopCheck = Callable[[], None]  # Long work calls this periodically, and it raises an exception to stop that work.
_stop: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


class Stopped(Exception):
    """Raised to unwind work that was asked to stop."""


@contextmanager
def stoppable_by(stop: threading.Event) -> Iterator[None]:
    """Let the event stop long work in this thread. A search returns its incumbent; other work raises `Stopped`."""
    token = _stop.set(stop)
    try:
        yield
    finally:
        _stop.reset(token)


def stop_if_asked() -> None:
    if (stop := _stop.get()) is not None and stop.is_set():
        raise Stopped


@contextmanager
def blocking_sigint() -> Iterator[None]:
    """Block SIGINT while workers are started. They inherit the block, which protects them even during their imports."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # loky would start it below, and that lifts the block.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def exiting_on_interrupt() -> Iterator[None]:
    """Exit at once on Ctrl-C, with status 130.

    This is meant for imports, which leave nothing to clean up and can turn KeyboardInterrupt into other errors.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, lambda *_: os._exit(130))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
