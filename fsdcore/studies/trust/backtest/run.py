"""Runs the fits of a walk-forward backtest, and reports the result so far as windows are finished."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.trust.backtest.decisions import Rebalancer
from fsdcore.studies.trust.backtest.fits import (
    BASELINES,
    SKIPPED,
    Fit,
    Fits,
    fit_baselines,
    fit_dominating,
    problem_for_strategy,
    runnable_strategies,
)
from fsdcore.studies.trust.backtest.result import Backtest
from fsdcore.studies.trust.backtest.timeline import Timeline
from fsdcore.workers.runner import Runner, Step, Steps

Task = Callable[[], dict[int, Fits]]
_BATCH = 640  # Assets times windows in one task of baseline strategies. See `fit_baselines`.


def run_backtest(
    timeline: Timeline,
    search: SearchOptions,
    runner: Runner,
    *,
    strategies: Sequence[str] | None = None,
    done: Sequence[Fits] = (),
) -> Steps[Backtest]:
    """Backtest the given strategies, or all of them. The last step holds the whole backtest, unless it was stopped.

    `done` holds the fits of the first windows from an earlier run. They are kept, and only the missing ones are
    computed.
    """
    wanted = runnable_strategies(timeline.terms) if strategies is None else strategies
    fits = [dict(one) for one in done] + [{} for _ in timeline.starts[len(done) :]]
    ready, backtest = 0, None

    def step() -> Step[Backtest]:
        nonlocal ready, backtest
        before = ready
        while ready < len(fits) and fits[ready].keys() >= set(wanted):
            ready += 1
        shown = max(ready, len(done))
        if shown * timeline.plan.every > 1 and (backtest is None or ready > before):
            backtest = Backtest(timeline, [dict(one) for one in fits[:shown]])
        return Step(ready, len(fits), backtest)

    if done:
        yield step()
    if ready == len(fits):
        return
    with runner.session() as run:
        for tasks in _task_batches(timeline, wanted, search, fits):
            for _, answer in run(tasks):
                for window, found in answer.items():
                    fits[window] = found | fits[window]
                yield step()
            if runner.stopped:
                return


def _task_batches(
    timeline: Timeline, wanted: Sequence[str], search: SearchOptions, fits: list[Fits]
) -> Iterator[Iterable[Task]]:
    """Yield batches of tasks, each of which must finish before the next is built.

    There is normally one batch. If a cap on turnover counts from the previous portfolio, each window is a batch.
    """
    windows, size = range(len(fits)), max(_BATCH // timeline.market.returns.shape[1], 1)
    lacking = [[strategy for strategy in wanted if strategy not in one] for one in fits]
    solved = [[strategy for strategy in one if strategy not in BASELINES] for one in lacking]

    def baselines(first: int) -> Iterator[Task]:
        if first % size:
            return
        problems = {}
        for window in (one for one in windows[first : first + size] if lacking[one] != solved[one]):
            try:
                problems[window] = timeline.problem(timeline.starts[window], cash=False)  # skfolio needs variance.
            except InputError as error:
                yield partial(dict, {window: dict.fromkeys(BASELINES, Fit(SKIPPED, None, str(error)))})
        if problems:
            yield partial(fit_baselines, problems)

    def dominating(window: int, strategy: str, build_problem: Callable[[], Problem]) -> Task:
        try:
            return partial(fit_dominating, window, strategy, build_problem(), search)
        except InputError as error:
            return partial(dict, {window: {strategy: Fit(SKIPPED, None, str(error))}})

    def all_at_once() -> Iterator[Task]:
        for window, start in enumerate(timeline.starts):
            yield from baselines(window)
            for strategy in solved[window]:
                yield dominating(window, strategy, lambda: problem_for_strategy(strategy, timeline.problem(start)))  # noqa: B023

    if not timeline.chained:
        yield all_at_once()
        return
    rebalancers = {strategy: Rebalancer(timeline, strategy) for strategy in wanted if strategy not in BASELINES}
    for window in windows:
        yield [*baselines(window), *(dominating(window, name, rebalancers[name].problem) for name in solved[window])]
        for rebalancer in rebalancers.values():
            rebalancer.choose(fits[window])
