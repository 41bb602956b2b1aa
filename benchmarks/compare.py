"""Measures the time and memory of the table of pairwise dominance, against testing each pair separately.

python -m benchmarks.compare
"""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd

from benchmarks.isolated_run import peak_megabytes
from fsdcore import InputError
from fsdcore.dominance import Array
from fsdcore.orders import ORDERS
from fsdcore.studies.compare.ranking import DominanceTable

SIZES = ((50, 260), (500, 2_600), (1_000, 2_600))
TIMED_PAIRS = 200


def funds(entries: int, periods: int) -> Array:
    """Simulate fat-tailed returns from a one-factor model, with a different beta and residual volatility for each
    fund.
    """
    rng = np.random.default_rng(0)
    market, noise = 0.007 * rng.standard_t(4, (periods, 1)), rng.standard_t(4, (periods, entries))
    return market * rng.uniform(0.5, 1.5, entries) + noise * rng.uniform(0.001, 0.01, entries) + 0.0004


def skewed(entries: int, periods: int) -> Array:
    """Simulate the slowest case, in which nearly every pair is ranked, but only at third order."""
    shocks = np.random.default_rng(0).normal(size=(periods, 1))
    returns = np.exp(shocks * np.linspace(0.05, 0.6, entries))
    return np.asarray(0.01 * (returns - returns.mean(axis=0)) / returns.std(axis=0) + np.linspace(0, 2e-4, entries))


def timed(make: Callable[[int, int], Array], entries: int, periods: int) -> str:
    returns = make(entries, periods)
    began = time.process_time()
    ranking = DominanceTable.of(pd.DataFrame(returns))
    seconds, began = time.process_time() - began, time.process_time()
    for one, other in np.random.default_rng(0).integers(entries, size=(TIMED_PAIRS, 2)):
        any(order.dominates(returns[:, one], returns[:, other]) for order in ORDERS.values())
    pairwise = (time.process_time() - began) / TIMED_PAIRS * entries * (entries - 1)
    counts = " / ".join(f"{(ranking.orders.to_numpy() == number).sum():,}" for number in ORDERS)
    cells = make.__name__, f"{entries:,}", f"{periods:,}", counts, f"{seconds:.3f}", f"{pairwise / seconds:.0f}"
    return f"| {' | '.join(cells)} | {peak_megabytes():.0f} |"


def main() -> None:
    print("| Data | Entries | Periods | Pairs by order | Processor time, s | Times quicker | Peak MB |")
    print("| --- " * 7 + "|")
    for size in SIZES:
        for make in (funds, skewed):
            print(timed(make, *size), flush=True)
    too_large, began = pd.DataFrame(np.zeros((5_000, 1_000))), time.process_time()
    try:
        DominanceTable.of(too_large)
    except InputError as error:
        print(f"\nRefused in {time.process_time() - began:.3f} s: {error}")


if __name__ == "__main__":
    main()
