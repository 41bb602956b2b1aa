import os
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from functools import partial

import psutil
import pytest
from distributed import LocalCluster

from fsdcore import InputError
from fsdcore.analysis.question import Question
from fsdcore.constraints.terms import Terms
from fsdcore.data.samples import us_stocks
from fsdcore.data.selection import Selection, trailing_window_start
from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.trust.backtest.run import run_backtest
from fsdcore.studies.trust.backtest.timeline import Plan
from fsdcore.workers.runner import Runner
from tests.truth import ROOT


@contextmanager
def no_worker_left():
    def workers():
        return {child.pid for child in psutil.Process().children() if "popen_loky" in " ".join(child.cmdline())}

    before = workers()
    yield
    assert workers() <= before


def steps(runner):
    """Eight assets, so that the random search has a part in each answer."""
    dataset = us_stocks()
    selection = Selection(tuple(dataset.columns[:8]), "SP500", trailing_window_start(dataset, 100))
    question = Question(dataset, selection, Terms(), SearchOptions(effort="quick"))
    return run_backtest(question.timeline(Plan(40, 10)), question.search, runner)


@pytest.fixture(scope="module")
def serial():
    return list(steps(Runner()))[-1].partial.fits


@pytest.fixture
def cluster():
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    ) as started:
        for nanny in started.workers.values():
            nanny.auto_restart = False
        yield started


def test_workers_give_the_serial_result(serial):
    with no_worker_left():
        progress = list(steps(Runner(2)))
    assert progress[-1].partial.fits == serial
    assert [step.done for step in progress] == sorted(step.done for step in progress)
    assert all(step.partial is None or step.partial.fits == serial[: len(step.partial.fits)] for step in progress)


def test_dask_gives_the_serial_result_when_a_worker_is_lost(serial, cluster):
    progress = steps(Runner(scheduler=cluster.scheduler_address))
    first = next(progress)
    (victim := psutil.Process(next(iter(cluster.workers.values())).pid)).kill()
    assert first.done < first.total
    assert list(progress)[-1].partial.fits == serial
    assert not victim.is_running() or victim.status() == psutil.STATUS_ZOMBIE


def test_a_cluster_without_workers_is_explained(monkeypatch):
    monkeypatch.setattr("fsdcore.workers.runner.NO_WORKER_SECONDS", 0.5)
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as empty:
        address = empty.scheduler_address
        with pytest.raises(InputError, match="has had no worker"):
            list(Runner(scheduler=address).run([int]))
    monkeypatch.setattr("fsdcore.workers.runner.CONNECT_SECONDS", 0.3)
    with pytest.raises(InputError, match="No Dask scheduler answers"):
        list(Runner(scheduler=address).run([int]))


def test_stop_cuts_long_tasks_short_and_spares_other_runs():
    stop, other = threading.Event(), []
    neighbour = threading.Thread(target=lambda: other.extend(Runner(2).run([partial(time.sleep, 1), int])))
    with no_worker_left():
        neighbour.start()
        answers = Runner(2, stop=stop).run([int, *[partial(time.sleep, 3_600)] * 9])
        assert next(answers) == (0, 0)
        stop.set()
        assert list(answers) == []
        neighbour.join()
    assert dict(other) == {0: None, 1: 0}


def test_a_killed_worker_is_explained():
    with no_worker_left(), pytest.raises(InputError, match="worker was killed"):
        list(Runner(2).run([partial(os._exit, 1)]))


def test_workers_follow_a_killed_parent():
    code = (
        "import os, time, functools; from fsdcore.workers.runner import Runner\n"
        "for _, pid in Runner(2).run([os.getpid, *[functools.partial(time.sleep, 3600)] * 2]): print(pid, flush=True)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    _, alive = psutil.wait_procs([worker], timeout=3)
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []


def test_no_task_is_taken_after_stop():
    stop, tasks = threading.Event(), iter([int])
    with no_worker_left(), Runner(stop=stop).session() as run:
        assert list(run([int])) == [(0, 0)]
        stop.set()
        assert list(run(tasks)) == []
    assert list(tasks) == [int]


def test_tasks_are_built_only_as_they_are_needed_and_leaving_early_ends_the_workers():
    tasks = iter([int] * 1_000)
    with no_worker_left(), closing(Runner(2).run(tasks)) as results:
        assert next(results)[1] == 0
    assert len(list(tasks)) > 900


def test_the_error_of_a_task_reaches_the_caller():
    with no_worker_left(), pytest.raises(ZeroDivisionError):
        list(Runner(2).run([partial(divmod, 1, 0)]))


def test_stop_ends_a_run_that_waits_on_dask():
    stop = threading.Event()
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as empty:
        threading.Timer(0.5, stop.set).start()
        assert list(Runner(scheduler=empty.scheduler_address, stop=stop).run([int])) == []


@pytest.mark.parametrize("between_batches", [False, True])
def test_a_scheduler_that_shuts_down_is_explained(cluster, between_batches):
    with pytest.raises(InputError, match="shut down"), Runner(scheduler=cluster.scheduler_address).session() as run:
        answers = run([int] if between_batches else [int, *[partial(time.sleep, 0.5)] * 1_000])
        assert next(answers) == (0, 0)
        cluster.sync(cluster.scheduler.close)
        list(run([int]) if between_batches else answers)


@pytest.mark.parametrize("name", ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"])
def test_workers_start_with_one_thread(name, monkeypatch):
    monkeypatch.setenv(name, "8")
    assert list(Runner(2).run([partial(os.getenv, name)])) == [(0, "1")]
