"""`solve`: the stages of each method, in order."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from fsdcore.dominance import Array
from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.result import Progress, Result
from fsdcore.solvers import rays
from fsdcore.solvers.annealing import anneal
from fsdcore.solvers.blas import one_thread
from fsdcore.solvers.cutting_planes import Relaxation, solve_second_order
from fsdcore.solvers.ordering import OrderingLP
from fsdcore.solvers.paper import restore_and_climb
from fsdcore.solvers.search import Search, Stopped

METHODS = ("auto", "paper")
PAPER_ITERATIONS = 100_000


@dataclass(frozen=True)
class Effort:
    """An amount of work: so many annealing runs, each so long at 260 periods."""

    runs: int
    sweeps: int


EFFORTS = {"quick": Effort(1, 600), "normal": Effort(2, 2_000), "thorough": Effort(5, 5_000)}


@dataclass(frozen=True, eq=False)
class _Plan:
    """What every stage after the bound may use."""

    search: Search
    relaxation: Relaxation
    effort: Effort
    rng: np.random.Generator
    max_iterations: int

    def starts(self) -> list[Array]:
        known = (self.relaxation.optimum, self.relaxation.inner)
        return [weights for weights in known if weights is not None]

    def sweeps(self) -> int:
        """Fewer for a large problem, whose sweeps cost more."""
        model = self.search.model
        cost = (model.periods + 4 * model.assets) / (260 + 4 * 30)
        return int(self.effort.sweeps / max(cost, 1) ** 0.75 * min(model.assets / 10, 1))


def solve(
    problem: Problem,
    method: str = "auto",
    effort: str = "normal",
    seed: int = 0,
    time_limit: float | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    *,
    max_iterations: int | None = None,
) -> Result:
    """Find the dominating portfolio with the highest mean return, or say why there is none.

    Args:
        problem: The question.
        method: "auto", or "paper" for the algorithm of Ryu (2009).
        effort: "quick", "normal" or "thorough": an amount of work for "auto", not of time.
        seed: Fixes the random search.
        time_limit: An extra cap, in seconds.
        on_progress: Called with each `Progress` record. Raising StopIteration stops the run.
        max_iterations: For "paper"; 100,000 by default.

    Raises:
        InputError: For an unusable option. Every outcome of the search itself is a `Result`.
    """
    _require_options(problem, method, effort, seed, time_limit, max_iterations)
    with one_thread():
        search = Search(problem, time_limit=time_limit, on_progress=on_progress)
        try:
            if method == "auto":
                search.offer(search.model.equal_weights())
            rays.find_ray(search)
            # The paper takes only a number from the second-order problem, never a portfolio.
            relaxation = solve_second_order(search, offer=method == "auto" or search.has_ray)
            plan = _Plan(
                search=search,
                relaxation=relaxation,
                effort=EFFORTS[effort],
                rng=np.random.default_rng(seed),
                max_iterations=PAPER_ITERATIONS if max_iterations is None else max_iterations,
            )
            for stage in _stages(search, method):
                if not search.settled:
                    stage(plan)
        except Stopped:
            return search.result(stopped=True)
        return search.result(stopped=False)


def _stages(search: Search, method: str) -> list[Callable[[_Plan], None]]:
    if method == "paper" and not search.has_ray:
        return [_paper]
    if search.model.order == 2:
        return []
    if search.proved_infeasible or search.has_ray:
        return [_approach]
    return [_polish_starts, _anneal_and_polish, _approach]


def _paper(plan: _Plan) -> None:
    search = plan.search
    # After a proof of infeasibility, a short run is enough to show where restoring leads.
    iterations = min(plan.max_iterations, 1_000) if search.proved_infeasible else plan.max_iterations
    restore_and_climb(search, search.model.equal_weights(), iterations)


def _polish_starts(plan: _Plan) -> None:
    """Often gives a first answer at once. It also finds a benchmark that is itself the only solution."""
    plan.search.offer(plan.search.model.tracking_weights())
    ordering = OrderingLP(plan.search)
    for weights in plan.starts():
        ordering.improve(weights)
    if plan.search.best is not None:
        ordering.improve(plan.search.best)


def _anneal_and_polish(plan: _Plan) -> None:
    ordering = OrderingLP(plan.search)
    for _ in range(plan.effort.runs):
        for weights in anneal(plan.search, plan.starts(), plan.sweeps(), plan.rng):
            if plan.search.settled:
                return
            ordering.improve(weights)


def _approach(plan: _Plan) -> None:
    """While nothing dominates, get as close as possible, which sometimes ends inside the region."""
    search = plan.search
    if search.best is not None:
        return
    ordering = OrderingLP(search, for_margin=True)
    nearest = ordering.improve(plan.relaxation.inner if search.closest is None else search.closest)
    if search.best is None:
        for weights in anneal(search, [nearest, *plan.starts()], plan.sweeps() // 2, plan.rng, for_margin=True):
            ordering.improve(weights)
    if search.best is not None and not search.settled:
        OrderingLP(search).improve(search.best)


def _require_options(
    problem: object, method: str, effort: str, seed: object, time_limit: object, max_iterations: object
) -> None:
    if not isinstance(problem, Problem):
        raise InputError("solve takes a Problem. Build one with Problem(returns, benchmark).")
    if method not in METHODS:
        raise InputError(f"method must be 'auto' or 'paper', not {method!r}.")
    if effort not in tuple(EFFORTS):
        raise InputError(f"effort must be 'quick', 'normal' or 'thorough', not {effort!r}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed must be a whole number, 0 or more, not {seed!r}.")
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise InputError(f"The time limit must be a number of seconds, 0 or more, not {time_limit!r}.")
    if max_iterations is not None and method != "paper":
        raise InputError("A number of iterations applies to the method 'paper' only. Set the effort instead.")
    if max_iterations is not None and (not isinstance(max_iterations, Integral) or max_iterations < 1):
        raise InputError(f"The iterations must be a whole number, 1 or more, not {max_iterations!r}.")
