"""How much of the gap to the SSD bound the tighter bound closes, for several budgets of work.

python -m benchmarks.bounds [FILE --benchmark NAME] [--draws N]
"""

import argparse
import statistics
import time

from benchmarks.solvers import WEIGHTS, Draws, Table, main
from fsdcore import Result, solve
from fsdcore.solvers.pipeline import EFFORTS
from fsdcore.solvers.progress import can_tighten, tighten

SIZES = [(20, 130), (20, 260)]
BUDGETS = {"1/25 of thorough": 1 / 25, "1/5 of thorough": 1 / 5, "Thorough": 1.0}


def closed(result: Result, work: float) -> tuple[float, float]:
    """Return the share of the result's gap that this much work closes, and the processor's seconds."""
    began = time.process_time()
    bound = tighten(result, work).result.bound
    assert bound is not None and result.bound is not None and result.value is not None
    return (result.bound - bound) / (result.bound - result.value), time.process_time() - began


def tighter_bound(draws: Draws, options: argparse.Namespace) -> Table:
    """The share of the gap that is closed, on the problems that a search at normal effort leaves unproved."""
    yield ["Weights", "Problems", "Work", "Mean share closed", "Least", "Median time"]
    for weights in WEIGHTS:
        problems = (draws.problem(*size, weights, number) for size in SIZES for number in range(options.draws))
        results = list(filter(can_tighten, map(solve, problems)))
        for name, share in BUDGETS.items() if results else ():
            work = share * EFFORTS["thorough"].tightening_work
            shares, seconds = zip(*(closed(result, work) for result in results), strict=True)
            figures = [f"{statistics.mean(shares):.0%}", f"{min(shares):.0%}", f"{statistics.median(seconds):.1f} s"]
            yield [weights.capitalize(), str(len(results)), name, *figures]


if __name__ == "__main__":
    main(__doc__, tighter_bound)
