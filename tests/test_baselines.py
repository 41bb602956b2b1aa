"""The benchmark's rivals must be right, or its comparisons mean nothing."""

import pytest

from benchmarks import baselines
from benchmarks.isolated_run import run_in_subprocess
from fsdcore import Problem, solve


@pytest.mark.parametrize(("method", "value"), [("assignment MILP", 0.01691715), ("T² programme", 0.01976537)])
def test_a_textbook_method_reaches_the_reference_value(method, value, table1):
    outcome = run_in_subprocess(method, Problem(*table1, min_weight=None), cap=60)
    assert outcome.proved
    assert outcome.gain + table1[1].mean() == pytest.approx(value, abs=1e-8)


def test_the_cardinality_milp_agrees_with_the_search(table1):
    problem = Problem(*table1, weight_step=0.05, min_position=0.15)
    weights, finished = baselines.cardinality_milp(problem, 10)
    assert finished and weights == pytest.approx(solve(problem).weights.to_numpy(), abs=1e-6)
