"""Measures what a cap on tracking error costs the first-order search on long windows.

python -m benchmarks.risk_caps [FILE --benchmark NAME] [--draws N]
"""

import argparse
import itertools
import time
from dataclasses import replace
from unittest.mock import patch

from benchmarks.solvers import Draws, Table, main
from fsdcore import Problem, Result, solve
from fsdcore.problem import risk_caps_of, scale_of

SIZES = ((50, 2_600), (500, 2_600))
TIGHTNESS = (0.3, 0.7)  # Where the cap lies between the least possible tracking error and that of the uncapped answer.


def tracking_error_cap(draws: Draws, options: argparse.Namespace) -> Table:
    """Processor time on one core, at normal effort. The share is of the excess return that the SSD bound allows."""
    yield ["Assets", "Periods", "Cap", "Time without", "Time with", "Ratio", "Share of the bound"]
    for size, number in itertools.product(SIZES, range(options.draws)):
        plain = draws.problem(*size, "long-only", number)
        free, without = _timed(plain)
        if free.weights is None:
            continue
        most = float((plain.returns @ free.weights - plain.benchmark).std(ddof=1))
        caps = risk_caps_of(replace(plain, max_tracking_error=most))
        least = float(caps.each[0].risk(caps.least_risk[0])) * scale_of(plain)
        for share in TIGHTNESS:
            cap, mean = least + share * (most - least), float(plain.benchmark.mean())
            result, seconds = _timed(replace(plain, max_tracking_error=cap))
            found = result.value is not None and result.bound is not None
            reached = f"{((result.value or 0) - mean) / ((result.bound or 0) - mean):.0%}" if found else "none found"
            yield [
                *map(str, size),
                f"{cap:.2%}",
                f"{without:.1f} s",
                f"{seconds:.1f} s",
                f"{seconds / without:.1f}",
                reached,
            ]


def _timed(problem: Problem) -> tuple[Result, float]:
    with patch("fsdcore.workers.second_core.can_use_second_core", return_value=False):
        began = time.process_time()
        return solve(problem), time.process_time() - began


if __name__ == "__main__":
    main(__doc__, tracking_error_cap)
