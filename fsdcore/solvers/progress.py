"""A search that tells how it is going, for running in another process."""

from collections.abc import Callable
from dataclasses import dataclass

from fsdcore.dominance import Array
from fsdcore.problem import Problem
from fsdcore.result import Progress, Result
from fsdcore.solvers.options import SearchOptions
from fsdcore.solvers.pipeline import Weights, carry_out
from fsdcore.solvers.search import Search
from fsdcore.workers.blas import one_thread

RELAY_SECONDS = 0.1


@dataclass(frozen=True, eq=False)
class Glimpse:
    records: list[Progress]
    """Since the last glimpse."""
    weights: Array | None
    """The best so far or, without one, the nearest miss. They have been through the check."""


Relay = Callable[[Glimpse], None]  # Raises `Stopped` once the search is to stop.


def watched_search(problem: Problem, options: SearchOptions, start: Weights | None, relay: Relay) -> Result:
    records: list[Progress] = []
    relayed = -RELAY_SECONDS

    def on_progress(record: Progress) -> None:
        nonlocal records, relayed
        records.append(record)
        if record.seconds - relayed >= RELAY_SECONDS:
            shown = next((one for one in (search.best, search.almost, search.closest) if one is not None), None)
            glimpse, records, relayed = Glimpse(records, shown), [], record.seconds
            relay(glimpse)

    with one_thread():
        search = Search(problem, on_progress=on_progress)
        return carry_out(search, options, start)
