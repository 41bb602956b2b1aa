"""Proofs by branch and bound over boxes of weights.

On a box, each period's return has an upper limit. If those limits, sorted, fail to dominate, or the
objective cannot beat the best portfolio, nothing in the box matters. Every other box is halved. The
first box holds the whole second-order region, and no box is dropped for any other reason.
"""

from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.solvers.continuous.ranking_lp import polish
from fsdcore.solvers.convex.relaxation import Relaxation
from fsdcore.solvers.model import Model, trades
from fsdcore.solvers.search import PROOF_GAP, BaseSearch

BATCH_CELLS = 3_000_000  # Boxes times periods in one batch.
CHUNK_CELLS = 60_000  # And in one product and sort, to stay in the cache.
BANDS = 12  # Boxes with a higher ceiling go first, so that an unfinished proof still lowers the bound.
MAX_WAITING = 3_000_000  # Beyond this many boxes, the search goes depth first, which needs little memory.
SAMPLE, MAX_SAMPLED_DEPTH = 300, 100
_ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class _Shape:
    """All boxes at one depth have the same size. These are their half-widths, seen from each side."""

    radii: Array
    returns: Array
    rows: Array
    weights: Array
    axis: int  # To split next.


class BoxProof:
    """Coordinates are whitened, with the first along the objective. A box is its centre, then its ceiling."""

    def __init__(self, search: BaseSearch, relaxation: Relaxation) -> None:
        self._search = search
        model = self._model = search.model
        self._origin = relaxation.inner[:-1]
        self._moves, self._tracked, gauges = _coordinates(model, relaxation.optimum[:-1])
        ends = np.array([[-relaxation.extent(-gauge), relaxation.extent(gauge)] for gauge in gauges]).reshape(-1, 2)
        ends -= (gauges @ self._origin)[:, None]
        self.applies = bool(len(ends) and np.isfinite(ends).all())
        """False if the second-order region has no end, or is a single point."""
        if not self.applies:
            return
        self._slopes = np.ascontiguousarray((model.returns @ self._moves).T)
        self._returns = model.returns @ self._origin
        self._slack = TOLERANCE / model.scale + _ROUNDING
        rows, floors = _linear_limits(model, relaxation, self._tracked)
        self._rows, self._floors = (rows @ self._moves).T, floors - rows @ self._origin - self._slack
        self._shapes = [self._shape(np.ptp(ends, axis=1) / 2 * (1 + 1e-6) + 1e-6)]
        self._root = np.append(ends.mean(axis=1), np.inf)[None]
        self._waiting: dict[tuple[int, int], list[Array]] = defaultdict(list, {(0, 0): [self._root]})
        self._counts: dict[tuple[int, int], int] = defaultdict(int, {(0, 0): 1})
        self._ceilings: dict[tuple[int, int], float] = defaultdict(lambda: -np.inf, {(0, 0): np.inf})
        self._top = search.bound
        self._examined = self._batches = 0
        self._promising = self._origin

    def advance(self, boxes: float) -> bool:
        """Examine about this many more boxes. Says whether none is left."""
        search, until = self._search, self._examined + boxes
        with ThreadPoolExecutor(2) as threads:
            while self._waiting and self._examined < until and not search.settled:
                self._step(threads)
                ceiling = max(self._ceilings.values(), default=-np.inf)
                if self._waiting:
                    search.tighten(max(ceiling, search.best_value + PROOF_GAP))
                search.report("proof", self._examined, self._promising)
        return not self._waiting

    def likely_size(self, most: float) -> float:
        """About how many boxes the whole proof takes, from a sample at each depth. It stops counting past `most`."""
        rng, boxes, stands_for, total = np.random.default_rng(0), self._root, 1.0, 0.0
        for depth in range(MAX_SAMPLED_DEPTH):
            halves, shape = self._halve(boxes, depth)
            total += 2 * len(boxes) * stands_for
            boxes, _ = self._sift(np.vstack(halves), shape, self._search.best_value + PROOF_GAP)
            if not len(boxes) or total > most:
                break
            stands_for *= max(len(boxes) / SAMPLE, 1)
            boxes = boxes[rng.permutation(len(boxes))[:SAMPLE]]
        return total

    def leftovers(self) -> Iterator[tuple[Array, Array]]:
        """For each size of box that is left: the returns at the centres, and how far they can stray."""
        for (_, depth), batches in self._waiting.items():
            yield np.vstack(batches)[:, :-1] @ self._slopes + self._returns, self._shapes[depth].returns

    @property
    def waiting(self) -> int:
        return sum(self._counts.values())

    def _step(self, threads: ThreadPoolExecutor) -> None:
        search = self._search
        band, depth, parents = self._take()
        halves, child = self._halve(parents, depth)
        to_beat = search.best_value + PROOF_GAP
        each = threads.map if len(parents) * self._model.periods > 2 * CHUNK_CELLS else map
        lower, upper = each(lambda centres: self._sift(centres, child, to_beat), halves)
        boxes, leads = np.vstack([lower[0], upper[0]]), np.append(lower[1], upper[1])
        self._examined += 2 * len(parents)
        self._batches += 1
        if len(boxes):
            self._promising = self._origin + self._moves @ boxes[leads.argmax(), :-1]
            if self._batches % 12 == 0:
                search.offer(polish(self._model, self._promising, lambda: None, rounds=3))
            self._put(band, depth + 1, boxes)

    def _halve(self, parents: Array, depth: int) -> tuple[tuple[Array, Array], _Shape]:
        """The centres of the lower and of the upper halves, and their shape."""
        shape = self._shapes[depth]
        if depth + 1 == len(self._shapes):
            self._shapes.append(self._shape(shape.radii / (1 + (np.arange(len(shape.radii)) == shape.axis))))
        offset = np.eye(len(shape.radii))[shape.axis] * shape.radii[shape.axis] / 2
        return (parents[:, :-1] - offset, parents[:, :-1] + offset), self._shapes[depth + 1]

    def _sift(self, centres: Array, shape: _Shape, to_beat: float) -> tuple[Array, Array]:
        """The boxes that may hold something better, with the most that their smallest lead can be."""
        model = self._model
        ceilings = self._ceilings_of(centres, shape)
        kept = (ceilings > to_beat) & (centres @ self._rows >= self._floors - shape.rows).all(axis=1)
        for marks, most in model.convex_limits.sale_caps:
            highest = (centres @ self._moves.T + (self._origin + shape.weights))[:, self._tracked]
            kept &= np.maximum(marks[self._tracked] - highest, 0).sum(axis=1) <= most + self._slack
        centres, ceilings = centres[kept], ceilings[kept]
        for cap in model.risk_caps.each:  # Risk is convex, so its tangent at the centre is below it on the whole box.
            weights = centres @ self._moves.T + self._origin
            least = cap.risk(weights) - np.abs(cap.slopes(weights) @ self._moves) @ shape.radii
            centres, ceilings = centres[least <= cap.most + self._slack], ceilings[least <= cap.most + self._slack]
        lifted = np.vstack([self._slopes, self._returns + shape.returns])
        points, leads = np.column_stack([centres, np.ones(len(centres))]), np.empty(len(centres))
        size = max(CHUNK_CELLS // model.periods, 1)
        for first in range(0, len(centres), size):
            highest = points[first : first + size] @ lifted
            highest.sort(axis=1)
            highest -= model.target
            highest.min(axis=1, out=leads[first : first + size])
        if model.objective.margin:
            ceilings = leads + _ROUNDING
        kept = (leads >= -self._slack) & (ceilings > to_beat)
        return np.column_stack([centres[kept], ceilings[kept]]), leads[kept]

    def _ceilings_of(self, centres: Array, shape: _Shape) -> Array:
        """The objective is concave, so its tangent at the centre is above it on the whole box."""
        model = self._model
        if model.objective.margin or self._search.has_ray:
            return np.full(len(centres), np.inf)
        costs = model.costs()[:-1]
        if not model.objective.risk:
            slopes = costs @ self._moves
            return centres @ slopes + (costs @ self._origin + np.abs(slopes) @ shape.radii + _ROUNDING)
        weights = centres @ self._moves.T + self._origin
        spreads = weights @ model.risk_factor.T
        directions = spreads / np.maximum(np.linalg.norm(spreads, axis=1, keepdims=True), 1e-300)
        tangents = costs - model.objective.risk * directions @ model.risk_factor
        return np.vecdot(tangents, weights) + np.abs(tangents @ self._moves) @ shape.radii + _ROUNDING

    def _shape(self, radii: Array) -> _Shape:
        influence = np.abs(self._slopes)
        return _Shape(
            radii=radii,
            returns=radii @ influence,
            rows=radii @ np.abs(self._rows),
            weights=np.abs(self._moves) @ radii,
            axis=int((radii * influence.sum(axis=1)).argmax()),
        )

    def _take(self) -> tuple[int, int, Array]:
        """From the first band: the deepest boxes that fill a batch, or else the shallowest."""
        size = min(BATCH_CELLS // self._model.periods // 2, 10_000)
        band = min(self._waiting)[0]
        keys = [key for key in self._waiting if key[0] == band]
        key = max((key for key in keys if self._counts[key] >= size), default=min(keys))
        batches = self._waiting[key]
        taken = [batches.pop()]
        while batches and sum(len(batch) for batch in taken) < size:
            taken.append(batches.pop())
        boxes = np.vstack(taken)
        if len(boxes) > size:
            batches.append(boxes[size:].copy())
        self._counts[key] -= len(boxes[:size])
        if not batches:
            del self._waiting[key], self._counts[key], self._ceilings[key]
        return *key, boxes[:size]

    def _put(self, band: int, depth: int, boxes: Array) -> None:
        bands = np.full(len(boxes), band)
        span = self._top - (self._model.baseline if self._search.best is None else self._search.best_value)
        if 0 < span < np.inf and self.waiting < MAX_WAITING:
            bands = np.clip((self._top - boxes[:, -1]) / span * BANDS, band, BANDS - 1).astype(int)
        for number in np.unique(bands).tolist():
            key, part = (number, depth), boxes[bands == number]
            self._waiting[key].append(part)
            self._counts[key] += len(part)
            self._ceilings[key] = max(self._ceilings[key], float(part[:, -1].max()))


def _coordinates(model: Model, optimum: Array) -> tuple[Array, NDArray[np.bool_], Array]:
    """Moves (N, D) that span every change of returns; the assets whose weight those fix; gauges (D, N).

    A gauge reads one coordinate off the weights. Trades that change no return, as between two copies
    of an asset, get no coordinate.
    """
    basis = trades(model.assets)
    effects, sizes, directions = np.linalg.svd(model.returns @ basis, full_matrices=False)
    felt = sizes > 1e-13 * np.linalg.norm(model.returns)
    spanned = basis @ directions[felt].T
    moves = spanned / sizes[felt]
    uphill = model.tangent(optimum)[:-1] @ moves
    turn = np.linalg.qr(uphill[:, None], mode="complete")[0] if len(uphill) else np.eye(0)
    tracked = np.linalg.norm(basis @ basis.T - spanned @ spanned.T, axis=1) < 1e-12
    return moves @ turn, tracked, (effects[:, felt] @ turn).T @ model.returns


def _linear_limits(model: Model, relaxation: Relaxation, tracked: NDArray[np.bool_]) -> tuple[Array, Array]:
    """Rows on the weights and their floors: the second-order cuts, and the limits that the returns fix."""
    limits = model.convex_limits
    whole = (limits.members[:, ~tracked] == limits.members[:, ~tracked][:, :1]).all(axis=1)
    sums = np.vstack([np.eye(model.assets)[tracked], ~tracked, limits.members[whole]])
    lowest = np.concatenate([limits.lower[tracked], [limits.lower[~tracked].sum()], limits.group_lower[whole]])
    highest = np.concatenate([limits.upper[tracked], [limits.upper[~tracked].sum()], limits.group_upper[whole]])
    cuts, cut_floors = relaxation.cuts()
    stride = 1 + len(cuts) // 40
    rows = np.vstack([sums, -sums, cuts[::stride, :-1]])
    floors = np.concatenate([lowest, -highest, cut_floors[::stride]])
    return rows[np.isfinite(floors)], floors[np.isfinite(floors)]
