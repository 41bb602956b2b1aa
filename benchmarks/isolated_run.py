"""Runs one method on one problem in a process of its own, so that its peak memory can be read."""

import pickle
import resource
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks import baselines
from fsdcore import Problem, Status, solve

_SOLVERS = {
    "auto, quick": {"effort": "quick"},
    "auto, normal": {"effort": "normal"},
    "auto, thorough": {"effort": "thorough"},
    "the paper's algorithm": {"method": "paper"},
    "cutting planes": {},
}
_BASELINES = {
    "ordering heuristic": baselines.ranking_heuristic,
    "assignment MILP": baselines.assignment_milp,
    "T² programme": baselines.shortfall_programme,
}
SECOND_ORDER = ("cutting planes", "T² programme")
FIRST_ORDER = tuple(name for name in (*_SOLVERS, *_BASELINES) if name not in SECOND_ORDER)


@dataclass(frozen=True)
class Outcome:
    gain: float | None
    """The mean excess return over the benchmark, or None if no dominating portfolio was found."""
    proved: bool
    seconds: float
    megabytes: float


def run_in_subprocess(method: str, problem: Problem, cap: float) -> Outcome:
    """Run the method in a new process. `cap` is the time limit of the textbook methods, in seconds."""
    command = [sys.executable, "-m", "benchmarks.isolated_run"]
    answer = subprocess.run(command, input=pickle.dumps((method, problem, cap)), stdout=subprocess.PIPE, check=True)
    return Outcome(*pickle.loads(answer.stdout))


def _run(method: str, problem: Problem, cap: float) -> tuple[float | None, bool, float, float]:
    problem = replace(problem, order=2 if method in SECOND_ORDER else 1)
    solve(Problem([[0.0, 0.1], [0.1, 0.0]], [0.0, 0.0], order=2))  # Loads the libraries.
    began = time.perf_counter()
    if method in _BASELINES:
        weights, proved = _BASELINES[method](problem, cap)
    else:
        result = solve(problem, **_SOLVERS[method])  # type: ignore[arg-type]
        weights = None if result.weights is None else result.weights.to_numpy()
        proved = result.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
    seconds, gain = time.perf_counter() - began, None
    if weights is not None:
        earned, benchmark = problem.returns.to_numpy() @ weights, problem.benchmark.to_numpy()
        if problem.dominance.margin(earned, benchmark) > -1e-7:  # HiGHS's own default tolerance.
            gain = float(earned.mean() - benchmark.mean())
    return gain, proved, seconds, peak_megabytes()


def peak_megabytes() -> float:
    """Return the peak memory of this process, plus that of its child processes where /proc lists them."""
    if not Path("/proc/self/status").exists():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20  # macOS counts bytes.
    helpers = " ".join(path.read_text() for path in Path("/proc/self/task").glob("*/children")).split()
    statuses = [Path(f"/proc/{process}/status").read_text() for process in ("self", *helpers)]
    return sum(int(status.split("VmHWM:")[1].split()[0]) for status in statuses if "VmHWM:" in status) / 1024


if __name__ == "__main__":
    sys.stdout.buffer.write(pickle.dumps(_run(*pickle.load(sys.stdin.buffer))))
