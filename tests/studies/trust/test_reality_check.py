from dataclasses import replace

import numpy as np
import pytest

from fsdcore import InputError, Problem
from fsdcore.present.trust.reality_check import finding
from fsdcore.studies.significance import block_resamples
from fsdcore.studies.trust.reality_check import RESAMPLES, RealityCheck, null_excess_returns, run_reality_check
from fsdcore.workers.runner import Runner
from tests import truth


def market(edge, periods=60, assets=4, seed=0, **limits):
    rng = np.random.default_rng(seed)
    benchmark = rng.normal(0, 0.01, periods)
    noise = rng.normal(0, 0.004, (periods, assets))
    return Problem(0.7 * benchmark[:, None] + noise + edge * (np.arange(assets) < 2), benchmark, **limits)


def luck_of(problem, seed=0, runner=None):
    *_, last = run_reality_check(problem, seed, runner or Runner())
    return last.partial


def test_each_try_is_the_textbook_optimum_of_assets_with_the_benchmarks_mean():
    problem = replace(market(0.003, periods=20), order=2)
    returns, benchmark = problem.returns.to_numpy(), problem.benchmark.to_numpy()
    level, (rows,) = returns - returns.mean(axis=0) + benchmark.mean(), block_resamples(20, 8, 1)
    best = [truth.best_by_shortfalls(level[drawn], benchmark[drawn]) for drawn in rows]
    expected = [0 if mean is None else mean - benchmark[drawn].mean() for mean, drawn in zip(best, rows, strict=True)]
    assert list(null_excess_returns(problem, rows)) == pytest.approx(expected, abs=1e-7)


def test_an_edge_stands_out_and_none_does_not_and_a_seed_fixes_the_tries():
    real, none = luck_of(market(0.004)), luck_of(market(0.0))
    assert (real.p_value, none.p_value > 0.1, len(real.tries)) == (1 / 101, True, RESAMPLES)
    assert " 0 of 100 " in finding(real, market(0.004))[1]
    assert luck_of(market(0.0), runner=Runner(2)).tries == pytest.approx(none.tries)
    assert luck_of(market(0.0), seed=1).tries != pytest.approx(none.tries)


def test_unbounded_and_infeasible_tries_are_counted_and_told():
    problem = market(0.0, periods=20, assets=9, min_weight=None)
    luck = luck_of(problem)
    assert luck.as_large >= luck.tries.count(None) > 0 and "had no limit" in finding(luck, problem)[-1]
    nothing = RealityCheck(0.0, [0.0] * 60 + [0.001] * 40, 0)
    assert (nothing.p_value, nothing.median_excess) == (1, 0)
    assert " 60 of " in finding(nothing, problem)[-1]
    assert RealityCheck(None, [None, 0.1, 0.2], 0).p_value == 0.5


def test_a_short_window_is_refused():
    with pytest.raises(InputError, match=r"\b20\b"):
        luck_of(market(0.0, periods=19))
