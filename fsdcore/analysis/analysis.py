"""Everything that a visitor has asked and found: what a saved file holds."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from fsdcore.analysis.answer import Answer, BacktestAnswer, ExperimentAnswer
from fsdcore.analysis.changes import Change
from fsdcore.analysis.question import Question
from fsdcore.analysis.sweep_answers import Curve
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import start_of_last


@dataclass(frozen=True, eq=False)
class FormValues:
    """One page's own controls, such as a zoom or the backtest's cost. They are no part of the question."""

    page: str
    data: Dataset | None
    """None for those that hold for any data."""
    frequency: str | None
    values: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Analysis:
    question: Question
    answers: Sequence[Answer] = ()
    """Oldest first."""
    backtest: BacktestAnswer | None = None
    experiment: ExperimentAnswer | None = None
    forms: Sequence[FormValues] = ()
    set_aside: Sequence[Question] = ()
    """Questions that come back when their data does."""
    sweeps: Mapping[Curve, Sequence[Answer]] = field(default_factory=dict)
    """The answers at each value of a limit. They are about the question's data."""

    def settings(self, page: str, question: Question) -> Mapping[str, Any]:
        """What the user has set on that page, for this question's data."""
        own = (form for form in self.forms if form.data is not None and form.data.key == question.data.key)
        return next((form.values for form in own if (form.page, form.frequency) == (page, question.frequency)), {})

    def question_of(self, answer: Answer) -> Question:
        """The answer's own, with the user's portfolio and its prices as they have been entered since."""
        return answer.question if self.question.changes_from(answer.question, [Change.PRICES]) else self.question

    @classmethod
    def of_backtest(cls, walk: BacktestAnswer) -> "Analysis":
        """With the question of its last fit's length, and the settings that gave it."""
        question, plan = walk.question, walk.backtest.timeline.plan
        first, last = question.edges
        values = asdict(plan) | {"first": first, "last": last, "effort": question.search.effort}
        latest = replace(question.selection, first=start_of_last(question.dataset, plan.window, last))
        form = FormValues("backtest", question.data, question.frequency, values)
        return cls(replace(question, selection=latest), backtest=walk, forms=[form])

    @property
    def other_data(self) -> list[Dataset]:
        """Whatever it holds besides the question's data."""
        owners = (*self.answers, self.backtest, self.experiment)
        held = [question.data for question in (*self.set_aside, *(one.question for one in owners if one is not None))]
        held += [form.data for form in self.forms if form.data is not None]
        return list({data.key: data for data in held if data.key != self.question.data.key}.values())

    def without_other_data(self) -> "Analysis":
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
