import numpy as np
import pysdtest
import pytest

from benchmarks.significance import PROCESSES, paired_returns, rejection_rates
from fsdcore.studies.significance import block_resamples, bootstrap_dominance_rate, dominance_evidence, dominance_tests
from tests import truth


@pytest.mark.parametrize("process", PROCESSES)
def test_size_when_the_distributions_are_equal(process):
    rates = rejection_rates(process, "the same", 260, trials=300, resamples=99)
    assert rates.min() > 0.01
    assert rates.max() < 0.10  # 5%, within four standard errors.


def test_power_against_false_claims_only():
    better = rejection_rates("clustered", "0.2 better", 260, trials=50, resamples=99)
    calmer = rejection_rates("clustered", "a quarter calmer", 1_260, trials=30, resamples=99)
    assert (better.round().tolist(), calmer.round().tolist()) == ([0, 1, 0, 1], [1, 1, 0, 1])
    assert max(better[0], better[2]) <= 0.05
    assert calmer[2] <= 0.17  # With equal means this true claim is on the edge: 5%, within three standard errors.
    assert min(better[1], better[3], calmer[3]) >= 0.85


@pytest.mark.parametrize("seed", range(3))
def test_the_statistic_is_that_of_pysdtest(seed):
    pair = paired_returns("clustered", 80, np.random.default_rng(seed)).round(2)  # With ties.
    tests = dominance_tests(*pair, resamples=9)
    assert len(tests) == 4
    for test in tests:
        reference = pysdtest.test_sd(*pair[:: 1 if test.forward else -1], 20_000, test.order, "paired_bootstrap")
        # It scales by √(T/2), and looks only at a grid.
        assert test.statistic == pytest.approx(np.sqrt(2) * reference.T_N().item(), abs=2e-3)


def test_the_wrong_share_of_the_area():
    ours, theirs = np.array([-2.0, 1, 4]), np.array([-1.0, 0, 2])  # Behind by 1, then ahead by 1 and 2.
    evidence = dominance_evidence(ours, theirs)
    assert (evidence.wrong_share, evidence.dominates, evidence.tests) == (pytest.approx(0.25), False, ())
    assert dominance_evidence(theirs, theirs[::-1]).wrong_share is None


def test_resamples_are_runs_of_neighbours_and_pairs_stay_together():
    (batch,) = block_resamples(260, 50, seed=0)
    assert (np.diff(batch.reshape(50, 26, 10)) % 260 == 1).all()
    theirs = np.random.default_rng(0).normal(size=260)
    assert (bootstrap_dominance_rate(theirs + 1e-6, theirs, 1), bootstrap_dominance_rate(theirs - 1e-6, theirs, 2)) == (
        1,
        0,
    )
    ours = theirs[::-1] + 0.5
    expected = np.mean([truth.dominates(ours[rows], theirs[rows]) for rows in batch])
    assert 0 < bootstrap_dominance_rate(ours, theirs, 1, resamples=50) == pytest.approx(expected)
