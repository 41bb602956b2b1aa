"""Shares the server's cores among its visitors: first come, first served."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fsdcore.workers.pool import cores


class Cores:
    def __init__(self, count: int) -> None:
        self._count = self._free = count
        self._waiting: list[Any] = []
        self._changed = threading.Condition()

    def join(self, job: object) -> None:
        with self._changed:
            self._waiting.append(job)

    def place(self, job: object) -> int | None:
        """1 if it is next, and None if it need not wait."""
        with self._changed:
            position = self._waiting.index(job) + 1 - self._free if job in self._waiting else 0
        return position if position > 0 else None

    def kept_waiting_by(self, job: object) -> list[Any]:
        """The jobs that would move up if this one ended."""
        with self._changed:
            behind = self._waiting.index(job) + 1 if job in self._waiting else 0
            return self._waiting[max(behind, self._free) :]

    @property
    def demand(self) -> int:
        """How many cores are in use or waited for; at least 1. Live pages refresh that much less often."""
        return max(self._count - self._free + len(self._waiting), 1)

    @contextmanager
    def turn(self, job: object, stop: threading.Event, *, all_free: bool) -> Iterator[int]:
        """Waits, then yields how many cores the job has: none if it was stopped while waiting."""
        with self._changed:
            while not (stop.is_set() or (self._free and self._waiting[0] is job)):
                self._changed.wait(0.1)
            self._waiting.remove(job)
            taken = 0 if stop.is_set() else max(self._free - len(self._waiting), 1) if all_free else 1
            self._free -= taken
            self._changed.notify_all()
        try:
            yield taken
        finally:
            with self._changed:
                self._free += taken
                self._changed.notify_all()


CORES = Cores(cores())
