import os
import re

import cvxpy as cp
import numpy as np
import pytest

from fsdcore import InputError, Problem

HELD = {"current_weights": {0: 0.6, 1: 0.4}}
GROUPS = {"groups": {"x": [0], "y": [1], "z": [2, 3]}, "min_group_weight": 0.1}


def problem(**limits):
    return Problem(np.zeros((2, 8)), np.zeros(2), **limits)


@pytest.mark.parametrize(
    ("limits", "words", "remedy"),
    [
        (
            {"max_holdings": 3, "max_weight": 0.2},
            "3 holdings; at most 20% in each asset. ... allow 5 holdings",
            {"max_holdings": 5},
        ),
        ({"max_holdings": 3, "max_weight": 0.2}, "allow 33.4% in one asset", {"max_weight": 0.334}),
        ({"max_holdings": 3, "min_weight": 0.01}, "at least 1% in each asset ... 8 holdings", {"max_holdings": 8}),
        ({"max_holdings": 2, **GROUPS}, "the group x ... allow 3 holdings", {"max_holdings": 3}),
        ({"weight_step": 0.03}, "3% does not divide 100% ... 2.5%, or use steps of 4%", {"weight_step": 0.025}),
        ({"weight_step": 0.1, "max_weight": 0.15}, "steps of 10% ... steps of 5%", {"weight_step": 0.05}),
        ({"min_position": 0.3, "max_weight": 0.2}, "under 30%; at most 20% ... position to 20%", {"min_position": 0.2}),
        ({"min_position": 0.4, "max_weight": 0.45}, "position to 33.3%", {"min_position": 0.333}),
        (
            {**HELD, "max_turnover": 0.1, "max_weight": 0.3},
            "at most 10% ... at most 30% ... 80% would",
            {"max_turnover": 0.8},
        ),
        ({**HELD, "max_turnover": 0.5, "max_holdings": 1}, "at most 1 holding ... 80% would", {"max_turnover": 0.8}),
        ({**HELD, "max_turnover": 0.1, "weight_step": 0.25}, "steps of 25% ... 20% would", {"max_turnover": 0.2}),
        (
            {"current_weights": {0: 0.7, "Z": 0.2}, "max_turnover": 0.4},
            "(Z) ... 10% in cash ... 50% would",
            {"max_turnover": 0.5},
        ),
        ({"max_turnover": 0.5}, "max_turnover ... current_weights", HELD),
        ({"current_weights": {"X": 1.0}}, "name X ... None matches", HELD),
        ({"current_weights": {0: 60, 1: 40}}, "more than 100% ... 0.6 for 60%", HELD),
        ({"current_weights": {0: float("nan")}}, "weight of 0 is nan", HELD),
        ({"current_weights": [0.6, 0.4]}, "must map", HELD),
        ({"min_position": 5}, "min_position is 5 ... 0.05", {"min_position": 0.05}),
        ({"weight_step": 5}, "weight_step is 5 ... 0.05", {"weight_step": 0.05}),
        ({**HELD, "max_turnover": 5}, "max_turnover is 5 ... 0.05", {"max_turnover": 0.05}),
        ({"weight_step": 0}, "such as 0.01", {"weight_step": 0.01}),
        *(({"max_holdings": count}, "whole number", {"max_holdings": 10.0}) for count in (0, 2.5, "3", True, np.inf)),
    ],
)
def test_the_message_names_the_limits_and_a_value_that_works(limits, words, remedy):
    with pytest.raises(InputError, match=".*".join(map(re.escape, words.split(" ... ")))):
        problem(**limits)
    mended = problem(**limits | remedy)
    assert all(getattr(mended, keyword) == value for keyword, value in remedy.items())


ADVICE = {
    r"allow (\d+) holdings": lambda count: {"max_holdings": int(count)},
    r"lower the smallest position to ([\d.]+)%": lambda size: {"min_position": float(size) / 100},
    r"use steps of ([\d.]+)%": lambda step: {"weight_step": float(step) / 100},
    r"allow ([\d.]+)% in one asset": lambda most: {"max_weight": float(most) / 100},
    r"(?:allow a turnover|A cap) of ([\d.]+)%": lambda cap: {"max_turnover": float(cap) / 100},
    r"remove the step()": lambda _: {"weight_step": None},
    r"remove these()": lambda _: dict.fromkeys(("max_holdings", "min_position", "weight_step")),
}


def random_limits(rng, assets):
    held = rng.dirichlet(np.full(assets + 1, 0.5)) * rng.choice([1, 0.9])
    choices = {
        "max_holdings": [1, 2, 3, 5],
        "min_position": [0.05, 0.15, 0.3, 0.4],
        "weight_step": [0.01, 0.03, 0.07, 0.1, 0.2, 0.25, 0.3],
        "max_weight": [0.25, 0.3, 0.45],
        "min_weight": [0.01, 0.06],
        "max_turnover": [0.05, 0.3, 0.8],
    }
    limits = {keyword: rng.choice(values).item() for keyword, values in choices.items() if rng.random() < 0.6}
    return limits | (GROUPS if rng.random() < 0.2 else {}) | {"current_weights": dict(enumerate(held))}


def feasible_by_milp(limits, assets):
    """Whether any long-only weights satisfy `random_limits`, by a MILP written out in CVXPY."""
    weights, held = cp.Variable(assets), cp.Variable(assets, boolean=True)
    *current, outside = limits["current_weights"].values()
    rules = [
        cp.sum(weights) == 1,
        weights >= limits.get("min_weight", 0),
        weights >= limits.get("min_position", 0) * held,
        weights <= limits.get("max_weight", 1) * held,
        cp.sum(held) <= limits.get("max_holdings", assets),
        cp.norm1(weights - np.array(current)) + outside <= limits.get("max_turnover", 9),
        *(cp.sum(weights[members]) >= limits["min_group_weight"] for members in limits.get("groups", {}).values()),
    ]
    if "weight_step" in limits:
        rules.append(weights == limits["weight_step"] * cp.Variable(assets, integer=True))
    return cp.Problem(cp.Minimize(0), rules).solve(solver="HIGHS") == 0


def test_only_infeasible_limits_are_refused_and_following_any_advice_gives_no_second_error():
    rng, followed = np.random.default_rng(0), []
    for assets in rng.integers(4, 9, 30 * int(os.environ.get("FSD_MORE_SEEDS", "1"))).tolist():
        sample, limits = (np.zeros((2, assets)), np.zeros(2)), random_limits(rng, assets)
        if feasible_by_milp(limits, assets):
            Problem(*sample, **limits)
            continue
        with pytest.raises(InputError) as refusal:
            Problem(*sample, **limits)
        advice = re.split(r"It would work to |\. (?=A cap of)", str(refusal.value))[1:]
        for way in advice[0].split(", or ") if advice else []:
            changes = [change(found[1]) for words, change in ADVICE.items() if (found := re.search(words, way))]
            Problem(*sample, **limits | {keyword: value for one in changes for keyword, value in one.items()})
            followed.append(way)
    assert len(followed) > 20 and any("and allow a turnover" in way for way in followed)


def test_a_step_that_the_maximum_rules_out_is_not_offered():
    with pytest.raises(InputError, match=r"use steps of 2\.5%, or use steps of 5%\."):
        Problem(np.zeros((2, 4)), np.zeros(2), weight_step=0.035, max_weight=0.25)
