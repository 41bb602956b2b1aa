"""Runs the fits of a backtest, and reports each longer stretch that is ready."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.trust.backtest.choices import Chooser
from fsdcore.studies.trust.backtest.fits import (
    CLASSICS,
    SKIPPED,
    Fit,
    Fits,
    asked_of,
    fit_classics,
    fit_dominating,
    solved_strategies,
)
from fsdcore.studies.trust.backtest.outcome import Backtest
from fsdcore.studies.trust.backtest.timeline import Timeline
from fsdcore.workers.runner import Runner, Step, Steps

Task = Callable[[], dict[int, Fits]]
_BATCH = 640  # Assets times windows in one task of classic strategies.


def run_backtest(timeline: Timeline, search: SearchOptions, runner: Runner) -> Steps[Backtest]:
    """The last step has the whole backtest, unless it was stopped."""
    fits: list[Fits] = [{} for _ in timeline.starts]
    wanted, ready, backtest = {*solved_strategies(timeline.terms), *CLASSICS}, 0, None
    with runner.session() as run:
        for tasks in _rounds(timeline, search, fits):
            for _, answer in run(tasks):
                for window, found in answer.items():
                    fits[window] |= found
                while ready < len(fits) and wanted <= set(fits[ready]):
                    ready += 1
                if ready * timeline.plan.every > 1 and (backtest is None or ready > len(backtest.fits)):
                    backtest = Backtest(timeline, fits[:ready])
                yield Step(ready, len(fits), backtest)
            if runner.stopped:
                return


def _rounds(timeline: Timeline, search: SearchOptions, fits: list[Fits]) -> Iterator[Iterable[Task]]:
    """All windows at once; or one by one under a cap on turnover, which counts from what the last one bought."""
    strategies, windows = solved_strategies(timeline.terms), range(len(fits))
    size = max(_BATCH // timeline.market.returns.shape[1], 1)

    def classics(first: int) -> Iterator[Task]:
        if first % size:
            return
        problems = {}
        for window in windows[first : first + size]:
            try:
                problems[window] = timeline.problem(timeline.starts[window], cash=False)  # skfolio needs variance.
            except InputError as error:
                yield partial(dict, {window: dict.fromkeys(CLASSICS, Fit(SKIPPED, None, str(error)))})
        yield partial(fit_classics, problems)

    def dominating(window: int, strategy: str, pose: Callable[[], Problem]) -> Task:
        try:
            return partial(fit_dominating, window, strategy, pose(), search)
        except InputError as error:
            return partial(dict, {window: {strategy: Fit(SKIPPED, None, str(error))}})

    def all_at_once() -> Iterator[Task]:
        for window, start in enumerate(timeline.starts):
            yield from classics(window)
            for strategy in strategies:
                yield dominating(window, strategy, lambda: asked_of(strategy, timeline.problem(start)))  # noqa: B023

    if timeline.terms.max_turnover is None:
        yield all_at_once()
        return
    choosers = {strategy: Chooser(timeline, strategy) for strategy in strategies}
    for window in windows:
        yield [*classics(window), *(dominating(window, name, one.problem) for name, one in choosers.items())]
        for chooser in choosers.values():
            chooser.choose(fits[window])
