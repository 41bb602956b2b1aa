"""The pair annealer: simulated annealing of a population of portfolios, by moving weight between two assets.

A move that changes the energy by ΔE is accepted with probability min(1, exp(-ΔE / temperature)), as in Kirkpatrick,
Gelatt and Vecchi (1983), "Optimization by simulated annealing". The temperature and the size of the moves fall
geometrically. The M members form one array of shape (M, N), and a move updates a member's T returns in O(T).

Dominance enters through the energy. The constraints on the weights hold after every move.
"""

from collections.abc import Callable

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.discrete.energies import Energy
from fsdcore.solvers.discrete.pair_moves import PairMoves

# These are empirical settings, which trade the time of a run against the quality of its result.
STEPS_PER_LEVEL = 20  # The moves proposed to each member at one temperature.
MEMBERS = 128  # The size of the population.
CULLED = 6  # After each temperature, this many of the worst members are replaced by copies of the best.


def anneal_pairs(
    moves: PairMoves,
    energy_of: Energy,
    starts: Array,
    steps: int,
    rng: np.random.Generator,
    pause: Callable[[Array], None],
    members: int = MEMBERS,
) -> Array:
    """Return 2 M portfolios: the best that each member visited, and then the final ones, each sorted best first.

    `starts`, of shape (S, N), must satisfy the constraints. `pause` is called after each temperature.
    """
    model, row_starts = moves.model, np.arange(members) * moves.model.assets
    returns = np.ascontiguousarray(model.returns.T, dtype=np.float32)
    own = model.risk_parts[1] ** 2
    weights = starts[np.arange(members) % len(starts)]
    best, lowest = weights.copy(), np.full(members, np.inf)
    levels = max(steps // STEPS_PER_LEVEL, 2)
    temperatures, strides = np.geomspace(*energy_of.temperature, levels), np.geomspace(*energy_of.stride, levels)
    for level, (temperature, stride) in enumerate(zip(temperatures, strides, strict=True)):
        earned, own_risk = weights.astype(np.float32) @ returns, weights**2 @ own
        energy_of.adapt(earned, level / levels)
        energies, marks = energy_of(earned, own_risk)
        if not level:
            lowest[:] = marks
        moves.restart(weights)
        drawn, sizes = moves.draw(weights, STEPS_PER_LEVEL, stride, rng)
        slacks, gains = rng.exponential(temperature, sizes.shape), energy_of.gains
        for pairs, places, amounts, slack in zip(drawn, drawn + row_starts, sizes, slacks, strict=True):
            before = weights.take(places)
            after, allowed = moves.propose(pairs, before, amounts)
            bought, most = after[1] - before[1], energies + slack
            if gains is not None:  # Sorting costs most, so a move that gives up too much return is refused before it.
                sold_and_bought = gains.take(pairs)
                allowed &= bought * (sold_and_bought[0] - sold_and_bought[1]) - weights @ gains < most
            who = allowed.nonzero()[0]
            pairs, after = pairs.take(who, axis=1), after.take(who, axis=1)
            tried = returns.take(pairs[1], axis=0)
            tried -= returns.take(pairs[0], axis=0)
            tried *= bought.take(who).astype(np.float32)[:, None]
            tried += earned.take(who, axis=0)
            risk = own_risk.take(who)
            if model.objective.shrinkage:
                risk += ((after**2 - before[:, who] ** 2) * own[pairs]).sum(axis=0)
            energy, mark = energy_of(tried, risk)
            if (record := (mark < lowest.take(who)).nonzero()[0]).size:
                holders = who[record]
                best[holders], lowest[holders] = weights.take(holders, axis=0), mark[record]
                best.put(places.take(holders, axis=1), after.take(record, axis=1))
            taken = (energy < most.take(who)).nonzero()[0]
            movers = who[taken]
            weights.put(places.take(movers, axis=1), after.take(taken, axis=1))
            earned[movers], own_risk[movers], energies[movers] = tried.take(taken, axis=0), risk[taken], energy[taken]
            moves.accept(movers)
        ranking = np.argsort(energies, kind="stable")
        weights[ranking[-CULLED:]] = weights[ranking[:CULLED]]
        pause(weights[ranking[0]])
    return np.vstack([best[np.argsort(lowest, kind="stable")], weights[ranking]])
