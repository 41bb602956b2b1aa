"""The SSD linear programme of Dentcheva and Ruszczyński (2003, 2006), with which Ryu (2009) compares running times.

For each of the target's T returns y_k and each period t, it has a shortfall s_kt >= max(y_k - r_t, 0), and it limits
the sum of s_kt over t to the target's own. That makes T² variables. It is only timed: its answer is never a result.
"""

import time
from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from fsdcore.dominance import Array
from fsdcore.problem import Problem
from fsdcore.solvers.model import Model


@dataclass(frozen=True, eq=False)
class TimedSolve:
    weights: Array | None
    finished: bool
    """This is false if the time limit stopped the solver."""
    seconds: float
    rows: int
    columns: int
    nonzeros: int


def solve_ssd_lp(problem: Problem, cap: float) -> TimedSolve:
    """Solve the second-order problem within `cap` seconds. The only limits that it keeps are the bounds."""
    model = Model.of(problem)
    periods, target = model.periods, model.target
    rows = [
        [sparse.kron(np.ones((periods, 1)), model.returns), sparse.eye_array(periods**2)],
        [None, -sparse.kron(sparse.eye_array(periods), np.ones((1, periods)))],
    ]
    floors = np.append(np.repeat(target, periods), -np.maximum(target[:, None] - target, 0).sum(axis=1))
    return solve_squared(model, rows, floors, np.full(len(floors), np.inf), cap, binary=False)


def solve_squared(
    model: Model, rows: list[list[object]], floors: Array, ceilings: Array, cap: float, *, binary: bool
) -> TimedSolve:
    """Maximise the mean return over the weights and T² more variables, which are binary in a MILP."""
    matrix = sparse.block_array([*rows, [np.ones((1, model.assets)), None]], format="csr")
    matrix.eliminate_zeros()
    extra = model.periods**2
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", float(cap))
    highs.addVars(
        model.assets + extra,
        np.append(model.convex_limits.lower, np.zeros(extra)),
        np.append(model.convex_limits.upper, np.full(extra, 1 if binary else np.inf)),
    )
    highs.changeColsCost(model.assets, np.arange(model.assets), -model.means)
    if binary:
        highs.changeColsIntegrality(extra, model.assets + np.arange(extra), np.ones(extra, np.uint8))
    floors, ceilings = np.append(floors, 1.0), np.append(ceilings, 1.0)
    highs.addRows(len(floors), floors, ceilings, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    began = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - began
    found = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    weights = np.array(highs.getSolution().col_value[: model.assets]) if found else None
    finished = highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit
    return TimedSolve(weights, finished, seconds, matrix.shape[0], matrix.shape[1], matrix.nnz)
