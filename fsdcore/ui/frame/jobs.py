"""Work that outlives the script run that started it. A thread waits for it, and other processes do it."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import Generic, Self, TypeVar

import pandas as pd
import streamlit as st
from streamlit import runtime
from streamlit.runtime import RuntimeState
from streamlit.runtime.scriptrunner import get_script_run_ctx

from fsdcore.analysis.outcome import second_order_fallback
from fsdcore.analysis.question import Question
from fsdcore.dominance import Array
from fsdcore.errors import InputError
from fsdcore.interrupts import Stopped, stoppable_by
from fsdcore.problem import Problem
from fsdcore.result import Progress, Result
from fsdcore.solvers.progress import (
    SearchUpdate,
    Tightening,
    can_tighten,
    solve_with_updates,
    tighten_with_updates,
    with_tighter_bound,
)
from fsdcore.solvers.search import history_table
from fsdcore.studies.trust.backtest.timeline import Plan
from fsdcore.ui.frame.cores import CORES
from fsdcore.workers.processes import Processes
from fsdcore.workers.runner import Runner, Steps

Outcome = TypeVar("Outcome")
GRACE_SECONDS = 5  # Long enough for a reload to take a job over.
TIGHTENING_SECONDS = 20.0
PROCESSES = Processes()
_THREAD = "fsd-job"


class Job(Generic[Outcome]):
    """Background work that waits for a core. When it ends it has a `result` or a `failure`, unless it was stopped."""

    gives_way = False

    def __init__(self, question: Question, result: Outcome | None = None) -> None:
        self.question = question
        self.result = result
        self.failure: str | None = None
        self.watchers: dict[object, Callable[[], bool]] = {}
        """For each tab that has shown the job, a function that tells whether the tab is still connected."""
        self._stop, self._leave = threading.Event(), threading.Event()
        """`_stop` ends the job for good, and `_leave` ends only its present turn on a core."""
        self._thread: threading.Thread | None = None

    @property
    def running(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    @property
    def watched(self) -> bool:
        return not self.watchers or any(connected() for connected in list(self.watchers.values()))

    @property
    def place(self) -> int | None:
        """The job's position in the queue, or None if it is not waiting."""
        return CORES.place(self)

    def watch(self) -> None:
        """Register the browser tab whose page is being drawn as interested in this job."""
        if (context := get_script_run_ctx(suppress_warning=True)) is not None:
            self.watchers[context.session_id] = partial(_connected, context.session_id)

    def wait(self, seconds: float | None) -> None:
        if self._thread is not None:
            self._thread.join(seconds)

    def stop(self) -> None:
        """Ask it to stop, and give it a moment to hand over what it has."""
        self._end()
        self.wait(0.5)

    def make_room(self) -> None:
        """Interrupt the job. It resumes when a core is free again."""
        self._leave.set()

    def _end(self) -> None:
        self._stop.set()
        self._leave.set()

    def _stop_when_deserted(self) -> None:
        """Stop the job when no tab has watched it for as long as Streamlit keeps a dropped session.

        It is stopped sooner if it keeps another user waiting.
        """
        kept, seen = st.get_option("server.disconnectedSessionTTL"), time.monotonic()
        while self.running:
            now = time.monotonic()
            seen = now if self.watched else seen
            absent = now - seen
            if (
                _server_is_ending()
                or absent > kept
                or (absent > GRACE_SECONDS and any(job.watched for job in CORES.kept_waiting_by(self)))
            ):
                self._end()
            self.wait(0.25)

    def _begin(self, work: Callable[[int], None], *, all_free: bool) -> Self:
        def run() -> None:
            try:
                while True:
                    with CORES.turn(self, self._stop, all_free=all_free) as cores, stoppable_by(self._stop):
                        if cores:
                            work(cores)
                    if self._stop.is_set() or not self._leave.is_set():
                        return
                    self._leave.clear()
                    CORES.join(self)
            except Stopped:
                return
            except InputError as error:
                self.failure = str(error)
            except Exception:
                if _server_is_ending():
                    return
                logging.getLogger(__name__).exception("The solver failed")
                self.failure = (
                    "The solver failed on this problem. Try another seed or window; the server's log has details."
                )

        self.watch()
        CORES.join(self)
        self._thread = threading.Thread(target=run, name=_THREAD, daemon=True)
        self._thread.start()
        threading.Thread(target=self._stop_when_deserted, name="fsd-keeper", daemon=True).start()
        return self


class StudyJob(Job[Outcome]):
    """A job of many solves, whose `result` grows as they finish."""

    done = total = 0

    def __init__(self, question: Question, result: Outcome | None = None, plan: Plan | None = None) -> None:
        super().__init__(question, result)
        self.plan = plan

    @property
    def was_cut_short(self) -> bool:
        return self._stop.is_set() and not self.running and (self.done < self.total or not self.total)

    def start(self, study: Callable[[Runner], Steps[Outcome]], *, gives_way: bool = False) -> Self:
        """Start the study. One that `gives_way` is restarted after an interruption, so it should resume from
        `result`.
        """

        def work(cores: int) -> None:
            with closing(study(Runner(cores, stop=self._leave))) as steps:
                for step in steps:
                    self.done, self.total = step.done, step.total
                    self.result = self.result if step.partial is None else step.partial

        self.gives_way = gives_way
        return self._begin(work, all_free=True)


class SolveJob(Job[Result]):
    def __init__(self, question: Question, problem: Problem, result: Result | None = None) -> None:
        super().__init__(question, result)
        self.problem = problem
        self.weights: Array | None = None
        """The incumbent while the search runs, or the nearest miss if there is none yet."""
        self.risk_averse: Result | None = None
        self.is_at_second_order = False
        self._records: list[Progress] = []

    @property
    def latest(self) -> Progress | None:
        return self._records[-1] if self._records else None

    def history(self) -> pd.DataFrame:
        return history_table(self._records[:]) if self.result is None else self.result.history

    def start(self, weights: pd.Series | None) -> Self:
        def on_glimpse(glimpse: SearchUpdate) -> None:
            self.weights = glimpse.weights
            self._records += glimpse.records

        def work(_: int) -> None:
            options = self.question.search
            result = PROCESSES.run(partial(solve_with_updates, self.problem, options, weights), on_glimpse, self._stop)
            if result is not None and (easier := second_order_fallback(result)) is not None:
                self.is_at_second_order = True
                with suppress(Stopped):
                    task = partial(solve_with_updates, easier, options, None)
                    self.risk_averse = PROCESSES.run(task, lambda _: None, self._stop)
            self.result = result

        return self._begin(work, all_free=False)


class TighteningJob(Job[Tightening]):
    """Lowers the upper bound of a finished search for a limited time. It yields its core to any other work."""

    gives_way = True

    def __init__(self, question: Question, searched: Result) -> None:
        super().__init__(question)
        self._start = searched
        self._records: list[Progress] = []
        self._seconds_left = TIGHTENING_SECONDS

    @property
    def so_far(self) -> Result:
        return with_tighter_bound(self._start, self._records[:])

    def start(self) -> Self:
        def work(_: int) -> None:
            began, now = time.monotonic(), self.so_far
            if self._seconds_left > 0 and can_tighten(now):
                task = partial(tighten_with_updates, now, self._seconds_left)
                with suppress(Stopped):
                    found = PROCESSES.run(task, lambda update: self._records.extend(update.records), self._leave)
                    if found is not None:
                        self.result = replace(
                            found, better=found.better or (self.result.better if self.result else None)
                        )
            self._seconds_left -= time.monotonic() - began

        return self._begin(work, all_free=False)


def wait_for_all() -> None:
    """Wait for the jobs after the server has ended, so that their workers are not shut down under them."""
    for thread in (thread for thread in threading.enumerate() if thread.name == _THREAD):
        thread.join(GRACE_SECONDS)


def _server_is_ending() -> bool:
    return runtime.exists() and runtime.get_instance().state in (RuntimeState.STOPPING, RuntimeState.STOPPED)


def _connected(session: str) -> bool:
    return not runtime.exists() or runtime.get_instance().is_active_session(session)
