"""The annealer for first-order dominance: simulated annealing by underdamped Langevin dynamics.

A population of M portfolios moves on the energy

    -objective_weight * objective
    + the sum over ranks k of huber(max(target[k] - sorted_returns[k], 0))
    + the penalties of the other constraints

Each step damps the velocities, adds noise and the negative gradient, and moves the positions. The noise and the weight
of the objective fall from level to level (Kirkpatrick, Gelatt and Vecchi, 1983), and after each level copies of the
best members replace the worst. The gradient moves all N weights at once, so this scales to many assets where random
moves do not. Positions are in the whitened coordinates of `Penalties`, so one time step suits every problem.

A penalty that stays active slowly gains a multiplier, as in the augmented Lagrangian method (Hestenes, 1969). That
pushes the population out of local minima that do not dominate. Returns are in benchmark standard deviations. Single
precision is exact enough for searching, because the ranking LP and the check work in double precision.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fsdcore.dominance import Array
from fsdcore.solvers.continuous.penalties import Penalties
from fsdcore.solvers.model import Model

# Where no reason is given, these values are empirical. They affect what is found, and never what is claimed.
STEPS_PER_LEVEL = 64  # The steps at one level of noise, between two selections of the population.
TIME_STEP = 1.6  # The integrator is stable below about 2, because the penalties' curvature is at most 1.
DAMPING = 0.05  # The share of its velocity that a member loses at each step.
RANK_MULTIPLIER_RATE = 0.04  # How far a rank's multiplier moves towards its force, at every fourth step.
LIMIT_MULTIPLIER_RATE = 0.02  # The same for the other constraints, but for each step.
CAP_WEIGHT = 0.25  # The weight of a risk cap's penalty. Two caps together still leave the time step stable.
QUENCH_LEVELS = 2  # The last levels have no noise and a fading objective, so that the members settle.
_LARGEST_RETURN = 30.0  # In benchmark standard deviations: the least range that sort keys must hold.


@dataclass(frozen=True)
class Schedule:
    """An annealing schedule. Each pair is a first and a last value, between which the levels are geometric."""

    noise: tuple[float, float]
    """The square root of the temperature, in benchmark standard deviations."""
    objective_weight: tuple[float, float]
    """The weight of the objective against the penalties."""
    max_force: tuple[float, float]
    """The Huber threshold, which caps one rank's force. A low start lets periods swap ranks in the sparse tails."""
    scatter: float = 0.0
    """How far the members start from the given weights, as a standard deviation of the change in their returns."""
    members: int = 24
    culled: float = 0.06
    """The share of the population that copies of the best members replace at each level."""


def anneal(
    model: Model,
    start: Array,
    movable: NDArray[np.intp],
    schedule: Schedule,
    steps: int,
    rng: np.random.Generator,
    pause: Callable[[Array], None],
) -> Array:
    """Return the population's final weights, shape (M, N), best first. They keep the constraints only roughly.

    Only the `movable` assets leave their weights in `start`. `pause` is called often, and may raise to stop the run.
    """
    population = _Population(model, start, movable, schedule, rng)
    levels = max(steps // STEPS_PER_LEVEL - QUENCH_LEVELS, 2)
    noises = np.append(np.geomspace(*schedule.noise, levels), np.zeros(QUENCH_LEVELS))
    objective_weights = np.append(
        np.geomspace(*schedule.objective_weight, levels),
        schedule.objective_weight[1] * 0.4 ** np.arange(1, QUENCH_LEVELS + 1),
    )
    # Order statistics crowd together as the periods grow, and the forces add up.
    crowding = model.periods / 260
    max_forces = np.append(np.geomspace(*schedule.max_force, levels), np.full(QUENCH_LEVELS, schedule.max_force[1]))
    for level, (noise, weight, max_force) in enumerate(zip(noises, objective_weights, max_forces, strict=True)):
        population.run(float(noise), float(weight) * max(crowding, 1) ** 0.5, float(max_force), pause)
        population.rank(schedule.culled if level < levels - 1 else 0.0)
    return population.weights()


class _Population:
    def __init__(
        self, model: Model, start: Array, movable: NDArray[np.intp], schedule: Schedule, rng: np.random.Generator
    ) -> None:
        self._rng = rng
        members, periods = schedule.members, model.periods
        penalties = self._penalties = Penalties(model, start, movable)
        self._points, size = penalties.to_point, len(penalties.to_point)

        # A sort key is a return in fixed point, with the number of its period in the low bits.
        largest = max(np.abs(penalties.to_returns[-1]).max(), np.abs(model.target).max())
        self._unit = 2.0**30 / max(_LARGEST_RETURN, 2 * float(largest))
        self._period_mask = np.int32(2 ** (periods - 1).bit_length() - 1)
        self._period_numbers = np.tile(np.arange(periods, dtype=np.int32), (members, 1))
        self._row_starts = np.repeat(np.arange(members) * periods, periods)
        self._target = np.tile((model.target * self._unit).astype(np.int32), (members, 1))

        self._moving = _single(np.arange(size) < size - 1)
        self._to_returns = _single(penalties.to_returns * self._unit)
        self._to_constraints = _single(penalties.to_constraints)
        self._from_returns = _single(penalties.to_returns.T * self._moving * (TIME_STEP**2 / self._unit))
        self._from_constraints = _single(penalties.to_constraints.T * self._moving * TIME_STEP**2)
        self._floors = _single(np.tile(penalties.floors, (members, 1)))
        self._ceilings = _single(np.tile(penalties.ceilings, (members, 1)))

        strength = max(model.objective.mean + model.objective.risk, 1)
        self._gains = _single(self._points @ model.costs() / strength) * self._moving
        self._risk = model.objective.risk / strength
        self._to_spread = _single(self._points[:, :-1] @ model.risk_factor.T) if self._risk else None

        # In these units, the penalty of a cap on risk has no more curvature than that of a rank.
        self._cones = [cap.in_coordinates(self._points[:, :-1], np.sqrt(periods - 1)) for cap in model.risk_caps.each]
        self._cap_multipliers = np.zeros((members, len(self._cones)), np.float32)

        reach = schedule.scatter * np.sqrt(periods / size) * rng.random((members, 1))
        self._positions = _single(np.where(self._moving, reach * rng.standard_normal((members, size)), 1))
        self._velocities = np.zeros_like(self._positions)
        self._rank_multipliers = np.zeros((members, periods), np.float32)
        self._limit_multipliers = np.zeros_like(self._floors)
        self._energies = np.zeros(members)

    def weights(self) -> Array:
        return (self._positions @ self._points)[:, :-1]

    def run(self, noise: float, weight: float, max_force: float, pause: Callable[[Array], None]) -> None:
        """Take the steps of one level, and accumulate each member's energy at every fourth step."""
        positions, velocities = self._positions, self._velocities
        kicks = self._rng.random((STEPS_PER_LEVEL, *positions.shape), dtype=np.float32) - 0.5
        kicks *= self._moving * np.float32(TIME_STEP * noise * np.sqrt(12 * (1 - (1 - DAMPING) ** 2)))
        kicks += self._gains * (weight * TIME_STEP**2)
        steps_between_pauses = max(4, 2 ** int(np.log2(1e9 / self._to_returns.size / len(positions) + 1)) // 4)
        self._energies[:] = 0
        with np.errstate(invalid="ignore"):  # A member that flies off overflows its keys, and is culled.
            for step in range(STEPS_PER_LEVEL):
                updating = step % 4 == 0
                if updating:
                    floors = self._target + self._rank_multipliers.astype(np.int32)
                velocities *= 1 - DAMPING
                velocities += kicks[step]
                velocities += self._rank_forces(floors, max_force * self._unit, updating) @ self._from_returns
                if self._floors.size:
                    velocities += self._limit_forces(updating) @ self._from_constraints
                for place in range(len(self._cones)):
                    velocities -= self._cap_gradient(place, updating)
                if self._to_spread is not None:
                    velocities -= self._risk_gradient(self._to_spread, weight, updating)
                if updating:
                    self._energies -= weight * (positions @ self._gains)
                positions += velocities
                if step % steps_between_pauses == 0:
                    pause((positions[len(positions) // 2] @ self._points)[:-1])

    def rank(self, share_culled: float) -> None:
        """Sort the members by mean energy, and replace the worst by copies of the best with reversed velocities."""
        ranking = np.argsort(self._energies, kind="stable")
        culled = int(share_culled * len(ranking))
        ranking[len(ranking) - culled :] = ranking[:culled]
        self._positions, self._velocities = self._positions[ranking], self._velocities[ranking].clip(-0.3, 0.3)
        self._rank_multipliers, self._limit_multipliers = (
            self._rank_multipliers[ranking],
            self._limit_multipliers[ranking],
        )
        self._cap_multipliers = self._cap_multipliers[ranking]
        self._velocities[len(ranking) - culled :] *= -1

    def _rank_forces(self, floors: NDArray[np.int32], most: float, updating: bool) -> Array:
        """Return the force on each period's return, shape (M, T): its shortfall at its rank, up to `most`."""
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
        if updating:
            multipliers = self._rank_multipliers
            stored = np.bincount(behind // keys.shape[1], pushes * (2 * depths - pushes), len(keys))
            self._energies += (stored - _squares(multipliers)) / (2 * self._unit**2)
            multipliers *= 1 - RANK_MULTIPLIER_RATE
            multipliers.ravel()[behind] += RANK_MULTIPLIER_RATE * pushes
        return forces

    def _limit_forces(self, updating: bool) -> Array:
        levels = self._positions @ self._to_constraints
        levels -= self._limit_multipliers
        forces = self._penalties.project_constraints(levels, self._floors, self._ceilings) - levels
        if updating:
            self._energies += (_squares(forces) - _squares(self._limit_multipliers)) / 2
            self._limit_multipliers += 4 * LIMIT_MULTIPLIER_RATE * (forces - self._limit_multipliers)
        return forces

    def _cap_gradient(self, place: int, updating: bool) -> Array:
        multipliers = self._cap_multipliers[:, place]
        depths, gradient = self._cones[place].penalty(self._positions, multipliers)
        if updating:
            self._energies += CAP_WEIGHT * (depths**2 - multipliers**2) / 2
            multipliers += 4 * LIMIT_MULTIPLIER_RATE * (depths - multipliers)
        return gradient * (self._moving * (CAP_WEIGHT * TIME_STEP**2))

    def _risk_gradient(self, to_spread: Array, weight: float, updating: bool) -> Array:
        spreads = self._positions @ to_spread
        volatilities = np.sqrt(_squares(spreads) + 1e-4)  # Smoothed, since the norm has a kink at zero.
        if updating:
            self._energies += weight * self._risk * volatilities
        return (spreads / volatilities[:, None]) @ to_spread.T * (self._moving * (weight * self._risk * TIME_STEP**2))


def _squares(rows: Array) -> Array:
    return np.vecdot(rows, rows)


def _single(values: NDArray[np.generic]) -> Array:
    return np.ascontiguousarray(values, dtype=np.float32)
