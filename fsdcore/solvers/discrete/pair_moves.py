"""The pair annealer's neighbourhood: transfers of weight between two assets that preserve the constraints."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fsdcore.constraints.arrays import ROUNDING
from fsdcore.dominance import Array
from fsdcore.solvers.model import Model

Assets = NDArray[np.intp]
Mask = NDArray[np.bool_]
# These empirical shares set how often a move may change the set of holdings.
NEW_BUYERS = 0.35  # This share of moves may buy any asset. The others buy one that is already held.
NEW_SELLERS = 0.2  # Where short sales are allowed, this share of moves may sell any asset.
_SIGNS = np.array([[-1.0], [1.0]])


@dataclass(eq=False)
class SumConstraint:
    """A constraint on a sum over the assets. Each of the M members keeps its totals, of shape (M, 1) or (M, groups)."""

    terms: Callable[[Array, Assets], Array]
    """Maps weights and their assets to their contributions to the sum, along a new last axis."""
    floor: Array | float
    ceiling: Array | float


class PairMoves:
    """Proposes one move for each of M members. Pairs have shape (2, M): the assets sold, then the assets bought."""

    def __init__(self, model: Model, proposal_odds: Array | None = None) -> None:
        """`proposal_odds`, of shape (N,), is the relative probability of proposing each asset as a new holding."""
        self.model = model
        limits, box = model.all_limits, model.convex_limits
        self.lower, self.upper, self._least = box.lower, box.upper, limits.smallest
        self._shorts = bool((box.lower < 0).any())
        self._proposal_odds = np.ones(model.assets) if proposal_odds is None else proposal_odds
        self._spreads = np.maximum(model.returns.std(axis=0), 0.1)
        self._totals: list[Array] = []

    def sum_constraints(self) -> list[SumConstraint]:
        limits = self.model.all_limits
        kinds: list[tuple[int, Callable[[Array, Assets], Array], Array | float, Array | float]] = [
            (limits.caps_holdings, lambda weights, _: (weights != 0)[..., None] * 1.0, -np.inf, limits.max_holdings),
            (limits.caps_shorts, lambda weights, _: np.maximum(-weights, 0)[..., None], -np.inf, limits.max_short),
            (
                limits.caps_turnover,
                lambda weights, assets: np.abs(weights - limits.current[assets])[..., None],
                -np.inf,
                limits.max_turnover,
            ),
            (
                len(limits.row_coefficients),
                lambda weights, assets: weights[..., None] * limits.row_coefficients.T[assets],
                limits.row_lower,
                limits.row_upper,
            ),
        ]
        return [SumConstraint(terms, low - ROUNDING, high + ROUNDING) for applies, terms, low, high in kinds if applies]

    def draw(self, weights: Array, steps: int, stride: float, rng: np.random.Generator) -> tuple[Assets, Array]:
        """Draw pairs, of shape (steps, 2, M), and the weights to transfer, of shape (steps, M).

        A transfer times the larger volatility of its pair is log-uniform between `stride` / 20 and `stride`.
        """
        members, assets = np.nonzero(weights)
        counts = np.bincount(members, minlength=len(weights))
        shape = (steps, 2, len(weights))
        pairs = np.append(assets, 0)[counts.cumsum() - counts + (rng.random(shape) * counts).astype(int)]
        odds = self._proposal_odds.cumsum()
        newcomers = np.searchsorted(odds, rng.random(shape) * odds[-1])
        chance = rng.random(shape[::2])
        np.copyto(pairs[:, 1], newcomers[:, 1], where=(chance < NEW_BUYERS) | (pairs[:, 0] == pairs[:, 1]))
        if self._shorts:
            np.copyto(pairs[:, 0], newcomers[:, 0], where=chance > 1 - NEW_SELLERS)
        return pairs, stride * 0.05 ** rng.random(shape[::2]) / self._spreads[pairs].max(axis=1)

    def restart(self, weights: Array) -> None:
        """Recompute the running totals for a population of shape (M, N)."""
        self._sum_constraints, assets = self.sum_constraints(), np.arange(weights.shape[1])
        self._totals = [constraint.terms(weights, assets).sum(axis=1) for constraint in self._sum_constraints]

    def propose(self, pairs: Assets, before: Array, amounts: Array) -> tuple[Array, Mask]:
        """Return the pairs' weights after the move, and whether each member would still satisfy the constraints."""
        lower, upper = self.lower.take(pairs), self.upper.take(pairs)
        after = self._moved(before, np.minimum(amounts, np.minimum(before[0] - lower[0], upper[1] - before[1])))
        # A seller can only fall and a buyer only rise.
        allowed = (pairs[0] != pairs[1]) & (after[1] > before[1])
        if self.model.all_limits.discrete:
            allowed &= (after[0] >= lower[0] - ROUNDING) & (after[1] <= upper[1] + ROUNDING)
        if self._least > self.model.all_limits.step:
            fits = (after == 0) | (np.abs(after) >= self._least - ROUNDING)
            allowed &= fits[0] & fits[1]
        self._proposed = []
        for constraint, totals in zip(self._sum_constraints, self._totals, strict=True):
            change = constraint.terms(after, pairs) - constraint.terms(before, pairs)
            self._proposed.append(proposed := totals + change[0] + change[1])
            allowed &= ((proposed >= constraint.floor) & (proposed <= constraint.ceiling)).all(axis=1)
        return after, allowed

    def accept(self, members: Assets) -> None:
        """Update the running totals of the members that accepted the last proposal."""
        for totals, proposed in zip(self._totals, self._proposed, strict=True):
            totals[members] = proposed[members]

    def _moved(self, before: Array, amounts: Array) -> Array:
        """Return the pairs' weights after a transfer that is adjusted to the discrete constraints.

        A new position opens at the minimum size or more. A position closes entirely if its remainder would be too
        small, or if the cardinality constraint leaves no room for the new one.
        """
        limits, least, (seller, buyer) = self.model.all_limits, self._least, before
        if not limits.discrete:
            return before + amounts * _SIGNS
        if limits.step:
            amounts = np.maximum(np.rint(amounts / limits.step), 1) * limits.step
        opens = (seller == 0) | (buyer == 0)
        amounts = np.where(opens, np.maximum(amounts, least), amounts)
        closing: Array | float = max(least - ROUNDING, ROUNDING)
        if limits.caps_holdings:
            closing = np.where(opens & (self._totals[0][:, 0] >= limits.max_holdings), np.inf, closing)
        if self._shorts:
            amounts = np.where((buyer < 0) & (-buyer - amounts < closing), -buyer, amounts)
        amounts = np.where((seller > 0) & (seller - amounts < closing), seller, amounts)
        return limits.on_steps(before + amounts * _SIGNS)
