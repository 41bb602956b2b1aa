"""Makes sure that a weaker order of dominance never returns a worse portfolio than a stronger one.

A portfolio that dominates at first order also does at second, and one that does at second also does at third. A proved
answer therefore needs nothing more. An unproved one is compared with the answer at the next stronger order, which is
found by exactly the search that a user would get by asking for that order.
"""

import copy
from collections.abc import Callable
from contextlib import suppress

from fsdcore.dominance import Array
from fsdcore.orders import ORDERS
from fsdcore.solvers.search import Search


def try_stronger_orders(search: Search, run_stages: Callable[[Search], object]) -> None:
    """While the answer is unproved, call `run_stages` at each stronger order, and offer `search` all that it finds."""
    with suppress(_NothingToGain):
        for order in sorted((number for number in ORDERS if number < search.problem.order), reverse=True):
            if search.solved or search.proved_infeasible:
                return
            stronger = _StrongerSearch(search, order)
            run_stages(stronger)
            if stronger.solved or stronger.proved_infeasible:
                return


class _NothingToGain(Exception):
    """The upper bound at the stronger order has fallen to the value of the incumbent."""


class _StrongerSearch(Search):
    """The same problem at a stronger order. Its portfolios hold for the weaker search, but its bounds do not."""

    def __init__(self, weaker: Search, order: int) -> None:
        problem = copy.copy(weaker.problem)  # Building it anew would repeat its validation and its warnings.
        object.__setattr__(problem, "order", order)
        super().__init__(problem)
        self._weaker = weaker

    def offer(self, weights: Array) -> bool:
        self._weaker.offer(weights)
        return super().offer(weights)

    def offer_ray(self, trade: Array) -> None:
        self._weaker.offer_ray(trade)
        super().offer_ray(trade)

    def report(self, stage: str, iteration: int, current: Array) -> None:
        self._weaker.report_next(stage, current)
        if self._weaker.solved or self.bound <= self._weaker.incumbent_value:
            raise _NothingToGain
