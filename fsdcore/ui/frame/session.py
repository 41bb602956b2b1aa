"""The state of one user's session: the data that is loaded, the question, and the searches that were run."""

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from fsdcore.analysis import adaptation
from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer, BacktestAnswer, ExperimentAnswer
from fsdcore.analysis.changes import Change
from fsdcore.analysis.latest_portfolio import with_latest_portfolio
from fsdcore.analysis.question import Question
from fsdcore.analysis.sweep_answers import SweepKeyword, swept_answers
from fsdcore.data.dataset import Dataset
from fsdcore.errors import InputError
from fsdcore.result import Result
from fsdcore.studies.method.experiments import Experiment
from fsdcore.studies.trust.backtest.result import Backtest
from fsdcore.ui.frame.form import Settings
from fsdcore.ui.frame.jobs import Job, SolveJob, StudyJob
from fsdcore.ui.frame.runs import Run

KEPT_RUNS = 30


@dataclass(eq=False)
class Session:
    question: Question
    source: str
    loaded: dict[str, Dataset]
    """The data of each source, kept so that going back to one needs no second upload."""
    set_aside: list[Question] = field(default_factory=list)
    """Questions about other data, oldest first. Each is restored when its data is used again."""
    notices: list[str] = field(default_factory=list)
    """What the last change did to the question, beyond what was asked for."""
    settings: Settings = field(default_factory=Settings)
    runs: list[Run] = field(default_factory=list)
    """The searches so far. The last one holds the present answer, and undone ones move to the front."""
    backtest: StudyJob[Backtest] | None = None
    experiment: StudyJob[Experiment] | None = None
    sweeps: dict[SweepKeyword, StudyJob[list[Result]]] = field(default_factory=dict)
    """The trade-off curves. They outlast a run, so that one point after another can be adopted."""
    _unanswered: Question | None = None
    """The question that a button replaced before it had an answer. Undo restores it until a second search is run."""
    _searches_since_unanswered: int = 0

    @property
    def dataset(self) -> Dataset:
        return self.question.dataset

    @property
    def run(self) -> Run | None:
        return self.runs[-1] if self.runs else None

    @property
    def answer(self) -> Answer | None:
        return self.run.answer if self.run else None

    @property
    def answers(self) -> list[Answer]:
        return [answer for run in self.runs if (answer := run.answer)]

    @property
    def current_answer(self) -> Answer | None:
        """The last answer, provided that the question has not changed since."""
        return None if self.changes_since_run() else self.answer

    @property
    def running(self) -> bool:
        return self.run is not None and self.run.job.running

    @property
    def jobs(self) -> list[Job[Any]]:
        own = (job for run in self.runs for job in (run.job, *run.studies))
        return [job for job in (*own, self.backtest, self.experiment, *self.sweeps.values()) if job is not None]

    def ask(self, question: Question) -> None:
        """Replace the question with another one about the data in use."""
        before = self.question
        self.question, self.notices = replace(question, data=before.data), []
        if question.frequency != before.frequency:
            self.settings.carry(before, self.question)

    def ask_undoably(self, question: Question) -> None:
        """Replace the question so that Undo can restore the present one, even if that has no answer."""
        self._unanswered = None if self.current_answer is not None else self.question
        self._searches_since_unanswered = 0
        self.ask(question)

    def use(self, source: str, data: Dataset) -> None:
        """Switch to this data. If it shares columns with the source's earlier data, the question is carried over."""
        before, mine = self.loaded.get(source), self.question.mine.matched_to(data)
        self.set_aside = [*self.set_aside, self.question]
        earlier = self._take_back(data, any_frequency=True)
        replaced = None if before is None or before.key == data.key else self._take_back(before, any_frequency=True)
        self.source, self.loaded[source], self.notices, self._unanswered = source, data, [], None
        if earlier is not None:
            latest = mine if mine.sizes else replace(mine, prices=earlier.mine.prices | mine.prices)
            self.question = with_latest_portfolio(replace(earlier, data=data), latest)
        elif replaced is not None and set(replaced.selection.assets) & set(data.columns):
            carried = adaptation.to_data(replaced, data)
            self.question, self.notices = with_latest_portfolio(carried.question, mine), carried.notes
        else:
            self.question = replace(Question.default(data), mine=mine)

    def revise(self, data: Dataset) -> None:
        self.use(self.source, data)

    def resample(self, frequency: str | None) -> None:
        """Change the frequency. If the data does not allow it, InputError is raised and nothing changes."""
        old, carried = self.question, adaptation.to_frequency(self.question, frequency)
        self.question, self.notices = carried.question, carried.notes
        if (saved := self._take_back(old.data)) is not None:
            self.question, self.notices = saved, ["This is the question that was saved for this frequency."]
        else:
            self.notices += self.settings.carry(old, self.question)

    def _take_back(self, data: Dataset, *, any_frequency: bool = False) -> Question | None:
        for question in reversed(self.set_aside):
            if question.data.key == data.key and (any_frequency or question.frequency == self.question.frequency):
                self.set_aside = [other for other in self.set_aside if other is not question]
                return question
        return None

    def start(self, weights: pd.Series | None = None) -> None:
        """Solve the question, starting from `weights` if given. An invalid question is left for the strip to
        explain.
        """
        if self.running:
            return
        try:
            job = SolveJob(self.question, self.question.problem())
        except InputError:
            return
        self.notices = []
        self._add(Run(self._next_number, job))
        job.start(weights)

    def take(self, answer: Answer) -> None:
        """Adopt this answer, together with its question."""
        if not self.running:
            self._go_back_to(answer.question)
            self._add(Run.of(self._next_number, answer))

    @property
    def _next_number(self) -> int:
        return 1 + max((run.number for run in self.runs if run.job.result is not None), default=0)

    def _add(self, run: Run) -> None:

        self._searches_since_unanswered += 1
        if self._searches_since_unanswered > 1:
            self._unanswered = None
        self._stop_studies()
        self.runs = [*[one for one in self.runs if one.job.result is not None][1 - KEPT_RUNS :], run]

    def _stop_studies(self) -> None:
        for study in self.run.studies if self.run else ():
            study.stop()

    @property
    def _has_edits(self) -> bool:
        """Whether the question was edited since the last search, other than by a newer portfolio."""
        if self.run is None or not self.changes_since_run():
            return False
        searched = with_latest_portfolio(self.run.job.question, self.question.mine)
        return bool(self.question.changes_from(searched, [Change.PRICES]))

    @property
    def can_undo(self) -> bool:
        has_earlier = any(not run.undone for run in self.runs[:-1])
        return not self.running and (has_earlier or self._has_edits or self._unanswered is not None)

    def undo(self) -> None:
        """Return to the last question that was answered. The answer that is left stays in the list of answers."""
        if not self.can_undo:
            return
        if (unanswered := self._unanswered) is not None:
            self._unanswered = None
            self._go_back_to(unanswered)
            return
        if not self._has_edits:
            self._stop_studies()
            left = replace(self.runs[-1], undone=True)
            self.runs = [*([left] if left.answer else []), *self.runs[:-1]]
        self._go_back_to(self.runs[-1].job.question)

    def _go_back_to(self, earlier: Question) -> None:
        if earlier.data.key != self.question.data.key:
            sources = (source for source, data in self.loaded.items() if data.key == earlier.data.key)
            source = next(sources, f"earlier {earlier.data.key}")
            self.use(source, self.loaded.get(source, earlier.data))
        self.ask(with_latest_portfolio(earlier, self.question.mine))

    def update_background_work(self) -> None:
        """Start a new answer's walk-forward test, and then tighten its bound until the question changes.

        Nothing is solved for an answer from a saved file unless the user asks.
        """
        if (run := self.run) is None or run.reopened:
            return
        run.start_walk_forward()
        if not self.changes_since_run():
            run.start_tightening()
        elif run.tightening is not None and run.tightening.running:
            run.tightening.stop()

    def stop(self) -> None:
        if self.run is not None:
            self.run.job.stop()
            if self.run.job.result is None and not self.running:  # It was still in the queue.
                self.runs = self.runs[:-1]

    def stop_all(self) -> None:
        for job in self.jobs:
            job.stop()

    def changes_since_run(self) -> list[Change]:
        """List what has changed since the last search. New prices affect only the orders, so they do not count."""
        return [] if self.run is None else self.question.changes_from(self.run.job.question, [Change.PRICES])

    @property
    def is_repriced(self) -> bool:
        return self.run is not None and self.question.is_repriced_from(self.run.job.question)

    def copy(self) -> "Session":
        """Copy the session for a reload or a second tab. The jobs are shared."""
        settings = Settings().take(list(self.settings.forms.values()))
        return replace(
            self, loaded=dict(self.loaded), settings=settings, runs=list(self.runs), sweeps=dict(self.sweeps)
        )

    @property
    def backtest_answer(self) -> BacktestAnswer | None:
        job = self.backtest
        return None if job is None or job.running or job.result is None else BacktestAnswer(job.question, job.result)

    def analysis(self) -> Analysis:
        """Take a snapshot for saving. Work that is still running is left out."""
        job = self.experiment
        analysis = Analysis(
            self.question,
            self.answers,
            self.backtest_answer,
            None if job is None or job.running or job.result is None else ExperimentAnswer(job.question, job.result),
            # One that is still as usual comes back by itself, and must not bring its data along.
            set_aside=[one for one in self.set_aside if one.changes_from(Question.default(one.data))],
            sweeps={
                keyword: swept_answers(keyword, swept.question, swept.result)
                for keyword, swept in self.sweeps.items()
                if swept.result and not swept.running and swept.question.data.key == self.question.data.key
            },
        )
        held = {None, self.question.data.key, *(data.key for data in analysis.other_data)}
        return replace(
            analysis, forms=[form for place, form in self.settings.forms.items() if form.values and place[1] in held]
        )

    def reopen(self, analysis: Analysis) -> None:
        self.stop_all()
        others = {f"saved {number}": data for number, data in enumerate(analysis.other_data, 2)}
        kept = {source: data for source, data in self.loaded.items() if not source.startswith("saved")}
        self.source, self.loaded = "saved", kept | {"saved": analysis.question.data} | others
        self.question, self.set_aside, self.notices = analysis.question, list(analysis.set_aside), []
        self._unanswered = None
        self.settings = Settings().take(list(analysis.forms))
        self.runs = [Run.of(number, answer) for number, answer in enumerate(analysis.answers, 1)]
        self.sweeps = {
            keyword: StudyJob(points[0].question, [point.result for point in points])
            for keyword, points in analysis.sweeps.items()
        }
        walk, experiment = analysis.backtest, analysis.experiment
        self.backtest = None if walk is None else StudyJob(walk.question, walk.backtest, walk.backtest.timeline.plan)
        self.experiment = None if experiment is None else StudyJob(experiment.question, experiment.experiment)
