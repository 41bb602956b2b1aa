"""A solve in a thread of its own, so that it outlives the script run that started it."""

import logging
import threading
from typing import Any

import pandas as pd

from fsdcore.problem import Problem
from fsdcore.result import Progress, Result
from fsdcore.solvers.pipeline import solve
from fsdcore.solvers.search import history_table


class Job:
    """Starts at once. When it is no longer `running`, `result` is set unless the solver failed."""

    def __init__(self, problem: Problem, **options: Any) -> None:
        self.problem = problem
        self.result: Result | None = None
        self._records: list[Progress] = []
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, kwargs=options, name="fsd-solve", daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def latest(self) -> Progress | None:
        return self._records[-1] if self._records else None

    def history(self) -> pd.DataFrame:
        return history_table(self._records[:])

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def stop(self) -> None:
        """Ask the solver to stop, and give it a moment to hand over its best so far."""
        self._stop.set()
        self.wait(0.5)

    def _run(self, **options: Any) -> None:
        try:
            self.result = solve(self.problem, on_progress=self._on_progress, **options)
        except Exception:
            logging.getLogger(__name__).exception("The solver failed")

    def _on_progress(self, record: Progress) -> None:
        self._records.append(record)
        if self._stop.is_set():
            raise StopIteration
