"""The constraints on the weights as a mixed-integer linear programme (MILP), solved by HiGHS.

It minimises sum(max(wanted - w, 0)), which is half the L1 distance when both add up to 1. Binary variables mark each
asset as long or short, and big-M rows link them to the weights for the cardinality constraint and the minimum position.
Under a weight step or lot sizes, the weights are integer multiples. Dominance is not part of it. It is used when
rounding finds no feasible weights.
"""

from typing import Any

import highspy
import numpy as np

from fsdcore.constraints.arrays import Limits
from fsdcore.dominance import Array
from fsdcore.interrupts import stop_if_asked

# HiGHS gets `NODES` nodes to find near weights. If it finds none, it gets `MAX_NODES` to find any. Both are round
# numbers that keep the wait short.
NODES = 100
MAX_NODES = 20_000
BIG_M = 100.0  # This stands in for a missing bound on a weight, since the indicator rows need a finite one.
# The objective is never negative, so the second status means infeasible too.
_INFEASIBLE = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible)


def nearest_feasible(
    limits: Limits, wanted: Array, gap: float = 0.3, *, lots: Array | None = None, cash: float = 0.0
) -> Array | None:
    """Return feasible weights near `wanted`, of shape (N,), or None if none were found.

    `gap` is the relative MILP gap. `lots` gives each asset its own lot size as a weight, and a share of up to `cash`
    may then stay uninvested.
    """
    return search_weights(limits, wanted, gap, lots=lots, cash=cash)[0]


def search_weights(
    limits: Limits, wanted: Array, gap: float, *, lots: Array | None = None, cash: float = 0.0
) -> tuple[Array | None, bool]:
    """Do as `nearest_feasible` does, and also say whether HiGHS showed that there are none, rather than giving up."""
    count = len(wanted)
    highs = build_milp(limits, wanted, np.full(count, limits.step) if lots is None else lots, cash)
    highs.setOptionValue("mip_rel_gap", gap)
    for nodes, solutions in ((NODES, MAX_NODES), (MAX_NODES, 1)):
        highs.setOptionValue("mip_max_nodes", nodes)
        highs.setOptionValue("mip_max_improving_sols", solutions)
        _run(highs)
        if _has_solution(highs):
            return _weights_of(highs, limits, lots), False
        if highs.getModelStatus() in _INFEASIBLE:
            return None, True
    return None, False


def _weights_of(highs: highspy.Highs, limits: Limits, lots: Array | None) -> Array | None:
    count, found = len(limits.lower), np.array(highs.getSolution().col_value)
    if lots is not None:
        return np.rint(found[:count]) * lots
    if limits.step:
        return limits.on_steps(found[:count] * limits.step)
    if limits.discrete:  # Solve again with the holdings fixed, so that the others are exactly zero.
        flags, columns = np.rint(found[count : 3 * count]), np.arange(count, 3 * count)
        highs.changeColsIntegrality(len(columns), columns, np.zeros(len(columns), np.uint8))
        highs.changeColsBounds(len(columns), columns, flags, flags)
        _run(highs)
        found = np.array(highs.getSolution().col_value)
    return np.where(np.abs(found[:count]) < 1e-12, 0.0, found[:count]) if _has_solution(highs) else None


def _run(highs: highspy.Highs) -> None:
    """Run HiGHS so that Stop and Ctrl-C can interrupt it, since explaining a conflict can take many long runs."""
    stop_if_asked()
    highs.cbMipInterrupt.subscribe(lambda _: stop_if_asked())
    try:
        highs.run()
    finally:
        highs.cbMipInterrupt.clear()


def _has_solution(highs: highspy.Highs) -> bool:
    return bool(highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible)


def build_milp(limits: Limits, wanted: Array, steps: Array, cash: float) -> highspy.Highs:
    """Build the MILP.

    Its columns come in blocks of N: the weights (counted in steps, if there are any), the long indicators, the short
    indicators, the shortfalls below `wanted`, and the sales that count towards each cap on turnover or short sales.
    """
    from scipy import sparse  # Slow to import, and rarely needed.

    count, unit, box, caps = len(wanted), np.where(steps > 0, steps, 1.0), limits.relaxed, limits.sale_caps
    lower, upper = np.maximum(box.lower, -BIG_M), np.minimum(box.upper, BIG_M)
    upper = np.minimum(upper, 1 - lower.sum() + lower)
    each, total, kinds = sparse.eye_array(count), np.ones((1, count)), 4 + len(caps)
    least, weight = limits.smallest * each, sparse.diags_array(unit)
    rules: list[tuple[dict[int, Any], Any, Any]] = [
        ({0: unit * total}, 1.0 - cash, 1.0),
        ({0: unit * limits.row_coefficients}, limits.row_lower, limits.row_upper),
        ({0: weight, 1: -sparse.diags_array(np.maximum(upper, 0)), 2: least}, -np.inf, 0.0),
        ({0: weight, 1: -least, 2: -sparse.diags_array(np.minimum(lower, 0))}, 0.0, np.inf),
        ({1: each, 2: each}, 0.0, 1.0),
        ({1: total, 2: total}, 0.0, limits.max_holdings),
        ({0: weight, 3: each}, wanted, np.inf),
    ]
    for kind, (marks, most) in enumerate(caps, 4):
        rules += [({0: weight, kind: each}, marks, np.inf), ({kind: total}, 0.0, most)]
    matrix = sparse.block_array([[blocks.get(kind) for kind in range(kinds)] for blocks, _, _ in rules], format="csr")
    matrix.eliminate_zeros()
    zeros = [np.zeros(next(iter(blocks.values())).shape[0]) for blocks, _, _ in rules]
    floors = np.concatenate([zero + low for zero, (_, low, _) in zip(zeros, rules, strict=True)])
    ceilings = np.concatenate([zero + high for zero, (_, _, high) in zip(zeros, rules, strict=True)])
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("primal_feasibility_tolerance", 1e-10)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
    highs.addVars(
        kinds * count,
        np.append(lower / unit, np.zeros((kinds - 1) * count)),
        np.concatenate([upper / unit, upper > 0, lower < 0, np.full((kinds - 3) * count, np.inf)]),
    )
    highs.changeColsCost(count, np.arange(3 * count, 4 * count), np.ones(count))
    whole = np.arange(0 if steps.any() else count, 3 * count if limits.discrete else count)
    highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
    highs.addRows(len(floors), floors, ceilings, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    return highs
