"""Runs one long task in a process of its own, so that it cannot hold up the server's pages, and relays its progress."""

import importlib
import multiprocessing
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from fsdcore.errors import InputError
from fsdcore.interrupts import Stopped, stop_if_asked, stoppable_by
from fsdcore.workers.pool import Pool, was_killed

T = TypeVar("T")
Task = Callable[[Callable[[Any], None]], T]
"""A task is given a callback for its progress. After Stop, that callback and `stop_if_asked` raise `Stopped`."""
MAX_IDLE = 2  # Processes that are kept for later tasks.
GRACE_SECONDS = 3.0  # After Stop, a task has this long to return its incumbent before it is killed.
_POLL_SECONDS = 0.02

_connection: Connection  # The worker's end of the pipe. It is set only in the worker.


class Processes:
    """A supply of worker processes. A few are kept idle, because a new one needs about a second to import the
    solvers.
    """

    def __init__(self, preloaded: str = "fsdcore.solvers.progress") -> None:
        self._preloaded = preloaded
        self._idle: list[_Process] = []
        self._lock = threading.Lock()

    def warm(self) -> None:
        """Start a process now, so that the first search need not wait for one."""
        with self._lock:
            self._idle = self._idle or [_Process(self._preloaded)]

    def run(self, task: Task[T], on_progress: Callable[[Any], None], stop: threading.Event) -> T | None:
        """Return the task's result, or None if it was stopped without one. A task that ignores `stop` is killed."""
        process = self._take()
        try:
            answer = process.run(task, on_progress, stop)
        except Stopped:
            process.end()
            return None
        except BaseException as error:
            process.end()
            if was_killed(error):
                raise InputError(
                    "The search was killed, perhaps for lack of memory. Try fewer assets or periods."
                ) from None
            raise
        with self._lock:
            self._idle.append(process)
            spare = self._idle.pop(0) if len(self._idle) > MAX_IDLE else None
        if spare is not None:
            spare.end()
        if isinstance(answer, InputError):
            raise answer
        return answer

    def _take(self) -> "_Process":
        with self._lock:
            while self._idle:
                if (process := self._idle.pop()).ping():
                    return process
                process.end()
        return _Process(self._preloaded)


class _Process:
    def __init__(self, preloaded: str) -> None:
        self._connection, other_end = multiprocessing.Pipe()
        self._pool = Pool(
            1, niceness=10, initializer=_initialise_worker, initargs=(other_end, preloaded), may_use_second_core=True
        )
        self.ping()
        other_end.close()  # So that a read ends when the process does.

    def ping(self) -> bool:
        """Submit an empty task, which starts the worker. Return False if the worker has been killed."""
        try:
            self._pool.submit(int)
        except RuntimeError:
            return False
        return True

    def run(self, task: Task[T], on_progress: Callable[[Any], None], stop: threading.Event) -> T | InputError:
        future, deadline = self._pool.submit(partial(_serve, task)), None
        with suppress(EOFError, OSError):  # If the worker has died, the future raises the error.
            while True:
                if deadline is None and stop.is_set():
                    self._connection.send_bytes(b"stop")
                    deadline = time.monotonic() + GRACE_SECONDS
                if deadline is not None and time.monotonic() > deadline:
                    raise Stopped
                if self._connection.poll(_POLL_SECONDS):
                    if (progress := self._connection.recv()) is None:
                        break
                    on_progress(progress)
                elif future.done() and not self._connection.poll():
                    break
            self._connection.send_bytes(b"")
        return future.result()

    def end(self) -> None:
        self._pool.kill()
        self._connection.close()


def _initialise_worker(connection: Connection, preloaded: str) -> None:
    global _connection
    _connection = connection
    importlib.import_module(preloaded)


def _serve(task: Task[T]) -> T | InputError:
    """Run a task in the worker. Both sides finish with an empty message, so nothing is left in the pipe for the next
    task.
    """
    stop = threading.Event()

    def listen() -> None:
        with suppress(EOFError, OSError):
            while _connection.recv_bytes():
                stop.set()

    def relay(progress: object) -> None:
        _connection.send(progress)
        stop_if_asked()

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    try:
        with stoppable_by(stop):
            return task(relay)
    except InputError as error:
        return InputError(str(error))  # A subclass may not survive pickling.
    finally:
        _connection.send(None)
        listener.join()
