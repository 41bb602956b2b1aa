"""Runs one search in a process of its own, so that it cannot hold up the server's pages, and relays its progress.

A pool's task can neither report nor be stopped gently, so this talks to its processes through their standard streams.
They end when their input does, which is when the server does, however that happens.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any

from fsdcore.dominance import Array
from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.result import Progress, Result
from fsdcore.solvers.options import SearchOptions
from fsdcore.solvers.pipeline import Weights, carry_out
from fsdcore.solvers.search import Search
from fsdcore.workers.blas import one_thread

RELAY_SECONDS = 0.1
KEPT_IDLE = 2
_STOP = "stop"


@dataclass(frozen=True, eq=False)
class Glimpse:
    records: list[Progress]
    """Since the last glimpse."""
    weights: Array | None
    """The best so far or, without one, the nearest miss. They have been through the check."""


Relay = Callable[[Glimpse], None]  # Raises StopIteration once the search is to stop.
Task = Callable[[Relay], Result]


def watched_search(problem: Problem, options: SearchOptions, start: Weights | None, relay: Relay) -> Result:
    records: list[Progress] = []
    relayed = -RELAY_SECONDS

    def on_progress(record: Progress) -> None:
        nonlocal records, relayed
        records.append(record)
        if record.seconds - relayed >= RELAY_SECONDS:
            shown = next((one for one in (search.best, search.almost, search.closest) if one is not None), None)
            glimpse, records, relayed = Glimpse(records, shown), [], record.seconds
            relay(glimpse)

    with one_thread():
        search = Search(problem, on_progress=on_progress)
        return carry_out(search, options, start)


class Processes:
    """Keeps a few idle, as each takes about a second to import the solvers."""

    def __init__(self) -> None:
        self._idle: list[subprocess.Popen[bytes]] = []
        self._lock = threading.Lock()

    def warm(self) -> None:
        with self._lock:
            self._idle = self._idle or [_start()]

    def run(self, task: Task, on_glimpse: Callable[[Glimpse], None], stop: threading.Event) -> Result:
        process = self._take()
        assert process.stdin is not None and process.stdout is not None
        try:
            _send(process.stdin, task)
            while isinstance(message := pickle.load(process.stdout), Glimpse):
                on_glimpse(message)
                if stop.is_set():
                    _send(process.stdin, _STOP)
        except (EOFError, OSError, pickle.UnpicklingError):
            _end(process)
            raise InputError(
                "The search was killed, perhaps for lack of memory. Try fewer assets or periods."
            ) from None
        with self._lock:
            self._idle.append(process)
            spare = self._idle.pop(0) if len(self._idle) > KEPT_IDLE else None
        if spare is not None:
            _end(spare)
        if isinstance(message, Exception):
            raise message
        return message

    def _take(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            self._idle = [process for process in self._idle if process.poll() is None]
            return self._idle.pop() if self._idle else _start()


def _start() -> "subprocess.Popen[bytes]":
    # In a group of its own, it gets no Ctrl-C.
    group: dict[str, Any] = {"process_group": 0} if os.name == "posix" else {"creationflags": 0x200}
    command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
    settings = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=settings, **group)
    if os.name == "posix":  # It gives way to the pages.
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, 10)
    return process


def _end(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError, ValueError):
        process.communicate()


def _send(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def serve() -> None:
    """The other process's side."""
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb", buffering=0)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Nothing that a library prints may get among the replies.
    tasks: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
    stop = threading.Event()

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while message := pickle.load(sys.stdin.buffer):
                if message == _STOP:
                    stop.set()
                else:
                    stop.clear()
                    tasks.put(message)
        stop.set()
        tasks.put(None)

    def reply(message: object) -> None:
        with suppress(OSError):  # The server has gone, and `listen` knows.
            content = memoryview(pickle.dumps(message))
            while content:
                content = content[replies.write(content) :]

    def relay(glimpse: Glimpse) -> None:
        reply(glimpse)
        if stop.is_set():
            raise StopIteration

    threading.Thread(target=listen, daemon=True).start()
    while (task := tasks.get()) is not None:
        try:
            reply(task(relay))
        except InputError as error:
            reply(InputError(str(error)))
        except Exception:
            reply(RuntimeError(traceback.format_exc()))
