"""The mean-variance efficient frontier, and the frontiers under first-order and second-order dominance.

Each curve maximises the mean return under a series of caps on volatility.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fsdcore.errors import InputError
from fsdcore.orders import FIRST, SECOND, Order
from fsdcore.problem import Problem
from fsdcore.result import Result
from fsdcore.solvers.pipeline import solve
from fsdcore.studies.buy.sweeps import EFFORT
from fsdcore.studies.without_dominance import without_dominance
from fsdcore.workers.runner import Runner, Step, Steps

FRONTIER_ORDERS = (FIRST, SECOND)
# Caps on volatility for each dominance curve, and for the efficient frontier, whose points are all convex solves.
_CAPS, _EFFICIENT_CAPS = 4, 12
Task = Callable[[], Result | None]


def volatility(result: Result) -> float:
    assert result.weights is not None
    return float((result.problem.returns @ result.weights).std())


def curve_of(result: Result, first: Result) -> Order | None:
    """Return the order of the curve that a result lies on, or None for the efficient frontier.

    The efficient frontier is recognised by its margin, which differs from that of the study's `first` result.
    """
    return result.problem.dominance if result.problem.margin == first.problem.margin else None


def frontier(problem: Problem, rounded: Callable[[float], float], runner: Runner) -> Steps[list[Result]]:
    """Solve for the ends of each curve, and then for caps between them. `rounded` rounds a cap up to a convenient
    figure.
    """
    plain = replace(problem, objective="max_return", risk_aversion=None, max_volatility=None)
    lines = [*(replace(plain, order=order.number) for order in reversed(FRONTIER_ORDERS)), without_dominance(plain)]
    ends = [replace(line, objective=goal) for line in lines for goal in ("min_volatility", "max_return")][:-1]
    found: dict[int, Result] = {}
    done, total = 0, len(ends) + len(FRONTIER_ORDERS) * _CAPS + _EFFICIENT_CAPS

    def run(tasks: Iterable[Task]) -> Steps[list[Result]]:
        nonlocal done
        before = done
        for at, result in runner.run(tasks):
            done += 1
            if result is not None:
                found[before + at] = result
            # `curve_of` needs the first result, so nothing is shown before it arrives.
            yield Step(done, total, [found[at] for at in sorted(found)] if 0 in found else None)

    yield from run(partial(_solved, end, None, None) for end in ends)
    if done < len(ends):
        return
    widest = max([*problem.returns.std(), *(volatility(one) for one in found.values() if one.weights is not None)])
    tasks: list[Task] = []
    for place, line in reversed(list(enumerate(lines))):
        least_risk, most_return = found[2 * place], found.get(2 * place + 1)
        if least_risk.weights is None:
            continue
        low, high = (
            volatility(least_risk),
            widest if most_return is None or most_return.weights is None else volatility(most_return),
        )
        # The return rises fastest just above the least volatility, so the caps are closest together there.
        shares = (
            np.linspace(0, 1, _EFFICIENT_CAPS + 1)[1:] ** 2
            if most_return is None
            else np.linspace(0, 1, _CAPS + 2)[1:-1] ** 1.5
        )
        caps = {min(rounded(low + share * (high - low)), high) for share in shares if high > low}
        tasks += [partial(_solved, line, cap, least_risk.weights) for cap in sorted(caps)]
    total = done + len(tasks)
    yield Step(done, total, [found[at] for at in sorted(found)])
    yield from run(tasks)


def _solved(problem: Problem, cap: float | None, start: pd.Series | None) -> Result | None:
    with suppress(InputError):  # Rounding can leave a cap just out of reach.
        return solve(problem if cap is None else replace(problem, max_volatility=cap), effort=EFFORT, start=start)
    return None
