"""The trade-off between mean return and the margin of dominance, found by solving at several required margins."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fsdcore.check import Check
from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.result import Result
from fsdcore.solvers.pipeline import solve
from fsdcore.workers.runner import Runner, Step, Steps

POINTS = 8  # Points on the curve. Each costs one quick search.


@dataclass(frozen=True)
class MarginPoint:
    """One point of the curve. The field names are keys in saved files."""

    margin: float
    """The margin of dominance that was required, as a return for one period."""
    weights: Mapping[Any, float]
    expected_return: float
    bound: float | None


def sweep_margin(result: Result, runner: Runner) -> Steps[list[MarginPoint]]:
    """Solve at evenly spaced margins, from the problem's own up to the largest that can be found.

    If there is no room above the problem's margin, the curve covers a range below the largest margin instead.
    """
    problem = replace(result.problem, objective="max_return", risk_aversion=None)
    answer, widest, top = _largest_margin(result)
    spread = float(problem.benchmark.std())
    bottom = problem.margin if top > problem.margin + 1e-3 * spread else top - max(abs(top), 0.1 * spread)
    points: list[MarginPoint] = []
    for done, found in enumerate(_solve_each(problem, np.linspace(bottom, top, POINTS), widest, runner), 1):
        if found.weights is not None and found.expected_return is not None:
            points.append(
                MarginPoint(found.problem.margin, found.weights.to_dict(), found.expected_return, found.bound)
            )
        yield Step(done, POINTS, _envelope(points, problem, answer.to_dict()) or None)


def _largest_margin(result: Result) -> tuple[pd.Series, pd.Series, float]:
    """Return the result's portfolio (or the closest), the portfolio with the largest margin found, and that margin."""
    answer = result.weights if result.closest is None else result.closest.weights
    if answer is None:
        raise InputError("There is no portfolio to start from. Set a limit on short sales, and search again.")
    own = Check(result.problem).margin(answer.to_numpy())
    widest = solve(
        replace(result.problem, objective="max_margin", risk_aversion=None, margin=own), effort="quick", start=answer
    )
    if widest.weights is None or widest.margin is None:
        raise InputError("The margin has no upper bound with these short sales. Cap them, and search again.")
    return answer, widest.weights, widest.margin


def _solve_each(problem: Problem, margins: Iterable[float], start: pd.Series, runner: Runner) -> Iterator[Result]:
    """The start meets every margin, so each search ends with a portfolio."""
    tasks = (partial(solve, replace(problem, margin=float(margin)), effort="quick", start=start) for margin in margins)
    return (result for _, result in runner.run(tasks))


def _envelope(points: list[MarginPoint], problem: Problem, answer: Mapping[Any, float]) -> list[MarginPoint]:
    """Give each margin the best known portfolio that meets it, so that the curve never rises with the margin."""
    ordered = sorted(points, key=lambda point: point.margin)
    known = [answer, *(point.weights for point in ordered)]
    best = []
    for point in ordered:
        check = Check(replace(problem, margin=point.margin))
        arrays = (np.array(list(weights.values())) for weights in known)
        mean, at = max((check.mean(weights), at) for at, weights in enumerate(arrays) if check.passes(weights))
        best.append(replace(point, weights=known[at], expected_return=mean))
    return best
