"""The one place where other processes are started.

They are loky's, which do not run `app.py` again. None reads its standard input: on Windows, a thread that waits there
hangs another that is loading SciPy's OpenBLAS.
"""

import functools
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

import loky

from fsdcore.interrupts import starting_deaf_children
from fsdcore.workers.blas import one_thread

Answer = TypeVar("Answer")
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_leads = False


class Pool:
    """Its workers leave Ctrl-C to this process, and end when it does, however that happens."""

    def __init__(
        self,
        size: int,
        *,
        niceness: int = 0,
        idle_seconds: float | None = None,
        prepare: Callable[..., object] = int,
        given: tuple[Any, ...] = (),
        leads: bool = False,
    ) -> None:
        """Each worker first calls `prepare(*given)`. Only one that `leads` may use a second core."""
        self._executor = loky.ProcessPoolExecutor(
            size,
            timeout=idle_seconds,
            initializer=_begin,
            initargs=(_lifeline()[0], niceness, leads, prepare, given),
            env=_ONE_THREAD,
        )

    def submit(self, task: Callable[[], Answer]) -> "Future[Answer]":
        with starting_deaf_children():
            future: Future[Answer] = self._executor.submit(on_one_thread, task)
        return future

    def kill(self) -> None:
        self._executor.shutdown(kill_workers=True)


def cores() -> int:
    return int(loky.cpu_count())


def has_a_core_to_spare() -> bool:
    """Not in a worker of a study, of ours or of anyone else's."""
    return cores() > 1 and (_leads or multiprocessing.parent_process() is None)


def was_killed(error: BaseException) -> bool:
    return type(error).__name__ in ("TerminatedWorkerError", "BrokenProcessPool", "KilledWorker")


def on_one_thread(task: Callable[[], Answer]) -> Answer:
    with one_thread():
        return task()


@functools.cache
def _lifeline() -> tuple[Connection, Connection]:
    """Nothing is sent on it. Only this process has the second end, which closes when it ends."""
    return multiprocessing.Pipe(duplex=False)


def _begin(
    lifeline: Connection, niceness: int, leads: bool, prepare: Callable[..., object], given: tuple[Any, ...]
) -> None:
    def follow() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    global _leads
    _leads = leads
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        os.nice(niceness)
    threading.Thread(target=follow, daemon=True).start()
    prepare(*given)
