"""Solves a problem over a range of values of one constraint, which is the cardinality or the turnover."""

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
_CARDINALITIES = (1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50)
_CAPS = 7  # Caps on turnover to try at first. Like each cardinality above, each costs one quick search.


def sweep(problem: Problem, keyword: Swept, answer: pd.Series | None, runner: Runner) -> Steps[list[Result]]:
    """Yield the results so far, from the tightest limit to the loosest.

    `answer` is a dominating portfolio to start from. Values that conflict with other constraints are left out.
    """
    values = _cardinalities(problem, answer) if keyword == "max_holdings" else _turnover_caps(problem, answer)
    problems = [one for value in values if (one := _with_limit(problem, keyword, value)) is not None]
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


def _cardinalities(problem: Problem, answer: pd.Series | None) -> list[float]:
    held = 5 if answer is None else int((answer != 0).sum())
    could_want_more = answer is None or held == problem.max_holdings
    most = min(max(2 * held if could_want_more else held, 3), problem.returns.shape[1])
    return [*(count for count in _CARDINALITIES if count < most), most]


def _turnover_caps(problem: Problem, answer: pd.Series | None) -> list[float]:
    """Return caps on turnover in whole percents, up to the answer's turnover or to that of replacing every holding."""
    most = 1 + sum(abs(weight) for _, weight in (problem.current_weights or {}).items())
    if answer is not None:
        traded = Check(problem).turnover(answer.to_numpy())
        most = traded if problem.max_turnover is None else max(traded, most)
    return sorted({round(cap) / 100 for cap in np.linspace(0, math.ceil(100 * most - 1e-7), _CAPS)})


def _with_limit(problem: Problem, keyword: Swept, value: float) -> Problem | None:
    changes: dict[str, Any] = {keyword: value}
    with suppress(InputError):
        return replace(problem, **changes)
    return None


def _solved(problem: Problem, start: pd.Series | None) -> list[Result]:
    return [solve(problem, effort=EFFORT, start=start)]


def _refined(results: list[Result], keyword: Swept) -> list[Result]:
    """Add points near the least turnover that dominates, and solve again any point that a tighter limit beats."""
    if keyword == "max_turnover":
        results = _by_cap([*results, *_least_turnover(results)])
        results = _by_cap([*results, *_fill_gaps(results)])
    best: pd.Series | None = None
    for at, result in enumerate(results):
        score = Check(result.problem).score
        if best is not None and (result.weights is None or score(result.weights.to_numpy()) < score(best.to_numpy())):
            (results[at],) = _solved(result.problem, best)
        best = best if results[at].weights is None else results[at].weights
    return results


def _by_cap(results: list[Result]) -> list[Result]:
    return sorted(results, key=lambda result: result.problem.max_turnover or 0)


def _fill_gaps(results: list[Result]) -> list[Result]:
    """Solve at the middle of the widest gaps between successful caps, if there are too few of those to draw a curve."""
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
    """Bisect, to one percent, for the least cap at which a portfolio is found. Only the largest failed cap is kept."""
    if (least := next((result for result in results if result.weights is not None), None)) is None:
        return []
    caps = [round(100 * (result.problem.max_turnover or 0)) for result in results]
    high = caps[results.index(least)]
    low, found, failed = max((cap for cap in caps if cap < high), default=-1), list[Result](), list[Result]()
    while high - low > 1:
        middle = (low + high) // 2
        problem = _with_limit(least.problem, "max_turnover", middle / 100)
        tried = [] if problem is None else _solved(problem, least.weights)
        if tried and tried[0].weights is not None:
            high, least, found = middle, tried[0], [*found, *tried]
        else:
            low, failed = middle, tried or failed
    return [*failed, *found]
