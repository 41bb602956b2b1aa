"""Measures the size and power of the reality check on simulated markets, and its time against a normal search.

python -m benchmarks.reality_check [--markets N]
"""

import argparse
import itertools
import time
from functools import partial

import numpy as np

from fsdcore import Problem, solve
from fsdcore.analysis.question import Question
from fsdcore.data.samples import us_stocks
from fsdcore.studies.significance import LEVEL, block_resamples
from fsdcore.studies.trust.reality_check import (
    RESAMPLES,
    max_excess_return,
    null_excess_returns,
    run_reality_check,
    tested_problem,
)
from fsdcore.workers.pool import cores
from fsdcore.workers.runner import Runner

ASSETS, PERIODS, WITH_EDGE = 10, 260, 3
EDGES = (0.0, 0.001, 0.002)  # The true excess returns of the first `WITH_EDGE` assets, for one day.


def market(seed: int, edge: float, *, clustered: bool) -> Problem:
    """Simulate a fat-tailed one-factor market. With an `edge` of zero, every asset has the benchmark's mean."""
    rng = np.random.default_rng([seed, clustered])
    level = np.zeros(PERIODS)
    if clustered:  # The logarithm of the volatility follows an AR(1) process.
        for day in range(1, PERIODS):
            level[day] = 0.96 * level[day - 1] + 0.13 * rng.standard_normal()
    shocks = np.exp(level)[:, None] * rng.standard_t(5, (PERIODS, ASSETS + 1)) * 0.008
    returns = shocks[:, :1] * rng.uniform(0.4, 1.1, ASSETS) + shocks[:, 1:] + edge * (np.arange(ASSETS) < WITH_EDGE)
    return Problem(returns, shocks[:, 0])


def rejects_null(seed: int, edge: float, clustered: bool) -> bool:
    """Return the reality check's decision, stopping as soon as enough resamples match the observed excess return."""
    tested = tested_problem(market(seed, edge, clustered=clustered))
    real, allowed = max_excess_return(tested) or 0.0, int(LEVEL * (1 + RESAMPLES)) - 1
    tries = null_excess_returns(tested, np.vstack(list(block_resamples(PERIODS, RESAMPLES, seed))))
    as_large = (excess for excess in tries if excess is None or excess >= real - 1e-12)
    return len(list(itertools.islice(as_large, allowed + 1))) <= allowed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--markets", type=int, default=500, help="without an edge; a tenth as many with one")
    markets = parser.parse_args().markets
    problem = Question.default(us_stocks()).problem()
    search, began = solve(problem).seconds, time.perf_counter()
    list(run_reality_check(problem, 0, Runner()))
    print(
        f"On the sample: {time.perf_counter() - began:.1f} s on one core, against {search:.1f} s for a normal search.\n"
    )
    print("| Volatility | Edge a day | Markets | Called real |\n| --- | --- | --- | --- |")
    for clustered, edge in itertools.product((False, True), EDGES):
        total = markets // 10 if edge else markets
        tasks = (partial(rejects_null, seed, edge, clustered) for seed in range(total))
        share = sum(called for _, called in Runner(cores()).run(tasks)) / total
        print(f"| {'clustered' if clustered else 'steady'} | {edge:.1%} | {total} | {share:.1%} |", flush=True)


if __name__ == "__main__":
    main()
