"""Results and studies, each paired with the question that it answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from fsdcore.analysis.changes import Change
from fsdcore.analysis.outcome import Outcome, outcome_of, proposed_weights
from fsdcore.analysis.question import Question
from fsdcore.dominance import Array
from fsdcore.result import Result
from fsdcore.studies.method.experiments import Experiment
from fsdcore.studies.trust.backtest.result import Backtest
from fsdcore.studies.trust.hold_out import HoldOut, evaluate_hold_out, periods_after_window
from fsdcore.studies.trust.margin_sweep import MarginPoint
from fsdcore.studies.trust.reality_check import RealityCheck
from fsdcore.studies.trust.stability import Stability, run_stability
from fsdcore.studies.trust.walk_forward import WalkForwardSummary
from fsdcore.workers.runner import Runner, Steps


@dataclass(frozen=True, eq=False)
class Answer:
    """A solver's result for one question, with whatever follow-up studies have been run on it."""

    question: Question
    result: Result
    curve: Sequence[MarginPoint] = ()
    """The best expected return at each margin, if the margin sweep was run."""
    reopened: bool = False
    """Whether the answer was read from a saved file."""
    luck: RealityCheck | None = None
    """The reality check, if it was run."""
    horizon: int | None = None
    """The number of periods that --hold-out kept back from the search, or None to evaluate all the later ones."""
    risk_averse: Result | None = None
    """The result of the same question at second order, if that was solved as a fallback."""
    tested: bool = False
    """Whether the walk-forward test has finished, or was found to have too little history to run."""
    walk: Backtest | None = None
    """The backtest of the walk-forward test, if there was enough history to run one."""
    by_hand: bool = False
    """Whether the user edited the weights."""

    @cached_property
    def trust(self) -> WalkForwardSummary | None:
        """The out-of-sample verdict and its statistics, or None until the walk-forward test has finished."""
        return WalkForwardSummary.of(self.walk, len(self.result.problem.returns)) if self.tested else None

    @property
    def second_order_alternative(self) -> Result | None:
        """The second-order result, if it dominates without a tie and the question itself has no portfolio to
        propose.
        """
        second_order = self.risk_averse
        return (
            second_order
            if second_order and proposed_weights(self.result) is None and outcome_of(second_order) is Outcome.YES
            else None
        )

    def stability(self, weights: pd.Series, runner: Runner) -> Steps[Stability]:
        """Solve again with the window moved, and compare with `weights`. Raises InputError if it is too short."""
        asked = self.question
        return run_stability(asked.dataset, asked.selection, asked.active_terms, weights, asked.search.seed, runner)

    def afterwards(self, weights: Array) -> HoldOut:
        """Evaluate `weights` out of sample, on up to `horizon` periods after the window."""
        return evaluate_hold_out(self.question.dataset, self.question.selection, weights, self.horizon)

    @property
    def has_out_of_sample_periods(self) -> bool:
        """Whether the data has any period after the window."""
        return len(periods_after_window(self.question.dataset, self.question.selection)) > 0


@dataclass(frozen=True, eq=False)
class BacktestAnswer:
    question: Question
    """The question with the backtest's own dates and search effort."""
    backtest: Backtest

    def belongs_to(self, question: Question) -> bool:
        """Return whether the backtest asked the same as `question`, apart from its dates and search settings."""
        return not self.question.changes_from(question, ignoring=(Change.WINDOW, Change.SEARCH))


@dataclass(frozen=True, eq=False)
class ExperimentAnswer:
    question: Question
    experiment: Experiment
