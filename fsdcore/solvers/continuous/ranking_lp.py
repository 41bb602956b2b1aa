"""The ranking LP: a local search for first-order dominance, after the heuristic of Luedtke (2008).

Once each period t is given a rank k(t), dominance is the T linear rows `returns[t] @ weights >= target[k(t)]`. The
first-order region is the union of these polyhedra over all rankings. The search takes the ranking of the current
weights, solves that LP, sorts the periods again and repeats, so it ends exactly on a vertex near its start.

The rows are elastic, so the start need not dominate. A period gets its row only once it comes near its floor.

A cap on risk makes each LP a cone programme, which cannot start from the last solution. That is too slow for a large
problem, so there the cap is replaced by its tangent inside a trust region, as in successive linear programming (Nocedal
and Wright, 2006, section 18.5).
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
LARGE = 25_000  # From this many returns on, caps on risk are replaced by their tangents.
# The trust region is sized so that the tangent understates the risk by about this share of the cap, first and last.
CURVATURE_ERRORS = (1e-2, 1e-5)
CORRECTIONS = 4  # The most times that a step is solved again with lower tangents, to bring it inside the caps.
MOST_ROWS_AT_ONCE = 100  # Inside a trust region, few periods can reach their floors.
_ROUNDING = 1e-9


def polish(model: Model, weights: Array, pause: StopCheck, rounds: int = MAX_ROUNDS) -> Array:
    """Improve the weights by up to `rounds` ranking LPs, and return the best. It may still fail to dominate."""
    if model.risk_caps and model.returns.size >= LARGE:
        return _polish_by_tangents(model, weights, pause, rounds)
    polyhedron = _Polyhedron(model, weights, pause, conic=model.conic)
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


def _polish_by_tangents(model: Model, weights: Array, pause: StopCheck, rounds: int) -> Array:
    weights, caps = model.project(weights), model.risk_caps.each
    polyhedron = _Polyhedron(model, weights, pause, conic=False, most_rows=MOST_ROWS_AT_ONCE)
    mosts, merit, error = np.array([cap.most for cap in caps]), merit_of(model, weights), CURVATURE_ERRORS[0]
    # If every weight moves by r in a random direction, the risk exceeds its tangent by (r * spread)² / (2 * most).
    spreads = np.array([np.linalg.norm(cap.factor - cap.factor.mean(axis=1, keepdims=True)) for cap in caps])
    unit = float((mosts / np.maximum(spreads, _ROUNDING)).min())
    for _ in range(rounds):
        slopes, ceilings, point = np.array([cap.slopes(weights) for cap in caps]), mosts * (1 - error / 2), None
        for _ in range(CORRECTIONS):
            polyhedron.programme.set_tangents(slopes, ceilings)
            if (point := polyhedron.best_point(weights, unit * np.sqrt(2 * error))) is None:
                break
            risks = np.array([cap.risk(point) for cap in caps])
            if (risks <= mosts).all():
                break
            ceilings = np.where(risks > mosts, slopes @ point - 1.2 * (risks - mosts), ceilings)
        point = weights if point is None else model.risk_caps.pulled_in(point)
        gain = merit_of(model, point) - merit
        if gain > 0:
            weights, merit = point, merit + gain
        if gain < error * abs(model.value(weights) - model.baseline) / 4:
            error /= 5
        if error < CURVATURE_ERRORS[1] or polyhedron.programme.work > MAX_WORK:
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
    def __init__(self, model: Model, start: Array, pause: StopCheck, *, conic: bool, most_rows: float = np.inf) -> None:
        self._model, self._pause, self._conic = model, pause, conic
        self._margins = (-np.inf, np.inf) if model.objective.margin else (0.0, 0.0)
        self.programme = LinearProgramme(model.convex_limits, tangents=len(model.risk_caps.each))
        self._periods = np.empty(0, int)
        inside = (start > model.convex_limits.lower + 1e-4) & (start < model.convex_limits.upper - 1e-4)
        self._batch = int(min(30 + 2 * inside.sum(), most_rows))

    def best_point(self, weights: Array, reach: float = REACH) -> Array | None:
        """Return the best weights that keep each period at or above the target at its present rank."""
        model, programme = self._model, self.programme
        returns, floors = model.returns @ weights, np.empty(model.periods)
        floors[np.argsort(returns, kind="stable")] = model.target
        programme.set_row_limits(floors[self._periods])
        programme.set_costs(model.tangent(weights))
        programme.confine(self._margins, weights, reach)
        if not self._periods.size:
            self._add_rows(returns - floors, floors, below=np.inf)
        while (point := self._solve(weights)) is not None:
            if not self._add_rows(model.returns @ point[:-1] - point[-1] - floors, floors, below=-1e-11):
                if not self._conic:
                    return point[:-1]
                vertex = snap_to_vertex(model, programme, point, self._pause)
                return model.risk_caps.pulled_in(vertex[:-1], slack=_ROUNDING)
        return None

    def _solve(self, near: Array) -> Array | None:
        self._pause()
        if self._conic and (answer := solve_conic(self._model, self.programme, self._pause, near)):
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
