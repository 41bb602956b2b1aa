"""The stages that `solve` runs for each kind of problem, and the budget of each.

The automatic method starts every problem in the same way. It tries the starting weights, looks for an unbounded ray,
and solves the convex relaxation, which gives the upper bound. For first order, that is the SSD bound. What follows
depends on the problem:

- At second or third order under convex constraints, the relaxation is the problem itself, and nothing follows.
- At first order under convex constraints, `_first_order` runs the annealer and a proof by branch and bound.
- Under discrete constraints, `_discrete` runs the pair annealer and a proof by enumeration or branching.

An answer at second or third order that is still unproved is then compared with the answer at the stronger orders. At
thorough effort, an unproved answer at first order gets a tighter bound from `lower_the_bound`.

The paper's method, `_paper`, computes the SSD bound and then runs the algorithm of Ryu (2009).

All stages share one `Search`, which holds the incumbent and the bound. A list of stages ends as soon as the problem is
solved or proved infeasible.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fsdcore.constraints.kinds import is_number
from fsdcore.dominance import Array
from fsdcore.errors import InputError
from fsdcore.interrupts import Stopped
from fsdcore.problem import Problem
from fsdcore.result import Progress, Result
from fsdcore.solvers.continuous.multistart import Multistart
from fsdcore.solvers.continuous.ryu import restore_and_climb
from fsdcore.solvers.convex import unboundedness
from fsdcore.solvers.convex.relaxation import Relaxation
from fsdcore.solvers.discrete.cardinality_search import CardinalitySearch
from fsdcore.solvers.options import SearchOptions
from fsdcore.solvers.proofs.cardinality_branching import CardinalityBranching, count_holding_sets
from fsdcore.solvers.proofs.enumeration import count_lattice_points, prove_by_enumeration
from fsdcore.solvers.proofs.prover import FEW_ASSETS, FEW_PERIODS, Prover
from fsdcore.solvers.proofs.tightening.cutoffs import lower_the_bound
from fsdcore.solvers.proofs.tightening.region import applies as bound_can_fall
from fsdcore.solvers.search import Search
from fsdcore.solvers.stronger_order import try_stronger_orders
from fsdcore.workers import second_core
from fsdcore.workers.blas import one_thread

Weights = pd.Series | Mapping[Any, float]
PAPER_ITERATIONS = 100_000
# Once infeasibility is proved, these are the annealing steps for the largest margin and for the smallest epsilon.
CLOSEST_STEPS, ALMOST_STEPS = 900, 200
LIKELY_PRUNED = 1_000  # Enumeration is tried on a lattice this many times its budget, because most of it is pruned.
CONVEX_WORK_FACTOR = 8  # At a convex order the relaxation is the problem itself, so it gets more of the work.
WARM_UP_STEPS = 400  # A short round of annealing gives the proof of a small problem an incumbent to prune with.
SURE_EXTRA_ROUNDS = 2  # If the bound is to be tightened, later extra rounds run only while the incumbent improves.

Stage = Callable[[], object]


@dataclass(frozen=True)
class Effort:
    """The budget of each stage, stated for 260 periods.

    Work is counted in steps, pivots and nodes, never in seconds, so a seed gives the same result under any load. The
    budgets are empirical settings; docs/reference/speed.md has the times and the quality that they give.
    """

    relaxation_work: float
    """The budget of the SSD relaxation, in the units of `LinearProgramme.work`."""
    rounds: tuple[int, ...]
    """The annealing steps of each round. The final round refines the incumbent, even after an early stop."""
    almost_steps: int
    """The annealing steps for minimising the epsilon of almost dominance, when nothing dominates."""
    boxes: Mapping[int, float]
    """The boxes that spatial branch and bound may examine, by number of assets. `FEW_ASSETS` also covers fewer."""
    nodes: int
    """The nodes that each attempt at threshold branching may visit."""
    discrete_rounds: tuple[int, ...]
    """The annealing steps of each round under discrete constraints."""
    enumerated: float
    """The portfolios that enumeration may examine, including partial ones."""
    branching_programmes: int
    """The linear programmes that cardinality branching may solve."""
    extra_rounds: tuple[int, ...] = ()
    """Further rounds, which follow `rounds` and the attempt at a proof."""
    extra_discrete_rounds: tuple[int, ...] = ()
    """Further rounds, which follow `discrete_rounds` and the attempt at a proof."""
    tightening_work: float = 0.0
    """The work for lowering the bound of an unproved first-order answer, in the units of `LevelProgramme`."""
    paired: bool = True
    """Whether each round has two annealing runs, one of them on a second core."""
    stops_early: bool = True
    """Whether to skip the rounds and proofs that are unlikely to improve the result."""


_NORMAL_ROUNDS = (800, 1_500, *[1_800] * 10, 900)
_NORMAL_DISCRETE_ROUNDS = (1_200, 1_200, 1_200, 1_200, 1_800, 2_400, 3_000)
EFFORTS = {
    "quick": Effort(
        relaxation_work=1.5e7,
        rounds=(1_800, 1_100, 900),
        almost_steps=450,
        boxes={FEW_ASSETS: 4e5},
        nodes=300,
        discrete_rounds=(1_000, 700),
        enumerated=3e5,
        branching_programmes=300,
        paired=False,
    ),
    "normal": Effort(
        relaxation_work=4e8,
        rounds=_NORMAL_ROUNDS,
        almost_steps=800,
        boxes={FEW_ASSETS: 3e7, 7: 1.2e6, 8: 7e5, 9: 3e5, 10: 3e5},
        nodes=5_000,
        discrete_rounds=_NORMAL_DISCRETE_ROUNDS,
        enumerated=3e6,
        branching_programmes=4_000,
    ),
    "thorough": Effort(
        relaxation_work=4e9,
        rounds=_NORMAL_ROUNDS,
        extra_rounds=(10_000,) * 8,
        almost_steps=10_000,
        boxes=dict.fromkeys(range(FEW_ASSETS, 11), 8e7) | {11: 1e7, 12: 1e7},
        nodes=50_000,
        discrete_rounds=_NORMAL_DISCRETE_ROUNDS,
        extra_discrete_rounds=(8_000,) * 6,
        enumerated=1e8,
        branching_programmes=100_000,
        tightening_work=7e9,
        stops_early=False,
    ),
}


def solve(
    problem: Problem,
    method: str = "auto",
    effort: str = "normal",
    seed: int = 0,
    time_limit: float | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    *,
    max_iterations: int | None = None,
    start: Weights | None = None,
) -> Result:
    """Solve the problem. `fsdcore.solve` describes the arguments."""
    if not isinstance(problem, Problem):
        raise InputError("solve takes a Problem. Build one with Problem(returns, benchmark).")
    if time_limit is not None and not (is_number(time_limit) and time_limit >= 0):
        raise InputError(f"The time limit must be a number of seconds, 0 or more, not {time_limit!r}.")
    with one_thread():
        search = Search(problem, time_limit=time_limit, on_progress=on_progress)
        return run_pipeline(search, SearchOptions(method, effort, seed, max_iterations), start)


def run_pipeline(search: Search, options: SearchOptions, start: Weights | None = None) -> Result:
    """Run the stages on a `Search` that the caller made, so that the caller can watch it meanwhile."""
    problem, model = search.problem, search.model
    options.require_covering(problem)
    first = model.allowed_near(model.equal_weights() if start is None else _by_asset(start, problem))
    try:
        if options.method == "paper":
            _paper(search, first, options.max_iterations or PAPER_ITERATIONS)
        else:
            effort = EFFORTS[options.effort]
            _auto(search, first, effort, options.seed)
            try_stronger_orders(search, lambda stronger: _auto(stronger, first, effort, options.seed))
            if effort.tightening_work:
                lower_the_bound(search, effort.tightening_work)
    except Stopped:
        return search.result(stopped=True)
    search.report_end()
    return search.result(stopped=False)


def _paper(search: Search, first: Array, iterations: int) -> None:
    unboundedness.find_ray(search)
    if search.has_ray:  # The algorithm has no bound to aim at.
        _auto(search, first, EFFORTS["quick"], seed=0)
        return
    # The paper uses only the value of the SSD relaxation, so its portfolios are not offered as incumbents.
    Relaxation(search, offers=False, work=EFFORTS["thorough"].relaxation_work).solve()
    # After a proof of infeasibility, a short run is enough to show where restoring leads.
    restore_and_climb(search, first, min(iterations, 1_000) if search.proved_infeasible else iterations)


def _auto(search: Search, first: Array, effort: Effort, seed: int) -> None:
    model = search.model
    if (not model.order.convex or model.all_limits.discrete) and model.assets > FEW_ASSETS and effort.paired:
        second_core.start()
    if not search.offer(first) and model.convex_limits.leave_no_choice:
        search.proved_infeasible = True
        return
    unboundedness.find_ray(search)
    work = effort.relaxation_work * (CONVEX_WORK_FACTOR if model.order.convex else 1)
    relaxation = Relaxation(search, offers=True, work=work)
    relaxation.solve()
    if model.all_limits.discrete:
        _discrete(search, relaxation, first, effort, seed)
    elif not model.order.convex and not search.solved:
        _first_order(search, relaxation, effort, seed)


def _first_order(search: Search, relaxation: Relaxation, effort: Effort, seed: int) -> None:
    """Run the stages for first-order dominance under convex constraints."""
    model = search.model
    annealer, prover = Multistart(search, relaxation, seed), Prover(search, relaxation)
    boxes = effort.boxes.get(max(model.assets, FEW_ASSETS), 0) / max(model.periods / 260, 1)
    round_steps = (*effort.rounds, *effort.extra_rounds)
    stopped_early = False

    def replicate_benchmark() -> None:
        search.offer(model.tracking_weights())  # A benchmark made of the assets may itself be the only solution.

    def warm_up() -> None:
        annealer.run_round(WARM_UP_STEPS)

    def anneal(number: int) -> None:
        nonlocal stopped_early
        last = number + 1 == len(round_steps)
        steps = round_steps[number] * (0.6 if boxes else 1)  # Problems small enough to prove need fewer steps.
        may_stop = effort.stops_early or (
            number >= len(effort.rounds) + SURE_EXTRA_ROUNDS
            and search.incumbent is not None
            and bound_can_fall(model, search.bound)
        )
        stopped_early = stopped_early or (may_stop and not last and not annealer.should_continue)
        if not stopped_early or (last and search.incumbent is not None):
            annealer.run_round(int(steps), last=last, paired=effort.paired)

    def prove() -> None:
        nodes = effort.nodes if boxes else effort.nodes // 5
        prover.advance(boxes, nodes, adaptive=effort.stops_early and model.assets > FEW_ASSETS)

    rounds = [partial(anneal, number) for number in range(len(effort.rounds))]
    extra_rounds = [partial(anneal, number) for number in range(len(effort.rounds), len(round_steps))]
    stages: list[Stage]
    if model.assets <= FEW_ASSETS:
        stages = [replicate_benchmark, annealer.polish_relaxation, warm_up, prove, *rounds, *extra_rounds]
    elif model.periods <= FEW_PERIODS:
        stages = [replicate_benchmark, annealer.polish_relaxation, prove, *rounds, *extra_rounds]
    else:  # The proof is expensive here, and a good incumbent lets it prune more.
        stages = [replicate_benchmark, annealer.polish_relaxation, *rounds, prove, *extra_rounds]
    _run_until_solved(search, stages)

    annealer.finish(CLOSEST_STEPS if search.proved_infeasible else 0)
    if search.incumbent is None:
        steps = ALMOST_STEPS if search.proved_infeasible else effort.almost_steps
        annealer.minimise_violation(steps, paired=effort.paired and not search.proved_infeasible)
        if search.incumbent is not None and not search.solved:
            annealer.finish(round_steps[-1])


def _discrete(search: Search, relaxation: Relaxation, first: Array, effort: Effort, seed: int) -> None:
    """Run the stages for any order under a cardinality constraint, a minimum position or a weight step."""
    model = search.model
    annealer = CardinalitySearch(search, relaxation, first, seed, paired=effort.paired)
    lattice_points, holding_sets = count_lattice_points(model.all_limits), count_holding_sets(model.all_limits)
    easy_to_prove = lattice_points <= effort.enumerated or holding_sets <= effort.branching_programmes / 40
    round_steps = (*effort.discrete_rounds, *effort.extra_discrete_rounds)

    def anneal(number: int) -> None:
        if annealer.should_continue or not effort.stops_early:
            annealer.run_round(round_steps[number] // (3 if easy_to_prove else 1), last=number + 1 == len(round_steps))

    def enumerate_lattice() -> None:
        if lattice_points <= LIKELY_PRUNED * effort.enumerated:
            prove_by_enumeration(search, relaxation, effort.enumerated)

    def branch() -> None:
        if model.order.convex or (not model.all_limits.step and holding_sets <= effort.branching_programmes / 4):
            CardinalityBranching(search, relaxation).run(effort.branching_programmes)

    first_round, *rounds = (partial(anneal, number) for number in range(len(effort.discrete_rounds)))
    extra_rounds = [partial(anneal, number) for number in range(len(effort.discrete_rounds), len(round_steps))]
    stages: list[Stage]
    if easy_to_prove or model.order.convex:
        stages = [annealer.round_relaxation, first_round, enumerate_lattice, branch, *rounds, *extra_rounds]
    else:  # The proofs are expensive here, and a good incumbent lets them prune more.
        stages = [annealer.round_relaxation, first_round, *rounds, enumerate_lattice, branch, *extra_rounds]
    _run_until_solved(search, stages)

    if search.incumbent is None:
        annealer.minimise_violation(min(effort.almost_steps, CLOSEST_STEPS) * (1 if search.proved_infeasible else 3))
        if search.incumbent is not None and not search.solved:
            annealer.run_round(round_steps[-1], last=True)


def _run_until_solved(search: Search, stages: list[Stage]) -> None:
    for stage in stages:
        if search.solved or search.proved_infeasible:
            return
        stage()


def _by_asset(start: Any, problem: Problem) -> Array:
    try:
        weights = np.array([start[asset] for asset in problem.returns.columns], dtype=float)
    except (LookupError, TypeError, ValueError):
        weights = np.array([np.nan])
    if not (np.abs(weights) <= 1e9).all():
        raise InputError("start needs a weight for every asset, by name.")
    return weights
