"""`solve`: the stages of each method, in order, and how much work each gets."""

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
from fsdcore.solvers.continuous.multistart import ContinuousRounds
from fsdcore.solvers.continuous.ryu import restore_and_climb
from fsdcore.solvers.convex import unboundedness
from fsdcore.solvers.convex.relaxation import Relaxation
from fsdcore.solvers.discrete.cardinality_search import DiscreteRounds
from fsdcore.solvers.options import SearchOptions
from fsdcore.solvers.proofs.cardinality_branching import Branching, supports
from fsdcore.solvers.proofs.enumeration import portfolios, try_every_step
from fsdcore.solvers.proofs.prover import FEW_PERIODS, SMALL, Prover
from fsdcore.solvers.search import Search
from fsdcore.workers import second_core
from fsdcore.workers.blas import one_thread

Weights = pd.Series | Mapping[Any, float]
PAPER_ITERATIONS = 100_000
CLOSEST_STEPS, ALMOST_STEPS = 900, 200  # For the nearest misses, once it is proved that nothing dominates.
LIKELY_PRUNED = 1_000  # A lattice can be this much larger than what is tried of it.


@dataclass(frozen=True)
class Effort:
    """Amounts of work, for 260 periods. They never depend on the clock."""

    cutting: float
    """For the bound, in `LinearProgramme.work`. A second-order answer gets eight times as much."""
    rounds: tuple[int, ...]
    """The annealing steps of each round. The last refines the best, even after an early stop."""
    nearing: int
    """If nothing dominates: the steps for the least share on the wrong side."""
    boxes: Mapping[int, float]
    """By the number of assets; `SMALL` stands for that many or fewer."""
    nodes: int
    walks: tuple[int, ...]
    """Under discrete limits: the steps of each round."""
    lattice: float
    """How many portfolios in steps may be tried one by one, partial ones included."""
    branching: int
    """How many linear programmes branching on the holdings may solve."""
    paired: bool = True
    """Whether a round has a second attempt, for the second core."""
    thrifty: bool = True
    """Whether it leaves out the rounds and the proofs that are unlikely to pay."""


_NORMAL_ROUNDS = (800, 1_500, *[1_800] * 10, 900)
_NORMAL_WALKS = (1_200, 1_200, 1_200, 1_200, 1_800, 2_400, 3_000)
EFFORTS = {
    "quick": Effort(
        cutting=1.5e7,
        rounds=(1_800, 1_100, 900),
        nearing=450,
        boxes={SMALL: 4e5},
        nodes=300,
        walks=(1_000, 700),
        lattice=3e5,
        branching=300,
        paired=False,
    ),
    "normal": Effort(
        4e8,
        _NORMAL_ROUNDS,
        nearing=800,
        boxes={SMALL: 3e7, 7: 1.2e6, 8: 7e5, 9: 3e5, 10: 3e5},
        nodes=5_000,
        walks=_NORMAL_WALKS,
        lattice=3e6,
        branching=4_000,
    ),
    "thorough": Effort(
        4e9,
        (*_NORMAL_ROUNDS, *[10_000] * 8),
        nearing=10_000,
        boxes=dict.fromkeys(range(SMALL, 11), 8e7) | {11: 1e7, 12: 1e7},
        nodes=50_000,
        walks=(*_NORMAL_WALKS, *[8_000] * 6),
        lattice=1e8,
        branching=100_000,
        thrifty=False,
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
    """As `fsdcore.solve`, which describes the arguments."""
    if not isinstance(problem, Problem):
        raise InputError("solve takes a Problem. Build one with Problem(returns, benchmark).")
    if time_limit is not None and not (is_number(time_limit) and time_limit >= 0):
        raise InputError(f"The time limit must be a number of seconds, 0 or more, not {time_limit!r}.")
    with one_thread():
        search = Search(problem, time_limit=time_limit, on_progress=on_progress)
        return carry_out(search, SearchOptions(method, effort, seed, max_iterations), start)


def carry_out(search: Search, options: SearchOptions, start: Weights | None = None) -> Result:
    """`solve`, for a caller that also looks at the search while it runs."""
    problem, model = search.problem, search.model
    options.require_covering(problem)
    first = model.allowed_near(model.equal_weights() if start is None else _by_asset(start, problem))
    try:
        if options.method == "paper":
            _paper(search, first, options.max_iterations or PAPER_ITERATIONS)
        else:
            _auto(search, first, EFFORTS[options.effort], options.seed)
    except Stopped:
        return search.result(stopped=True)
    search.report_end()
    return search.result(stopped=False)


def _paper(search: Search, first: Array, iterations: int) -> None:
    unboundedness.find_ray(search)
    if search.has_ray:  # The algorithm has no bound to aim at.
        _auto(search, first, EFFORTS["quick"], seed=0)
        return
    # The paper takes a number from the second-order problem, never a portfolio.
    Relaxation(search, offers=False, work=EFFORTS["thorough"].cutting).solve()
    # After a proof of infeasibility, a short run is enough to show where restoring leads.
    restore_and_climb(search, first, min(iterations, 1_000) if search.proved_infeasible else iterations)


def _auto(search: Search, first: Array, effort: Effort, seed: int) -> None:
    model = search.model
    if (not model.order.convex or model.all_limits.discrete) and model.assets > SMALL and effort.paired:
        second_core.wake()
    if not search.offer(first) and model.convex_limits.leave_no_choice:
        search.proved_infeasible = True
        return
    unboundedness.find_ray(search)
    relaxation = Relaxation(search, offers=True, work=effort.cutting * (8 if model.order.convex else 1))
    relaxation.solve()
    if model.all_limits.discrete:
        _discrete(search, relaxation, first, effort, seed)
    elif not model.order.convex and not search.settled:
        _first_order(search, relaxation, effort, seed)


def _first_order(search: Search, relaxation: Relaxation, effort: Effort, seed: int) -> None:
    model = search.model
    exploration, prover = ContinuousRounds(search, relaxation, seed), Prover(search, relaxation)
    boxes = effort.boxes.get(max(model.assets, SMALL), 0) / max(model.periods / 260, 1)
    stopped_early = False

    def search_round(number: int) -> None:
        nonlocal stopped_early
        last = number + 1 == len(effort.rounds)
        steps = effort.rounds[number] * (0.6 if boxes else 1)  # Few assets need fewer.
        stopped_early = stopped_early or (effort.thrifty and not last and not exploration.pays_to_go_on)
        if not stopped_early or (last and search.best is not None):
            exploration.run_round(int(steps), last=last, paired=effort.paired)

    stages: list[Callable[[], object]] = [
        lambda: search.offer(model.tracking_weights()),  # It finds a benchmark that is itself the only solution.
        exploration.begin,
        *(partial(search_round, number) for number in range(len(effort.rounds))),
    ]
    prove = partial(
        prover.advance,
        boxes,
        effort.nodes if boxes else effort.nodes // 5,
        thrifty=effort.thrifty and model.assets > SMALL,
    )
    if model.assets <= SMALL:
        stages[2:2] = [partial(exploration.run_round, 400), prove]
    else:
        # After the first rounds, whose best portfolio lets the proof drop more.
        stages.insert(2 + len(_NORMAL_ROUNDS) if model.periods > FEW_PERIODS else 2, prove)
    for stage in stages:
        if not (search.settled or search.proved_infeasible):
            stage()
    exploration.finish(CLOSEST_STEPS if search.proved_infeasible else 0)
    if search.best is None:
        steps = ALMOST_STEPS if search.proved_infeasible else effort.nearing
        exploration.come_near(steps, paired=effort.paired and not search.proved_infeasible)
        if search.best is not None and not search.settled:
            exploration.finish(effort.rounds[-1])


def _discrete(search: Search, relaxation: Relaxation, first: Array, effort: Effort, seed: int) -> None:
    model = search.model
    walks = DiscreteRounds(search, relaxation, first, seed, paired=effort.paired)
    few = portfolios(model.all_limits) <= effort.lattice or supports(model.all_limits) <= effort.branching / 40

    def search_round(number: int) -> None:
        if walks.pays_to_go_on or not effort.thrifty:
            walks.run_round(effort.walks[number] // (3 if few else 1), last=number + 1 == len(effort.walks))

    def prove() -> None:
        if portfolios(model.all_limits) <= LIKELY_PRUNED * effort.lattice:
            try_every_step(search, relaxation, effort.lattice)
        suits = model.order.convex or (not model.all_limits.step and supports(model.all_limits) <= effort.branching / 4)
        if suits and not (search.settled or search.proved_infeasible):
            Branching(search, relaxation).run(effort.branching)

    stages: list[Callable[[], object]] = [partial(search_round, number) for number in range(len(effort.walks))]
    # After a first answer, which lets the proof drop more.
    stages.insert(1 if few or model.order.convex else len(_NORMAL_WALKS), prove)
    for stage in [walks.begin, *stages]:
        if not (search.settled or search.proved_infeasible):
            stage()
    if search.best is None:
        walks.come_near(min(effort.nearing, CLOSEST_STEPS) * (1 if search.proved_infeasible else 3))
        if search.best is not None and not search.settled:
            walks.run_round(effort.walks[-1], last=True)


def _by_asset(start: Any, problem: Problem) -> Array:
    try:
        weights = np.array([start[asset] for asset in problem.returns.columns], dtype=float)
    except (LookupError, TypeError, ValueError):
        weights = np.array([np.nan])
    if not (np.abs(weights) <= 1e9).all():
        raise InputError("start needs a weight for every asset, by name.")
    return weights
