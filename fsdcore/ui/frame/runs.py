"""One search, and the studies of its answer."""

import threading
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import proposed_weights
from fsdcore.result import Result
from fsdcore.solvers.progress import can_tighten
from fsdcore.studies.trust.backtest.result import Backtest
from fsdcore.studies.trust.margin_sweep import MarginPoint
from fsdcore.studies.trust.reality_check import RealityCheck
from fsdcore.studies.trust.stability import Stability
from fsdcore.studies.trust.walk_forward import add_baselines, run_walk_forward
from fsdcore.ui.frame.jobs import Job, SolveJob, StudyJob, TighteningJob
from fsdcore.workers.runner import Runner, Steps


@dataclass(eq=False)
class Run:
    number: int
    job: SolveJob
    reopened: bool = False
    by_hand: bool = False
    undone: bool = False
    trust: StudyJob[Backtest] | None = None
    rivals: StudyJob[Backtest] | None = None
    luck: StudyJob[RealityCheck] | None = None
    horizon: int | None = None
    """As a saved file or the command gave it. The pages never change it."""
    stability: StudyJob[Stability] | None = None
    tightening: TighteningJob | None = None
    curve: StudyJob[list[MarginPoint]] | None = None
    _lacks_history: bool = False
    _latest: tuple[tuple[object, ...], Answer] | None = None
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @classmethod
    def of(cls, number: int, answer: Answer) -> Self:
        """Wrap an answer that needs no search, such as one from a saved file."""
        question = answer.question
        job = SolveJob(question, answer.result.problem, answer.result)
        job.risk_averse = answer.risk_averse
        return cls(
            number,
            job,
            answer.reopened,
            answer.by_hand,
            trust=StudyJob(question, answer.walk) if answer.walk else None,
            luck=StudyJob(question, answer.luck) if answer.luck else None,
            horizon=answer.horizon,
            curve=StudyJob(question, list(answer.curve)) if answer.curve else None,
            _lacks_history=answer.tested and answer.walk is None,
        )

    @property
    def studies(self) -> list[Job[Any]]:
        jobs = (self.trust, self.rivals, self.luck, self.curve, self.stability, self.tightening)
        return [job for job in jobs if job is not None]

    @property
    def is_tightening(self) -> bool:
        return self.tightening is not None and self.tightening.running

    @property
    def better_result(self) -> Result | None:
        """A better portfolio that the work on the bound came across. It is only ever offered."""
        tightened = _finished(self.tightening)
        return None if tightened is None else tightened.better

    def start_tightening(self) -> None:
        """Tighten the bound once. It waits until the walk-forward test is over, so that it never delays that."""
        with self._lock:
            answer = self.answer
            if (
                self.tightening is None
                and answer is not None
                and answer.tested
                and not self.by_hand
                and can_tighten(answer.result)
            ):
                self.tightening = TighteningJob(answer.question, answer.result).start()

    def start_stability(self) -> None:
        """Solve again in slightly moved windows, once the walk-forward test is over."""
        answer, earlier = self.answer, self.stability
        if answer is None or not answer.tested or (earlier is not None and not earlier.was_cut_short):
            return
        if (weights := proposed_weights(answer.result)) is not None:
            study = partial(answer.stability, pd.Series(weights, answer.result.problem.returns.columns))
            self.stability = StudyJob[Stability](answer.question).start(study)

    @property
    def answer(self) -> Answer | None:
        """The answer so far. It is the same object until a study ends, so that cached work on it is kept."""
        job = self.job
        if job.result is None:
            return None
        walks = (_finished(self.rivals), _finished(self.trust))
        walk = next((one for one in walks if one is not None and one.complete), None)
        check, points = _finished(self.luck), _finished(self.curve)
        tightened = _finished(self.tightening)
        result = job.result if tightened is None else tightened.result
        parts = (result, walk, check, points, self._lacks_history)
        if self._latest is None or any(now is not then for now, then in zip(parts, self._latest[0], strict=True)):
            studies: dict[str, Any] = {"tested": walk is not None or self._lacks_history, "walk": walk, "luck": check}
            more: dict[str, Any] = {"horizon": self.horizon, "risk_averse": job.risk_averse, "by_hand": self.by_hand}
            self._latest = parts, Answer(job.question, result, points or (), self.reopened, **studies, **more)
        return self._latest[1]

    @property
    def is_testing(self) -> bool:
        return self.trust is not None and self.trust.running

    def start_walk_forward(self) -> None:
        """Start the walk-forward test, or resume one that was cut short. An answer without a portfolio needs none."""
        with self._lock:
            answer, earlier = self.answer, self.trust
            if answer is None or answer.tested or (earlier is not None and not earlier.was_cut_short):
                return
            if proposed_weights(answer.result) is None:
                return
            if (timeline := answer.question.trust_timeline()) is None:
                self._lacks_history = True
                return
            job = StudyJob[Backtest](answer.question, earlier.result if earlier else None)

            def study(runner: Runner) -> Steps[Backtest]:
                return run_walk_forward(timeline, answer.question.search, runner, job.result.fits if job.result else ())

            self.trust = job.start(study, gives_way=True)

    def add_rivals(self) -> None:
        answer, earlier = self.answer, self.rivals
        if answer is None or (walk := answer.walk) is None or walk.has_baselines:
            return
        if earlier is None or earlier.was_cut_short:
            job = StudyJob[Backtest](answer.question)
            search = answer.question.search
            self.rivals = job.start(lambda runner: add_baselines(job.result or walk, search, runner), gives_way=True)

    def tested_answer(self) -> Answer | None:
        """Wait for the walk-forward test and return the answer, since no document may go out without that verdict."""
        self.start_walk_forward()
        if self.trust is not None:
            self.trust.wait(None)
        return self.answer


def _finished(job: Job[Any] | None) -> Any:
    return None if job is None or job.running else job.result
