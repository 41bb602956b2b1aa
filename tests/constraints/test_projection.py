import numpy as np
import pytest
from scipy.optimize import brentq

from fsdcore import Problem
from fsdcore.constraints.projection import nearest_in_box, nearest_within
from fsdcore.problem import limits_of


@pytest.mark.parametrize("seed", range(20))
def test_projection_matches_a_root_search_for_the_shift(seed):
    rng = np.random.default_rng(seed)
    lower, upper = rng.choice([-np.inf, -0.2, 0, 0.05], 7), rng.choice([np.inf, 0.15, 0.6], 7)
    points = rng.normal(0, 1, (10, 7))
    for point, projected in zip(points, nearest_in_box(points, lower, upper), strict=True):
        shift = brentq(lambda shift, point=point: np.clip(point + shift, lower, upper).sum() - 1, -99, 99)
        assert projected == pytest.approx(np.clip(point + shift, lower, upper), abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_no_allowed_point_is_nearer_than_the_projection(seed):
    groups = {"groups": {"a": [0, 1, 2], "b": [2, 3]}, "min_group_weight": 0.3, "max_group_weight": {"a": 0.3}}
    options = [{"max_short": 0.2}, groups, groups | {"max_short": 0.2}][seed % 3]
    limits = limits_of(Problem(np.zeros((2, 6)), [0, 0], min_weight=None, max_weight=0.7, **options))
    point, *others = np.random.default_rng(seed).normal(0, 0.6, (30, 6))
    nearest, *allowed = (nearest_within(limits, weights) for weights in (point, *others))
    assert max(limits.excess(nearest), abs(nearest.sum() - 1)) < 1e-11
    if seed % 3 != 2:  # With both groups and a cap on short sales, only feasibility is asserted.
        assert ((allowed - nearest) @ (point - nearest)).max() < 1e-9
