"""The solvers side by side, on problems drawn from the US sample or from a file.

python -m benchmarks.solvers [FILE --benchmark NAME] [--only PART ...]
"""

import argparse
import itertools
import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.isolated_run import FIRST_ORDER, SECOND_ORDER, Outcome, run_in_subprocess
from fsdcore import Problem, Status, solve
from fsdcore.data.reading.files import open_file, read_files
from fsdcore.data.samples import us_stocks

Table = Iterator[list[str]]  # The header, then the rows.
WEIGHTS = {"long-only": 0.0, "free": None}


class Draws:
    """Draws random windows and sets of assets. Up to 50 assets, it skips those that the SSD relaxation cannot solve."""

    def __init__(self, returns: pd.DataFrame, benchmark: str, seed: int) -> None:
        self._assets = returns.drop(columns=benchmark).dropna(axis="columns").to_numpy()
        self._benchmark, self._seed = returns[benchmark].to_numpy(), seed

    def problem(self, assets: int, periods: int, weights: str, number: int = 0) -> Problem:
        rng = np.random.default_rng([self._seed, assets, periods, number])
        for _ in range(1_000):
            problem = Problem(*self._returns(assets, periods, rng), min_weight=WEIGHTS[weights])
            if assets > 50 or solve(replace(problem, order=2)).status is Status.OPTIMAL:
                return problem
        raise SystemExit(f"No draw of {assets} assets and {periods} periods has a second-order solution.")

    def _returns(self, assets: int, periods: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = self._assets.shape
        if assets <= columns and periods <= rows:
            window = rng.integers(rows - periods + 1) + np.arange(periods)
            return self._assets[np.ix_(window, rng.permutation(columns)[:assets])], self._benchmark[window]
        # Too large for the data: real betas on the resampled benchmark, plus each asset's own resampled residuals.
        betas = np.polyfit(self._benchmark, self._assets, 1)[0]
        residuals, originals = self._assets - np.outer(self._benchmark, betas), rng.integers(columns, size=assets)
        market = rng.choice(self._benchmark, periods)
        noise = residuals[rng.integers(rows, size=(periods, assets)), originals]
        return np.outer(market, betas[originals]) + noise, market


def side_by_side(draws: Draws, options: argparse.Namespace) -> Table:
    """Every method on the same problems. Gain is the share of the best gain that any of that order found."""
    sizes = [(5, 130), (15, 130), (20, 260)]
    problems = [
        draws.problem(*size, weights, number)
        for size, weights, number in itertools.product(sizes, WEIGHTS, range(options.draws))
    ]
    yield ["Method", "Order", "Found", "Proved", "Mean gain", "Median time", "Slowest", "Peak memory"]
    for order, methods in enumerate((FIRST_ORDER, SECOND_ORDER), 1):
        outcomes = {
            method: [run_in_subprocess(method, problem, options.cap) for problem in problems] for method in methods
        }
        best = [max(outcome.gain or 0 for outcome in column) for column in zip(*outcomes.values(), strict=True)]
        for method, row in outcomes.items():
            shares = [(outcome.gain or 0) / most for outcome, most in zip(row, best, strict=True) if most > 0]
            yield [
                method,
                str(order),
                f"{sum(outcome.gain is not None for outcome in row)} of {len(shares)}",
                f"{sum(outcome.proved for outcome in row)} of {len(row)}",
                f"{statistics.fmean(shares or [0]):.1%}",
                *_costs(row),
            ]


def bound(draws: Draws, options: argparse.Namespace) -> Table:
    """The second-order optimum (median of three). ">" means that the T² programme was stopped unfinished."""
    yield ["N", "T", "Weights", "Cutting planes", "T² programme", "Ratio"]
    for periods, weights in itertools.product((130, 260), WEIGHTS):
        problem = draws.problem(30, periods, weights)
        ours = sorted(
            (run_in_subprocess("cutting planes", problem, np.inf) for _ in range(3)), key=lambda run: run.seconds
        )[1]
        theirs = run_in_subprocess("T² programme", problem, options.cap)
        more = "" if theirs.proved else "> "
        times = f"{ours.seconds:.3f} s", f"{more}{theirs.seconds:.1f} s", f"{more}{theirs.seconds / ours.seconds:.0f}"
        yield ["30", str(periods), weights, *times]


def convex(draws: Draws, options: argparse.Namespace) -> Table:
    """Third order and caps on risk, at 50 assets and 260 periods. A cap is nine tenths of the risk without it."""
    yield ["Order", "Cap", "Weights", "Proved", "Median time", "Slowest"]
    for order, cap, weights in itertools.product((2, 3), (None, "max_volatility", "max_tracking_error"), WEIGHTS):
        results = []
        for number in range(3 * options.draws):
            problem = replace(draws.problem(50, 260, weights, number), order=order)
            if cap:
                earned = problem.returns @ np.asarray(solve(problem).weights)
                risk = (earned if cap == "max_volatility" else earned - problem.benchmark).std()
                problem = replace(problem, **{cap: 0.9 * risk})
            results.append(solve(problem))
        proved = sum(result.status in (Status.OPTIMAL, Status.INFEASIBLE) for result in results)
        seconds = [result.seconds for result in results]
        times = f"{statistics.median(seconds):.2f} s", f"{max(seconds):.2f} s"
        yield [str(order), cap or "none", weights, f"{proved} of {len(results)}", *times]


def growth(draws: Draws, _: argparse.Namespace) -> Table:
    """Normal effort as the problem grows."""
    yield ["N", "T", "Weights", "Found", "Time", "Peak memory"]
    sizes = [(20, 260), (50, 260), (457, 260), (300, 2_600)]
    for assets, periods, weights in [
        *((*size, "long-only") for size in sizes),
        (457, 260, "20 holdings"),
        (300, 2_600, "free"),
    ]:
        problem = draws.problem(assets, periods, weights if weights in WEIGHTS else "long-only")
        if weights not in WEIGHTS:
            problem = replace(problem, max_holdings=20, min_position=0.02, weight_step=0.005)
        outcome = run_in_subprocess("auto, normal", problem, np.inf)
        yield [str(assets), f"{periods:,}", weights, "no" if outcome.gain is None else "yes", *_costs([outcome])[1:]]


def proofs(draws: Draws, options: argparse.Namespace) -> Table:
    """How many problems are settled, at T = 130 and 260, long-only and free."""
    yield ["N", "Effort", "Settled", "Median time", "Slowest", "Peak memory"]
    for assets, effort, times in ((6, "normal", 2), (8, "thorough", 1), (10, "thorough", 1)):
        if assets <= options.most_assets:
            cases = itertools.product((130, 260), WEIGHTS, range(times * options.draws))
            row = [run_in_subprocess(f"auto, {effort}", draws.problem(assets, *case), np.inf) for case in cases]
            yield [str(assets), effort, f"{sum(outcome.proved for outcome in row)} of {len(row)}", *_costs(row)]


def _costs(row: list[Outcome]) -> list[str]:
    seconds = [outcome.seconds for outcome in row]
    memory = max(outcome.megabytes for outcome in row)
    return [f"{statistics.median(seconds):.2f} s", f"{max(seconds):.2f} s", f"{memory:.0f} MB"]


def main(about: str | None, *tables: Callable[[Draws, argparse.Namespace], Table]) -> None:
    parts = {part.__name__: part for part in tables}
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("file", nargs="?", type=Path)
    parser.add_argument("--benchmark", default="SP500")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--draws", type=int, default=1, help="of each kind of problem")
    parser.add_argument("--cap", type=float, default=10.0, help="seconds for the MILP and the T² programme")
    parser.add_argument("--most-assets", type=int, default=10, help="in the proofs")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    dataset = read_files([open_file(options.file)]) if options.file else us_stocks()
    draws = Draws(dataset.returns, options.benchmark, options.seed)
    for name in options.only:
        print(f"\n{parts[name].__doc__}\n")
        for number, cells in enumerate(parts[name](draws, options)):
            print("| " + " | ".join(cells) + " |" + ("\n|" + " --- |" * len(cells) if number == 0 else ""), flush=True)


if __name__ == "__main__":
    main(__doc__, side_by_side, bound, convex, growth, proofs)
