"""The public `solve` function, which adds warnings and a progress bar to the solver pipeline."""

from collections.abc import Callable
from itertools import count

from fsdcore.errors import InputError
from fsdcore.library.notifications import progress_bar, warn
from fsdcore.plausibility import loose_cap_warnings
from fsdcore.problem import Problem
from fsdcore.result import Progress, Result
from fsdcore.solvers import pipeline


def solve(
    problem: Problem,
    method: str = "auto",
    effort: str = "normal",
    seed: int = 0,
    time_limit: float | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    *,
    max_iterations: int | None = None,
    start: pipeline.Weights | None = None,
    progress: bool = False,
) -> Result:
    """Find the best dominating portfolio, or say why there is none.

    Args:
        problem: The returns, the benchmark, the objective and the constraints.
        method: "auto", or "paper" for the algorithm of Ryu (2009).
        effort: "quick", "normal" or "thorough". It sets how much work "auto" does, regardless of the time taken.
        seed: The seed of the random search.
        time_limit: The most seconds that the search may take.
        on_progress: Called with each `Progress` record. Raising StopIteration stops the run.
        max_iterations: The iteration limit of "paper", which is 100,000 by default.
        start: The initial weights by asset, which are projected onto the constraints. They are equal by default.
        progress: Whether to show the time, the stage and the best objective so far.

    Raises:
        InputError: For an unusable option. Every outcome of the search itself is a `Result`.

    Example:
        >>> from fsdcore import Problem, sample, solve
        >>> table = sample("table1")
        >>> solve(Problem(table[["A", "B", "C"]], table["KOSPI"])).weights.round(2).to_dict()
        {'A': 0.48, 'B': 0.41, 'C': 0.11}
    """
    if on_progress is not None and not callable(on_progress):
        raise InputError("on_progress must be a function of one record. For a progress bar, use progress=True.")
    if isinstance(problem, Problem):  # The pipeline explains anything else.
        warn((), loose_cap_warnings(problem, problem.returns, problem.benchmark))
    with progress_bar("steps", progress) as show:
        steps = count(1)

        def watch(record: Progress) -> None:
            best = "none yet" if record.best_value is None else f"{record.best_value:.4%}"
            show(next(steps), None, f"{record.stage}; best: {best}")
            if on_progress is not None:
                on_progress(record)

        callback = watch if progress else on_progress
        return pipeline.solve(
            problem, method, effort, seed, time_limit, callback, max_iterations=max_iterations, start=start
        )
