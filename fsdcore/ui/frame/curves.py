"""Runs a sweep, which finds the best portfolio at each value of one limit."""

from collections.abc import Callable

from fsdcore.analysis.sweep_answers import SweepKeyword, same_except_swept
from fsdcore.result import Result
from fsdcore.ui.frame.jobs import StudyJob
from fsdcore.ui.frame.session import Session
from fsdcore.ui.frame.study_panel import outcome_of, study_buttons
from fsdcore.workers.runner import Runner, Steps


def curve_results(
    session: Session,
    keyword: SweepKeyword,
    label: str,
    study: Callable[[Runner], Steps[list[Result]]],
    draw: Callable[[list[Result]], object],
) -> list[Result] | None:
    """Return the results of a finished sweep. Until then, draw its start button or the points found so far."""
    question, job = session.question, job_of(session, keyword)

    def start() -> None:
        if (earlier := session.sweeps.get(keyword)) is not None:
            earlier.stop()
        session.sweeps[keyword] = StudyJob[list[Result]](question).start(study)

    if job is None or job.running or job.result is None or job.done < job.total or job.failure:
        study_buttons(label, job, start)
    return outcome_of(job, "searches", draw)


def job_of(session: Session, keyword: SweepKeyword) -> StudyJob[list[Result]] | None:
    job = session.sweeps.get(keyword)
    return job if job is not None and same_except_swept(keyword, job.question, session.question) else None
