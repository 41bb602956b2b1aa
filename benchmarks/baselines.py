"""Textbook methods that the solvers are compared with, using the same HiGHS solver.

Those that take `cap`, a time limit in seconds, return the weights (or None) and whether they finished a proof.
"""

from dataclasses import replace

import highspy
import numpy as np
from scipy import sparse

from fsdcore import Problem, solve
from fsdcore.constraints.milp import build_milp
from fsdcore.dominance import Array
from fsdcore.solvers.continuous.ranking_lp import polish
from fsdcore.solvers.convex.dentcheva_ruszczynski import solve_squared, solve_ssd_lp
from fsdcore.solvers.model import Model


def ranking_heuristic(problem: Problem, cap: float) -> tuple[Array | None, bool]:
    """Run the ranking LP from the SSD optimum, after Luedtke (2008). It proves nothing."""
    start = solve(Problem(problem.returns, problem.benchmark, 2, min_weight=problem.min_weight), time_limit=cap).weights
    return None if start is None else polish(Model.of(problem), start.to_numpy(), lambda: None), False


def assignment_milp(problem: Problem, cap: float) -> tuple[Array | None, bool]:
    """Solve the first-order MILP that has a binary variable for each pair of a period and a benchmark return."""
    model = Model.of(problem)
    attempt = solve_squared(model, *_assignment_rows(model), cap, binary=True)
    return attempt.weights, attempt.finished


def cardinality_milp(problem: Problem, cap: float) -> tuple[Array | None, bool]:
    """Solve the assignment MILP with further binary variables for the holdings and integers for the weight steps."""
    model = Model.of(problem)
    assets, unit, extra = model.assets, model.all_limits.step or 1.0, model.periods**2
    highs = build_milp(model.all_limits, np.zeros(assets), np.full(assets, model.all_limits.step), 0.0)
    highs.resetOptions()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", float(cap))
    width = highs.getNumCol()
    highs.changeColsCost(width, np.arange(width), np.pad(-unit * model.means, (0, width - assets)))
    highs.addVars(extra, np.zeros(extra), np.ones(extra))
    highs.changeColsIntegrality(extra, width + np.arange(extra), np.ones(extra, np.uint8))
    rows, floors, ceilings = _assignment_rows(model)
    rows[0][0] = np.pad(unit * model.returns, ((0, 0), (0, width - assets)))
    matrix = sparse.block_array(rows, format="csr")
    highs.addRows(len(floors), floors, ceilings, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    highs.run()
    found = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    weights = unit * np.array(highs.getSolution().col_value[:assets]) if found else None
    return weights, highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit


def keep_and_round(problem: Problem, free: Array) -> Array | None:
    """Keep the largest of the weights `free`, found without discrete constraints, solve again on those, and round."""
    model = Model.of(problem)
    held = model.allowed_near(free) != 0
    if problem.max_holdings or problem.min_position:
        most = dict(zip(problem.returns.columns, np.where(held, model.convex_limits.upper, 0.0), strict=True))
        least = dict(zip(problem.returns.columns, held * model.all_limits.smallest, strict=True))
        convex = replace(problem, max_holdings=None, min_position=None, weight_step=None)
        if (again := solve(replace(convex, min_weight=least, max_weight=most), effort="quick").weights) is None:
            return None
        free = again.to_numpy()
    return model.allowed_near(free)


def _assignment_rows(model: Model) -> tuple[list[list[object]], Array, Array]:
    each, ones = sparse.eye_array(model.periods), np.ones((1, model.periods))
    rows: list[list[object]] = [
        [model.returns, -sparse.kron(each, model.target[None])],
        [None, sparse.kron(each, ones)],
        [None, sparse.kron(ones, each)],
    ]
    return rows, np.repeat([0.0, 1, 1], model.periods), np.repeat([np.inf, 1, 1], model.periods)


def shortfall_programme(problem: Problem, cap: float) -> tuple[Array | None, bool]:
    """Solve the SSD linear programme of Dentcheva and Ruszczyński, which has T² shortfall variables."""
    attempt = solve_ssd_lp(problem, cap)
    return attempt.weights, attempt.finished
