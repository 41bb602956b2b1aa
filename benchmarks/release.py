"""Normal effort against an earlier commit, side by side: both solve each problem in turn, in warm processes.

python -m benchmarks.release [CASES.json ...] [--data FOLDER] [--against COMMIT] [--every N]

Without a file, the problems are drawn from the US sample. A file is a list of cases, each with `name`, `data` (a CSV
file in the folder, of prices if its name says so, or "skfolio:sp500"), `benchmark`, `assets` (null for all), `first`,
`periods`, `min_weight`, `max_weight`, and optionally `terms` and `best_known`. `--every 2` takes half as long.
"""

import argparse
import functools
import io
import itertools
import json
import os
import pickle
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil

ROOT = Path(__file__).resolve().parents[1]
SAMPLE = "skfolio:sp500"
Case = dict[str, Any]
Run = dict[str, Any]


class Solver:
    """A process that imports `fsdcore` from one folder."""

    def __init__(self, folder: Path) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__, "--serve"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": str(folder)},
        )

    def run(self, returns: pd.DataFrame, benchmark: pd.Series, terms: dict[str, Any], seed: int) -> Run:
        assert self._process.stdin and self._process.stdout
        pickle.dump((returns, benchmark, terms, seed), self._process.stdin)
        self._process.stdin.flush()
        run: Run = pickle.load(self._process.stdout)
        return run

    def close(self) -> None:
        self._process.communicate()


def serve() -> None:
    # This also runs against earlier commits, so it may use only released names.
    from fsdcore import Problem, solve

    with suppress(EOFError):
        while True:
            returns, benchmark, terms, seed = pickle.load(sys.stdin.buffer)
            problem, began, used = Problem(returns, benchmark, **terms), time.perf_counter(), _processor_seconds()
            result = solve(problem, seed=seed)
            run = {
                "seconds": time.perf_counter() - began,
                "processor": _processor_seconds() - used,
                "status": result.status.value,
                "gain": None if result.weights is None else result.expected_return - benchmark.mean(),
                "share": None if result.almost is None else result.almost.wrong_share,
            }
            pickle.dump(run, sys.stdout.buffer)
            sys.stdout.flush()


def _processor_seconds() -> float:
    """Return the CPU time of this process and its child processes."""
    return time.process_time() + sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children())


@functools.cache
def _table(source: str, folder: Path) -> pd.DataFrame:
    if source == SAMPLE:
        from fsdcore import sample

        return sample("us")
    values = pd.read_csv(folder / source, index_col=0)
    return values.pct_change().iloc[1:] if "prices" in source else values


def _problem_arguments(case: Case, folder: Path) -> tuple[pd.DataFrame, pd.Series, dict[str, Any]]:
    first, benchmark = int(case["first"]), str(case["benchmark"])
    rows = _table(case["data"], folder).iloc[first : first + int(case["periods"])]
    returns = rows[case["assets"]] if case["assets"] else rows.drop(columns=benchmark)
    limits = {"min_weight": case["min_weight"], "max_weight": case["max_weight"]}
    return returns, rows[benchmark], limits | case.get("terms", {})


def _random_cases(seed: int) -> Iterator[Case]:
    rng, table = np.random.default_rng(seed), _table(SAMPLE, ROOT)
    kinds: dict[str, dict[str, Any]] = {
        "long": {},
        "free": {"min_weight": None},
        "count": {"terms": {"max_holdings": 6}},
        "step": {"terms": {"weight_step": 0.01}},
    }
    for assets, periods, kind in itertools.product((14, 17, 20), (130, 260), kinds):
        yield {
            "name": f"n{assets}-t{periods}-{kind}",
            "data": SAMPLE,
            "benchmark": "SP500",
            "assets": rng.permutation(table.columns[:-1])[:assets].tolist(),
            "first": int(rng.integers(len(table) - periods)),
            "periods": periods,
            "min_weight": 0.0,
            "max_weight": None,
        } | kinds[kind]


def _compare(cases: list[Case], solvers: list[Solver], folder: Path, seed: int) -> None:
    """Solve each case with both versions, alternating which goes first, and print the scores and times.

    A score is the excess return as a share of the best known one or, if none is known, of the better of the two.
    """
    runs: list[list[Run]] = [[], []]
    for number, case in enumerate(cases):
        posed = _problem_arguments(case, folder)
        for turn in (number % 2, 1 - number % 2):
            runs[turn].append(solvers[turn].run(*posed, seed))
        pair, known = [side[-1] for side in runs], case.get("best_known")
        best = max(run["gain"] or 0 for run in pair) if known is None else known - posed[1].mean()
        for run in pair:
            run["score"] = (run["gain"] or 0) / best if best > 0 else None
        print(f"{case['name']:38}", *map(_line, pair), sep=" | ", flush=True)
    for name, side in zip(("then", "now"), runs, strict=True):
        scores = [run["score"] for run in side if run["score"] is not None]
        print(
            f"{name}: proved {sum(run['status'] in ('optimal', 'infeasible') for run in side)} of {len(side)}",
            *([f"score mean {statistics.fmean(scores):.2%}, worst {min(scores):.2%}"] if scores else []),
            sep="; ",
        )
    for clock in ("seconds", "processor"):
        then, now = (statistics.median(run[clock] for run in side) for side in runs)
        whole = sum(run[clock] for run in runs[1]) / sum(run[clock] for run in runs[0])
        print(f"{clock}: median {then:.2f} then, {now:.2f} now, ratio {now / then:.2f}; ratio of totals {whole:.2f}")


def _line(run: Run) -> str:
    figure = run["share"] if run["score"] is None else run["score"]
    return f"{run['status']:10} {'' if figure is None else f'{figure:.2%}':>7} {run['seconds']:5.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--data", type=Path, default=Path())
    parser.add_argument("--against", default="83b3431")
    parser.add_argument("--every", type=int, default=1, help="take only one case in this many")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    sets = {path.name: json.loads(path.read_text()) for path in options.files} or {
        "drawn": list(_random_cases(options.seed))
    }
    archive = subprocess.check_output(["git", "archive", options.against, "fsdcore"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as earlier, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(earlier, filter="data")
        solvers = [Solver(Path(earlier)), Solver(ROOT)]
        try:
            for solver in solvers:
                solver.run(*_problem_arguments(next(_random_cases(0)) | {"assets": None}, ROOT), 0)
            for name, cases in sets.items():
                print(f"\n{name}: {options.against}, then this checkout")
                _compare(cases[:: options.every], solvers, options.data, options.seed)
        finally:
            for solver in solvers:
                solver.close()


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main()
