"""The textbook methods, on the same HiGHS. Each returns weights, or None, and whether it finished."""

import highspy
import numpy as np
from scipy import sparse

from fsdcore import Problem, solve
from fsdcore.dominance import Array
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
    return _solve(model, rows, floors, ceilings, cap, binary=True)


def shortfall_programme(problem: Problem, cap: float) -> tuple[Array | None, bool]:
    """Second order, by the programme of Dentcheva and Ruszczyński with T² shortfalls, as in the paper."""
    model = Model.of(problem)
    periods, target = model.periods, model.target
    rows = [
        [sparse.kron(np.ones((periods, 1)), model.returns), sparse.eye_array(periods**2)],
        [None, -sparse.kron(sparse.eye_array(periods), np.ones((1, periods)))],
    ]
    floors = np.append(np.repeat(target, periods), -np.maximum(target[:, None] - target, 0).sum(axis=1))
    return _solve(model, rows, floors, np.full(len(floors), np.inf), cap, binary=False)


def _solve(
    model: Model, rows: list[list[object]], floors: Array, ceilings: Array, cap: float, *, binary: bool
) -> tuple[Array | None, bool]:
    matrix = sparse.block_array([*rows, [np.ones((1, model.assets)), None]], format="csr")
    extra = model.periods**2
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", cap)
    highs.addVars(
        model.assets + extra,
        np.append(model.limits.lower, np.zeros(extra)),
        np.append(model.limits.upper, np.full(extra, 1 if binary else np.inf)),
    )
    highs.changeColsCost(model.assets, np.arange(model.assets), -model.means)
    if binary:
        highs.changeColsIntegrality(extra, model.assets + np.arange(extra), np.ones(extra, np.uint8))
    floors, ceilings = np.append(floors, 1.0), np.append(ceilings, 1.0)
    highs.addRows(len(floors), floors, ceilings, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    highs.run()
    finished = highs.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    found = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value[: model.assets]) if found else None, finished
