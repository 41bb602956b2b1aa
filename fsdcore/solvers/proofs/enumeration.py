"""A proof under a weight step, by implicit enumeration of the lattice of portfolios.

With a step of 1/U, a portfolio is a vector of N integers that add up to U. They are fixed one asset at a time. For any
linear row, the best completion of a partial portfolio is bounded by putting all the free units in the remaining asset
with the largest coefficient. A partial portfolio is pruned only if it already violates a constraint, or if that bound
shows that no completion can satisfy a cut of the convex relaxation or beat the incumbent.
"""

import math

import numpy as np

from fsdcore.check import TOLERANCE
from fsdcore.constraints.arrays import Limits
from fsdcore.dominance import Array
from fsdcore.solvers.convex.relaxation import Relaxation
from fsdcore.solvers.search import PROOF_GAP, Search

# These sizes affect only speed and memory. They are round numbers.
BATCH_CELLS = 1_000_000  # The number of portfolios times periods in one batch.
MAX_CUTS = 40  # About this many of the relaxation's cuts are used for pruning.
MAX_ASSETS = 60  # Enumeration is not tried with more assets.
_ROUNDING = 1e-9


def count_lattice_points(limits: Limits) -> float:
    """Estimate the number of portfolios on the lattice, counting short sales as at most 100%."""
    assets = len(limits.lower)
    if not limits.step or assets > MAX_ASSETS:
        return math.inf
    shorts = min(-np.minimum(limits.lower, 0).sum(), limits.max_short, 1.0)
    units, spare = round((1 + 2 * shorts) / limits.step), round(limits.smallest / limits.step) - 1
    sizes = range(1, int(min(limits.max_holdings, assets)) + 1)
    count = sum(math.comb(assets, size) * math.comb(max(units - size * spare - 1, 0), size - 1) for size in sizes)
    return float(min(count, 10**100))


def prove_by_enumeration(search: Search, relaxation: Relaxation, most: float) -> None:
    """Enumerate the lattice and record the proof, or give up after about `most` portfolios."""
    lattice = _Lattice(search, relaxation)
    if lattice.bounded and lattice.run(most / max(search.model.periods / 260, 1)):
        search.record_proof()


class _Lattice:
    """The enumeration. Weights are counted in steps, and the assets are ranked by mean return, highest first."""

    def __init__(self, search: Search, relaxation: Relaxation) -> None:
        self._search, model = search, search.model
        limits, convex, each = model.all_limits, model.convex_limits, np.eye(model.assets)
        lower = np.maximum(convex.lower, -convex.max_short)
        for asset in np.flatnonzero(np.isinf(lower)):
            lower[asset] = -relaxation.bounds.extent(-each[asset]) - _ROUNDING
        self.bounded = bool(np.isfinite(lower).all())
        if not self.bounded:
            return
        self._units, self._slack = round(1 / limits.step), TOLERANCE / model.scale + _ROUNDING
        costs = model.tangent(relaxation.optimum[:-1])[:-1]
        self._ranking = ranking = np.argsort(-model.means, kind="stable")  # This gives the tightest bound.
        self._lower = np.ceil(lower[ranking] * self._units - _ROUNDING)
        self._upper = np.floor(convex.upper[ranking] * self._units + _ROUNDING)
        cuts, floors = relaxation.bounds.cuts()
        stride = 1 + len(cuts) // MAX_CUTS
        rows = np.vstack([costs, cuts[::stride, :-1], convex.row_coefficients, -convex.row_coefficients])
        self._rows = rows[:, ranking].T / self._units
        self._floors = np.concatenate([[-np.inf], floors[::stride], convex.row_lower, -convex.row_upper])
        self._floors -= self._slack

    def run(self, most: float) -> bool:
        """Return whether every portfolio was examined or pruned within the budget."""
        search, model = self._search, self._search.model
        batch, tried = BATCH_CELLS // max(model.periods, model.assets + len(self._floors)), 0
        waiting: list[Array] = [np.zeros((1, 0))]
        while waiting and not search.solved:
            partial = waiting.pop()
            first, counts = self._choices(partial)
            if counts.sum() > batch and len(partial) > 1:
                waiting += [half.copy() for half in np.array_split(partial, 2)]
                continue
            tried += int(counts.sum())
            if tried > most or counts.sum() > 20 * batch:
                return False
            parents = np.repeat(np.arange(len(partial)), counts)
            units = first[parents] + np.arange(len(parents)) - (counts.cumsum() - counts)[parents]
            longer = self._promising(np.column_stack([partial[parents], units]))
            if len(longer) and longer.shape[1] < model.assets:
                waiting.append(longer)
            elif len(longer):
                self._offer_best(longer)
            if tried // batch != (tried - len(parents)) // batch:
                search.report("proof", tried, model.equal_weights() if search.incumbent is None else search.incumbent)
        return not waiting

    def _choices(self, partial: Array) -> tuple[Array, np.ndarray]:
        """For each partial portfolio, return the next asset's lowest weight and its number of possible weights."""
        asset, left = partial.shape[1], self._units - partial.sum(axis=1)
        first = np.maximum(self._lower[asset], left - self._upper[asset + 1 :].sum())
        last = np.minimum(self._upper[asset], left - self._lower[asset + 1 :].sum())
        return first, np.maximum(last - first + 1, 0).astype(int)

    def _promising(self, partial: Array) -> Array:
        search, limits, fixed = self._search, self._search.model.all_limits, partial.shape[1]
        left, sizes = self._units - partial.sum(axis=1), np.abs(partial[:, -1])
        kept = (sizes == 0) | (sizes >= limits.smallest * self._units - 0.5)
        if limits.caps_holdings:
            kept &= (partial != 0).sum(axis=1) + (left != 0) <= limits.max_holdings
        for marks, most in limits.sale_caps:
            kept &= np.maximum(marks[self._ranking[:fixed]] - partial / self._units, 0).sum(axis=1) <= most + _ROUNDING
        partial, left = partial[kept], left[kept]
        highest = partial @ self._rows[:fixed]
        if fixed < len(self._ranking):
            rest, least = self._rows[fixed:], self._lower[fixed:]
            highest += least @ rest + (left - least.sum())[:, None] * rest.max(axis=0)
        if not search.model.objective.margin:
            self._floors[0] = search.incumbent_value + PROOF_GAP
        return partial[(highest >= self._floors).all(axis=1)]

    def _offer_best(self, units: Array) -> None:
        """Offer the complete portfolios that seem to dominate, best first, until the check accepts one."""
        search, model = self._search, self._search.model
        weights = np.empty_like(units)
        weights[:, self._ranking] = units / self._units
        if not len(weights := weights[model.risk_caps.excess(weights) <= self._slack]):
            return
        margins = model.order.rank_margins(weights @ model.returns.T, model.target).min(axis=1)
        if search.incumbent is None:
            search.offer(weights[margins.argmax()])
        weights, values = weights[margins >= -self._slack], margins[margins >= -self._slack]
        if not model.objective.margin:
            values = model.objective.mean * weights @ model.means
            if model.objective.risk:
                values -= model.objective.risk * np.linalg.norm(weights @ model.risk_factor.T, axis=1)
        for at in np.argsort(-values, kind="stable"):
            if values[at] <= search.incumbent_value or search.offer(weights[at]):
                return
