"""Everything that a user has asked and found, which is what a saved file holds."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from fsdcore.analysis.answer import Answer, BacktestAnswer, ExperimentAnswer
from fsdcore.analysis.changes import Change
from fsdcore.analysis.question import Question
from fsdcore.analysis.sweep_answers import SweepKeyword
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import trailing_window_start


@dataclass(frozen=True, eq=False)
class FormValues:
    """The values of one page's own controls, such as a zoom or the backtest's cost, which are not in the question."""

    page: str
    data: Dataset | None
    """The dataset for which the values were set, or None if they apply to any data."""
    frequency: str | None
    values: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Analysis:
    """The current question, the answers so far, the studies that were run and the settings of each page."""

    question: Question
    answers: Sequence[Answer] = ()
    """The answers so far, oldest first."""
    backtest: BacktestAnswer | None = None
    experiment: ExperimentAnswer | None = None
    forms: Sequence[FormValues] = ()
    set_aside: Sequence[Question] = ()
    """Questions about other data or frequencies, which are restored when the user returns to those."""
    sweeps: Mapping[SweepKeyword, Sequence[Answer]] = field(default_factory=dict)
    """For each swept constraint, the answer at each of its values. They all use the current question's data."""

    def settings(self, page: str, question: Question) -> Mapping[str, Any]:
        """Return what the user has set on `page` for this question's data and frequency."""
        own = (form for form in self.forms if form.data is not None and form.data.key == question.data.key)
        return next((form.values for form in own if (form.page, form.frequency) == (page, question.frequency)), {})

    def question_of(self, answer: Answer) -> Question:
        """Return the question from which to compute the answer's trades.

        That is the current question if it differs from the answer's only in ways that leave the answer valid, such as
        newer prices. Otherwise it is the answer's own.
        """
        return answer.question if self.question.changes_from(answer.question, [Change.PRICES]) else self.question

    @classmethod
    def of_backtest(cls, answer: BacktestAnswer) -> "Analysis":
        """Wrap a backtest in an analysis, with the settings that reproduce it on the dashboard.

        The question's window ends where the backtest ends, and is as long as the backtest's estimation window.
        """
        question, plan = answer.question, answer.backtest.timeline.plan
        first, last = question.window_bounds
        values = asdict(plan) | {"first": first, "last": last, "effort": question.search.effort}
        latest = replace(question.selection, first=trailing_window_start(question.dataset, plan.window, last))
        form = FormValues("backtest", question.data, question.frequency, values)
        return cls(replace(question, selection=latest), backtest=answer, forms=[form])

    @property
    def other_data(self) -> list[Dataset]:
        """The datasets, other than the current question's, to which any part of the analysis refers."""
        owners = (*self.answers, self.backtest, self.experiment)
        held = [question.data for question in (*self.set_aside, *(one.question for one in owners if one is not None))]
        held += [form.data for form in self.forms if form.data is not None]
        return list({data.key: data for data in held if data.key != self.question.data.key}.values())

    def without_other_data(self) -> "Analysis":
        """Drop every part that refers to another dataset, so that a shared file does not include that data."""

        def own(question: Question) -> bool:
            return question.data.key == self.question.data.key

        return replace(
            self,
            answers=[answer for answer in self.answers if own(answer.question)],
            backtest=self.backtest if self.backtest and own(self.backtest.question) else None,
            experiment=self.experiment if self.experiment and own(self.experiment.question) else None,
            forms=[form for form in self.forms if form.data is None or form.data.key == self.question.data.key],
            set_aside=list(filter(own, self.set_aside)),
        )
