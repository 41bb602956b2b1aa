"""The pool of cuts in the master LP: rows that every feasible point keeps.

A dominance cut is `shares @ returns @ weights - margin >= floor`, where `shares` weights the T periods. At second order
it averages the k worst periods, and the floor is the mean of the target's k worst returns (Luedtke, 2008). A cut for a
cap on risk is its tangent (Kelley, 1960).
"""

from itertools import pairwise

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.convex.linear_programme import LinearProgramme
from fsdcore.solvers.model import Model

# The two counts are empirical. They trade the number of rounds against the size of the LP.
CUTS_PER_ROUND = 8
IDLE_ROUNDS = 8  # A cut that stays slack for this long is dropped.
PRECISION = 2e-10  # A smaller violation is not cut off. This is twice the LP's feasibility tolerance.


class Cuts:
    def __init__(self, model: Model) -> None:
        self._model, self._order = model, model.order.relaxed
        self.programme = LinearProgramme(model.convex_limits, tangents=len(model.risk_caps.each))
        self._depth_scale = np.sqrt(np.arange(1, model.periods + 1))  # A mean of more periods moves less.
        self._idle: Array = np.zeros(0)
        self._curves: list[tuple[Array, float] | None] = []  # For each curved cut, its shares and its curvature.
        self._latest: tuple[Array, Array] = np.empty(0), np.empty(0)

    def __len__(self) -> int:
        return len(self._idle)

    def rank_margins(self, weights: Array) -> Array:
        """Return the margin of these weights at each rank, with shape (T,). The latest answer is cached."""
        if not np.array_equal(weights, self._latest[0]):
            earned = np.sort(self._model.returns @ weights)
            self._latest = weights.copy(), self._order.rank_margins_of_sorted(earned, self._model.target)
        return self._latest[1]

    def with_margin(self, weights: Array) -> Array:
        """Return the point that has these weights and the largest margin that they achieve."""
        return np.append(weights, self.rank_margins(weights).min())

    def slack(self, point: Array) -> float:
        """Return the point's smallest slack in dominance or a cap. It is negative if the point can be cut off."""
        room, caps = float(self.rank_margins(point[:-1]).min() - point[-1]), self._model.risk_caps
        return min(room, -float(caps.excess(point[:-1]))) if caps else room

    def cut_off(self, point: Array) -> None:
        """Add the deepest cut from each of several ranges of violated ranks, and one for each violated cap."""
        model, weights = self._model, point[:-1]
        leads = self.rank_margins(weights) - point[-1]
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

    def add_permanent(self, shares: Array, floor: float) -> None:
        """Add a dominance cut that is never dropped."""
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
        """Return the Hessian (N, N) of the dominance constraints behind the cuts, weighted by their multipliers."""
        returns = self._model.returns
        total = np.zeros((returns.shape[1],) * 2)
        for at in np.flatnonzero(multipliers > 1e-5 * multipliers.max(initial=0)).tolist():
            if (curve := self._curves[at]) is not None:
                shares, bend = curve
                deviations = returns[shares > 0] - shares @ returns
                total += multipliers[at] * bend * (deviations.T @ deviations)
        return total

    def _add(self, rows: Array, floors: Array) -> None:
        self.programme.add_rows(rows, floors)
        self._idle = np.append(self._idle, np.zeros(len(rows)))
        self._curves += [None] * len(rows)
