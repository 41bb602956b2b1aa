"""The default backtest on one core and on two workers, as whole commands: python -m benchmarks.backtest"""

import statistics
import subprocess
import sys
import time

ROUNDS = 3
COMMAND = [sys.executable, "-m", "fsdcore", "backtest", "--sample=us", "--json"]
STUDIES = {"20 windows (the default: 5 years, quarterly)": 1_520, "60 windows": 4_040}


def run(periods: int, workers: int) -> tuple[float, bytes]:
    began = time.perf_counter()
    done = subprocess.run([*COMMAND, f"--last={periods}", f"--workers={workers}"], capture_output=True, check=True)
    return time.perf_counter() - began, done.stdout


def main() -> None:
    print("| Study | One core, s | Two workers, s | Throughput |\n| --- | --- | --- | --- |")
    for name, periods in STUDIES.items():
        rounds = [(run(periods, 1), run(periods, 2)) for _ in range(ROUNDS if periods < 2_000 else 1)]
        if len({output for both in rounds for _, output in both}) > 1:
            sys.exit("The results differ between runs.")
        one, two = (statistics.median(both[side][0] for both in rounds) for side in (0, 1))
        ratio = statistics.median(serial[0] / parallel[0] for serial, parallel in rounds)
        print(f"| {name} | {one:.1f} | {two:.1f} | {ratio:.2f} times |", flush=True)


if __name__ == "__main__":
    main()
