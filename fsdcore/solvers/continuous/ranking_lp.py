"""The ranking LP: a local search for first-order dominance, after the heuristic of Luedtke (2008).

Once each period t is given a rank k(t), dominance is the T linear rows `returns[t] @ weights >= target[k(t)]`. The
first-order region is the union of these polyhedra over all rankings. The search takes the ranking of the current
weights, solves that LP, sorts the periods again and repeats, so it ends exactly on a vertex near its start.

The rows are elastic, so the start need not dominate. A period gets its row only once it comes near its floor.
"""

import numpy as np

from fsdcore.dominance import Array
from fsdcore.interrupts import StopCheck
from fsdcore.solvers.convex.conic import snap_to_vertex, solve_conic
from fsdcore.solvers.convex.linear_programme import LinearProgramme
from fsdcore.solvers.model import Model

# These are round numbers. They affect what is found, and never what is claimed.
SLACK_PRICE = 100.0  # The price of a shortfall is high, so that feasibility comes before the objective.
MAX_ROUNDS = 40
MAX_WORK = 2e8  # This limit on `LinearProgramme.work` leaves a large problem only a round or two.
REACH = 100.0  # The weights stay this near their start, which keeps an LP with few rows bounded.
_ROUNDING = 1e-9


def polish(model: Model, weights: Array, pause: StopCheck, rounds: int = MAX_ROUNDS) -> Array:
    """Improve the weights by up to `rounds` ranking LPs, and return the best. It may still fail to dominate."""
    polyhedron = _Polyhedron(model, weights, pause)
    merit = -np.inf
    for _ in range(rounds):
        if (vertex := polyhedron.best_point(weights)) is None:
            break
        previous, merit = merit, merit_of(model, vertex)
        if merit > previous:
            weights = vertex
        if merit <= previous + _ROUNDING or polyhedron.programme.work > MAX_WORK:
            break
    return weights


def merit_of(model: Model, weights: Array) -> float:
    """Return the exact-penalty merit function: the objective less a high price for every violation."""
    penalty = _price(model) * max(float(model.risk_caps.excess(weights)) - _ROUNDING, 0)
    if model.objective.margin:
        return model.margin(weights) - penalty
    shortfalls = np.maximum(model.target - np.sort(model.returns @ weights) - _ROUNDING, 0)
    return model.value(weights) - _price(model) * float(shortfalls.sum()) - penalty


def _price(model: Model) -> float:
    return SLACK_PRICE * (1 + model.objective.risk)


class _Polyhedron:
    def __init__(self, model: Model, start: Array, pause: StopCheck) -> None:
        self._model, self._pause = model, pause
        self._margins = (-np.inf, np.inf) if model.objective.margin else (0.0, 0.0)
        self.programme = LinearProgramme(model.convex_limits, tangents=len(model.risk_caps.each))
        self._periods = np.empty(0, int)
        inside = (start > model.convex_limits.lower + 1e-4) & (start < model.convex_limits.upper - 1e-4)
        self._batch = 30 + 2 * int(inside.sum())

    def best_point(self, weights: Array) -> Array | None:
        """Return the best weights that keep each period at or above the target at its present rank."""
        model, programme = self._model, self.programme
        returns, floors = model.returns @ weights, np.empty(model.periods)
        floors[np.argsort(returns, kind="stable")] = model.target
        programme.set_row_limits(floors[self._periods])
        programme.set_costs(model.tangent(weights))
        programme.confine(self._margins, weights, REACH)
        if not self._periods.size:
            self._add_rows(returns - floors, floors, below=np.inf)
        while (point := self._solve(weights)) is not None:
            if not self._add_rows(model.returns @ point[:-1] - point[-1] - floors, floors, below=-1e-11):
                return model.risk_caps.pulled_in(
                    (snap_to_vertex(model, programme, point, self._pause) if model.conic else point)[:-1],
                    slack=_ROUNDING,
                )
        return None

    def _solve(self, near: Array) -> Array | None:
        self._pause()
        if self._model.conic and (answer := solve_conic(self._model, self.programme, self._pause, near)):
            return answer.point
        return self.programme.solve(self._pause)

    def _add_rows(self, gaps: Array, floors: Array, below: float) -> bool:
        """If any gap is under `below`, add rows for the periods with the smallest gaps, and return True."""
        gaps[self._periods] = np.inf
        if gaps.min() >= below:
            return False
        added = np.argsort(gaps, kind="stable")[: min(self._batch, len(gaps) - len(self._periods))]
        rows = np.column_stack([self._model.returns[added], -np.ones(len(added))])
        price = None if self._model.objective.margin else _price(self._model)
        self.programme.add_rows(rows, floors[added], price=price)
        self._periods = np.append(self._periods, added)
        return True
