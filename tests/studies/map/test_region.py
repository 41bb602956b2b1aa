import numpy as np
import pytest
import shapely

from fsdcore import Problem, dominance, solve
from fsdcore.orders import ORDERS
from fsdcore.studies.map.iterates import trace_iterates
from fsdcore.studies.map.region import find_regions, weights_at
from fsdcore.studies.map.trio_map import map_trio
from tests import truth


def test_table_1_has_a_body_and_an_island(table1):
    returns, benchmark = table1
    body, island = find_regions(returns.to_numpy(), benchmark.to_numpy()).pieces
    assert island.contains(shapely.Point(-0.36, -0.04))
    assert body.area > 100 * island.area


@pytest.mark.parametrize("trio", [("LLY", "PEP", "RRC"), ("AMD", "CVX", "UNH"), ("JPM", "MRK", "XOM")], ids="-".join)
def test_random_points_are_inside_exactly_when_they_dominate(trio, us_year):
    returns, benchmark = us_year[0][list(trio)].to_numpy(), us_year[1].to_numpy()
    regions = find_regions(returns, benchmark)
    rng = np.random.default_rng(0)
    for order, shape in ((1, shapely.MultiPolygon(regions.pieces)), (2, shapely.Polygon(regions.second_order))):
        low, high = np.reshape(shape.bounds, (2, 2))
        points = rng.uniform(low - 0.05, high + 0.05, (20_000, 2))
        dominating = ORDERS[order].violation(weights_at(points) @ returns.T, benchmark) == 0
        assert dominating.any()
        assert (shapely.contains_xy(shape, *points.T) == dominating).all()


@pytest.mark.parametrize("seed", range(12))
def test_the_best_corner_agrees_with_enumeration(seed, table1):
    returns, benchmark = truth.random_returns(seed, periods=4, assets=3)
    shorts = seed % 3 == 0
    trio = map_trio(table1[0][:4] * 0 + returns, table1[1][:4] * 0 + benchmark, allow_shorts=shorts)
    best = truth.best_by_enumeration(returns, benchmark, low=None if shorts else 0)
    assert (trio.best is None) == (best is None)
    if best is not None:
        assert trio.open_ended if best == np.inf else trio.returns_at(trio.best).mean() == pytest.approx(best, abs=1e-8)


def test_the_second_order_optimum_agrees_with_the_solver(us_year):
    returns, benchmark = us_year[0][["LLY", "PEP", "RRC"]], us_year[1]
    expected = solve(Problem(returns, benchmark, order=2, min_weight=None)).weights
    assert map_trio(returns, benchmark, allow_shorts=True).second_order_best == pytest.approx(expected[:2], abs=1e-6)


def test_a_region_that_is_one_point_is_kept(us_year):
    returns = us_year[0][["AAPL", "AMD", "BAC"]]
    assert map_trio(returns, returns.mean(axis=1), allow_shorts=True).best == pytest.approx([1 / 3] * 2, abs=1e-6)


def test_without_a_region_no_sampled_point_has_less_on_the_wrong_side(us_year):
    returns, benchmark = us_year[0][["AAPL", "AMD", "BAC"]], us_year[1]
    trio = map_trio(returns, benchmark, allow_shorts=False)
    points = np.vstack([trio.nearest, np.random.default_rng(0).dirichlet([1, 1, 1], 500)[:, :2]])
    shares = [dominance.almost_dominance_epsilon(trio.returns_at(point), benchmark.to_numpy()) for point in points]
    assert (trio.best, np.argmin(shares)) == (None, 0)


def test_the_path_runs_from_the_start_to_the_optimum(table1):
    path = trace_iterates(map_trio(*table1, allow_shorts=True), (0.8, -0.3))
    assert path.points[0] == pytest.approx([0.8, -0.3])
    assert path.points[-1] == pytest.approx([0.475445, 0.412094], abs=2e-3)  # Under a pixel on the map.
    assert path.dominating == [truth.dominates(table1[0] @ weights_at(point), table1[1]) for point in path.points]
