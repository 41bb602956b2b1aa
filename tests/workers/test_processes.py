import os
import threading
import time
from functools import partial

import numpy as np
import pytest

from fsdcore import InputError, Problem
from fsdcore.interrupts import Stopped, stoppable_by
from fsdcore.solvers.options import SearchOptions
from fsdcore.solvers.progress import solve_with_updates
from fsdcore.workers.processes import Processes


@pytest.fixture(scope="module")
def processes():
    return Processes()


def counts(relay):
    for number in range(3):
        relay(number)
    return os.getpid()


def refuses(relay):
    raise InputError("No.")


def ignores_stop(relay):
    relay("begun")
    time.sleep(3_600)


def test_progress_arrives_in_order_and_the_process_is_used_again(processes):
    heard = []
    first = processes.run(counts, heard.append, threading.Event())
    with pytest.raises(InputError, match="No"):
        processes.run(refuses, heard.append, threading.Event())
    assert processes.run(counts, heard.append, threading.Event()) == first != os.getpid()
    assert heard == [0, 1, 2, 0, 1, 2]


def test_a_stopped_search_hands_over_its_best_and_the_next_is_not_stopped(processes, us_year):
    stop = threading.Event()
    task = partial(solve_with_updates, Problem(*us_year), SearchOptions(effort="thorough"), None)
    result = processes.run(task, lambda glimpse: glimpse.records[-1].best_return and stop.set(), stop)
    assert result.stopped and result.weights is not None
    grouped = Problem(*us_year, order=2, groups={"Oil": ["CVX", "XOM"]}, max_group_weight=0.1)
    task = partial(solve_with_updates, grouped, SearchOptions(), None)
    assert processes.run(task, lambda _: None, threading.Event()).status == "optimal"


def test_stop_needs_no_progress_message(processes, monkeypatch):
    monkeypatch.setattr("fsdcore.workers.processes.GRACE_SECONDS", 0.1)
    stop = threading.Event()
    assert processes.run(ignores_stop, lambda _: threading.Timer(0.1, stop.set).start(), stop) is None


def test_a_killed_process_is_explained_and_replaced(processes):
    with pytest.raises(InputError, match="was killed"):
        processes.run(lambda _: os._exit(1), print, threading.Event())
    assert processes.run(counts, lambda _: None, threading.Event())


def test_stop_ends_the_explanation_of_a_conflict():
    class SetInsideTheSolver(threading.Event):
        looks = 0

        def is_set(self):
            self.looks += 1
            return self.looks > 1

    rng = np.random.default_rng(0)
    groups = {name: rng.choice(30, 10, replace=False).tolist() for name in range(25)}
    limits = {"groups": groups, "min_group_weight": 0.25, "max_group_weight": 0.4, "max_holdings": 4}
    with stoppable_by(SetInsideTheSolver()), pytest.raises(Stopped):
        Problem(rng.normal(0, 0.01, (9, 30)), np.zeros(9), **limits)


def test_an_idle_process_whose_pipe_has_just_closed_is_replaced(processes, monkeypatch):
    def closed(*arguments):
        raise OSError("handle is closed")

    first = processes.run(counts, lambda _: None, threading.Event())
    monkeypatch.setattr(processes._idle[-1]._pool._executor, "submit", closed)
    assert processes.run(counts, lambda _: None, threading.Event()) != first
