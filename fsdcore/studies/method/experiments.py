"""Repeats the experiments of Ryu (2009) on random sets of N assets and T periods, with unlimited short sales.

Each draw is solved at first and second order, by the paper's algorithm and by the default solver. At second order it is
also solved by Dentcheva and Ruszczyński's linear programme, which has about T² variables.

The field names of these classes are keys in saved files and in the command's JSON.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.errors import InputError, list_names
from fsdcore.problem import Problem
from fsdcore.result import Result, Status
from fsdcore.solvers.convex.dentcheva_ruszczynski import solve_ssd_lp
from fsdcore.solvers.pipeline import PAPER_ITERATIONS, solve
from fsdcore.solvers.progress import tighten
from fsdcore.workers.runner import Runner, Step, Steps

MAX_LENGTH = 520  # The T² programme's matrix then has about 8 million entries at 30 assets.
MAX_DRAWS = 2_000
TIGHTENING_WORK = {"quick": 3e8, "normal": 2e9, "thorough": 0.0}  # A thorough search has already tightened its bound.


@dataclass(frozen=True)
class Grid:
    """The design of an experiment: `draws` random sets of assets for each N in `sizes` and each T in `lengths`."""

    sizes: Sequence[int] = (5, 10, 20, 30)
    lengths: Sequence[int] = (130, 260)
    draws: int = 2
    iterations: int = 10_000
    cap: float = 3.0
    """The time limit, in seconds, for Dentcheva and Ruszczyński's linear programme."""
    effort: str = "quick"
    seed: int = 0

    def __post_init__(self) -> None:
        if min(*self.sizes, *self.lengths) < 2 or min(self.draws, self.iterations) < 1 or self.seed < 0:
            raise InputError(
                "Sizes and lengths must be 2 or more, draws and iterations 1 or more, and the seed 0 or more."
            )
        if not 0 < self.cap <= 86_400:
            raise InputError(f"The cap must be a number of seconds above 0, not {self.cap:g}.")
        if max(self.sizes) * max(self.lengths) ** 2 > 50 * MAX_LENGTH**2 or max(self.lengths) > MAX_LENGTH:
            raise InputError(f"The T² programme is limited to {MAX_LENGTH} periods, with 50 assets. Choose fewer.")
        if len(self.sizes) * len(self.lengths) * self.draws > MAX_DRAWS:
            raise InputError(f"The limit is {MAX_DRAWS:,} draws in all. Choose fewer.")


GRIDS = {"small": Grid(), "full": Grid(draws=5, iterations=PAPER_ITERATIONS, cap=60.0, effort="normal")}


@dataclass(frozen=True)
class SolverRun:
    """The outcome of one solver on one draw."""

    status: str
    value: float | None
    """The mean return of a portfolio that passed the check."""
    first_value: float | None
    iterations: int
    seconds: float


@dataclass(frozen=True)
class Draw:
    """One random set of assets and its results. A name such as `first_paper` gives the order and then the method."""

    size: int
    length: int
    number: int
    assets: Sequence[str]
    programme_size: Sequence[int]
    """The linear programme's numbers of constraints, variables and nonzeros."""
    programme_seconds: float
    programme_capped: bool
    second_auto: SolverRun
    second_paper: SolverRun
    first_auto: SolverRun
    first_paper: SolverRun
    climb: Sequence[Sequence[float]]
    """The convergence of Ryu's algorithm at second order, as rows of iteration, incumbent's mean return and seconds."""
    tighter_bound: float | None = None
    """A proved upper bound on the mean return at first order, which is at most V. It needs a dominating portfolio."""

    @property
    def bound(self) -> float | None:
        """The optimum of the SSD relaxation, which the paper calls V."""
        return self.second_auto.value if self.second_auto.status == Status.OPTIMAL else None


@dataclass(frozen=True)
class Experiment:
    grid: Grid
    draws: Sequence[Draw]
    planned: int
    notes: Sequence[str]


def plan_draws(returns: pd.DataFrame, benchmark: pd.Series, grid: Grid) -> tuple[list[tuple[int, Problem]], list[str]]:
    """Return each draw's number and problem, using the latest periods, with notes on what had to be left out."""
    period, draws, notes = period_name(returns.index), [], []
    for length in sorted(set(grid.lengths)):
        rows, target = returns.iloc[-length:], benchmark.iloc[-length:]
        if len(rows) < length or target.isna().any():
            notes.append(f"T = {length} needs the benchmark's last {length} {period}s, and it has {target.count()}.")
            continue
        usable = rows.dropna(axis="columns")
        if usable.shape[1] < rows.shape[1]:
            notes.append(f"Left out at T = {length}, for gaps: {list_names(rows.columns.difference(usable.columns))}.")
        for size in sorted(set(grid.sizes)):
            if size > usable.shape[1]:
                notes.append(f"N = {size} needs {size} assets, and there are {usable.shape[1]}.")
                continue
            for number in range(1 if size == usable.shape[1] else grid.draws):
                chosen = np.random.default_rng([grid.seed, size, length, number]).permutation(usable.shape[1])[:size]
                draws.append((number, Problem(usable.iloc[:, np.sort(chosen)], target, min_weight=None)))
            if size == usable.shape[1] and grid.draws > 1:
                notes.append(f"N = {size} takes every asset, so it has one draw.")
    notes = list(dict.fromkeys(notes))
    if not draws:
        raise InputError(f"The data is too small for the experiments. {notes[0]} Load more data.")
    return draws, notes


def run_experiment(returns: pd.DataFrame, benchmark: pd.Series, grid: Grid, runner: Runner) -> Steps[Experiment]:
    planned, notes = plan_draws(returns, benchmark, grid)
    done: dict[int, Draw] = {}
    for position, draw in runner.run(partial(_draw, number, problem, grid) for number, problem in planned):
        done[position] = draw
        yield Step(len(done), len(planned), Experiment(grid, [done[at] for at in sorted(done)], len(planned), notes))


def _draw(number: int, problem: Problem, grid: Grid) -> Draw:
    second = replace(problem, order=2)
    programme = solve_ssd_lp(second, grid.cap)
    by_paper = solve(second, "paper", max_iterations=grid.iterations)
    steps = _paper_steps(by_paper).dropna(subset="best_return")
    first = solve(problem, effort=grid.effort, seed=grid.seed)
    return Draw(
        size=problem.returns.shape[1],
        length=len(problem.returns),
        number=number,
        assets=list(problem.returns.columns),
        programme_size=[int(programme.rows), int(programme.columns), int(programme.nonzeros)],
        programme_seconds=programme.seconds,
        programme_capped=not programme.finished,
        second_auto=_solved(solve(second)),
        second_paper=_solved(by_paper),
        first_auto=_solved(first),
        first_paper=_solved(solve(problem, "paper", max_iterations=grid.iterations)),
        climb=steps[["iteration", "best_return", "seconds"]].to_numpy(float).tolist(),
        tighter_bound=None if first.weights is None else tighten(first, TIGHTENING_WORK[grid.effort]).result.bound,
    )


def _paper_steps(result: Result) -> pd.DataFrame:
    """Return the iterations of Ryu's algorithm, timed from the first, since the paper's times exclude computing V."""
    steps = result.history[result.history["stage"] == "paper"]
    return steps.assign(seconds=steps["seconds"] - steps["seconds"].min())


def _solved(result: Result) -> SolverRun:
    steps, first = _paper_steps(result), result.first_feasible
    return SolverRun(
        status=result.status.value,
        value=result.expected_return,
        first_value=None if first is None or result.weights is None else first.expected_return,
        iterations=int(steps["iteration"].max()) if len(steps) else 0,
        seconds=float(steps["seconds"].max()) if len(steps) else result.seconds,
    )
