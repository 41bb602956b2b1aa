"""What was found, each with the question that it belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from fsdcore.analysis.changes import Change
from fsdcore.analysis.outcome import Outcome, mix_of, outcome_of
from fsdcore.analysis.question import Question
from fsdcore.dominance import Array
from fsdcore.result import Result
from fsdcore.studies.method.experiments import Experiment
from fsdcore.studies.trust.backtest.result import Backtest
from fsdcore.studies.trust.hold_out import Afterwards, afterwards, following
from fsdcore.studies.trust.margin_sweep import Point
from fsdcore.studies.trust.reality_check import Luck
from fsdcore.studies.trust.walk_forward import Trust


@dataclass(frozen=True, eq=False)
class Answer:
    question: Question
    result: Result
    curve: Sequence[Point] = ()
    """Return against required lead, if it was asked for."""
    reopened: bool = False
    luck: Luck | None = None
    horizon: int | None = None
    """How many periods after the window to look at; None for all."""
    risk_averse: Result | None = None
    """Of the same question at second order, if it was gone on to."""
    tested: bool = False
    """Whether the test of trust is over."""
    walk: Backtest | None = None
    """What that test rests on, if there was any history for it."""
    by_hand: bool = False

    @cached_property
    def trust(self) -> Trust | None:
        return Trust.of(self.walk, len(self.result.problem.returns)) if self.tested else None

    @property
    def offered(self) -> Result | None:
        """For risk-averse investors, in place of a mix of its own."""
        easier = self.risk_averse
        return easier if easier and mix_of(self.result) is None and outcome_of(easier) is Outcome.YES else None

    def afterwards(self, weights: Array) -> Afterwards:
        return afterwards(self.question.dataset, self.question.selection, weights, self.horizon)

    @property
    def is_followed(self) -> bool:
        return len(following(self.question.dataset, self.question.selection)) > 0


@dataclass(frozen=True, eq=False)
class BacktestAnswer:
    question: Question
    """With the backtest's own dates and effort."""
    backtest: Backtest

    def belongs_to(self, question: Question) -> bool:
        return not self.question.changes_from(question, ignoring=(Change.WINDOW, Change.SEARCH))


@dataclass(frozen=True, eq=False)
class ExperimentAnswer:
    question: Question
    experiment: Experiment
