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
from fsdcore.interrupts import Stopped, stop_if_asked, stopping
from fsdcore.workers.pool import Pool, was_killed

Answer = TypeVar("Answer")
Task = Callable[[Callable[[Any], None]], Answer]
"""It is given a relay for its progress, which raises `Stopped` once it is to stop. So does `stop_if_asked`."""
KEPT_IDLE = 2
PATIENCE_SECONDS = 3.0  # After Stop, for handing over what it has.
_LOOK_SECONDS = 0.02

_line: Connection  # In the other process.


class Processes:
    """Keeps a few idle, as each takes about a second to import the solvers."""

    def __init__(self, preloaded: str = "fsdcore.solvers.progress") -> None:
        self._preloaded = preloaded
        self._idle: list[_Process] = []
        self._lock = threading.Lock()

    def warm(self) -> None:
        with self._lock:
            self._idle = self._idle or [_Process(self._preloaded)]

    def run(self, task: Task[Answer], on_progress: Callable[[Any], None], stop: threading.Event) -> Answer | None:
        """None if it was stopped with nothing to hand over. One that does not heed `stop` is killed."""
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
            spare = self._idle.pop(0) if len(self._idle) > KEPT_IDLE else None
        if spare is not None:
            spare.end()
        if isinstance(answer, InputError):
            raise answer
        return answer

    def _take(self) -> "_Process":
        with self._lock:
            while self._idle:
                if (process := self._idle.pop()).wakes():
                    return process
                process.end()
        return _Process(self._preloaded)


class _Process:
    def __init__(self, preloaded: str) -> None:
        self._line, other_end = multiprocessing.Pipe()
        self._pool = Pool(1, niceness=10, prepare=_keep, given=(other_end, preloaded), leads=True)
        self.wakes()
        other_end.close()  # So that a read ends when the process does.

    def wakes(self) -> bool:
        """False if it was killed while idle."""
        try:
            self._pool.submit(int)
        except RuntimeError:
            return False
        return True

    def run(self, task: Task[Answer], on_progress: Callable[[Any], None], stop: threading.Event) -> Answer | InputError:
        future, deadline = self._pool.submit(partial(_serve, task)), None
        with suppress(EOFError, OSError):  # It has died, which the future will tell.
            while True:
                if deadline is None and stop.is_set():
                    self._line.send_bytes(b"stop")
                    deadline = time.monotonic() + PATIENCE_SECONDS
                if deadline is not None and time.monotonic() > deadline:
                    raise Stopped
                if self._line.poll(_LOOK_SECONDS):
                    if (progress := self._line.recv()) is None:
                        break
                    on_progress(progress)
                elif future.done() and not self._line.poll():
                    break
            self._line.send_bytes(b"")
        return future.result()

    def end(self) -> None:
        self._pool.kill()
        self._line.close()


def _keep(line: Connection, preloaded: str) -> None:
    global _line
    _line = line
    importlib.import_module(preloaded)


def _serve(task: Task[Answer]) -> Answer | InputError:
    """Each side ends a task with an empty message, so that none is left over for the next."""
    stop = threading.Event()

    def listen() -> None:
        with suppress(EOFError, OSError):
            while _line.recv_bytes():
                stop.set()

    def relay(progress: object) -> None:
        _line.send(progress)
        stop_if_asked()

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    try:
        with stopping(stop):
            return task(relay)
    except InputError as error:
        return InputError(str(error))  # A subclass may not survive pickling.
    finally:
        _line.send(None)
        listener.join()
