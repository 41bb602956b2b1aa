"""Two constraints that exist only in this file, one linear and one conic. Every solver must respect both."""

from dataclasses import dataclass, field, replace

import numpy as np
import pytest
from scipy.optimize import minimize

from fsdcore import InputError, Problem, Status, solve
from fsdcore.check import Check
from fsdcore.constraints.linear import LinearConstraint
from fsdcore.constraints.risk import RiskCap
from fsdcore.constraints.violations import broken_limits
from fsdcore.problem import CONSTRAINT_TYPES
from fsdcore.studies.buy.account import Account
from fsdcore.studies.buy.whole_shares import TradeCheck, rounded_shares, whole_shares


def beta(problem, weights):
    return np.polyfit(problem.benchmark, problem.returns @ weights, 1)[0]


def upside_volatility(problem, weights):
    return (problem.returns @ weights)[problem.benchmark > 0].std()


class BetaRange(LinearConstraint):
    """Limits on the portfolio's beta against the benchmark."""

    keywords = ("min_beta", "max_beta")

    @classmethod
    def of(cls, terms, sample):
        if terms.max_beta is None:
            return None
        centred = sample.benchmark - sample.benchmark.mean()
        betas = centred @ sample.returns / (centred @ centred)
        return cls(("beta",), betas[None], np.array([-np.inf]), np.array([terms.max_beta]))

    @classmethod
    def verify(cls, problem, weights, tolerance):
        return beta(problem, weights) <= problem.max_beta + tolerance


class UpsideVolatilityCap(RiskCap):
    """A cap on the volatility over the periods in which the benchmark rose."""

    keywords = ("max_upside_volatility",)

    @staticmethod
    def series(earned, benchmark):
        return earned[..., benchmark > 0]

    @classmethod
    def verify(cls, problem, weights, tolerance):
        return upside_volatility(problem, weights) <= problem.max_upside_volatility + tolerance


@dataclass(frozen=True, eq=False, repr=False)
class ExtendedProblem(Problem):
    max_beta: float | None = field(default=None, kw_only=True)
    max_upside_volatility: float | None = field(default=None, kw_only=True)
    _constraint_types = (*CONSTRAINT_TYPES, BetaRange, UpsideVolatilityCap)


MEASURES = {"max_beta": beta, "max_upside_volatility": upside_volatility}
each_constraint = pytest.mark.parametrize("keyword", MEASURES)


@pytest.fixture
def quarter(us_year):
    return tuple(part.tail(60) for part in us_year)


def binding(quarter, keyword, **terms):
    """Return a problem whose new limit cuts off the answer that is found without it, and that answer."""
    free = ExtendedProblem(*quarter, **terms)
    weights = solve(free, effort="quick").weights
    return replace(free, **{keyword: 0.93 * MEASURES[keyword](free, weights)}), weights.to_numpy()


def room(problem, keyword, weights):
    """Return the share of the limit that the weights leave unused."""
    return 1 - MEASURES[keyword](problem, weights) / getattr(problem, keyword)


@each_constraint
def test_the_check_rejects_a_violation_and_it_is_named(quarter, keyword):
    problem, unconstrained = binding(quarter, keyword, order=2)
    assert Check(replace(problem, **{keyword: None})).passes(unconstrained)
    assert not Check(problem).passes(unconstrained)
    (sentence,) = broken_limits(problem, unconstrained, 1e-10)
    assert keyword in sentence


@each_constraint
def test_the_convex_solver_finds_the_constrained_optimum(quarter, keyword):
    problem, _ = binding(quarter, keyword, order=2)
    result = solve(problem)
    assert result.status is Status.OPTIMAL
    assert room(problem, keyword, result.weights) == pytest.approx(0, abs=1e-6)

    returns, floors = problem.returns.to_numpy(), np.sort(problem.benchmark).cumsum()
    count = returns.shape[1]
    truth = minimize(
        lambda weights: -100 * (returns @ weights).mean(),
        np.full(count, 1 / count),
        method="SLSQP",
        bounds=[(0, 1)] * count,
        constraints=[
            {"type": "eq", "fun": lambda weights: weights.sum() - 1},
            {"type": "ineq", "fun": lambda weights: np.sort(returns @ weights).cumsum() - floors},
            {"type": "ineq", "fun": lambda weights: room(problem, keyword, weights)},
        ],
        options={"maxiter": 300, "ftol": 1e-9},
    )
    assert result.expected_return == pytest.approx(-truth.fun / 100, rel=1e-3)


@each_constraint
@pytest.mark.parametrize("terms", [{}, {"max_holdings": 6}], ids=["continuous", "cardinality"])
def test_the_first_order_search_goes_up_to_the_limit_and_no_further(quarter, keyword, terms):
    problem, _ = binding(quarter, keyword, **terms)
    weights = solve(problem, effort="quick").weights
    assert (np.sort(problem.returns @ weights) >= np.sort(problem.benchmark) - 1e-10).all()
    assert -1e-7 <= room(problem, keyword, weights) < 0.03


@each_constraint
@pytest.mark.parametrize("order", [1, 2])
def test_whole_shares_keep_the_limit_where_rounding_breaks_it(quarter, keyword, order):
    problem, _ = binding(quarter, keyword, order=order)
    wanted = solve(problem, effort="quick").weights.to_numpy()
    problem = replace(problem, **{keyword: MEASURES[keyword](problem, wanted)}, margin=-2e-4)
    rng, none = np.random.default_rng(0), np.zeros(len(wanted))
    accounts = (
        Account(problem, wanted, none, rng.uniform(1e-3, 4e-3, len(wanted)), none > 0, 0.0, 0.0, 0.0)
        for _ in range(200)
    )
    account = next(one for one in accounts if room(problem, keyword, rounded_shares(one)) < -1e-5)
    after = whole_shares(account)
    assert room(problem, keyword, after) >= -1e-7
    assert after / account.lots == pytest.approx(np.rint(after / account.lots))
    assert TradeCheck(account).passes(after)


@pytest.mark.parametrize(("keyword", "named"), [("max_beta", "beta"), ("max_upside_volatility", "upside")])
def test_a_limit_that_no_portfolio_can_keep_is_refused(quarter, keyword, named):
    with pytest.raises(InputError, match=named):
        ExtendedProblem(*quarter, **{keyword: 1e-6})


def test_the_check_will_not_pass_a_constraint_that_it_cannot_verify(quarter, monkeypatch):
    problem, weights = binding(quarter, "max_beta", order=2)
    monkeypatch.delattr(BetaRange, "verify")
    with pytest.raises(NotImplementedError):
        Check(problem).passes(weights)
