"""Runs and shows White's reality check."""

from functools import partial

from fsdcore.analysis.answer import Answer
from fsdcore.present.trust import reality_check as words
from fsdcore.studies.trust.reality_check import RESAMPLES, RealityCheck, run_reality_check, tested_problem
from fsdcore.ui.frame import cards, messages
from fsdcore.ui.frame.jobs import StudyJob
from fsdcore.ui.frame.runs import Run
from fsdcore.ui.frame.study_panel import outcome_of, study_buttons


def reality_check_section(run: Run, answer: Answer) -> None:
    problem = answer.result.problem

    def start() -> None:
        if run.luck is None or not run.luck.running:
            run.luck = StudyJob[RealityCheck](answer.question).start(
                partial(run_reality_check, problem, answer.question.search.seed)
            )

    def show(luck: RealityCheck) -> None:
        cards.show_figure(words.histogram_card(luck, problem), "luck", view=len(luck.tries))

    with messages.bad_input_shown():
        tested_problem(problem)
        if run.luck is None:  # Opening the section is the one click.
            start()
        if run.luck is not None and (
            run.luck.running or run.luck.result is None or len(run.luck.result.tries) < RESAMPLES
        ):
            study_buttons("Test again", run.luck, start)
        if (luck := outcome_of(run.luck, "resamples", show)) is not None:
            cards.show_finding(words.finding(luck, problem))
            show(luck)
