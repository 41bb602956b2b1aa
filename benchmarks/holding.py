"""Measures the time that the buy-and-hold outcomes add to a search on the sample.

python -m benchmarks.holding
"""

import time
from collections.abc import Callable
from functools import partial

import pandas as pd

from fsdcore import solve
from fsdcore.analysis.holding import holding_history
from fsdcore.analysis.question import Question
from fsdcore.data.samples import us_stocks
from fsdcore.data.selection import SyntheticBenchmark


def seconds_of(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def main() -> None:
    question = Question.default(us_stocks())
    began = time.process_time()
    found = solve(question.problem()).weights
    search = time.process_time() - began
    assert found is not None
    every = pd.Series(1 / len(found), found.index)
    hardest = question.against(SyntheticBenchmark.EQUAL_WEIGHT).with_selection(first=None).with_terms(order=3)
    cases = {
        "The default question and its portfolio": (question, found),
        "All 20 stocks on both sides, at third order over all 33 years": (hardest, every),
    }
    print(f"The search took {search:.2f} s of processor time.\n")
    print("| Case | Processor time, slowest of 5 runs, s | Share of the search |", "| --- | --- | --- |", sep="\n")
    for name, arguments in cases.items():
        seconds = max(seconds_of(partial(holding_history, *arguments)) for _ in range(5))
        print(f"| {name} | {seconds:.3f} | {seconds / search:.1%} |")


if __name__ == "__main__":
    main()
