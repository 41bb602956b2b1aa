import numpy as np
import pandas as pd

from fsdcore import Problem
from fsdcore.check import TOLERANCE, Check
from fsdcore.constraints.violations import broken_limits, find_violations

LIMITS = {
    "min_weight": {"A": 0.1, "B": -0.2},
    "max_weight": 0.5,
    "max_short": 0.1,
    "min_group_weight": 0.2,
    "max_group_weight": 0.6,
    "max_holdings": 3,
    "min_position": 0.1,
    "weight_step": 0.1,
    "max_turnover": 0.7,
}
KNOWN = {"groups": {"x": ["A", "B"]}, "current_weights": {"A": 0.3, "C": 0.3, "D": 0.3, "Z": 0.1}}


def problem(**limits):
    return Problem(pd.DataFrame(0.0, range(2), list("ABCD")), np.zeros(2), **KNOWN, **limits)


def test_it_names_exactly_the_limits_that_the_check_finds_broken():
    rng, whole = np.random.default_rng(0), problem(**LIMITS)
    alone = {keyword: Check(problem(**{"min_weight": None, keyword: value})) for keyword, value in LIMITS.items()}
    seen = set()
    for weights in rng.integers(-4, 13, (300, 4)) / 20 * (rng.random((300, 4)) < 0.8):
        named = {breach.keyword for breach in find_violations(whole, weights, TOLERANCE)}
        assert named == {keyword for keyword, check in alone.items() if not check.keeps_limits(weights)}
        seen |= named
    assert seen == set(LIMITS)


def test_sentences_show_a_small_excess_and_share_one_among_many():
    assert broken_limits(problem(max_weight=0.5, max_turnover=0.5), [0.500004, 0, 0.499996, 0], TOLERANCE) == [
        "A is 50.0004%, over its maximum of 50%.",
        "Turnover is 80%, over the cap of 50%.",
    ]
    assert broken_limits(problem(min_weight=0.2), [0.1] * 4, TOLERANCE)[1:] == [
        "B is 10%, under its minimum of 20%.",
        "C and D break that limit too.",
    ]
