"""A proof for first-order dominance by spatial branch and bound over boxes of weights.

Write the weights as w = w0 + M z, where z has D < N coordinates. The returns R w, of shape (T,) and in benchmark
standard deviations, are then r0 + S z. On a box with centre c and half-widths h, they are at most r0 + S c + |S| h in
every period. Sorting is monotone, so if these upper limits do not dominate the benchmark, no portfolio in the box does.

A box is pruned for that reason, because it violates a constraint or an SSD cut throughout, or because its upper bound
on the objective does not beat the incumbent. Every other box is halved. The root box encloses the SSD region, which
contains every first-order dominating portfolio. For the general method, see Horst and Tuy, "Global Optimization:
Deterministic Approaches" (1996).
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
from fsdcore.solvers.model import Model, zero_sum_basis
from fsdcore.solvers.search import PROOF_GAP, BaseSearch

# These sizes affect only speed and memory. They are round numbers.
BATCH_CELLS = 3_000_000  # The number of boxes times periods in one batch.
CHUNK_CELLS = 60_000  # The same for one matrix product and sort, which should fit in the processor's cache.
BANDS = 12  # Boxes are queued in bands by upper bound, highest first, so an unfinished proof still lowers the bound.
MAX_WAITING = 3_000_000  # Beyond this many boxes, the search goes depth first, which needs little memory.
SAMPLE, MAX_SAMPLED_DEPTH = 300, 100  # The boxes kept at each depth, and the depth, when estimating the tree's size.
_ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class _Shape:
    """The half-widths that all boxes at one depth share, in coordinates, returns, constraint rows and weights."""

    radii: Array
    returns: Array
    rows: Array
    weights: Array
    axis: int  # The coordinate to split next.


class SpatialBranching:
    """The open boxes of a spatial branch and bound.

    The coordinates are whitened, and the first points along the objective's gradient. A box is stored as a row of D + 1
    numbers: its centre, followed by its upper bound on the objective.
    """

    def __init__(self, search: BaseSearch, relaxation: Relaxation) -> None:
        self._search = search
        model = self._model = search.model
        self._origin = relaxation.inner[:-1]
        self._moves, self._tracked, gauges = _coordinates(model, relaxation.optimum[:-1])
        ends = np.array(
            [[-relaxation.bounds.extent(-gauge), relaxation.bounds.extent(gauge)] for gauge in gauges]
        ).reshape(-1, 2)
        ends -= (gauges @ self._origin)[:, None]
        self.applies = bool(len(ends) and np.isfinite(ends).all())
        """This is False if the SSD region is unbounded or is a single point."""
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
        """Examine about this many more boxes, and return whether the proof is complete."""
        search, until = self._search, self._examined + boxes
        with ThreadPoolExecutor(2) as threads:
            while self._waiting and self._examined < until and not search.solved:
                self._step(threads)
                ceiling = max(self._ceilings.values(), default=-np.inf)
                if self._waiting:
                    search.tighten(max(ceiling, search.incumbent_value + PROOF_GAP))
                search.report("proof", self._examined, self._promising)
        return not self._waiting

    def estimate_tree_size(self, most: float) -> float:
        """Estimate the boxes in the whole tree from a random sample at each depth, stopping once past `most`."""
        rng, boxes, stands_for, total = np.random.default_rng(0), self._root, 1.0, 0.0
        for depth in range(MAX_SAMPLED_DEPTH):
            halves, shape = self._halve(boxes, depth)
            total += 2 * len(boxes) * stands_for
            boxes, _ = self._prune(np.vstack(halves), shape, self._search.incumbent_value + PROOF_GAP)
            if not len(boxes) or total > most:
                break
            stands_for *= max(len(boxes) / SAMPLE, 1)
            boxes = boxes[rng.permutation(len(boxes))[:SAMPLE]]
        return total

    def open_boxes(self) -> Iterator[tuple[Array, Array]]:
        """For each group of B open boxes, yield the returns at the centres, (B, T), and their half-widths, (T,)."""
        for (_, depth), batches in self._waiting.items():
            yield np.vstack(batches)[:, :-1] @ self._slopes + self._returns, self._shapes[depth].returns

    @property
    def waiting(self) -> int:
        return sum(self._counts.values())

    def _step(self, threads: ThreadPoolExecutor) -> None:
        search = self._search
        band, depth, parents = self._take()
        halves, child = self._halve(parents, depth)
        to_beat = search.incumbent_value + PROOF_GAP
        each = threads.map if len(parents) * self._model.periods > 2 * CHUNK_CELLS else map
        lower, upper = each(lambda centres: self._prune(centres, child, to_beat), halves)
        boxes, margins = np.vstack([lower[0], upper[0]]), np.append(lower[1], upper[1])
        self._examined += 2 * len(parents)
        self._batches += 1
        if len(boxes):
            self._promising = self._origin + self._moves @ boxes[margins.argmax(), :-1]
            if self._batches % 12 == 0:
                search.offer(polish(self._model, self._promising, lambda: None, rounds=3))
            self._put(band, depth + 1, boxes)

    def _halve(self, parents: Array, depth: int) -> tuple[tuple[Array, Array], _Shape]:
        """Return the centres of the lower and upper halves of the boxes, and the shape of a half."""
        shape = self._shapes[depth]
        if depth + 1 == len(self._shapes):
            self._shapes.append(self._shape(shape.radii / (1 + (np.arange(len(shape.radii)) == shape.axis))))
        offset = np.eye(len(shape.radii))[shape.axis] * shape.radii[shape.axis] / 2
        return (parents[:, :-1] - offset, parents[:, :-1] + offset), self._shapes[depth + 1]

    def _prune(self, centres: Array, shape: _Shape, to_beat: float) -> tuple[Array, Array]:
        """Return the boxes that cannot be pruned, and an upper bound on the dominance margin in each."""
        model = self._model
        ceilings = self._upper_bounds(centres, shape)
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
        points, margins = np.column_stack([centres, np.ones(len(centres))]), np.empty(len(centres))
        size = max(CHUNK_CELLS // model.periods, 1)
        for first in range(0, len(centres), size):
            highest = points[first : first + size] @ lifted
            highest.sort(axis=1)
            highest -= model.target
            highest.min(axis=1, out=margins[first : first + size])
        if model.objective.margin:
            ceilings = margins + _ROUNDING
        kept = (margins >= -self._slack) & (ceilings > to_beat)
        return np.column_stack([centres[kept], ceilings[kept]]), margins[kept]

    def _upper_bounds(self, centres: Array, shape: _Shape) -> Array:
        """Bound the objective on each box. It is concave, so it lies below its tangent at the centre."""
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
        """Remove a batch from the best band: the deepest boxes that fill one, or else the shallowest."""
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
        span = self._top - (self._model.baseline if self._search.incumbent is None else self._search.incumbent_value)
        if 0 < span < np.inf and self.waiting < MAX_WAITING:
            bands = np.clip((self._top - boxes[:, -1]) / span * BANDS, band, BANDS - 1).astype(int)
        for number in np.unique(bands).tolist():
            key, part = (number, depth), boxes[bands == number]
            self._waiting[key].append(part)
            self._counts[key] += len(part)
            self._ceilings[key] = max(self._ceilings[key], float(part[:, -1].max()))


def _coordinates(model: Model, optimum: Array) -> tuple[Array, NDArray[np.bool_], Array]:
    """Return the basis M, of shape (N, D), a mask of the weights that z determines, and the map from w to z, (D, N).

    The basis spans every possible change of the returns. A trade that changes no return, such as one between two copies
    of an asset, gets no coordinate.
    """
    basis = zero_sum_basis(model.assets)
    effects, sizes, directions = np.linalg.svd(model.returns @ basis, full_matrices=False)
    felt = sizes > 1e-13 * np.linalg.norm(model.returns)
    spanned = basis @ directions[felt].T
    moves = spanned / sizes[felt]
    uphill = model.tangent(optimum)[:-1] @ moves
    turn = np.linalg.qr(uphill[:, None], mode="complete")[0] if len(uphill) else np.eye(0)
    tracked = np.linalg.norm(basis @ basis.T - spanned @ spanned.T, axis=1) < 1e-12
    return moves @ turn, tracked, (effects[:, felt] @ turn).T @ model.returns


def _linear_limits(model: Model, relaxation: Relaxation, tracked: NDArray[np.bool_]) -> tuple[Array, Array]:
    """Return A and b of valid rows A w >= b: the SSD cuts, and the constraints that the coordinates determine."""
    limits = model.convex_limits
    whole = (limits.row_coefficients[:, ~tracked] == limits.row_coefficients[:, ~tracked][:, :1]).all(axis=1)
    sums = np.vstack([np.eye(model.assets)[tracked], ~tracked, limits.row_coefficients[whole]])
    lowest = np.concatenate([limits.lower[tracked], [limits.lower[~tracked].sum()], limits.row_lower[whole]])
    highest = np.concatenate([limits.upper[tracked], [limits.upper[~tracked].sum()], limits.row_upper[whole]])
    cuts, cut_floors = relaxation.bounds.cuts()
    stride = 1 + len(cuts) // 40
    rows = np.vstack([sums, -sums, cuts[::stride, :-1]])
    floors = np.concatenate([lowest, -highest, cut_floors[::stride]])
    return rows[np.isfinite(floors)], floors[np.isfinite(floors)]
