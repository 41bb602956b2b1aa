"""The only module that starts worker processes.

It uses loky because, unlike multiprocessing, loky does not run `app.py` again in each worker. Workers never read their
standard input: on Windows, a thread that waits there hangs another that is loading SciPy's OpenBLAS.
"""

import functools
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

import loky

from fsdcore.interrupts import blocking_sigint
from fsdcore.workers.blas import one_thread

T = TypeVar("T")
# The last is for Apple's Accelerate, which threadpoolctl cannot limit once it is loaded.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_may_use_second_core = False


class Pool:
    """A process pool whose workers ignore Ctrl-C and exit when the parent does, even if it is killed."""

    def __init__(
        self,
        size: int,
        *,
        niceness: int = 0,
        idle_seconds: float | None = None,
        initializer: Callable[..., object] = int,
        initargs: tuple[Any, ...] = (),
        may_use_second_core: bool = False,
    ) -> None:
        """Each worker first calls `initializer(*initargs)`, and exits after `idle_seconds` without a task."""
        self._executor = loky.ProcessPoolExecutor(
            size,
            timeout=idle_seconds,
            initializer=_initialise_worker,
            initargs=(_lifeline()[0], niceness, may_use_second_core, initializer, initargs),
            env=_ONE_THREAD,
        )

    def submit(self, task: Callable[[], T]) -> "Future[T]":
        """Raises BrokenProcessPool if a worker has died, or cannot be started."""
        with blocking_sigint():
            try:
                future: Future[T] = self._executor.submit(on_one_thread, task)
            except OSError as error:  # After a worker's death, loky closes its pipes from another thread.
                raise BrokenProcessPool(str(error)) from error
        return future

    def kill(self) -> None:
        """End the workers and their children, which loky finds with psutil."""
        with suppress(OSError):  # A broken pool may already have closed the pipe that wakes its thread.
            self._executor.shutdown(kill_workers=True)


def cores() -> int:
    return int(loky.cpu_count())


def can_use_second_core() -> bool:
    """Whether this process may use a second core. A study's workers may not, as they already fill the cores."""
    return cores() > 1 and (_may_use_second_core or multiprocessing.parent_process() is None)


def was_killed(error: BaseException) -> bool:
    """Whether the error reports a dead worker. It goes by name so that Dask need not be imported."""
    return type(error).__name__ in ("TerminatedWorkerError", "BrokenProcessPool", "KilledWorker")


def on_one_thread(task: Callable[[], T]) -> T:
    with one_thread():
        return task()


@functools.cache
def _lifeline() -> tuple[Connection, Connection]:
    """Return a pipe that tells workers of the parent's exit. Only the parent holds the writing end, and it never
    writes.
    """
    return multiprocessing.Pipe(duplex=False)


def _initialise_worker(
    lifeline: Connection,
    niceness: int,
    may_use_second_core: bool,
    initializer: Callable[..., object],
    initargs: tuple[Any, ...],
) -> None:
    def exit_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    global _may_use_second_core
    _may_use_second_core = may_use_second_core
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        os.nice(niceness)
    threading.Thread(target=exit_with_parent, daemon=True).start()
    initializer(*initargs)
