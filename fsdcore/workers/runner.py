"""Runs many pure tasks: in this process, in workers of its own through joblib, or on a Dask cluster."""

import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import joblib

from fsdcore.errors import InputError
from fsdcore.workers.pool import Pool, on_one_thread, was_killed

Answer = TypeVar("Answer")
CONNECT_SECONDS = 5
NO_WORKER_SECONDS = 30


@dataclass(frozen=True)
class Step(Generic[Answer]):
    """How far a study has come, and what can be shown so far."""

    done: int
    total: int
    partial: Answer | None


Steps = Generator[Step[Answer], None, None]


@dataclass(frozen=True)
class Runner:
    """Where a task runs changes the time and never the answer."""

    workers: int = 1
    scheduler: str | None = None
    stop: threading.Event | None = field(default=None, compare=False)
    """Ends the run at once when set. A run that has one always uses workers, as only they can be cut short."""

    def __post_init__(self) -> None:
        if not 1 <= self.workers <= 256:
            raise InputError(f"The number of workers must be from 1 to 256, not {self.workers}.")

    @property
    def stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    def run(self, tasks: Iterable[Callable[[], Answer]]) -> Iterator[tuple[int, Answer]]:
        """Each task's position and answer, as they finish. No worker outlives the iteration."""
        with self.session() as run:
            yield from run(tasks)

    @contextmanager
    def session(self) -> Iterator[Callable[[Iterable[Callable[[], Any]]], Iterator[tuple[int, Any]]]]:
        """`run`, for several rounds of tasks on the same workers."""
        if self.workers == 1 and self.scheduler is None and self.stop is None:
            yield lambda tasks: (_numbered(number, task) for number, task in enumerate(tasks))
            return
        with _local(self.workers) if self.scheduler is None else _cluster(self.scheduler) as pool:

            def run(tasks: Iterable[Callable[[], Any]]) -> Iterator[tuple[int, Any]]:
                calls = (joblib.delayed(_numbered)(number, task) for number, task in enumerate(tasks))
                parallel = joblib.Parallel(pool.size, backend=pool, batch_size=1, return_as="generator_unordered")
                try:
                    yield from parallel(calls)
                except Exception as error:
                    if not self.stopped:
                        raise pool.explain(error) from error

            with pool.watched(self.stop or threading.Event()):
                yield run


def _numbered(number: int, task: Callable[[], Answer]) -> tuple[int, Answer]:
    return number, on_one_thread(task)


class _Backend(joblib.ParallelBackendBase):  # type: ignore[misc]
    """joblib's own pool is shared by the whole process, so one visitor's Stop would end another's study."""

    supports_retrieve_callback = True

    def __init__(self, executor: Any, size: int, kill: Callable[[], object], alive: Callable[[], bool]) -> None:
        super().__init__()
        self.size = max(size, 2)  # With 1, joblib would bypass the pool.
        self._executor, self._kill, self._alive = executor, kill, alive
        self._deserted = False

    def effective_n_jobs(self, n_jobs: int) -> int:
        return self.size

    def submit(self, func: Callable[[], object], callback: Callable[[Any], object]) -> Any:
        try:
            future = self._executor.submit(func)
        except RuntimeError as error:  # Stop came between two tasks. Raised in joblib's callback, it would be logged.
            future = Future()
            future.set_exception(error)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Any) -> object:
        return future.result()

    def get_nested_backend(self) -> tuple[Any, None]:
        return joblib.parallel.SequentialBackend(nesting_level=1), None

    @contextmanager
    def watched(self, stop: threading.Event) -> Iterator[None]:
        over = threading.Event()

        def watch() -> None:
            while not (over.wait(0.05) or stop.is_set() or self._deserted):
                self._deserted = not self._alive()
            self._kill()

        watcher = threading.Thread(target=watch, name="fsd-watch", daemon=True)
        watcher.start()
        try:
            yield
        finally:
            over.set()
            watcher.join()

    def explain(self, error: Exception) -> Exception:
        if self._deserted:
            return InputError("The Dask cluster has had no worker, or no scheduler, for 30 s. Start one and try again.")
        if was_killed(error):
            return InputError("A worker was killed, perhaps for lack of memory. Try fewer workers or fewer assets.")
        return error


@contextmanager
def _local(workers: int) -> Iterator[_Backend]:
    pool = Pool(workers, niceness=5)
    pool.submit(int)
    yield _Backend(pool, workers, kill=pool.kill, alive=lambda: True)


@contextmanager
def _cluster(address: str) -> Iterator[_Backend]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. In the checkout, run: pip install ".[dask]"') from None
    with ExitStack() as stack:
        try:
            client = stack.enter_context(Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError):
            raise InputError(f"No Dask scheduler answers at {address}. Start one, or check the address.") from None
        executor, seen = client.get_executor(pure=False), [time.monotonic()]

        def alive() -> bool:
            if time.monotonic() - seen[0] > 1 and client.status == "running" and client.nthreads():
                seen[0] = time.monotonic()
            return time.monotonic() - seen[0] < NO_WORKER_SECONDS

        yield _Backend(
            executor, sum(client.nthreads().values()), kill=lambda: executor.shutdown(wait=False), alive=alive
        )
