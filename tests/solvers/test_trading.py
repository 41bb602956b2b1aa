"""Random combinations of all limits, against enumeration of every portfolio in steps, or of every set of holdings."""

import itertools

import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError, Problem, Status, solve
from tests.truth import best_by_modelling, dominates, keeps_limits, random_returns, scores

GOALS = [{"objective": name} for name in ("max_return", "min_volatility", "max_margin", "steady_lead")]
GOALS.append({"objective": "mean_volatility", "risk_aversion": 0.3})


def random_terms(rng, assets):
    current = dict(enumerate(0.9 * rng.dirichlet(np.ones(assets)).round(2))) | {"elsewhere": 0.05}
    choices = [
        {"max_holdings": int(rng.integers(2, assets))},
        {"min_position": float(rng.choice([0.15, 0.2, 0.3]))},
        {"current_weights": current, "max_turnover": float(rng.choice([0.5, 0.9, 1.3]))},
        {"max_weight": float(rng.choice([0.45, 0.7]))},
        {"min_weight": -0.3} | ({"max_short": 0.35} if rng.random() < 0.5 else {}),
        {"groups": {"x": [0, 1]}, "min_group_weight": {"x": 0.15}, "max_group_weight": {"x": 0.65}},
    ]
    terms = {"order": int(rng.integers(1, 3)), "margin": float(rng.choice([0, -0.005])), **GOALS[rng.integers(5)]}
    for choice in choices:
        terms |= choice if rng.random() < 0.45 else {}
    return terms


def assert_agrees(result, terms, best):
    """`best` is the true optimum, with more being better; None if nothing dominates."""
    problem = result.problem
    for portfolio in (result.closest, result.almost, result.first_feasible):
        assert portfolio is None or keeps_limits(portfolio.weights.to_numpy()[None], terms)[0]
    if best is None:
        assert result.status is Status.INFEASIBLE
        assert result.closest is not None and (result.almost is None) == (problem.order > 1)
        return
    sign = -1 if problem.objective == "min_volatility" else 1
    assert result.status is Status.OPTIMAL
    assert keeps_limits(result.weights.to_numpy()[None], terms)[0]
    assert dominates(problem.returns @ result.weights, problem.benchmark + problem.margin, problem.order)
    assert sign * result.value == pytest.approx(best, abs=5e-7)
    assert sign * result.bound >= best - 1e-8


@pytest.mark.parametrize("seed", range(30))
def test_against_every_portfolio_in_steps(seed):
    returns, benchmark = random_returns(seed, 24, 5)
    terms = random_terms(np.random.default_rng(seed), 5) | {"weight_step": 0.1}
    units = np.array(list(itertools.product(range(-3, 15 + 8 * ("min_weight" in terms)), repeat=4)))
    every = np.column_stack([units, 10 - units.sum(axis=1)]) / 10
    every = every[keeps_limits(every, terms)]
    if not len(every):
        with pytest.raises(InputError):
            Problem(returns, benchmark, **terms)
        return
    problem = Problem(returns, benchmark, **terms)
    margins, values = scores(problem, every)
    dominating = margins >= problem.margin - 1e-10
    result = solve(problem, effort="quick")
    assert_agrees(result, terms, values[dominating].max() if dominating.any() else None)
    assert dominating.any() or result.closest.margin == pytest.approx(margins.max(), abs=1e-3)


@pytest.mark.parametrize("seed", range(100, 116))
def test_against_every_set_of_holdings(seed):
    terms = random_terms(np.random.default_rng(seed), 4)
    returns, benchmark = random_returns(seed, 3 if terms["order"] == 1 else 10, 4)
    try:
        problem = Problem(returns, benchmark, **terms)
    except InputError:
        terms.pop("max_turnover", None), terms.pop("max_weight", None)
        problem = Problem(returns, benchmark, **terms)
    sides = (0, 1, -1) if "min_weight" in terms else (0, 1)
    patterns = [
        one for one in itertools.product(sides, repeat=4) if np.count_nonzero(one) <= terms.get("max_holdings", 4)
    ]
    best = best_by_modelling(problem, patterns)
    assert_agrees(solve(problem), terms, best and (-best if problem.objective == "min_volatility" else best))


def test_a_start_is_moved_within_the_limits_even_if_the_run_stops_at_once():
    returns, benchmark = random_returns(0, 60, 12)
    terms = {"max_holdings": 4, "min_position": 0.1, "weight_step": 0.05}
    start = pd.Series(np.arange(12) / 66)
    result = solve(Problem(returns, benchmark + 0.1, **terms), time_limit=0, start=start)
    assert keeps_limits(result.closest.weights.to_numpy()[None], terms)[0]
    assert result.closest.weights.to_numpy().nonzero()[0].tolist() == [8, 9, 10, 11]


def test_no_trade_at_all_leaves_the_current_weights(table1):
    current = {"A": 0.24, "B": 0.01, "C": 0.75}
    result = solve(Problem(*table1, current_weights=current, max_turnover=0))
    assert (result.status, result.weights.to_dict()) == (Status.OPTIMAL, pytest.approx(current))


@pytest.mark.parametrize(
    ("limits", "status"),
    [
        ({"max_holdings": 2}, Status.UNBOUNDED),
        ({"min_position": 0.1}, Status.UNBOUNDED),
        ({"weight_step": 0.1}, Status.UNBOUNDED),
        ({"max_holdings": 1}, Status.OPTIMAL),
        ({"current_weights": {0: 1.0}, "max_turnover": 3}, Status.OPTIMAL),
    ],
)
def test_an_endless_trade_must_keep_the_limits(limits, status):
    returns, _ = random_returns(0, 12, 3)
    returns[:, 0] = returns[:, 1] + 0.01
    assert solve(Problem(returns, returns[:, 1], min_weight=None, **limits), effort="quick").status is status


def test_the_papers_method_refuses_them(table1):
    with pytest.raises(InputError, match=r"max_holdings.*automatic"):
        solve(Problem(*table1, max_holdings=2), method="paper")
