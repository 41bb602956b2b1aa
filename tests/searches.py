"""Stand-ins for the search that the app runs in another process. That process imports them from here."""

import os
import time
from dataclasses import replace

from fsdcore import Status, solve
from fsdcore.solvers.progress import SearchUpdate, Tightening, solve_with_updates


def waits_at_first_answer(problem, options, start, relay):
    """Until it is stopped, so that a test can take its time and has the cores to itself."""

    def hold(glimpse):
        relay(glimpse)
        while glimpse.records[-1].best_return is not None:
            time.sleep(0.1)
            relay(SearchUpdate([], glimpse.weights))

    return solve_with_updates(problem, replace(options, effort="thorough"), start, hold)


def gives_up_at_once(problem, options, start, relay):
    return solve(problem, time_limit=0)


def misses_the_best(problem, options, start, relay):
    """It finds the best portfolio with a margin, which dominates but earns less than the best."""
    found = solve(replace(problem, margin=1e-4), effort="quick")
    return replace(found, problem=problem, status=Status.FEASIBLE, bound=1.0)


def meets_a_better_portfolio(result, seconds, relay):
    return Tightening(result, solve(result.problem, effort="quick"))


def endless_study(timeline, search, runner, fits):
    runner.stop.wait()
    yield from ()


def fails(*_):
    raise ZeroDivisionError


def dies(*_):
    os._exit(1)
