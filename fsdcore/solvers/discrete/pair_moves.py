"""Moves of money from one asset to another that never leave the limits, for a whole swarm at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fsdcore.constraints.arrays import ROUNDING
from fsdcore.dominance import Array
from fsdcore.solvers.model import Model

Assets = NDArray[np.intp]
Mask = NDArray[np.bool_]
NEW_BUYERS = 0.35  # The share of moves that go to any asset. The rest stay among the holdings.
NEW_SELLERS = 0.2  # And that come from any, where short sales are allowed.
_SIGNS = np.array([[-1.0], [1.0]])


@dataclass(eq=False)
class Tally:
    """A sum over the assets that must stay in a range. It is kept for each member, shape (M, 1) or (M, G)."""

    terms: Callable[[Array, Assets], Array]
    """What these weights of these assets add, on a new last axis."""
    floor: Array | float
    ceiling: Array | float


class PairMoves:
    """Pairs have shape (2, M): each member's seller, then its buyer."""

    def __init__(self, model: Model, appeal: Array | None = None) -> None:
        """`appeal` is how often, in proportion, each asset is tried as a new holding."""
        self.model = model
        limits, box = model.all_limits, model.convex_limits
        self.lower, self.upper, self._least = box.lower, box.upper, limits.smallest
        self._shorts = bool((box.lower < 0).any())
        self._appeal = np.ones(model.assets) if appeal is None else appeal
        self._spreads = np.maximum(model.returns.std(axis=0), 0.1)
        self._totals: list[Array] = []

    def tallies(self) -> list[Tally]:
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
                len(limits.members),
                lambda weights, assets: weights[..., None] * limits.members.T[assets],
                limits.group_lower,
                limits.group_upper,
            ),
        ]
        return [Tally(terms, low - ROUNDING, high + ROUNDING) for applies, terms, low, high in kinds if applies]

    def draw(self, weights: Array, steps: int, stride: float, rng: np.random.Generator) -> tuple[Assets, Array]:
        """Pairs, shape (steps, 2, M), and amounts. `stride` is the most spread that a usual move adds."""
        members, assets = np.nonzero(weights)
        counts = np.bincount(members, minlength=len(weights))
        shape = (steps, 2, len(weights))
        pairs = np.append(assets, 0)[counts.cumsum() - counts + (rng.random(shape) * counts).astype(int)]
        odds = self._appeal.cumsum()
        newcomers = np.searchsorted(odds, rng.random(shape) * odds[-1])
        chance = rng.random(shape[::2])
        np.copyto(pairs[:, 1], newcomers[:, 1], where=(chance < NEW_BUYERS) | (pairs[:, 0] == pairs[:, 1]))
        if self._shorts:
            np.copyto(pairs[:, 0], newcomers[:, 0], where=chance > 1 - NEW_SELLERS)
        return pairs, stride * 0.05 ** rng.random(shape[::2]) / self._spreads[pairs].max(axis=1)

    def restart(self, weights: Array) -> None:
        """Count the tallies afresh for this swarm."""
        self._tallies, assets = self.tallies(), np.arange(weights.shape[1])
        self._totals = [tally.terms(weights, assets).sum(axis=1) for tally in self._tallies]

    def propose(self, pairs: Assets, before: Array, amounts: Array) -> tuple[Array, Mask]:
        """The pairs' weights after the move, and whether those keep the limits."""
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
        for tally, totals in zip(self._tallies, self._totals, strict=True):
            change = tally.terms(after, pairs) - tally.terms(before, pairs)
            self._proposed.append(proposed := totals + change[0] + change[1])
            allowed &= ((proposed >= tally.floor) & (proposed <= tally.ceiling)).all(axis=1)
        return after, allowed

    def accept(self, members: Assets) -> None:
        """These members made the move that was last proposed."""
        for totals, proposed in zip(self._totals, self._proposed, strict=True):
            totals[members] = proposed[members]

    def _moved(self, before: Array, amounts: Array) -> Array:
        """A position opens at its least size, and closes whole if the rest is too small or its place is needed."""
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
