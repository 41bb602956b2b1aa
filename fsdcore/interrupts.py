"""Ending work early, by Stop or by Ctrl-C.

Ctrl-C reaches every process of a terminal's job. Only the first should hear it, and none print a traceback.
"""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Pause = Callable[[], None]  # Called now and then during long work; it raises to stop that work.
_stop: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


class Stopped(Exception):
    """Unwinds work that was asked to stop."""


@contextmanager
def stopping(stop: threading.Event) -> Iterator[None]:
    """Once the event is set, long work in this thread ends: a search with what it has, all else with `Stopped`."""
    token = _stop.set(stop)
    try:
        yield
    finally:
        _stop.reset(token)


def stop_if_asked() -> None:
    if (stop := _stop.get()) is not None and stop.is_set():
        raise Stopped


@contextmanager
def starting_deaf_children() -> Iterator[None]:
    """A process started here inherits the block, so it is deaf even while it is still importing."""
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
    """For imports, which leave nothing to tidy up, and can turn KeyboardInterrupt into other errors."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, lambda *_: os._exit(130))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
