"""Times the backtest on one and two workers, its growth with the number of periods, and the walk-forward test.

python -m benchmarks.backtest [--only workers length trust] [--rounds N] [--release FOLDER]
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

LENGTHS = (7_500, 30_000)
COMMAND = [sys.executable, "-m", "fsdcore", "backtest", "--sample=us", "--json"]
PERIODS = 1_520  # The default: 20 windows.
TIMED = """
import time
from fsdcore import solve
from fsdcore.analysis.question import Question
from fsdcore.data.samples import us_stocks
question = Question.usual(us_stocks())
{work}
print(time.perf_counter() - began)
"""
SEARCH = """
began = time.perf_counter()
solve(question.problem())
"""
TRUST = """
from fsdcore.studies.trust.walk_forward import WalkForwardSummary, run_walk_forward
from fsdcore.workers.runner import Runner
began = time.perf_counter()
*_, last = run_walk_forward(question.trust_timeline(), question.search, Runner(2))
WalkForwardSummary.of(last.partial, 260)
"""


def run(periods: int, processes: int) -> tuple[float, bytes]:
    began = time.perf_counter()
    done = subprocess.run([*COMMAND, f"--last={periods}", f"--workers={processes}"], capture_output=True, check=True)
    return time.perf_counter() - began, done.stdout


def workers(times: int) -> None:
    rounds = [(run(PERIODS, 1), run(PERIODS, 2)) for _ in range(times)]
    if len({output for both in rounds for _, output in both}) > 1:
        sys.exit("The results differ between runs.")
    one, two = (statistics.median(both[side][0] for both in rounds) for side in (0, 1))
    ratio = statistics.median(serial[0] / parallel[0] for serial, parallel in rounds)
    print(f"The default backtest: {one:.1f} s on one core, {two:.1f} s on two workers, {ratio:.2f} times.\n")


def length() -> None:
    """Time a second-order backtest of five simulated assets, with its report, in one process.

    Each portfolio is fitted on 260 days and held for 126.
    """
    print("| Days | Processor time, s | Peak MB |\n| --- | --- | --- |")
    rng = np.random.default_rng(0)
    for days in LENGTHS:
        index = rng.normal(0.0003, 0.01, (days, 1))
        returns = np.hstack([0.7 * index + rng.normal(0.0002, 0.008, (days, 5)), index])
        with tempfile.TemporaryDirectory() as folder:
            file, dates = Path(folder, "days.csv"), pd.bdate_range("1910-01-03", periods=days, name="Date")
            pd.DataFrame(returns, dates, [*"ABCDE", "Index"]).to_csv(file)
            flags = ["--benchmark=Index", "--order=2", "--every=126", "--workers=1", f"--report={folder}/report.html"]
            with subprocess.Popen(
                [*COMMAND[:4], str(file), *flags], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            ) as process:
                _, status, used = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"The backtest of {days:,} days failed.")
        print(f"| {days:,} | {used.ru_utime + used.ru_stime:.1f} | {used.ru_maxrss / 1024:.0f} |", flush=True)


def trust(times: int, release: Path | None) -> None:
    """Time the walk-forward test against one search on the US sample, each in a fresh process.

    The time includes starting the workers.
    """

    def seconds(work: str, folder: Path) -> float:
        script = [sys.executable, "-c", TIMED.format(work=work)]
        return float(subprocess.check_output(script, cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)}))

    here = Path(__file__).parents[1]
    rounds = [(seconds(TRUST, here), seconds(SEARCH, (release or here).resolve())) for _ in range(times)]
    tested, searched = (statistics.median(side) for side in zip(*rounds, strict=True))
    ratio, whose = statistics.median(one / other for one, other in rounds), "the release's" if release else "a"
    print(f"The test of trust: {tested:.1f} s, which is {ratio:.2f} times {whose} normal search ({searched:.1f} s).\n")


def main() -> None:
    names = ["workers", "length", "trust"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--release", type=Path, help="a checkout of 83b3431, whose normal search is the yardstick")
    options = parser.parse_args()
    parts: list[Callable[[], None]] = [
        lambda: workers(options.rounds),
        length,
        lambda: trust(options.rounds, options.release),
    ]
    for name in options.only:
        parts[names.index(name)]()


if __name__ == "__main__":
    main()
