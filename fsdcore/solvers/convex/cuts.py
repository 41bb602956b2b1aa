"""The cuts of a convex order and of the caps on risk: rows of a linear programme that every answer keeps."""

from itertools import pairwise

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.convex.linear_programme import LinearProgramme
from fsdcore.solvers.model import Model

CUTS_PER_ROUND = 8
IDLE_ROUNDS = 8  # A cut that stays slack for this long is dropped.
PRECISION = 2e-10


class Cuts:
    def __init__(self, model: Model) -> None:
        self._model, self._order = model, model.order.relaxed
        self.programme = LinearProgramme(model.convex_limits, tangents=len(model.risk_caps.each))
        self._depth_scale = np.sqrt(np.arange(1, model.periods + 1))  # A mean of more periods moves less.
        self._idle: Array = np.zeros(0)
        self._curves: list[tuple[Array, float] | None] = []  # By cut: its shares, and how sharply the order bends.
        self._latest: tuple[Array, Array] = np.empty(0), np.empty(0)

    def __len__(self) -> int:
        return len(self._idle)

    def leads(self, weights: Array) -> Array:
        if not np.array_equal(weights, self._latest[0]):
            earned = np.sort(self._model.returns @ weights)
            self._latest = weights.copy(), self._order.leads_of_sorted(earned, self._model.target)
        return self._latest[1]

    def with_margin(self, weights: Array) -> Array:
        return np.append(weights, self.leads(weights).min())

    def room(self, point: Array) -> float:
        """Below zero if the point can be cut off."""
        room, caps = float(self.leads(point[:-1]).min() - point[-1]), self._model.risk_caps
        return min(room, -float(caps.excess(point[:-1]))) if caps else room

    def cut_off(self, point: Array) -> None:
        """The deepest cut from each of several stretches of the violated ranks, and one for each broken cap."""
        model, weights = self._model, point[:-1]
        leads = self.leads(weights) - point[-1]
        if (violated := np.flatnonzero(leads < -PRECISION)).size:
            depths = (leads * self._depth_scale)[violated]
            ends = (np.arange(CUTS_PER_ROUND + 1) * len(violated) // CUTS_PER_ROUND).tolist()
            ranks = violated[[first + depths[first:last].argmin() for first, last in pairwise(ends) if last > first]]
            shares, floors, bends = self._order.cuts(model.returns @ weights, model.target, ranks)
            self._add(np.column_stack([shares @ model.returns, -np.ones(len(ranks))]), floors)
            self._curves[-len(ranks) :] = [curve if curve[1] else None for curve in zip(shares, bends, strict=True)]
        for cap in model.risk_caps.each:
            if cap.excess(weights) > PRECISION:
                self._add(np.append(-cap.slopes(weights), 0)[None], np.array([-cap.most]))

    def add_for_good(self, shares: Array, floor: float) -> None:
        self._add(np.append(shares @ self._model.returns, -1)[None], np.array([floor]))
        self._idle[-1] = -np.inf

    def drop_idle(self, point: Array, round_number: int) -> None:
        rows, floors = self.programme.added_rows()
        self._idle = np.where(rows @ point - floors > 1e-6, self._idle + 1, np.minimum(self._idle, 0))
        if round_number % IDLE_ROUNDS == 0:
            kept = self._idle < IDLE_ROUNDS
            self.programme.keep_rows(kept)
            self._idle = self._idle[kept]
            self._curves = [curve for curve, stays in zip(self._curves, kept, strict=True) if stays]

    def curvature(self, multipliers: Array) -> Array:
        """Shape (N, N): how the order bends away from the cuts, each counted by its multiplier."""
        returns = self._model.returns
        total = np.zeros((returns.shape[1],) * 2)
        for at in np.flatnonzero(multipliers > 1e-5 * multipliers.max(initial=0)).tolist():
            if (curve := self._curves[at]) is not None:
                shares, bend = curve
                swings = returns[shares > 0] - shares @ returns
                total += multipliers[at] * bend * (swings.T @ swings)
        return total

    def _add(self, rows: Array, floors: Array) -> None:
        self.programme.add_rows(rows, floors)
        self._idle = np.append(self._idle, np.zeros(len(rows)))
        self._curves += [None] * len(rows)
