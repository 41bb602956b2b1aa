"""The one call to Clarabel (Goulart and Chen, 2024), and what each of its statuses allows a caller to use.

    minimise  x @ squares @ x / 2 + losses @ x    subject to  sides - matrix @ x  in the cones

The cones are, in order, a zero cone (equations), a non-negative cone (inequalities) and any second-order cones.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import clarabel
import numpy as np

from fsdcore.dominance import Array
from fsdcore.interrupts import StopCheck

TOLERANCE = 1e-11
# Clarabel often stalls just short of `TOLERANCE`. By default it would then call a residual of 1e-4 almost solved.
REDUCED_TOLERANCE = 1e-7
LARGE_MATRIX = 50_000  # With fewer entries the simple factorisation is faster, but the default leaves it sooner.
SLOW_MATRIX = 20_000  # With more entries, a solve takes long enough to be worth interrupting.


class Outcome(Enum):
    SOLVED = auto()
    """The point and the multipliers are optimal to within `REDUCED_TOLERANCE`."""
    FEASIBLE = auto()
    """The solver stalled at a point that keeps the constraints, but may not be optimal."""
    INFEASIBLE = auto()
    """The multipliers are a certificate of infeasibility, and the point means nothing."""
    FAILED = auto()
    """Neither the point nor the multipliers can be used. An unbounded programme ends so too."""


@dataclass(frozen=True, eq=False)
class ConeSolution:
    outcome: Outcome
    point: Array
    multipliers: Array
    lower_bound: float
    """The dual objective if the programme was solved, and otherwise minus infinity."""


def solve_cones(
    losses: Array,
    matrix: Any,
    sides: Array,
    sizes: Sequence[int],
    pause: StopCheck,
    squares: Array | None = None,
    tolerance: float = TOLERANCE,
) -> ConeSolution:
    """Solve the programme. `sizes` gives the rows of each cone, and `squares` needs only its upper triangle."""
    from scipy import sparse  # Slow to import, and not needed for linear problems.

    matrix, (equations, inequalities, *cones) = sparse.csc_matrix(matrix), sizes
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = settings.reduced_tol_feas = REDUCED_TOLERANCE
    if matrix.nnz < LARGE_MATRIX:
        settings.direct_solve_method = "qdldl"
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix((len(losses),) * 2 if squares is None else squares),
        losses,
        matrix,
        sides,
        [
            clarabel.ZeroConeT(equations),
            clarabel.NonnegativeConeT(inequalities),
            *map(clarabel.SecondOrderConeT, cones),
        ],
        settings,
    )
    solution = _interruptibly(solver, pause) if matrix.nnz > SLOW_MATRIX else solver.solve()
    point, multipliers = np.array(solution.x), np.array(solution.z)
    finite = np.isfinite(point).all() and np.isfinite(multipliers).all()
    outcome = outcome_of(solution.status, solution.r_prim) if finite else Outcome.FAILED
    return ConeSolution(outcome, point, multipliers, solution.obj_val_dual if outcome is Outcome.SOLVED else -np.inf)


def outcome_of(status: clarabel.SolverStatus, primal_residual: float) -> Outcome:
    known = clarabel.SolverStatus
    if status in (known.Solved, known.AlmostSolved):
        return Outcome.SOLVED
    if status in (known.PrimalInfeasible, known.AlmostPrimalInfeasible):
        return Outcome.INFEASIBLE
    stalled = status in (known.InsufficientProgress, known.NumericalError, known.MaxIterations)
    return Outcome.FEASIBLE if stalled and primal_residual <= REDUCED_TOLERANCE else Outcome.FAILED


def _interruptibly(solver: clarabel.DefaultSolver, pause: StopCheck) -> clarabel.DefaultSolution:
    interruptions: list[BaseException] = []

    def should_stop(_: object) -> bool:
        try:
            pause()
        except BaseException as stop:  # It cannot pass through Clarabel.
            interruptions.append(stop)
        return bool(interruptions)

    solver.set_termination_callback(should_stop)
    solution = solver.solve()
    if interruptions:
        raise interruptions[0]
    return solution
