"""Runs a search in a worker process and sends regular progress updates to the caller."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from fsdcore.dominance import Array
from fsdcore.interrupts import Stopped
from fsdcore.problem import Problem, scale_of
from fsdcore.result import Progress, Result, Status
from fsdcore.solvers.model import Model
from fsdcore.solvers.options import SearchOptions
from fsdcore.solvers.pipeline import Weights, run_pipeline
from fsdcore.solvers.proofs.tightening.cutoffs import lower_the_bound
from fsdcore.solvers.proofs.tightening.region import applies
from fsdcore.solvers.search import OPTIMALITY_GAP, Search, history_table
from fsdcore.workers.blas import one_thread

RELAY_SECONDS = 0.1  # The shortest time between two updates.
UNCHANGED_SECONDS = 0.5  # While a bound that is being tightened stays the same, it is recorded this often.


@dataclass(frozen=True, eq=False)
class SearchUpdate:
    records: list[Progress]
    """The records made since the previous update."""
    weights: Array | None
    """The incumbent or, if there is none, the portfolio that came nearest to dominating. Both have been checked."""


Relay = Callable[[SearchUpdate], None]  # It raises `Stopped` to end the search.


def solve_with_updates(problem: Problem, options: SearchOptions, start: Weights | None, relay: Relay) -> Result:
    """Solve the problem, and call `relay` with an update at most once every `RELAY_SECONDS`."""
    records: list[Progress] = []
    relayed = -RELAY_SECONDS

    def on_progress(record: Progress) -> None:
        nonlocal records, relayed
        records.append(record)
        if record.seconds - relayed >= RELAY_SECONDS:
            shown = next((one for one in (search.incumbent, search.almost, search.closest) if one is not None), None)
            update, records, relayed = SearchUpdate(records, shown), [], record.seconds
            relay(update)

    with one_thread():
        search = Search(problem, on_progress=on_progress)
        return run_pipeline(search, options, start)


@dataclass(frozen=True, eq=False)
class Tightening:
    result: Result
    """The same portfolio, with the tighter bound and the longer history."""
    better: Result | None = None
    """A better portfolio that was met on the way and passed the check, with the same bound."""


def can_tighten(result: Result) -> bool:
    """Say whether `tighten` applies: to an unproved answer for the most return at first order, under linear limits."""
    if result.status is not Status.FEASIBLE or result.bound is None:
        return False
    model = Model.of(result.problem)
    return applies(model, result.bound / model.scale)


def tighten_with_updates(result: Result, seconds: float, relay: Relay) -> Tightening:
    """Lower the result's bound for up to `seconds`, and call `relay` with each new record of its history."""
    return tighten(result, seconds=seconds, on_progress=lambda record: relay(SearchUpdate([record], None)))


def tighten(
    result: Result,
    work: float = math.inf,
    *,
    seconds: float | None = None,
    on_progress: Callable[[Progress], None] = lambda record: None,
) -> Tightening:
    """Lower the result's bound until the gap closes, the work or the time runs out, or `Stopped` is raised."""
    if result.weights is None or result.bound is None or not can_tighten(result):
        return Tightening(result)
    records: list[Progress] = []

    def keep(record: Progress) -> None:
        record = replace(
            record,
            seconds=result.seconds + record.seconds,
            best_return=result.expected_return,
            best_value=result.value,
        )
        if not records or record.bound != records[-1].bound or record.seconds > records[-1].seconds + UNCHANGED_SECONDS:
            records.append(record)
            on_progress(record)

    with one_thread():
        search = Search(result.problem, time_limit=seconds, on_progress=keep)
        search.offer(result.weights.to_numpy())
        search.tighten(result.bound / search.model.scale)
        value = search.incumbent_value
        with suppress(Stopped):
            lower_the_bound(search, work)
    tightened = with_tighter_bound(result, records)
    if search.incumbent_value <= value + OPTIMALITY_GAP:
        return Tightening(tightened)
    better = search.result(stopped=result.stopped)
    last = {"best_return": better.expected_return, "best_value": better.value, "bound": better.bound}
    seconds = result.seconds + better.seconds
    ending = tightened.history.tail(1).assign(seconds=seconds, stage="done", **last)
    history = pd.concat([tightened.history, ending], ignore_index=True)
    return Tightening(
        tightened, replace(better, history=history, seconds=seconds, first_feasible=result.first_feasible)
    )


def with_tighter_bound(result: Result, records: Sequence[Progress]) -> Result:
    """Return the result with these further records, and with their bound. It is optimal if that closes the gap."""
    if not records or result.bound is None or result.value is None:
        return result
    bound = min([result.bound, *(record.bound for record in records if record.bound is not None)])
    history = pd.concat([result.history, history_table(list(records))], ignore_index=True)
    result = replace(result, bound=bound, history=history, seconds=records[-1].seconds)
    if result.value is not None and bound - result.value <= OPTIMALITY_GAP * scale_of(result.problem):
        message = Search(result.problem).message(Status.OPTIMAL, stopped=False)
        return replace(result, status=Status.OPTIMAL, message=message, stopped=False)
    return result
