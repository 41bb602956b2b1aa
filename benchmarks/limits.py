"""Compares the search under trading constraints with rounding and a MILP, on the US sample or a file.

python -m benchmarks.limits [FILE --benchmark NAME] [--cap SECONDS]
"""

import argparse
import itertools
import statistics
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from benchmarks import baselines
from benchmarks.solvers import Draws, Table, main
from fsdcore import Problem, Status, solve
from fsdcore.check import Check
from fsdcore.dominance import Array
from fsdcore.problem import limits_of

T = TypeVar("T")
KINDS: list[dict[str, Any]] = [
    {"max_holdings": 4},
    {"min_position": 0.1},
    {"weight_step": 0.05},
    {"max_holdings": 6, "min_position": 0.05, "weight_step": 0.01},
    {"weight_step": 0.01, "current_weights": dict.fromkeys(range(10), 0.1), "max_turnover": 1.0},
]


def against_baselines(draws: Draws, options: argparse.Namespace) -> Table:
    """Gain is the share of the best that any method found. The ratio is to the time without the trading limits."""
    rows: dict[str, list[tuple[float, bool, float]]] = {"auto, normal": [], "keep and round": [], "MILP": []}
    ours, rounding, milp = rows.values()
    unlimited = []
    for size, number in itertools.product(((10, 26), (20, 130)), range(options.draws)):
        plain = draws.problem(*size, "long-only", number)
        free, seconds = _timed(partial(solve, plain))
        for kind in KINDS:
            problem = replace(plain, **kind)
            unlimited.append(seconds)
            result, spent = _timed(partial(solve, problem))
            weights = None if result.weights is None else result.weights.to_numpy()
            ours.append((_excess_return(problem, weights), result.status in (Status.OPTIMAL, Status.INFEASIBLE), spent))
            convex, before = (
                _timed(partial(solve, replace(problem, weight_step=None))) if problem.max_turnover else (free, seconds)
            )
            weights, spent = None, 0.0
            if convex.weights is not None:
                weights, spent = _timed(partial(baselines.keep_and_round, problem, convex.weights.to_numpy()))
            rounding.append((_excess_return(problem, weights), False, before + spent))
            (weights, proved), spent = _timed(partial(baselines.cardinality_milp, problem, options.cap))
            milp.append((_excess_return(problem, weights), proved, spent))
    yield ["Method", "Found", "Proved", "Mean gain", "Median time", "Ratio"]
    best = np.array([[gain for gain, _, _ in row] for row in rows.values()]).max(axis=0)
    for method, row in rows.items():
        gains, proofs, times = np.array(row).T
        yield [
            method,
            f"{(gains > 0).sum()} of {(best > 0).sum()}",
            f"{proofs.sum():.0f} of {len(row)}",
            f"{(gains[best > 0] / best[best > 0]).mean():.1%}",
            f"{np.median(times):.1f} s",
            f"{np.median(times) / statistics.median(unlimited):.2f}",
        ]


def _timed(task: Callable[[], T]) -> tuple[T, float]:
    began = time.perf_counter()
    return task(), time.perf_counter() - began


def _excess_return(problem: Problem, weights: Array | None) -> float:
    """Return the mean excess return, or zero if the weights are infeasible beyond HiGHS's default tolerances."""
    check = Check(problem)
    if weights is None or check.margin(weights) < -1e-7 or limits_of(problem).excess(weights) > 1e-6:
        return 0.0
    return check.mean(weights) - float(problem.benchmark.mean())


if __name__ == "__main__":
    main(__doc__, against_baselines)
