import numpy as np
import pytest
import shapely

from fsdcore import Problem, solve
from fsdcore.constraints.risk_conflicts import CapTooLow
from fsdcore.studies.map.plane import Frame, Plane
from fsdcore.studies.map.region import weights_at
from fsdcore.studies.map.trio_map import TrioMap
from fsdcore.studies.map.trios import rank_trios
from tests import truth

GRID = Frame(1 / 3, 1 / 3, 1.0).grid(25).reshape(-1, 2) + 1e-3


def mapped(seed, **terms):
    returns, benchmark = truth.random_returns(seed, 30, 3)
    return TrioMap.of(Plane(Problem(returns, benchmark, **terms), np.eye(3)))


@pytest.mark.parametrize("seed", range(8))
def test_the_third_order_region_is_where_the_definition_holds(seed):
    trio = mapped(seed, order=3, min_weight=None, margin=-0.004)
    target, outline = trio.problem.benchmark - 0.004, trio.regions.third_order
    assert all(truth.dominates(trio.returns_at(corner), target, 3) for corner in outline)
    inside = shapely.contains_xy(shapely.Polygon(outline), GRID)
    clearly = np.array([truth.dominates(trio.returns_at(point), target + 1e-5, 3) for point in GRID])
    assert inside[clearly].all()


@pytest.mark.parametrize("keyword", ["max_volatility", "max_tracking_error"])
def test_the_allowed_area_is_where_a_cap_holds(keyword):
    trio = mapped(2, min_weight=None, **{keyword: 0.03})
    keeps = truth.risks(trio.problem.returns, trio.problem.benchmark, weights_at(GRID))[keyword] <= 0.03
    assert 0 < keeps.mean() < 1
    assert (shapely.contains_xy(trio.allowed.shape, GRID) == keeps).all()
    assert trio.allowed.keep(GRID) == pytest.approx(GRID[keeps])


@pytest.mark.parametrize("limits", [{}, {"min_weight": None}, {"weight_step": 0.05}, {"min_position": 0.25}])
@pytest.mark.parametrize(
    "terms",
    [
        {"order": 3},
        {"max_volatility": 0.02},
        {"order": 2, "max_tracking_error": 0.028},
        {"order": 3, "max_volatility": 0.02},
    ],
)
@pytest.mark.parametrize("seed", [2, 3, 6])
def test_the_best_point_is_the_solvers(seed, terms, limits):
    try:
        trio = mapped(seed, **terms, **limits, margin=-0.004)
    except CapTooLow:
        # The refusal must be right: no point of a fine grid over the long-only portfolios keeps the cap.
        grid = weights_at(Frame(0.5, 0.5, 0.5).grid(201).reshape(-1, 2))
        risks = truth.risks(*truth.random_returns(seed, 30, 3), grid[(grid >= 0).all(axis=1)])
        (cap,) = terms.keys() - {"order"}
        assert risks[cap].min() > terms[cap]
        trio = mapped(seed, order=3, **limits)
    best = solve(trio.problem, effort="quick").expected_return
    assert (None if trio.best is None else trio.returns_at(trio.best).mean()) == pytest.approx(best, abs=5e-7)


def test_trios_with_a_region_keep_the_cap_at_third_order(us_year):
    problem = Problem(us_year[0].iloc[:, 8:16], us_year[1], order=3, max_volatility=0.011)
    ranking = rank_trios(problem, exact_work=800)
    assert ranking.with_region
    for trio, shares in zip(ranking.trios[: ranking.with_region], ranking.shares, strict=False):
        earned = problem.returns.to_numpy()[:, trio] @ shares
        assert earned.std(ddof=1) <= 0.011 + 1e-8 and truth.dominates(earned + 1e-8, problem.benchmark, 3)
