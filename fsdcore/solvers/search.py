"""The state that all stages of a run share: the incumbent, the upper bound, the history and the time limit.

The incumbent is the best portfolio found so far that has passed the independent check. Heuristics raise its value, and
relaxations and proofs lower the bound. It is optimal once the two are within `OPTIMALITY_GAP`.
"""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields

import numpy as np
import pandas as pd

from fsdcore.check import Check
from fsdcore.dominance import Array
from fsdcore.errors import list_names
from fsdcore.interrupts import Stopped, stop_if_asked
from fsdcore.problem import Problem
from fsdcore.result import Portfolio, Progress, Result, Status
from fsdcore.solvers.model import Model

# The incumbent is called optimal when the upper bound exceeds it by at most this many benchmark standard deviations.
OPTIMALITY_GAP = 1e-5
PROOF_GAP = 0.9 * OPTIMALITY_GAP  # Proofs close a slightly smaller gap, to leave room for rounding errors.


class BaseSearch(ABC):
    """The part of a search that a relaxation or a proof needs.

    Objective values are in benchmark standard deviations, and are always maximised.
    """

    def __init__(self, model: Model, incumbent_value: float = -np.inf) -> None:
        self.model = model
        self.incumbent: Array | None = None
        self.incumbent_value = incumbent_value
        self.bound = np.inf
        self.proved_infeasible = False
        self._ray: Array | None = None

    @property
    def has_ray(self) -> bool:
        """Whether a direction is known along which the objective grows without bound."""
        return self._ray is not None

    @property
    def solved(self) -> bool:
        """Whether the incumbent is proved optimal, or the problem is proved unbounded."""
        return self.incumbent is not None and (self.has_ray or self.bound - self.incumbent_value <= OPTIMALITY_GAP)

    def tighten(self, bound: float) -> None:
        """Record a proved upper bound on the objective."""
        self.bound = min(self.bound, bound)

    def record_proof(self) -> None:
        """Record a proof that nothing beats the incumbent by `PROOF_GAP`. Without an incumbent, it proves
        infeasibility.
        """
        if self.incumbent is None:
            self.proved_infeasible = True
        elif not self.has_ray:
            self.tighten(self.incumbent_value + PROOF_GAP)

    @abstractmethod
    def offer(self, weights: Array) -> bool:
        """Return whether the weights, of shape (N,), are feasible. If they beat the incumbent, they replace it."""

    @abstractmethod
    def offer_ray(self, trade: Array) -> None:
        """Record a zero-cost trade, of shape (N,), if the check confirms that it is an unbounded ray."""

    @abstractmethod
    def report(self, stage: str, iteration: int, current: Array) -> None:
        """Record progress. A run can stop only here, so stages call this every few milliseconds."""


class Search(BaseSearch):
    """The state of one run. Stages `offer` it weights, and only the independent check can accept them."""

    def __init__(
        self,
        problem: Problem,
        *,
        time_limit: float | None = None,
        on_progress: Callable[[Progress], object] | None = None,
    ) -> None:
        super().__init__(Model.of(problem))
        # Until there is an incumbent, these hold the portfolios with the largest margin and the smallest epsilon.
        self.closest: Array | None = None
        self.almost: Array | None = None
        self.smallest_epsilon = np.inf
        self.path: dict[int, Array] = {}
        self.problem = problem
        self._check = Check(problem)
        self._offset = problem.margin if self.model.objective.margin else 0.0
        self.bound = self.model.objective.ceiling
        self._largest_margin = -np.inf
        self._first: Array | None = None
        self._history: list[Progress] = []
        self._on_progress = on_progress
        self._time_limit = time_limit
        self._began = time.perf_counter()

    def offer(self, weights: Array) -> bool:
        check = self._check
        limits = self.model.convex_limits
        weights = np.where(np.abs(weights) < 1e-13, 0.0, weights).clip(limits.lower, limits.upper)
        if (
            self.model.all_limits.step
            and np.abs((rounded := self.model.all_limits.on_steps(weights)) - weights).max() < 1e-7
        ):
            weights = rounded
        if check.passes(weights):
            if self.incumbent is None:
                self._first = weights
            if (value := (check.score(weights) - self._offset) / self.model.scale) > self.incumbent_value:
                self.incumbent, self.incumbent_value = weights, value
            return True
        if self.incumbent is None and check.within_limits(weights):
            if (margin := check.margin(weights)) > self._largest_margin:
                self.closest, self._largest_margin = weights, margin
            if not self.model.order.convex and (share := check.wrong_share(weights)) < self.smallest_epsilon:
                self.almost, self.smallest_epsilon = weights, share
        return False

    def offer_ray(self, trade: Array) -> None:
        if self._check.is_ray(trade, self.incumbent):
            self._ray = trade

    def report(self, stage: str, iteration: int, current: Array) -> None:
        model = self.model
        returns = model.returns @ current
        record = Progress(
            seconds=time.perf_counter() - self._began,
            stage=stage,
            iteration=iteration,
            best_return=None if self.incumbent is None else self._check.mean(self.incumbent),
            best_value=self._in_problem_units(self.incumbent_value),
            bound=self._stated_bound(),
            current_return=float(returns.mean()) * model.scale,
            violation=float(model.order.violation(returns, model.target)) * model.scale,
        )
        self._history.append(record)
        if self._on_progress is not None:
            try:
                self._on_progress(record)
            except StopIteration:
                raise Stopped from None
        if self._time_limit is not None and record.seconds >= self._time_limit:
            raise Stopped
        stop_if_asked()

    def report_next(self, stage: str, current: Array) -> None:
        """Record progress for a stage that does not count its own iterations."""
        self.report(stage, len(self._history), current)

    def report_end(self) -> None:
        """Add a final record, so that the history ends at the result. A request to stop is ignored by now."""
        answer = self.closest if self.incumbent is None else self.incumbent
        with suppress(Stopped):
            self.report(
                "done",
                self._history[-1].iteration if self._history else 0,
                self.model.equal_weights() if answer is None else answer,
            )

    def result(self, *, stopped: bool) -> Result:
        status = self._status()
        best = self._portfolio(self.incumbent) if status in (Status.OPTIMAL, Status.FEASIBLE) else None
        return Result(
            problem=self.problem,
            status=status,
            message=self.message(status, stopped=stopped),
            weights=None if best is None else best.weights,
            expected_return=None if best is None else best.expected_return,
            margin=None if best is None else best.margin,
            value=None if best is None else self._in_problem_units(self.incumbent_value),
            bound=None if status is Status.INFEASIBLE else self._stated_bound(),
            closest=self._portfolio(self.closest) if self.incumbent is None else None,
            almost=self._portfolio(self.almost) if self.incumbent is None else None,
            first_feasible=self._portfolio(self._first),
            path=self._path_table(),
            history=history_table(self._history),
            stopped=stopped,
            seconds=time.perf_counter() - self._began,
            endless_trade=pd.Series(self._ray, self.problem.returns.columns) if status is Status.UNBOUNDED else None,
        )

    def _in_problem_units(self, value: float) -> float | None:
        """Convert a value from the solvers' units to the units and sign of the problem's objective."""
        if not np.isfinite(value):
            return None
        score = float(value * self.model.scale + self._offset)
        return abs(score) if self.model.objective.minimised else score

    def _stated_bound(self) -> float | None:
        return self._in_problem_units(max(self.bound, self.incumbent_value) if self.bound < np.inf else np.inf)

    def _status(self) -> Status:
        if self.incumbent is None:
            return Status.INFEASIBLE if self.proved_infeasible else Status.NOT_FOUND
        if self.has_ray:
            return Status.UNBOUNDED
        return Status.OPTIMAL if self.solved else Status.FEASIBLE

    def message(self, status: Status, *, stopped: bool) -> str:
        if status is Status.UNBOUNDED and self._ray is not None:
            shorted = self.problem.returns.columns[self._ray < 0]
            return (
                f"The return has no limit: in this window, selling {list_names(shorted)} short to buy the"
                " others never lost. Set a minimum weight (min_weight), cap the"
                " short sales (max_short), or use more periods."
            )
        message = {
            Status.OPTIMAL: "This portfolio dominates, and no dominating portfolio does better.",
            Status.FEASIBLE: "This portfolio dominates. A better one may exist.",
            Status.INFEASIBLE: "It is proved that no portfolio dominates under these limits.",
            Status.NOT_FOUND: "No dominating portfolio was found, but one may exist.",
        }[status]
        if self.problem.risk_caps and self.incumbent is None and self.closest is None:
            message += " None that was met even keeps the cap on risk. Raise it, or loosen a limit on the holdings."
        if sold := self.problem.held_outside(self.problem.returns.columns):
            message += f" Held now but not among the assets, and so sold: {list_names(sold)}."
        return f"{message} The run was stopped early." if stopped else message

    def _portfolio(self, weights: Array | None) -> Portfolio | None:
        return None if weights is None else self._check.portfolio(weights)

    def _path_table(self) -> pd.DataFrame | None:
        if not self.path:
            return None
        iterations = pd.Index(sorted(self.path), name="iteration")
        rows = np.array([self.path[iteration] for iteration in iterations])
        return pd.DataFrame(rows, index=iterations, columns=self.problem.returns.columns)


def history_table(records: list[Progress]) -> pd.DataFrame:
    columns = [column.name for column in fields(Progress)]
    table = pd.DataFrame([tuple(vars(record).values()) for record in records], columns=columns)
    return table.astype({"best_return": float, "best_value": float, "bound": float})
