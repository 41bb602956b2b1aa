"""Runs a sweep, which finds the best portfolio at each value of one limit."""

from collections.abc import Callable

from fsdcore.analysis.sweep_answers import Curve, same_but_for
from fsdcore.result import Result
from fsdcore.ui.frame.jobs import StudyJob
from fsdcore.ui.frame.session import Session
from fsdcore.ui.frame.study_panel import outcome_of, study_buttons
from fsdcore.workers.runner import Runner, Steps


def curve_results(
    visit: Session,
    keyword: Curve,
    label: str,
    study: Callable[[Runner], Steps[list[Result]]],
    draw: Callable[[list[Result]], object],
) -> list[Result] | None:
    """Return the results of a finished sweep. Until then, draw its start button or the points found so far."""
    question, job = visit.question, job_of(visit, keyword)

    def start() -> None:
        if (earlier := visit.sweeps.get(keyword)) is not None:
            earlier.stop()
        visit.sweeps[keyword] = StudyJob[list[Result]](question).start(study)

    if job is None or job.running or job.result is None or job.done < job.total or job.failure:
        study_buttons(label, job, start)
    return outcome_of(job, "searches", draw)


def job_of(visit: Session, keyword: Curve) -> StudyJob[list[Result]] | None:
    job = visit.sweeps.get(keyword)
    return job if job is not None and same_but_for(keyword, job.question, visit.question) else None
