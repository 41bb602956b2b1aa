import pytest

from fsdcore import Problem
from fsdcore.data.samples import us_stocks
from fsdcore.studies.compare.frontier import curve_of, frontier, is_complete, is_single_point, volatility
from fsdcore.workers.runner import Runner
from tests import truth


@pytest.fixture(scope="module")
def drawn():
    returns = us_stocks().returns.tail(40)[["KO", "LLY", "MRK", "XOM"]]
    problem = Problem(returns, returns.mean(axis=1) - 0.002, max_weight=0.7)
    *_, last = frontier(problem, float, Runner())
    assert last.done == last.total
    return [one for one in last.partial if one.weights is not None], last.partial[0]


def test_every_point_keeps_the_limits_and_dominates_as_its_line_says(drawn):
    points, first = drawn
    assert {getattr(curve_of(one, first), "number", None) for one in points} == {None, 1, 2}
    for one in points:
        assert one.weights.max() <= 0.7 + 1e-9 and volatility(one) <= (one.problem.max_volatility or 1) + 1e-9
        if order := curve_of(one, first):
            assert truth.dominates(one.problem.returns @ one.weights, one.problem.benchmark, order.number)


@pytest.mark.parametrize("one_is_best", [False, True])
def test_a_stopped_frontier_is_neither_complete_nor_mistaken_for_a_single_point(one_is_best):
    returns = us_stocks().returns.tail(20)[["KO", "MRK", "XOM"]]
    if one_is_best:
        returns = returns.assign(KO=returns["MRK"] * 2 - 0.01, XOM=returns["MRK"] * 3 - 0.02)
    steps = list(frontier(Problem(returns, returns.mean(axis=1) - 0.002), float, Runner()))
    assert all(is_complete(step.partial, float) == (step.done == step.total) for step in steps)
    assert is_complete(steps[-1].partial, float) and is_single_point(steps[-1].partial) == one_is_best
    assert not any(is_single_point(step.partial) for step in steps[: 5 if one_is_best else None])


def test_an_efficient_portfolio_has_the_most_return_for_its_volatility(drawn):
    cvxpy, (points, first) = pytest.importorskip("cvxpy"), drawn
    returns = first.problem.returns
    efficient = [one for one in points if curve_of(one, first) is None and one.problem.max_volatility]
    assert efficient
    for one in efficient:
        weights = cvxpy.Variable(4, nonneg=True)
        calm = cvxpy.quad_form(weights, 1e4 * returns.cov().to_numpy()) <= 1e4 * one.problem.max_volatility**2
        limits = [calm, weights <= 0.7, cvxpy.sum(weights) == 1]
        best = cvxpy.Problem(cvxpy.Maximize(100 * returns.mean().to_numpy() @ weights), limits).solve()
        assert 100 * one.expected_return == pytest.approx(best, rel=1e-4)
