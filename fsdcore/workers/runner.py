"""Runs the independent tasks of a study: in this process, in a pool of worker processes, or on a Dask cluster.

The pool and the cluster are both driven through `concurrent.futures`. Each run has an executor of its own, so stopping
one visitor's study leaves the others running.
"""

import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any, Generic, TypeVar

from fsdcore.errors import InputError
from fsdcore.workers.pool import Pool, on_one_thread, was_killed

T = TypeVar("T")
CONNECT_SECONDS = 5  # How long to wait for a Dask scheduler to answer.
NO_WORKER_SECONDS = 30  # How long a Dask cluster may be without workers before the run is given up.
_POLL_SECONDS = 0.05  # How soon Stop is noticed.
_TASKS_PER_WORKER = 4  # Submitted at any one time. Each holds a copy of its data, so the others are built later.


@dataclass(frozen=True)
class Step(Generic[T]):
    """A study's progress, with its partial result once there is one to show."""

    done: int
    total: int
    partial: T | None


Steps = Generator[Step[T], None, None]


@dataclass(frozen=True)
class _Executor:
    submit: Callable[[Callable[[], Any]], "Future[Any]"]
    workers: int
    require_workers: Callable[[], None] = lambda: None
    """Raises InputError if waiting is futile. A local pool needs no such test, because its futures fail."""


@dataclass(frozen=True)
class Runner:
    """Where a study's tasks run. Tasks are pure functions, so this choice affects only the time that they take."""

    workers: int = 1
    scheduler: str | None = None
    """The address of a Dask scheduler, which is then used instead of local workers."""
    stop: threading.Event | None = field(default=None, compare=False)
    """Setting this event ends the run. With one, even a single worker is a separate process, which can be killed."""

    def __post_init__(self) -> None:
        if not 1 <= self.workers <= 256:
            raise InputError(f"The number of workers must be from 1 to 256, not {self.workers}.")

    @property
    def stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    def run(self, tasks: Iterable[Callable[[], T]]) -> Iterator[tuple[int, T]]:
        """Yield each task's position and result, as the tasks finish. No worker outlives the iteration."""
        with self.session() as run:
            yield from run(tasks)

    @contextmanager
    def session(self) -> Iterator[Callable[[Iterable[Callable[[], Any]]], Iterator[tuple[int, Any]]]]:
        """Provide a function like `run` that keeps the same workers for several batches of tasks."""
        if self.workers == 1 and self.scheduler is None and self.stop is None:
            yield lambda tasks: ((position, on_one_thread(task)) for position, task in enumerate(tasks))
            return
        with _local(self.workers) if self.scheduler is None else _cluster(self.scheduler) as executor:
            yield partial(self._as_completed, executor)

    def _as_completed(self, executor: _Executor, tasks: Iterable[Callable[[], T]]) -> Iterator[tuple[int, T]]:
        unsubmitted = enumerate(tasks)
        positions: dict[Future[T], int] = {}
        try:
            while not self.stopped:
                for position, task in islice(unsubmitted, _TASKS_PER_WORKER * executor.workers - len(positions)):
                    positions[executor.submit(task)] = position
                if not positions:
                    return
                executor.require_workers()
                finished = wait(positions, _POLL_SECONDS, FIRST_COMPLETED).done
                for future in sorted(finished, key=positions.__getitem__):
                    yield positions.pop(future), future.result()
        except Exception as error:
            if not was_killed(error):
                raise
            raise InputError(
                "A worker was killed, perhaps for lack of memory. Try fewer workers or fewer assets."
            ) from error


@contextmanager
def _local(workers: int) -> Iterator[_Executor]:
    pool = Pool(workers, niceness=5)  # The server's pages take priority over a study.
    try:
        pool.submit(int)  # This starts the workers while the first tasks are being built.
        yield _Executor(pool.submit, workers)
    finally:
        pool.kill()


@contextmanager
def _cluster(address: str) -> Iterator[_Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. In the checkout, run: pip install ".[dask]"') from None
    with ExitStack() as stack:
        try:
            client = stack.enter_context(Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError):
            raise InputError(f"No Dask scheduler answers at {address}. Start one, or check the address.") from None
        executor, last_seen = client.get_executor(pure=False), time.monotonic()
        lost = (
            f"The Dask scheduler at {address} shut down, or cancelled the work, before the run had finished."
            " Check that it is running, and try again."
        )

        @stack.callback
        def cancel_the_rest() -> None:
            with suppress(Exception):  # Without a scheduler there is nothing to cancel.
                executor.shutdown(wait=False)

        @contextmanager
        def explaining_loss() -> Iterator[None]:
            try:
                yield
            except Exception as error:
                if isinstance(error, OSError) or client.status != "running":
                    raise InputError(lost) from error
                raise

        def submit(task: Callable[[], T]) -> "Future[T]":
            with explaining_loss():
                future: Future[T] = executor.submit(on_one_thread, task)
            return future

        def require_workers() -> None:
            nonlocal last_seen
            if client.status != "running":
                raise InputError(lost)
            with explaining_loss():  # The scheduler may go while it is being asked, which is once a second.
                if time.monotonic() - last_seen > 1 and client.nthreads():
                    last_seen = time.monotonic()
            if time.monotonic() - last_seen >= NO_WORKER_SECONDS:
                raise InputError("The Dask cluster has had no worker for 30 s. Start one and try again.")

        with explaining_loss():
            threads = max(sum(client.nthreads().values()), 1)
        try:
            yield _Executor(submit, threads, require_workers)
        except CancelledError as error:
            raise InputError(lost) from error
