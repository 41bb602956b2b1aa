import numpy as np
import pytest
from scipy.optimize import brentq

from fsdcore.solvers.model import project


@pytest.mark.parametrize("seed", range(20))
def test_projection_matches_a_root_search_for_the_shift(seed):
    rng = np.random.default_rng(seed)
    lower, upper = rng.choice([-np.inf, -0.2, 0, 0.05], 7), rng.choice([np.inf, 0.15, 0.6], 7)
    points = rng.normal(0, 1, (10, 7))
    for point, projected in zip(points, project(points, lower, upper), strict=True):
        shift = brentq(lambda shift, point=point: np.clip(point + shift, lower, upper).sum() - 1, -99, 99)
        assert projected == pytest.approx(np.clip(point + shift, lower, upper), abs=1e-9)
