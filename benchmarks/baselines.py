"""The textbook methods, on the same HiGHS. Each returns weights, or None, and whether it finished."""

import numpy as np
from scipy import sparse

from fsdcore import Problem, solve
from fsdcore.dominance import Array
from fsdcore.solvers import textbook
from fsdcore.solvers.model import Model
from fsdcore.solvers.ordering import polish


def ordering_heuristic(problem: Problem, cap: float) -> tuple[Array | None, bool]:
    """The ordering LP from the second-order optimum (Luedtke, 2008). It proves nothing."""
    start = solve(Problem(problem.returns, problem.benchmark, 2, min_weight=problem.min_weight), time_limit=cap).weights
    return None if start is None else polish(Model.of(problem), start.to_numpy(), lambda: None), False


def assignment_milp(problem: Problem, cap: float) -> tuple[Array | None, bool]:
    """First order, with a binary for each pair of a period and a benchmark return."""
    model = Model.of(problem)
    each, ones = sparse.eye_array(model.periods), np.ones((1, model.periods))
    rows = [
        [model.returns, -sparse.kron(each, model.target[None])],
        [None, sparse.kron(each, ones)],
        [None, sparse.kron(ones, each)],
    ]
    floors, ceilings = np.repeat([0, 1, 1], model.periods), np.repeat([np.inf, 1, 1], model.periods)
    attempt = textbook.solve_squared(model, rows, floors, ceilings, cap, binary=True)
    return attempt.weights, attempt.finished


def shortfall_programme(problem: Problem, cap: float) -> tuple[Array | None, bool]:
    attempt = textbook.shortfall_programme(problem, cap)
    return attempt.weights, attempt.finished
