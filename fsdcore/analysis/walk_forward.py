"""Run the walk-forward test and wait for it, as the command and the library do."""

from collections.abc import Callable
from dataclasses import replace

from fsdcore.analysis.answer import Answer
from fsdcore.studies.trust.backtest.result import Backtest
from fsdcore.studies.trust.walk_forward import run_walk_forward
from fsdcore.workers.pool import cores
from fsdcore.workers.runner import Runner, Steps


def with_walk_forward(answer: Answer, follow: Callable[[Steps[Backtest]], Backtest]) -> Answer:
    """Return the answer with its walk-forward test, or unchanged if the test was stopped before its end.

    `follow` runs the steps, perhaps showing progress, and returns the last backtest.
    """
    if (timeline := answer.question.trust_timeline()) is None:
        return replace(answer, tested=True)
    walk = follow(run_walk_forward(timeline, answer.question.search, Runner(cores())))
    return replace(answer, tested=True, walk=walk) if walk.complete else answer
