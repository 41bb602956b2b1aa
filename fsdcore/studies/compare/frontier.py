"""The mean-variance efficient frontier, and the frontiers under first-order and second-order dominance.

Each curve maximises the mean return under a series of caps on volatility.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fsdcore.errors import InputError
from fsdcore.orders import FIRST, SECOND, Order
from fsdcore.problem import Problem, scale_of
from fsdcore.result import Result, Status
from fsdcore.solvers.pipeline import solve
from fsdcore.solvers.search import OPTIMALITY_GAP
from fsdcore.studies.buy.sweeps import EFFORT
from fsdcore.studies.without_dominance import without_dominance
from fsdcore.workers.runner import Runner, Step, Steps

FRONTIER_ORDERS = (FIRST, SECOND)
# Caps on volatility for each dominance curve, and for the efficient frontier, whose points are all convex solves.
_CAPS, _EFFICIENT_CAPS = 4, 12
# Each dominance curve has two ends. The efficient frontier has only its lower one, since its return may be unbounded.
_ENDS = 2 * len(FRONTIER_ORDERS) + 1
Task = Callable[[], Result]


def volatility(result: Result) -> float:
    assert result.weights is not None
    return float((result.problem.returns @ result.weights).std())


def curve_of(result: Result, first: Result) -> Order | None:
    """Return the order of the curve that a result lies on, or None for the efficient frontier.

    The efficient frontier is recognised by its margin, which differs from that of the study's `first` result.
    """
    return result.problem.dominance if result.problem.margin == first.problem.margin else None


def frontier(problem: Problem, rounded: Callable[[float], float], runner: Runner) -> Steps[list[Result]]:
    """Solve for the ends of each curve, and then for caps between them.

    `rounded` rounds a cap up to a convenient figure.
    """
    plain = replace(problem, objective="max_return", risk_aversion=None, max_volatility=None)
    lines = [*(replace(plain, order=order.number) for order in reversed(FRONTIER_ORDERS)), without_dominance(plain)]
    ends = [replace(line, objective=goal) for line in lines for goal in ("min_volatility", "max_return")][:_ENDS]
    found: dict[int, Result] = {}
    total = _ENDS + len(FRONTIER_ORDERS) * _CAPS + _EFFICIENT_CAPS

    def so_far() -> Step[list[Result]]:
        # `curve_of` needs the first result, so nothing is shown before it arrives.
        return Step(len(found), total, [found[at] for at in sorted(found)] if 0 in found else None)

    def run(tasks: Iterable[Task]) -> Steps[list[Result]]:
        before = len(found)
        for at, result in runner.run(tasks):
            found[before + at] = result
            yield so_far()

    yield from run(partial(solve, end, effort=EFFORT) for end in ends)
    if len(found) < _ENDS:
        return
    capped = _between([found[at] for at in range(_ENDS)], rounded)
    total = _ENDS + len(capped)
    yield so_far()
    yield from run(partial(solve, one, effort=EFFORT, start=start) for one, start in capped)


def is_complete(results: Sequence[Result], rounded: Callable[[float], float]) -> bool:
    """Return whether these are all the results of `frontier`, and not only those found before it was stopped."""
    ends = [one for one in results if one.problem.max_volatility is None]
    return len(ends) == _ENDS and len(results) >= _ENDS + len(_between(ends, rounded))


def is_single_point(results: Sequence[Result]) -> bool:
    """Return whether the results prove that the portfolio with the least volatility also has the highest return.

    The efficient frontier is concave, so it is flat everywhere if it is flat up to a cap well above its start.
    """
    proved = [one for one in results if curve_of(one, results[0]) is None and one.status is Status.OPTIMAL]
    calmest = next((one for one in proved if one.problem.max_volatility is None), None)
    if calmest is None or calmest.expected_return is None:
        return False
    loose = max(calmest.problem.returns.std().max(), volatility(calmest))
    bounds = [one.bound for one in proved if (one.problem.max_volatility or 0) >= loose * (1 - 1e-9)]
    ceiling = calmest.expected_return + 10 * OPTIMALITY_GAP * scale_of(calmest.problem)
    return any(bound is not None and bound <= ceiling for bound in bounds)


def _between(ends: Sequence[Result], rounded: Callable[[float], float]) -> list[tuple[Problem, pd.Series]]:
    """Return the capped problems between the ends of each curve, each with the weights to start from."""
    widest = max([*ends[0].problem.returns.std(), *(volatility(one) for one in ends if one.weights is not None)])
    capped = []
    for place in reversed(range(0, _ENDS, 2)):
        least_risk, most_return = ends[place], ends[place + 1] if place + 1 < _ENDS else None
        if least_risk.weights is None:
            continue
        low = volatility(least_risk)
        high = widest if most_return is None or most_return.weights is None else volatility(most_return)
        # The return rises fastest just above the least volatility, so the caps are closest together there.
        shares = (
            np.linspace(0, 1, _EFFICIENT_CAPS + 1)[1:] ** 2
            if most_return is None
            else np.linspace(0, 1, _CAPS + 2)[1:-1] ** 1.5
        )
        for cap in sorted({min(rounded(low + share * (high - low)), high) for share in shares if high > low}):
            with suppress(InputError):  # Rounding can leave a cap just out of reach.
                problem = replace(least_risk.problem, objective="max_return", max_volatility=cap)
                capped.append((problem, least_risk.weights))
    return capped
