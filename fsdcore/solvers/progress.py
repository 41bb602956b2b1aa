"""Runs a search in a worker process and sends regular progress updates to the caller."""

from collections.abc import Callable
from dataclasses import dataclass

from fsdcore.dominance import Array
from fsdcore.problem import Problem
from fsdcore.result import Progress, Result
from fsdcore.solvers.options import SearchOptions
from fsdcore.solvers.pipeline import Weights, run_pipeline
from fsdcore.solvers.search import Search
from fsdcore.workers.blas import one_thread

RELAY_SECONDS = 0.1  # The shortest time between two updates.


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
