"""Return against risk: the efficient mixes, and the best dominating ones at each cap on volatility."""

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

DRAWN = (FIRST, SECOND)
_CAPS, _EFFICIENT_CAPS = 4, 12
Task = Callable[[], Result | None]


def volatility(result: Result) -> float:
    assert result.weights is not None
    return float((result.problem.returns @ result.weights).std())


def line_of(result: Result, first: Result) -> Order | None:
    """None for the efficient mixes, which are asked with a tolerance that the `first` result lacks."""
    return result.problem.dominance if result.problem.margin == first.problem.margin else None


def frontier(problem: Problem, rounded: Callable[[float], float], runner: Runner) -> Steps[list[Result]]:
    """Each line's ends come first, then caps between them, `rounded` up to figures that people would type."""
    plain = replace(problem, objective="max_return", risk_aversion=None, max_volatility=None)
    lines = [*(replace(plain, order=order.number) for order in reversed(DRAWN)), without_dominance(plain)]
    ends = [replace(line, objective=goal) for line in lines for goal in ("min_volatility", "max_return")][:-1]
    found: dict[int, Result] = {}
    done, total = 0, len(ends) + len(DRAWN) * _CAPS + _EFFICIENT_CAPS

    def run(tasks: Iterable[Task]) -> Steps[list[Result]]:
        nonlocal done
        before = done
        for at, result in runner.run(tasks):
            done += 1
            if result is not None:
                found[before + at] = result
            # The first tells the lines apart, so nothing is shown without it.
            yield Step(done, total, [found[at] for at in sorted(found)] if 0 in found else None)

    yield from run(partial(_solved, end, None, None) for end in ends)
    if done < len(ends):
        return
    widest = max([*problem.returns.std(), *(volatility(one) for one in found.values() if one.weights is not None)])
    tasks: list[Task] = []
    for place, line in reversed(list(enumerate(lines))):
        calm, bold = found[2 * place], found.get(2 * place + 1)
        if calm.weights is None:
            continue
        low, high = volatility(calm), widest if bold is None or bold.weights is None else volatility(bold)
        # The return rises fastest just above the least volatility.
        shares = (
            np.linspace(0, 1, _EFFICIENT_CAPS + 1)[1:] ** 2
            if bold is None
            else np.linspace(0, 1, _CAPS + 2)[1:-1] ** 1.5
        )
        caps = {min(rounded(low + share * (high - low)), high) for share in shares if high > low}
        tasks += [partial(_solved, line, cap, calm.weights) for cap in sorted(caps)]
    total = done + len(tasks)
    yield Step(done, total, [found[at] for at in sorted(found)])
    yield from run(tasks)


def _solved(problem: Problem, cap: float | None, start: pd.Series | None) -> Result | None:
    with suppress(InputError):  # Rounding can leave a cap just out of reach.
        return solve(problem if cap is None else replace(problem, max_volatility=cap), effort=EFFORT, start=start)
    return None
