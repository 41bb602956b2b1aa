"""The best portfolio at each value of one limit: the number of holdings, or the turnover."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from fsdcore.check import Check
from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.result import Result
from fsdcore.solvers.pipeline import solve
from fsdcore.workers.runner import Runner, Step, Steps

Swept = Literal["max_holdings", "max_turnover"]
EFFORT = "quick"
_COUNTS = (1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50)
_CAPS = 7


def sweep(problem: Problem, keyword: Swept, answer: pd.Series | None, runner: Runner) -> Steps[list[Result]]:
    """In order of the limit. `answer` dominates, if given. Values that conflict with other limits are left out."""
    values = _counts(problem, answer) if keyword == "max_holdings" else _caps(problem, answer)
    problems = [one for value in values if (one := _limited(problem, keyword, value)) is not None]
    if not problems:
        raise InputError("No value of this limit can hold together with the others. Loosen those first.")
    found: dict[float, Result] = {}
    total = len(problems) + 1

    def ordered() -> list[Result]:
        return [found[value] for value in sorted(found)]

    def run(tasks: Iterable[Callable[[], list[Result]]]) -> Steps[list[Result]]:
        for _, results in runner.run(tasks):
            found.update({getattr(result.problem, keyword): result for result in results})
            yield Step(min(len(found), total - 1), total, ordered())

    yield from run(partial(_solved, one, answer) for one in problems)
    if len(found) == len(problems):  # Not stopped.
        yield from run([partial(_refined, ordered(), keyword)])
        yield Step(total, total, ordered())


def _counts(problem: Problem, answer: pd.Series | None) -> list[float]:
    held = 5 if answer is None else int((answer != 0).sum())
    could_want_more = answer is None or held == problem.max_holdings
    most = min(max(2 * held if could_want_more else held, 3), problem.returns.shape[1])
    return [*(count for count in _COUNTS if count < most), most]


def _caps(problem: Problem, answer: pd.Series | None) -> list[float]:
    """In whole percents, up to what the answer trades, or to replacing everything."""
    most = 1 + sum(abs(weight) for _, weight in (problem.current_weights or {}).items())
    if answer is not None:
        traded = Check(problem).turnover(answer.to_numpy())
        most = traded if problem.max_turnover is None else max(traded, most)
    return sorted({round(cap) / 100 for cap in np.linspace(0, math.ceil(100 * most - 1e-7), _CAPS)})


def _limited(problem: Problem, keyword: Swept, value: float) -> Problem | None:
    changes: dict[str, Any] = {keyword: value}
    with suppress(InputError):
        return replace(problem, **changes)
    return None


def _solved(problem: Problem, start: pd.Series | None) -> list[Result]:
    return [solve(problem, effort=EFFORT, start=start)]


def _refined(results: list[Result], keyword: Swept) -> list[Result]:
    """With the edge of the turnover narrowed down, and no point worse than one with a tighter limit."""
    if keyword == "max_turnover":
        results = _by_cap([*results, *_least_turnover(results)])
        results = _by_cap([*results, *_filling(results)])
    best: pd.Series | None = None
    for at, result in enumerate(results):
        score = Check(result.problem).score
        if best is not None and (result.weights is None or score(result.weights.to_numpy()) < score(best.to_numpy())):
            (results[at],) = _solved(result.problem, best)
        best = best if results[at].weights is None else results[at].weights
    return results


def _by_cap(results: list[Result]) -> list[Result]:
    return sorted(results, key=lambda result: result.problem.max_turnover or 0)


def _filling(results: list[Result]) -> list[Result]:
    """Where few of the first caps dominate, the widest gaps between those that do are halved."""
    passing = [result for result in results if result.weights is not None]
    caps = [round(100 * (result.problem.max_turnover or 0)) for result in passing]
    widest = sorted(range(len(caps) - 1), key=lambda at: caps[at] - caps[at + 1])[: max(_CAPS - len(caps), 0)]
    return [
        found
        for at in widest
        if caps[at + 1] - caps[at] > 4
        for found in _solved(
            replace(passing[at].problem, max_turnover=(caps[at] + caps[at + 1]) // 2 / 100), passing[at].weights
        )
    ]


def _least_turnover(results: list[Result]) -> list[Result]:
    """By bisection, to one percent. Of the caps that fail, only the largest is kept."""
    if (least := next((result for result in results if result.weights is not None), None)) is None:
        return []
    caps = [round(100 * (result.problem.max_turnover or 0)) for result in results]
    high = caps[results.index(least)]
    low, found, failed = max((cap for cap in caps if cap < high), default=-1), list[Result](), list[Result]()
    while high - low > 1:
        middle = (low + high) // 2
        problem = _limited(least.problem, "max_turnover", middle / 100)
        tried = [] if problem is None else _solved(problem, least.weights)
        if tried and tried[0].weights is not None:
            high, least, found = middle, tried[0], [*found, *tried]
        else:
            low, failed = middle, tried or failed
    return [*failed, *found]
