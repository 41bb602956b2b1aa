"""The weights that exceed the caps on risk least.

Under convex constraints this is a second-order cone programme, solved by Clarabel. Under discrete ones it is a greedy
local search, which proves nothing.
"""

import numpy as np

from fsdcore.constraints.arrays import ROUNDING, Limits
from fsdcore.constraints.cone_solver import Outcome, solve_cones
from fsdcore.dominance import Array
from fsdcore.interrupts import stop_if_asked

# Round numbers that limit the work of the local search.
MOST_MOVES = 300
MOVES_AT_ONCE = 64  # The candidate transfers that are tested against the limits in one batch.
MOST_TRIED = 16 * MOVES_AT_ONCE  # The candidates that are tested before the search gives up.


def least_excess(limits: Limits, cones: list[tuple[Array, float, float]]) -> tuple[Array, float]:
    """Minimise e, where each cone `(R, cap, give)` asks `|R @ w| <= cap + give * e`.

    Return the weights and a lower bound on e. If the solver fails, they are equal weights and minus infinity.
    """
    from scipy import sparse  # Slow to import, and rarely needed.

    count, caps = len(limits.lower), limits.sale_caps
    width = count * (1 + len(caps)) + 1  # The weights, the sales under each cap, and e.
    weights, excess = sparse.eye_array(count, width, format="csr"), sparse.eye_array(1, width, k=width - 1)
    total, members = sparse.csr_array(np.ones((1, count))), sparse.csr_array(limits.row_coefficients) @ weights
    rules = [
        (weights, limits.upper),
        (-weights, -limits.lower),
        (members, limits.row_upper),
        (-members, -limits.row_lower),
    ]
    for place, (marks, most) in enumerate(caps, 1):
        sales = sparse.eye_array(count, width, k=place * count, format="csr")
        rules += [(-weights - sales, -marks), (-sales, np.zeros(count)), (total @ sales, np.array([most]))]
    rules = [(rows[np.flatnonzero(np.isfinite(ends))], ends[np.isfinite(ends)]) for rows, ends in rules]
    sizes = [1, sum(len(ends) for _, ends in rules), *(1 + len(matrix) for matrix, _, _ in cones)]
    rules.insert(0, (total @ weights, np.ones(1)))
    for matrix, most, give in cones:
        rules += [(-give * excess, np.array([most])), (sparse.csr_array(matrix) @ weights, np.zeros(len(matrix)))]
    stop_if_asked()
    matrix, sides = sparse.vstack([rows for rows, _ in rules]), np.concatenate([ends for _, ends in rules])
    solution = solve_cones(excess.toarray()[0], matrix, sides, sizes, stop_if_asked)
    usable = solution.outcome in (Outcome.SOLVED, Outcome.FEASIBLE)
    return solution.point[:count] if usable else np.full(count, 1 / count), solution.lower_bound


def reduce_risk_by_transfers(limits: Limits, caps: list[tuple[Array, float]], weights: Array) -> Array:
    """Repeat the best transfer of weight between two assets until the caps hold or no transfer helps.

    Each cap is a pair `(R, most)`. The weights keep `limits` at the start, and after every transfer.
    """
    grams = np.array([matrix.T @ matrix for matrix, _ in caps])
    owns, mosts = np.diagonal(grams, axis1=1, axis2=2), np.array([most for _, most in caps])
    box, every = limits.relaxed, np.arange(len(weights))
    for _ in range(MOST_MOVES):
        stop_if_asked()
        pulls, sellers = grams @ weights, np.flatnonzero((weights != 0) & (weights > box.lower))
        variances = np.maximum(pulls @ weights, 0)
        excesses = np.sqrt(variances) - mosts
        if excesses.max() <= 0 or not sellers.size:
            break
        # The variance is quadratic in the amount moved. The axes are the cap, the seller and the buyer.
        slopes = pulls[:, None] - pulls[:, sellers, None]
        bends = np.maximum(owns[:, None] + owns[:, sellers, None] - 2 * grams[:, sellers], 1e-300)
        room = np.minimum((weights - box.lower)[sellers, None], box.upper - weights)
        ideal = np.clip(-slopes[excesses.argmax()] / bends[excesses.argmax()], 0, 10)
        whole = np.broadcast_to(np.abs(weights[sellers, None]), room.shape)
        amounts = np.minimum([limits.on_steps(ideal), np.full_like(room, limits.smallest), whole], room)
        if limits.caps_holdings and np.count_nonzero(weights) >= limits.max_holdings:
            amounts[(weights == 0) & (amounts != whole)] = 0
        changes = (2 * slopes[:, None] + amounts * bends[:, None]) * amounts
        after = (np.sqrt(np.maximum(changes.T + variances, 0)) - mosts).max(axis=-1).T
        better = np.flatnonzero(after < excesses.max() - 1e-7)
        better = better[np.argsort(after.take(better), kind="stable")][:MOST_TRIED]
        for batch in np.array_split(better, len(better) // MOVES_AT_ONCE + 1):
            _, seller, buyer = np.unravel_index(batch, after.shape)
            signs = 1.0 * (every == buyer[:, None]) - (every == sellers[seller, None])
            tried = limits.on_steps(weights + amounts.take(batch)[:, None] * signs)
            tried[np.abs(tried) < ROUNDING] = 0
            if len(allowed := tried[limits.excess(tried) <= 10 * ROUNDING]):
                weights = allowed[0]
                break
        else:
            break
    return weights
