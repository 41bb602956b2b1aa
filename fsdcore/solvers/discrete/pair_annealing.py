"""Annealing by moves between pairs of assets. Every member of the swarm keeps every limit at every step."""

from collections.abc import Callable

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.discrete.energies import Energy
from fsdcore.solvers.discrete.pair_moves import PairMoves

STEPS_PER_LEVEL = 20
MEMBERS = 128
CULLED = 6  # Replaced by copies of the best, at each level.


def anneal_pairs(
    moves: PairMoves,
    energy_of: Energy,
    starts: Array,
    steps: int,
    rng: np.random.Generator,
    pause: Callable[[Array], None],
) -> Array:
    """The best weights that each member met, best first, then where the members ended. `starts` keep the limits."""
    model, members = moves.model, np.arange(MEMBERS)
    returns = np.ascontiguousarray(model.returns.T, dtype=np.float32)
    own = model.risk_parts[1] ** 2
    weights = starts[members % len(starts)]
    best, lowest = weights.copy(), np.full(MEMBERS, np.inf)
    levels = max(steps // STEPS_PER_LEVEL, 2)
    heats, strides = np.geomspace(*energy_of.heat, levels), np.geomspace(*energy_of.stride, levels)
    for level, (heat, stride) in enumerate(zip(heats, strides, strict=True)):
        earned, own_risk = weights.astype(np.float32) @ returns, weights**2 @ own
        energy_of.adapt(earned, level / levels)
        energies, marks = energy_of(earned, own_risk)
        if not level:
            lowest[:] = marks
        moves.restart(weights)
        slacks = rng.exponential(heat, (STEPS_PER_LEVEL, MEMBERS))
        for pairs, amounts, slack in zip(*moves.draw(weights, STEPS_PER_LEVEL, stride, rng), slacks, strict=True):
            before = weights[members, pairs]
            after, allowed = moves.propose(pairs, before, amounts)
            who = allowed.nonzero()[0]
            pairs, before, after = pairs[:, who], before[:, who], after[:, who]
            changes = returns[pairs]
            changes *= (after - before).astype(np.float32)[..., None]
            tried = earned[who]
            tried += changes[0]
            tried += changes[1]
            risk = own_risk[who]
            if model.objective.tracking:
                risk += ((after**2 - before**2) * own[pairs]).sum(axis=0)
            energy, mark = energy_of(tried, risk)
            if (record := (mark < lowest[who]).nonzero()[0]).size:
                holders = who[record]
                best[holders], lowest[holders] = weights[holders], mark[record]
                best[holders, pairs[:, record]] = after[:, record]
            taken = (energy < (energies + slack)[who]).nonzero()[0]
            movers = who[taken]
            weights[movers, pairs[:, taken]] = after[:, taken]
            earned[movers], own_risk[movers], energies[movers] = tried[taken], risk[taken], energy[taken]
            moves.accept(movers)
        ranking = np.argsort(energies, kind="stable")
        weights[ranking[-CULLED:]] = weights[ranking[:CULLED]]
        pause(weights[ranking[0]])
    return np.vstack([best[np.argsort(lowest, kind="stable")], weights[ranking]])
