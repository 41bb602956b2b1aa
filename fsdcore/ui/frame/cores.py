"""Shares the server's cores among its users. The queue is first come, first served, but background work yields."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from fsdcore.workers.pool import cores


class Claim(Protocol):
    @property
    def gives_way(self) -> bool: ...

    @property
    def watched(self) -> bool: ...

    def make_room(self) -> None: ...


class Cores:
    def __init__(self, count: int) -> None:
        self._count = count
        self._taken: dict[Claim, int] = {}
        self._waiting: list[Claim] = []
        self._changed = threading.Condition()

    @property
    def _free(self) -> int:
        return self._count - sum(self._taken.values())

    @property
    def _within_reach(self) -> int:
        """The number of cores that are free, or held by background work that would yield them."""
        return self._count - sum(taken for job, taken in self._taken.items() if not job.gives_way)

    def join(self, job: Claim) -> None:
        with self._changed:
            self._waiting = sorted([*self._waiting, job], key=lambda one: one.gives_way)
            if not job.gives_way and self._waiting.index(job) >= self._free:
                for other in (other for other in self._taken if other.gives_way):
                    other.make_room()

    def place(self, job: Claim) -> int | None:
        """Return the job's position in the queue, starting at 1, or None if it need not wait."""
        with self._changed:
            room = self._free if job.gives_way else self._within_reach
            position = self._waiting.index(job) + 1 - room if job in self._waiting else 0
        return position if position > 0 else None

    def kept_waiting_by(self, job: Claim) -> list[Claim]:
        """The jobs that would move up if this one ended."""
        with self._changed:
            behind = self._waiting.index(job) + 1 if job in self._waiting else 0
            return self._waiting[max(behind, self._free) :]

    @property
    def demand(self) -> int:
        """How many cores are in use or waited for; at least 1. Live pages refresh that much less often."""
        with self._changed:
            return max(self._count - self._within_reach + sum(not job.gives_way for job in self._waiting), 1)

    @contextmanager
    def turn(self, job: Claim, stop: threading.Event, *, all_free: bool) -> Iterator[int]:
        """Wait for the job's turn, and yield the number of cores that it gets. That is 0 if it was stopped
        meanwhile.
        """
        with self._changed:
            while not (stop.is_set() or (self._free and self._waiting[0] is job)):
                self._changed.wait(0.1)
            self._waiting.remove(job)
            others = sum(job.gives_way or not other.gives_way for other in self._waiting)
            self._taken[job] = 0 if stop.is_set() else max(self._free - others, 1) if all_free else 1
            self._changed.notify_all()
        try:
            yield self._taken[job]
        finally:
            with self._changed:
                del self._taken[job]
                self._changed.notify_all()


CORES = Cores(cores())
