"""What a larger required lead costs in return."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from fsdcore.check import Check
from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.result import Result
from fsdcore.solvers.pipeline import solve
from fsdcore.studies.parallel import Runner, Step, Steps

POINTS = 8


@dataclass(frozen=True)
class Point:
    margin: float
    """Required at every rank."""
    weights: Mapping[Any, float]
    expected_return: float
    bound: float | None


def trade_off(result: Result, runner: Runner) -> Steps[list[Point]]:
    """From the problem's own margin up to the largest found; or, if that is out of reach, over tolerances."""
    problem = replace(result.problem, objective="max_return", risk_aversion=None)
    answer = result.weights if result.closest is None else result.closest.weights
    if answer is None:
        raise InputError("There is no portfolio to start from. Set a limit on short sales, and search again.")
    own_margin = Check(problem).margin(answer.to_numpy())
    widest = solve(replace(problem, objective="max_margin", margin=own_margin), effort="quick", start=answer)
    if widest.weights is None or widest.margin is None:
        raise InputError("The lead has no limit with these short sales. Cap them, and search again.")
    top, spread = widest.margin, float(problem.benchmark.std())
    bottom = problem.margin if top > problem.margin + 1e-3 * spread else top - max(abs(top), 0.1 * spread)
    margins = np.linspace(bottom, top, POINTS).tolist()
    tasks = (partial(_best, replace(problem, margin=margin), widest.weights.to_dict()) for margin in margins)
    points: list[Point] = []
    for _, point in runner.run(tasks):
        points += [point] if point else []
        yield Step(len(points), POINTS, _envelope(points, problem, answer.to_dict()) or None)


def _best(problem: Problem, start: Mapping[Any, float]) -> Point | None:
    result = solve(problem, effort="quick", start=start)
    if result.weights is None or result.expected_return is None:
        return None
    return Point(problem.margin, result.weights.to_dict(), result.expected_return, result.bound)


def _envelope(points: list[Point], problem: Problem, answer: Mapping[Any, float]) -> list[Point]:
    """A portfolio that keeps a larger lead serves a smaller one too."""
    ordered = sorted(points, key=lambda point: point.margin)
    known = [answer, *(point.weights for point in ordered)]
    best = []
    for point in ordered:
        check = Check(replace(problem, margin=point.margin))
        arrays = (np.array(list(weights.values())) for weights in known)
        mean, at = max((check.mean(weights), at) for at, weights in enumerate(arrays) if check.passes(weights))
        best.append(replace(point, weights=known[at], expected_return=mean))
    return best
