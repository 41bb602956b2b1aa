"""Annealing by damped, noisy dynamics: a swarm of portfolios that the objective pulls and springs hold back.

Each period whose return is below the benchmark's at its rank pushes back in proportion, as does each
broken limit. The forces move all weights at once, so this scales to many assets where random moves do
not. In whitened coordinates no mix of springs is stiffer than 1, so one time step suits every problem.
A spring that stays compressed slowly gains a preload (an augmented Lagrangian), which levers the swarm
out of hollows that do not dominate.

Single precision is exact enough for finding; the ordering LP and the check work in double.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array
from fsdcore.solvers.continuous.penalties import Springs
from fsdcore.solvers.model import Model

STEPS_PER_LEVEL = 64
TIME_STEP = 1.6
DAMPING = 0.05
RANK_PRELOAD_RATE = 0.04  # Each fourth step.
WALL_PRELOAD_RATE = 0.02
BALL_STIFFNESS = 0.25  # Of a cap on risk. Both caps together leave the time step stable.
QUENCH_LEVELS = 2  # At the end, without noise and with a fading pull.
_LARGEST_RETURN = 30.0  # In benchmark standard deviations: the least range that sort keys must hold.


@dataclass(frozen=True)
class Schedule:
    """Noise and pull fall from their first to their last value. Noise is in benchmark standard deviations."""

    noise: tuple[float, float]
    pull: tuple[float, float]
    give: tuple[float, float]
    """The most that one rank can push. A low start lets a period pass through the sparse tails."""
    scatter: float = 0.0
    """How far apart the members start."""
    members: int = 24
    culled: float = 0.06
    """The share of the swarm replaced by copies of the best, at each level."""


def anneal(
    model: Model,
    start: Array,
    movable: NDArray[np.intp],
    schedule: Schedule,
    steps: int,
    rng: np.random.Generator,
    pause: Callable[[Array], None],
) -> Array:
    """The swarm's weights at the end, best first. They keep dominance and the limits only roughly."""
    swarm = _Swarm(model, start, movable, schedule, rng)
    levels = max(steps // STEPS_PER_LEVEL - QUENCH_LEVELS, 2)
    noises = np.append(np.geomspace(*schedule.noise, levels), np.zeros(QUENCH_LEVELS))
    pulls = np.append(np.geomspace(*schedule.pull, levels), schedule.pull[1] * 0.4 ** np.arange(1, QUENCH_LEVELS + 1))
    # Order statistics crowd together as the periods grow, and the forces add up.
    crowding = model.periods / 260
    gives = np.append(np.geomspace(*schedule.give, levels), np.full(QUENCH_LEVELS, schedule.give[1]))
    for level, (noise, pull, give) in enumerate(zip(noises, pulls, gives, strict=True)):
        swarm.run(float(noise), float(pull) * max(crowding, 1) ** 0.5, float(give), pause)
        swarm.rank(schedule.culled if level < levels - 1 else 0.0)
    return swarm.weights()


class _Swarm:
    def __init__(
        self, model: Model, start: Array, movable: NDArray[np.intp], schedule: Schedule, rng: np.random.Generator
    ) -> None:
        self._rng = rng
        members, periods = schedule.members, model.periods
        springs = self._springs = Springs(model, start, movable)
        self._points, size = springs.to_point, len(springs.to_point)

        # A sort key is a return in fixed point, with the number of its period in the low bits.
        largest = max(np.abs(springs.to_returns[-1]).max(), np.abs(model.target).max())
        self._unit = 2.0**30 / max(_LARGEST_RETURN, 2 * float(largest))
        self._period_mask = np.int32(2 ** (periods - 1).bit_length() - 1)
        self._period_numbers = np.tile(np.arange(periods, dtype=np.int32), (members, 1))
        self._row_starts = np.repeat(np.arange(members) * periods, periods)
        self._target = np.tile((model.target * self._unit).astype(np.int32), (members, 1))

        self._moving = _single(np.arange(size) < size - 1)
        self._to_returns = _single(springs.to_returns * self._unit)
        self._to_walls = _single(springs.to_walls)
        self._from_returns = _single(springs.to_returns.T * self._moving * (TIME_STEP**2 / self._unit))
        self._from_walls = _single(springs.to_walls.T * self._moving * TIME_STEP**2)
        self._floors = _single(np.tile(springs.floors, (members, 1)))
        self._ceilings = _single(np.tile(springs.ceilings, (members, 1)))

        strength = max(model.objective.mean + model.objective.risk, 1)
        self._gains = _single(self._points @ model.costs() / strength) * self._moving
        self._risk = model.objective.risk / strength
        self._to_spread = _single(self._points[:, :-1] @ model.risk_factor.T) if self._risk else None

        # A cap on risk is a ball. In these units, its spring is no stiffer than a rank's.
        self._cones = [cap.in_coordinates(self._points[:, :-1], np.sqrt(periods - 1)) for cap in model.risk_caps.each]
        self._ball_preloads = np.zeros((members, len(self._cones)), np.float32)

        reach = schedule.scatter * np.sqrt(periods / size) * rng.random((members, 1))
        self._positions = _single(np.where(self._moving, reach * rng.standard_normal((members, size)), 1))
        self._velocities = np.zeros_like(self._positions)
        self._rank_preloads = np.zeros((members, periods), np.float32)
        self._wall_preloads = np.zeros_like(self._floors)
        self._energies = np.zeros(members)

    def weights(self) -> Array:
        return (self._positions @ self._points)[:, :-1]

    def run(self, noise: float, pull: float, give: float, pause: Callable[[Array], None]) -> None:
        positions, velocities = self._positions, self._velocities
        kicks = self._rng.random((STEPS_PER_LEVEL, *positions.shape), dtype=np.float32) - 0.5
        kicks *= self._moving * np.float32(TIME_STEP * noise * np.sqrt(12 * (1 - (1 - DAMPING) ** 2)))
        kicks += self._gains * (pull * TIME_STEP**2)
        steps_between_pauses = max(4, 2 ** int(np.log2(1e9 / self._to_returns.size / len(positions) + 1)) // 4)
        self._energies[:] = 0
        with np.errstate(invalid="ignore"):  # A member that flies off overflows its keys, and is culled.
            for step in range(STEPS_PER_LEVEL):
                takes_stock = step % 4 == 0
                if takes_stock:
                    floors = self._target + self._rank_preloads.astype(np.int32)
                velocities *= 1 - DAMPING
                velocities += kicks[step]
                velocities += self._rank_forces(floors, give * self._unit, takes_stock) @ self._from_returns
                if self._floors.size:
                    velocities += self._wall_forces(takes_stock) @ self._from_walls
                for place in range(len(self._cones)):
                    velocities -= self._ball_slopes(place, takes_stock)
                if self._to_spread is not None:
                    velocities -= self._risk_slopes(self._to_spread, pull, takes_stock)
                if takes_stock:
                    self._energies -= pull * (positions @ self._gains)
                positions += velocities
                if step % steps_between_pauses == 0:
                    pause((positions[len(positions) // 2] @ self._points)[:-1])

    def rank(self, share_culled: float) -> None:
        """Order the members by mean energy, and replace the worst by the best, moving the other way."""
        ranking = np.argsort(self._energies, kind="stable")
        culled = int(share_culled * len(ranking))
        ranking[len(ranking) - culled :] = ranking[:culled]
        self._positions, self._velocities = self._positions[ranking], self._velocities[ranking].clip(-0.3, 0.3)
        self._rank_preloads, self._wall_preloads = self._rank_preloads[ranking], self._wall_preloads[ranking]
        self._ball_preloads = self._ball_preloads[ranking]
        self._velocities[len(ranking) - culled :] *= -1

    def _rank_forces(self, floors: NDArray[np.int32], most: float, takes_stock: bool) -> Array:
        keys = (self._positions @ self._to_returns).astype(np.int32)
        keys &= ~self._period_mask
        keys |= self._period_numbers
        keys.sort(axis=1)
        behind = (keys < floors).ravel().nonzero()[0]
        low = keys.take(behind)
        depths = (floors.take(behind) - low).astype(np.float32)
        pushes = np.minimum(depths, np.float32(most))
        forces = np.zeros(keys.shape, np.float32)
        forces.ravel()[self._row_starts.take(behind) + (low & self._period_mask)] = pushes
        if takes_stock:
            preloads = self._rank_preloads
            stored = np.bincount(behind // keys.shape[1], pushes * (2 * depths - pushes), len(keys))
            self._energies += (stored - _squares(preloads)) / (2 * self._unit**2)
            preloads *= 1 - RANK_PRELOAD_RATE
            preloads.ravel()[behind] += RANK_PRELOAD_RATE * pushes
        return forces

    def _wall_forces(self, takes_stock: bool) -> Array:
        levels = self._positions @ self._to_walls
        levels -= self._wall_preloads
        forces = self._springs.within_walls(levels, self._floors, self._ceilings) - levels
        if takes_stock:
            self._energies += (_squares(forces) - _squares(self._wall_preloads)) / 2
            self._wall_preloads += 4 * WALL_PRELOAD_RATE * (forces - self._wall_preloads)
        return forces

    def _ball_slopes(self, place: int, takes_stock: bool) -> Array:
        preloads = self._ball_preloads[:, place]
        depths, gradient = self._cones[place].penalty(self._positions, preloads)
        if takes_stock:
            self._energies += BALL_STIFFNESS * (depths**2 - preloads**2) / 2
            preloads += 4 * WALL_PRELOAD_RATE * (depths - preloads)
        return gradient * (self._moving * (BALL_STIFFNESS * TIME_STEP**2))

    def _risk_slopes(self, to_spread: Array, pull: float, takes_stock: bool) -> Array:
        spreads = self._positions @ to_spread
        volatilities = np.sqrt(_squares(spreads) + 1e-4)  # Rounded off, as it has a point at zero.
        if takes_stock:
            self._energies += pull * self._risk * volatilities
        return (spreads / volatilities[:, None]) @ to_spread.T * (self._moving * (pull * self._risk * TIME_STEP**2))


def _squares(rows: Array) -> Array:
    return np.vecdot(rows, rows)


def _single(values: NDArray[np.generic]) -> Array:
    return np.ascontiguousarray(values, dtype=np.float32)
